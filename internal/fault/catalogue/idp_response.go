package catalogue

import (
	"crypto"
	"slices"
	"time"

	"github.com/beevik/etree"

	"github.com/fedrig/fedrig/internal/fault"
	"github.com/fedrig/fedrig/internal/saml"
	"github.com/fedrig/fedrig/internal/saml/metadata"
	"github.com/fedrig/fedrig/internal/saml/sso"
	"github.com/fedrig/fedrig/internal/xml/xmlsec"
)

// responseFaults break the Response to a login, and leave the IdP's other messages sound.
func responseFaults() fault.Set {
	set := slices.Concat(responseHeaderFaults(), responseProtectionFaults(), responseAssertionFaults())
	for i, f := range set {
		if f.Edit != nil {
			set[i].Edit = onMessage("Response", f.Edit)
		}
	}
	return set
}

func responseHeaderFaults() fault.Set {
	return fault.Set{
		{Name: "idp.misplaces-status", Effect: "The Status comes after the assertion.", Stage: fault.AfterEncrypting, Edit: moveLast("Status")},
		{Name: "idp.sends-dtd", Effect: "A Response begins with a document type declaration.", Stage: fault.AfterSigning, Edit: func(message *etree.Element) {
			document := etree.NewDocument()
			document.CreateDirective("DOCTYPE " + message.FullTag())
			document.AddChild(message)
		}},
		{Name: "idp.id-begins-with-digit", Effect: "The ID of a Response begins with a digit.", Edit: changeAttr(".", "ID", func(id string) string { return "7" + id[1:] })},
		{Name: "idp.reuses-response-id", Effect: "The assertion has the ID of its Response.", Edit: func(message *etree.Element) {
			setAttr("Assertion", "ID", message.SelectAttrValue("ID", ""))(message)
		}},
		{Name: "idp.short-assertion-id", Effect: "The ID of an assertion has 48 random bits.", Edit: changeAttr("Assertion", "ID", func(id string) string { return id[:13] })},
		{Name: "idp.local-times", Effect: "A Response gives its time with an offset from UTC.", Edit: changeAttr(".", "IssueInstant", func(text string) string {
			instant, _ := time.Parse(time.RFC3339, text)
			return instant.In(time.FixedZone("", 2*60*60)).Format(time.RFC3339)
		})},
		{Name: "idp.wrong-response-version", Effect: "A Response has the Version 2.", Edit: setAttr(".", "Version", "2")},
		{Name: "idp.stale-issue-instant", Effect: "A Response claims to be an hour old.", Edit: shiftTime(".", "IssueInstant", -time.Hour)},
		{Name: "idp.omits-response-issuer", Effect: "A Response has no Issuer.", Edit: remove("Issuer")},
		{Name: "idp.wrong-response-issuer", Effect: "The Issuer of a Response is not the entity ID.", Edit: setText("Issuer", "https://stranger.example/idp")},
		{Name: "idp.wrong-issuer-format", Effect: "The Issuer has the unspecified format.",
			Edit: setAttr(".//Issuer", "Format", "urn:oasis:names:tc:SAML:1.1:nameid-format:unspecified")},
		{Name: "idp.wrong-response-destination", Effect: "The Destination is not where the Response is sent.", Edit: setAttr(".", "Destination", "https://stranger.example/acs")},
		{Name: "idp.omits-response-request-id", Effect: "A Response has no InResponseTo.", Edit: removeAttr("InResponseTo")},
		{Name: "idp.misspells-success", Effect: "The status of a login is success, in lower case.",
			Edit: setAttr("Status/StatusCode[@Value='"+statusPrefix+"Success']", "Value", statusPrefix+"success")},
		{Name: "idp.success-without-assertion", Effect: "A successful Response has no assertion.", Edit: remove("Assertion")},
		{Name: "idp.error-with-assertion", Effect: "An assertion comes with the status Responder.",
			Edit: setAttr("Status/StatusCode[@Value='"+statusPrefix+"Success']", "Value", statusPrefix+"Responder")},
		{Name: "idp.second-assertion", Effect: "A Response holds two assertions.",
			Edit: sequence(repeat("Assertion"), changeAttr("Assertion[2]", "ID", func(id string) string { return id + "b" }))},
	}
}

