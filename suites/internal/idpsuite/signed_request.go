package idpsuite

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/fedrig/fedrig/internal/agent/probe"
	"github.com/fedrig/fedrig/internal/saml/metadata"
	"github.com/fedrig/fedrig/internal/xml/xmldoc"
	"github.com/fedrig/fedrig/internal/xml/xmlsec"
	"github.com/fedrig/fedrig/suites/internal/cause"
	"github.com/fedrig/fedrig/suites/internal/check"
)

const (
	querySignature       = "SAML Bindings 3.4.4.1"
	signedRequestsClause = "SAML Metadata 2.4.4 (erratum E7)"
	keysHint             = "Verify with the keys in the SP's metadata, never with one from the message."
)

var percentEscape = regexp.MustCompile(`%[0-9A-F]{2}`)

func signedRequestChecks() []Check {
	redirect, post := by(metadata.Redirect), by(metadata.POST)
	return []Check{
		{
			ID:          "idp.signed-request.in-query",
			Level:       check.Must,
			Impact:      check.Interop,
			Cause:       cause.IdPRefusesValidSignatures,
			Source:      querySignature,
			Requirement: "A request that is signed in its query is taken.",
			Hint:        "Verify SAMLRequest, RelayState if there is one, and SigAlg, joined by &.",
			Fault:       "idp.refuses-signed-query",
			Run: asNewUser(func(u user) {
				u.accepts("signed in the query", signed, redirect)
				u.accepts("signed in the query, with no RelayState", signed, redirect, relayState(""))
			}),
		},
		{
			ID:          "idp.signed-request.in-xml",
			Level:       check.Must,
			Impact:      check.Interop,
			Cause:       cause.IdPRefusesValidSignatures,
			Source:      anyRequest,
			Requirement: "A request with an enveloped signature is taken by HTTP-POST.",
			Hint:        "Verify with exclusive canonicalisation and RSA-SHA256.",
			Fault:       "idp.refuses-signed-xml",
			Covers:      []string{"IIP-ALG01", "IIP-ALG02"},
			Run: asNewUser(func(u user) {
				u.accepts("signed in the XML", signed, post)
			}),
		},
		{
			ID:          "idp.signed-request.not-required",
			Level:       check.Must,
			Impact:      check.Interop,
			Cause:       cause.IdPRefusesValidSignatures,
			Source:      "saml2int SDP-IDP04",
			Requirement: "An SP that does not promise signatures need not sign.",
			Hint:        "Demand a signature only where the SP's metadata has AuthnRequestsSigned.",
			Fault:       "idp.refuses-unsigned-request",
			Profiles:    []check.Profile{check.SAML2Int},
			Covers:      []string{"SDP-IDP04"},
			Run: asNewUser(func(u user) {
				u.expectGranted("an unsigned request", u.ask(unsigned))
			}),
		},
		{
			ID:          "idp.signed-request.any-escaping",
			Level:       check.Must,
			Impact:      check.Interop,
			Cause:       cause.IdPRefusesValidSignatures,
			Source:      querySignature,
			Requirement: "A query's signature is verified over the bytes as they came.",
			Hint:        "Take the values from the raw query. Never decode and encode them again.",
			Fault:       "idp.refuses-lower-case-escapes",
			Run: asNewUser(func(u user) {
				u.acceptsSignature("whose signed query has lower-case escapes and %20", func(p *outgoingMessage) {
					p.relayState = "two words"
					p.escape = func(text string) string {
						return percentEscape.ReplaceAllStringFunc(strings.ReplaceAll(text, "+", "%20"), strings.ToLower)
					}
				}, metadata.Redirect)
			}),
		},
		{
			ID:          "idp.signed-request.any-order",
			Level:       check.Must,
			Impact:      check.Interop,
			Cause:       cause.IdPRefusesValidSignatures,
			Source:      querySignature,
			Requirement: "The parameters of a signed query may come in any order.",
			Hint:        "Put them in the order of signing before you verify.",
			Fault:       "idp.refuses-reordered-query",
			Run: asNewUser(func(u user) {
				u.acceptsSignature("whose signed query is in reverse order", func(p *outgoingMessage) {
					p.query = func(pairs []string) []string {
						slices.Reverse(pairs)
						return pairs
					}
				}, metadata.Redirect)
			}),
		},
		{
			ID:          "idp.signed-request.prefix-list",
			Level:       check.Should,
			Impact:      check.Interop,
			Cause:       cause.IdPRefusesValidSignatures,
			Source:      "SAML Core 5.4.3",
			Requirement: "A signature may have an InclusiveNamespaces PrefixList.",
			Hint:        "Pass the list on to the canonicaliser.",
			Fault:       "idp.refuses-prefix-list",
			Run: asNewUser(func(u user) {
				declared := set("xmlns:xs", "http://www.w3.org/2001/XMLSchema")
				u.acceptsSignature("whose signature has a PrefixList", all(declared, styled(xmlsec.Style{PrefixList: "saml xs"})), metadata.POST)
			}),
		},
		{
			ID:          "idp.signed-request.no-key-info",
			Level:       check.Should,
			Impact:      check.Interop,
			Cause:       cause.IdPRefusesValidSignatures,
			Source:      "SAML Core 5.4.5",
			Requirement: "A signature needs no KeyInfo.",
			Hint:        keysHint,
			Fault:       "idp.refuses-no-key-info",
			Run: asNewUser(func(u user) {
				u.acceptsSignature("whose signature has no KeyInfo", styled(xmlsec.Style{NoKeyInfo: true}), metadata.POST)
			}),
		},
		{
			ID:          "idp.signed-request.key-rollover",
			Level:       check.Must,
			Impact:      check.Interop,
			Cause:       cause.IdPRefusesValidSignatures,
			Source:      "saml2int SDP-IDP32; IIP-MD07",
			Requirement: "Any of the signing keys in an SP's metadata serves.",
			Hint:        "Try each key until one verifies.",
			Fault:       "idp.tries-first-key",
			Profiles:    []check.Profile{check.SAML2Int, check.IIP},
			Covers:      []string{"SDP-IDP32", "IIP-MD07"},
			Run: asNewUser(func(u user) {
				u.acceptsSignature("signed with the SP's second key", func(p *outgoingMessage) { p.signer = &p.from.Second }, u.bindings()...)
			}),
		},
		{
			ID:          "idp.signed-request.ecdsa",
			Level:       check.Should,
			Impact:      check.Interop,
			Cause:       cause.IdPRefusesValidSignatures,
			Source:      "IIP-ALG03",
			Requirement: "A request may be signed with ECDSA-SHA256.",
			Hint:        "The signature is r and then s, not DER.",
			Fault:       "idp.refuses-ecdsa-request",
			Profiles:    []check.Profile{check.IIP},
			Covers:      []string{"IIP-ALG03"},
			Run: asNewUser(func(u user) {
				u.at(3).acceptsSignature("signed with ECDSA", func(p *outgoingMessage) { p.signer = &p.from.Elliptic }, u.bindings()...)
			}),
		},
		{
			ID:          "idp.signed-request.altered-xml",
			Level:       check.Must,
			Impact:      check.Formal,
			Cause:       cause.IdPRequestSignatureIgnored,
			Source:      anyRequest,
			Requirement: "A request that was changed after it was signed is not relied on.",
			Hint:        "Verify any signature that is there, even if none is required.",
			Fault:       "idp.ignores-request-signature",
			Covers:      []string{"SDP-IDP05"},
			Run: asNewUser(func(u user) {
				u.refuses("that was changed after it was signed", func(p *outgoingMessage) { p.tamper = toOtherACS }, post, signed)
			}),
		},
		{
			ID:          "idp.signed-request.altered-query",
			Level:       check.Must,
			Impact:      check.Formal,
			Cause:       cause.IdPRequestSignatureIgnored,
			Source:      "saml2int SDP-IDP05",
			Requirement: "A request whose signed query was changed fails.",
			Hint:        "Verify any signature that is there, even if none is required.",
			Fault:       "idp.ignores-request-signature",
			Profiles:    []check.Profile{check.SAML2Int},
			Covers:      []string{"SDP-IDP05"},
			Run: asNewUser(func(u user) {
				u.refuses("whose RelayState was changed after signing", func(p *outgoingMessage) {
					p.query = func(pairs []string) []string { return slices.Replace(pairs, 1, 2, "RelayState=changed") }
				}, redirect, signed)
			}),
		},
		{
			ID:          "idp.signed-request.unlisted-key",
			Level:       check.Must,
			Impact:      check.Formal,
			Cause:       cause.IdPRequestSignatureIgnored,
			Source:      "saml2int SDP-IDP05",
			Requirement: "A request that is signed with a key outside the SP's metadata fails.",
			Hint:        keysHint,
			Fault:       "idp.ignores-request-signature",
			Profiles:    []check.Profile{check.SAML2Int},
			Covers:      []string{"SDP-IDP05"},
			Run: asNewUser(func(u user) {
				u.alwaysRefuses("signed with an untrusted key", forged, signed)
			}),
		},
		{
			ID:          "idp.signed-request.needs-destination",
			Level:       check.Must,
			Impact:      check.Formal,
			Cause:       cause.IdPTakesMalformed,
			Source:      "SAML Bindings 3.4.5.2, 3.5.5.2",
			Requirement: "A signed request that has no Destination is refused.",
			Hint:        "When a request is signed, its Destination must be there and must match.",
			Fault:       "idp.ignores-destination",
			Run: asNewUser(func(u user) {
				u.alwaysRefuses("that is signed and has no Destination", unset("Destination"), signed)
			}),
		},
		{
			ID:          "idp.signed-request.promised-but-missing",
			Level:       check.Must,
			Impact:      check.Security,
			Cause:       cause.IdPRequestSignatureIgnored,
			Source:      signedRequestsClause,
			Requirement: "An unsigned request in the name of an SP that promises signatures is not fulfilled.",
			Hint:        "Honour AuthnRequestsSigned in the SP's metadata.",
			Fault:       "idp.ignores-request-signature",
			Covers:      []string{"SDP-IDP04", "IIP-SSO06"},
			Run: asNewUser(func(u user) {
				u.at(2).alwaysRefuses("that is not signed", unsigned)
			}),
		},
		{
			ID:          "idp.signed-request.refusal-is-a-response",
			Level:       check.Must,
			Impact:      check.Formal,
			Cause:       cause.IdPErrorsAsPages,
			Source:      "SAML Metadata 2.4.4, Errata E7",
			Requirement: "An unsigned request in the name of an SP that promises signatures gets an error Response.",
			Hint:        "Send Requester, with RequestDenied inside it, to the default ACS of the SP.",
			Fault:       "idp.unsigned-request-gets-page",
			Run: asNewUser(func(u user) {
				a := u.at(2).ask(unsigned)
				if a.hasAssertion() {
					u.Skip("the IdP fulfils the request, so there is no refusal to check")
				}
				u.expectRefused("an unsigned request", a)
			}),
		},
		{
			ID:          "idp.signed-request.promised-but-forged",
			Level:       check.Must,
			Impact:      check.Security,
			Cause:       cause.IdPRequestSignatureIgnored,
			Source:      signedRequestsClause,
			Requirement: "A signature by an untrusted key does not do for an SP that promises signatures.",
			Hint:        keysHint,
			Fault:       "idp.ignores-request-signature",
			Run: asNewUser(func(u user) {
				u.at(2).alwaysRefuses("signed with an untrusted key", forged)
			}),
		},
		{
			ID:          "idp.signed-request.wrapped",
			Level:       check.Must,
			Impact:      check.Security,
			Cause:       cause.IdPRequestSignatureIgnored,
			Source:      "SAML Core 3.2.1, 5.4.2",
			Requirement: "A signature over a request that is nested in another does not vouch for the outer one.",
			Hint:        "Make sure that the signature refers to the very element that you read.",
			Fault:       "idp.ignores-request-signature",
			Run: asNewUser(func(u user) {
				u.at(2).refuses("that holds another, signed request", func(p *outgoingMessage) { p.tamper = wrap }, post)
			}),
		},
	}
}

