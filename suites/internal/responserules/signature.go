package responserules

import (
	"errors"
	"slices"
	"strings"

	"github.com/beevik/etree"

	"github.com/fedrig/fedrig/internal/xml/xmlsec"
	"github.com/fedrig/fedrig/suites/internal/cause"
	"github.com/fedrig/fedrig/suites/internal/check"
	"github.com/fedrig/fedrig/suites/internal/document"
)

func signatureChecks() []Check {
	return []Check{
		{
			ID:          "response.signature.valid",
			Alias:       "idp.signature.valid",
			Level:       check.Must,
			Impact:      check.Interop,
			Cause:       cause.SignatureInvalid,
			Source:      "SAML Core 5.4, Profiles 4.1.4.5",
			Requirement: "Every signature verifies with one of the IdP's keys.",
			Hint:        "Sign last, with a key that the metadata lists, and change nothing afterwards, not even whitespace.",
			Fault:       "idp.alters-signed-response",
			Run:         signaturesVerify,
		},
		{
			ID:          "response.signature.covers-assertions",
			Alias:       "idp.signature.covers-assertions",
			Level:       check.Must,
			Impact:      check.Security,
			Cause:       cause.AssertionUnsigned,
			Source:      "SAML Profiles 4.1.4.5, Errata E26",
			Requirement: "Each assertion is signed, by itself or as part of the Response.",
			Hint:        "Sign the Response, the assertion, or both.",
			Fault:       "idp.signs-no-response-part",
			Covers:      []string{"IIP-SSO04"},
			Run:         assertionsCovered,
		},
		{
			ID:          "response.signature.on-response",
			Alias:       "idp.signature.on-response",
			Level:       check.Must,
			Impact:      check.Formal,
			Cause:       cause.ResponseProfile,
			Source:      "saml2int SDP-IDP09",
			Requirement: "A successful Response is itself signed.",
			Hint:        "Sign the Response, whether or not the assertion is signed too.",
			Fault:       "idp.signs-assertion-only",
			Profiles:    []check.Profile{check.SAML2Int},
			Covers:      []string{"SDP-IDP09"},
			Run: func(t *check.T, c *Capture) {
				c.needSuccess(t)
				t.Require(c.signs(c.response), "the Response has no Signature of its own: expected one")
			},
		},
		{
			ID:          "response.signature.reference",
			Alias:       "idp.signature.reference",
			Level:       check.Must,
			Impact:      check.Interop,
			Cause:       cause.SignatureForm,
			Source:      "SAML Core 5.4.2",
			Requirement: "A signature has one reference, to the ID of the element that holds it.",
			Hint:        `Write URI="#" and the ID, not URI="".`,
			Fault:       "idp.signs-whole-document",
			Run:         eachSignature(document.Signature.WrongReferences),
		},
		{
			ID:          "response.signature.enveloped",
			Alias:       "idp.signature.enveloped",
			Level:       check.Must,
			Impact:      check.Interop,
			Cause:       cause.SignatureForm,
			Source:      "SAML Core 5.4.1",
			Requirement: "A signature is an enveloped one.",
			Hint:        "Make enveloped-signature the first transform.",
			Fault:       "idp.omits-enveloped-transform",
			Run:         eachSignature(document.Signature.NotEnveloped),
		},
		{
			ID:          "response.signature.canonicalization",
			Alias:       "idp.signature.canonicalization",
			Level:       check.Should,
			Impact:      check.Interop,
			Cause:       cause.SignatureForm,
			Source:      "SAML Core 5.4.3",
			Requirement: "A signature uses exclusive canonicalisation, for SignedInfo and as a transform.",
			Hint:        "Choose exclusive canonicalisation: the inclusive one breaks when the element is moved.",
			Fault:       "idp.signs-inclusively",
			Run:         eachSignature(document.Signature.NotExclusive),
		},
		{
			ID:          "response.signature.transforms",
			Alias:       "idp.signature.transforms",
			Level:       check.Should,
			Impact:      check.Interop,
			Cause:       cause.SignatureForm,
			Source:      "SAML Core 5.4.4",
			Requirement: "A signature has no transforms but enveloped-signature and canonicalisation.",
			Hint:        "Drop XPath and XSLT transforms: verifiers may refuse them.",
			Fault:       "idp.adds-xpath-transform",
			Run:         eachSignature(document.Signature.ForeignTransforms),
		},
		{
			ID:          "response.signature.no-object",
			Alias:       "idp.signature.no-object",
			Level:       check.Should,
			Impact:      check.Formal,
			Cause:       cause.SignatureForm,
			Source:      "SAML Errata E91",
			Requirement: "A signature holds no ds:Object.",
			Hint:        "Leave it out: verifiers are advised to refuse it, as a hiding place for signature wrapping.",
			Fault:       "idp.adds-signature-object",
			Run:         eachSignature(document.Signature.Objects),
		},
		{
			ID:          "response.signature.strength",
			Alias:       "idp.signature.strength",
			Level:       check.Should,
			Impact:      check.Security,
			Cause:       cause.WeakSignature,
			Source:      "saml2int SDP-ALG01, as advice",
			Requirement: "Neither a signature nor its digest rests on SHA-1 or MD5.",
			Hint:        "Choose SHA-256 for both the signature method and the digest method.",
			Fault:       "idp.signs-with-sha1",
			Run:         eachSignature(document.Signature.WeakAlgorithms),
		},
		{
			ID:          "response.signature.algorithms",
			Alias:       "idp.signature.algorithms",
			Level:       check.Must,
			Impact:      check.Formal,
			Cause:       cause.WeakSignature,
			Source:      "saml2int SDP-ALG01",
			Requirement: "Signatures use SHA-256, with RSA or ECDSA.",
			Hint:        "Choose rsa-sha256 or ecdsa-sha256, and the digest sha256.",
			Fault:       "idp.signs-with-sha1",
			Profiles:    []check.Profile{check.SAML2Int},
			Covers:      []string{"SDP-ALG01"},
			Run:         eachSignature(document.Signature.OutsideSAML2Int),
		},
	}
}

