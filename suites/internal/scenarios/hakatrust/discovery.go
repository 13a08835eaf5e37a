package hakatrust

import (
	"net/http"
	"net/url"
	"strings"

	. "github.com/onsi/gomega"

	"github.com/fedrig/fedrig/internal/agent/journey"
	"github.com/fedrig/fedrig/suites/internal/cause"
	"github.com/fedrig/fedrig/suites/internal/check"
	"github.com/fedrig/fedrig/suites/internal/scenarios/stage"
)

const (
	discovery    = "Identity Provider Discovery Service Protocol and Profile "
	singlePolicy = "urn:oasis:names:tc:SAML:profiles:SSO:idp-discovery-protocol:single"
)

func (l *lab) wayf() party { return l.Spec.Party(l.site().SP.IdP.Value) }

// returnURL is where the site takes answers. It has a query, which must be kept.
func (l *lab) returnURL() string { return l.URL(l.site()) + "/discovered?state=kept" }

// discoveryURL returns the site's request, with further parameters as name, value.
func (l *lab) discoveryURL(more ...string) string {
	query := url.Values{"entityID": {l.id(l.site())}, "return": {l.returnURL()}}
	for i := 0; i < len(more); i += 2 {
		query.Set(more[i], more[i+1])
	}
	return l.URL(l.wayf()) + "/?" + query.Encode()
}

// after returns the address at which a user is after some steps.
func after(u stage.User, steps ...journey.Step) string {
	u.Do(steps...)
	return u.Page().URL.String()
}

func (l *lab) naming(parameter string, idp party) string {
	return l.returnURL() + "&" + parameter + "=" + url.QueryEscape(l.id(idp))
}

// remembering returns a user who has asked for the choice of an IdP to be remembered.
func (l *lab) remembering(idp party) stage.User {
	if !l.wayf().WAYF.Remember {
		l.t.Skip("%s does not have remember: true", l.wayf().Name)
	}
	u := l.NewUser()
	u.Do(journey.Step{Visit: l.discoveryURL()}, journey.Step{Tick: "Remember my choice"}, journey.Step{Choose: idp.Title})
	return u
}

