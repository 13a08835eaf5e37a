package catalogue

import (
	"bytes"
	"crypto"
	"crypto/x509"
	"encoding/base64"
	"strings"
	"time"

	"github.com/beevik/etree"

	"github.com/fedrig/fedrig/internal/fault"
	"github.com/fedrig/fedrig/internal/saml"
	"github.com/fedrig/fedrig/internal/saml/metadata"
	"github.com/fedrig/fedrig/internal/xml/xmldoc"
	"github.com/fedrig/fedrig/internal/xml/xmlsec"
)

const acsURL = "AssertionConsumerServiceURL"

// spMessageFaults spoil what an SP sends or publishes.
func spMessageFaults() fault.Set {
	return fault.Set{
		changesRequestID("sp.id-starts-with-digit", "A request's ID begins with a digit.", func(id string) string { return "1" + id }),
		changesRequestID("sp.constant-id", "Every request has the same ID.", func(id string) string { return strings.Repeat("_", len(id)) }),
		changesRequestID("sp.short-id", "A request's ID has ten characters.", func(id string) string { return id[:10] }),
		editsAuthnRequest("sp.wrong-version", "Requests say version 2.", setAttr(".", "Version", "2")),
		editsAuthnRequest("sp.local-time", "A request's time has a zone offset.", changeIssueInstant(func(at time.Time) time.Time { return at.In(time.FixedZone("", 3600)) })),
		editsAuthnRequest("sp.slow-clock", "A request's time is an hour behind.", changeIssueInstant(func(at time.Time) time.Time { return at.Add(-time.Hour) })),
		editsAuthnRequest("sp.children-out-of-order", "A request's Issuer comes last.", func(request *etree.Element) { request.AddChild(request.SelectElement("Issuer")) }),
		editsAuthnRequest("sp.xml-signature-in-redirect", "A redirected request keeps a Signature element.", func(request *etree.Element) {
			request.InsertChildAt(1, xmldoc.Add(nil, "ds:Signature", "xmlns:ds", xmlsec.NSSignature))
		}),
		editsAuthnRequest("sp.confirmation-in-request", "A request has a SubjectConfirmation.", func(request *etree.Element) {
			subject := xmldoc.Add(nil, "saml:Subject")
			xmldoc.Add(subject, "saml:SubjectConfirmation", "Method", "urn:oasis:names:tc:SAML:2.0:cm:bearer")
			request.InsertChildAt(1, subject)
		}),
		editsAuthnRequest("sp.unlisted-consumer", "A request names an ACS that is not in the metadata.", setAttr(".", acsURL, "http://behind-the-proxy.example/acs")),
		editsAuthnRequest("sp.respelt-consumer", "A request's ACS URL has its scheme in capitals.", func(request *etree.Element) {
			request.CreateAttr(acsURL, strings.Replace(xmldoc.Attr(request, acsURL), "http", "HTTP", 1))
		}),
		editsAuthnRequest("sp.omits-consumer-url", "A request names no ACS.", removeAttr(acsURL)),
		editsAuthnRequest("sp.consumer-url-and-index", "A request names its ACS by index as well.", setAttr(".", "AssertionConsumerServiceIndex", "0")),
		editsAuthnRequest("sp.asks-for-redirect", "A request asks for its Response by Redirect.", setAttr(".", "ProtocolBinding", metadata.Redirect)),
		editsAuthnRequest("sp.asks-for-format", "A request asks for a NameID format.", setAttr("NameIDPolicy", "Format", "urn:oasis:names:tc:SAML:2.0:nameid-format:persistent")),
		editsAuthnRequest("sp.allows-create-of-transient", "A request asks for a transient identifier with AllowCreate.", setAttr("NameIDPolicy", "Format", saml.Transient)),
		editsAuthnRequest("sp.compares-by-minimum", "A request compares by minimum.", setAttr("RequestedAuthnContext", "Comparison", "minimum")),
		editsAuthnRequest("sp.context-is-no-uri", "A request names a class by a bare word.", setText(".//AuthnContextClassRef[2]", "Password")),
		editsAuthnRequest("sp.long-provider-name", "A request has a ProviderName of 300 characters.", setAttr(".", "ProviderName", strings.Repeat("x", 300))),

		{Name: "sp.wrong-issuer", Effect: "Messages name another Issuer.", Edit: setText("Issuer", "https://stranger.example/sp")},
		{Name: "sp.wrong-destination", Effect: "Messages name another Destination.", Edit: setAttr(".", "Destination", "https://stranger.example/idp")},
		{Name: "sp.omits-in-response-to", Effect: "A LogoutResponse has no InResponseTo.", Edit: removeAttr("InResponseTo")},
		{Name: "sp.logout-reports-failure", Effect: "A LogoutResponse says Responder.", Edit: setAttr("Status/StatusCode", "Value", "urn:oasis:names:tc:SAML:2.0:status:Responder")},
		{Name: "sp.logout-omits-format", Effect: "A LogoutRequest's NameID has no Format.", Edit: unsetAttr("NameID", "Format")},
		{Name: "sp.logout-omits-qualifiers", Effect: "A LogoutRequest's NameID has no NameQualifier.", Edit: unsetAttr("NameID", "NameQualifier")},
		{Name: "sp.logout-omits-session-index", Effect: "A LogoutRequest has no SessionIndex.", Edit: remove("SessionIndex")},
		{Name: "sp.logout-hides-name-id", Effect: "A LogoutRequest has an EncryptedID, which nobody can open.", Edit: each("NameID", func(el *etree.Element) {
			el.Tag, el.Attr, el.Child = "EncryptedID", nil, nil
			xmldoc.Add(el, "xenc:EncryptedData", "xmlns:xenc", xmlsec.NSEncryption)
		})},
		{Name: "sp.resolves-other-artifact", Effect: "An artifact loses its padding on the way to being resolved.", Edit: each("Artifact", func(el *etree.Element) {
			el.SetText(strings.TrimRight(el.Text(), "="))
		})},
		{Name: "sp.signs-with-sha1", Effect: "Messages are signed with SHA-1.", Style: xmlsec.Style{Hash: crypto.SHA1, Digest: crypto.SHA1}},

		{Name: "sp.unsigned-messages", Effect: "Nothing that goes through the browser is signed.", Reroute: func(route *fault.Route) { route.Unsigned = true }},
		{Name: "sp.sends-by-post", Effect: "Messages go by POST.", Reroute: func(route *fault.Route) { route.Binding = metadata.POST }},
		{Name: "sp.drops-relay-state", Effect: "No RelayState is sent.", Reroute: dropRelayState},
		{Name: "sp.long-relay-state", Effect: "RelayState is over 80 bytes.", Reroute: func(route *fault.Route) { route.RelayState += strings.Repeat("x", 81) }},

		editsMetadata("sp.publishes-other-signing-key", "The signing key in the metadata is not the one in use.", each(".//KeyDescriptor[@use='signing']", corruptPublicKey)),
		editsMetadata("sp.publishes-spare-encryption-key", "The metadata has a second encryption key, whose private half is lost.",
			each(".//KeyDescriptor[@use='encryption']", func(descriptor *etree.Element) {
				spare := descriptor.Copy()
				corruptPublicKey(spare)
				descriptor.Parent().InsertChildAt(descriptor.Index()+1, spare)
			})),
		editsMetadata("sp.lists-no-redirect-logout", "The metadata has no logout by Redirect.", remove(".//SingleLogoutService[@Binding='"+metadata.Redirect+"']")),
	}
}

