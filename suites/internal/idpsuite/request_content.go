package idpsuite

import (
	"strings"
	"time"

	"github.com/fedrig/fedrig/internal/xml/xmldoc"
	"github.com/fedrig/fedrig/suites/internal/cause"
	"github.com/fedrig/fedrig/suites/internal/check"
)

func requestContentChecks() []Check {
	return []Check{
		{
			ID:          "idp.request.clock-skew",
			Level:       check.Must,
			Impact:      check.Interop,
			Cause:       cause.IdPRefusesValidRequests,
			Source:      "saml2int SDP-G01; IIP-G01",
			Requirement: "The SP's clock may be some minutes off, either way.",
			Hint:        "Allow three to five minutes of skew.",
			Fault:       "idp.refuses-skewed-request",
			Profiles:    []check.Profile{check.SAML2Int, check.IIP},
			Covers:      []string{"SDP-G01", "IIP-G01"},
			Run: asNewUser(func(u user) {
				u.accepts("from a clock 150 s ahead", issuedIn(150*time.Second))
				u.accepts("from a clock 150 s behind", issuedIn(-150*time.Second))
			}),
		},
		{
			ID:          "idp.request.unknown-extension",
			Level:       check.Must,
			Impact:      check.Interop,
			Cause:       cause.IdPRefusesValidRequests,
			Source:      "IIP-EXT01",
			Requirement: "An extension that the IdP does not know is passed over.",
			Hint:        "Ignore the children of Extensions that you do not use.",
			Fault:       "idp.refuses-extensions",
			Profiles:    []check.Profile{check.IIP},
			Covers:      []string{"IIP-EXT01"},
			Run: asNewUser(func(u user) {
				u.accepts("with an unknown extension", func(p *outgoingMessage) {
					extensions := xmldoc.Add(nil, "samlp:Extensions")
					xmldoc.AddText(extensions, "test:Note", "of no meaning", "xmlns:test", "urn:fedrig:test:extension")
					p.root.InsertChildAt(1, extensions)
				})
			}),
		},
		{
			ID:          "idp.request.optional-content",
			Level:       check.Should,
			Impact:      check.Interop,
			Cause:       cause.IdPRefusesValidRequests,
			Source:      authnRequest,
			Requirement: "Optional content that asks for nothing does not stop a login.",
			Hint:        "Pass over what you do not use.",
			Fault:       "idp.refuses-provider-name",
			Covers:      []string{"IIP-SSO07"},
			Run: asNewUser(func(u user) {
				u.accepts("with a ProviderName", set("ProviderName", `Tëst & "Co" <1>`))
				u.accepts("with Consent", set("Consent", "urn:oasis:names:tc:SAML:2.0:consent:unspecified"))
				u.accepts("whose Issuer has the entity format", setIn("Issuer", "Format", "urn:oasis:names:tc:SAML:2.0:nameid-format:entity"))
				u.accepts("with Conditions", func(p *outgoingMessage) {
					xmldoc.AddText(xmldoc.Add(xmldoc.Add(p.root, "saml:Conditions"), "saml:AudienceRestriction"), "saml:Audience", p.from.EntityID())
				})
			}),
		},
		{
			ID:          "idp.request.scoping",
			Level:       check.Must,
			Impact:      check.Interop,
			Cause:       cause.IdPRefusesValidRequests,
			Source:      authnRules,
			Requirement: "A request with Scoping gets a Response.",
			Hint:        "An IdP that does not proxy can pass over Scoping.",
			Fault:       "idp.refuses-scoping",
			Covers:      []string{"IIP-SSO07"},
			Run: asNewUser(func(u user) {
				u.expectAnswered("a request that allows this IdP and five proxies", u.ask(func(p *outgoingMessage) {
					scoping := xmldoc.Add(p.root, "samlp:Scoping", "ProxyCount", "5")
					xmldoc.Add(xmldoc.Add(scoping, "samlp:IDPList"), "samlp:IDPEntry", "ProviderID", u.lab.idp.EntityID)
					xmldoc.AddText(scoping, "samlp:RequesterID", p.from.EntityID())
				}))
			}),
		},
		{
			ID:          "idp.request.long-id",
			Level:       check.Must,
			Impact:      check.Interop,
			Cause:       cause.IdPRefusesValidRequests,
			Source:      "IIP-G02",
			Requirement: "A request ID of 256 characters is kept whole.",
			Hint:        "Leave room for 256 characters wherever the ID is stored.",
			Fault:       "idp.cuts-request-id",
			Profiles:    []check.Profile{check.IIP},
			Covers:      []string{"IIP-G02"},
			Run: asNewUser(func(u user) {
				if a := u.accepts("with an ID of 256 characters", set("ID", ("_" + strings.Repeat(u.sp.Env.Token(), 7))[:256])); a.granted() {
					u.expectAttr(a.root, "InResponseTo", a.requestID)
				}
			}),
		},
		{
			ID:          "idp.request.after-abandoned-login",
			Level:       check.Must,
			Impact:      check.Interop,
			Cause:       cause.IdPRefusesValidRequests,
			Source:      "SAML Core 3.2.2",
			Requirement: "A login answers the request that led to it, not one that the user walked away from.",
			Hint:        "Keep each pending request with its own login form, not once for the browser.",
			Fault:       "idp.answers-earlier-request",
			Run: asNewUser(func(u user) {
				u.Need(u.request(relayState("abandoned")).send(u.browser))
				if a := u.ask(); u.expectGranted("a request after an abandoned one", a) {
					u.Require(xmldoc.Attr(a.root, "InResponseTo") == a.requestID,
						"the Response answers %q: expected the later request, %q", xmldoc.Attr(a.root, "InResponseTo"), a.requestID)
				}
			}),
		},
	}
}

func issuedIn(offset time.Duration) change {
	return func(p *outgoingMessage) {
		p.root.CreateAttr("IssueInstant", p.from.Env.Now().Add(offset).UTC().Format(time.RFC3339))
	}
}
