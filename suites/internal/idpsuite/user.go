package idpsuite

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/fedrig/fedrig/internal/agent/login"
	"github.com/fedrig/fedrig/internal/agent/probe"
	"github.com/fedrig/fedrig/internal/saml"
	"github.com/fedrig/fedrig/internal/saml/metadata"
	"github.com/fedrig/fedrig/internal/xml/xmldoc"
	"github.com/fedrig/fedrig/suites/internal/check"
	"github.com/fedrig/fedrig/suites/internal/xmldiff"
)

const ordinaryRelayState = "fedrig-state"

// user is one check's browser, at one test SP.
type user struct {
	*check.T
	lab     *Lab
	browser *probe.Browser
	plan    *login.Plan
	sp      probe.Party
}

func (l *Lab) newUser(t *check.T) user {
	open := l.tested.NewBrowser
	if l.sharesSession {
		open = l.tested.SessionBrowser
	}
	return user{T: t, lab: l, browser: open(t), plan: l.plan, sp: l.tested.Parties.SP(1)}
}

// inNewBrowser returns the same user in a browser with no cookies, unless the check shares the run's session.
func (u user) inNewBrowser() user {
	if !u.lab.sharesSession {
		u.browser = u.lab.tested.NewBrowser(u.T)
	}
	return u
}

// request builds the ordinary AuthnRequest, with changes.
func (u user) request(changes ...change) *outgoingMessage {
	request := saml.AuthnRequest{Header: u.sp.Header(""), ACSURL: u.sp.URL(probe.LoginPath), Binding: metadata.POST}
	p := &outgoingMessage{t: u.T, from: u.sp, root: request.Element(), endpoints: u.lab.idp.Login, relayState: ordinaryRelayState}
	by(u.lab.binding)(p)
	if u.lab.signs || u.sp.AsSP().SP.SignedRequests {
		signed(p)
	}
	underTest("")(p)
	return p.apply(changes)
}

// ask sends a request, and logs in if the IdP wants that first.
func (u user) ask(changes ...change) response {
	p := u.request(changes...)
	u.establishPersistentBefore(p)
	u.Need(p.send(u.browser))
	a := u.proceed(xmldoc.Attr(p.root, "ID"))
	a.difference = cmp.Or(xmldiff.Describe(p.control, p.root, "Signature"), p.what)
	u.Differs(a.difference)
	return a
}

// proceed goes through whatever pages the IdP shows.
func (u user) proceed(requestID string) response {
	passage, err := u.plan.Through(u.Context(), u.browser)
	stuck, stopped := errors.AsType[*login.StuckError](err)
	if !stopped {
		u.Need(err)
	}
	a := u.currentResponse(requestID)
	a.passage, a.stuck = passage, stuck
	return a
}

// currentResponse returns where the browser is, with nothing done there.
func (u user) currentResponse(requestID string) response {
	a := response{requestID: requestID, arrival: u.browser.Received()}
	switch {
	case a.arrival == nil:
		a.stuck = &login.StuckError{Page: u.browser.Page()}
	case a.arrival.Message != nil:
		return a.holding(a.arrival.Message.Root)
	}
	return a
}

// logIn is ask for a request that has to work for the check to make sense.
func (u user) logIn(changes ...change) response {
	a := u.ask(changes...)
	if !a.granted() {
		u.Unknown("a valid request, which this check builds on, got %s", a)
	}
	return a
}

// obstacle finds out once for each test SP, in a browser of its own, why something does not work. It is empty if it does.
func (u user) obstacle(name string, try func(user) string) string {
	key := precondition{u.sp.Number, name}
	found, tried := u.lab.obstacles[key]
	if !tried {
		found = try(u.inNewBrowser())
	}
	if !u.Troubled() {
		u.lab.obstacles[key] = found
	}
	return found
}

func (u user) whyNot(name string, changes ...change) string {
	return u.obstacle(name, func(u user) string {
		if a := u.ask(changes...); !a.granted() {
			return a.String()
		}
		return ""
	})
}

// tryAt returns the same browser at another test SP, and why the IdP does not serve that SP, if so.
func (u user) tryAt(number int) (user, string) {
	u.sp = u.sp.SP(number)
	return u, u.whyNot("login")
}

