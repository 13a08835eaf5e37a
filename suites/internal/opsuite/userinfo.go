package opsuite

import (
	"maps"
	"net/http"
	"net/url"
	"slices"
	"strings"

	"github.com/fedrig/fedrig/internal/oidc"
	"github.com/fedrig/fedrig/suites/internal/cause"
	"github.com/fedrig/fedrig/suites/internal/check"
)

// withAllScopes logs in with as many of the scopes for claims as the client may have.
func (u user) withAllScopes() grant {
	for scopes := u.userScopes(); len(scopes) > 0; scopes = scopes[:len(scopes)-1] {
		if a := u.Ask(with("scope", "openid "+strings.Join(scopes, " "))); a.Granted() {
			return u.redeem(a)
		}
	}
	return u.tokens()
}

func atUserInfo(run func(user)) func(*check.T, *Lab) {
	return asUser(func(u user) {
		u.needAdvertised(u.Provider.UserInfoEndpoint != "", "a userinfo_endpoint")
		run(u)
	})
}

// userClaims returns those that a grant's access token has to get.
func (u user) userClaims(g grant) oidc.Object {
	reply := u.UserInfo(g.accessToken())
	claims := reply.UserClaims()
	if claims == nil {
		u.Unknown("UserInfo answered a new access token with %s", reply)
	}
	return claims
}

func (u user) expectUserInfo(what string, call oidc.Call) {
	reply := u.Call(call)
	u.Require(reply.UserClaims().Has("sub"), "%s got %s: expected claims with a sub", what, reply)
	u.Require(reply.Status != http.StatusOK || slices.Contains([]string{"application/json", "application/jwt"}, reply.MediaType()), "its Content-Type is %q", reply.MediaType())
}

