package campuslink

import (
	"bytes"
	"slices"
	"strings"

	"github.com/fedrig/fedrig/internal/saml"
	"github.com/fedrig/fedrig/internal/scenario"
	"github.com/fedrig/fedrig/suites/internal/cause"
	"github.com/fedrig/fedrig/suites/internal/check"
	"github.com/fedrig/fedrig/suites/internal/scenarios/stage"
)

func storeChecks() []stage.Check {
	const source = paper + "4.2"
	return []stage.Check{
		{
			ID:          "campus-link.store.any-kind-will-do",
			Level:       check.Must,
			Impact:      check.Interop,
			Cause:       cause.UserShutOut,
			Source:      source,
			Requirement: "A user of each institution gets in with the clearance that its store holds, whatever kind of store that is.",
			Hint:        "Map the store's groups or columns to the clearance attribute that the circle has agreed on.",
			Fault:       "idp.ignores-groups",
			Run: inCircle(func(t *check.T, c *circle) {
				for _, tour := range c.tours(1, "", nil) {
					v, site := c.newVisitor(tour.member), tour.sites[0]
					v.logIn(site)
					name := site.SP.Clearance.Attribute
					got, want := v.Told()[saml.Describe(name).Label()], tour.released(name)
					t.Require(v.Granted() && sameValues(got, want), "%s should be admitted with %s %q, but has %q and is at %s", tour.Username, name, want, got, v.Page())
				}
			}),
		},
		{
			ID:          "campus-link.store.wrong-password-is-refused",
			Level:       check.Must,
			Impact:      check.Security,
			Cause:       cause.CredentialsNotChecked,
			Source:      paper + "5.1",
			Requirement: "Each store refuses a wrong password.",
			Hint:        "Bind as the user, or compare with the stored hash, before you read any attribute.",
			Fault:       "idp.sql-ignores-password",
			Run: inCircle(func(t *check.T, c *circle) {
				for _, tour := range c.tours(1, "", nil) {
					tour.Password += "-wrong"
					v := c.newVisitor(tour.member)
					v.logIn(tour.sites[0])
					t.Require(v.Page().AsksForPassword(), "%s gave a wrong password, and reached %s", tour.Username, v.Page())
				}
			}),
		},
		{
			ID:          "campus-link.store.username-stays-text",
			Level:       check.Must,
			Impact:      check.Security,
			Cause:       cause.CredentialsNotChecked,
			Source:      source,
			Requirement: "A username with an apostrophe and brackets logs in like any other, in SQL and in LDAP.",
			Hint:        "Bind the username as a query parameter, and escape it in an LDAP filter (RFC 4515).",
			Fault:       "idp.sql-pastes-username",
			Run: inCircle(func(t *check.T, c *circle) {
				for _, tour := range c.tours(1, "", nil) {
					m := tour.member
					m.Username = "test-o'account(2)"
					t.Need(c.PutUser(m.holder.Name, m.User))
					v := c.newVisitor(m)
					v.logIn(tour.sites[0])
					t.Require(v.Granted(), "%s of %s reached %s", m.Username, m.home.Title, v.Page())
				}
			}),
		},
		{
			ID:          "campus-link.store.rows-give-values",
			Level:       check.Must,
			Impact:      check.Interop,
			Cause:       cause.UserShutOut,
			Source:      source,
			Requirement: "A query that finds several rows for a user gives an attribute with all of their values.",
			Hint:        "Read every row, and merge the values of each column.",
			Fault:       "idp.sql-reads-one-row",
			Run: inCircle(func(t *check.T, c *circle) {
				for _, tour := range c.tours(1, "several values of an attribute in a SQL store", func(m member, _ *scenario.Party) bool { return len(m.selected()) > 0 }) {
					told := c.travel(tour.member, tour.sites[0]).Told()
					for _, name := range tour.selected() {
						got := told[saml.Describe(name).Label()]
						t.Require(sameValues(got, tour.values(name)), "%s of %s is %q: expected %q", name, tour.Username, got, tour.values(name))
					}
				}
			}),
		},
		{
			ID:          "campus-link.store.principal-name-logs-in",
			Level:       check.Must,
			Impact:      check.Interop,
			Cause:       cause.UserShutOut,
			Source:      "MS-ADTS 5.1.1.1.1",
			Requirement: "A user of Active Directory is the same user by sAMAccountName and by userPrincipalName.",
			Hint:        "Search by either attribute, and take the username from the entry that was found.",
			Fault:       "idp.one-login-name",
			Run: inCircle(func(t *check.T, c *circle) {
				lasting := func(m member, site *scenario.Party) bool {
					return m.active() && !m.home.IdP.TransientOnly && site.SP.NameID.Value != "transient"
				}
				for _, tour := range c.tours(1, "its entry in Active Directory and a persistent identifier", lasting) {
					m, site := tour.with("userPrincipalName", "test-principal@"+tour.holder.Directory.Scope), tour.sites[0]
					t.Need(c.PutUser(m.holder.Name, m.User))
					want := c.travel(m, site).Told()["NameID"]
					m.Username = m.Value("userPrincipalName")
					v := c.newVisitor(m)
					v.logIn(site)
					t.Require(v.Granted() && sameValues(v.Told()["NameID"], want), "%s should be admitted as %q, but is %q at %s", m.Username, want, v.Told()["NameID"], v.Page())
				}
			}),
		},
		{
			ID:          "campus-link.privacy.passwords-stay-at-home",
			Level:       check.Must,
			Impact:      check.Security,
			Cause:       cause.PrivacyLeak,
			Source:      paper + "1.1",
			Requirement: "Only assertions cross between institutions: no site gets a password or its hash.",
			Hint:        "Leave the password column out of the attributes.",
			Fault:       "idp.sql-releases-password",
			Run: inCircle(func(t *check.T, c *circle) {
				const secret = "test-secret-of-one-institution"
				for _, tour := range c.tours(1, "", nil) {
					tour.Password = secret
					t.Need(c.PutUser(tour.holder.Name, tour.User))
					for name, values := range c.travel(tour.member, tour.sites[0]).Told() {
						t.Require(!strings.Contains(strings.ToLower(name), "password") && !slices.Contains(values, secret), "%s told %s the attribute %s", tour.home.Title, tour.sites[0].Title, name)
					}
				}
				for _, e := range c.Exchanges() {
					if to := c.Spec.Party(e.To); to != nil && to.SP != nil {
						address, _, _ := strings.Cut(e.URL, "?")
						t.Require(!strings.Contains(e.URL, secret) && !bytes.Contains(e.RequestBody, []byte(secret)), "the password went to %s", address)
					}
				}
			}),
		},
	}
}

// selected returns the attributes that have several values and that a SQL store's query names.
func (m member) selected() (names []string) {
	for _, attribute := range m.Attributes {
		if store := m.home.IdP.SQL; store != nil && len(attribute.Values) > 1 && strings.Contains(store.Query.Value, attribute.Name) {
			names = append(names, attribute.Name)
		}
	}
	return names
}

func sameValues(a, b []string) bool {
	set := func(values []string) []string { return slices.Compact(slices.Sorted(slices.Values(values))) }
	return len(a) > 0 && slices.Equal(set(a), set(b))
}
