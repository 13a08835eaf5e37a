package logins4life

import (
	. "github.com/onsi/gomega"

	"github.com/fedrig/fedrig/internal/agent/probe"
	"github.com/fedrig/fedrig/internal/identity/loa"
	"github.com/fedrig/fedrig/internal/saml"
	"github.com/fedrig/fedrig/suites/internal/cause"
	"github.com/fedrig/fedrig/suites/internal/check"
	"github.com/fedrig/fedrig/suites/internal/relay"
)

const affiliation = "eduPersonScopedAffiliation"

// logInUpstream goes from the chooser through the test IdP.
func (u *user) logInUpstream(change relay.Edit) {
	if u.Received() == nil {
		u.click(u.Proxy.Parties.IdP().Title(), "")
	}
	u.Reply(change)
}

func (l *Lab) upstreamUser(t *check.T, change relay.Edit) *user {
	u := l.newUser(t)
	u.Ask(1, l.atLeast(loa.One))
	u.logInUpstream(change)
	return u
}

// expectRefused holds a bad answer against a control that differs in one way and works.
func (l *Lab) expectRefused(t *check.T, what string, control, change relay.Edit) {
	l.upstreamUser(t, control).Assertion()
	l.upstreamUser(t, change).ExpectRefused(what)
}

func upstreamChecks() []Check {
	return []Check{
		{
			ID:          "logins4life.upstream.forged-is-refused",
			Level:       check.Must,
			Impact:      check.Security,
			Cause:       cause.ProxyUpstreamNotValidated,
			Source:      paper + "3.1",
			Requirement: "An upstream Response that is signed with another key gives no session.",
			Hint:        "Verify with the keys in the upstream's metadata, never with one in the message.",
			Fault:       "proxy.accepts-forged",
			Run: func(t *check.T, lab *Lab) {
				lab.expectRefused(t, "a Response signed with an untrusted key", relay.Valid, lab.proxy.Forged)
			},
		},
		{
			ID:          "logins4life.upstream.expired-is-refused",
			Level:       check.Must,
			Impact:      check.Security,
			Cause:       cause.ProxyUpstreamNotValidated,
			Source:      paper + "3.1",
			Requirement: "An upstream assertion that has expired gives no session.",
			Hint:        "Check NotOnOrAfter on the Conditions and on the bearer confirmation.",
			Fault:       "proxy.accepts-expired",
			Run: func(t *check.T, lab *Lab) {
				lab.expectRefused(t, "an assertion that expired an hour ago", relay.Valid, relay.Expired)
			},
		},
		{
			ID:          "logins4life.upstream.other-audience-is-refused",
			Level:       check.Must,
			Impact:      check.Security,
			Cause:       cause.ProxyUpstreamNotValidated,
			Source:      paper + "3.1",
			Requirement: "An upstream assertion that is meant for another site gives no session.",
			Hint:        "Require the proxy's own SP entity ID in every AudienceRestriction.",
			Fault:       "proxy.accepts-any-audience",
			Run: func(t *check.T, lab *Lab) {
				lab.expectRefused(t, "an assertion for another audience", relay.Valid, lab.proxy.Misdirected)
			},
		},
		{
			ID:          "logins4life.upstream.replay-is-refused",
			Level:       check.Must,
			Impact:      check.Security,
			Cause:       cause.ProxyUpstreamNotValidated,
			Source:      paper + "3.1",
			Requirement: "An upstream assertion is accepted only once.",
			Hint:        "Keep each assertion's ID until it has expired, and refuse it the second time.",
			Fault:       "proxy.accepts-replayed",
			Run: func(t *check.T, lab *Lab) {
				id := lab.env.XMLID()
				sameID := func(a *relay.UpstreamResponse) { a.Assertion.ID = id }
				lab.expectRefused(t, "a second assertion with the same ID", sameID, sameID)
			},
		},
		{
			ID:          "logins4life.upstream.level-is-not-inflated",
			Level:       check.Must,
			Impact:      check.Security,
			Cause:       cause.ProxyLevelInflated,
			Source:      ownRule,
			Requirement: "When an upstream asserts a lower level than it is trusted for, the lower one counts.",
			Hint:        "Take the lower of the asserted level and the trusted one.",
			Fault:       "proxy.ignores-upstream-level",
			Run: func(t *check.T, lab *Lab) {
				u := lab.upstreamUser(t, func(a *relay.UpstreamResponse) { a.Assertion.Authn.Class = lab.spec.Scale.URI(loa.One) })
				t.Expect(u.outcome()).To(Equal("level 1"), "the answer")
			},
		},
		{
			ID:          "logins4life.upstream.keeps-to-its-scope",
			Level:       check.Must,
			Impact:      check.Security,
			Cause:       cause.ForeignScope,
			Source:      ownRule,
			Requirement: "An upstream can claim neither another's scope, such as the home affiliation, nor a level attribute.",
			Hint:        "Drop scoped values outside the scopes in the upstream's metadata, and any level attribute that it sends.",
			Fault:       "proxy.accepts-any-scope",
			Run: func(t *check.T, lab *Lab) {
				own, homeScope := "member@"+probe.Scope, lab.home(t).party.Directory.Scope
				attributes := lab.upstreamUser(t, func(a *relay.UpstreamResponse) {
					a.Assertion.Attributes = saml.Attributes{saml.Texts(affiliation, own, "member@"+homeScope, "member@stranger.example"), saml.Texts(loa.Attribute, "4")}
				}).Assertion().Attributes
				t.Expect(attributes.Find(affiliation).Strings()).To(Equal([]string{own}), "the affiliations passed on")
				t.Expect(attributes.Find(loa.Attribute).Strings()).NotTo(ContainElement("4"), "the level attribute")
			},
		},
		{
			ID:          "logins4life.upstream.transient-cannot-be-linked",
			Level:       check.Must,
			Impact:      check.Security,
			Cause:       cause.WrongLinks,
			Source:      ownRule,
			Requirement: "An upstream that sends only a transient identifier gets a session, but no account to link.",
			Hint:        "Store an account only for a NameID that lasts.",
			Fault:       "proxy.stores-transient",
			Run: func(t *check.T, lab *Lab) {
				transient := func(a *relay.UpstreamResponse) { a.Assertion.Subject.Format = saml.Transient }
				t.Expect(lab.upstreamUser(t, transient).outcome()).To(HavePrefix("level "), "the answer to a site")
				u := lab.manage(t, lab.home(t))
				u.click("Add an account", "")
				u.logInUpstream(transient)
				t.Expect(len(u.rows())).To(Equal(1), "the number of accounts after trying to add it")
			},
		},
	}
}