func userInfoChecks() []Check {
	return []Check{
		{
			ID: "op.userinfo.get", Level: check.Must, Impact: check.Interop, Cause: cause.OPTokenReplyWrong,
			Source: "OIDC Core 5.3, 5.3.2", Fault: "op.userinfo-without-subject",
			Requirement: "UserInfo answers a GET with a bearer token by JSON, or a JWT, that has a sub.",
			Hint:        "Always send sub, whatever the scopes.",
			Run: atUserInfo(func(u user) {
				u.expectUserInfo("a GET", oidc.Call{URL: u.Provider.UserInfoEndpoint, Authorization: "Bearer " + u.tokens().accessToken()})
			}),
		},
		{
			ID: "op.userinfo.post", Level: check.Must, Impact: check.Interop, Cause: cause.OPRefusesValid,
			Source: "OIDC Core 5.3", Fault: "op.only-get",
			Requirement: "UserInfo answers a POST too.",
			Hint:        "Route both methods to it.",
			Run: atUserInfo(func(u user) {
				g := u.tokens()
				u.userClaims(g)
				u.expectUserInfo("a POST", oidc.Call{URL: u.Provider.UserInfoEndpoint, Form: url.Values{}, Authorization: "Bearer " + g.accessToken()})
			}),
		},
		{
			ID: "op.userinfo.same-subject", Level: check.Must, Impact: check.Interop, Cause: cause.OPTokenReplyWrong,
			Source: "OIDC Core 5.3.2", Fault: "op.subject-changes",
			Requirement: "The sub of UserInfo is that of the ID token.",
			Hint:        "Compute it in one place. Clients must discard the answer otherwise.",
			Run: atUserInfo(func(u user) {
				g := u.tokens()
				inToken, answered := u.claims(g), u.userClaims(g)
				u.Require(answered.Text("sub") == inToken.Text("sub"), "UserInfo has another sub than the ID token")
			}),
		},
		{
			ID: "op.userinfo.claim-types", Level: check.Must, Impact: check.Interop, Cause: cause.OPTokenReplyWrong,
			Source: "OIDC Core 5.1", Fault: "op.booleans-as-strings",
			Requirement: "Each standard claim from UserInfo has its standard type.",
			Hint:        "Send email_verified as a boolean, updated_at as a number and address as an object.",
			Run:         atUserInfo(func(u user) { u.expectStandardTypes("UserInfo", u.userClaims(u.withAllScopes())) }),
		},
		{
			ID: "op.userinfo.no-empty-claims", Level: check.Should, Impact: check.Formal, Cause: cause.OPTokenReplyWrong,
			Source: "OIDC Core 5.3.2", Fault: "op.null-claims",
			Requirement: "A claim with no value is left out, and is neither null nor empty.",
			Hint:        "Omit what the user does not have.",
			Run: atUserInfo(func(u user) {
				claims := u.userClaims(u.withAllScopes())
				for _, name := range slices.Sorted(maps.Keys(claims)) {
					u.Require(claims.Has(name) && claims.Show(name) != `""`, "%s is %s", name, claims.Show(name))
				}
			}),
		},
		{
			ID: "op.userinfo.scopes-give-claims", Level: check.Should, Impact: check.Interop, Cause: cause.OPTokenReplyWrong,
			Source: "OIDC Core 5.4", Fault: "op.releases-nothing",
			Requirement: "The scopes profile and email, where they are granted, each give at least one of their claims at UserInfo.",
			Hint:        "Map the user's name and address to claims, and give the test account both.",
			Run: atUserInfo(func(u user) {
				g := u.withAllScopes()
				asked := slices.DeleteFunc([]string{"profile", "email"}, func(scope string) bool {
					granted := g.reply.Members.Text("scope")
					return !slices.Contains(oidc.Words(g.Request.Get("scope")), scope) || granted != "" && !slices.Contains(oidc.Words(granted), scope)
				})
				if len(asked) == 0 {
					u.Skip("the client is granted neither profile nor email")
				}
				claims := u.userClaims(g)
				for _, scope := range asked {
					u.Require(slices.ContainsFunc(oidc.StandardClaims, func(c oidc.UserClaim) bool { return c.Scope == scope && claims.Has(c.Name) }), "the scope %s gave none of its claims", scope)
				}
			}),
		},
		{
			ID: "op.userinfo.forged-token", Level: check.Must, Impact: check.Security, Cause: cause.OPTakesForgedTokens,
			Source: "OIDC Core 5.3.3; RFC 6749 7; RFC 6750 3.1", Fault: "op.takes-any-access-token",
			Requirement: "UserInfo refuses an access token with one character changed, and an unsigned copy of one that is a JWT.",
			Hint:        "Look the whole token up, or verify its signature by a fixed algorithm.",
			Run: atUserInfo(func(u user) {
				token := u.tokens().accessToken()
				u.needValid(token)
				u.Require(u.UserInfo(altered(token)).UserClaims() == nil, "an altered access token got the user's claims")
				if signed, err := oidc.ParseJWT(token); err == nil {
					u.Require(u.UserInfo(oidc.Unsigned(signed.Claims)).UserClaims() == nil, "an unsigned access token got the user's claims")
				}
			}),
		},
		{
			ID: "op.userinfo.id-token-is-no-access-token", Level: check.Must, Impact: check.Security, Cause: cause.OPGrantNotBound,
			Source: "OIDC Core 5.3.1, 5.3.3; RFC 6749 7", Fault: "op.takes-any-access-token",
			Requirement: "UserInfo refuses an ID token, which travels in URLs as a hint.",
			Hint:        "Tell the two apart by their type or their audience.",
			Run: atUserInfo(func(u user) {
				g := u.tokens()
				u.claims(g)
				u.needValid(g.accessToken())
				u.Require(u.UserInfo(g.idToken.Raw).UserClaims() == nil, "the ID token got the user's claims")
			}),
		},
		{
			ID: "op.userinfo.challenge", Level: check.Must, Impact: check.Formal, Cause: cause.OPErrorsWrong,
			Source: "OIDC Core 5.3.3; RFC 6750 3", Fault: "op.one-token-error",
			Requirement: "With no token or a bad one, UserInfo answers with WWW-Authenticate: Bearer.",
			Hint:        `Answer 401, with Bearer error="invalid_token" for a bad token.`,
			Run: atUserInfo(func(u user) {
				for _, sent := range []struct{ what, authorization string }{{"no token", ""}, {"an unknown token", "Bearer " + u.Provider.Env.Token()}} {
					reply := u.Call(oidc.Call{URL: u.Provider.UserInfoEndpoint, Authorization: sent.authorization, Direct: true})
					challenges := strings.Join(reply.Header.Values("WWW-Authenticate"), ", ")
					u.Require(strings.Contains(strings.ToLower(challenges), "bearer"), "%s got HTTP %d with the WWW-Authenticate %.100q", sent.what, reply.Status, challenges)
				}
			}),
		},
		{
			ID: "op.userinfo.cors", Level: check.Should, Impact: check.Interop, Cause: cause.OPNoCORS,
			Source: "OIDC Core 5.3", Fault: "op.no-cors",
			Requirement: "A script at the client's origin can read UserInfo.",
			Hint:        "Allow CORS there, at least for the origins of registered redirect URIs.",
			Run: atUserInfo(func(u user) {
				u.expectCORS(oidc.Call{URL: u.Provider.UserInfoEndpoint, Authorization: "Bearer " + u.tokens().accessToken()})
			}),
		},
	}
}
