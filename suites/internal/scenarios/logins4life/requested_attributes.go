package logins4life

import (
	"os"
	"path/filepath"
	"slices"

	. "github.com/onsi/gomega"

	"github.com/fedrig/fedrig/internal/agent/probe"
	"github.com/fedrig/fedrig/internal/identity/loa"
	"github.com/fedrig/fedrig/internal/saml"
	"github.com/fedrig/fedrig/internal/saml/metadata"
	"github.com/fedrig/fedrig/internal/scenario"
	"github.com/fedrig/fedrig/suites/internal/cause"
	"github.com/fedrig/fedrig/suites/internal/check"
	"github.com/fedrig/fedrig/suites/internal/relay"
)

const yourAccounts = "Your accounts that supply it"

func (l *Lab) requiring(name string) saml.AuthnRequest {
	request := l.atLeast(loa.One)
	request.Attributes = []metadata.RequestedAttribute{{Name: saml.Describe(name).URI, Required: true}}
	return request
}

// homeWith returns a home account that has these attributes.
func (l *Lab) homeWith(t *check.T, names ...string) account {
	home := l.home(t)
	if slices.ContainsFunc(names, func(name string) bool { return len(home.values(name)) == 0 || home.lacks(name) }) {
		t.Skip("the generated users of %s lack one of %v", home.title, names)
	}
	return home
}

// lacks reports whether the scenario says that a provider does not supply an attribute.
func (p provider) lacks(name string) bool {
	return p.party.Social != nil || (p.login.Supplies != nil && !slices.ContainsFunc(*p.login.Supplies, func(supplied string) bool {
		return saml.Describe(supplied).URI == saml.Describe(name).URI
	}))
}

func labels(assertion *saml.Assertion) (names []string) {
	for _, attribute := range assertion.Attributes {
		names = append(names, saml.Describe(attribute.Name).Label())
	}
	return names
}

func requestedChecks() []Check {
	return []Check{
		{
			ID:          "logins4life.requested.only-those-are-released",
			Level:       check.Must,
			Impact:      check.Security,
			Cause:       cause.OverRelease,
			Source:      paper + "4",
			Requirement: "A site that names attributes in its request gets those and the level, and no others.",
			Hint:        "Release only what is both requested and allowed by the policy.",
			Fault:       "proxy.releases-unrequested",
			Run: func(t *check.T, lab *Lab) {
				u := lab.newUser(t)
				t.Expect(labels(u.signIn(lab.homeWith(t, "mail", affiliation)))).To(ContainElements("mail", affiliation), "the attributes when none is named")
				u.Ask(1, lab.requiring("mail"))
				t.Expect(labels(u.Assertion())).To(ConsistOf("loa", "mail"), "the attributes when mail is named")
			},
		},
		{
			ID:          "logins4life.requested.policy-still-holds",
			Level:       check.Must,
			Impact:      check.Security,
			Cause:       cause.OverRelease,
			Source:      paper + "4",
			Requirement: "A request brings a site no attribute that its release policy withholds.",
			Hint:        "Apply the release policy after the request's list, so that a request can only narrow it.",
			Fault:       "proxy.releases-on-request",
			Run: func(t *check.T, shared *Lab) {
				const limited = 4 // the lab's own three test SPs get everything
				folder := scratch(t)
				terms := scenario.Trust{Metadata: filepath.Join(folder, "sp.xml"), Release: &[]string{affiliation}}
				t.Need(os.WriteFile(terms.Metadata, shared.proxy.Parties.SP(limited).AsSP().Bytes(), 0o600))
				lab := shared.another(t, folder, terms)
				u, request := lab.newUser(t), lab.requiring("mail")
				u.signIn(lab.homeWith(t, "mail", affiliation))
				request.Attributes = append(request.Attributes, lab.requiring(affiliation).Attributes...)
				u.Ask(limited, request)
				t.Expect(labels(u.Assertion())).To(ConsistOf("loa", affiliation), "the attributes of a site that may have the affiliation alone")
			},
		},
		{
			ID:          "logins4life.requested.chooser-is-narrowed",
			Level:       check.Must,
			Impact:      check.Interop,
			Cause:       cause.ChooserWrong,
			Source:      paper + "5",
			Requirement: "A provider that is known to lack a required attribute is offered only as one that must be linked.",
			Hint:        "Compare the required attributes with what each provider is known to supply.",
			Fault:       "proxy.chooser-ignores-attributes",
			Run: func(t *check.T, lab *Lab) {
				lab.homeWith(t, "mail")
				lab.socials(t)
				byLack := map[bool][]string{}
				for _, p := range lab.providers {
					byLack[p.lacks("mail")] = append(byLack[p.lacks("mail")], p.title)
				}
				u := lab.newUser(t)
				u.Ask(1, lab.requiring("mail"))
				t.Expect(u.choices("Always enough")).To(ConsistOf(byLack[false]), `the section "Always enough"`)
				t.Expect(u.choices("Only if you have linked it")).To(ConsistOf(byLack[true]), `the section "Only if you have linked it"`)
			},
		},
		{
			ID:          "logins4life.requested.step-up",
			Level:       check.Must,
			Impact:      check.Interop,
			Cause:       cause.ChooserWrong,
			Source:      paper + "5",
			Requirement: "A session that lacks a required attribute leads to another login, and one that lacks an optional attribute does not.",
			Hint:        "Step up for attributes with isRequired alone, and only if another login could bring them.",
			Fault:       "proxy.no-attribute-step-up",
			Run: func(t *check.T, lab *Lab) {
				u, home, optional := lab.newUser(t), lab.homeWith(t, "mail"), lab.requiring("mail")
				u.signIn(lab.social(t))
				optional.Attributes[0].Required = false
				u.Ask(2, optional)
				t.Expect(u.outcome()).To(Equal("level 1"), "the answer when mail is optional")
				u.Ask(2, lab.requiring("mail"))
				if u.Answered() {
					t.Abandon("no other login was offered: the answer was %s", u.outcome())
				}
				u.logIn(home)
				t.Expect(u.Assertion().Attributes.Find("mail").Strings()).To(Equal(home.values("mail")), "mail after the home login")
			},
		},
		{
			ID:          "logins4life.requested.own-accounts-are-known",
			Level:       check.Must,
			Impact:      check.Interop,
			Cause:       cause.ChooserWrong,
			Source:      paper + "5",
			Requirement: "The chooser names the user's linked accounts that have supplied a required attribute, and drops those that have not.",
			Hint:        "Store the names of the attributes that each account supplied at its last login.",
			Fault:       "proxy.forgets-supplied-attributes",
			Run: func(t *check.T, lab *Lab) {
				social, subject, upstream := lab.social(t), lab.env.Token(), lab.proxy.Parties.IdP().Title()
				supplying := func(a *relay.UpstreamResponse) {
					a.Assertion.Subject.Value, a.Assertion.Attributes = subject, saml.Attributes{saml.Texts("mail", "test-user@"+probe.Scope)}
				}
				linking := lab.manage(t, social)
				linking.click("Add an account", "")
				linking.logInUpstream(supplying)
				u := lab.newUser(t)
				u.signIn(social)
				u.Ask(2, lab.requiring("mail"))
				t.Expect(u.allChoices(yourAccounts)).To(Equal([]string{upstream}), "the section %q", yourAccounts)
				t.Expect(u.allChoices("")).NotTo(ContainElement(social.title), "the chooser")
				u.logInUpstream(supplying)
				t.Expect(labels(u.Assertion())).To(ContainElement("mail"), "the attributes after that login")
			},
		},
	}
}
