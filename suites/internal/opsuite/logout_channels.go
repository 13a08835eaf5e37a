package opsuite

import (
	"net/url"
	"slices"
	"time"

	"github.com/fedrig/fedrig/internal/ambient"
	"github.com/fedrig/fedrig/internal/oidc"
	"github.com/fedrig/fedrig/suites/internal/cause"
	"github.com/fedrig/fedrig/suites/internal/check"
	"github.com/fedrig/fedrig/suites/internal/testrp"
)

// asListening returns the same browser at a client that has both logout URIs. The user has registered them, unless --register can.
func (u user) asListening() user {
	if u.lab.flags.ClientID != "" && !u.lab.flags.Register {
		return u
	}
	return u.asRegistered("listening", func(metadata oidc.Object) {
		metadata.SetText("backchannel_logout_uri", u.lab.backChannelLogoutURI())
		metadata.SetText("frontchannel_logout_uri", testrp.FrontChannelLogoutURI)
		oidc.Set(metadata, "backchannel_logout_session_required", u.Provider.BackChannelLogoutSession)
		oidc.Set(metadata, "frontchannel_logout_session_required", u.Provider.FrontChannelLogoutSession)
	})
}

// endSharedSession logs in at the client, and then out by another if there is one: a provider need not tell the client that asked.
func (u user) endSharedSession() (g grant, byAnother bool) {
	g, _ = u.beforeLogout()
	hint := g
	byAnother = u.hasSecond()
	if byAnother {
		hint = u.asSecond().tokens()
	}
	u.logOut(oidc.Parameters("id_token_hint", hint.reply.Members.Text("id_token")), false)
	if u.hasSession() {
		u.Unknown("the logout, which this check builds on, ended no session")
	}
	return g, byAnother
}

// afterLogout gets the logout token that a logout sends to the test client, or "" if none comes.
func afterLogout(run func(u user, g grant, raw string)) func(*check.T, *Lab) {
	return asNewUser(func(u user) {
		const polls, pause = 40, 50 * time.Millisecond
		u.needAdvertised(u.Provider.BackChannelLogout, "back-channel logout")
		if u.lab.listener == nil {
			u.Skip("this needs --listen, with %s there as the client's backchannel_logout_uri", testrp.BackChannelLogoutPath)
		}
		u = u.asListening()
		u.lab.listener.Take()
		g, byAnother := u.endSharedSession()
		tokens := u.ownLogoutTokens(g)
		for i := 0; len(tokens) == 0 && i < polls; i++ { // a provider may send them from a queue
			u.Need(ambient.Sleep(u.Context(), pause))
			tokens = u.ownLogoutTokens(g)
		}
		if len(tokens) == 0 && !byAnother {
			u.Unknown("no logout token came, but the client had asked for the logout itself: give --second-client-id")
		}
		raw := append(tokens, "")[0]
		u.Browser.Conceal(raw)
		u.Attach("What came to the backchannel_logout_uri", oidc.ReadableParameters(oidc.Parameters("logout_token", raw)))
		run(u, g, raw)
	})
}

// ownLogoutTokens leaves out those for the other client, which may share the URI, and puts any for this very session first.
func (u user) ownLogoutTokens(g grant) (tokens []string) {
	for _, raw := range u.lab.listener.Take() {
		token, _ := oidc.ParseJWT(raw) // one that cannot be read is for the check to report
		switch audience := token.Claims.Texts("aud"); {
		case u.lab.flags.SecondClientID != "" && slices.Equal(audience, []string{u.lab.flags.SecondClientID}):
		case token.Claims.Text("sid") == g.idToken.Claims.Text("sid"):
			tokens = slices.Insert(tokens, 0, raw)
		default:
			tokens = append(tokens, raw)
		}
	}
	return tokens
}

func inLogoutToken(run func(u user, g grant, token oidc.JWT)) func(*check.T, *Lab) {
	return afterLogout(func(u user, g grant, raw string) {
		if raw == "" {
			u.Unknown("no logout token came")
		}
		token, err := oidc.ParseJWT(raw)
		if err != nil {
			u.Abandon("the logout token cannot be read: %v", err)
		}
		run(u, g, token)
	})
}

// frontChannelQuery returns that of the frame which a logout loads, or nil.
func (u user) frontChannelQuery() (g grant, query url.Values) {
	u.needAdvertised(u.Provider.FrontChannelLogout, "front-channel logout")
	g, byAnother := u.asListening().endSharedSession()
	for _, arrival := range u.Browser.AllReceived() {
		if arrival.Endpoint == testrp.FrontChannelLogoutURI && (query == nil || arrival.Query.Get("sid") == g.idToken.Claims.Text("sid")) {
			query = arrival.Query
		}
	}
	if query == nil && (!byAnother || !u.lab.flags.Register) {
		u.Unknown("no frame loaded %s. Register it as the client's frontchannel_logout_uri and give --second-client-id, or give --register", testrp.FrontChannelLogoutURI)
	}
	return g, query
}

