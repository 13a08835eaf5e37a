package vendors

import (
	"crypto"
	"encoding/base64"
	"slices"
	"strings"

	"github.com/beevik/etree"

	"github.com/fedrig/fedrig/internal/saml"
	"github.com/fedrig/fedrig/internal/saml/metadata"
	"github.com/fedrig/fedrig/internal/xml/xmldoc"
	"github.com/fedrig/fedrig/internal/xml/xmlsec"
)

const nsSchema = "http://www.w3.org/2001/XMLSchema"

// Styled returns a key that signs as the vendor does.
func (s SAML) Styled(key xmlsec.KeyPair) xmlsec.KeyPair {
	style := &key.Style
	if IsSet(s.Hash) {
		style.Hash = map[hash]crypto.Hash{"sha1": crypto.SHA1, "sha256": crypto.SHA256}[s.Hash.Value]
		style.Digest = style.Hash
	}
	style.Prefix = string(s.SignaturePrefix.Value)
	if style.Prefix == none {
		style.Prefix = xmlsec.DefaultNamespace
	}
	switch s.KeyInfo.Value {
	case none:
		style.NoKeyInfo = true
	case "default-namespace":
		style.UnprefixedKeyInfo = true
	case "with-key-name":
		style.KeyName = base64.RawURLEncoding.EncodeToString(digest(string(key.Certificate.Raw)))
	}
	return key
}

// Protect returns how a Response to an SP is signed, encrypted and spelt.
func (s SAML) Protect(usual saml.Protection, sp *metadata.Role) saml.Protection {
	p := usual
	if IsSet(s.Sign) {
		p.SignResponse, p.SignAssertion = s.Sign.Value != "assertion", s.Sign.Value != "response"
	}
	p.SignAssertion = p.SignAssertion || s.SignAssertionIfWanted.Value && sp.WantAssertionsSigned
	switch {
	case s.Encrypt.Value == none:
		p.Recipient = nil
	case IsSet(s.Encrypt):
		p.Recipient, p.Cipher = saml.RecipientOf(sp), s.Encrypt.Value.uri()
	}
	p.KeyBesideData, p.RewriteXML = s.KeyBesideData.Value, s.RewriteXML
	return p
}

// RewriteXML changes the XML of a message that is not yet signed.
func (s SAML) RewriteXML(root *etree.Element) {
	if s.Consent.Value != "" {
		root.CreateAttr("Consent", string(s.Consent.Value))
	}
	assertions := xmldoc.Children(root, saml.NSAssertion, "Assertion")
	for _, el := range append(slices.Clip(assertions), root) {
		if issuer := xmldoc.Child(el, saml.NSAssertion, "Issuer"); issuer != nil && s.IssuerFormat.Value {
			issuer.CreateAttr("Format", "urn:oasis:names:tc:SAML:2.0:nameid-format:entity")
		}
	}
	for _, assertion := range assertions {
		authn := xmldoc.Child(assertion, saml.NSAssertion, "AuthnStatement")
		for _, statement := range xmldoc.Children(assertion, saml.NSAssertion, "AttributeStatement") {
			s.respellAttributes(statement)
			if s.AttributesFirst.Value && authn != nil {
				assertion.InsertChildAt(authn.Index(), statement)
			}
		}
	}
	if prefixes := s.Prefixes.Value; IsSet(s.Prefixes) {
		setPrefixes(root, prefixes.Declared, map[string]string{saml.NSProtocol: prefixes.Protocol.or("samlp"), saml.NSAssertion: prefixes.Assertion.or("saml")})
	}
}

func (s SAML) respellAttributes(statement *etree.Element) {
	for _, attribute := range statement.ChildElements() {
		if IsSet(s.NameFormat) {
			attribute.RemoveAttr("FriendlyName")
			attribute.CreateAttr("NameFormat", "urn:oasis:names:tc:SAML:2.0:attrname-format:"+string(s.NameFormat.Value))
		}
		if s.NameFormat.Value == none {
			attribute.RemoveAttr("NameFormat")
		}
		for _, value := range attribute.ChildElements() {
			holder := map[valueTypes]*etree.Element{"declared-on-value": value, "declared-on-assertion": statement.Parent()}[s.ValueTypes.Value]
			if holder != nil && len(value.ChildElements()) == 0 {
				holder.CreateAttr("xmlns:xs", nsSchema)
				holder.CreateAttr("xmlns:xsi", xmldoc.NSInstance)
				value.CreateAttr("xsi:type", "xs:string")
			}
		}
	}
}

// setPrefixes gives some namespaces other prefixes, and declares them anew.
func setPrefixes(root *etree.Element, where declared, prefixes map[string]string) {
	elements := inDocumentOrder(root)
	namespaces := make([]string, len(elements))
	for i, el := range elements {
		namespaces[i] = xmldoc.Namespace(el, el.Space)
	}
	declare := func(el *etree.Element, namespace string) {
		el.CreateAttr(strings.TrimSuffix("xmlns:"+prefixes[namespace], ":"), namespace)
	}
	for i, el := range elements {
		el.Attr = slices.DeleteFunc(el.Attr, func(attr etree.Attr) bool {
			_, declares := xmldoc.Declared(attr)
			_, changed := prefixes[attr.Value]
			return declares && changed
		})
		prefix, changed := prefixes[namespaces[i]]
		if !changed {
			continue
		}
		el.Space = prefix
		if el == root && where == "on-root" && prefixes[saml.NSAssertion] != prefix {
			declare(el, saml.NSAssertion)
		}
		again := where == "on-each-child" && el != root && (el.Parent() == root || el.Parent().Tag == "Assertion")
		if again || xmldoc.Namespace(el, prefix) != namespaces[i] {
			declare(el, namespaces[i])
		}
	}
}

func inDocumentOrder(el *etree.Element) []*etree.Element {
	all := []*etree.Element{el}
	for _, child := range el.ChildElements() {
		all = append(all, inDocumentOrder(child)...)
	}
	return all
}
