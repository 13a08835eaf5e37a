package campuslink

import (
	"slices"
	"strings"

	"github.com/fedrig/fedrig/internal/agent/journey"
	"github.com/fedrig/fedrig/internal/saml"
	"github.com/fedrig/fedrig/internal/scenario"
	"github.com/fedrig/fedrig/suites/internal/cause"
	"github.com/fedrig/fedrig/suites/internal/check"
	"github.com/fedrig/fedrig/suites/internal/scenarios/stage"
)

const (
	loggedOut   = "You are logged out"
	unconfirmed = "Logout was not confirmed by "
	probing     = "probe-logout at its IdP"
)

func probes(m member, _ *scenario.Party) bool {
	return m.home.IdP.Sessions != nil && m.home.IdP.Sessions.ProbeLogout
}

func (v visitor) expectConfirmed(at *scenario.Party) {
	v.circle.t.Require(v.Page().Shows(loggedOut) && !v.Page().Shows(unconfirmed), "a logout at %s ended at %s", at.Title, v.Page())
}

func logoutChecks() []stage.Check {
	const source, authority = paper + "5.2", "SAML Core 3.7.3.2"
	return []stage.Check{
		{
			ID:          "campus-link.logout.starts-at-home",
			Level:       check.Must,
			Impact:      check.Security,
			Cause:       cause.SessionOutlivesLogout,
			Source:      source,
			Requirement: "A logout at the IdP walks the browser through every site that was visited, and ends each session.",
			Hint:        "Record each site as a session participant, and send each a LogoutRequest.",
			Fault:       "idp.logout-skips-sites",
			Run: inCircle(func(t *check.T, c *circle) {
				for _, tour := range c.tours(2, "", nil) {
					v := c.travel(tour.member, tour.sites...)
					before := len(c.Exchanges())
					v.logOutAt(tour.home)
					v.expectConfirmed(tour.home)
					v.expectEnded("a logout at home", tour.sites...)
					walked := c.sitesVisitedForLogout(before)
					for _, site := range tour.sites {
						t.Require(slices.Contains(walked, site.Name), "the browser was led through %q, and not %s", walked, site.Name)
					}
				}
			}),
		},
		{
			ID:          "campus-link.logout.starts-at-any-site",
			Level:       check.Must,
			Impact:      check.Security,
			Cause:       cause.SessionOutlivesLogout,
			Source:      source,
			Requirement: "A logout at any one site ends the sessions at the IdP and at all the others.",
			Hint:        "Send the IdP a LogoutRequest after you have ended the site's own session.",
			Fault:       "sp.logout-stays-local",
			Run: inCircle(func(_ *check.T, c *circle) {
				tour := c.tours(2, "", nil)[0]
				for _, site := range tour.sites {
					v := c.travel(tour.member, tour.sites...)
					v.logOutAt(site)
					v.expectConfirmed(site)
					v.expectEnded("a logout at "+site.Title, tour.sites...)
				}
			}),
		},
		{
			ID:          "campus-link.logout.passes-a-site-that-is-down",
			Level:       check.Must,
			Impact:      check.Security,
			Cause:       cause.SessionOutlivesLogout,
			Source:      authority,
			Requirement: "If a site is down, the logout names it and still ends every other session.",
			Hint:        "Probe a site before you send the browser there, and go on without it.",
			Fault:       "idp.logout-probes-nobody",
			Run: inCircle(func(t *check.T, c *circle) {
				tour := c.tours(2, probing, probes)[0]
				v, down := c.travel(tour.member, tour.sites...), tour.sites[0]
				c.SetDown(down, true)
				v.logOutAt(tour.home)
				t.Require(v.Page().Shows(unconfirmed+down.Title+"."), "with %s down, the logout ended at %s", down.Title, v.Page())
				v.expectEnded("a logout with "+down.Title+" down", tour.sites[1:]...)
			}),
		},
		{
			ID:          "campus-link.logout.partial-is-reported",
			Level:       check.Must,
			Impact:      check.Security,
			Cause:       cause.SessionOutlivesLogout,
			Source:      authority,
			Requirement: "If a site is down, the site at which the logout began is answered with PartialLogout, and tells the user.",
			Hint:        "Report a site that did not confirm in the second-level status, and show that at the site that asked.",
			Fault:       "idp.hides-partial-logout",
			Run: inCircle(func(t *check.T, c *circle) {
				tour := c.tours(2, probing, probes)[0]
				v, down, origin := c.travel(tour.member, tour.sites...), tour.sites[0], tour.sites[1]
				c.SetDown(down, true)
				v.logOutAt(origin)
				t.Require(v.Page().Shows(unconfirmed+"another site that uses "+tour.home.Title), "%s saw no %s: the logout ended at %s", origin.Title, saml.PartialLogout, v.Page())
				v.expectEnded("a partial logout", tour.sites[1:]...)
			}),
		},
		{
			ID:          "campus-link.logout.missed-site-catches-up",
			Level:       check.Must,
			Impact:      check.Security,
			Cause:       cause.SessionOutlivesLogout,
			Source:      source,
			Requirement: "A site that was down during a logout ends its session when it next asks the IdP about the user.",
			Hint:        "Query the IdP's attribute authority at intervals, and end the session on UnknownPrincipal.",
			Fault:       "sp.never-rechecks",
			Run: inCircle(func(t *check.T, c *circle) {
				tour := c.tours(1, probing+" and recheck at a site", func(m member, site *scenario.Party) bool { return probes(m, site) && rechecks(m, site) })[0]
				v, down := c.travel(tour.member, tour.sites[0]), tour.sites[0]
				c.SetDown(down, true)
				v.logOutAt(tour.home)
				c.SetDown(down, false)
				c.awaitRecheck(down)
				t.Require(!v.admitted(down), "%s still admits %s", down.Title, tour.Username)
			}),
		},
		{
			ID:          "campus-link.logout.home-is-down",
			Level:       check.Must,
			Impact:      check.Security,
			Cause:       cause.SessionOutlivesLogout,
			Source:      source,
			Requirement: "If the IdP is down, a logout at a site ends the session there, and says that the IdP did not confirm it.",
			Hint:        "End the local session first, and probe the IdP before you send the browser there.",
			Fault:       "sp.logout-probes-nobody",
			Run: inCircle(func(t *check.T, c *circle) {
				tour := c.tours(1, "probe-logout at a site", func(_ member, site *scenario.Party) bool { return site.SP.ProbeLogout })[0]
				v, site := c.travel(tour.member, tour.sites[0]), tour.sites[0]
				c.SetDown(tour.home, true)
				v.Do(journey.Step{Click: "Log out"})
				t.Require(v.Page().Shows(unconfirmed+tour.home.Title), "with %s down, the logout ended at %s", tour.home.Title, v.Page())
				t.Require(!v.admitted(site), "%s still admits %s", site.Title, tour.Username)
			}),
		},
		{
			ID:          "campus-link.logout.outlives-disabling",
			Level:       check.Must,
			Impact:      check.Security,
			Cause:       cause.SessionOutlivesLogout,
			Source:      source,
			Requirement: "A site that has disabled an institution still takes part in the logout of its users.",
			Hint:        "Take logout messages from disabled partners too: they only take access away.",
			Fault:       "sp.refuses-logout-of-disabled",
			Run: inCircle(func(_ *check.T, c *circle) {
				tour := c.tours(2, administered, c.hasPage)[0]
				v := c.travel(tour.member, tour.sites...)
				c.administer(tour.sites[0], "Disable", tour.home)
				v.logOutAt(tour.home)
				v.expectConfirmed(tour.home)
				c.administer(tour.sites[0], "Enable", tour.home)
				v.expectEnded("a logout while disabled", tour.sites...)
			}),
		},
	}
}

// sitesVisitedForLogout returns the sites whose logout address a browser has been to, after so many exchanges.
func (c *circle) sitesVisitedForLogout(after int) (sites []string) {
	for _, e := range c.Exchanges()[after:] {
		if e.From == "" && strings.Contains(e.URL, "/sp/slo") {
			sites = append(sites, e.To)
		}
	}
	return sites
}
