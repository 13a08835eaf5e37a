package spsuite

import (
	"crypto"
	"crypto/x509"
	"slices"
	"time"

	"github.com/beevik/etree"

	"github.com/fedrig/fedrig/internal/saml/metadata"
	"github.com/fedrig/fedrig/internal/xml/xmldoc"
	"github.com/fedrig/fedrig/internal/xml/xmlsec"
	"github.com/fedrig/fedrig/suites/internal/cause"
	"github.com/fedrig/fedrig/suites/internal/check"
)

const (
	tryEveryKey = "Try every signing key in the IdP's metadata."
	useALibrary = "Leave canonicalisation to an XML Signature library that follows the signature's own parameters."
)

func signatureChecks() []Check {
	return []Check{
		{
			ID:          "sp.signature.on-response-only",
			Level:       check.Should,
			Impact:      check.Interop,
			Cause:       cause.SPRefusesValidSignatures,
			Source:      "SAML Core 5.3; Profiles 4.1.4.5, Errata E26",
			Requirement: "A signed Response around an unsigned assertion gives a session.",
			Hint:        `Let an assertion inherit the Response's signature, or publish WantAssertionsSigned="true".`,
			Fault:       "sp.needs-signed-assertion",
			Covers:      []string{"SDP-SP08", "IIP-SSO04"},
			Run: accepts("a signed Response around an unsigned assertion", func(d *responseBuilder) {
				responseOnly(d)
				if d.wantsAssertionsSigned() {
					d.t.Skip("the SP's metadata has WantAssertionsSigned")
				}
			}).run,
		},
		{
			ID:          "sp.signature.on-both",
			Level:       check.Must,
			Impact:      check.Interop,
			Cause:       cause.SPRefusesValidSignatures,
			Source:      "IIP-SSO04",
			Requirement: "A signed Response around a signed assertion gives a session.",
			Hint:        "Verify each signature over its own element.",
			Fault:       "sp.refuses-two-signatures",
			Profiles:    []check.Profile{check.IIP},
			Covers:      []string{"IIP-SSO04"},
			Run:         accepts("a signed Response around a signed assertion", bothSigned).run,
		},
		{
			ID:          "sp.signature.without-key-info",
			Level:       check.Should,
			Impact:      check.Interop,
			Cause:       cause.SPRefusesValidSignatures,
			Source:      "SAML Core 5.4.5",
			Requirement: "A signature with no KeyInfo gives a session.",
			Hint:        "Take the key from metadata; KeyInfo is optional.",
			Fault:       "sp.needs-key-info",
			Run:         accepts("a signature with no KeyInfo", withoutKeyInfo).run,
		},
		{
			ID:          "sp.signature.key-info-without-certificate",
			Level:       check.Should,
			Impact:      check.Interop,
			Cause:       cause.SPRefusesValidSignatures,
			Source:      "SAML Core 5.4.5",
			Requirement: "A signature whose KeyInfo has only a KeyName gives a session.",
			Hint:        "Take the key from metadata, whatever KeyInfo holds.",
			Fault:       "sp.refuses-key-name",
			Run: accepts("a signature whose KeyInfo has only a KeyName", all(withoutKeyInfo, signatures(func(d *responseBuilder, signature *etree.Element) {
				xmldoc.AddText(xmldoc.Add(signature, "ds:KeyInfo"), "ds:KeyName", d.key.Certificate.Subject.CommonName)
			}))).run,
		},
		{
			ID:          "sp.signature.wrapped-base64",
			Level:       check.Should,
			Impact:      check.Interop,
			Cause:       cause.SPRefusesValidSignatures,
			Source:      wellFormed,
			Requirement: "A signature whose value and certificate have line breaks gives a session.",
			Hint:        "Ignore whitespace in SignatureValue and X509Certificate.",
			Fault:       "sp.refuses-wrapped-signature",
			Run: accepts("a signature whose value and certificate have line breaks", signatures(func(_ *responseBuilder, signature *etree.Element) {
				for _, el := range []*etree.Element{signature.SelectElement("SignatureValue"), signature.FindElement(".//X509Certificate")} {
					el.SetText("\n" + wrapped(el.Text(), "\n") + "\n")
				}
			})).run,
		},
		{
			ID:          "sp.signature.prefix-list",
			Level:       check.Should,
			Impact:      check.Interop,
			Cause:       cause.SPRefusesValidSignatures,
			Source:      "SAML Core 5.4.3",
			Requirement: "A signature with an InclusiveNamespaces PrefixList gives a session.",
			Hint:        useALibrary,
			Fault:       "sp.refuses-prefix-list",
			Run:         accepts("a signature with an InclusiveNamespaces PrefixList", withPrefixList).run,
		},
		{
			ID:          "sp.signature.with-comments",
			Level:       check.Should,
			Impact:      check.Interop,
			Cause:       cause.SPRefusesValidSignatures,
			Source:      "SAML Core 5.4.3, 5.4.4",
			Requirement: "A signature by exclusive canonicalisation WithComments gives a session.",
			Hint:        useALibrary,
			Fault:       "sp.refuses-with-comments",
			Run:         accepts("a signature by exclusive canonicalisation WithComments", func(d *responseBuilder) { d.key.Style.WithComments = true }).run,
		},
		{
			ID:          "sp.signature.rsa-sha256",
			Level:       check.Must,
			Impact:      check.Interop,
			Cause:       cause.SPRefusesValidSignatures,
			Source:      "SDP-ALG01, IIP-ALG01, IIP-ALG02",
			Requirement: "A signature by RSA with SHA-256 gives a session.",
			Hint:        "Support rsa-sha256 and sha256.",
			Fault:       "sp.refuses-sha256",
			Profiles:    []check.Profile{check.SAML2Int, check.IIP},
			Covers:      []string{"SDP-ALG01", "IIP-ALG01", "IIP-ALG02"},
			Run:         accepts("a signature by RSA with SHA-256", hashedBy(crypto.SHA256)).run,
		},
		{
			ID:          "sp.signature.advertised-algorithms",
			Level:       check.Should,
			Impact:      check.Interop,
			Cause:       cause.SPRefusesValidSignatures,
			Source:      asPublished,
			Requirement: "Each RSA or ECDSA signing method of the SHA-2 family that the SP's metadata lists gives a session.",
			Hint:        "Publish only the algorithms that work.",
			Fault:       "sp.refuses-ecdsa",
			Run:         advertisedMethods,
		},
		{
			ID:          "sp.signature.ecdsa",
			Level:       check.Should,
			Impact:      check.Interop,
			Cause:       cause.SPRefusesValidSignatures,
			Source:      "IIP-ALG03",
			Requirement: "A signature by ECDSA with SHA-256 gives a session.",
			Hint:        "Support ecdsa-sha256, whose value is r and then s, not DER.",
			Fault:       "sp.refuses-ecdsa",
			Profiles:    []check.Profile{check.IIP},
			Covers:      []string{"IIP-ALG03"},
			Run:         accepts("a signature by ECDSA with SHA-256", elliptic).run,
		},
		{
			ID:          "sp.signature.sha1",
			Level:       check.Should,
			Impact:      check.Formal,
			Cause:       cause.SPTakesWeakSignatures,
			Source:      "saml2int SDP-ALG01, as advice",
			Requirement: "A signature by RSA with SHA-1 gives no session.",
			Hint:        "Allow only signature and digest methods of the SHA-2 family, once your IdPs use them.",
			Fault:       "sp.accepts-sha1",
			Run:         refuses("a signature by RSA with SHA-1", func(d *responseBuilder) { d.key.Style.Hash, d.key.Style.Digest = crypto.SHA1, crypto.SHA1 }).run,
		},

		{
			ID:          "sp.keys.second-key",
			Level:       check.Must,
			Impact:      check.Interop,
			Cause:       cause.SPKeyRollover,
			Source:      "SDP-SP37, IIP-MD07",
			Requirement: "A signature by the second key in the IdP's metadata gives a session.",
			Hint:        tryEveryKey,
			Fault:       "sp.uses-first-key-only",
			Profiles:    []check.Profile{check.SAML2Int, check.IIP},
			Covers:      []string{"SDP-SP37", "IIP-MD07"},
			Run:         accepts("a signature by the second key in the IdP's metadata", second).run,
		},
		{
			ID:          "sp.keys.second-key-without-key-info",
			Level:       check.Must,
			Impact:      check.Interop,
			Cause:       cause.SPKeyRollover,
			Source:      "SDP-SP37, IIP-MD07",
			Requirement: "A signature by the second key in the IdP's metadata, with no KeyInfo to point at it, gives a session.",
			Hint:        tryEveryKey,
			Fault:       "sp.needs-key-info",
			Profiles:    []check.Profile{check.SAML2Int, check.IIP},
			Covers:      []string{"SDP-SP37", "IIP-MD07"},
			Run:         accepts("a signature by the second key in the IdP's metadata, with no KeyInfo to point at it", withoutKeyInfo).on(second).run,
		},
		{
			ID:          "sp.keys.certificate-is-only-a-wrapper",
			Level:       check.Must,
			Impact:      check.Interop,
			Cause:       cause.SPKeyRollover,
			Source:      "IIP-MD06, IIP-MD12",
			Requirement: "A signature by a key in the IdP's metadata, with an expired certificate for that key in KeyInfo, gives a session.",
			Hint:        "Trust the public key in metadata, whatever certificate the message puts around it.",
			Fault:       "sp.checks-certificate-dates",
			Profiles:    []check.Profile{check.IIP},
			Covers:      []string{"IIP-MD06", "IIP-MD12"},
			Run: accepts("a signature by a key in the IdP's metadata, with an expired certificate for that key in KeyInfo", func(d *responseBuilder) {
				template := *d.key.Certificate
				template.NotBefore, template.NotAfter = time.Unix(1e9, 0), time.Unix(1.1e9, 0)
				d.certify(&template)
			}).run,
		},
	}
}

