package rpsuite

import (
	"slices"
	"strconv"
	"time"

	"github.com/fedrig/fedrig/internal/oidc"
	"github.com/fedrig/fedrig/suites/internal/cause"
	"github.com/fedrig/fedrig/suites/internal/check"
	"github.com/fedrig/fedrig/suites/internal/testop"
)

// at moves some of a token's times away from now.
func at(offset time.Duration, names ...string) func(*visitor, *testop.Answer) {
	return func(v *visitor, a *testop.Answer) {
		for _, name := range names {
			oidc.Set(a.Claims, name, v.lab.provider.Env.Now().Add(offset).Unix())
		}
	}
}

func expired(v *visitor, a *testop.Answer) {
	at(-time.Hour, "exp")(v, a) // iat stays, or a limit on age could hide that exp is ignored
}

func appendedTo(name, suffix string) func(*visitor, *testop.Answer) {
	return func(_ *visitor, a *testop.Answer) { a.Claims.SetText(name, a.Claims.Text(name)+suffix) }
}

func afterNonce(change func(*visitor, *testop.Answer)) func(*visitor, *testop.Answer) {
	return func(v *visitor, a *testop.Answer) {
		if !a.Request.Has("nonce") {
			v.T.Skip("the client sends no nonce")
		}
		change(v, a)
	}
}

