package opsuite

import (
	"time"

	"github.com/fedrig/fedrig/internal/oidc"
	"github.com/fedrig/fedrig/suites/internal/cause"
	"github.com/fedrig/fedrig/suites/internal/check"
	"github.com/fedrig/fedrig/suites/internal/testrp"
)

// inSession logs in, and ends the check unless a second request needs no second login.
func (u user) inSession(changes ...testrp.Change) grant {
	g := u.tokens(changes...)
	if !g.Passage.Prompted {
		u.Unknown("the login asks for no password, so a new login cannot be told from a session")
	}
	if !u.hasSession() {
		u.Skip("the provider keeps no session: a second request asked for the password again")
	}
	return g
}

// hasSession does not go on with a login that it is asked for.
func (u user) hasSession() bool {
	u.Plan = u.Plan.As("", "", nil)
	a := u.Ask()
	if a.Granted() || a.Passage.Prompted || a.Arrival == nil && a.Stuck.Page.Status < 400 && u.asksForUsername() {
		return a.Granted()
	}
	u.Unknown("whether there is a session cannot be seen, since a request got %s", a)
	return false
}

// asksForUsername reports a page with something to type, as on the first of two pages of a login.
func (u user) asksForUsername() bool {
	for _, form := range u.Browser.Page().Forms() {
		if len(form.Texts) > 0 {
			return true
		}
	}
	return false
}

// nextSecond waits until a login of before is older than max_age=0 allows, even to a clock that counts whole seconds.
func (u user) nextSecond() { u.lab.wait(u.T, time.Second) }

// expectNewLogin allows an error, which is what a provider that cannot ask again must send.
func (u user) expectNewLogin(what string, change testrp.Change) {
	u.inSession()
	u.nextSecond()
	a := u.ask(what, change)
	u.Require(a.Passage.Prompted || !a.Granted(), "a request %s got a code from the session: expected a new login", what)
}

func (u user) expectNoPage(what string, a testrp.Response) {
	if a.Arrival == nil || a.Passage.Pages > 0 {
		u.Abandon("a request %s led to a page: expected a response at once", what)
	}
}

// silently sends a request with prompt=none, and gives no password whatever it meets.
func (u user) silently(what string, changes ...testrp.Change) testrp.Response {
	u.Plan = u.Plan.As("", "", nil)
	u.Differs("a request " + what)
	return u.Ask(append(changes, with("prompt", "none"))...)
}

