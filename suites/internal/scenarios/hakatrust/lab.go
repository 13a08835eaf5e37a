package hakatrust

import (
	"fmt"
	"io"
	"net/http"
	"net/url"
	"slices"
	"strings"
	"time"

	"github.com/fedrig/fedrig/internal/agent/journey"
	"github.com/fedrig/fedrig/internal/identity/loa"
	"github.com/fedrig/fedrig/internal/scenario"
	"github.com/fedrig/fedrig/suites/internal/check"
	"github.com/fedrig/fedrig/suites/internal/scenarios/stage"
)

type party = *scenario.Party

// lab is a running scenario, seen from its first operator.
type lab struct {
	*stage.Stage
	t        *check.T
	operator party
}

func open(t *check.T, scenarioLab *stage.Lab) *lab {
	operator := scenarioLab.Spec.First(scenario.RoleOperator)
	if operator == nil {
		t.Skip("the scenario has no operator")
	}
	return &lab{scenarioLab.Start(t), t, operator}
}

// last returns the last party that fits, since a file tends to end with its plainest ones.
func (l *lab) last(fits func(party) bool) party {
	for _, p := range slices.Backward(l.Spec.Parties) {
		if p.External == "" && fits(p) {
			return p
		}
	}
	return nil
}

func (l *lab) need(what string, fits func(party) bool) party {
	p := l.last(fits)
	if p == nil {
		l.t.Skip("the scenario has no %s", what)
	}
	return p
}

func (l *lab) registers(p party) bool {
	return p.Membership() != nil && p.Membership().In(l.operator.Name)
}

// dependsOnOperator reports whether a party would know nobody without the operator.
func (l *lab) dependsOnOperator(p party) bool {
	return l.registers(p) && len(p.Membership().Operators())+len(p.Membership().Feeds) == 1
}

func hasAccounts(p party) bool {
	return p.IdP != nil && (p.Users.Generated != nil || len(p.Users.Listed) > 0)
}

// idp returns a member IdP that is none of those given.
func (l *lab) idp(others ...party) party {
	return l.need("further IdP with users of its own that is a member of "+l.operator.Name+" alone", func(p party) bool {
		return hasAccounts(p) && l.dependsOnOperator(p) && !slices.Contains(others, p)
	})
}

// isSite reports whether a party is a member site that finds IdPs at the federation's discovery service, and takes any login.
func (l *lab) isSite(p party) bool {
	if p.SP == nil || !l.dependsOnOperator(p) || p.SP.Level > loa.One {
		return false
	}
	wayf := l.Spec.Party(p.SP.IdP.Value)
	return wayf != nil && wayf.WAYF != nil && len(wayf.WAYF.Operators) > 0
}

func (l *lab) site() party { return l.need("member site that uses the federation's wayf", l.isSite) }

// sites returns a site for each way of looking up that the scenario has.
func (l *lab) sites() []party {
	first := l.site()
	if second := l.last(func(p party) bool { return l.isSite(p) && p.SP.ByMDQ() != first.SP.ByMDQ() }); second != nil {
		return []party{first, second}
	}
	return []party{first}
}

func (l *lab) id(p party) string { return l.Party(p.Name).EntityID }

// pass moves the clock just beyond a span.
func (l *lab) pass(span time.Duration) { l.AdvanceClock(span + time.Second) }

func (l *lab) passRefresh() { l.pass(l.operator.Operator.Refresh.Value) }

type answer struct {
	status int
	header http.Header
	body   []byte
}

// call follows no redirect. With a form it posts.
func (l *lab) call(address string, form url.Values) answer {
	method := http.MethodGet
	if form != nil {
		method = http.MethodPost
	}
	request, err := http.NewRequestWithContext(l.t.Context(), method, address, strings.NewReader(form.Encode()))
	l.t.Need(err)
	request.Header.Set("Content-Type", "application/x-www-form-urlencoded")
	response, err := l.Env.Client.Transport.RoundTrip(request)
	l.t.Need(err)
	defer response.Body.Close()
	body, err := io.ReadAll(response.Body)
	l.t.Need(err)
	return answer{response.StatusCode, response.Header, body}
}

func (l *lab) get(address string) []byte {
	got := l.call(address, nil)
	l.t.Given(got.status == http.StatusOK, "%s answered %d", address, got.status)
	return got.body
}

// ask posts the operator's administration form. The subject is an entity ID or metadata, as the action needs.
func (l *lab) ask(action, subject string) answer {
	return l.call(l.URL(l.operator)+"/admin", url.Values{"password": {l.operator.Operator.Password}, "do": {action}, "entity": {subject}, "metadata": {subject}})
}

func (l *lab) administer(action, subject string) {
	status := l.ask(action, subject).status
	l.t.Given(status == http.StatusOK, "the operator answered %d to %s", status, action)
}

// steer answers for the discovery service, so that only the site and the IdP are checked.
func (l *lab) steer(site, idp party) stage.User {
	u := l.NewUser()
	u.Do(journey.Step{Visit: site.Name})
	back := u.Page().URL.Query().Get("return")
	l.t.Given(back != "", "%s did not ask its discovery service: %s", site.Name, u.Page())
	u.Do(journey.Step{Visit: back + "&entityID=" + url.QueryEscape(l.id(idp))})
	return u
}

// trusts reports whether a site sends a user to an IdP.
func (l *lab) trusts(site, idp party) bool {
	u := l.steer(site, idp)
	l.t.Given(!u.IsAt(site) || u.Page().Shows("is not trusted here"), "%s neither went to %s nor refused it: %s", site.Name, idp.Name, u.Page())
	return !u.IsAt(site)
}

func accountAt(idp party) scenario.User {
	if generated := idp.Users.Generated; generated != nil {
		return scenario.User{Username: idp.Users.Nth(1), Password: generated.Password}
	}
	return idp.Users.Listed[0]
}

// finish logs in at the IdP's page, and says why that did not end in a session at the site, if it did not.
func (l *lab) finish(u stage.User, site party, account scenario.User) error {
	if err := u.Try(journey.Step{Login: account.Username, Password: account.Password}, journey.Step{Click: "Accept", Optional: true}); err != nil {
		return err
	}
	if !u.IsAt(site) || !u.Page().Shows("Logged in") {
		return fmt.Errorf("the login ended at %s", u.Page())
	}
	return nil
}

func (l *lab) logIn(site, idp party) error { return l.finish(l.steer(site, idp), site, accountAt(idp)) }

func (l *lab) requireLogin(site, idp party, when string) {
	err := l.logIn(site, idp)
	l.t.Require(err == nil, "expected a login at %s through %s %s, but %v", site.Name, idp.Name, when, err)
}
