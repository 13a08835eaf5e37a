package idpsuite

import (
	"time"

	"github.com/fedrig/fedrig/internal/saml/metadata"
	"github.com/fedrig/fedrig/suites/internal/cause"
	"github.com/fedrig/fedrig/suites/internal/check"
)

func invalidRequestChecks() []Check {
	return []Check{
		{
			ID:          "idp.request.wrong-destination",
			Level:       check.Must,
			Impact:      check.Formal,
			Cause:       cause.IdPTakesMalformed,
			Source:      anyRequest,
			Requirement: "A request that is addressed to another endpoint is discarded.",
			Hint:        "Compare the Destination with the URL at which the request came in.",
			Fault:       "idp.ignores-destination",
			Run: asNewUser(func(u user) {
				u.alwaysRefuses("for another IdP", set("Destination", u.sp.IdP().URL("/login")))
			}),
		},
		{
			ID:          "idp.request.wrong-version",
			Level:       check.Must,
			Impact:      check.Formal,
			Cause:       cause.IdPTakesMalformed,
			Source:      "SAML Core 4.1.3.1",
			Requirement: "A request of another major version is rejected.",
			Hint:        "Check the Version attribute before anything else.",
			Fault:       "idp.ignores-version",
			Run: asNewUser(func(u user) {
				u.refuses("of version 3.0", set("Version", "3.0"))
				u.refuses("of version 1.1", set("Version", "1.1"))
			}),
		},
		{
			ID:          "idp.request.unknown-issuer",
			Level:       check.Must,
			Impact:      check.Security,
			Cause:       cause.IdPUnknownSP,
			Source:      "SAML Profiles 4.1.4.1",
			Requirement: "A request from an unknown issuer gets no assertion at a known SP's ACS.",
			Hint:        "Look the SP up by the Issuer, and take its ACSs from there.",
			Fault:       "idp.ignores-issuer",
			Run: asNewUser(func(u user) {
				u.refuses("from an unknown issuer", func(p *outgoingMessage) { p.root.SelectElement("Issuer").SetText(foreignURL + "/entity") })
				u.refuses("with no Issuer", drop("Issuer"))
			}),
		},
		{
			ID:          "idp.request.incomplete",
			Level:       check.Should,
			Impact:      check.Formal,
			Cause:       cause.IdPTakesMalformed,
			Source:      anyRequest,
			Requirement: "A request that lacks a required attribute gets no assertion.",
			Hint:        "Validate requests against the protocol schema.",
			Fault:       "idp.fills-in-requests",
			Run: asNewUser(func(u user) {
				u.refuses("with no IssueInstant", unset("IssueInstant"))
				if !u.lab.signs || u.lab.binding == metadata.Redirect { // an XML signature needs the ID
					u.refuses("with no ID", unset("ID"))
				}
			}),
		},
		{
			ID:          "idp.request.stale",
			Level:       check.Should,
			Impact:      check.Formal,
			Cause:       cause.IdPTakesMalformed,
			Source:      anyRequest + " (security advice)",
			Requirement: "A request from days ago gets no assertion.",
			Hint:        "Refuse requests whose IssueInstant is more than some minutes old.",
			Fault:       "idp.ignores-request-age",
			Run: asNewUser(func(u user) {
				u.refuses("issued two days ago", issuedIn(-48*time.Hour))
			}),
		},
		{
			ID:          "idp.request.dtd",
			Level:       check.Should,
			Impact:      check.Formal,
			Cause:       cause.IdPTakesMalformed,
			Source:      "IIP-G03 (security advice)",
			Requirement: "A request with a DTD is refused.",
			Hint:        "Have the XML parser refuse any DOCTYPE.",
			Fault:       "idp.accepts-dtd",
			Covers:      []string{"IIP-G03"},
			Run: asNewUser(func(u user) {
				u.alwaysRefuses("with a DTD", rewritten(prefixed(`<!DOCTYPE samlp:AuthnRequest [<!ENTITY unused "text">]>`)))
			}),
		},
	}
}
