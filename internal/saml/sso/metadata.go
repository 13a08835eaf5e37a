package sso

import (
	"crypto/x509"
	"encoding/base64"
	"net/http"

	"github.com/fedrig/fedrig/internal/fault"
	"github.com/fedrig/fedrig/internal/saml/metadata"
	"github.com/fedrig/fedrig/internal/vendors"
	"github.com/fedrig/fedrig/internal/web/page"
	"github.com/fedrig/fedrig/internal/xml/xmlsec"
)

const (
	aboutPath = "/about"
	logo      = `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 80 60"><circle cx="40" cy="30" r="26" fill="#26466d"/></svg>`
)

// roleMetadata returns the metadata that both roles have.
func (p *Party) roleMetadata(own *localRole) *metadata.Role {
	certificate := p.CurrentKey().Certificate
	role := &metadata.Role{
		EntityID: own.entityID, Name: p.Name, Signing: []*x509.Certificate{certificate},
		Logo: "data:image/svg+xml;base64," + base64.StdEncoding.EncodeToString([]byte(logo)), Privacy: p.Base.URL(aboutPath),
		Logout: []metadata.Endpoint{
			{Binding: metadata.Redirect, Location: own.logoutURL}, {Binding: metadata.POST, Location: own.logoutURL},
			{Binding: metadata.SOAP, Location: own.logoutURL + soapSuffix},
		},
		Algorithms: []string{
			xmlsec.NSEncryption + "sha256",
			"http://www.w3.org/2001/04/xmldsig-more#rsa-sha256", "http://www.w3.org/2001/04/xmldsig-more#ecdsa-sha256",
		},
	}
	if certificate.PublicKeyAlgorithm == x509.RSA {
		key := metadata.EncryptionKey{Certificate: certificate}
		for _, cipher := range xmlsec.Ciphers() {
			key.Methods = append(key.Methods, string(cipher))
		}
		key.Methods = append(key.Methods, xmlsec.RSAOAEP, xmlsec.RSAOAEP11)
		role.Encryption = append(role.Encryption, key)
	}
	return role
}

func (p *Party) publish(entity metadata.Entity) []byte {
	entity.Contact = "mailto:test-contact@fedrig.example"
	if p.Traits != nil {
		p.Traits.ApplyToEntity(&entity)
	}
	for _, edit := range p.MetadataEdits {
		edit(&entity)
	}
	root := entity.Element()
	p.Faults.Apply(fault.InMetadata, root)
	document, err := p.traits().WriteMetadata(root, *p.CurrentKey(), vendors.Account{Env: p.Env, Issuer: entity.ID})
	if err != nil {
		p.Env.Log.Error("Metadata not signed", "party", p.Name, "cause", err.Error())
	}
	return document
}

var aboutPage = page.Define[struct{}](`
<p>This party exists for testing. It holds test accounts only, and sends what it learns to nobody but the peers that it was told to trust.</p>
<p>If a login fails, the page at which it stopped gives the cause, and so does the log of <code>fedrig up</code>.</p>`)

// about serves as both the privacy statement and the error page that metadata names.
func (p *Party) about(w http.ResponseWriter, r *http.Request) {
	aboutPage.Render(w, p.Frame(r, "Privacy and help"), struct{}{})
}
