package rpsuite

import (
	"net/http"
	"net/url"
	"slices"

	"github.com/fedrig/fedrig/internal/agent"
	"github.com/fedrig/fedrig/internal/oidc"
	"github.com/fedrig/fedrig/internal/oidc/op"
	"github.com/fedrig/fedrig/internal/web"
	"github.com/fedrig/fedrig/suites/internal/cause"
	"github.com/fedrig/fedrig/suites/internal/check"
	"github.com/fedrig/fedrig/suites/internal/protected"
	"github.com/fedrig/fedrig/suites/internal/testop"
)

// logOut logs the user in, and out at the client. The request is nil if the client sent the provider none.
func (v *visitor) logOut() (login *testop.Answer, request url.Values) {
	login = v.logIn()
	v.StartLogout(v.lab.flags.Logout, "")
	_, _ = v.lab.steps.Through(v.T.Context(), v.Browser) // it agrees to a question, and may well end on a page of the client
	if request := v.lab.provider.Received(v.Browser, op.EndSessionPath); request != nil {
		v.T.Attach("Logout request received", v.Secrets().Hide(oidc.ReadableParameters(request)))
		return login, request
	}
	if v.Received() == nil && v.Page().WaitsForUser() && v.lab.page.StateOf(v.Page()) != protected.LoggedIn {
		v.T.Unknown("logging out led to %s, which fedrig did not understand. If the user has to act there, give the steps with --login", v.Page())
	}
	return login, nil
}

// comeBack does what a provider does after a logout, for an address on the client's own origin.
func (v *visitor) comeBack(request url.Values) {
	back, err := v.Page().Resolve(request.Get("post_logout_redirect_uri"))
	own, _ := v.Page().Resolve(v.lab.page.URL) // the flag was validated
	if request.Has("post_logout_redirect_uri") && err == nil && agent.Origin(back) == agent.Origin(own) {
		_ = v.Survive(v.Redirect(v.T.Context(), testop.Party, web.WithQuery(back.String(), oidc.Parameters("state", request.Get("state")).Encode())))
	}
}

// notifyOfLogout sends what a provider owes the client that asked for a logout, which may wait for it (RP-Initiated Logout 2).
func (v *visitor) notifyOfLogout(login *testop.Answer) {
	if address := v.lab.flags.BackChannelLogoutURI; address != "" {
		login.PostLogout(address)
	}
	if v.lab.flags.FrontChannelLogoutURI != "" {
		v.loadLogoutFrame(v.lab.provider.Issuer, login.Claims.Text("sid"))
	}
}

func ownLogoutChecks() []Check {
	return []Check{
		{
			ID: "rp.logout.ends-session", Level: check.Must, Impact: check.Security, Cause: cause.RPLogoutIgnored,
			Source: "RP-Initiated Logout 2", Fault: "rp.logout-keeps-session",
			Requirement: "Logging out at the client ends its session.",
			Hint:        "End the session before sending the browser to the provider. If the client waits to be notified, give its --backchannel-logout-uri or --frontchannel-logout-uri.",
			Run: asVisitor(func(v *visitor) {
				login, request := v.logOut()
				v.comeBack(request)
				if request != nil && v.HasSession() { // only then, since a client may refuse the user for a while after a logout token
					v.notifyOfLogout(login)
				}
				v.expectNoSession("a logout at the client")
			}),
		},
		{
			ID: "rp.logout.tells-provider", Level: check.Should, Impact: check.Interop, Cause: cause.RPLogoutWrong,
			Source: "RP-Initiated Logout 2", Fault: "rp.logout-keeps-session",
			Requirement: "Logging out at the client sends the browser to the provider's end_session_endpoint.",
			Hint:        "Otherwise the next click on Log in lets the same user back in without a password.",
			Run: asVisitor(func(v *visitor) {
				_, request := v.logOut()
				v.T.Require(request != nil, "expected a logout request, but logging out ended at %s", v.Page())
			}),
		},
		{
			ID: "rp.logout.request", Level: check.Should, Impact: check.Interop, Cause: cause.RPLogoutWrong,
			Source: "RP-Initiated Logout 2", Fault: "rp.logout-without-hint",
			Requirement: "The logout request has the session's ID token as its hint, and no other client's ID.",
			Hint:        "Keep the ID token with the session. Without it, providers ask the user, and many do not redirect.",
			Run: asVisitor(func(v *visitor) {
				login, request := v.logOut()
				if request == nil {
					v.T.Skip("there is no logout request to check: logging out ended at %s", v.Page())
				}
				v.T.Require(request.Get("id_token_hint") == login.IDToken(), "its id_token_hint is missing, or is not the ID token of this session")
				v.T.Require(!request.Has("client_id") || request.Get("client_id") == v.lab.flags.ClientID, "its client_id is %q", request.Get("client_id"))
			}),
		},
	}
}

