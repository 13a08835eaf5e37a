package opsuite

import (
	"slices"

	"github.com/fedrig/fedrig/internal/oidc"
	"github.com/fedrig/fedrig/suites/internal/cause"
	"github.com/fedrig/fedrig/suites/internal/check"
	"github.com/fedrig/fedrig/suites/internal/testrp"
)

// withRefreshToken asks for offline_access only if that is needed.
func (u user) withRefreshToken() grant {
	g := u.tokens()
	if g.refreshToken() == "" {
		if a := u.Ask(with("scope", "openid offline_access", "prompt", "consent")); a.Granted() {
			g = u.redeem(a)
		}
	}
	if g.refreshToken() == "" {
		u.Skip("the client gets no refresh token, not even with the scope offline_access")
	}
	return g
}

func (u user) refreshing(token string) oidc.Call {
	return u.Post(u.Provider.TokenEndpoint, oidc.Parameters("grant_type", oidc.GrantRefresh, "refresh_token", token))
}

// refresh is for a refresh that has to work.
func (u user) refresh(g grant) grant {
	reply := u.Call(u.refreshing(g.refreshToken()))
	if !testrp.HasTokens(reply) {
		u.Unknown("a sound refresh, which this check builds on, got %s", reply)
	}
	return newGrant(g.Response, reply, u.Provider.Env.Now())
}

func (u user) refusesRefresh(what string, wrong func(*oidc.Call)) {
	u.refusesCall(what, func() oidc.Call { return u.refreshing(u.withRefreshToken().refreshToken()) }, wrong)
}

// hasScope reports whether a token response grants a scope. One that names none should have what was asked for
// (RFC 6749 3.3), but the provider may have ignored the parameter, so UserInfo decides.
func (u user) hasScope(reply oidc.Reply, scope string) bool {
	if reply.Members.Has("scope") {
		return slices.Contains(oidc.Words(reply.Members.Text("scope")), scope)
	}
	if u.Provider.UserInfoEndpoint == "" {
		u.Unknown("the token response names no scope, and there is no userinfo_endpoint at which its scope could be seen")
	}
	got, usual := u.userClaims(grant{reply: reply}), u.userClaims(u.tokens())
	return slices.ContainsFunc(oidc.StandardClaims, func(c oidc.UserClaim) bool { return c.Scope == scope && got.Has(c.Name) && !usual.Has(c.Name) })
}