func editsAuthnRequest(name, effect string, change edit) fault.Fault {
	return editsOutgoing(name, effect, authnRequest, change)
}

// changesRequestID leaves InResponseTo unchecked, since the SP does not know the new ID.
func changesRequestID(name, effect string, rename func(id string) string) fault.Fault {
	f := editsAuthnRequest(name, effect, func(request *etree.Element) { request.CreateAttr("ID", rename(xmldoc.Attr(request, "ID"))) })
	f.Off = []fault.Rule{fault.ResponseInResponseTo, fault.BearerInResponseTo}
	return f
}

func changeIssueInstant(move func(time.Time) time.Time) edit {
	return func(message *etree.Element) {
		if at, err := time.Parse(time.RFC3339, xmldoc.Attr(message, "IssueInstant")); err == nil {
			message.CreateAttr("IssueInstant", move(at).Format(time.RFC3339))
		}
	}
}

// corruptPublicKey changes a byte in the middle of a certificate's public key.
func corruptPublicKey(descriptor *etree.Element) {
	el := descriptor.FindElement(".//X509Certificate")
	der, _ := xmlsec.DecodeBase64(el.Text())
	if certificate, err := x509.ParseCertificate(der); err == nil {
		key := certificate.RawSubjectPublicKeyInfo
		der[bytes.Index(der, key)+len(key)/2] ^= 1
		el.SetText(base64.StdEncoding.EncodeToString(der))
	}
}
