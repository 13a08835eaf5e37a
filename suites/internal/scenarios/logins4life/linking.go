package logins4life

import (
	. "github.com/onsi/gomega"

	"github.com/fedrig/fedrig/internal/identity/loa"
	"github.com/fedrig/fedrig/internal/saml"
	"github.com/fedrig/fedrig/suites/internal/cause"
	"github.com/fedrig/fedrig/suites/internal/check"
)

func linkingChecks() []Check {
	return []Check{
		{
			ID:          "logins4life.linking.linked-is-level-1-5",
			Level:       check.Must,
			Impact:      check.Interop,
			Cause:       cause.ProxyLevelNotReached,
			Source:      paper + "3.2",
			Requirement: "A level 1 account that is linked to a home account logs in at level 1.5.",
			Hint:        "Look for a home account in the linked set at each login.",
			Fault:       "proxy.no-linked-level",
			Run: func(t *check.T, lab *Lab) {
				for _, p := range lab.socials(t) {
					social := lab.newAccount(p)
					lab.manage(t, lab.home(t), social)
					t.Expect(lab.levelOf(lab.newUser(t).signIn(social))).To(Equal("1.5"), "the level of a linked %s account", p.title)
				}
			},
		},
		{
			ID:          "logins4life.linking.only-home-raises",
			Level:       check.Must,
			Impact:      check.Security,
			Cause:       cause.ProxyLevelInflated,
			Source:      paper + "3.2",
			Requirement: "A link to accounts other than a home account raises no level.",
			Hint:        "Raise the level only if the linked set has an account in the home directory.",
			Fault:       "proxy.asserts-level-2",
			Run: func(t *check.T, lab *Lab) {
				social := lab.social(t)
				lab.manage(t, lab.university(t), social, lab.social(t))
				t.Expect(lab.levelOf(lab.newUser(t).signIn(social))).To(Equal("1"), "the level of a social account linked to another university's")
			},
		},
		{
			ID:          "logins4life.linking.brings-home-attributes",
			Level:       check.Must,
			Impact:      check.Interop,
			Cause:       cause.WrongLinks,
			Source:      paper + "3.3",
			Requirement: "A social account gets the home account's attributes once it is linked, and none before.",
			Hint:        "Read the home account's entry by the DN that is stored with the linked set.",
			Fault:       "proxy.no-linked-attributes",
			Run: func(t *check.T, lab *Lab) {
				social, home := lab.social(t), lab.home(t)
				for _, attribute := range lab.newUser(t).signIn(social).Attributes {
					t.Require(attribute.Name == loa.Attribute, "an unlinked social account has the attribute %s", attribute.Name)
				}
				lab.manage(t, social, home)
				expectAttributes(t, lab.newUser(t).signIn(social), home, everyAttribute)
			},
		},
		{
			ID:          "logins4life.linking.university-keeps-level",
			Level:       check.Must,
			Impact:      check.Interop,
			Cause:       cause.ProxyLevelNotReached,
			Source:      paper + "3.6",
			Requirement: "Another university's account that is linked to a home account stays at level 2, with the attributes of both.",
			Hint:        "Raise only level 1, and merge the home attributes into the upstream's.",
			Fault:       "proxy.no-linked-attributes",
			Run: func(t *check.T, lab *Lab) {
				university, home := lab.university(t), lab.home(t)
				lab.manage(t, home, university)
				assertion := lab.newUser(t).signIn(university)
				t.Expect(lab.levelOf(assertion)).To(Equal("2"), "the level")
				expectAttributes(t, assertion, home, everyAttribute)
				expectAttributes(t, assertion, university, func(d saml.Definition) bool { return !d.SingleValued })
			},
		},
		{
			ID:          "logins4life.linking.one-identifier",
			Level:       check.Must,
			Impact:      check.Security,
			Cause:       cause.WrongLinks,
			Source:      paper + "3.4",
			Requirement: "A site sees linked accounts as one user, and unlinked accounts as two.",
			Hint:        "Derive the persistent NameID from the linked set's ID, not from the account's.",
			Fault:       "proxy.identifier-per-account",
			Run: func(t *check.T, lab *Lab) {
				home, social := lab.home(t), lab.social(t)
				t.Require(!lab.together(t, home, social), "two unlinked accounts have the same NameID")
				lab.manage(t, home, social)
				t.Require(lab.together(t, home, social), "two linked accounts have different NameIDs")
			},
		},
		{
			ID:          "logins4life.linking.unlinking-home-drops-level",
			Level:       check.Must,
			Impact:      check.Security,
			Cause:       cause.ProxyLevelInflated,
			Source:      paper + "3.5",
			Requirement: "Removing the home account drops the others to level 1 and takes its attributes away, in open sessions too.",
			Hint:        "Look the links up each time that a session is used, and do not copy their effect into it.",
			Fault:       "accounts.keeps-removed",
			Run: func(t *check.T, lab *Lab) {
				social := lab.social(t)
				owner, elsewhere := lab.manage(t, social, lab.home(t)), lab.newUser(t)
				elsewhere.signIn(social)
				owner.click("Remove", owner.rows()[1].nickname)
				owner.click("Remove", "")
				expectUnlinked := func(what string, assertion *saml.Assertion) {
					t.Expect(lab.levelOf(assertion)).To(Equal("1"), "the level of %s", what)
					for _, attribute := range assertion.Attributes {
						t.Require(attribute.Name == loa.Attribute, "%s still has the attribute %s", what, saml.Describe(attribute.Name).Label())
					}
				}
				expectUnlinked("an open session", elsewhere.signOn(2))
				expectUnlinked("a new login", lab.newUser(t).signIn(social))
			},
		},
		{
			ID:          "logins4life.linking.adding-forces-a-login",
			Level:       check.Must,
			Impact:      check.Security,
			Cause:       cause.ProxyForceAuthnIgnored,
			Source:      paper + "3.5",
			Requirement: "Adding an account takes a new login with its password, even where the provider has a session.",
			Hint:        "Send ForceAuthn for the login that proves the new account.",
			Fault:       "accounts.adds-without-login",
			Run: func(t *check.T, lab *Lab) {
				for _, a := range []account{lab.social(t), lab.university(t)} {
					u := lab.manage(t, a)
					u.click("Add an account", "")
					if !u.offers(a.title) {
						t.Abandon("no login was asked for: the browser is at %s", u.Page())
					}
					u.click(a.title, "")
					if a.behindWAYF {
						u.click(a.party.Title, "")
					}
					t.Require(u.Page().AsksForPassword(), "%s asked for no password: the browser is at %s", a.party.Title, u.Page())
				}
			},
		},
		{
			ID:          "logins4life.linking.asks-about-a-linked-account",
			Level:       check.Must,
			Impact:      check.Security,
			Cause:       cause.WrongLinks,
			Source:      paper + "3.5",
			Requirement: "Adding an account that is linked to others asks: merge, move or cancel. Until then nothing changes.",
			Hint:        "If the added account has links of its own, store nothing until the user has chosen.",
			Fault:       "accounts.merges-unasked",
			Run: func(t *check.T, lab *Lab) {
				sets := twoSets(t, lab)
				for _, choice := range []string{"Merge", "Move", "Cancel"} {
					t.Require(sets.user.offers(choice), "%s is not on offer at %s", choice, sets.user.Page())
				}
				sets.expect(false, false, true)
			},
		},
		{
			ID:          "logins4life.linking.merge",
			Level:       check.Must,
			Impact:      check.Interop,
			Cause:       cause.WrongLinks,
			Source:      paper + "3.5",
			Requirement: "Merge joins the two sets of accounts.",
			Hint:        "Give every account of the other set this set's ID, in one transaction.",
			Fault:       "accounts.merge-takes-one",
			Run: func(t *check.T, lab *Lab) {
				twoSets(t, lab).choose("Merge").expect(true, true, true)
			},
		},
		{
			ID:          "logins4life.linking.move",
			Level:       check.Must,
			Impact:      check.Security,
			Cause:       cause.WrongLinks,
			Source:      paper + "3.5",
			Requirement: "Move takes the one account, and leaves the rest of its set.",
			Hint:        "Change the set of the added account alone.",
			Fault:       "accounts.move-takes-all",
			Run: func(t *check.T, lab *Lab) {
				twoSets(t, lab).choose("Move").expect(true, false, false)
			},
		},
		{
			ID:          "logins4life.linking.cancel",
			Level:       check.Must,
			Impact:      check.Security,
			Cause:       cause.WrongLinks,
			Source:      paper + "3.5",
			Requirement: "Cancel leaves both sets as they were.",
			Hint:        "On Cancel, only forget the pending question.",
			Fault:       "accounts.cancel-moves",
			Run: func(t *check.T, lab *Lab) {
				twoSets(t, lab).choose("Cancel").expect(false, false, true)
			},
		},
	}
}

// linkConflict is a user who holds owner, and has just added an account that is linked to other.
type linkConflict struct {
	user                *user
	owner, added, other account
}

func twoSets(t *check.T, lab *Lab) linkConflict {
	q := linkConflict{owner: lab.home(t), added: lab.social(t), other: lab.social(t)}
	lab.manage(t, q.added, q.other)
	q.user = lab.manage(t, q.owner)
	q.user.add(q.added)
	return q
}

func (c linkConflict) choose(choice string) linkConflict {
	c.user.click(choice, "")
	return c
}

// expect checks by what each account's own list holds, which rests on no other rule.
func (c linkConflict) expect(addedWithOwner, otherWithOwner, addedWithOther bool) {
	t, lab := c.user.T, c.user.lab
	set := func(a account) string { return lab.manage(t, a).rows()[0].id }
	owner, added, other := set(c.owner), set(c.added), set(c.other)
	t.Expect(added == owner).To(Equal(addedWithOwner), "whether the added account is linked to the user's")
	t.Expect(other == owner).To(Equal(otherWithOwner), "whether the rest of its set is linked to the user's")
	t.Expect(added == other).To(Equal(addedWithOther), "whether the added account is linked to the rest of its set")
}
