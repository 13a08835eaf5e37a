package responserules

import (
	"github.com/beevik/etree"

	"github.com/fedrig/fedrig/suites/internal/cause"
	"github.com/fedrig/fedrig/suites/internal/check"
	"github.com/fedrig/fedrig/suites/internal/document"
)

func statementChecks() []Check {
	return []Check{
		{
			ID:          "response.statement.authn",
			Alias:       "idp.statement.authn",
			Level:       check.Must,
			Impact:      check.Interop,
			Cause:       cause.ResponseMalformed,
			Source:      webSSO,
			Requirement: "A bearer assertion has an AuthnStatement.",
			Hint:        "Say when and how the user logged in; attributes alone are no login.",
			Fault:       "idp.omits-authn-statement",
			Run: inAssertions(func(t *check.T, c *Capture) {
				statements := below(c.forLogin(), "AuthnStatement")
				if len(statements) == 0 {
					c.needDecrypted(t, "EncryptedAssertion")
				}
				t.Require(len(statements) > 0, "no bearer assertion has an AuthnStatement: expected one")
			}),
		},
		{
			ID:          "response.statement.authn-instant",
			Alias:       "idp.statement.authn-instant",
			Level:       check.Should,
			Impact:      check.Interop,
			Cause:       cause.ResponseTimes,
			Source:      "SAML Core 2.7.2",
			Requirement: "The user logged in before the assertion was issued, give or take five minutes.",
			Hint:        "Write the time of the login in UTC.",
			Fault:       "idp.authn-instant-ahead",
			Run: eachAuthn(func(t *check.T, statement *etree.Element) {
				at, valid := document.Time(statement, "AuthnInstant")
				issued, known := document.Time(statement.Parent(), "IssueInstant")
				if !valid || !known {
					t.Skip("the AuthnInstant or the IssueInstant cannot be read")
				}
				t.Require(at.Sub(issued) <= document.Skew, "the AuthnInstant is %s: expected no later than the IssueInstant, %s", document.Stamp(at), document.Stamp(issued))
			}),
		},
		{
			ID:          "response.statement.session-index",
			Alias:       "idp.statement.session-index",
			Level:       check.Must,
			Impact:      check.Interop,
			Cause:       cause.ResponseMalformed,
			Source:      webSSO,
			Requirement: "If the IdP offers single logout, an AuthnStatement has a SessionIndex.",
			Hint:        "Add one, such as the assertion's ID.",
			Fault:       "idp.authn-without-session-index",
			Run: func(t *check.T, c *Capture) {
				eachAuthn(func(t *check.T, statement *etree.Element) {
					indexed := document.Has(statement, "SessionIndex")
					if !indexed && !c.OffersLogout {
						t.Skip("the AuthnStatement has no SessionIndex, and no metadata says that the IdP offers single logout")
					}
					t.Require(indexed, "the AuthnStatement has no SessionIndex: expected one, since the IdP offers single logout")
				})(t, c)
			},
		},
		{
			ID:          "response.statement.session-end",
			Alias:       "idp.statement.session-end",
			Level:       check.Should,
			Impact:      check.Interop,
			Cause:       cause.ResponseTimes,
			Source:      "SAML Core 2.7.2",
			Requirement: "The session has not already ended when the assertion is issued.",
			Hint:        "Set SessionNotOnOrAfter to when the SP should end its session, or leave it out.",
			Fault:       "idp.session-already-over",
			Run: eachAuthn(func(t *check.T, statement *etree.Element) {
				end, ends := document.Time(statement, "SessionNotOnOrAfter")
				issued, known := document.Time(statement.Parent(), "IssueInstant")
				t.Require(!ends || !known || end.After(issued), "SessionNotOnOrAfter is %s: expected it after the IssueInstant, %s", document.Stamp(end), document.Stamp(issued))
			}),
		},
		{
			ID:          "response.statement.not-repeated",
			Alias:       "idp.statement.not-repeated",
			Level:       check.Must,
			Impact:      check.Formal,
			Cause:       cause.ResponseProfile,
			Source:      "saml2int SDP-IDP10",
			Requirement: "An assertion has no more than one AuthnStatement and one AttributeStatement.",
			Hint:        "Put all attributes in one statement, and describe the login once.",
			Fault:       "idp.repeats-authn-statement",
			Profiles:    []check.Profile{check.SAML2Int},
			Covers:      []string{"SDP-IDP10"},
			Run: inAssertions(func(t *check.T, c *Capture) {
				for i := range c.assertions {
					for _, name := range []string{"AuthnStatement", "AttributeStatement"} {
						count := len(below(c.assertions[i:i+1], name))
						t.Require(count <= 1, "the assertion has %d %s elements: expected no more than one", count, name)
					}
				}
			}),
		},
	}
}

func eachAuthn(run func(*check.T, *etree.Element)) run {
	return inAssertions(func(t *check.T, c *Capture) {
		statements := below(c.forLogin(), "AuthnStatement")
		if len(statements) == 0 {
			c.absent(t, "there is no AuthnStatement")
		}
		for _, statement := range statements {
			run(t, statement)
		}
	})
}
