package campuslink

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/fedrig/fedrig/internal/agent/journey"
	"github.com/fedrig/fedrig/internal/scenario"
	"github.com/fedrig/fedrig/suites/internal/check"
	"github.com/fedrig/fedrig/suites/internal/scenarios/stage"
)

// circle is one check's federation, with its sites and test accounts.
type circle struct {
	*stage.Stage
	t       *check.T
	sites   []*scenario.Party
	members []member
	joined  map[[2]*scenario.Party]bool
}

func start(t *check.T, lab *stage.Lab) *circle {
	c := &circle{Stage: lab.Start(t), t: t, sites: sitesOf(lab.Spec), joined: map[[2]*scenario.Party]bool{}}
	for _, home := range lab.Spec.WithRole(scenario.RoleIdP) {
		holder := home
		if store := home.IdP.LDAP; store != nil {
			holder = lab.Spec.Party(store.Directory.Value)
		}
		// The checks add and remove accounts, so they leave out a store that is not a mock, which has none to list.
		users, _ := c.Users(holder.Name)
		for _, user := range users {
			if m := (member{User: user, home: home, holder: holder}); m.Value(accountControl) == "" {
				c.members = append(c.members, m)
			}
		}
	}
	return c
}

// tour is a member with the sites that should admit them.
type tour struct {
	member
	sites []*scenario.Party
}

// testable reports whether an institution's users can log in at a site, with a clearance that the scenario shows.
// It does not show one that a query works out, or that a release policy may hold back.
func (c *circle) testable(site, home *scenario.Party) bool {
	stated := slices.ContainsFunc(c.members, func(m member) bool { return m.home == home && m.at(site).has != none })
	return stated && home.IdP.Release == nil && site.SP.Level <= home.IdP.Level &&
		(founded(c.Spec, site, home) || ownWAYF(c.Spec, site) && home.PartnersPage() != nil)
}

// tours returns, for each institution, the member whom most of the fitting sites admit, if that is at least so many.
// It skips the check if there is none.
func (c *circle) tours(least int, needed string, fits func(m member, site *scenario.Party) bool) (tours []tour) {
	for _, m := range c.members {
		sites := slices.DeleteFunc(slices.Clone(c.sites), func(site *scenario.Party) bool {
			return !c.testable(site, m.home) || !m.at(site).admitted() || fits != nil && !fits(m, site)
		})
		switch last := len(tours) - 1; {
		case len(sites) < least:
		case last < 0 || tours[last].home != m.home:
			tours = append(tours, tour{m, sites})
		case len(sites) > len(tours[last].sites):
			tours[last] = tour{m, sites}
		}
	}
	if len(tours) == 0 {
		reason := fmt.Sprintf("it needs a test account that %d or more sites admit by clearance", least)
		c.t.Skip("%s", strings.TrimSuffix(reason+", with "+needed, ", with "))
	}
	return tours
}

// press has a party's administrator press the button beside a partner.
func (c *circle) press(party *scenario.Party, button string, partner *scenario.Party, password string) visitor {
	admin := c.newVisitor(member{})
	admin.Do(journey.Step{Visit: party.Name + "/partners"}, journey.Step{Fill: "password", With: &password},
		journey.Step{Click: button, Within: c.Party(partner.Name).EntityID})
	return admin
}

func (c *circle) administer(party *scenario.Party, button string, partner *scenario.Party) {
	c.press(party, button, partner, party.PartnersPage().Password).Do(journey.Step{Expect: partner.Title + " was "})
}

// join has both administrators add the other, unless that is done.
func (c *circle) join(site, home *scenario.Party) {
	if pair := [2]*scenario.Party{site, home}; !c.joined[pair] && !founded(c.Spec, site, home) {
		c.joined[pair] = true
		c.administer(site, "Add", home)
		c.administer(home, "Add", site)
	}
}

// awaitRecheck moves the clock until each site is due to ask the IdP again.
func (c *circle) awaitRecheck(sites ...*scenario.Party) {
	var longest time.Duration
	for _, site := range sites {
		longest = max(longest, site.SP.Recheck.Value)
	}
	c.AdvanceClock(longest + time.Second)
}
