package campuslink

import (
	"net/url"
	"slices"

	"github.com/fedrig/fedrig/internal/agent"
	"github.com/fedrig/fedrig/internal/agent/journey"
	"github.com/fedrig/fedrig/internal/scenario"
	"github.com/fedrig/fedrig/suites/internal/cause"
	"github.com/fedrig/fedrig/suites/internal/check"
	"github.com/fedrig/fedrig/suites/internal/scenarios/stage"
)

const administered = "a partners page at the sites"

func (c *circle) hasPage(_ member, site *scenario.Party) bool { return ownWAYF(c.Spec, site) }

// wayf returns a new visitor at a site's WAYF, and the links on it by the entity ID that each chooses.
func (c *circle) wayf(m member, site *scenario.Party) (visitor, map[string]string) {
	v, links := c.newVisitor(m), map[string]string{}
	v.Do(journey.Step{Visit: site.Name})
	for _, link := range v.Page().Links() {
		href, _ := agent.Attr(link, "href")
		if address, err := url.Parse(href); err == nil && address.Query().Has("entityID") {
			links[address.Query().Get("entityID")] = href
		}
	}
	return v, links
}

func (c *circle) offers(site, home *scenario.Party) bool {
	_, links := c.wayf(member{}, site)
	return links[c.Party(home.Name).EntityID] != ""
}

// partnered returns a member and a site with a partners page that trust each other.
func (c *circle) partnered() (member, *scenario.Party) {
	tour := c.tours(1, administered, c.hasPage)[0]
	c.join(tour.sites[0], tour.home)
	return tour.member, tour.sites[0]
}

