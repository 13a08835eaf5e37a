package metadatasuite

import (
	"context"
	"crypto/x509"
	"encoding/xml"
	"errors"
	"net/http"
	"time"

	"github.com/beevik/etree"

	"github.com/fedrig/fedrig/internal/ambient"
	"github.com/fedrig/fedrig/internal/fault"
	"github.com/fedrig/fedrig/internal/fault/catalogue"
	"github.com/fedrig/fedrig/internal/fault/hook"
	"github.com/fedrig/fedrig/internal/saml"
	"github.com/fedrig/fedrig/internal/saml/metadata"
	"github.com/fedrig/fedrig/internal/saml/refeds"
	"github.com/fedrig/fedrig/internal/saml/sso"
	"github.com/fedrig/fedrig/internal/xml/xmldoc"
	"github.com/fedrig/fedrig/internal/xml/xmlsec"
	"github.com/fedrig/fedrig/mocks"
	"github.com/fedrig/fedrig/mocks/service"
	"github.com/fedrig/fedrig/mocks/shibboleth"
	"github.com/fedrig/fedrig/suites/internal/document"
	"github.com/fedrig/fedrig/suites/internal/target"
)

const (
	builtInDomain = "built-in.example"
	registrar     = "https://federation." + builtInDomain
)

// publishBuiltIn plays a federation: it fetches the metadata of a mock IdP and
// a mock SP, and serves a signed aggregate of them. It returns the URL and the certificate.
func publishBuiltIn(ctx context.Context, tested *target.Target) (string, []*x509.Certificate, error) {
	var member xmlsec.KeyPair
	idp, idpErr := tested.Host("metadata-idp", "Built-in IdP", func(env mocks.Env, site mocks.Site, identity mocks.SAML) (http.Handler, error) {
		member = xmlsec.KeyPair{Key: identity.Entity.Key, Certificate: identity.Entity.Certificate}
		policy := &shibboleth.Policy{Rules: []shibboleth.ReleaseRule{{Category: refeds.Personalized.URI}}}
		return shibboleth.New(shibboleth.Config{Env: env, Site: site, SAML: identity, Scope: builtInDomain, Governance: &shibboleth.Governance{Policy: policy}})
	})
	sp, spErr := tested.Host("metadata-sp", "Built-in SP", func(env mocks.Env, site mocks.Site, identity mocks.SAML) (http.Handler, error) {
		return service.New(service.Config{Env: env, Site: site, SAML: identity})
	})
	faults, faultErr := catalogue.Find(tested.Faults...)
	if err := errors.Join(idpErr, spErr, faultErr); err != nil {
		return "", nil, err
	}
	faults = faults.For(fault.Metadata)
	root := metadata.Aggregate()
	root.CreateAttr("ID", tested.Env.XMLID())
	root.CreateAttr("validUntil", document.Stamp(tested.Env.Now().Add(14*24*time.Hour)))
	for _, address := range []string{idp + sso.IdPMetadataPath, sp + sso.SPMetadataPath} {
		data, err := tested.Read(ctx, address)
		if err != nil {
			return "", nil, err
		}
		entity, err := metadata.ParseRoot(data)
		if err != nil {
			return "", nil, err
		}
		root.AddChild(register(entity))
	}
	var key xmlsec.KeyPair
	address, err := tested.Host("metadata-federation", "Built-in federation", func(_ mocks.Env, _ mocks.Site, identity mocks.SAML) (http.Handler, error) {
		own := xmlsec.KeyPair{Key: identity.Entity.Key, Certificate: identity.Entity.Certificate}
		key = fault.Decorate(faults, hook.AggregateKeys{Signer: own, Member: member}).Signer
		return serveSigned(root, key, faults, tested.Env)
	})
	return address, []*x509.Certificate{key.Certificate}, err
}

// register adds to an entity what a federation's operator records about it.
func register(entity *etree.Element) *etree.Element {
	entity.RemoveAttr("cacheDuration")
	own := extensionsOf(entity)
	xmldoc.Add(own, "mdrpi:RegistrationInfo", "xmlns:mdrpi", "urn:oasis:names:tc:SAML:metadata:rpi", "registrationAuthority", registrar)
	for _, role := range find(entity, idpTag) {
		hints := xmldoc.Add(extensionsOf(role), "mdui:DiscoHints", "xmlns:mdui", "urn:oasis:names:tc:SAML:metadata:ui")
		xmldoc.AddText(hints, "mdui:DomainHint", builtInDomain)
		xmldoc.AddText(hints, "mdui:IPHint", "192.0.2.0/24")
	}
	for _, role := range find(entity, spTag) {
		xmldoc.Add(extensionsOf(role), "idpdisc:DiscoveryResponse", "xmlns:idpdisc", discoveryBinding,
			"Binding", discoveryBinding, "Location", "https://sp."+builtInDomain+"/discovery", "index", "0")
		if len(find(own, "mdattr:EntityAttributes")) == 0 {
			tags := xmldoc.Add(own, "mdattr:EntityAttributes", "xmlns:mdattr", "urn:oasis:names:tc:SAML:metadata:attribute", "xmlns:saml", saml.NSAssertion)
			signal := xmldoc.Add(tags, "saml:Attribute", "Name", saml.SubjectIDRequirement, "NameFormat", uriFormat)
			xmldoc.AddText(signal, "saml:AttributeValue", "none")
		}
		xmldoc.AddText(find(role, "md:Extensions", uiTag)[0], "mdui:InformationURL", "https://sp."+builtInDomain+"/about", "xml:lang", "en")
		addEntityAttribute(entity, refeds.CategoryAttribute, refeds.Personalized.URI)
		addEntityAttribute(entity, certificationAttribute, sirtfi)
		contact := xmldoc.Add(entity, "md:ContactPerson", "contactType", "other", "xmlns:remd", nsREFEDS, "remd:contactType", securityContactType)
		xmldoc.AddText(contact, "md:GivenName", "Test security team")
		xmldoc.AddText(contact, "md:EmailAddress", "mailto:test-security@"+builtInDomain)
	}
	return entity
}

func addEntityAttribute(entity *etree.Element, name, value string) {
	attribute := xmldoc.Add(find(entity, "md:Extensions", "mdattr:EntityAttributes")[0], "saml:Attribute", "Name", name, "NameFormat", uriFormat)
	xmldoc.AddText(attribute, "saml:AttributeValue", value)
}

func extensionsOf(el *etree.Element) *etree.Element {
	if xmldoc.Child(el, metadata.NS, "Extensions") == nil {
		el.InsertChildAt(0, etree.NewElement("md:Extensions"))
	}
	return xmldoc.Child(el, metadata.NS, "Extensions")
}

func serveSigned(root *etree.Element, key xmlsec.KeyPair, faults fault.Set, env ambient.Env) (http.Handler, error) {
	faults.Apply(fault.BeforeSigning, root)
	root.IndentWithSettings(&etree.IndentSettings{Spaces: 2})
	if err := xmlsec.Sign(root, faults.Restyle(key), env.Rand); err != nil {
		return nil, err
	}
	faults.Apply(fault.AfterSigning, root)
	published := append([]byte(xml.Header), xmldoc.Bytes(root)...)
	return http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("Content-Type", metadata.ContentType)
		_, _ = w.Write(published)
	}), nil
}
