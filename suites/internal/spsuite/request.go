package spsuite

import (
	"cmp"
	"errors"
	"net/url"
	"slices"

	"github.com/fedrig/fedrig/internal/agent/probe"
	"github.com/fedrig/fedrig/internal/lists"
	"github.com/fedrig/fedrig/internal/saml"
	"github.com/fedrig/fedrig/internal/saml/metadata"
	"github.com/fedrig/fedrig/internal/text/phrase"
	"github.com/fedrig/fedrig/internal/xml/xmldoc"
	"github.com/fedrig/fedrig/internal/xml/xmlsec"
	"github.com/fedrig/fedrig/suites/internal/bindingrules"
	"github.com/fedrig/fedrig/suites/internal/cause"
	"github.com/fedrig/fedrig/suites/internal/check"
	"github.com/fedrig/fedrig/suites/internal/document"
	"github.com/fedrig/fedrig/suites/internal/document/schema"
)

// onAuthnRequest checks one AuthnRequest.
func onAuthnRequest(inspect func(*check.T, *Lab, request)) run {
	return func(t *check.T, lab *Lab) { inspect(t, lab, lab.request(t, lab.page.URL)) }
}

func requestChecks() []Check {
	return []Check{
		{
			ID:          "sp.request.id-is-valid",
			Level:       check.Must,
			Impact:      check.Interop,
			Cause:       cause.SPRequestMalformed,
			Source:      "SAML Core 1.3.4, 3.2.1",
			Requirement: "A request's ID is an xs:ID.",
			Hint:        "Begin every ID with an underscore, and use only letters, digits, - and . after it.",
			Fault:       "sp.id-starts-with-digit",
			Run: func(t *check.T, lab *Lab) {
				for _, id := range requestIDs(t, lab) {
					if !t.Require(schema.IsNCName(id), "the ID is %q: expected an NCName", id) {
						return
					}
				}
			},
		},
		{
			ID:          "sp.request.id-is-unique",
			Level:       check.Must,
			Impact:      check.Security,
			Cause:       cause.SPPredictableRequestID,
			Source:      "SAML Core 1.3.4",
			Requirement: "No two requests have the same ID.",
			Hint:        "Draw each ID from a secure random source.",
			Fault:       "sp.constant-id",
			Run: func(t *check.T, lab *Lab) {
				ids := requestIDs(t, lab)
				t.Require(len(lists.Distinct(ids)) == len(ids), "the IDs of %d requests are %q: expected all to differ", len(ids), ids)
			},
		},
		{
			ID:          "sp.request.id-is-long-enough",
			Level:       check.Should,
			Impact:      check.Formal,
			Cause:       cause.SPPredictableRequestID,
			Source:      "SAML Core 1.3.4",
			Requirement: "A request's ID has room for 128 random bits.",
			Hint:        "Encode 128 to 160 random bits.",
			Fault:       "sp.short-id",
			Run: onAuthnRequest(func(t *check.T, _ *Lab, r request) {
				bits := document.IDBits(r.attr("ID"))
				t.Require(bits >= 128, "the ID is %q, which can hold about %.0f bits: expected at least 128", r.attr("ID"), bits)
			}),
		},
		{
			ID:          "sp.request.version",
			Level:       check.Must,
			Impact:      check.Interop,
			Cause:       cause.SPRequestMalformed,
			Source:      "SAML Core 3.2.1",
			Requirement: "A request's Version is 2.0.",
			Hint:        `Write Version="2.0".`,
			Fault:       "sp.wrong-version",
			Covers:      []string{"SDP-SP01"},
			Run:         onAuthnRequest(func(t *check.T, _ *Lab, r request) { equal(t, "the Version", r.attr("Version"), "2.0") }),
		},
		{
			ID:          "sp.request.time-is-utc",
			Level:       check.Must,
			Impact:      check.Interop,
			Cause:       cause.SPRequestMalformed,
			Source:      "SAML Core 1.3.3",
			Requirement: "A request's IssueInstant is an xs:dateTime in UTC.",
			Hint:        "Convert the time to UTC, and end it with Z.",
			Fault:       "sp.local-time",
			Run: onAuthnRequest(func(t *check.T, _ *Lab, r request) {
				issued, readable := document.Time(r.Root, "IssueInstant")
				_, offset := issued.Zone()
				t.Require(readable && offset == 0, "the IssueInstant is %q: expected a time such as 2030-01-31T12:00:00Z", r.attr("IssueInstant"))
			}),
		},
		{
			ID:          "sp.request.time-is-current",
			Level:       check.Should,
			Impact:      check.Interop,
			Cause:       cause.SPRequestMalformed,
			Source:      "SAML Core 3.2.1",
			Requirement: "A request's IssueInstant is within five minutes of now.",
			Hint:        "Keep the clock in step, and do not label local time as UTC.",
			Fault:       "sp.slow-clock",
			Run: onAuthnRequest(func(t *check.T, lab *Lab, r request) {
				issued, readable := document.Time(r.Root, "IssueInstant")
				if !readable {
					t.Unknown("the IssueInstant %q cannot be read", r.attr("IssueInstant"))
				}
				now := lab.now()
				t.Require(now.Sub(issued).Abs() <= document.Skew, "the IssueInstant is %s: expected about %s", r.attr("IssueInstant"), document.Stamp(now))
			}),
		},
		{
			ID:          "sp.request.issuer",
			Level:       check.Must,
			Impact:      check.Interop,
			Cause:       cause.SPRequestMalformed,
			Source:      "SAML Profiles 4.1.4.1",
			Requirement: "A request's Issuer is the SP's entity ID.",
			Hint:        "Send the entityID of the SP's metadata as Issuer, with no Format.",
			Fault:       "sp.wrong-issuer",
			Run:         onAuthnRequest(func(t *check.T, lab *Lab, r request) { lab.requireIssuer(t, r.Inbound) }),
		},
		{
			ID:          "sp.request.destination",
			Level:       check.Must,
			Impact:      check.Interop,
			Cause:       cause.SPRequestMalformed,
			Source:      "SAML Core 3.2.1; Bindings 3.4.5.2, 3.5.5.2",
			Requirement: "A request's Destination, which a signed one must have, is where it was sent.",
			Hint:        "Set Destination to the Location in the IdP's metadata.",
			Fault:       "sp.wrong-destination",
			Run: onAuthnRequest(func(t *check.T, lab *Lab, r request) {
				requireDestination(t, r.Inbound, lab.endpoint(probe.LoginPath))
			}),
		},
		{
			ID:          "sp.request.relay-state-length",
			Level:       check.Must,
			Impact:      check.Interop,
			Cause:       cause.SPLongRelayState,
			Source:      "SAML Bindings 3.4.3, 3.5.3",
			Requirement: "RelayState has at most 80 bytes, however long the address that was asked for.",
			Hint:        "Keep the return address on the server, and send a short key to it.",
			Fault:       "sp.long-relay-state",
			Run: func(t *check.T, lab *Lab) {
				relay := lab.request(t, lab.deepLink()).RelayState
				t.Require(len(relay) <= 80, "the RelayState has %d bytes: expected at most 80: %q", len(relay), relay)
			},
		},
		{
			ID:          "sp.request.signature-verifies",
			Level:       check.Must,
			Impact:      check.Interop,
			Cause:       cause.SPRequestSignature,
			Source:      "SAML Core 3.2.1; Bindings 3.4.4.1",
			Requirement: "A signed request verifies with a key in the SP's metadata.",
			Hint:        "Publish the signing certificate in metadata, and sign the query exactly as it is sent.",
			Fault:       "sp.publishes-other-signing-key",
			Run: onAuthnRequest(func(t *check.T, lab *Lab, r request) {
				r.needSignature(t)
				lab.requireSignature(t, r.Inbound)
			}),
		},
		{
			ID:          "sp.request.signed-as-promised",
			Level:       check.Should,
			Impact:      check.Interop,
			Cause:       cause.SPRequestSignature,
			Source:      asPublished,
			Requirement: "An SP whose metadata says AuthnRequestsSigned signs its requests.",
			Hint:        `Sign requests, or publish AuthnRequestsSigned="false".`,
			Fault:       "sp.unsigned-messages",
			Run: onAuthnRequest(func(t *check.T, lab *Lab, r request) {
				if !lab.sp.SignedRequests {
					t.Skip("the SP's metadata does not promise signed requests")
				}
				t.Require(bindingrules.Signed(r.Inbound), "the request is not signed as its binding says: expected a signature, since the metadata has AuthnRequestsSigned")
			}),
		},
		{
			ID:          "sp.request.redirect-has-no-xml-signature",
			Level:       check.Must,
			Impact:      check.Interop,
			Cause:       cause.SPRequestSignature,
			Source:      "SAML Bindings 3.4.4.1",
			Requirement: "A request in the Redirect binding holds no XML signature.",
			Hint:        "Leave out ds:Signature, and sign the query instead.",
			Fault:       "sp.xml-signature-in-redirect",
			Run: onAuthnRequest(func(t *check.T, _ *Lab, r request) {
				if r.Binding != metadata.Redirect {
					t.Skip("the request did not come by HTTP-Redirect")
				}
				t.Require(xmldoc.Child(r.Root, xmlsec.NSSignature, "Signature") == nil, "the request holds a ds:Signature: expected none")
			}),
		},
		{
			ID:          "sp.request.redirect-status",
			Level:       check.Must,
			Impact:      check.Formal,
			Cause:       cause.SPBindingForm,
			Source:      "SAML Bindings 3.4.5",
			Requirement: "A request in the Redirect binding comes with the HTTP status 302 or 303.",
			Hint:        "Redirect with 302 or 303. A browser may keep a 301, and repeats a POST after a 307.",
			Fault:       "sp.redirects-permanently",
			Run: func(t *check.T, lab *Lab) {
				v := lab.newVisitor(t)
				v.ask()
				bindingrules.RedirectStatus(t, v.Received())
			},
		},
		{
			ID:          "sp.request.redirect-base64",
			Level:       check.Must,
			Impact:      check.Formal,
			Cause:       cause.SPBindingForm,
			Source:      "SAML Bindings 3.4.4.1",
			Requirement: "The base64 in the query of a request has no whitespace.",
			Hint:        "Encode without line breaks, and percent-encode each + sign.",
			Fault:       "sp.wraps-redirect-base64",
			Run:         onAuthnRequest(func(t *check.T, _ *Lab, r request) { bindingrules.RedirectBase64(t, r.Inbound) }),
		},
		{
			ID:          "sp.request.signature-algorithm",
			Level:       check.Must,
			Impact:      check.Formal,
			Cause:       cause.SPRequestProfile,
			Source:      "SDP-ALG01",
			Requirement: "A signed request uses neither SHA-1 nor MD5.",
			Hint:        "Sign with rsa-sha256 or ecdsa-sha256.",
			Fault:       "sp.signs-with-sha1",
			Profiles:    []check.Profile{check.SAML2Int},
			Covers:      []string{"SDP-ALG01"},
			Run: onAuthnRequest(func(t *check.T, _ *Lab, r request) {
				r.needSignature(t)
				query, _ := url.ParseQuery(r.Query)
				used := query["SigAlg"]
				for _, el := range r.Root.FindElements("Signature//*[@Algorithm]") {
					used = append(used, xmldoc.Attr(el, "Algorithm"))
				}
				t.Require(!slices.ContainsFunc(used, document.IsWeakHash), "the signature uses %q: expected SHA-256", used)
			}),
		},
		{
			ID:          "sp.request.by-redirect",
			Level:       check.Must,
			Impact:      check.Formal,
			Cause:       cause.SPRequestProfile,
			Source:      "SDP-SP02",
			Requirement: "A request comes by the Redirect binding.",
			Hint:        "Use the IdP's HTTP-Redirect endpoint.",
			Fault:       "sp.sends-by-post",
			Profiles:    []check.Profile{check.SAML2Int},
			Covers:      []string{"SDP-SP02"},
			Run:         onAuthnRequest(func(t *check.T, _ *Lab, r request) { equal(t, "the binding", r.Binding, metadata.Redirect) }),
		},
	}
}

