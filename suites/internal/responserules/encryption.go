package responserules

import (
	"errors"
	"slices"
	"strings"

	"github.com/beevik/etree"

	"github.com/fedrig/fedrig/internal/xml/xmldoc"
	"github.com/fedrig/fedrig/internal/xml/xmlsec"
	"github.com/fedrig/fedrig/suites/internal/cause"
	"github.com/fedrig/fedrig/suites/internal/check"
	"github.com/fedrig/fedrig/suites/internal/document"
)

func encryptionChecks() []Check {
	return []Check{
		{
			ID:          "response.encryption.decryptable",
			Alias:       "idp.encryption.decryptable",
			Level:       check.Must,
			Impact:      check.Interop,
			Cause:       cause.EncryptionBroken,
			Source:      "SAML Core 2.3.4, 6.1",
			Requirement: "An encrypted assertion opens with the SP's key, and holds an assertion.",
			Hint:        "Encrypt to a key from the SP's metadata. If a key was given by hand, see that it is the SP's.",
			Fault:       "idp.garbles-cipher-text",
			Run:         eachEncrypted(decryptable),
		},
		{
			ID:          "response.encryption.type",
			Alias:       "idp.encryption.type",
			Level:       check.Must,
			Impact:      check.Interop,
			Cause:       cause.EncryptionBroken,
			Source:      "SAML Core 6.1",
			Requirement: "The Type of an EncryptedData, if it has one, is Element.",
			Hint:        "Encrypt the whole element, not its content.",
			Fault:       "idp.wrong-encrypted-type",
			Run: eachEncrypted(func(t *check.T, e encryptedElement) {
				const element = xmlsec.NSEncryption + "Element"
				given := document.Attr(e.data(), "Type")
				t.Require(given == element || !document.Has(e.data(), "Type"), "the Type in the %s is %q: expected %s", e.Tag, given, element)
			}),
		},
		{
			ID:          "response.encryption.cipher",
			Alias:       "idp.encryption.cipher",
			Level:       check.Should,
			Impact:      check.Security,
			Cause:       cause.WeakEncryption,
			Source:      "SAML Errata E93, saml2int SDP-ALG01, as advice",
			Requirement: "Content is not encrypted in CBC mode, which lets an attacker who can alter it read it.",
			Hint:        "Choose AES-GCM for every SP that can take it, and sign the Response for the others.",
			Fault:       "idp.encrypts-with-cbc",
			Run: eachEncrypted(func(t *check.T, e encryptedElement) {
				t.Require(!strings.HasSuffix(method(e.data()), "-cbc"), "the %s is encrypted with %q: expected AES-GCM", e.Tag, method(e.data()))
			}),
		},
		{
			ID:          "response.encryption.key-transport",
			Alias:       "idp.encryption.key-transport",
			Level:       check.Should,
			Impact:      check.Security,
			Cause:       cause.WeakEncryption,
			Source:      "saml2int SDP-ALG01, as advice",
			Requirement: "No key is wrapped with RSA PKCS #1 v1.5.",
			Hint:        "Choose RSA-OAEP.",
			Fault:       "idp.offers-rsa-1-5",
			Run: eachEncrypted(func(t *check.T, e encryptedElement) {
				t.Require(!slices.Contains(e.transports(), xmlsec.NSEncryption+"rsa-1_5"), "a key of the %s is wrapped with rsa-1_5: expected RSA-OAEP", e.Tag)
			}),
		},
		{
			ID:          "response.encryption.algorithms",
			Alias:       "idp.encryption.algorithms",
			Level:       check.Must,
			Impact:      check.Formal,
			Cause:       cause.WeakEncryption,
			Source:      "saml2int SDP-ALG01",
			Requirement: "Content is encrypted with AES-GCM, and its key wrapped with RSA-OAEP.",
			Hint:        "Choose aes128-gcm or aes256-gcm, and rsa-oaep-mgf1p.",
			Fault:       "idp.encrypts-with-cbc",
			Profiles:    []check.Profile{check.SAML2Int},
			Covers:      []string{"SDP-ALG01"},
			Run: eachEncrypted(func(t *check.T, e encryptedElement) {
				cipher := xmlsec.Cipher(method(e.data()))
				t.Require(cipher == xmlsec.AES128GCM || cipher == xmlsec.AES192GCM || cipher == xmlsec.AES256GCM, "the %s is encrypted with %q: expected AES-GCM", e.Tag, cipher)
				for _, transport := range e.transports() {
					t.Require(transport == xmlsec.RSAOAEP || transport == xmlsec.RSAOAEP11, "a key of the %s is wrapped with %q: expected RSA-OAEP", e.Tag, transport)
				}
			}),
		},
		{
			ID:          "response.encryption.of-assertions",
			Alias:       "idp.encryption.of-assertions",
			Level:       check.Must,
			Impact:      check.Formal,
			Cause:       cause.ResponseProfile,
			Source:      "saml2int SDP-IDP11",
			Requirement: "An assertion that travels through the browser is encrypted.",
			Hint:        "Switch on the encryption of assertions.",
			Fault:       "idp.sends-assertion-in-clear",
			Profiles:    []check.Profile{check.SAML2Int},
			Covers:      []string{"SDP-IDP11"},
			Run: func(t *check.T, c *Capture) {
				if c.bySOAP || len(c.assertions)+c.encrypted == 0 {
					t.Skip("no assertion came by HTTP-POST")
				}
				t.Require(child(c.response, "Assertion") == nil, "the Response holds an Assertion in the clear: expected an EncryptedAssertion")
			},
		},
		{
			ID:          "response.encryption.not-nested",
			Alias:       "idp.encryption.not-nested",
			Level:       check.Must,
			Impact:      check.Formal,
			Cause:       cause.ResponseProfile,
			Source:      "saml2int SDP-IDP11",
			Requirement: "What is meant for the SP is not encrypted again as an EncryptedID or EncryptedAttribute.",
			Hint:        "Encrypt the assertion as a whole, and nothing inside it.",
			Fault:       "idp.encrypts-name-id-too",
			Profiles:    []check.Profile{check.SAML2Int},
			Covers:      []string{"SDP-IDP11"},
			Run: inAssertions(func(t *check.T, c *Capture) {
				// Only what opens with the SP's key is known to be meant for the SP.
				for _, e := range c.encryptedElements {
					t.Require(e.Tag == "EncryptedAssertion" || e.plain == nil, "the assertion holds an %s for the SP: expected it in the clear", e.Tag)
				}
				t.Held()
				if len(c.Keys) == 0 {
					c.needDecrypted(t, "EncryptedID", "EncryptedAttribute")
				}
			}),
		},
	}
}

