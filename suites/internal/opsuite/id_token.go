package opsuite

import (
	"maps"
	"slices"
	"strings"

	"github.com/fedrig/fedrig/internal/oidc"
	"github.com/fedrig/fedrig/suites/internal/cause"
	"github.com/fedrig/fedrig/suites/internal/check"
)

// inIDToken is for a check that reads only the ID token of the ordinary login.
func inIDToken(run func(u user, g grant, claims oidc.Object)) func(*check.T, *Lab) {
	return asUser(func(u user) {
		g := u.ordinary()
		run(u, g, u.claims(g))
	})
}

func (u user) expectValid(what string, err error) { u.Require(err == nil, "%s: %v", what, err) }

// expectHash wants a hash claim to be right, and to be there if it is required.
func (u user) expectHash(token oidc.JWT, name, value string, required bool) {
	if token.Claims.Has(name) { // the values are left out, since a baseline needs a finding that stays the same
		u.Require(token.Claims.Text(name) == oidc.HalfHash(token.Algorithm(), value), "the ID token's %s is wrong: expected the left half of the hash, in base64url", name)
	} else {
		u.Require(!required, "the ID token has no %s", name)
	}
}

func (u user) expectStandardTypes(where string, claims oidc.Object) {
	types := map[string]oidc.ClaimType{"sub": oidc.String, "auth_time": oidc.Number, "acr": oidc.String, "amr": oidc.Array, "azp": oidc.String, "sid": oidc.String}
	for _, claim := range oidc.StandardClaims {
		types[claim.Name] = claim.Type
	}
	for _, name := range slices.Sorted(maps.Keys(types)) {
		u.Require(!claims.Has(name) || oidc.TypeOf(claims[name]) == types[name], "%s in %s has the type %s: expected %s", name, where, oidc.TypeOf(claims[name]), types[name])
	}
}

