package aggregation

import (
	"github.com/fedrig/fedrig/internal/scenario"
	"github.com/fedrig/fedrig/suites/internal/cause"
	"github.com/fedrig/fedrig/suites/internal/check"
	"github.com/fedrig/fedrig/suites/internal/scenarios/stage"
)

func cardChecks() []stage.Check {
	return []stage.Check{
		{
			ID:          "aggregation.card.aggregate-identities",
			Level:       check.Must,
			Impact:      check.Security,
			Cause:       cause.OverRelease,
			Source:      paper + "4.2.2",
			Requirement: "A selector reads the site's policy by WS-MetadataExchange, and its WS-Trust request gets a referral only with aggregateIdentities.",
			Hint:        "Publish the policy at the site, and add a referral to the token only if the request asks for it.",
			Fault:       "idp.ignores-aggregate-identities",
			Run: inLab(func(l *lab) {
				site := l.site(byCard())
				l.linkAll()
				l.expectGot(l.sendCard(site, l.home.logIn()...), site, l.home)
				l.expectGot(l.sendCard(site, step{Tick: linkedCards}, step{Login: l.home.username()}), site, l.accounts()...)
				l.t.Require(len(l.calls(l.selector(), site, "GetMetadata")) > 0, "the selector never asked for the policy of %s", site.Title)
				l.t.Require(len(l.calls(l.selector(), l.home.idp, "RequestSecurityToken")) == 2, "expected one RequestSecurityToken for each of the two cards")
			}),
		},
		{
			ID:          "aggregation.card.wrong-password",
			Level:       check.Must,
			Impact:      check.Security,
			Cause:       cause.CredentialsNotChecked,
			Source:      paper + "4.2.2",
			Requirement: "The token service issues nothing for a wrong password.",
			Hint:        "Verify the UsernameToken against the user store before you issue.",
			Fault:       "idp.token-without-password",
			Run: inLab(func(l *lab) {
				shown := l.sendCard(l.site(byCard()), step{Login: l.home.username(), Password: "not-" + l.home.idp.Users.Generated.Password}).Page()
				l.t.Require(shown.Shows("issued no token") && shown.Shows("password is wrong"), "expected a refusal of the password, but reached %s", shown)
			}),
		},
		{
			ID:          "aggregation.card.token-replayed",
			Level:       check.Must,
			Impact:      check.Security,
			Cause:       cause.QueryNotValidated,
			Source:      paper + "4.2.2",
			Requirement: "A selector's token logs in once.",
			Hint:        "Keep the ID of each token's assertion until it has expired.",
			Fault:       "sp.takes-replayed-token",
			Run: inLab(func(l *lab) {
				site := l.site(byCard())
				l.expectGot(l.sendCard(site, l.home.logIn()...), site, l.home)
				address, form := l.lastCard(site)
				second := l.NewUser()
				l.t.Need(second.Post(l.t.Context(), address, form))
				l.t.Require(second.Page().Shows("replay"), "expected the token to be refused as a replay, but reached %s", second.Page())
			}),
		},
	}
}

const linkedCards = "Use my linked cards in this transaction"

func (l *lab) selector() *scenario.Party {
	selector := l.Spec.First(scenario.RoleSelector)
	if selector == nil {
		l.t.Skip("the scenario has no selector")
	}
	return selector
}

// sendCard picks the home IdP's card for a site, and takes the steps.
func (l *lab) sendCard(site *scenario.Party, steps ...step) stage.User {
	user := l.NewUser()
	user.Do(append([]step{{Visit: l.selector().Name}, {Choose: site.Title}, {Tick: l.home.idp.Title}}, steps...)...)
	return user
}
