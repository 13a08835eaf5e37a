package opsuite

import (
	"slices"
	"strings"

	"github.com/fedrig/fedrig/internal/oidc"
	"github.com/fedrig/fedrig/suites/internal/cause"
	"github.com/fedrig/fedrig/suites/internal/check"
	"github.com/fedrig/fedrig/suites/internal/testrp"
)

// forEachType runs for each advertised response type that has some words, and that the client may use.
func forEachType(words string, run func(u user, responseType string, a testrp.Response)) func(*check.T, *Lab) {
	return asUser(func(u user) {
		types := slices.DeleteFunc(slices.Clone(u.Provider.ResponseTypes), func(advertised string) bool {
			has := oidc.Words(advertised)
			return slices.ContainsFunc(oidc.Words(words), func(word string) bool { return !slices.Contains(has, word) }) || slices.Contains(has, "none")
		})
		u.needAdvertised(len(types) > 0, "a response type with "+words)
		var last testrp.Response
		ran := false
		for _, responseType := range types {
			last = u.Ask(with("response_type", responseType))
			if last.Granted() {
				u.Differs("the response_type " + responseType)
				run(u, responseType, last)
				ran = true
			}
		}
		if !ran {
			u.Skip("the client may use none of the response types %q: the last got %s", types, last)
		}
	})
}

func (u user) frontChannelToken(responseType string, a testrp.Response) oidc.JWT {
	token, err := oidc.ParseJWT(a.Parameters.Get("id_token"))
	if err != nil {
		u.Abandon("the ID token for %q cannot be read: %v", responseType, err)
	}
	return token
}

