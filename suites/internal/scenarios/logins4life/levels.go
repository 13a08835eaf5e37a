package logins4life

import (
	"slices"

	. "github.com/onsi/gomega"

	"github.com/fedrig/fedrig/internal/identity/loa"
	"github.com/fedrig/fedrig/internal/saml"
	"github.com/fedrig/fedrig/suites/internal/cause"
	"github.com/fedrig/fedrig/suites/internal/check"
)

const requestedContext = "SAML Core 3.3.2.2.1"

func levelChecks() []Check {
	return []Check{
		{
			ID:          "logins4life.loa.social-is-level-1",
			Level:       check.Must,
			Impact:      check.Security,
			Cause:       cause.ProxyLevelInflated,
			Source:      paper + "3.2",
			Requirement: "An unlinked social account logs in at level 1.",
			Hint:        "Give a social provider level 1, and raise it only through a link to a home account.",
			Fault:       "proxy.asserts-level-2",
			Run: func(t *check.T, lab *Lab) {
				for _, p := range lab.socials(t) {
					t.Expect(lab.levelOf(lab.newUser(t).signIn(lab.newAccount(p)))).To(Equal("1"), "the level of a %s login", p.title)
				}
			},
		},
		{
			ID:          "logins4life.loa.university-is-level-2",
			Level:       check.Must,
			Impact:      check.Interop,
			Cause:       cause.ProxyLevelNotReached,
			Source:      paper + "3.2",
			Requirement: "The home login and another university's are at level 2.",
			Hint:        "Take the level from the provider's entry in the proxy's logins.",
			Fault:       "proxy.asserts-level-1",
			Run: func(t *check.T, lab *Lab) {
				for _, a := range []account{lab.home(t), lab.university(t)} {
					t.Expect(lab.levelOf(lab.newUser(t).signIn(a))).To(Equal("2"), "the level of a %s login", a.party.Title)
				}
			},
		},
		{
			ID:          "logins4life.loa.class-and-attribute-agree",
			Level:       check.Must,
			Impact:      check.Security,
			Cause:       cause.ProxyLevelInflated,
			Source:      paper + "4",
			Requirement: "The assertion carries the level both as its context class and as an attribute.",
			Hint:        "Write the AuthnContextClassRef and the level attribute from the same value.",
			Fault:       "proxy.omits-level-attribute",
			Run: func(t *check.T, lab *Lab) {
				for _, a := range []account{lab.social(t), lab.home(t)} {
					assertion := lab.newUser(t).signIn(a)
					t.Expect(assertion.Attributes.Find(loa.Attribute).Strings()).To(Equal([]string{lab.levelOf(assertion)}), "the level attribute after a %s login", a.title)
				}
			},
		},
		{
			ID:          "logins4life.loa.chooser-shows-only-enough",
			Level:       check.Must,
			Impact:      check.Interop,
			Cause:       cause.ProxyLevelNotReached,
			Source:      paper + "3.1",
			Requirement: "The chooser shows every provider that can reach the level asked for, and no other.",
			Hint:        "Compare each provider's highest level with the RequestedAuthnContext before you list it.",
			Fault:       "proxy.chooser-shows-all",
			Run: func(t *check.T, lab *Lab) {
				lab.home(t)
				lab.socials(t)
				for _, level := range []loa.Level{loa.One, loa.Two} {
					u := lab.newUser(t)
					u.Ask(1, lab.atLeast(level))
					t.Expect(u.choices("")).To(ConsistOf(lab.titles(level, loa.Four)), "the chooser for level %s", level)
				}
			},
		},
		{
			ID:          "logins4life.loa.chooser-has-two-sections",
			Level:       check.Must,
			Impact:      check.Interop,
			Cause:       cause.ProxyLevelNotReached,
			Source:      paper + "5",
			Requirement: "For level 1.5 the chooser sets apart the providers that are enough only when linked.",
			Hint:        "List apart each provider whose own level is too low, and whose linked level is enough.",
			Fault:       "proxy.chooser-one-section",
			Run: func(t *check.T, lab *Lab) {
				lab.home(t)
				lab.socials(t)
				u := lab.newUser(t)
				u.Ask(1, lab.atLeast(loa.Linked))
				t.Expect(u.choices("Always enough")).To(ConsistOf(lab.titles(loa.Linked, loa.Four)), `the section "Always enough"`)
				t.Expect(u.choices("Only if you have linked it")).To(ConsistOf(lab.titles(loa.One, loa.One)), `the section "Only if you have linked it"`)
			},
		},
		{
			ID:          "logins4life.loa.unmet-level-is-refused",
			Level:       check.Must,
			Impact:      check.Security,
			Cause:       cause.ProxyLevelInflated,
			Source:      "SAML Core 3.3.2.2.1, Errata E65",
			Requirement: "A login below the level asked for is answered with Responder, never with Success.",
			Hint:        "Compare the session's level with the request after the login too, not only in the chooser.",
			Fault:       "proxy.succeeds-below-level",
			Run: func(t *check.T, lab *Lab) {
				lab.home(t)
				u := lab.newUser(t)
				u.Ask(1, lab.atLeast(loa.Linked))
				u.logIn(lab.social(t))
				t.Expect(u.outcome()).To(HavePrefix("Responder"), "the answer to an unlinked account at level 1.5")
			},
		},
		{
			ID:          "logins4life.loa.unknown-class-is-refused",
			Level:       check.Must,
			Impact:      check.Security,
			Cause:       cause.ProxyLevelInflated,
			Source:      "SAML Core 3.3.2.2.1, Errata E65",
			Requirement: "A context class that no provider gives is answered with Responder.",
			Hint:        "Answer with the top-level status Responder, and preferably NoAuthnContext inside it.",
			Fault:       "proxy.error-always-requester",
			Run: func(t *check.T, lab *Lab) {
				u := lab.newUser(t)
				u.Ask(1, saml.AuthnRequest{RequestedContext: &loa.RequestedContext{Comparison: loa.Minimum, Classes: []string{"urn:fedrig:ac:classes:unknown"}}})
				t.Expect(u.outcome()).To(HavePrefix("Responder"), "the answer")
			},
		},
		{
			ID:          "logins4life.loa.cancel-is-answered",
			Level:       check.Must,
			Impact:      check.Interop,
			Cause:       cause.ProxyErrors,
			Source:      "SAML Core 3.4.1.4, 3.3.2.2.1, Errata E65",
			Requirement: "Cancel on the chooser is answered with Responder, and leaves no session.",
			Hint:        "Send the site a Response with the top-level status Responder.",
			Fault:       "proxy.error-always-requester",
			Run: func(t *check.T, lab *Lab) {
				lab.home(t)
				u := lab.newUser(t)
				u.Ask(1, lab.atLeast(loa.Two))
				u.click("Cancel", "")
				t.Expect(u.outcome()).To(HavePrefix("Responder"), "the answer")
				t.Require(!u.HasSession(), "there is a session after Cancel")
			},
		},
		{
			ID:          "logins4life.loa.step-up",
			Level:       check.Must,
			Impact:      check.Security,
			Cause:       cause.ProxyLevelInflated,
			Source:      paper + "3.1",
			Requirement: "A session below the level asked for leads to a new login, which raises the session.",
			Hint:        "Compare each request with the session's level, and show the chooser when that is too low.",
			Fault:       "proxy.no-step-up",
			Run: func(t *check.T, lab *Lab) {
				u, home := lab.newUser(t), lab.home(t)
				u.signIn(lab.social(t))
				u.Ask(2, lab.atLeast(loa.Two))
				if u.Answered() {
					t.Abandon("no step-up was offered: the answer was %s", u.outcome())
				}
				u.logIn(home)
				t.Expect(u.outcome()).To(Equal("level 2"), "the answer after the step-up")
				u.Ask(3, lab.atLeast(loa.Two))
				t.Expect(u.outcome()).To(Equal("level 2"), "the answer to the next site")
			},
		},
		{
			ID:          "logins4life.loa.comparisons",
			Level:       check.Must,
			Impact:      check.Security,
			Cause:       cause.ProxyLevelInflated,
			Source:      requestedContext,
			Requirement: "The comparisons exact, maximum and better are each honoured.",
			Hint:        "Read the Comparison of the RequestedAuthnContext; with none it is exact.",
			Fault:       "proxy.ignores-comparison",
			Run: func(t *check.T, lab *Lab) {
				u := lab.newUser(t)
				u.signIn(lab.home(t))
				ask := func(comparison loa.Comparison, level loa.Level) string {
					u.Ask(2, saml.AuthnRequest{RequestedContext: &loa.RequestedContext{Comparison: comparison, Classes: []string{lab.spec.Scale.URI(level)}}})
					return u.outcome()
				}
				t.Expect(ask(loa.Exact, loa.One)).To(Equal("level 1"), "exactly 1, from a session at 2")
				t.Expect(ask(loa.Maximum, loa.Linked)).To(Equal("level 1.5"), "at most 1.5, from a session at 2")
				t.Expect(ask(loa.Better, loa.Linked)).To(Equal("level 2"), "better than 1.5, from a session at 2")
				t.Expect(ask(loa.Better, loa.Two)).NotTo(Equal("level 2"), "better than 2, from a session at 2")
			},
		},
	}
}

// titles returns the scenario's chooser entries whose level is in a range.
func (l *Lab) titles(least, most loa.Level) []string {
	var titles []string
	for _, p := range l.providers {
		if p.level >= least && p.level <= most {
			titles = append(titles, p.title)
		}
	}
	return titles
}

// choices returns the scenario's own providers among the chooser's, in one section if heading is set.
func (u *user) choices(heading string) []string {
	return slices.DeleteFunc(u.allChoices(heading), func(title string) bool { return !slices.Contains(u.lab.titles(loa.One, loa.Four), title) })
}

// allChoices is choices with the test IdP and the user's own accounts.
func (u *user) allChoices(heading string) []string {
	var titles []string
	for _, link := range u.document().Find("section .choices a").EachIter() {
		if heading == "" || link.Closest("section").Find("h2").Text() == heading {
			titles = append(titles, link.Text())
		}
	}
	return titles
}