func withoutKeyInfo(b *responseBuilder) { b.key.Style.NoKeyInfo = true }
func second(b *responseBuilder)         { signedBy(b.lab.idp.Second)(b) }
func elliptic(b *responseBuilder)       { all(signedBy(b.lab.idp.Elliptic), hashedBy(crypto.SHA256))(b) }

// withPrefixList puts the list where IdPs do: on the transform, and not on SignedInfo's own canonicalisation.
func withPrefixList(b *responseBuilder) {
	b.key.Style.PrefixList = "xs"
	b.assertion.CreateAttr("xmlns:xs", nsSchema)
	b.onSignature = func(signature *etree.Element) {
		detach(signature.FindElement("SignedInfo/CanonicalizationMethod/InclusiveNamespaces"))
		b.revalue(signature, b.signBytes)
	}
}

func hashedBy(hash crypto.Hash) change {
	return func(d *responseBuilder) { d.key.Style.Hash, d.key.Style.Digest = hash, crypto.SHA256 }
}

// signatures edits each signature as soon as it is made.
func signatures(edit func(*responseBuilder, *etree.Element)) change {
	return func(d *responseBuilder) { d.onSignature = func(signature *etree.Element) { edit(d, signature) } }
}

// certify gives the signing key a new self-signed certificate.
func (b *responseBuilder) certify(template *x509.Certificate) {
	template.PublicKey = nil
	der, err := x509.CreateCertificate(b.lab.idp.Env.Rand, template, template, b.key.Key.Public(), b.key.Key)
	b.t.Need(err)
	b.key.Certificate, err = x509.ParseCertificate(der)
	b.t.Need(err)
}