func refreshChecks() []Check {
	return []Check{
		{
			ID: "op.refresh.gives-access", Level: check.Must, Impact: check.Interop, Cause: cause.OPRefusesValid,
			Source: "RFC 6749 6; OIDC Core 12.2", Fault: "op.refuses-refresh",
			Requirement: "A refresh token gets a new access token that works.",
			Hint:        "Allow the client the grant type refresh_token, or issue it none.",
			Run: asUser(func(u user) {
				reply := u.Call(u.refreshing(u.withRefreshToken().refreshToken()))
				if u.Require(reply.Members.Text("access_token") != "", "a refresh got %s: expected an access token", reply) && u.Provider.UserInfoEndpoint != "" {
					u.Require(u.isValid(reply.Members.Text("access_token")), "UserInfo refuses the new access token")
				}
			}),
		},
		{
			ID: "op.refresh.same-login", Level: check.Must, Impact: check.Interop, Cause: cause.OPIDTokenWrong,
			Source: "OIDC Core 12.2", Fault: "op.subject-changes",
			Requirement: "An ID token from a refresh has the iss, sub, aud, auth_time and any nonce of the first.",
			Hint:        "Store them with the refresh token.",
			Run: asUser(func(u user) {
				g := u.withRefreshToken()
				first, refreshed := u.claims(g), u.refresh(g)
				if !refreshed.reply.Members.Has("id_token") {
					u.Skip("a refresh gives no ID token, which is allowed")
				}
				second := u.claims(refreshed)
				for _, name := range []string{"iss", "sub", "aud"} {
					u.Require(slices.Equal(slices.Sorted(slices.Values(first.Texts(name))), slices.Sorted(slices.Values(second.Texts(name)))), "its %s differs from the first ID token's", name)
				}
				for _, name := range []string{"auth_time", "nonce"} {
					u.Require(!first.Has(name) || !second.Has(name) || first.Show(name) == second.Show(name), "its %s differs from the first ID token's", name)
				}
			}),
		},
		{
			ID: "op.refresh.other-client", Level: check.Must, Impact: check.Security, Cause: cause.OPGrantNotBound,
			Source: "RFC 6749 6", Fault: "op.grants-for-any-client",
			Requirement: "A refresh token is refused when another client brings it.",
			Hint:        "Store the client with the token, and compare it with the one that authenticated.",
			Run:         asUser(func(u user) { u.refusesRefresh("by another client", authenticatedAs(u.asSecond().Client.Credentials)) }),
		},
		{
			ID: "op.refresh.needs-secret", Level: check.Must, Impact: check.Security, Cause: cause.OPClientNotAuthenticated,
			Source: "RFC 6749 6", Fault: "op.ignores-client-secret",
			Requirement: "A client that has a secret cannot refresh without it.",
			Hint:        "Authenticate the client for every grant type.",
			Run: asUser(func(u user) {
				u = u.asConfidential()
				u.refusesRefresh("to refresh with only the client_id", authenticatedAs(oidc.Credentials{ID: u.Client.ID, Method: oidc.NoSecret}))
			}),
		},
		{
			ID: "op.refresh.no-wider-scope", Level: check.Must, Impact: check.Security, Cause: cause.OPRefreshUnguarded,
			Source: "RFC 6749 6; RFC 9700 4.14.2", Fault: "op.refresh-widens-scope",
			Requirement: "A refresh gives no scope that the user did not grant.",
			Hint:        "Answer invalid_scope, or keep to the scopes of the grant.",
			Run: asUser(func(u user) {
				g := u.withRefreshToken()
				scope := u.needScope()
				if slices.Contains(oidc.Words(g.reply.Members.Text("scope")), scope) {
					u.Skip("the provider grants the scope %s unasked", scope)
				}
				call := u.refreshing(g.refreshToken())
				call.Form.Set("scope", "openid "+scope)
				reply := u.Call(call)
				if !testrp.HasTokens(reply) {
					u.refresh(u.withRefreshToken())
					u.Held()
					return
				}
				u.Require(!u.hasScope(reply, scope), "a refresh got the scope %s, which its grant lacks", scope)
			}),
		},
		{
			ID: "op.refresh.rotated-for-public-clients", Level: check.Must, Impact: check.Security, Cause: cause.OPRefreshUnguarded,
			Source: "RFC 9700 2.2.2, 4.14.2", Fault: "op.refresh-not-rotated",
			Requirement: "A public client's refresh token, which is bound to no key here, works only once.",
			Hint:        "Issue a new one with each refresh, and invalidate the old.",
			Run: asUser(func(u user) {
				u = u.asPublic()
				first := u.withRefreshToken()
				if second := u.refresh(first); second.refreshToken() != "" && second.refreshToken() != first.refreshToken() {
					u.refresh(second) // some allow the old one until its successor has been used
				}
				u.Require(!testrp.HasTokens(u.Call(u.refreshing(first.refreshToken()))), "a public client's refresh token worked a second time")
			}),
		},
		{
			ID: "op.refresh.reuse-revokes", Level: check.Must, Impact: check.Security, Cause: cause.OPRefreshUnguarded,
			Source: "RFC 9700 4.14.2", Fault: "op.reuse-revokes-nothing",
			Requirement: "When a public client's old refresh token is used again, its successor is revoked.",
			Hint:        "Remember which tokens belong to one grant. Otherwise a thief who refreshes first keeps the login.",
			Run: asUser(func(u user) {
				u = u.asPublic()
				first := u.withRefreshToken()
				second := u.refresh(first)
				if second.refreshToken() == "" || second.refreshToken() == first.refreshToken() {
					u.Skip("the provider does not rotate refresh tokens")
				}
				third := u.refresh(second)
				if testrp.HasTokens(u.Call(u.refreshing(first.refreshToken()))) {
					u.Skip("the provider still takes an old refresh token")
				}
				u.Require(!testrp.HasTokens(u.Call(u.refreshing(third.refreshToken()))), "the latest refresh token still works after an old one was used again")
			}),
		},
	}
}