// requestIDs takes enough for a bare UUID to show a leading digit, all but once in 2,500 runs.
func requestIDs(t *check.T, lab *Lab) (ids []string) {
	for range 8 {
		ids = append(ids, lab.request(t, lab.page.URL).attr("ID"))
	}
	return ids
}

func (r request) needSignature(t *check.T) {
	if !bindingrules.Signed(r.Inbound) {
		t.Skip("the request is not signed")
	}
}

func equal(t *check.T, what, found, expected string) {
	t.Require(found == expected, "%s is %q: expected %q", what, found, expected)
}

func (l *Lab) requireIssuer(t *check.T, message *saml.Inbound) {
	issuer := xmldoc.Child(message.Root, saml.NSAssertion, "Issuer")
	equal(t, "the Issuer", xmldoc.Text(issuer), l.sp.EntityID)
	equal(t, "the Issuer's Format", cmp.Or(xmldoc.Attr(issuer, "Format"), entityFormat), entityFormat)
}

func requireDestination(t *check.T, message *saml.Inbound, endpoint string) {
	destination := xmldoc.Attr(message.Root, "Destination")
	if !message.Signed() {
		destination = cmp.Or(destination, endpoint)
	}
	equal(t, "the Destination", destination, endpoint)
}

func (l *Lab) requireSignature(t *check.T, message *saml.Inbound) {
	err := bindingrules.Verify(message, l.sp.Signing)
	if errors.Is(err, xmlsec.ErrUnsupported) {
		t.Unknown("the signature cannot be checked: %v", err)
	}
	t.Require(err == nil, "expected a signature by a key in the SP's metadata, which has %s, but %v", phrase.Count(len(l.sp.Signing), "signing key"), err)
}
