package opsuite

import (
	"net/http"
	"slices"
	"strings"
	"time"

	"github.com/fedrig/fedrig/internal/oidc"
	"github.com/fedrig/fedrig/suites/internal/check"
	"github.com/fedrig/fedrig/suites/internal/testrp"
)

var (
	with    = testrp.With
	without = testrp.Without
)

// user is one check's browser, at one client.
type user struct {
	testrp.User
	lab *Lab
}

func (l *Lab) inNewBrowser(t *check.T) user {
	return user{testrp.User{T: t, Browser: l.tested.NewBrowser(t), Plan: l.plan, Provider: l.provider, Client: l.client}, l}
}

// asUser is for a check that is not about logging in. Where a login takes a one-time code, all such share a session.
func asUser(run func(user)) func(*check.T, *Lab) {
	return func(t *check.T, l *Lab) {
		if !l.usesCodes() {
			run(l.inNewBrowser(t))
			return
		}
		run(user{testrp.User{T: t, Browser: l.tested.SessionBrowser(t), Plan: l.plan, Provider: l.provider, Client: l.client}, l})
	}
}

// asNewUser is for a check that begins with no session. Its topic must be in loginsOf.
func asNewUser(run func(user)) func(*check.T, *Lab) {
	return func(t *check.T, l *Lab) { run(l.inNewBrowser(t)) }
}

// loginsOf returns the most logins of its own that a check makes.
func loginsOf(id string) int {
	switch topic := strings.Split(id, ".")[1]; {
	case slices.Contains([]string{"prompt", "max-age", "logout"}, topic):
		return 2
	case slices.Contains([]string{"back-channel", "front-channel", "page", "hint"}, topic), id == "op.id-token.same-subject":
		return 1
	}
	return 0
}

// grant is a login up to its tokens. IDTokenErr says why idToken cannot be read.
type grant struct {
	testrp.Response
	reply      oidc.Reply
	idToken    oidc.JWT
	idTokenErr error
	received   time.Time
}

func newGrant(response testrp.Response, reply oidc.Reply, now time.Time) grant {
	g := grant{Response: response, reply: reply, received: now}
	g.idToken, g.idTokenErr = oidc.ParseJWT(reply.Members.Text("id_token"))
	return g
}

func (g grant) accessToken() string  { return g.reply.Members.Text("access_token") }
func (g grant) refreshToken() string { return g.reply.Members.Text("refresh_token") }

// logIn is Ask for a request that has to work for the check to make sense.
func (u user) logIn(changes ...testrp.Change) testrp.Response {
	a := u.Ask(changes...)
	if !a.Granted() {
		u.Unknown("a sound request, which this check builds on, got %s", a)
	}
	return a
}

// redeem is for a code that has to work.
func (u user) redeem(a testrp.Response) grant {
	reply := u.Call(u.Redemption(a))
	if !testrp.HasTokens(reply) {
		u.Unknown("a sound token request, which this check builds on, got %s", reply)
	}
	return newGrant(a, reply, u.Provider.Env.Now())
}

func (u user) tokens(changes ...testrp.Change) grant { return u.redeem(u.logIn(changes...)) }

// claims returns those of a grant's ID token.
func (u user) claims(g grant) oidc.Object {
	if g.idTokenErr != nil {
		u.Unknown("the ID token cannot be read: %v", g.idTokenErr)
	}
	return g.idToken.Claims
}

// ordinary returns the ordinary login, and shows it in the report.
func (u user) ordinary() grant {
	u.Attach("The token response of the ordinary login", u.lab.control.reply.Members.Readable())
	return u.lab.control
}

// ask says what sets a request apart from the ordinary one.
func (u user) ask(what string, changes ...testrp.Change) testrp.Response {
	u.Differs("a request " + what)
	a := u.Ask(changes...)
	u.NeedUnderstood("a request "+what, a)
	return a
}