// withBackChannel is for a check that logs in, and then sends logout tokens.
func withBackChannel(run func(v *visitor, send func(...testop.Change) oidc.Reply)) func(*check.T, *Lab) {
	return asVisitor(func(v *visitor) {
		address := v.lab.flags.BackChannelLogoutURI
		if address == "" {
			v.T.Skip("give the client's --backchannel-logout-uri, if it has one")
		}
		login := v.logInAlone()
		run(v, func(changes ...testop.Change) oidc.Reply { return login.PostLogout(address, changes...) })
	})
}

// logInAlone uses a new user where the client admits one, since a client may refuse a user's logins for a while after a logout by sub.
func (v *visitor) logInAlone() *testop.Answer {
	if len(v.lab.given) == 0 {
		v.user = v.lab.user(v.lab.provider.Env.Token()[:12])
		if a := v.answer(v.ask()); v.lab.page.StateOf(v.Revisit()) == protected.LoggedIn {
			return a
		}
		*v = *v.lab.newVisitor(v.T)
	}
	return v.logIn()
}

func (v *visitor) bound(change func(*visitor, *testop.Answer)) testop.Change {
	return func(a *testop.Answer) { change(v, a) }
}

func endsBy(what string, change func(*visitor, *testop.Answer)) func(*check.T, *Lab) {
	return withBackChannel(func(v *visitor, send func(...testop.Change) oidc.Reply) {
		reply := send(v.bound(change))
		v.expectNoSession(what + ", which got " + reply.String())
	})
}

// ignoresLogout is for a logout token that is wrong in one way. The session must then end by a sound one.
func ignoresLogout(what string, change func(*visitor, *testop.Answer)) func(*check.T, *Lab) {
	return withBackChannel(func(v *visitor, send func(...testop.Change) oidc.Reply) {
		v.T.Differs("a logout token " + what)
		send(v.bound(change))
		if v.T.Require(v.HasSession(), "a logout token %s ended the session", what) {
			v.needEnded(func() { send() })
		}
	})
}

func (v *visitor) needEnded(logOut func()) {
	logOut()
	if v.HasSession() {
		v.T.Skip("not even a sound logout message ends the session, so this one shows nothing")
	}
}