func idTokenChecks() []Check {
	return []Check{
		{
			ID: "op.id-token.signature", Level: check.Must, Impact: check.Interop, Cause: cause.OPIDTokenWrong,
			Source: "OIDC Core 2, 10.1", Fault: "op.unsigned-id-tokens",
			Requirement: "The ID token is a JWT whose signature verifies with a published key, or with the client's secret.",
			Hint:        "Sign with a key that is in the set at jwks_uri.",
			Run: asUser(func(u user) {
				g := u.tokens() // a key of the ordinary login may have been rotated out
				if strings.Count(g.reply.Members.Text("id_token"), ".") == 4 {
					u.Skip("the ID token is encrypted, and the test client has no key to decrypt with")
				}
				if g.idTokenErr != nil {
					u.Abandon("the ID token cannot be read: %v", g.idTokenErr)
				}
				u.expectValid("the ID token", u.Verify(g.idToken))
			}),
		},
		{
			ID: "op.id-token.header", Level: check.Must, Impact: check.Interop, Cause: cause.OPIDTokenWrong,
			Source: "OIDC Core 10.1; OIDC Discovery 3", Fault: "op.discovery-without-rs256",
			Requirement: "The ID token's algorithm is an advertised one, and it has a kid if there are several keys.",
			Hint:        "List the algorithm in id_token_signing_alg_values_supported, and name the key in the header.",
			Run: inIDToken(func(u user, g grant, _ oidc.Object) {
				algorithm := g.idToken.Algorithm()
				u.Require(slices.Contains(u.Provider.IDTokenAlgorithms, algorithm), "its alg is %q, and advertised are %q", algorithm, u.Provider.IDTokenAlgorithms)
				if algorithm != "none" && !strings.HasPrefix(algorithm, "HS") {
					keys, _ := u.keySet()
					u.Require(len(keys) < 2 || g.idToken.Header.Has("kid"), "it has no kid, and the set has %d keys", len(keys))
				}
			}),
		},
		{
			ID: "op.id-token.issuer", Level: check.Must, Impact: check.Interop, Cause: cause.OPIDTokenWrong,
			Source: "OIDC Core 2; OIDC Discovery 4.3", Fault: "op.id-token-other-issuer",
			Requirement: "The ID token's iss is the issuer of the discovery document.",
			Hint:        "Use one setting for both. A final slash is a difference.",
			Run: inIDToken(func(u user, _ grant, claims oidc.Object) {
				u.expectValid("the ID token", oidc.ValidateIssuer(claims, u.Provider.Issuer))
			}),
		},
		{
			ID: "op.id-token.audience", Level: check.Must, Impact: check.Interop, Cause: cause.OPIDTokenWrong,
			Source: "OIDC Core 2", Fault: "op.id-token-other-audience",
			Requirement: "The ID token's aud holds the client's ID, and any azp is that ID.",
			Hint:        "Put the client in aud. An API's name belongs in the access token.",
			Run: inIDToken(func(u user, _ grant, claims oidc.Object) {
				u.expectValid("the ID token", oidc.ValidateAudience(claims, u.Client.ID))
				u.Require(!claims.Has("azp") || claims.Text("azp") == u.Client.ID, "its azp is %s: expected %q", claims.Show("azp"), u.Client.ID)
			}),
		},
		{
			ID: "op.id-token.subject", Level: check.Must, Impact: check.Interop, Cause: cause.OPIDTokenWrong,
			Source: "OIDC Core 2", Fault: "op.numeric-subject",
			Requirement: "The ID token's sub is a string of at most 255 ASCII characters.",
			Hint:        "Send a number in quotes, and a hash in place of a long or accented name.",
			Run: inIDToken(func(u user, _ grant, claims oidc.Object) {
				subject := claims.Text("sub")
				isASCII := !strings.ContainsFunc(subject, func(r rune) bool { return r > '~' })
				u.Require(subject != "" && len(subject) <= 255 && isASCII, "its sub is %s", claims.Show("sub"))
			}),
		},
		{
			ID: "op.id-token.same-subject", Level: check.Must, Impact: check.Interop, Cause: cause.OPIDTokenWrong,
			Source: "OIDC Core 5.7, 8.1", Fault: "op.subject-changes",
			Requirement: "A user has the same sub at each login to one client.",
			Hint:        "Derive it from something that lasts, and never from the session.",
			Run: asNewUser(func(u user) {
				first, second := u.claims(u.ordinary()), u.claims(u.tokens())
				u.Require(first.Show("sub") == second.Show("sub"), "two logins of one user got two subjects")
			}),
		},
		{
			ID: "op.id-token.times", Level: check.Must, Impact: check.Interop, Cause: cause.OPIDTokenWrong,
			Source: "OIDC Core 2", Fault: "op.times-in-milliseconds",
			Requirement: "The ID token's iat is now, its exp is later, and any nbf and auth_time have passed.",
			Hint:        "Count in seconds since 1970 in UTC, and keep the clock in step.",
			Run: inIDToken(func(u user, g grant, claims oidc.Object) {
				u.expectValid("the ID token", oidc.ValidateExpiry(claims, g.received))
				for _, name := range []string{"iat", "nbf", "auth_time"} {
					if name == "iat" || claims.Has(name) {
						u.expectValid("the ID token", oidc.ValidateBegun(claims, name, g.received))
					}
				}
				issued, found := claims.Time("iat")
				u.Require(!found || g.received.Sub(issued) < oidc.ClockSkew, "its iat is more than %s before it was received", oidc.ClockSkew)
				expires, hasExpiry := claims.Time("exp")
				u.Require(!found || !hasExpiry || expires.After(issued), "its exp is not later than its iat")
			}),
		},
		{
			ID: "op.id-token.nonce", Level: check.Must, Impact: check.Interop, Cause: cause.OPIDTokenWrong,
			Source: "OIDC Core 2", Fault: "op.no-nonce",
			Requirement: "The ID token has the nonce of its request, unchanged.",
			Hint:        "Store the nonce with the code, as it came.",
			Run: asUser(func(u user) {
				nonce := u.Provider.Env.Token() + "+/=_-.Az"
				claims := u.claims(u.accepts("with a nonce in base64", with("nonce", nonce)))
				u.Require(claims.Text("nonce") == nonce, "its nonce is %s: expected %q", claims.Show("nonce"), nonce)
			}),
		},
		{
			ID: "op.id-token.at-hash", Level: check.Must, Impact: check.Interop, Cause: cause.OPIDTokenWrong,
			Source: "OIDC Core 3.1.3.6", Fault: "op.wrong-hashes",
			Requirement: "Any at_hash in the ID token is that of the access token.",
			Hint:        "Take the left half of the hash that the token's algorithm uses, in base64url without padding.",
			Run: inIDToken(func(u user, g grant, claims oidc.Object) {
				if !claims.Has("at_hash") {
					u.Skip("the ID token has no at_hash, which is optional here")
				}
				u.expectHash(g.idToken, "at_hash", g.accessToken(), true)
			}),
		},
		{
			ID: "op.id-token.claim-types", Level: check.Must, Impact: check.Interop, Cause: cause.OPIDTokenWrong,
			Source: "OIDC Core 2, 5.1", Fault: "op.booleans-as-strings",
			Requirement: "Each standard claim in the ID token has its standard type.",
			Hint:        `Send email_verified as a boolean, updated_at as a number and amr as an array. To many clients "false" is true.`,
			Run:         asUser(func(u user) { u.expectStandardTypes("the ID token", u.claims(u.withAllScopes())) }),
		},
	}
}