func partnerChecks() []stage.Check {
	const source = paper + "4.3.2"
	return []stage.Check{
		{
			ID:          "campus-link.wayf.lists-the-circle",
			Level:       check.Must,
			Impact:      check.Interop,
			Cause:       cause.ChooserWrong,
			Source:      paper + "5.1",
			Requirement: "A site's WAYF lists the institutions that it trusts, and no other.",
			Hint:        "Build the list from the trusted partners at each request.",
			Fault:       "sp.trusts-candidates",
			Run: inCircle(func(t *check.T, c *circle) {
				sites := slices.DeleteFunc(slices.Clone(c.sites), func(site *scenario.Party) bool { return len(site.SP.IdPs) == 0 || site.SP.Federated() })
				if len(sites) == 0 {
					t.Skip("no site with a clearance has idps")
				}
				for _, site := range sites {
					for _, home := range c.Spec.WithRole(scenario.RoleIdP) {
						got, want := c.offers(site, home), founded(c.Spec, site, home)
						t.Require(got == want, "whether %s lists %s is %t: expected %t", site.Title, home.Title, got, want)
					}
				}
			}),
		},
		{
			ID:          "campus-link.partners.added-while-running",
			Level:       check.Must,
			Impact:      check.Interop,
			Cause:       cause.UserShutOut,
			Source:      source,
			Requirement: "An institution that joins is offered at the WAYF, and its users get in, with no restart.",
			Hint:        "Let the WAYF and the ACS read the same live list of partners.",
			Fault:       "sp.forgets-added-partner",
			Run: inCircle(func(t *check.T, c *circle) {
				for _, tour := range c.tours(1, "an institution that has yet to join", func(m member, site *scenario.Party) bool { return !founded(c.Spec, site, m.home) }) {
					v := c.newVisitor(tour.member)
					v.logIn(tour.sites[0])
					t.Require(v.Granted(), "%s joined, and %s reached %s", tour.home.Title, tour.Username, v.Page())
				}
			}),
		},
		{
			ID:          "campus-link.partners.need-the-password",
			Level:       check.Must,
			Impact:      check.Security,
			Cause:       cause.ForeignChanges,
			Source:      source,
			Requirement: "Without the administrator's password, no partner is changed.",
			Hint:        "Check the password on every POST to the page.",
			Fault:       "sp.partners-need-no-password",
			Run: inCircle(func(t *check.T, c *circle) {
				m, site := c.partnered()
				c.press(site, "Disable", m.home, site.PartnersPage().Password+"-wrong")
				t.Require(c.offers(site, m.home), "%s was disabled with a wrong password", m.home.Title)
			}),
		},
		{
			ID:          "campus-link.partners.disabled-idp-is-refused",
			Level:       check.Must,
			Impact:      check.Security,
			Cause:       cause.AccessNotEnforced,
			Source:      source,
			Requirement: "A disabled institution leaves the WAYF, and a login there fails, also one that had begun.",
			Hint:        "Look the IdP up again when its Response arrives, not only when the login begins.",
			Fault:       "sp.trusts-disabled-partner",
			Run: inCircle(func(t *check.T, c *circle) {
				m, site := c.partnered()
				begun := c.newVisitor(m)
				begun.approach(site)
				choosing, links := c.wayf(m, site)
				c.administer(site, "Disable", m.home)
				t.Require(!c.offers(site, m.home), "%s still lists %s", site.Title, m.home.Title)
				begun.Do(journey.Step{Login: m.Username, Password: m.Password})
				t.Require(!begun.Granted(), "a login that had begun was admitted")
				choosing.Do(journey.Step{Visit: links[c.Party(m.home.Name).EntityID]})
				t.Require(!choosing.Page().AsksForPassword(), "the link on an earlier WAYF page still leads to %s", m.home.Title)
			}),
		},
		{
			ID:          "campus-link.partners.disabled-sp-is-refused",
			Level:       check.Must,
			Impact:      check.Security,
			Cause:       cause.AccessNotEnforced,
			Source:      source,
			Requirement: "An institution gives no assertion to a site that it has disabled, until it enables it.",
			Hint:        "Look the SP up again just before you issue the assertion.",
			Fault:       "idp.trusts-disabled-partner",
			Run: inCircle(func(t *check.T, c *circle) {
				tour := c.tours(1, "a partners page at its IdP", func(m member, _ *scenario.Party) bool { return m.home.PartnersPage() != nil })[0]
				site, begun, v := tour.sites[0], c.newVisitor(tour.member), c.newVisitor(tour.member)
				begun.approach(site)
				c.administer(tour.home, "Disable", site)
				begun.Do(journey.Step{Login: tour.Username, Password: tour.Password})
				t.Require(!begun.Granted(), "a login that had begun was admitted")
				v.logIn(site)
				t.Require(!v.Granted(), "%s disabled %s, and %s still got in", tour.home.Title, site.Title, tour.Username)
				c.administer(tour.home, "Enable", site)
				v.logIn(site)
				t.Require(v.Granted(), "%s enabled %s, and %s reached %s", tour.home.Title, site.Title, tour.Username, v.Page())
			}),
		},
		{
			ID:          "campus-link.partners.disabling-stops-sessions",
			Level:       check.Must,
			Impact:      check.Security,
			Cause:       cause.AccessNotEnforced,
			Source:      source,
			Requirement: "Disabling an institution stops its users' running sessions at that site at once, and at no other.",
			Hint:        "Check at each request that the session's IdP is still trusted.",
			Fault:       "sp.keeps-sessions-of-disabled",
			Run: inCircle(func(t *check.T, c *circle) {
				tour := c.tours(1, administered, c.hasPage)[0]
				v := c.travel(tour.member, tour.sites...)
				c.administer(tour.sites[0], "Disable", tour.home)
				t.Require(!v.admitted(tour.sites[0]), "%s still admits %s", tour.sites[0].Title, tour.Username)
				for _, site := range tour.sites[1:] {
					t.Require(v.admitted(site), "%s, which disabled nobody, led to %s", site.Title, v.Page())
				}
			}),
		},
		{
			ID:          "campus-link.partners.enabled-again",
			Level:       check.Must,
			Impact:      check.Interop,
			Cause:       cause.UserShutOut,
			Source:      source,
			Requirement: "An institution that is enabled again works as before.",
			Hint:        "Keep a disabled partner's metadata, and only clear the mark.",
			Fault:       "sp.disables-for-good",
			Run: inCircle(func(t *check.T, c *circle) {
				m, site := c.partnered()
				c.administer(site, "Disable", m.home)
				c.administer(site, "Enable", m.home)
				v := c.newVisitor(m)
				v.logIn(site)
				t.Require(v.Granted(), "%s reached %s", m.Username, v.Page())
			}),
		},
	}
}
