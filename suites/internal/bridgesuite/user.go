package bridgesuite

import (
	"time"

	"github.com/fedrig/fedrig/internal/agent/probe"
	"github.com/fedrig/fedrig/suites/internal/check"
	"github.com/fedrig/fedrig/suites/internal/relay"
	"github.com/fedrig/fedrig/suites/internal/testrp"
)

// request is what a site asks of the bridge, or the bridge of its upstream, in the terms of neither protocol.
type request struct {
	force, passive bool
	// class is empty for any. maxAge is zero for any, and only OpenID Connect has one.
	class  string
	maxAge time.Duration
}

// authentication is what the upstream says of a login, or the bridge.
type authentication struct {
	subject, mail, name string
	mailUnverified      bool
	class               string
	at                  time.Time
}

// refusal is a kind of error that both protocols have.
type refusal int

const (
	cancelled refusal = iota + 1
	interactionRequired
)

// outcome is what a site was told. text describes it.
type outcome struct {
	answered, granted bool
	authentication
	refusal refusal
	text    string
}

// site is the test party in front of the bridge.
type site interface {
	ask(request)
	outcome() outcome
	// logOut begins a logout of the last login, or skips the check.
	logOut()
}

// upstream is the one behind it.
type upstream interface {
	// request reports false unless the browser has brought one.
	request() (request, bool)
	grant(authentication)
	refuse(refusal)
	// takeLogout reports whether the browser has brought a logout of the last login, and answers that.
	takeLogout() bool
	// logOut tells the bridge that the last login has ended, or skips the check.
	logOut()
}

// user is one check's browser, between the two.
type user struct {
	*check.T
	bridge   *bridge
	browser  *probe.Browser
	site     site
	upstream upstream
	// pages counts those that needed the user since the last message.
	pages int
}

func (b *bridge) newUser(t *check.T) *user {
	u := &user{T: t, bridge: b, browser: b.tested.NewBrowser(t)}
	saml := &relay.User{Browser: u.browser, T: t, Proxy: b.saml}
	if b.provider != nil {
		u.site = &oidcClient{User: testrp.User{T: t, Browser: u.browser, Plan: b.plan, Provider: b.provider, Client: b.client}}
		u.upstream = &samlIdP{User: saml}
		return u
	}
	b.upstream.Watch(u.browser)
	u.site, u.upstream = &samlSP{User: saml}, &oidcProvider{user: u}
	return u
}

func atOIDCFront(run func(*user)) func(*check.T, *Lab) {
	return func(t *check.T, l *Lab) {
		if l.oidcFront == nil {
			t.Skip("this is for a bridge that serves OpenID Connect clients, which --issuer names")
		}
		run(l.oidcFront.newUser(t))
	}
}

func atSAMLFront(run func(*user)) func(*check.T, *Lab) {
	return func(t *check.T, l *Lab) {
		if l.samlFront == nil {
			t.Skip("this is for a bridge that serves SAML SPs, which --metadata names")
		}
		run(l.samlFront.newUser(t))
	}
}

func (u *user) proceed() { u.pages = relay.Proceed(u.T, u.bridge.plan, u.browser) }

// ask returns what the bridge then asks upstream, and reports whether it does.
func (u *user) ask(asked request) (request, bool) {
	u.site.ask(asked)
	u.proceed()
	return u.upstream.request()
}

// askUpstream is ask for a request that has to be passed on.
func (u *user) askUpstream(asked request) request {
	passed, wasPassed := u.ask(asked)
	if !wasPassed {
		u.Unknown("the bridge did not pass the request on: the site got %s", u.outcome().text)
	}
	return passed
}

// outcome ends a check that stopped at a page which waits for the user.
func (u *user) outcome() outcome {
	if u.browser.Received() == nil && u.browser.Page().WaitsForUser() {
		u.Unknown("the browser stopped at %s, which fedrig did not understand. If the user has to act there, give the steps with --login", u.browser.Page())
	}
	if _, asked := u.upstream.request(); asked {
		return outcome{text: "nothing, since the bridge asked the upstream again"}
	}
	return u.site.outcome()
}

func (u *user) grant(said authentication) outcome {
	u.upstream.grant(said)
	u.proceed()
	return u.outcome()
}

func (u *user) refuse(kind refusal) outcome {
	u.upstream.refuse(kind)
	u.proceed()
	return u.outcome()
}

// logIn is for a login that has to work.
func (u *user) logIn(asked request, said authentication) outcome {
	u.askUpstream(asked)
	got := u.grant(said)
	if !got.granted {
		u.Unknown("a sound login, which this builds on, gave the site %s", got.text)
	}
	return got
}

func (u *user) inNewBrowser() *user { return u.bridge.newUser(u.T) }

func (u *user) hasSession() bool {
	_, passed := u.ask(request{})
	return !passed && u.outcome().granted
}

// inSession logs in, and ends the check unless the bridge then answers by itself.
func (u *user) inSession() {
	u.logIn(request{}, usualLogin())
	if !u.hasSession() {
		u.Skip("the bridge keeps no session of its own")
	}
}