func implicitChecks() []Check {
	return []Check{
		{
			ID: "op.implicit.id-token", Level: check.Must, Impact: check.Interop, Cause: cause.OPIDTokenWrong,
			Source: "OIDC Core 3.2.2.5, 3.2.2.10, 3.3.2.5", Fault: "op.no-nonce",
			Requirement: "An ID token from the authorization endpoint is signed, is for the client, has the nonce, and comes with all else that was asked for.",
			Hint:        "Make it as at the token endpoint, and always sign it.",
			Run: forEachType(oidc.IDToken, func(u user, responseType string, a testrp.Response) {
				token, what := u.frontChannelToken(responseType, a), "the ID token for "+responseType
				u.expectValid(what, u.Verify(token))
				u.expectValid(what, oidc.ValidateIssuer(token.Claims, u.Provider.Issuer))
				u.expectValid(what, oidc.ValidateAudience(token.Claims, u.Client.ID))
				u.Require(token.Claims.Text("nonce") == a.Request.Get("nonce"), "%s has the nonce %s", what, token.Claims.Show("nonce"))
				words := oidc.Words(responseType)
				u.Require(!slices.Contains(words, oidc.Code) || a.Parameters.Has("code"), "the response for %q has no code", responseType)
				u.Require(!slices.Contains(words, oidc.Token) || a.Parameters.Has("access_token") && strings.EqualFold(a.Parameters.Get("token_type"), "Bearer"),
					"the response for %q lacks the access_token or the token_type Bearer", responseType)
			}),
		},
		{
			ID: "op.implicit.needs-nonce", Level: check.Must, Impact: check.Security, Cause: cause.OPGrantNotBound,
			Source: "OIDC Core 3.2.2.1, 3.3.2.11", Fault: "op.implicit-without-nonce",
			Requirement: "A request for an ID token from the authorization endpoint is refused without a nonce.",
			Hint:        "Answer invalid_request. Such a token could be replayed in any browser.",
			Run: forEachType(oidc.IDToken, func(u user, responseType string, _ testrp.Response) {
				a := u.ask("with no nonce", with("response_type", responseType), without("nonce"))
				u.Require(!a.Parameters.Has("id_token"), "a request for %q with no nonce got an ID token", responseType)
			}),
		},
		{
			ID: "op.implicit.never-in-query", Level: check.Must, Impact: check.Security, Cause: cause.OPLeaks,
			Source: "Multiple Response Types 3, 5", Fault: "op.tokens-in-query",
			Requirement: "No token is put in the query, even if response_mode asks for that.",
			Hint:        "Refuse response_mode=query for these response types. Servers log their queries.",
			Run: forEachType(oidc.IDToken, func(u user, responseType string, byDefault testrp.Response) {
				asked := u.ask("with response_mode=query", with("response_type", responseType, "response_mode", oidc.Query))
				inQuery := func(a testrp.Response) bool {
					return a.Arrival != nil && (a.Arrival.Query.Has("id_token") || a.Arrival.Query.Has("access_token"))
				}
				u.Require(!inQuery(byDefault), "a token for %q came in the query", responseType)
				u.Require(!inQuery(asked), "a token for %q came in the query, when response_mode asked for that", responseType)
			}),
		},
		{
			ID: "op.implicit.error-in-fragment", Level: check.Should, Impact: check.Interop, Cause: cause.OPErrorsWrong,
			Source: "OIDC Core 3.2.2.6; Multiple Response Types 3, 5", Fault: "op.errors-in-query",
			Requirement: "An error for such a response type comes in the fragment too.",
			Hint:        "Choose the response mode before validating the rest.",
			Run: forEachType(oidc.IDToken, func(u user, responseType string, _ testrp.Response) {
				a := u.lab.inNewBrowser(u.T).errorResponse(with("response_type", responseType))
				u.Require(a.Mode == oidc.Fragment, "the error for %q came in the %s", responseType, a.Mode)
			}),
		},
		{
			ID: "op.implicit.at-hash", Level: check.Must, Impact: check.Interop, Cause: cause.OPIDTokenWrong,
			Source: "OIDC Core 3.2.2.10, 3.3.2.11", Fault: "op.wrong-hashes",
			Requirement: "An ID token that comes through the browser with an access token has its at_hash.",
			Hint:        "Add at_hash, which is all that ties the two together.",
			Run: forEachType("id_token token", func(u user, responseType string, a testrp.Response) {
				u.expectHash(u.frontChannelToken(responseType, a), "at_hash", a.Parameters.Get("access_token"), true)
			}),
		},
		{
			ID: "op.hybrid.c-hash", Level: check.Must, Impact: check.Interop, Cause: cause.OPIDTokenWrong,
			Source: "OIDC Core 3.3.2.11", Fault: "op.wrong-hashes",
			Requirement: "An ID token that comes through the browser with a code has its c_hash.",
			Hint:        "Add c_hash, which is all that ties the two together.",
			Run: forEachType("code id_token", func(u user, responseType string, a testrp.Response) {
				u.expectHash(u.frontChannelToken(responseType, a), "c_hash", a.Parameters.Get("code"), true)
			}),
		},
		{
			ID: "op.hybrid.same-subject", Level: check.Must, Impact: check.Interop, Cause: cause.OPIDTokenWrong,
			Source: "OIDC Core 3.3.3.6", Fault: "op.subject-changes",
			Requirement: "The code of a hybrid response gets an ID token with the same iss and sub as the first.",
			Hint:        "Make both tokens from one grant.",
			Run: forEachType("code id_token", func(u user, responseType string, a testrp.Response) {
				first, reply := u.frontChannelToken(responseType, a).Claims, u.Call(u.Redemption(a))
				if !testrp.HasTokens(reply) {
					u.tokens()
					u.Abandon("the code for %q got %s: expected tokens", responseType, reply)
				}
				second := u.claims(newGrant(a, reply, u.Provider.Env.Now()))
				u.Require(first.Text("iss") == second.Text("iss") && first.Text("sub") == second.Text("sub"), "the two ID tokens for %q differ in iss or sub", responseType)
			}),
		},
	}
}
