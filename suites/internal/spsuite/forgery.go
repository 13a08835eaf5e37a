package spsuite

import (
	"crypto/hmac"
	"crypto/sha256"
	"crypto/x509"
	"encoding/base64"
	"encoding/pem"

	"github.com/beevik/etree"

	"github.com/fedrig/fedrig/internal/saml"
	"github.com/fedrig/fedrig/internal/xml/xmldoc"
	"github.com/fedrig/fedrig/internal/xml/xmlsec"
	"github.com/fedrig/fedrig/suites/internal/cause"
	"github.com/fedrig/fedrig/suites/internal/check"
)

const (
	needSignature = "Require a verified signature over the assertion, or over the Response that holds it."
	checkDigest   = "Verify the Reference's digest as well as the SignatureValue."
	verifyBoth    = "Verify every signature that is present, not just one."
	metadataKeys  = "Verify only with the keys in the IdP's metadata, never with one from the message."
)

func forgeryChecks() []Check {
	oneSignature := []change{assertionOnly, responseOnly, bothSigned}
	inTheClear := []change{all(assertionOnly, plain), all(responseOnly, plain), all(bothSigned, plain), assertionOnly}
	return []Check{
		{
			ID:          "sp.forgery.unsigned",
			Level:       check.Must,
			Impact:      check.Security,
			Cause:       cause.SPTakesUnsigned,
			Source:      "SAML Profiles 4.1.4.3, 4.1.4.5",
			Requirement: "A Response with no signature at all gives no session.",
			Hint:        needSignature,
			Fault:       "sp.accepts-unsigned",
			Covers:      []string{"SDP-SP01"},
			Run:         refuses("a Response with no signature at all", unsigned).on(preferPlain(unchanged)...).run,
		},
		{
			ID:          "sp.forgery.unsigned-but-encrypted",
			Level:       check.Must,
			Impact:      check.Security,
			Cause:       cause.SPTakesUnsigned,
			Source:      "SAML Profiles 4.1.4.3, 4.1.4.5",
			Requirement: "An encrypted assertion with no signature on it or around it gives no session.",
			Hint:        "Anyone can encrypt to the SP's public key: require a signature too.",
			Fault:       "sp.accepts-unsigned",
			Run:         refuses("an encrypted assertion with no signature on it or around it", unsigned).on(encrypted).run,
		},
		{
			ID:          "sp.forgery.altered-assertion",
			Level:       check.Must,
			Impact:      check.Security,
			Cause:       cause.SPSignatureNotVerified,
			Source:      "SAML Core 2.3.3",
			Requirement: "An assertion whose NameID was changed after signing gives no session.",
			Hint:        checkDigest,
			Fault:       "sp.ignores-digest",
			Covers:      []string{"SDP-SP01"},
			Run:         refuses("an assertion whose NameID was changed after signing", tampering(otherName)).on(assertionOnly, bothSigned).run,
		},
		{
			ID:          "sp.forgery.altered-response",
			Level:       check.Must,
			Impact:      check.Security,
			Cause:       cause.SPSignatureNotVerified,
			Source:      "SAML Core 3.2.2",
			Requirement: "A Response whose status was changed to Success after signing gives no session.",
			Hint:        checkDigest,
			Fault:       "sp.ignores-digest",
			Run:         refuses("a Response whose status was changed to Success after signing", alteredStatus).on(responseOnly, bothSigned).run,
		},
		{
			ID:          "sp.forgery.bad-response-good-assertion",
			Level:       check.Must,
			Impact:      check.Formal,
			Cause:       cause.SPOneSignatureOfTwo,
			Source:      "SAML Profiles 4.1.4.3",
			Requirement: "A Response with a broken signature around an assertion with a sound one gives no session.",
			Hint:        verifyBoth,
			Fault:       "sp.skips-response-signature",
			Run:         refuses("a Response with a broken signature around an assertion with a sound one", broken("Response")).on(bothSigned).run,
		},
		{
			ID:          "sp.forgery.good-response-bad-assertion",
			Level:       check.Must,
			Impact:      check.Formal,
			Cause:       cause.SPOneSignatureOfTwo,
			Source:      "SAML Profiles 4.1.4.3",
			Requirement: "An assertion with a broken signature inside a Response with a sound one gives no session.",
			Hint:        verifyBoth,
			Fault:       "sp.skips-assertion-signature",
			Run:         refuses("an assertion with a broken signature inside a Response with a sound one", broken("Assertion")).on(bothSigned).run,
		},
		{
			ID:          "sp.forgery.wrong-key",
			Level:       check.Must,
			Impact:      check.Security,
			Cause:       cause.SPSignatureNotVerified,
			Source:      "SAML Profiles 4.1.4.3",
			Requirement: "A signature by an unknown key gives no session.",
			Hint:        "Verify the SignatureValue; finding the IdP's certificate in the message proves nothing.",
			Fault:       "sp.ignores-signature-value",
			Covers:      []string{"SDP-SP01"},
			Run: refuses("a signature by an unknown key", noting("with the IdP's certificate in KeyInfo", func(d *responseBuilder) { d.key.Key = d.lab.idp.Untrusted.Key }),
				noting("with no KeyInfo", untrustedKey, withoutKeyInfo)).run,
		},
		{
			ID:          "sp.forgery.key-only-in-key-info",
			Level:       check.Must,
			Impact:      check.Security,
			Cause:       cause.SPTrustsKeyInfo,
			Source:      "SAML Profiles 4.1.4.3",
			Requirement: "A signature by an unknown key whose certificate is in KeyInfo gives no session.",
			Hint:        metadataKeys,
			Fault:       "sp.trusts-key-info",
			Run: refuses("a signature by an unknown key whose certificate is in KeyInfo", untrustedKey,
				noting("with the subject and serial number of the IdP's", func(d *responseBuilder) {
					genuine := d.key.Certificate
					untrustedKey(d)
					d.certify(&x509.Certificate{RawSubject: genuine.RawSubject, SerialNumber: genuine.SerialNumber, NotBefore: genuine.NotBefore, NotAfter: genuine.NotAfter})
				}),
				noting("after the IdP's own", untrustedKey, signatures(func(d *responseBuilder, signature *etree.Element) {
					insertBefore(signature.FindElement(".//X509Certificate"),
						xmldoc.AddText(nil, "ds:X509Certificate", base64.StdEncoding.EncodeToString(d.lab.idp.Key.Certificate.Raw)))
				}))).run,
		},
		{
			ID:          "sp.forgery.empty-signature-value",
			Level:       check.Must,
			Impact:      check.Security,
			Cause:       cause.SPSignatureNotVerified,
			Source:      "SAML Profiles 4.1.4.3",
			Requirement: "A signature whose SignatureValue is empty gives no session.",
			Hint:        "Treat anything but a positive result of verification as failure.",
			Fault:       "sp.ignores-signature-value",
			Run: refuses("a signature whose SignatureValue is empty", signatures(func(_ *responseBuilder, signature *etree.Element) {
				signature.SelectElement("SignatureValue").SetText("")
			})).run,
		},
		{
			ID:          "sp.forgery.hmac-with-public-key",
			Level:       check.Must,
			Impact:      check.Security,
			Cause:       cause.SPSignatureNotVerified,
			Source:      "SAML Profiles 4.1.4.3",
			Requirement: "An HMAC keyed with the IdP's public certificate in place of a signature gives no session.",
			Hint:        "Allow only the public-key signature methods.",
			Fault:       "sp.accepts-any-algorithm",
			Run: refuses("an HMAC keyed with the IdP's public certificate in place of a signature",
				noting("as DER", keyedWith(func(der []byte) []byte { return der })),
				noting("as PEM", keyedWith(func(der []byte) []byte { return pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: der}) }))).run,
		},
		{
			ID:          "sp.forgery.transform-excludes-content",
			Level:       check.Must,
			Impact:      check.Formal,
			Cause:       cause.SPTakesWeakSignatures,
			Source:      "SAML Core 5.4.4",
			Requirement: "A signature whose XPath transform leaves the NameID out gives no session.",
			Hint:        "Allow only the enveloped-signature and exclusive canonicalisation transforms.",
			Fault:       "sp.accepts-any-transform",
			Run:         refuses("a signature whose XPath transform leaves the NameID out", excludingNameID).on(all(assertionOnly, plain), all(responseOnly, plain), assertionOnly).run,
		},
		{
			ID:          "sp.forgery.processing-instruction",
			Level:       check.Must,
			Impact:      check.Security,
			Cause:       cause.SPSignatureNotVerified,
			Source:      "SAML Core 2.3.3",
			Requirement: "A NameID part of which was put in a processing instruction after signing gives no session.",
			Hint:        "Canonical XML keeps processing instructions: use a canonicaliser that does.",
			Fault:       "sp.ignores-digest",
			Run: refuses("a NameID part of which was put in a processing instruction after signing", tampering(func(nameID *etree.Element) func() {
				name := nameID.Text()
				nameID.SetText("not-" + name)
				return func() {
					nameID.SetText("")
					nameID.CreateProcInst("hidden", "not-")
					nameID.CreateText(name)
				}
			})).on(inTheClear...).run,
		},
		{
			ID:          "sp.forgery.digest-in-comment",
			Level:       check.Must,
			Impact:      check.Security,
			Cause:       cause.SPSignatureNotVerified,
			Source:      "SAML Core 2.3.3",
			Requirement: "An altered message whose DigestValue has the new digest in a comment gives no session.",
			Hint:        "Read DigestValue from the canonical SignedInfo that was verified.",
			Fault:       "sp.ignores-digest",
			Run:         refuses("an altered message whose DigestValue has the new digest in a comment", digestInComment).on(oneSignature...).run,
		},
		{
			ID:          "sp.forgery.empty-canonical-form",
			Level:       check.Must,
			Impact:      check.Security,
			Cause:       cause.SPSignatureNotVerified,
			Source:      "SAML Profiles 4.1.4.3",
			Requirement: "A signature over the empty string, on a message that some libraries fail to canonicalise, gives no session (void canonicalisation).",
			Hint:        "Treat a failure to canonicalise, as on a relative namespace URI, as an error and not as empty output.",
			Fault:       "sp.verifies-empty-canonical-form",
			Run:         refuses("a signature over the empty string, beside a relative namespace URI", overEmptyString).on(inTheClear...).run,
		},
	}
}