func (b *responseBuilder) wantsAssertionsSigned() bool {
	if b.lab.metadataSource == "" {
		return true // with no metadata, an SP may well insist
	}
	document, err := b.lab.tested.Read(b.t.Context(), b.lab.metadataSource)
	b.t.Need(err)
	root, err := xmldoc.Parse(document)
	if err != nil {
		b.t.Unknown("the metadata cannot be read again, to see whether it has WantAssertionsSigned: %v", err)
	}
	for _, entity := range append(root.FindElements(".//EntityDescriptor"), root) {
		if xmldoc.Attr(entity, "entityID") == b.lab.sp.EntityID {
			return xmldoc.Flag(xmldoc.Child(entity, metadata.NS, "SPSSODescriptor"), "WantAssertionsSigned")
		}
	}
	return false
}

func advertisedMethods(t *check.T, lab *Lab) {
	var changes []change
	for _, key := range []xmlsec.KeyPair{lab.idp.Key, lab.idp.Elliptic} {
		for _, key.Style.Hash = range []crypto.Hash{crypto.SHA256, crypto.SHA384, crypto.SHA512} {
			if slices.Contains(lab.sp.Algorithms, key.SignatureMethod()) && (key.Certificate == lab.idp.Key.Certificate || !lab.knowsOnlyValues()) {
				changes = append(changes, noting(key.SignatureMethod(), signedBy(key), hashedBy(key.Style.Hash)))
			}
		}
	}
	if len(changes) == 0 {
		t.Skip("the SP's metadata lists no such signing method")
	}
	accepts("a signature by a method that the SP lists", changes...).run(t, lab)
}

// ifSignaturesVerified keeps checks from passing at an SP that takes any signature, where taking theirs shows nothing.
func ifSignaturesVerified(checks []Check) []Check {
	for i, c := range checks {
		checks[i].Run = func(t *check.T, lab *Lab) {
			c.Run(t, lab)
			if !t.HasFindings() && lab.takesForgedSignature(t) {
				t.Unknown("the SP also takes a signature by an unknown key, so whether it can verify this one cannot be seen")
			}
		}
	}
	return checks
}

func (l *Lab) takesForgedSignature(t *check.T) bool {
	if l.takesForgeries != nil {
		return *l.takesForgeries
	}
	takes := l.newVisitor(t).logIn(func(d *responseBuilder) { d.key.Key = l.idp.Untrusted.Key })
	if !t.Troubled() {
		l.takesForgeries = &takes
	}
	return takes
}