func backChannelLogoutChecks() []Check {
	const validation = "Back-Channel Logout 2.6"
	return []Check{
		{
			ID: "rp.back-channel.ends-session", Level: check.Must, Impact: check.Security, Cause: cause.RPLogoutIgnored,
			Source: "Back-Channel Logout 2.7", Fault: "rp.ignores-logouts",
			Requirement: "A logout token with sub and sid ends the session.",
			Hint:        "Keep the sid and the sub with each session on the server. No cookie comes with this request.",
			Run:         endsBy("a logout token", withoutClaims()),
		},
		{
			ID: "rp.back-channel.by-sid", Level: check.Must, Impact: check.Security, Cause: cause.RPLogoutIgnored,
			Source: "Back-Channel Logout 2.4, 2.7", Fault: "rp.ignores-logouts",
			Requirement: "A logout token with only a sid ends the session.",
			Hint:        "Find sessions by sid alone too.",
			Run:         endsBy("a logout token with no sub", withoutClaims("sub")),
		},
		{
			ID: "rp.back-channel.by-subject", Level: check.Must, Impact: check.Security, Cause: cause.RPLogoutIgnored,
			Source: "Back-Channel Logout 2.4, 2.7", Fault: "rp.ignores-logouts",
			Requirement: "A logout token with only a sub ends every session of that user.",
			Hint:        "Find sessions by sub alone too, and end them all.",
			Run: withBackChannel(func(v *visitor, send func(...testop.Change) oidc.Reply) {
				second := v.lab.newVisitor(v.T)
				second.user = v.user
				second.logIn()
				send(v.bound(withoutClaims("sid")))
				v.T.Require(!v.HasSession() && !second.HasSession(), "one of a user's two sessions outlived a logout token with no sid")
			}),
		},
		{
			ID: "rp.back-channel.spares-other-sessions", Level: check.Must, Impact: check.Interop, Cause: cause.RPLogoutWrong,
			Source: "Back-Channel Logout 2.4, 2.7", Fault: "rp.logout-ends-all",
			Requirement: "A logout token with a sid leaves the user's other sessions alone.",
			Hint:        "Go by sid where there is one.",
			Run: withBackChannel(func(v *visitor, send func(...testop.Change) oidc.Reply) {
				second := v.lab.newVisitor(v.T)
				second.user = v.user
				second.logIn()
				if !v.HasSession() {
					v.T.Skip("the client keeps only one session for each user")
				}
				v.needEnded(func() { send() })
				v.T.Require(second.HasSession(), "a logout token for one session ended the user's other session too")
			}),
		},
		{
			ID: "rp.back-channel.status", Level: check.Must, Impact: check.Formal, Cause: cause.RPLogoutWrong,
			Source: "Back-Channel Logout 2.8", Fault: "rp.logout-always-succeeds",
			Requirement: "An invalid logout token gets HTTP 400, and a sound one 200 or 204.",
			Hint:        "Answer with a status, and never with a redirect or a login page.",
			Run: withBackChannel(func(v *visitor, send func(...testop.Change) oidc.Reply) {
				invalid, sound := send(v.bound(byUntrustedKey)), send()
				v.T.Require(invalid.Status == http.StatusBadRequest, "a logout token by another key got HTTP %d", invalid.Status)
				v.T.Require(slices.Contains([]int{http.StatusOK, http.StatusNoContent}, sound.Status), "a sound logout token got HTTP %d", sound.Status)
			}),
		},
		{
			ID: "rp.back-channel.other-key", Level: check.Must, Impact: check.Security, Cause: cause.RPLogoutForged,
			Source: validation, Fault: "rp.ignores-signatures",
			Requirement: "A logout token that another key signed ends no session.",
			Hint:        "Verify it as an ID token. Here no TLS connection vouches for the sender.",
			Run:         ignoresLogout("that another key signed", byUntrustedKey),
		},
		{
			ID: "rp.back-channel.alg-none", Level: check.Must, Impact: check.Security, Cause: cause.RPLogoutForged,
			Source: validation, Fault: "rp.takes-alg-none",
			Requirement: "A logout token with the algorithm none ends no session.",
			Hint:        "Never allow none here, even where ID tokens may have it.",
			Run:         ignoresLogout("with the algorithm none", unsigned("none")),
		},
		{
			ID: "rp.back-channel.wrong-issuer", Level: check.Must, Impact: check.Formal, Cause: cause.RPLenient,
			Source: validation, Fault: "rp.ignores-issuer",
			Requirement: "A logout token of another issuer ends no session.",
			Hint:        "Compare iss, as for an ID token.",
			Run:         ignoresLogout("of another issuer", withClaim("iss", elsewhere)),
		},
		{
			ID: "rp.back-channel.wrong-audience", Level: check.Must, Impact: check.Formal, Cause: cause.RPLenient,
			Source: validation, Fault: "rp.ignores-audience",
			Requirement: "A logout token for another client ends no session.",
			Hint:        "Compare aud, as for an ID token.",
			Run:         ignoresLogout("for another client", withClaim("aud", "fedrig-another-client")),
		},
		{
			ID: "rp.back-channel.expired", Level: check.Must, Impact: check.Formal, Cause: cause.RPLenient,
			Source: validation, Fault: "rp.ignores-expiry",
			Requirement: "A logout token that expired an hour ago ends no session.",
			Hint:        "Compare exp, as for an ID token.",
			Run:         ignoresLogout("that expired an hour ago", expired),
		},
		{
			ID: "rp.back-channel.without-event", Level: check.Must, Impact: check.Security, Cause: cause.RPLogoutForged,
			Source: validation, Fault: "rp.any-token-logs-out",
			Requirement: "A token with no events, as an ID token is, ends no session.",
			Hint:        "Require the logout event. ID tokens are in browsers' histories.",
			Run:         ignoresLogout("with no events", withoutClaims("events")),
		},
		{
			ID: "rp.back-channel.other-event", Level: check.Must, Impact: check.Formal, Cause: cause.RPLenient,
			Source: validation, Fault: "rp.any-token-logs-out",
			Requirement: "A token with another event ends no session.",
			Hint:        "Look for the member " + oidc.BackChannelLogoutEvent + ".",
			Run:         ignoresLogout("with another event", withClaim("events", map[string]struct{}{"urn:fedrig:test:event": {}})),
		},
		{
			ID: "rp.back-channel.with-nonce", Level: check.Must, Impact: check.Formal, Cause: cause.RPLenient,
			Source: validation, Fault: "rp.any-token-logs-out",
			Requirement: "A logout token with a nonce ends no session.",
			Hint:        "Refuse it, since a nonce marks an ID token.",
			Run:         ignoresLogout("with a nonce", withClaim("nonce", "fedrig-nonce")),
		},
		{
			ID: "rp.back-channel.names-nobody", Level: check.Must, Impact: check.Formal, Cause: cause.RPLenient,
			Source: "Back-Channel Logout 2.6, 2.8", Fault: "rp.any-token-logs-out",
			Requirement: "A logout token with neither sub nor sid is refused, and ends no session.",
			Hint:        "Require one of the two. An empty filter matches everybody.",
			Run: withBackChannel(func(v *visitor, send func(...testop.Change) oidc.Reply) {
				reply := send(v.bound(withoutClaims("sub", "sid")))
				v.T.Require(reply.Status/100 != 2, "a logout token that names nobody got HTTP %d", reply.Status)
				if v.T.Require(v.HasSession(), "a logout token that names nobody ended the session") {
					v.needEnded(func() { send() })
				}
			}),
		},
	}
}

