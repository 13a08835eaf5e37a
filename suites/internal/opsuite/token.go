package opsuite

import (
	"net/http"
	"slices"
	"strings"

	"github.com/fedrig/fedrig/internal/oidc"
	"github.com/fedrig/fedrig/suites/internal/cause"
	"github.com/fedrig/fedrig/suites/internal/check"
	"github.com/fedrig/fedrig/suites/internal/testrp"
)

// clientCredentials returns the answer to that grant, which the client must be allowed.
func (u user) clientCredentials(scope string) oidc.Reply {
	u.needAdvertised(slices.Contains(u.Provider.GrantTypes, oidc.GrantClientCredentials), "the grant type client_credentials")
	return u.Call(u.Post(u.Provider.TokenEndpoint, oidc.Parameters("grant_type", oidc.GrantClientCredentials, "scope", scope)))
}

func (u user) expectErrorReply(what string, reply oidc.Reply, code string) {
	u.Require(reply.Status == http.StatusBadRequest && reply.ErrorCode() == code, "a token request %s got %s: expected HTTP 400 with %s", what, reply, code)
}

func tokenChecks() []Check {
	return []Check{
		{
			ID: "op.token.response", Level: check.Must, Impact: check.Interop, Cause: cause.OPTokenReplyWrong,
			Source: "OIDC Core 3.1.3.3; RFC 6749 5.1", Fault: "op.no-token-type",
			Requirement: "The token response is JSON with an access token, the token_type Bearer and an ID token.",
			Hint:        "Send all three, as application/json.",
			Run: asUser(func(u user) {
				g := u.ordinary()
				u.Require(g.reply.MediaType() == "application/json", "its Content-Type is %q", g.reply.MediaType())
				u.Require(g.accessToken() != "", "it has no access_token")
				u.Require(strings.EqualFold(g.reply.Members.Text("token_type"), "Bearer"), "its token_type is %s", g.reply.Members.Show("token_type"))
				u.Require(g.reply.Members.Text("id_token") != "", "it has no id_token")
			}),
		},
		{
			ID: "op.token.expires-in", Level: check.Should, Impact: check.Interop, Cause: cause.OPTokenReplyWrong,
			Source: "RFC 6749 5.1", Fault: "op.expires-in-as-string",
			Requirement: "The token response gives the access token's lifetime as a number of seconds.",
			Hint:        "Send expires_in as a JSON number, and not as a string or a date.",
			Run: asUser(func(u user) {
				const tenYears = 10 * 365 * 24 * 3600
				members := u.ordinary().reply.Members
				seconds, _ := oidc.Get[int64](members, "expires_in")
				u.Require(seconds > 0 && seconds < tenYears, "its expires_in is %s", members.Show("expires_in"))
			}),
		},
		{
			ID: "op.token.not-cached", Level: check.Must, Impact: check.Formal, Cause: cause.OPTokenReplyWrong,
			Source: "OIDC Core 3.1.3.3; RFC 6749 5.1", Fault: "op.cacheable",
			Requirement: "The token response may not be stored.",
			Hint:        "Send Cache-Control: no-store.",
			Run:         asUser(func(u user) { u.expectNoStore("the token response", u.ordinary().reply.Header) }),
		},
		{
			ID: "op.token.unknown-parameter", Level: check.Must, Impact: check.Interop, Cause: cause.OPRefusesValid,
			Source: "RFC 6749 3.2", Fault: "op.refuses-unknown-parameters",
			Requirement: "The token endpoint ignores a parameter that it does not know.",
			Hint:        "Do not validate against a closed list.",
			Run:         asUser(func(u user) { u.acceptsCode("with an unknown parameter", setting("fedrig_unknown", "1")) }),
		},
		{
			ID: "op.token.repeated-parameter", Level: check.Should, Impact: check.Formal, Cause: cause.OPTakesInvalid,
			Source: "RFC 6749 3.2, 5.2", Fault: "op.takes-repeated-parameters",
			Requirement: "A token request with a parameter twice is refused.",
			Hint:        "Answer invalid_request.",
			Run: asUser(func(u user) {
				u.refusesCode("with its code twice", func(call *oidc.Call) { call.Form.Add("code", call.Form.Get("code")) })
			}),
		},
		{
			ID: "op.token.error-codes", Level: check.Must, Impact: check.Interop, Cause: cause.OPErrorsWrong,
			Source: "RFC 6749 5.2", Fault: "op.one-token-error",
			Requirement: "An unknown code gets HTTP 400 with invalid_grant, and an unknown grant type unsupported_grant_type.",
			Hint:        "Use the codes of RFC 6749 5.2. A client starts a new login only on invalid_grant.",
			Run: asUser(func(u user) {
				a := u.logIn()
				for _, wrong := range []struct{ what, name, value, code string }{
					{"with an unknown grant type", "grant_type", "urn:fedrig:unknown", oidc.UnsupportedGrantType},
					{"with an unknown code", "code", altered(a.Parameters.Get("code")), oidc.InvalidGrant},
				} {
					call := u.Redemption(a)
					call.Form.Set(wrong.name, wrong.value)
					u.expectErrorReply(wrong.what, u.Call(call), wrong.code)
				}
			}),
		},
		{
			ID: "op.token.no-password-grant", Level: check.Must, Impact: check.Security, Cause: cause.OPLeaks,
			Source: "RFC 9700 2.4", Fault: "op.takes-password-grant",
			Requirement: "The password grant is refused.",
			Hint:        "Switch the resource owner password grant off, which some products call direct access.",
			Run: asUser(func(u user) {
				if u.lab.flags.Password == "" {
					u.Skip("there is no password to try")
				}
				u.tokens()
				reply := u.Call(u.Post(u.Provider.TokenEndpoint, oidc.Parameters("grant_type", "password", "username", u.lab.flags.User, "password", u.lab.flags.Password, "scope", oidc.ScopeOpenID)))
				u.Require(!testrp.HasTokens(reply), "the user's password got the client tokens: expected unsupported_grant_type")
			}),
		},
		{
			ID: "op.token.client-credentials", Level: check.Should, Impact: check.Formal, Cause: cause.OPTokenReplyWrong,
			Source: "RFC 6749 4.4.3", Fault: "op.refresh-token-for-anything",
			Requirement: "Client credentials get an access token and no refresh token.",
			Hint:        "The client can always ask again, so issue none.",
			Run: asUser(func(u user) {
				reply := u.asConfidential().clientCredentials("")
				if !testrp.HasTokens(reply) {
					u.Skip("the client may not use client credentials: it got %s", reply)
				}
				u.Require(!reply.Members.Has("refresh_token"), "the answer has a refresh token")
			}),
		},
		{
			ID: "op.token.client-credentials-not-public", Level: check.Must, Impact: check.Security, Cause: cause.OPClientNotAuthenticated,
			Source: "RFC 6749 4.4", Fault: "op.trusts-public-clients",
			Requirement: "A public client gets no token by client credentials.",
			Hint:        "Allow that grant only to clients that authenticate.",
			Run: asUser(func(u user) {
				u = u.asPublic()
				u.tokens()
				u.Require(!testrp.HasTokens(u.clientCredentials("")), "a client's ID alone got an access token")
			}),
		},
	}
}
