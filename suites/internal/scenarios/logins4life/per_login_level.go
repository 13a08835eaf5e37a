package logins4life

import (
	"slices"

	. "github.com/onsi/gomega"

	"github.com/fedrig/fedrig/internal/identity/loa"
	"github.com/fedrig/fedrig/internal/saml"
	"github.com/fedrig/fedrig/internal/scenario"
	"github.com/fedrig/fedrig/suites/internal/cause"
	"github.com/fedrig/fedrig/suites/internal/check"
	"github.com/fedrig/fedrig/suites/internal/relay"
)

// trustedHigher returns an account at an IdP whose first way to log in has its usual level, and another the most that it is trusted for.
func (l *Lab) trustedHigher(t *check.T) account {
	for _, p := range l.providers {
		parties := []*scenario.Party{p.party}
		if p.behindWAYF {
			for _, name := range l.spec.Party(p.login.Party).WAYF.IdPs {
				parties = append(parties, l.spec.Party(name.Value))
			}
		}
		for _, p.party = range parties {
			if idp := p.party.IdP; idp != nil && idp.Generated != nil && p.login.TrustedUpTo > p.level &&
				slices.IndexFunc(idp.Methods, func(m scenario.Method) bool { return m.Level == p.login.TrustedUpTo }) > 0 && idp.Methods[0].Level == p.level {
				return l.newAccount(p)
			}
		}
	}
	t.Skip("no IdP with generated users has methods at both its level and its trusted-up-to")
	return account{}
}

// chooseAndLogIn is logIn for a request that may have had one provider only, and so no chooser.
func (u *user) chooseAndLogIn(a account) {
	if a.behindWAYF && u.offers(a.party.Title) {
		a.title, a.behindWAYF = a.party.Title, false
	}
	u.logIn(a)
}

func perLoginChecks() []Check {
	return []Check{
		{
			ID:          "logins4life.per-login.trusted-idp-sets-the-level",
			Level:       check.Must,
			Impact:      check.Interop,
			Cause:       cause.ProxyLevelNotReached,
			Source:      paper + "3.2",
			Requirement: "One account at a trusted IdP has, at each login, the level that the IdP asserts for it.",
			Hint:        "Read the level from each assertion's context class, not from the stored account.",
			Fault:       "proxy.fixed-upstream-level",
			Run: func(t *check.T, lab *Lab) {
				a, u := lab.trustedHigher(t), lab.newUser(t)
				t.Expect(lab.levelOf(u.signIn(a))).To(Equal(a.level.String()), "the level of the usual login")
				u.Ask(2, lab.atLeast(a.login.TrustedUpTo))
				u.chooseAndLogIn(a)
				t.Expect(u.outcome()).To(Equal("level "+a.login.TrustedUpTo.String()), "the answer after the stronger login")
				t.Expect(lab.levelOf(lab.newUser(t).signIn(a))).To(Equal(a.level.String()), "the level of a later usual login")
			},
		},
		{
			ID:          "logins4life.per-login.no-more-than-trusted",
			Level:       check.Must,
			Impact:      check.Security,
			Cause:       cause.ProxyLevelInflated,
			Source:      ownRule,
			Requirement: "An upstream that asserts more than it is trusted for gets what it is trusted for.",
			Hint:        "Cap the asserted level at the upstream's trusted-up-to.",
			Fault:       "proxy.believes-any-level",
			Run: func(t *check.T, lab *Lab) {
				u := lab.upstreamUser(t, func(a *relay.UpstreamResponse) { a.Assertion.Authn.Class = lab.spec.Scale.URI(loa.Four) })
				t.Expect(u.outcome()).To(Equal("level 2"), "the answer")
			},
		},
		{
			ID:          "logins4life.per-login.unasserted-is-the-usual-level",
			Level:       check.Must,
			Impact:      check.Security,
			Cause:       cause.ProxyLevelInflated,
			Source:      ownRule,
			Requirement: "A login for which a trusted IdP asserts no level has that IdP's usual level, not its highest.",
			Hint:        "Fall back to the upstream's configured level when its class is on no scale.",
			Fault:       "proxy.assumes-highest-level",
			Run: func(t *check.T, lab *Lab) {
				a, u := lab.trustedHigher(t), lab.newUser(t)
				u.Ask(1, saml.AuthnRequest{RequestedContext: &loa.RequestedContext{Classes: []string{loa.PasswordClass}}})
				u.chooseAndLogIn(a)
				t.Expect(u.Assertion().Attributes.First(loa.Attribute)).To(Equal(a.level.String()), "the level of a login by PasswordProtectedTransport")
			},
		},
	}
}