// acceptsSignature is accepts for an odd signature. Taking one is evidence only where a bad one is refused.
func (u user) acceptsSignature(what string, odd change, bindings ...string) {
	verified := false
	for _, binding := range bindings {
		at := u
		if promising, obstacle := u.tryAt(2); u.sp.Number == 1 && !u.verifies(binding) && obstacle == "" {
			at = promising // some IdPs verify only where the SP's metadata promises signatures
		}
		at.accepts(fmt.Sprintf("by %s %s", short(binding), what), odd, by(binding), signed)
		verified = verified || at.verifies(binding)
	}
	if !verified && !u.HasFindings() {
		u.Unknown("the IdP also takes a request that is signed with an untrusted key, so whether it can verify this one cannot be seen")
	}
}

func (u user) verifies(binding string) bool {
	return u.whyNot("forged "+binding, by(binding), signed, forged) != ""
}

func toOtherACS(m *outgoingMessage) { m.root.CreateAttr(acsURL, m.from.URL(probe.OtherLoginPath)) }

// wrap keeps the signature in its place, and moves what it signed into the Extensions of a new request.
func wrap(m *outgoingMessage) {
	inner := m.root.Copy()
	inner.RemoveChild(inner.SelectElement("Signature"))
	extensions := xmldoc.Add(nil, "samlp:Extensions")
	xmldoc.Add(extensions, "test:Original", "xmlns:test", "urn:fedrig:test:extension").AddChild(inner)
	m.root.InsertChildAt(m.root.SelectElement("Signature").Index()+1, extensions)
	m.root.CreateAttr("ID", m.from.Env.XMLID())
	toOtherACS(m)
}
