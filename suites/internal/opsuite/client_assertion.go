package opsuite

import (
	"time"

	"github.com/fedrig/fedrig/internal/oidc"
	"github.com/fedrig/fedrig/suites/internal/cause"
	"github.com/fedrig/fedrig/suites/internal/check"
	"github.com/fedrig/fedrig/suites/internal/testrp"
)

// refusingAssertion is for a client assertion that is wrong in one way.
func refusingAssertion(what string, wrong func(u user, claims oidc.Object) string) func(*check.T, *Lab) {
	return asUser(func(u user) {
		u = u.withKey()
		u.refusesCode("with a client assertion "+what, func(call *oidc.Call) { call.Form.Set("client_assertion", wrong(u, u.Assertion())) })
	})
}

func clientAssertionChecks() []Check {
	const source = "OIDC Core 9; RFC 7523 3"
	return []Check{
		{
			ID: "op.client-assertion.accepted", Level: check.Must, Impact: check.Interop, Cause: cause.OPRefusesValid,
			Source: source, Fault: "op.only-basic",
			Requirement: "A provider that advertises private_key_jwt takes an assertion whose audience is its token endpoint, or else its issuer.",
			Hint:        "Verify the assertion with the keys that the client registered.",
			Run: asUser(func(u user) {
				u = u.withKey()
				if testrp.HasTokens(u.Call(u.Redemption(u.logIn()))) {
					u.Held()
					return
				}
				claims, call := u.Assertion(), u.Redemption(u.logIn())
				claims.SetText("aud", u.Provider.Issuer)
				call.Form.Set("client_assertion", u.Sign(u.Provider.Key, claims))
				reply := u.Call(call)
				u.Require(testrp.HasTokens(reply), "a token request with a client assertion got %s, for either audience", reply)
			}),
		},
		{
			ID: "op.client-assertion.other-key", Level: check.Must, Impact: check.Security, Cause: cause.OPClientNotAuthenticated,
			Source: source, Fault: "op.assertion-not-verified",
			Requirement: "A client assertion that another key has signed is refused.",
			Hint:        "Verify the signature, and only with the client's registered keys.",
			Run: refusingAssertion("by another key", func(u user, claims oidc.Object) string {
				key, err := oidc.NewKey(u.lab.tested.Parties.Untrusted.Key)
				u.Need(err)
				return u.Sign(key, claims)
			}),
		},
		{
			ID: "op.client-assertion.unsigned", Level: check.Must, Impact: check.Security, Cause: cause.OPClientNotAuthenticated,
			Source: source, Fault: "op.assertion-not-verified",
			Requirement: "A client assertion with the algorithm none is refused.",
			Hint:        "Allow only a list of signature algorithms.",
			Run:         refusingAssertion("that is not signed", func(_ user, claims oidc.Object) string { return oidc.Unsigned(claims) }),
		},
		{
			ID: "op.client-assertion.other-audience", Level: check.Must, Impact: check.Security, Cause: cause.OPClientNotAuthenticated,
			Source: source, Fault: "op.assertion-any-audience",
			Requirement: "A client assertion for another provider is refused.",
			Hint:        "Compare aud, or any other provider of the client can pose as it here.",
			Run: refusingAssertion("for another audience", func(u user, claims oidc.Object) string {
				claims.SetText("aud", elsewhere)
				return u.Sign(u.Provider.Key, claims)
			}),
		},
		{
			ID: "op.client-assertion.expired", Level: check.Must, Impact: check.Security, Cause: cause.OPClientNotAuthenticated,
			Source: source, Fault: "op.assertion-never-expires",
			Requirement: "A client assertion that has expired is refused.",
			Hint:        "Require exp, and compare it with the clock.",
			Run: refusingAssertion("that expired an hour ago", func(u user, claims oidc.Object) string {
				oidc.Set(claims, "iat", u.Provider.Env.Now().Add(-time.Hour-time.Minute).Unix())
				oidc.Set(claims, "exp", u.Provider.Env.Now().Add(-time.Hour).Unix())
				return u.Sign(u.Provider.Key, claims)
			}),
		},
		{
			ID: "op.client-assertion.replay", Level: check.Must, Impact: check.Security, Cause: cause.OPClientNotAuthenticated,
			Source: "OIDC Core 9", Fault: "op.assertion-replayable",
			Requirement: "A client assertion is refused when it is used a second time.",
			Hint:        "Remember each jti until its assertion expires.",
			Run: refusingAssertion("that was used before", func(u user, _ oidc.Object) string {
				first := u.Redemption(u.logIn())
				if reply := u.Call(first); !testrp.HasTokens(reply) {
					u.Unknown("the first use of the assertion got %s", reply)
				}
				return first.Form.Get("client_assertion")
			}),
		},
	}
}
