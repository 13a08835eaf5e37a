package opsuite

import (
	"net/http"

	"github.com/fedrig/fedrig/internal/oidc"
	"github.com/fedrig/fedrig/suites/internal/cause"
	"github.com/fedrig/fedrig/suites/internal/check"
	"github.com/fedrig/fedrig/suites/internal/testrp"
)

func (u user) revoke(token string) oidc.Reply {
	u.needAdvertised(u.Provider.RevocationEndpoint != "", "a revocation_endpoint")
	return u.Call(u.Post(u.Provider.RevocationEndpoint, oidc.Parameters("token", token)))
}

// introspecting returns a call that is known to find a new access token active.
func (u user) introspecting() oidc.Call {
	u.needAdvertised(u.Provider.IntrospectionEndpoint != "", "an introspection_endpoint")
	u = u.asConfidential()
	call := u.Post(u.Provider.IntrospectionEndpoint, oidc.Parameters("token", u.tokens().accessToken()))
	if reply := u.Call(call); !isActive(reply) {
		u.Skip("the client may not introspect: its own access token got %s, and not active", reply)
	}
	return call
}

func isActive(reply oidc.Reply) bool {
	active, _ := oidc.Get[bool](reply.Members, "active")
	return active
}

func revocationChecks() []Check {
	return []Check{
		{
			ID: "op.revocation.ends-refresh-token", Level: check.Must, Impact: check.Security, Cause: cause.OPRefreshUnguarded,
			Source: "RFC 7009 2, 2.1", Fault: "op.revokes-nothing",
			Requirement: "A refresh token that its client has revoked is refused.",
			Hint:        "Invalidate it at once, with or without a token_type_hint.",
			Run: asUser(func(u user) {
				u.refusesRefresh("with a revoked refresh token", func(call *oidc.Call) {
					if reply := u.revoke(call.Form.Get("refresh_token")); reply.Status/100 != 2 {
						u.Abandon("the revocation of a refresh token got %s", reply)
					}
				})
			}),
		},
		{
			ID: "op.revocation.other-client", Level: check.Should, Impact: check.Interop, Cause: cause.OPTakesInvalid,
			Source: "RFC 7009 2.1", Fault: "op.grants-for-any-client",
			Requirement: "One client cannot revoke another's refresh token.",
			Hint:        "Compare the token's client with the one that authenticated.",
			Run: asUser(func(u user) {
				u.needAdvertised(u.Provider.RevocationEndpoint != "", "a revocation_endpoint")
				second, g := u.asSecond(), u.withRefreshToken()
				second.revoke(g.refreshToken())
				reply := u.Call(u.refreshing(g.refreshToken()))
				if !testrp.HasTokens(reply) {
					u.refresh(u.withRefreshToken())
				}
				u.Require(testrp.HasTokens(reply), "after another client revoked it, the refresh token got %s", reply)
			}),
		},
		{
			ID: "op.introspection.needs-authentication", Level: check.Must, Impact: check.Security, Cause: cause.OPManagementUnguarded,
			Source: "RFC 7662 2.1", Fault: "op.ignores-client-secret",
			Requirement: "Introspection tells nothing to a caller that has not authenticated.",
			Hint:        "Require the credentials of a client or a resource server.",
			Run: asUser(func(u user) {
				call := u.introspecting()
				authenticatedAs(oidc.Credentials{ID: u.asConfidential().Client.ID, Method: oidc.NoSecret})(&call)
				u.Require(!isActive(u.Call(call)), "a caller with only a client_id was told that the token is active")
			}),
		},
		{
			ID: "op.introspection.unknown-token", Level: check.Must, Impact: check.Interop, Cause: cause.OPTokenReplyWrong,
			Source: "RFC 7662 2.2", Fault: "op.introspection-without-active",
			Requirement: `Introspection answers a token that it does not know with "active": false.`,
			Hint:        "Answer HTTP 200, and not an error.",
			Run: asUser(func(u user) {
				call := u.introspecting()
				call.Form.Set("token", altered(call.Form.Get("token")))
				reply := u.Call(call)
				u.Require(reply.Status == http.StatusOK && reply.Members.Show("active") == "false", "an unknown token got %s, where active is %s", reply, reply.Members.Show("active"))
			}),
		},
	}
}
