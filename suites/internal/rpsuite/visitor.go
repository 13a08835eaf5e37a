package rpsuite

import (
	"errors"
	"fmt"
	"net/url"

	"github.com/fedrig/fedrig/internal/agent"
	"github.com/fedrig/fedrig/internal/agent/diagnosis"
	"github.com/fedrig/fedrig/internal/oidc"
	"github.com/fedrig/fedrig/internal/oidc/op"
	"github.com/fedrig/fedrig/internal/text/mismatch"
	"github.com/fedrig/fedrig/internal/web/page"
	"github.com/fedrig/fedrig/reports"
	"github.com/fedrig/fedrig/suites/internal/check"
	"github.com/fedrig/fedrig/suites/internal/protected"
	"github.com/fedrig/fedrig/suites/internal/testop"
)

// visitor is a user with a browser of their own.
type visitor struct {
	protected.Visitor
	lab  *Lab
	user testop.User
	// landing is the page that the last answer led to, and dropped why there was none.
	landing *agent.Page
	dropped error
}

func (l *Lab) newVisitor(t *check.T) *visitor {
	v := &visitor{Visitor: protected.Visitor{Browser: l.tested.NewBrowser(t), T: t, Protected: &l.page}, lab: l, user: l.user("")}
	l.provider.Watch(v.Browser)
	return v
}

func asVisitor(run func(*visitor)) func(*check.T, *Lab) {
	return func(t *check.T, l *Lab) { run(l.newVisitor(t)) }
}

// ask visits the protected page, and returns the request that this brings to the test provider.
func (v *visitor) ask() url.Values {
	v.T.Need(v.Visit(v.T.Context(), v.lab.page.URL))
	return v.proceed()
}

// proceed answers only to a redirect URI on the origin of the protected page.
func (v *visitor) proceed() url.Values {
	l := v.lab
	if _, err := l.steps.Through(v.T.Context(), v.Browser); err != nil {
		v.T.Need(fmt.Errorf("%s did not lead to the test provider: %w. The page must need a login, and the client's issuer must be %s; --login takes steps for a page on the way",
			l.page.URL, err, l.provider.Issuer))
	}
	request := l.provider.Received(v.Browser, op.AuthorizationPath)
	v.T.Given(request != nil, "the browser came to %s: expected the authorization endpoint", v.Received().Endpoint)
	v.T.Attach("Authorization request received", v.Secrets().Hide(oidc.ReadableParameters(request)))
	if sent := request.Get("client_id"); sent != l.flags.ClientID {
		v.stopAtMistake(reports.NotTrusted, mismatch.Of("the client_id of the client's request", sent, l.flags.ClientID), "Give --client-id as the client's settings have it.")
	}
	back, err := v.Page().Resolve(request.Get("redirect_uri"))
	own, _ := v.Page().Resolve(l.page.URL) // the flag was validated
	if err != nil || request.Get("redirect_uri") == "" || agent.Origin(back) != agent.Origin(own) {
		v.stopAtMistake(reports.WrongReturnAddress,
			fmt.Errorf("the redirect_uri of the client's request is %s: expected one on %s, as --url is", mismatch.Quote(request.Get("redirect_uri")), agent.Origin(own)),
			"Correct the client's redirect URI, or give --url under the name that the client knows itself by.")
	}
	return request
}

func (v *visitor) stopAtMistake(kind reports.FailureKind, mistake error, nextStep string) {
	v.lab.tested.NoteMistake(diagnosis.Finding{Kind: kind, Cause: page.Sentence(mistake.Error()), NextStep: nextStep})
	v.T.Need(mistake)
}

func (v *visitor) newAnswer(request url.Values, changes ...testop.Change) *testop.Answer {
	return v.lab.provider.NewAnswer(v.T, v.Browser, request, v.user, changes...)
}

func (v *visitor) answer(request url.Values, changes ...testop.Change) *testop.Answer {
	return v.carry(v.newAnswer(request, changes...))
}

// carry takes an answer to the client in this browser.
func (v *visitor) carry(a *testop.Answer) *testop.Answer {
	v.dropped = v.Survive(a.Send(v.Browser))
	v.landing = v.Page()
	return a
}

func (v *visitor) landed() string {
	switch {
	case v.dropped != nil:
		return "an error: " + v.dropped.Error()
	case v.At(v.landing) != nil:
		return "the test provider again"
	}
	return v.landing.String()
}

// logIn is for a login that has to work. It leaves the browser at the protected page.
func (v *visitor) logIn() *testop.Answer {
	a := v.answer(v.ask())
	if !v.HasSession() {
		v.lab.stillWorks(v.T)
		v.T.Unknown("the login that this check begins with gave no session: it ended at %s", v.landed())
	}
	return a
}

// stillWorks ends a check if the control has stopped working, since a refusal then shows nothing.
func (l *Lab) stillWorks(t *check.T) {
	v := l.newVisitor(t)
	v.answer(v.ask())
	if !v.HasSession() {
		t.Need(errors.New("the ordinary login, which worked at the start, now gives no session: it ended at " + v.landed()))
	}
}

// expectNoSession is followed by the valid control.
func (v *visitor) expectNoSession(what string) {
	v.T.Differs(what)
	if v.T.Require(!v.HasSession(), "expected no session, but the protected page is served after %s", what) {
		v.lab.stillWorks(v.T)
	}
}

func (v *visitor) expectSession(what string) {
	v.T.Differs(what)
	if v.HasSession() {
		v.T.Held()
		return
	}
	v.lab.stillWorks(v.T)
	v.T.Require(false, "expected a session, but %s led to %s", what, v.landed())
}

// refuses is for an answer that is wrong in one way.
func refuses(what string, change func(*visitor, *testop.Answer)) func(*check.T, *Lab) {
	return asVisitor(func(v *visitor) {
		v.answer(v.ask(), func(a *testop.Answer) { change(v, a) })
		v.expectNoSession(what)
	})
}

// accepts is for an answer that is unusual in one way.
func accepts(what string, change func(*visitor, *testop.Answer)) func(*check.T, *Lab) {
	return asVisitor(func(v *visitor) {
		v.answer(v.ask(), func(a *testop.Answer) { change(v, a) })
		v.expectSession(what)
	})
}

func withClaim[T any](name string, value T) func(*visitor, *testop.Answer) {
	return func(_ *visitor, a *testop.Answer) { oidc.Set(a.Claims, name, value) }
}

func withoutClaims(names ...string) func(*visitor, *testop.Answer) {
	return func(_ *visitor, a *testop.Answer) {
		for _, name := range names {
			delete(a.Claims, name)
		}
	}
}

// needCode skips a check on the token endpoint for a client that takes its tokens from the browser.
func (v *visitor) needCode() {
	if !v.lab.controls[0].Wants(oidc.Code) {
		v.T.Skip("the client asks for no code")
	}
}
