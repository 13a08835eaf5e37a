package spsuite

import (
	"crypto"
	"fmt"

	"github.com/fedrig/fedrig/internal/xml/xmlsec"
	"github.com/fedrig/fedrig/suites/internal/cause"
	"github.com/fedrig/fedrig/suites/internal/check"
)

func encryptionChecks() []Check {
	acceptsEncrypted := func(what string, changes ...change) responseTest { return accepts(what, changes...).on(encrypted) }
	return []Check{
		{
			ID:          "sp.encryption.assertion",
			Level:       check.Must,
			Impact:      check.Interop,
			Cause:       cause.SPRefusesValidEncryption,
			Source:      "SDP-SP10, IIP-SP08",
			Requirement: "An encrypted assertion gives a session.",
			Hint:        "Decrypt EncryptedAssertion with the key in the SP's metadata.",
			Fault:       "sp.refuses-encryption",
			Profiles:    []check.Profile{check.SAML2Int, check.IIP},
			Covers:      []string{"SDP-SP10", "IIP-SP08"},
			Run:         accepts("an encrypted assertion", encrypted).run,
		},
		{
			ID:          "sp.encryption.every-key",
			Level:       check.Must,
			Impact:      check.Interop,
			Cause:       cause.SPRefusesValidEncryption,
			Source:      "SDP-SP38, IIP-SP08",
			Requirement: "An assertion gives a session whichever of the SP's keys it is encrypted to.",
			Hint:        "Keep the private key of every encryption certificate in the metadata, and try each.",
			Fault:       "sp.publishes-spare-encryption-key",
			Profiles:    []check.Profile{check.SAML2Int, check.IIP},
			Covers:      []string{"SDP-SP38", "IIP-SP08"},
			Run: func(t *check.T, lab *Lab) {
				changes := []change{unchanged}
				for i, key := range lab.keys() {
					changes = append(changes[:i], noting(fmt.Sprint("number ", i+1), func(d *responseBuilder) { d.recipients[0].Certificate = key.Certificate }))
				}
				acceptsEncrypted("an assertion that is encrypted to a key in the SP's metadata", changes...).run(t, lab)
			},
		},
		{
			ID:          "sp.encryption.aes128-gcm",
			Level:       check.Must,
			Impact:      check.Interop,
			Cause:       cause.SPRefusesValidEncryption,
			Source:      "SDP-ALG01, IIP-ALG04",
			Requirement: "An assertion that is encrypted with AES-128-GCM gives a session.",
			Hint:        "Support aes128-gcm.",
			Fault:       "sp.refuses-aes128-gcm",
			Profiles:    []check.Profile{check.SAML2Int, check.IIP},
			Covers:      []string{"SDP-ALG01", "IIP-ALG04"},
			Run:         accepts("an assertion that is encrypted with AES-128-GCM", inCipher(xmlsec.AES128GCM)).run,
		},
		{
			ID:          "sp.encryption.aes256-gcm",
			Level:       check.Must,
			Impact:      check.Interop,
			Cause:       cause.SPRefusesValidEncryption,
			Source:      "SDP-ALG01, IIP-ALG04",
			Requirement: "An assertion that is encrypted with AES-256-GCM gives a session.",
			Hint:        "Support aes256-gcm.",
			Fault:       "sp.refuses-aes256-gcm",
			Profiles:    []check.Profile{check.SAML2Int, check.IIP},
			Covers:      []string{"SDP-ALG01", "IIP-ALG04"},
			Run:         accepts("an assertion that is encrypted with AES-256-GCM", inCipher(xmlsec.AES256GCM)).run,
		},
		{
			ID:          "sp.encryption.advertised-ciphers",
			Level:       check.Should,
			Impact:      check.Interop,
			Cause:       cause.SPRefusesValidEncryption,
			Source:      asPublished,
			Requirement: "Each AES cipher that the SP's metadata lists gives a session.",
			Hint:        "Publish only the ciphers that work.",
			Fault:       "sp.refuses-aes256-gcm",
			Run: func(t *check.T, lab *Lab) {
				var changes []change
				for _, key := range lab.keys()[:min(1, len(lab.keys()))] {
					for _, cipher := range listedCiphers(key.Methods) {
						changes = append(changes, noting(string(cipher), inCipher(cipher)))
					}
				}
				if len(changes) == 0 {
					t.Skip("the SP's metadata lists no AES cipher")
				}
				accepts("an assertion in a cipher that the SP lists", changes...).run(t, lab)
			},
		},
		{
			ID:          "sp.encryption.oaep-sha256",
			Level:       check.Must,
			Impact:      check.Interop,
			Cause:       cause.SPRefusesValidEncryption,
			Source:      "IIP-ALG06",
			Requirement: "A key that is transported by rsa-oaep-mgf1p with SHA-256 gives a session.",
			Hint:        "Take OAEP's digest from DigestMethod; the mask function keeps SHA-1.",
			Fault:       "sp.refuses-oaep-sha256",
			Profiles:    []check.Profile{check.IIP},
			Covers:      []string{"IIP-ALG06"},
			Run:         acceptsEncrypted("a key that is transported by rsa-oaep-mgf1p with SHA-256", transported(xmlsec.RSAOAEP, crypto.SHA256)).run,
		},
		{
			ID:          "sp.encryption.oaep-1-1",
			Level:       check.Must,
			Impact:      check.Interop,
			Cause:       cause.SPRefusesValidEncryption,
			Source:      "IIP-ALG06",
			Requirement: "A key that is transported by the rsa-oaep of XML Encryption 1.1 gives a session.",
			Hint:        "Support the rsa-oaep of XML Encryption 1.1, with SHA-1 and SHA-256.",
			Fault:       "sp.refuses-oaep-1-1",
			Profiles:    []check.Profile{check.IIP},
			Covers:      []string{"IIP-ALG06"},
			Run: acceptsEncrypted("a key that is transported by the rsa-oaep of XML Encryption 1.1",
				transported(xmlsec.RSAOAEP11, crypto.SHA1), transported(xmlsec.RSAOAEP11, crypto.SHA256)).run,
		},
		{
			ID:          "sp.encryption.oaep-default-digest",
			Level:       check.Should,
			Impact:      check.Interop,
			Cause:       cause.SPRefusesValidEncryption,
			Source:      "SAML Core 2.3.4",
			Requirement: "An EncryptedKey with no DigestMethod gives a session.",
			Hint:        "Use SHA-1 for OAEP when there is no DigestMethod.",
			Fault:       "sp.needs-oaep-digest",
			Run:         acceptsEncrypted("an EncryptedKey with no DigestMethod", func(d *responseBuilder) { d.encryption.DefaultDigest = true }).run,
		},
		{
			ID:          "sp.encryption.key-beside-data",
			Level:       check.Should,
			Impact:      check.Interop,
			Cause:       cause.SPRefusesValidEncryption,
			Source:      "SAML Core 2.3.4",
			Requirement: "An EncryptedKey that stands beside its EncryptedData gives a session.",
			Hint:        "Look for the EncryptedKey beside the EncryptedData as well as inside it.",
			Fault:       "sp.refuses-key-beside-data",
			Run:         acceptsEncrypted("an EncryptedKey that stands beside its EncryptedData", func(d *responseBuilder) { d.encryption.KeyBesideData = true }).run,
		},
		{
			ID:          "sp.encryption.several-recipients",
			Level:       check.Should,
			Impact:      check.Interop,
			Cause:       cause.SPRefusesValidEncryption,
			Source:      "SAML Core 2.3.4",
			Requirement: "An assertion with another recipient's EncryptedKey before the SP's gives a session.",
			Hint:        "Pick the EncryptedKey by its Recipient, or try each.",
			Fault:       "sp.refuses-several-recipients",
			Run: accepts("an assertion with another recipient's EncryptedKey before the SP's", func(d *responseBuilder) {
				d.recipients = []xmlsec.Recipient{
					{Name: otherSP, Certificate: d.lab.idp.Untrusted.Certificate}, {Name: d.lab.sp.EntityID, Certificate: d.recipients[0].Certificate},
				}
			}).on(all(encrypted, func(d *responseBuilder) { d.encryption.KeyBesideData = true })).run,
		},
		{
			ID:          "sp.encryption.inherited-namespace",
			Level:       check.Should,
			Impact:      check.Interop,
			Cause:       cause.SPRefusesValidEncryption,
			Source:      "SAML Core 2.3.4",
			Requirement: "An encrypted assertion whose prefix is declared only on the Response gives a session.",
			Hint:        "Parse the plain text with the prefixes that are in scope at the EncryptedData.",
			Fault:       "sp.refuses-inherited-namespace",
			Run:         acceptsEncrypted("an encrypted assertion whose prefix is declared only on the Response", unset(atAssertion, "xmlns:saml")).run,
		},
		{
			ID:          "sp.encryption.rsa-1-5",
			Level:       check.Should,
			Impact:      check.Security,
			Cause:       cause.SPTakesRSA15,
			Source:      "IIP-ALG08",
			Requirement: "A key that is transported by RSA PKCS #1 v1.5 gives no session.",
			Hint:        "Refuse rsa-1_5, which lets an attacker decrypt by trial.",
			Fault:       "sp.accepts-rsa-1-5",
			Covers:      []string{"IIP-ALG08"},
			Run:         refuses("a key that is transported by RSA PKCS #1 v1.5", transported(xmlsec.RSA15, 0)).on(encrypted).run,
		},
	}
}

func inCipher(cipher xmlsec.Cipher) change {
	return all(encrypted, func(d *responseBuilder) { d.encryption.Cipher = cipher })
}

func transported(transport string, digest crypto.Hash) change {
	return func(d *responseBuilder) {
		d.encryption.Transport, d.encryption.Digest = transport, digest
		if digest != 0 {
			d.note = " (" + digest.String() + ")"
		}
	}
}
