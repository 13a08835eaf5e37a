package rpsuite

import (
	"net/http"
	"slices"

	"github.com/fedrig/fedrig/internal/oidc"
	"github.com/fedrig/fedrig/suites/internal/cause"
	"github.com/fedrig/fedrig/suites/internal/check"
	"github.com/fedrig/fedrig/suites/internal/protected"
	"github.com/fedrig/fedrig/suites/internal/testop"
)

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
			Source: "Back-Channel Logout 2.6, 2.7, 2.8", Fault: "rp.ignores-logouts",
			Requirement: "A logout token with sub and sid ends the session.",
			Hint:        "Keep the sid and the sub with each session on the server. No cookie comes with this request.",
			Run:         endsBy("a logout token", withoutClaims()),
		},
		{
			ID: "rp.back-channel.by-sid", Level: check.Must, Impact: check.Security, Cause: cause.RPLogoutIgnored,
			Source: "Back-Channel Logout 2.4, 2.6, 2.7, 2.8", Fault: "rp.ignores-logouts",
			Requirement: "A logout token with only a sid ends the session.",
			Hint:        "Find sessions by sid alone too.",
			Run:         endsBy("a logout token with no sub", withoutClaims("sub")),
		},
		{
			ID: "rp.back-channel.by-subject", Level: check.Must, Impact: check.Security, Cause: cause.RPLogoutIgnored,
			Source: "Back-Channel Logout 2.4, 2.6, 2.7, 2.8", Fault: "rp.ignores-logouts",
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
			ID: "rp.back-channel.spares-other-sessions", Level: check.Should, Impact: check.Interop, Cause: cause.RPLogoutWrong,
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