func (c *Capture) signs(el *etree.Element) bool {
	return slices.ContainsFunc(c.signatures, func(s verified) bool { return s.Parent() == el })
}

const unsignedArtifact = "nothing is signed, which the artifact binding allows over an authenticated channel"

func signaturesVerify(t *check.T, c *Capture) {
	switch {
	case len(c.signatures) > 0:
	case c.resolved:
		t.Unknown(unsignedArtifact)
	case len(c.assertions) == 0:
		c.absent(t, "nothing is signed, and a Response with no assertion need not be")
	default:
		t.Abandon("neither the Response nor an assertion is signed: expected a signature")
	}
	if len(c.Trusted) == 0 {
		t.Unknown("no signing key of the IdP is known")
	}
	var undecided error
	for _, s := range c.signatures {
		if errors.Is(s.err, xmlsec.ErrUnsupported) {
			undecided = s.err
		} else {
			t.Require(s.err == nil, "the signature of the %s is not valid: %v", s.Parent().Tag, s.err)
		}
	}
	if !c.signedWhole() { // or a forged assertion beside a signed one would pass
		for _, assertion := range c.assertions {
			t.Require(c.signs(assertion), "the assertion %q is not signed: expected a signature over it", document.Attr(assertion, "ID"))
		}
	}
	if undecided != nil {
		t.Unknown("a signature cannot be verified: %v", undecided)
	}
	if !c.signedWhole() {
		c.needDecrypted(t, "EncryptedAssertion")
	}
}

// signedWhole reports whether every assertion inherits a signature (SAML Core 5.3).
func (c *Capture) signedWhole() bool { return c.signs(c.response) || c.signs(c.response.Parent()) }

func assertionsCovered(t *check.T, c *Capture) {
	if len(c.assertions)+c.encrypted == 0 {
		t.Skip("the Response holds no assertion")
	}
	if c.signedWhole() {
		t.Held()
		return
	}
	if c.resolved && len(c.signatures) == 0 {
		t.Skip(unsignedArtifact)
	}
	for _, assertion := range c.assertions {
		t.Require(c.signs(assertion), "neither the assertion %q nor the Response is signed: expected a signature on one of them", document.Attr(assertion, "ID"))
	}
	c.needDecrypted(t, "EncryptedAssertion")
}

func eachSignature(findings func(document.Signature) []string) run {
	return throughout(func(t *check.T, c *Capture) {
		if len(c.signatures) == 0 {
			c.absent(t, "nothing is signed")
		}
		for _, s := range c.signatures {
			found := findings(s.Signature)
			t.Require(len(found) == 0, "the signature of the %s %s", s.Parent().Tag, strings.Join(found, "; it "))
		}
	})
}