func responseProtectionFaults() fault.Set {
	return fault.Set{
		{Name: "idp.alters-signed-response", Effect: "A Response is changed after it is signed.", Stage: fault.AfterSigning, Edit: alterResponse},
		decorated("idp.signs-no-response-part", "Neither a successful Response nor its assertion is signed.", protect(unsignedResponse), protect(unsignedAssertion)),
		decorated("idp.signs-assertion-only", "A successful Response is not itself signed.", protect(unsignedResponse)),
		{Name: "idp.signs-whole-document", Effect: `Signatures refer to URI="".`, Style: xmlsec.Style{WholeDocument: true}},
		{Name: "idp.signs-inclusively", Effect: "Signatures use inclusive canonicalisation.", Style: xmlsec.Style{Inclusive: true}},
		{Name: "idp.signs-with-sha1", Effect: "Signatures use SHA-1.", Style: xmlsec.Style{Hash: crypto.SHA1, Digest: crypto.SHA1}},
		{Name: "idp.omits-enveloped-transform", Effect: "The signature of a Response lacks the enveloped transform.", Stage: fault.AfterSigning, Edit: dropEnvelopedTransform},
		{Name: "idp.adds-xpath-transform", Effect: "The signature of a Response has an XPath transform.", Stage: fault.AfterSigning, Edit: addXPathTransform},
		{Name: "idp.adds-signature-object", Effect: "The signature of a Response holds a ds:Object.", Stage: fault.AfterSigning, Edit: appendXML("Signature", "<ds:Object/>")},

		{Name: "idp.garbles-cipher-text", Effect: "An encrypted assertion lacks its first bytes.", Stage: fault.AfterEncrypting,
			Edit: each("EncryptedAssertion/EncryptedData/CipherData/CipherValue", func(el *etree.Element) { el.SetText(el.Text()[16:]) })},
		{Name: "idp.wrong-encrypted-type", Effect: "An EncryptedData has the Type Content.", Stage: fault.AfterEncrypting,
			Edit: setAttr(".//EncryptedData", "Type", xmlsec.NSEncryption+"Content")},
		{Name: "idp.offers-rsa-1-5", Effect: "An encrypted assertion has a second key, marked as RSA PKCS #1 v1.5.", Stage: fault.AfterEncrypting,
			Edit: sequence(repeat(".//EncryptedKey"), setAttr(".//KeyInfo/EncryptedKey[2]/EncryptionMethod", "Algorithm", xmlsec.NSEncryption+"rsa-1_5"))},
		decorated("idp.encrypts-with-cbc", "Assertions are encrypted with AES-CBC, whatever the SP lists.", protect(func(p *saml.Protection) { p.Cipher = xmlsec.AES128CBC })),
		decorated("idp.sends-assertion-in-clear", "Assertions are not encrypted.", protect(unencrypted)),
		decorated("idp.encrypts-name-id-too", "The NameID is encrypted inside the encrypted assertion.", protect(func(p *saml.Protection) { p.EncryptNameID = true })),
	}
}

// protect changes how an IdP signs and encrypts its Responses.
func protect(change func(*saml.Protection)) fault.Decorators {
	return fault.Wrap(func(sound sso.ProtectionPolicy) sso.ProtectionPolicy {
		return func(sp *metadata.Role) saml.Protection {
			protection := sound(sp)
			change(&protection)
			return protection
		}
	})
}

func unsignedResponse(p *saml.Protection)  { p.SignResponse = false }
func unsignedAssertion(p *saml.Protection) { p.SignAssertion = false }
func unencrypted(p *saml.Protection)       { p.Recipient = nil }

func sharePersistentID() fault.Decorators {
	return fault.Wrap(func(sound sso.Pseudonymizer) sso.Pseudonymizer {
		return func(_, user string) string { return sound("", user) }
	})
}