// at is tryAt for an SP without which the check is skipped.
func (u user) at(number int) user {
	moved, obstacle := u.tryAt(number)
	if obstacle != "" {
		u.Skip("this needs test SP %d, whose request got %s: have the IdP trust all that `fedrig metadata sp --count %d` prints", number, obstacle, testSPs)
	}
	return moved
}

// bindings returns those in which the ordinary request works.
func (u user) bindings() []string {
	return slices.DeleteFunc(offered(u.lab.idp.Login), func(binding string) bool {
		return binding != u.lab.binding && u.whyNot(binding, by(binding)) != ""
	})
}

// needUnderstood ends a check that stopped at a page which waits for the user: it is neither an answer nor a refusal.
func (u user) needUnderstood(what string, r response) {
	if r.stuck != nil && r.stuck.Page.WaitsForUser() {
		u.Unknown("%s led to %s, which fedrig did not understand. If the user has to act there, give the steps with --login", what, r)
	}
	u.Differs(r.difference)
}

func (u user) expectGranted(what string, r response) bool {
	u.needUnderstood(what, r)
	return u.Require(r.granted(), "%s got %s: expected Success with an assertion", what, r)
}

func (u user) expectRefused(what string, r response) {
	u.needUnderstood(what, r)
	u.Require(r.refused(), "%s got %s: expected a Response with an error status", what, r)
}

// expectAnswered takes either outcome, as long as the SP hears of it. It reports whether it was an assertion.
func (u user) expectAnswered(what string, r response) bool {
	u.needUnderstood(what, r)
	return u.Require(r.granted() || r.refused(), "%s got %s: expected a Response, with an assertion or an error status", what, r) && r.granted()
}

// accepts wants a login from a request that is odd in one way. If the request fails without that too, the fault is another check's.
func (u user) accepts(what string, odd change, base ...change) response {
	a := u.ask(all(base...), underTest("a request "+what), odd)
	if !a.granted() {
		u.logIn(base...)
	}
	u.expectGranted("a request "+what, a)
	return a
}

// refuses wants no assertion for a request that is wrong in one way, right after the same request without that got one.
func (u user) refuses(what string, wrong change, base ...change) {
	u.logIn(base...)
	a := u.ask(all(base...), underTest("a request "+what), wrong)
	u.needUnderstood("a request "+what, a)
	u.Require(!a.hasAssertion() && a.artifact() == "", "a request %s got %s: expected an error, as a page or as a Response", what, a)
}

// inEachBinding repeats accepts or refuses.
func (u user) inEachBinding(what string, try func(what string, binding change)) {
	for _, binding := range u.bindings() {
		try(fmt.Sprintf("by %s %s", short(binding), what), by(binding))
	}
}

func (u user) alwaysAccepts(what string, odd change, base ...change) {
	u.inEachBinding(what, func(what string, binding change) { u.accepts(what, odd, binding, all(base...)) })
}

func (u user) alwaysRefuses(what string, wrong change, base ...change) {
	u.inEachBinding(what, func(what string, binding change) { u.refuses(what, wrong, binding, all(base...)) })
}

// needPassword ends a check that tells a login from a session by the password prompt.
func (u user) needPassword() {
	if !u.lab.control.passage.Prompted {
		u.Unknown("the ordinary login asks for no password, so a new login cannot be told from a session")
	}
}

// needSessions ends a check on an IdP at which a second request needs a second login.
func (u user) needSessions() {
	u.needPassword()
	if obstacle := u.obstacle("session", func(u user) string {
		u.logIn()
		if !u.hasSession() {
			return "the IdP keeps no session: a second request asked for the password again"
		}
		return ""
	}); obstacle != "" {
		u.Skip("%s", obstacle)
	}
}

// hasSession finds out as any SP would. Where that would cost a one-time code, it does not go on with a login that it is asked for.
func (u user) hasSession() bool {
	if u.lab.usesCodes {
		u.plan = u.plan.As(u.lab.flags.User, "", nil)
		if a := u.ask(); a.passage.Prompted || a.granted() {
			return a.granted()
		}
		u.plan = u.lab.plan
	}
	return !u.logIn().passage.Prompted
}
