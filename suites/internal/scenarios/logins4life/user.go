package logins4life

import (
	"github.com/fedrig/fedrig/internal/agent"
	"github.com/fedrig/fedrig/internal/agent/probe"
	"github.com/fedrig/fedrig/internal/identity/loa"
	"github.com/fedrig/fedrig/internal/saml"
	"github.com/fedrig/fedrig/internal/scenario"
	"github.com/fedrig/fedrig/suites/internal/check"
	"github.com/fedrig/fedrig/suites/internal/relay"
)

// user is one browser, which knows its way round the federation's pages.
type user struct {
	relay.User
	http *agent.HTTP
	lab  *Lab
}

func (l *Lab) newUser(t *check.T) *user {
	interceptor := &probe.Interceptor{Record: t.Attach, Keys: l.proxy.Parties.Keys}
	driver := agent.NewHTTP(interceptor.Over(l.env.Client.Transport))
	return &user{User: relay.User{Browser: &probe.Browser{Driver: driver, Interceptor: interceptor}, T: t, Proxy: l.proxy}, http: driver, lab: l}
}

func (u *user) visit(address string) { u.T.Need(u.Visit(u.T.Context(), address)) }

func (u *user) click(label, within string) { u.T.Need(agent.Click(u.T.Context(), u, label, within)) }

func (u *user) offers(label string) bool {
	_, err := u.Page().Control(label, "")
	return err == nil
}

func (l *Lab) atLeast(level loa.Level) saml.AuthnRequest {
	return saml.AuthnRequest{RequestedContext: l.spec.Scale.AtLeast(level)}
}

// logIn goes from the chooser through whatever the provider asks.
func (u *user) logIn(a account) {
	if u.offers(a.title) || !u.Page().AsksForPassword() {
		u.click(a.title, "")
	}
	if a.behindWAYF {
		u.click(a.party.Title, "")
	}
	if u.Page().AsksForPassword() {
		u.T.Need(agent.LogIn(u.T.Context(), u, a.username(), a.party.Users.Generated.Password))
	}
	if u.offers("Allow") {
		u.click("Allow", "")
	}
}

// signIn logs in at the first test SP, at any level.
func (u *user) signIn(a account) *saml.Assertion {
	u.Ask(1, u.lab.atLeast(loa.One))
	u.logIn(a)
	return u.Assertion()
}

// signOn gets an assertion for another test SP from the session.
func (u *user) signOn(sp int) *saml.Assertion {
	u.Ask(sp, u.lab.atLeast(loa.One))
	return u.Assertion()
}

func (l *Lab) levelOf(assertion *saml.Assertion) string {
	if level := l.spec.Scale.Level(assertion.Authn.Class); level != loa.None {
		return level.String()
	}
	return assertion.Authn.Class
}

// outcome sums up where a request has led: a level, a status, or a page.
func (u *user) outcome() string {
	if !u.Answered() {
		return "the page " + u.Page().String()
	}
	got := u.Response()
	if got.Assertion == nil {
		return got.Status.String()
	}
	return "level " + u.lab.levelOf(got.Assertion)
}

func (u *user) logOutAtProxy() {
	u.visit(u.lab.url(u.lab.spec.First(scenario.RoleProxy)) + "/")
	u.click("Log out", "")
}

// requestLogout comes from the first test SP.
func (u *user) requestLogout(assertion *saml.Assertion, signed bool) {
	u.RequestLogout(u.Proxy.Parties.SP(1), assertion, signed)
}