func idTokenChecks() []Check {
	const validation = "OIDC Core 3.1.3.7"
	return []Check{
		{
			ID: "rp.id-token.wrong-issuer", Level: check.Must, Impact: check.Security, Cause: cause.RPTokenNotForIt,
			Source: validation, Fault: "rp.ignores-issuer",
			Requirement: "An ID token with another iss gives no session.",
			Hint:        "Compare iss with the configured issuer. Tenants of one provider often share its keys.",
			Run:         refuses("an ID token of another issuer", withClaim("iss", elsewhere)),
		},
		{
			ID: "rp.id-token.issuer-lookalike", Level: check.Must, Impact: check.Security, Cause: cause.RPTokenNotForIt,
			Source: validation, Fault: "rp.ignores-issuer",
			Requirement: "An ID token whose iss only begins with the issuer gives no session.",
			Hint:        "Compare the whole string.",
			Run:         refuses("an ID token of an issuer below the right one", appendedTo("iss", "/other-tenant")),
		},
		{
			ID: "rp.id-token.without-issuer", Level: check.Must, Impact: check.Formal, Cause: cause.RPLenient,
			Source: "OIDC Core 2, 3.1.3.7", Fault: "rp.ignores-issuer",
			Requirement: "An ID token with no iss gives no session.",
			Hint:        "Require the claim, and do not compare it only where it is present.",
			Run:         refuses("an ID token with no iss", withoutClaims("iss")),
		},
		{
			ID: "rp.id-token.wrong-audience", Level: check.Must, Impact: check.Security, Cause: cause.RPTokenNotForIt,
			Source: validation, Fault: "rp.ignores-audience",
			Requirement: "An ID token for another client gives no session.",
			Hint:        "Look for the client's ID in aud.",
			Run:         refuses("an ID token for another client", withClaim("aud", "fedrig-another-client")),
		},
		{
			ID: "rp.id-token.audience-lookalike", Level: check.Must, Impact: check.Security, Cause: cause.RPTokenNotForIt,
			Source: validation, Fault: "rp.ignores-audience",
			Requirement: "An ID token whose aud only contains the client's ID as a substring gives no session.",
			Hint:        "Turn a string into a list of one before looking in it.",
			Run:         refuses("an ID token for a client whose ID begins with this one's", appendedTo("aud", "-other")),
		},
		{
			ID: "rp.id-token.without-audience", Level: check.Must, Impact: check.Formal, Cause: cause.RPLenient,
			Source: "OIDC Core 2, 3.1.3.7", Fault: "rp.ignores-audience",
			Requirement: "An ID token with no aud gives no session.",
			Hint:        "Require the claim.",
			Run:         refuses("an ID token with no aud", withoutClaims("aud")),
		},
		{
			ID: "rp.id-token.untrusted-audience", Level: check.Must, Impact: check.Formal, Cause: cause.RPLenient,
			Source: validation, Fault: "rp.takes-shared-tokens",
			Requirement: "An ID token with a second audience that the client does not know gives no session.",
			Hint:        "List the other audiences that are trusted, and refuse the rest.",
			Run: refuses("an ID token with a second, unknown audience", func(v *visitor, a *testop.Answer) {
				oidc.Set(a.Claims, "aud", []string{v.lab.flags.ClientID, "fedrig-another-client"})
			}),
		},
		{
			ID: "rp.id-token.wrong-party", Level: check.Should, Impact: check.Formal, Cause: cause.RPLenient,
			Source: validation, Fault: "rp.takes-shared-tokens",
			Requirement: "An ID token whose azp is another client gives no session.",
			Hint:        "Compare azp, where there is one, with the client's ID.",
			Run:         refuses("an ID token with another client as its azp", withClaim("azp", "fedrig-another-client")),
		},
		{
			ID: "rp.id-token.expired", Level: check.Must, Impact: check.Security, Cause: cause.RPTimesIgnored,
			Source: "OIDC Core 2, 3.1.3.7", Fault: "rp.ignores-expiry",
			Requirement: "An ID token that expired an hour ago gives no session.",
			Hint:        "Compare exp with the clock, with a few minutes of leeway at most.",
			Run:         refuses("an ID token that expired an hour ago", expired),
		},
		{
			ID: "rp.id-token.without-expiry", Level: check.Must, Impact: check.Formal, Cause: cause.RPLenient,
			Source: "OIDC Core 2, 3.1.3.7", Fault: "rp.ignores-expiry",
			Requirement: "An ID token with no exp gives no session.",
			Hint:        "Require the claim. Many JWT libraries validate it only where it is present.",
			Run:         refuses("an ID token with no exp", withoutClaims("exp")),
		},
		{
			ID: "rp.id-token.without-issue-time", Level: check.Should, Impact: check.Formal, Cause: cause.RPLenient,
			Source: "OIDC Core 2", Fault: "rp.ignores-other-times",
			Requirement: "An ID token with no iat gives no session.",
			Hint:        "Require the claim.",
			Run:         refuses("an ID token with no iat", withoutClaims("iat")),
		},
		{
			ID: "rp.id-token.not-yet-valid", Level: check.Must, Impact: check.Formal, Cause: cause.RPLenient,
			Source: "RFC 7519 4.1.5", Fault: "rp.ignores-other-times",
			Requirement: "An ID token whose nbf is half an hour ahead gives no session.",
			Hint:        "Compare nbf, where there is one, with the clock.",
			Run:         refuses("an ID token whose nbf is half an hour ahead", at(30*time.Minute, "nbf")),
		},
		{
			ID: "rp.id-token.wrong-nonce", Level: check.Must, Impact: check.Security, Cause: cause.RPLoginNotBound,
			Source: validation, Fault: "rp.ignores-nonce",
			Requirement: "An ID token with another nonce than that of the request gives no session.",
			Hint:        "Keep the nonce with the pending login, and compare it. Many libraries leave that to their caller.",
			Run:         refuses("an ID token with another nonce", afterNonce(withClaim("nonce", "fedrig-another-nonce"))),
		},
		{
			ID: "rp.id-token.without-nonce", Level: check.Must, Impact: check.Security, Cause: cause.RPLoginNotBound,
			Source: validation, Fault: "rp.ignores-nonce",
			Requirement: "An ID token with no nonce gives no session, where the request had one.",
			Hint:        "Go by whether a nonce was sent, and not by whether one came back.",
			Run:         refuses("an ID token with no nonce", afterNonce(withoutClaims("nonce"))),
		},
		{
			ID: "rp.id-token.without-subject", Level: check.Should, Impact: check.Security, Cause: cause.RPNeedsNoUser,
			Source: "OIDC Core 2, 5.7", Fault: "rp.needs-no-subject",
			Requirement: "An ID token with no sub gives no session.",
			Hint:        "Require the claim, and know users by iss and sub, since an address can change hands.",
			Run: refuses("an ID token with no sub", func(_ *visitor, a *testop.Answer) {
				delete(a.Claims, "sub")
				delete(a.UserInfo, "sub")
			}),
		},
		{
			ID: "rp.id-token.absent", Level: check.Must, Impact: check.Security, Cause: cause.RPNeedsNoUser,
			Source: "OIDC Core 3.1.3.3, 3.1.3.5", Fault: "rp.reuses-last-tokens",
			Requirement: "An answer with no ID token gives no session.",
			Hint:        "Require one. An access token does not say which client it was issued to.",
			Run:         refuses("an answer with no ID token", func(_ *visitor, a *testop.Answer) { a.Claims = nil }),
		},
		{
			ID: "rp.id-token.old-login", Level: check.Should, Impact: check.Security, Cause: cause.RPTimesIgnored,
			Source: validation, Fault: "rp.ignores-other-times",
			Requirement: "A client that sends max_age refuses an auth_time that is a day older than that.",
			Hint:        "Compare auth_time. The user can remove max_age from the request.",
			Run: refuses("an ID token whose auth_time is a day older than max_age allows", func(v *visitor, a *testop.Answer) {
				seconds, err := strconv.ParseInt(a.Request.Get("max_age"), 10, 32)
				if err != nil {
					v.T.Skip("the client sends no max_age")
				}
				at(-24*time.Hour-time.Duration(seconds)*time.Second, "auth_time")(v, a)
			}),
		},
		{
			ID: "rp.id-token.weaker-acr", Level: check.Should, Impact: check.Security, Cause: cause.RPLevelIgnored,
			Source: validation, Fault: "rp.ignores-acr",
			Requirement: "A client that asks for an acr does not serve its page after a login with the acr 0.",
			Hint:        "Compare acr with what the page needs. The user can remove acr_values from the request.",
			Run: refuses("an ID token with the acr 0", func(v *visitor, a *testop.Answer) {
				if asked := testop.RequestedACR(a.Request); len(asked) == 0 || slices.Contains(asked, "0") {
					v.T.Skip("the client asks for no acr")
				}
				a.Claims.SetText("acr", "0")
			}),
		},
	}
}