func eachEncrypted(run func(*check.T, encryptedElement)) run {
	return func(t *check.T, c *Capture) {
		if len(c.encryptedElements) == 0 {
			t.Skip("nothing is encrypted")
		}
		for _, e := range c.encryptedElements {
			run(t, e)
		}
	}
}

func decryptable(t *check.T, e encryptedElement) {
	// An identifier or attribute may be encrypted for a party further on.
	forOther := e.Tag != "EncryptedAssertion" && errors.Is(e.err, xmlsec.ErrUndecryptable)
	if forOther || errors.Is(e.err, errNoKey) || errors.Is(e.err, xmlsec.ErrUnsupported) {
		t.Unknown("the %s cannot be read: %v", e.Tag, e.err)
	}
	t.Require(e.err == nil, "the %s cannot be read: %v", e.Tag, e.err)
}

func (e encryptedElement) data() *etree.Element {
	return xmldoc.Child(e.Element, xmlsec.NSEncryption, "EncryptedData")
}

func method(encrypted *etree.Element) string {
	return document.Attr(xmldoc.Child(encrypted, xmlsec.NSEncryption, "EncryptionMethod"), "Algorithm")
}

// transports returns the algorithm of each EncryptedKey, be it inside the EncryptedData or beside it.
func (e encryptedElement) transports() []string {
	var uris []string
	for _, key := range document.Below([]*etree.Element{xmldoc.Child(e.data(), xmlsec.NSSignature, "KeyInfo"), e.Element}, xmlsec.NSEncryption, "EncryptedKey") {
		uris = append(uris, method(key))
	}
	return uris
}