func untrustedKey(b *responseBuilder) { signedBy(b.lab.idp.Untrusted)(b) }

func otherName(nameID *etree.Element) (undo func()) {
	name := nameID.Text()
	nameID.SetText("not-" + name)
	return func() { nameID.SetText(name) }
}

// tampering has the IdP sign for someone else, and then puts the user's name in.
func tampering(edit func(nameID *etree.Element) (after func())) change {
	return func(d *responseBuilder) {
		if after := edit(d.at(atNameID)); d.signAssertion {
			d.afterAssertion = after
		} else {
			d.afterResponse = after
		}
	}
}

func alteredStatus(b *responseBuilder) {
	code := b.at(atStatusCode)
	code.CreateAttr("Value", string(saml.Responder))
	b.afterResponse = func() { code.CreateAttr("Value", string(saml.Success)) }
}

// broken flips a bit in the SignatureValue of the element with that name.
func broken(tag string) change {
	return signatures(func(d *responseBuilder, signature *etree.Element) {
		if signature.Parent().Tag == tag {
			d.revalue(signature, func(signed []byte) ([]byte, error) {
				value, err := d.signBytes(signed)
				if err == nil {
					value[len(value)-1] ^= 1
				}
				return value, err
			})
		}
	})
}

func (b *responseBuilder) signBytes(signed []byte) ([]byte, error) {
	return b.key.SignBytes(b.lab.idp.Env.Rand, signed)
}