func discoveryChecks() []stage.Check {
	return []stage.Check{
		{
			ID:          "haka.discovery.return-address",
			Level:       check.Must,
			Impact:      check.Security,
			Cause:       cause.DiscoveryOpenRedirect,
			Source:      discovery + "2.5",
			Requirement: "The discovery service returns only to an address in the SP's metadata.",
			Hint:        "Compare return, without its query, with each DiscoveryResponse.",
			Fault:       "wayf.returns-anywhere",
			Run: inLab(func(t *check.T, l *lab) {
				l.t.Given(l.call(l.discoveryURL(), nil).status == http.StatusOK, "a sound request is refused")
				site := l.URL(l.site())
				for _, elsewhere := range []string{l.URL(l.idp()) + "/discovered", site + "/discovered-not", site + "/discovered/../about"} {
					for _, passive := range []string{"true", "false"} {
						t.Expect(l.call(l.discoveryURL("return", elsewhere, "isPassive", passive), nil).status).To(Equal(http.StatusBadRequest), "the status for a return to %s", elsewhere)
					}
				}
			}),
		},
		{
			ID:          "haka.discovery.passive",
			Level:       check.Must,
			Impact:      check.Interop,
			Cause:       cause.ChooserWrong,
			Source:      discovery + "2.4.1",
			Requirement: "A passive request is shown no page, and comes back with no IdP if none is known.",
			Hint:        "Redirect at once when isPassive is true.",
			Fault:       "wayf.ignores-is-passive",
			Run: inLab(func(t *check.T, l *lab) {
				l.t.Given(l.call(l.discoveryURL("isPassive", "false"), nil).status == http.StatusOK, "a request that is not passive is shown no page")
				t.Expect(l.call(l.discoveryURL("isPassive", "true"), nil).header.Get("Location")).To(Equal(l.returnURL()), "where a passive request leads")
			}),
		},
		{
			ID:          "haka.discovery.policy",
			Level:       check.Must,
			Impact:      check.Interop,
			Cause:       cause.ChooserWrong,
			Source:      discovery + "2.4.1",
			Requirement: "The single policy is served, and an unknown one is not taken for it.",
			Hint:        "Refuse a policy that you do not implement.",
			Fault:       "wayf.ignores-policy",
			Run: inLab(func(t *check.T, l *lab) {
				t.Expect(l.call(l.discoveryURL("policy", singlePolicy), nil).status).To(Equal(http.StatusOK), "the status for the single policy")
				t.Expect(l.call(l.discoveryURL("policy", "urn:example:several"), nil).status).To(Equal(http.StatusBadRequest), "the status for an unknown policy")
			}),
		},
		{
			ID:          "haka.discovery.return-parameter",
			Level:       check.Must,
			Impact:      check.Interop,
			Cause:       cause.ChooserWrong,
			Source:      discovery + "2.4.3",
			Requirement: "The answer is in the parameter that returnIDParam names, after the SP's own query.",
			Hint:        "Use entityID only when returnIDParam is absent.",
			Fault:       "wayf.ignores-return-id-param",
			Run: inLab(func(t *check.T, l *lab) {
				idp := l.idp()
				for asked, parameter := range map[string]string{l.discoveryURL(): "entityID", l.discoveryURL("returnIDParam", "home"): "home"} {
					t.Expect(after(l.NewUser(), journey.Step{Visit: asked}, journey.Step{Choose: idp.Title})).To(Equal(l.naming(parameter, idp)), "where the choice leads")
				}
			}),
		},
		{
			ID:          "haka.discovery.search",
			Level:       check.Must,
			Impact:      check.Interop,
			Cause:       cause.ChooserWrong,
			Source:      operations,
			Requirement: "A search, with no script, narrows the list, and the login goes on from it.",
			Hint:        "Carry the SP's parameters in the search form.",
			Fault:       "wayf.ignores-search",
			Run: inLab(func(t *check.T, l *lab) {
				idp, site, u := l.idp(), l.site(), l.NewUser()
				words := strings.ToUpper(idp.Title)
				search := func(words string) {
					u.Do(journey.Step{Fill: "Name or e-mail address", With: &words}, journey.Step{Click: "Search"})
				}
				u.Do(journey.Step{Visit: site.Name})
				search("no-such-institution")
				_, err := u.Page().Control(idp.Title, "")
				t.Require(err != nil, "expected a search for something else not to offer %s", idp.Name)
				search(words)
				if err := u.Try(journey.Step{Choose: idp.Title}); t.Require(err == nil, "expected a search for %q to offer %s, but %v", words, idp.Name, err) {
					t.Expect(l.finish(u, site, accountAt(idp))).To(Succeed(), "the login after a search")
				}
			}),
		},
		{
			ID:          "haka.discovery.remembers",
			Level:       check.Must,
			Impact:      check.Interop,
			Cause:       cause.ChooserWrong,
			Source:      discovery + "2.4.2",
			Requirement: "A choice is remembered only if the user asks, and then answers later requests, passive ones too.",
			Hint:        "Keep the choice in a cookie.",
			Fault:       "wayf.never-remembers",
			Run: inLab(func(t *check.T, l *lab) {
				idp := l.idp()
				asked, silent := l.remembering(idp), l.NewUser()
				for _, passive := range []string{"true", "false"} {
					t.Expect(after(asked, journey.Step{Visit: l.discoveryURL("isPassive", passive)})).To(Equal(l.naming("entityID", idp)), "where a request with isPassive=%s leads", passive)
				}
				t.Expect(after(silent, journey.Step{Visit: l.discoveryURL()}, journey.Step{Choose: idp.Title}, journey.Step{Visit: l.discoveryURL("isPassive", "true")})).
					To(Equal(l.returnURL()), "where a passive request leads for a user who did not ask")
			}),
		},
		{
			ID:          "haka.discovery.forgets",
			Level:       check.Must,
			Impact:      check.Interop,
			Cause:       cause.ChooserWrong,
			Source:      discovery + "2.4.2",
			Requirement: "The user can have a remembered choice forgotten.",
			Hint:        "Offer a button that deletes the cookie.",
			Fault:       "wayf.never-forgets",
			Run: inLab(func(t *check.T, l *lab) {
				u := l.remembering(l.idp())
				u.Do(journey.Step{Visit: l.wayf().Name}, journey.Step{Click: "Forget my choice"})
				t.Expect(after(u, journey.Step{Visit: l.discoveryURL("isPassive", "true")})).To(Equal(l.returnURL()), "where a passive request leads")
			}),
		},
	}
}