func sessionChecks() []Check {
	return []Check{
		{
			ID: "op.prompt.none-without-session", Level: check.Must, Impact: check.Interop, Cause: cause.OPSessionsUnusable,
			Source: "OIDC Core 3.1.2.1, 3.1.2.3, 3.1.2.6", Fault: "op.ignores-prompt",
			Requirement: "With prompt=none and no session, the client gets login_required or the like, and the user sees no page.",
			Hint:        "Look at prompt before showing anything. Clients send this in a hidden frame.",
			Run: asNewUser(func(u user) {
				const what = "with prompt=none and no session"
				if !u.lab.control.Passage.Prompted {
					u.Unknown("the login asks for no password, so a browser with no cookies may count as logged in")
				}
				a := u.silently(what)
				u.expectNoPage(what, a)
				u.expectError(what, a, oidc.InteractionErrors...)
			}),
		},
		{
			ID: "op.prompt.none-with-session", Level: check.Must, Impact: check.Interop, Cause: cause.OPSessionsUnusable,
			Source: "OIDC Core 3.1.2.1, 15.1", Fault: "op.never-silent",
			Requirement: "With prompt=none and a session, the client gets the same user and time of login, and no page is shown.",
			Hint:        "Answer from the session, and keep auth_time as it was.",
			Run: asNewUser(func(u user) {
				const what = "with prompt=none and a session"
				first := u.claims(u.inSession())
				a := u.silently(what)
				u.expectNoPage(what, a)
				if a.ErrorCode() == oidc.ConsentRequired {
					u.Skip("the provider wants consent at every login")
				}
				if !a.Granted() {
					u.Abandon("a request %s got %s: expected a code", what, a)
				}
				second := u.claims(u.redeem(a))
				u.Require(second.Text("sub") == first.Text("sub"), "the second ID token has another sub")
				u.Require(!first.Has("auth_time") || !second.Has("auth_time") || first.Show("auth_time") == second.Show("auth_time"), "auth_time changed with no new login")
			}),
		},
		{
			ID: "op.prompt.none-with-another-value", Level: check.Must, Impact: check.Formal, Cause: cause.OPTakesInvalid,
			Source: "OIDC Core 3.1.2.1, 3.1.2.2", Fault: "op.ignores-prompt",
			Requirement: "A prompt with none and another value is refused.",
			Hint:        "Answer invalid_request.",
			Run:         asUser(func(u user) { u.refuses("with prompt=none consent", with("prompt", "none consent")) }),
		},
		{
			ID: "op.prompt.login", Level: check.Must, Impact: check.Security, Cause: cause.OPSkipsReauthentication,
			Source: "OIDC Core 3.1.2.1, 3.1.2.3", Fault: "op.ignores-prompt",
			Requirement: "With prompt=login, a user who has a session logs in again.",
			Hint:        "Ask for credentials whatever the session's age.",
			Run:         asNewUser(func(u user) { u.expectNewLogin("with prompt=login", with("prompt", "login")) }),
		},
		{
			ID: "op.prompt.consent", Level: check.Should, Impact: check.Interop, Cause: cause.OPSessionsUnusable,
			Source: "OIDC Core 3.1.2.1", Fault: "op.ignores-prompt",
			Requirement: "With prompt=consent, the user is asked again, or the client gets an error.",
			Hint:        "Show the consent page even if consent was given before.",
			Run: asUser(func(u user) {
				u.logIn()
				a := u.ask("with prompt=consent", with("prompt", "consent"))
				u.Require(a.Passage.Pages > 0 || !a.Granted(), "a request with prompt=consent got a code with no page")
			}),
		},
		{
			ID: "op.max-age.exceeded", Level: check.Must, Impact: check.Security, Cause: cause.OPSkipsReauthentication,
			Source: "OIDC Core 3.1.2.1, 15.1", Fault: "op.ignores-max-age",
			Requirement: "With max_age=0, a user who has a session logs in again.",
			Hint:        "Compare the age of the login with max_age, and do not take 0 for absent.",
			Run:         asNewUser(func(u user) { u.expectNewLogin("with max_age=0", with("max_age", "0")) }),
		},
		{
			ID: "op.max-age.met", Level: check.Should, Impact: check.Interop, Cause: cause.OPSessionsUnusable,
			Source: "OIDC Core 3.1.2.1", Fault: "op.max-age-always-exceeded",
			Requirement: "A login that is younger than max_age is not repeated.",
			Hint:        "Count max_age in seconds from the last login.",
			Run: asNewUser(func(u user) {
				u.inSession()
				a := u.accepts("with max_age=10000", with("max_age", "10000"))
				u.Require(!a.Passage.Prompted, "a request with max_age=10000 asked for the password seconds after a login")
			}),
		},
		{
			ID: "op.max-age.auth-time", Level: check.Must, Impact: check.Interop, Cause: cause.OPIDTokenWrong,
			Source: "OIDC Core 2, 3.1.2.1", Fault: "op.no-auth-time",
			Requirement: "After a request with max_age, the ID token has the time of the login.",
			Hint:        "Send auth_time, at least whenever max_age was asked for.",
			Run: asNewUser(func(u user) {
				g := u.accepts("with max_age=10000", with("max_age", "10000"))
				at, found := u.claims(g).Time("auth_time")
				u.Require(found && g.received.Sub(at).Abs() < oidc.ClockSkew || found && !g.Passage.Prompted, "its auth_time is %s: expected the time of the login just made", u.claims(g).Show("auth_time"))
			}),
		},
		{
			ID: "op.max-age.auth-time-stays", Level: check.Must, Impact: check.Security, Cause: cause.OPSkipsReauthentication,
			Source: "OIDC Core 2", Fault: "op.auth-time-is-now",
			Requirement: "auth_time is the time of the login, and does not move when a later token comes from the session.",
			Hint:        "Store the time with the session. With the time of issue there, every old session looks fresh.",
			Run: asNewUser(func(u user) {
				first := u.claims(u.inSession(with("max_age", "10000")))
				u.nextSecond()
				second := u.tokens(with("max_age", "10000"))
				if !first.Has("auth_time") || second.Passage.Prompted {
					u.Unknown("there are no two tokens of one login with an auth_time")
				}
				u.Require(u.claims(second).Show("auth_time") == first.Show("auth_time"), "auth_time changed with no new login")
			}),
		},
		{
			ID: "op.hint.accepted", Level: check.Should, Impact: check.Interop, Cause: cause.OPRefusesValid,
			Source: "OIDC Core 3.1.2.1, 3.1.2.2", Fault: "op.refuses-hints",
			Requirement: "A request whose id_token_hint names the user who is logged in gets a code.",
			Hint:        "Verify the hint as the provider's own token, whose audience is the client.",
			Run: asUser(func(u user) {
				first := u.tokens()
				subject := u.claims(first).Text("sub")
				second := u.accepts("with the user's ID token as its hint", with("id_token_hint", first.idToken.Raw))
				u.Require(u.claims(second).Text("sub") == subject, "the second ID token has another sub")
			}),
		},
		{
			ID: "op.hint.forged", Level: check.Must, Impact: check.Formal, Cause: cause.OPTakesInvalid,
			Source: "OIDC Core 3.1.2.2", Fault: "op.hints-not-verified",
			Requirement: "A request whose id_token_hint the provider did not sign is refused.",
			Hint:        "Verify the hint's signature.",
			Run: asUser(func(u user) {
				u.refuses("with a hint that another key signed", with("id_token_hint", u.forge(u.tokens())))
			}),
		},
	}
}

// forge returns a grant's ID token as the test client's own key would have signed it.
func (u user) forge(g grant) string {
	header := u.Provider.Key.Header("JWT")
	header.SetText("kid", g.idToken.Header.Text("kid"))
	forged, err := u.Provider.Key.Sign(header, u.claims(g).Bytes())
	u.Need(err)
	return forged
}
