package aggregation

import (
	"github.com/fedrig/fedrig/internal/saml/idwsf"
	"github.com/fedrig/fedrig/internal/scenario"
	"github.com/fedrig/fedrig/suites/internal/cause"
	"github.com/fedrig/fedrig/suites/internal/check"
	"github.com/fedrig/fedrig/suites/internal/scenarios/stage"
)

func policyChecks() []stage.Check {
	return []stage.Check{
		{
			ID:          "aggregation.policy.deny-by-default",
			Level:       check.Must,
			Impact:      check.Security,
			Cause:       cause.OverRelease,
			Source:      paper + "3.1",
			Requirement: "An account with no rule is released to no site.",
			Hint:        "Release an account only if a rule says so.",
			Fault:       "linking.releases-by-default",
			Run: inLab(func(l *lab) {
				l.link(l.home, l.second, l.third)
				l.expectReferrals(l.site(bySite()), 0)
			}),
		},
		{
			ID:          "aggregation.policy.one-site",
			Level:       check.Must,
			Impact:      check.Security,
			Cause:       cause.OverRelease,
			Source:      paper + "3.1",
			Requirement: "A rule for one site releases nothing to another.",
			Hint:        "Key each rule by the site's entity ID.",
			Fault:       "linking.ignores-rule-site",
			Run: inLab(func(l *lab) {
				site := l.site(bySite())
				release(l.link(l.home, l.second), site.Title, l.second)
				l.expectReferrals(site, 1)
				l.expectReferrals(l.otherSite(site), 0)
			}),
		},
		{
			ID:          "aggregation.policy.any-site",
			Level:       check.Must,
			Impact:      check.Security,
			Cause:       cause.OverRelease,
			Source:      paper + "3.1",
			Requirement: "A rule for any site holds at each, unless a rule for that site says otherwise.",
			Hint:        "Look for the site's own rule first, and then for the one for any site.",
			Fault:       "linking.ignores-any-site-rule",
			Run: inLab(func(l *lab) {
				site, user := l.site(bySite()), l.linkAll()
				user.Do(step{Click: "Change", Within: site.Title}, step{Click: "Release nothing"})
				l.expectReferrals(l.otherSite(site), 2)
				l.expectReferrals(site, 0)
			}),
		},
		{
			ID:          "aggregation.policy.withdrawn",
			Level:       check.Must,
			Impact:      check.Security,
			Cause:       cause.OverRelease,
			Source:      paper + "3.1",
			Requirement: "Once a rule is withdrawn it releases nothing.",
			Hint:        "Delete the site's rules from every account of the entry.",
			Fault:       "linking.keeps-withdrawn-rule",
			Run: inLab(func(l *lab) {
				site, user := l.site(bySite()), l.link(l.home, l.second)
				release(user, site.Title, l.second)
				l.expectReferrals(site, 1)
				user.Do(step{Click: "Withdraw", Within: site.Title})
				l.expectReferrals(site, 0)
			}),
		},
		{
			ID:          "aggregation.policy.asks",
			Level:       check.Must,
			Impact:      check.Interop,
			Cause:       cause.OverRelease,
			Source:      paper + "3.2",
			Requirement: "With no rule the user is asked, with no second password, on a page that names the site and each account. Nothing is released before.",
			Hint:        "Answer the discovery query with the address of a question, and keep the referral unused until the user has answered.",
			Fault:       "linking.never-asks",
			Run: inLab(func(l *lab) {
				site := l.site(bySite())
				l.link(l.home, l.second, l.third)
				since := l.mark()
				shown := l.visitSite(site, l.home).Page()
				for _, text := range []string{question, site.Title, l.second.idp.Title, l.third.idp.Title} {
					l.t.Require(shown.Shows(text), "expected %q on %s", text, shown)
				}
				l.expectUnreadable(l.observedBy(site, since), "a linked IdP", l.second.idp.Entity.ID.Value, l.third.idp.Entity.ID.Value)
			}),
		},
		{
			ID:          "aggregation.policy.ticked-only",
			Level:       check.Must,
			Impact:      check.Security,
			Cause:       cause.OverRelease,
			Source:      paper + "3.2",
			Requirement: "An answer releases only the ticked accounts, and for that login alone unless the user has it remembered.",
			Hint:        "Keep the answer with the referral's ID, and write a rule only if the user asks for that.",
			Fault:       "linking.releases-unticked",
			Run: inLab(func(l *lab) {
				site := l.site(bySite())
				l.link(l.home, l.second, l.third)
				user := l.visitSite(site, l.home)
				user.Do(step{Tick: l.second.idp.Title}, step{Click: releaseTicked})
				l.expectGot(user, site, l.home, l.second)
				user = l.visitSite(site, l.home)
				if !user.Page().Shows(question) {
					l.t.Abandon("expected to be asked again at the next login, but reached %s", user.Page())
				}
				user.Do(step{Tick: l.third.idp.Title}, step{Tick: question}, step{Click: releaseTicked})
				l.expectGot(l.visitSite(site, l.home), site, l.home, l.third)
			}),
		},
		{
			ID:          "aggregation.policy.owner-answers",
			Level:       check.Must,
			Impact:      check.Security,
			Cause:       cause.ForeignChanges,
			Source:      paper + "3.2",
			Requirement: "Only the user can see or answer a question, though the site knows its address.",
			Hint:        "Have the user log in at the linking service, and check that the question is about an account of that entry.",
			Fault:       "linking.asks-anyone",
			Run: inLab(func(l *lab) {
				l.link(l.home, l.second)
				stranger, asked := l.link(l.home.another()), l.visitSite(l.site(bySite()), l.home)
				asked.Do(step{Expect: question})
				form := hidden(asked)
				form.Set("csrf", hidden(stranger).Get("csrf"))
				stranger.Do(step{Visit: asked.Page().URL.String()})
				l.t.Require(!stranger.Page().Shows(question), "another user was shown the question: %s", stranger.Page())
				l.post(stranger, "/question", form)
				asked.Do(step{Visit: asked.Page().URL.String()})
				l.t.Require(asked.Page().Shows(question), "expected the question still to be open after another user's answer, but reached %s", asked.Page())
			}),
		},
	}
}

func (l *lab) otherSite(than *scenario.Party) *scenario.Party {
	return l.findSite("is not "+than.Name, func(site *scenario.Party) bool { return site != than })
}

// expectReferrals asks as a site that cannot send the user to a question.
func (l *lab) expectReferrals(site *scenario.Party, count int) {
	answer := l.toLinking(site).send()
	l.t.Need(answer.Refusal())
	l.t.Require(len(answer.Endpoints) == count && (count > 0) == (answer.Code == idwsf.OK),
		"%s got %d referrals with the status %s: expected %d", site.Title, len(answer.Endpoints), answer.Code, count)
}