func logoutChannelChecks() []Check {
	return []Check{
		{
			ID: "op.back-channel.sent", Level: check.Must, Impact: check.Security, Cause: cause.OPLogoutIncomplete,
			Source: "Back-Channel Logout 2.3, 2.5; RP-Initiated Logout 2", Fault: "op.tells-no-client",
			Requirement: "A logout sends a logout token to each client of the session that has a back-channel logout URI.",
			Hint:        "Keep the clients of each session, and see that the provider can reach --listen.",
			Run: afterLogout(func(u user, _ grant, raw string) {
				u.Require(raw != "", "no logout token came to %s within two seconds of the logout", u.lab.backChannelLogoutURI())
			}),
		},
		{
			ID: "op.back-channel.token", Level: check.Must, Impact: check.Interop, Cause: cause.OPLogoutMessagesBad,
			Source: "Back-Channel Logout 2.4", Fault: "op.logout-token-with-nonce",
			Requirement: "A logout token is signed, has iss, aud, iat, exp, jti and the logout event, and has no nonce.",
			Hint:        "Build it by itself, and not from the ID token. exp was added by an erratum.",
			Run: inLogoutToken(func(u user, _ grant, token oidc.JWT) {
				claims, now := token.Claims, u.Provider.Env.Now()
				for _, err := range []error{
					u.Verify(token), oidc.ValidateIssuer(claims, u.Provider.Issuer), oidc.ValidateAudience(claims, u.Client.ID),
					oidc.ValidateBegun(claims, "iat", now), oidc.ValidateExpiry(claims, now),
				} {
					u.expectValid("the logout token", err)
				}
				events, _ := oidc.Get[oidc.Object](claims, "events")
				u.Require(oidc.TypeOf(events[oidc.BackChannelLogoutEvent]) == oidc.JSONObject, "its events are %s", claims.Show("events"))
				u.Require(claims.Text("jti") != "", "it has no jti")
				u.Require(!claims.Has("nonce"), "it has a nonce")
			}),
		},
		{
			ID: "op.back-channel.names-session", Level: check.Must, Impact: check.Security, Cause: cause.OPLogoutIncomplete,
			Source: "Back-Channel Logout 2.1, 2.4", Fault: "op.logout-other-sid",
			Requirement: "A logout token has the sub or the sid of the client's ID token, and no other.",
			Hint:        "Use the values that this client was given, or it cannot find the session.",
			Run: inLogoutToken(func(u user, g grant, token oidc.JWT) {
				u.Require(token.Claims.Has("sub") || token.Claims.Has("sid"), "it has neither sub nor sid")
				for _, name := range []string{"sub", "sid"} {
					u.Require(!token.Claims.Has(name) || token.Claims.Text(name) == u.claims(g).Text(name), "its %s is not that of the ID token", name)
				}
			}),
		},
		{
			ID: "op.back-channel.revokes-refresh-token", Level: check.Should, Impact: check.Security, Cause: cause.OPRefreshUnguarded,
			Source: "Back-Channel Logout 2.7", Fault: "op.refresh-outlasts-logout",
			Requirement: "A refresh token without offline_access is refused after the logout of its session.",
			Hint:        "Tie such tokens to the session.",
			Run: asNewUser(func(u user) {
				u.needAdvertised(u.Provider.BackChannelLogout, "back-channel logout")
				if u.lab.control.refreshToken() == "" || slices.Contains(oidc.Words(u.lab.control.reply.Members.Text("scope")), oidc.ScopeOfflineAccess) {
					u.Skip("the client gets no refresh token without offline_access")
				}
				g, _ := u.beforeLogout()
				u.refresh(u.tokens())
				u.logOut(oidc.Parameters("id_token_hint", g.idToken.Raw), false)
				if u.hasSession() {
					u.Unknown("the logout, which this check builds on, ended no session")
				}
				u.Require(!testrp.HasTokens(u.Call(u.refreshing(g.refreshToken()))), "a refresh token still works after the logout")
			}),
		},
		{
			ID: "op.front-channel.loaded", Level: check.Must, Impact: check.Security, Cause: cause.OPLogoutIncomplete,
			Source: "Front-Channel Logout 3; RP-Initiated Logout 2", Fault: "op.no-logout-frames",
			Requirement: "A logout loads the front-channel logout URI of each client of the session.",
			Hint:        "Show a page with a frame for each, before any redirect.",
			Run: asNewUser(func(u user) {
				_, query := u.frontChannelQuery()
				u.Require(query != nil, "the logout did not load %s", testrp.FrontChannelLogoutURI)
			}),
		},
		{
			ID: "op.front-channel.names-session", Level: check.Must, Impact: check.Interop, Cause: cause.OPLogoutMessagesBad,
			Source: "Front-Channel Logout 2, 3", Fault: "op.logout-other-sid",
			Requirement: "Where sessions are advertised, the frame's address has the issuer and the sid of the ID token.",
			Hint:        "Add both. Browsers keep cookies from such a frame, so the client has nothing else to go by.",
			Run: asNewUser(func(u user) {
				u.needAdvertised(u.Provider.FrontChannelLogoutSession, "frontchannel_logout_session_supported")
				g, query := u.frontChannelQuery()
				if query == nil {
					u.Unknown("the logout loaded no frame")
				}
				if !query.Has("iss") && !query.Has("sid") && !u.lab.flags.Register {
					u.Unknown("the frame has neither iss nor sid, and the client may not be registered to require them")
				}
				u.Require(query.Get("iss") == u.Provider.Issuer, "the frame's iss is %q: expected %q", query.Get("iss"), u.Provider.Issuer)
				u.Require(query.Get("sid") != "" && query.Get("sid") == u.claims(g).Text("sid"), "the frame's sid is not that of the ID token")
			}),
		},
	}
}