// accepts wants tokens for a request that is odd in one way. If the ordinary request fails too, the fault is another check's.
func (u user) accepts(what string, changes ...testrp.Change) grant {
	a := u.ask(what, changes...)
	if !a.Granted() {
		u.logIn()
		u.Abandon("a request %s got %s: expected a code", what, a)
	}
	reply := u.Call(u.Redemption(a))
	if !testrp.HasTokens(reply) {
		u.tokens()
		u.Abandon("the code for a request %s got %s: expected tokens", what, reply)
	}
	u.Held()
	return newGrant(a, reply, u.Provider.Env.Now())
}

// refuses wants no code or token for a request that is wrong in one way, right after the ordinary one got a code.
func (u user) refuses(what string, changes ...testrp.Change) {
	u.logIn()
	a := u.ask(what, changes...)
	u.Require(!a.Granted(), "a request %s got %s: expected an error", what, a)
}

// expectError wants an error response with one of some codes.
func (u user) expectError(what string, a testrp.Response, codes ...string) {
	u.Require(slices.Contains(codes, a.ErrorCode()), "a request %s got %s: expected the error %s", what, a, strings.Join(codes, " or "))
}

// refusesCall wants no tokens for a call that is wrong in one way. valid makes the call as it should be, anew each time.
func (u user) refusesCall(what string, valid func() oidc.Call, wrong func(*oidc.Call)) {
	call := valid()
	wrong(&call)
	u.Differs("a token request " + what)
	reply := u.Call(call)
	if u.Require(!testrp.HasTokens(reply), "a token request %s got tokens: expected an error", what) {
		if control := u.Call(valid()); !testrp.HasTokens(control) {
			u.Unknown("the valid control of a token request %s got %s", what, control)
		}
	}
}

// refusesCode is refusesCall for the redemption of a new code.
func (u user) refusesCode(what string, wrong func(*oidc.Call)) {
	u.refusesCall(what, func() oidc.Call { return u.Redemption(u.logIn()) }, wrong)
}

// acceptsCode wants tokens for a token request that is odd in one way.
func (u user) acceptsCode(what string, odd func(*oidc.Call)) {
	call := u.Redemption(u.logIn())
	odd(&call)
	u.Differs("a token request " + what)
	reply := u.Call(call)
	if !testrp.HasTokens(reply) {
		u.tokens()
	}
	u.Require(testrp.HasTokens(reply), "a token request %s got %s: expected tokens", what, reply)
}

func setting(name, value string) func(*oidc.Call) {
	return func(call *oidc.Call) { call.Form.Set(name, value) }
}

func dropping(name string) func(*oidc.Call) {
	return func(call *oidc.Call) { call.Form.Del(name) }
}

// authenticatedAs replaces a call's credentials.
func authenticatedAs(credentials oidc.Credentials) func(*oidc.Call) {
	return func(call *oidc.Call) {
		for _, name := range []string{"client_id", "client_secret", "client_assertion", "client_assertion_type"} {
			call.Form.Del(name)
		}
		*call = credentials.Post(call.URL, call.Form)
	}
}

// altered returns a value that differs in one character, which is not the last before any padding: base64 may ignore part of that.
func altered(secret string) string {
	changed := []byte(secret + "0"[:max(0, 1-len(secret))])
	at := max(len(strings.TrimRight(secret, "="))-3, 0)
	if changed[at] == '0' {
		changed[at] = '1'
	} else {
		changed[at] = '0'
	}
	return string(changed)
}

// needAdvertised skips a check on what the provider does not claim to have.
func (u user) needAdvertised(advertised bool, what string) {
	if !advertised {
		u.Skip("the provider does not advertise %s", what)
	}
}

// isValid reports whether UserInfo takes an access token.
func (u user) isValid(accessToken string) bool {
	u.needAdvertised(u.Provider.UserInfoEndpoint != "", "a userinfo_endpoint, at which an access token could be tried")
	reply := u.UserInfo(accessToken)
	if reply.Status >= http.StatusInternalServerError {
		u.Unknown("whether the access token is valid cannot be seen, since UserInfo answered %s", reply)
	}
	return reply.UserClaims() != nil
}

func (u user) needValid(accessToken string) {
	if !u.isValid(accessToken) {
		u.Unknown("UserInfo refuses an access token that was just issued")
	}
}