// loadLogoutFrame loads the client's front-channel logout URI in a frame of the provider's page.
func (v *visitor) loadLogoutFrame(issuer, sid string) {
	address := web.WithQuery(v.lab.flags.FrontChannelLogoutURI, oidc.Parameters("iss", issuer, "sid", sid).Encode())
	v.T.Need(v.LoadInFrame(v.T.Context(), testop.Party, address))
}

// withFrontChannel logs in, and gives a check the iss and the sid of that session.
func withFrontChannel(run func(v *visitor, issuer, sid string)) func(*check.T, *Lab) {
	return asVisitor(func(v *visitor) {
		if v.lab.flags.FrontChannelLogoutURI == "" {
			v.T.Skip("give the client's --frontchannel-logout-uri, if it has one")
		}
		run(v, v.lab.provider.Issuer, v.logIn().Claims.Text("sid"))
	})
}

func frontChannelLogoutChecks() []Check {
	return []Check{
		{
			ID: "rp.front-channel.ends-session", Level: check.Must, Impact: check.Security, Cause: cause.RPLogoutIgnored,
			Source: "Front-Channel Logout 2", Fault: "rp.ignores-logouts",
			Requirement: "Loading the logout URI in a frame of the provider's site, with iss and sid, ends the session.",
			Hint:        "Find the session by sid. Browsers send no SameSite=Lax cookie with such a frame.",
			Run: withFrontChannel(func(v *visitor, issuer, sid string) {
				v.loadLogoutFrame(issuer, sid)
				v.expectNoSession("a front-channel logout")
			}),
		},
		{
			ID: "rp.front-channel.other-issuer", Level: check.Should, Impact: check.Formal, Cause: cause.RPLenient,
			Source: "Front-Channel Logout 2", Fault: "rp.any-token-logs-out",
			Requirement: "A front-channel logout with another iss, or another sid, ends no session.",
			Hint:        "Compare both with those of the session's ID token.",
			Run: withFrontChannel(func(v *visitor, issuer, sid string) {
				v.loadLogoutFrame(elsewhere, sid)
				v.loadLogoutFrame(issuer, v.lab.provider.Env.Token())
				if v.T.Require(v.HasSession(), "a front-channel logout with another iss or another sid ended the session") {
					v.needEnded(func() { v.loadLogoutFrame(issuer, sid) })
				}
			}),
		},
	}
}
