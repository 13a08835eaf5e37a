package vendors

import (
	"crypto/rand"
	"crypto/rsa"
	"crypto/x509"
	"crypto/x509/pkix"
	"encoding/xml"
	"slices"
	"sync"
	"time"

	"github.com/beevik/etree"

	"github.com/fedrig/fedrig/internal/saml/metadata"
	"github.com/fedrig/fedrig/internal/web"
	"github.com/fedrig/fedrig/internal/xml/xmldoc"
	"github.com/fedrig/fedrig/internal/xml/xmlsec"
)

// Metadata is the shape of an IdP's own. What it does not name is left out.
type Metadata struct {
	Prefix        prefix           `yaml:"prefix"`
	Signed        bool             `yaml:"signed"`
	ByteOrderMark bool             `yaml:"byte-order-mark"`
	ValidFor      time.Duration    `yaml:"valid-for"`
	WSFederation  []federationRole `yaml:"ws-federation-roles"`
	// StatesDefault writes WantAuthnRequestsSigned even where it is false.
	StatesDefault bool `yaml:"states-request-signing"`
	SPRole        bool `yaml:"sp-role"`
	// Extensions are shibmd:Scope and mdui.
	Extensions    bool         `yaml:"extensions"`
	SpareKey      bool         `yaml:"second-signing-key"`
	EncryptionKey keyPlace     `yaml:"encryption-key"`
	Artifacts     bool         `yaml:"artifact-resolution"`
	Formats       []nameIDForm `yaml:"name-id-formats"`
	Bindings      []binding    `yaml:"sso-bindings,required"`
	Contact       bool         `yaml:"contact"`
}

const nsFederation = "http://docs.oasis-open.org/wsfed/federation/200706"

// spareCertificate is that of a key which nobody keeps.
var spareCertificate = sync.OnceValue(func() *x509.Certificate {
	key, _ := rsa.GenerateKey(rand.Reader, 2048) // crypto/rand does not fail
	template := &x509.Certificate{Subject: pkix.Name{CommonName: "spare signing key"}, NotBefore: time.Now(), NotAfter: time.Now().AddDate(10, 0, 0)}
	der, _ := x509.CreateCertificate(rand.Reader, template, template, key.Public(), key)
	certificate, _ := x509.ParseCertificate(der)
	return certificate
})

// ApplyToEntity changes what the metadata of an IdP says.
func (s SAML) ApplyToEntity(entity *metadata.Entity) {
	role, shape := entity.IdP, s.Metadata.Value
	role.SignedRequests = IsSet(s.RefuseUnsigned) && !s.RefuseUnsigned.Value.off
	role.Logout = slices.DeleteFunc(role.Logout, func(e metadata.Endpoint) bool { return len(s.LogoutBindings(e.Binding)) == 0 })
	for i, login := range role.Login {
		if query := s.Query(entity.ID); query != "" && login.Binding != metadata.SOAP {
			role.Login[i].Location = web.WithQuery(login.Location, query)
		}
	}
	if !IsSet(s.Metadata) {
		return
	}
	all := role.Login
	entity.Authority, role.Login, role.Formats, role.Algorithms, role.ErrorURL = nil, nil, nil, nil, ""
	for _, listed := range shape.Bindings {
		if login, served := metadata.Prefer(all, listed.uri()); served {
			role.Login = append(role.Login, login)
		}
	}
	for _, format := range shape.Formats {
		role.Formats = append(role.Formats, format.uri())
	}
	for i := range role.Encryption {
		role.Encryption[i].Methods = nil
	}
	if shape.SPRole {
		acs, _ := metadata.Prefer(all, metadata.POST)
		acs.Index, acs.Default = "0", "true"
		entity.SP = &metadata.Role{Signing: role.Signing, Encryption: role.Encryption, Logout: role.Logout, Formats: role.Formats, Login: []metadata.Endpoint{acs}, WantAssertionsSigned: true}
	}
	if shape.SpareKey {
		role.Signing = append([]*x509.Certificate{spareCertificate()}, role.Signing...)
	}
	if shape.EncryptionKey == "" {
		role.Encryption = nil
	}
	if !shape.Artifacts {
		role.ArtifactResolution = nil
	}
	if !shape.Extensions {
		role.Name, role.Scopes = "", nil
	}
}

// WriteMetadata returns the document of an EntityDescriptor.
func (s SAML) WriteMetadata(root *etree.Element, key xmlsec.KeyPair, a Account) ([]byte, error) {
	shape := s.Metadata.Value
	if !IsSet(s.Metadata) {
		return metadata.Indented(root), nil
	}
	root.RemoveAttr("cacheDuration")
	if shape.ValidFor > 0 {
		root.CreateAttr("validUntil", a.Env.Now().Add(shape.ValidFor).UTC().Format("2006-01-02T15:04:05.000Z"))
	}
	if contact := root.SelectElement("ContactPerson"); contact != nil && !shape.Contact {
		root.RemoveChild(contact)
	}
	for _, descriptor := range root.FindElements("*/KeyDescriptor[@use='encryption']") {
		if role := descriptor.Parent(); shape.EncryptionKey == "first" {
			role.InsertChildAt(role.SelectElement("KeyDescriptor").Index(), descriptor)
		}
	}
	shape.addRoles(root, key, a.Issuer)
	setPrefixes(root, "", map[string]string{metadata.NS: shape.Prefix.or("md")})
	var mark []byte
	if shape.ByteOrderMark {
		mark = []byte("\uFEFF")
	}
	if !shape.Signed {
		return append(mark, metadata.Indented(root)...), nil
	}
	root.CreateAttr("ID", "_"+a.tenant())
	err := xmlsec.Sign(root, key, a.Env.Rand)
	return slices.Concat(mark, []byte(xml.Header), xmldoc.Bytes(root)), err
}

// addRoles puts the others before the IdP's, where an SP that takes the first role goes wrong.
func (shape Metadata) addRoles(root *etree.Element, key xmlsec.KeyPair, entityID string) {
	idp := root.SelectElement("IDPSSODescriptor")
	if idp == nil { // a fault has removed it
		return
	}
	if !shape.StatesDefault && !xmldoc.Flag(idp, "WantAuthnRequestsSigned") {
		idp.RemoveAttr("WantAuthnRequestsSigned")
	}
	for _, role := range shape.WSFederation {
		root.InsertChildAt(idp.Index(), role.element(key, entityID))
	}
	if sp := root.SelectElement("SPSSODescriptor"); sp != nil {
		sp.RemoveAttr("AuthnRequestsSigned")
		root.InsertChildAt(idp.Index(), sp)
	}
}

// element is there for an SP to pass over. No WS-Federation is served, so its address is the entity ID.
func (v federationRole) element(key xmlsec.KeyPair, address string) *etree.Element {
	service := string(v)
	role := xmldoc.Add(nil, "md:RoleDescriptor", "xmlns:xsi", xmldoc.NSInstance, "xmlns:fed", nsFederation,
		"xsi:type", "fed:"+service+"Type", "protocolSupportEnumeration", nsFederation)
	xmlsec.AddKeyInfo(xmldoc.Add(role, "md:KeyDescriptor", "use", "signing"), key.Certificate)
	reference := xmldoc.Add(xmldoc.Add(role, "fed:"+service+"Endpoint"), "wsa:EndpointReference", "xmlns:wsa", "http://www.w3.org/2005/08/addressing")
	xmldoc.AddText(reference, "wsa:Address", address)
	return role
}