// revalue computes a SignatureValue anew, from SignedInfo as it now stands.
func (b *responseBuilder) revalue(signature *etree.Element, compute func(signed []byte) ([]byte, error)) {
	signed, err := xmlsec.SignedBytes(signature.SelectElement("SignedInfo"))
	b.t.Need(err)
	value, err := compute(signed)
	b.t.Need(err)
	signature.SelectElement("SignatureValue").SetText(base64.StdEncoding.EncodeToString(value))
}

func keyedWith(secret func(der []byte) []byte) change {
	return signatures(func(d *responseBuilder, signature *etree.Element) {
		signature.FindElement(".//SignatureMethod").CreateAttr("Algorithm", "http://www.w3.org/2001/04/xmldsig-more#hmac-sha256")
		d.revalue(signature, func(signed []byte) ([]byte, error) {
			mac := hmac.New(sha256.New, secret(d.key.Certificate.Raw))
			mac.Write(signed)
			return mac.Sum(nil), nil
		})
	})
}

// excludingNameID makes a signature that verifies by the rules of XML Signature, whatever the NameID is.
func excludingNameID(b *responseBuilder) {
	subject := b.at(atNameID).Parent()
	nameID := detach(b.at(atNameID))
	signatures(func(d *responseBuilder, signature *etree.Element) {
		subject.InsertChildAt(0, nameID)
		filter := xmldoc.Add(nil, "ds:Transform", "Algorithm", "http://www.w3.org/TR/1999/REC-xpath-19991116")
		xmldoc.AddText(filter, "ds:XPath", "not(ancestor-or-self::*[local-name()='NameID'])")
		insertAfter(signature.FindElement(".//Transform"), filter)
		d.revalue(signature, d.signBytes)
	})(b)
}

// digestInComment signs the element with another IssueInstant, and hides the digest that the real one has.
func digestInComment(b *responseBuilder) {
	signatures(func(d *responseBuilder, signature *etree.Element) {
		el, forged := signature.Parent(), signature.FindElement(".//DigestValue").Text()
		issued := xmldoc.Attr(el, "IssueInstant")
		detach(signature)
		el.CreateAttr("IssueInstant", "2001-01-01T00:00:00Z")
		d.t.Need(xmlsec.Sign(el, d.key, d.lab.idp.Env.Rand))
		el.CreateAttr("IssueInstant", issued)
		el.FindElement("Signature//DigestValue").InsertChildAt(0, etree.NewComment(forged))
	})(b)
}
