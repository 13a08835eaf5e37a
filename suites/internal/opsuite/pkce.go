package opsuite

import (
	"slices"
	"strings"

	"github.com/fedrig/fedrig/internal/oidc"
	"github.com/fedrig/fedrig/suites/internal/cause"
	"github.com/fedrig/fedrig/suites/internal/check"
	"github.com/fedrig/fedrig/suites/internal/testrp"
)

func (u user) newVerifier() string { return u.Provider.Env.Token() + u.Provider.Env.Token() }

func pkceChecks() []Check {
	const enforce = "Store the challenge with the code, and compare it with the SHA-256 of the verifier. Every provider must support PKCE."
	return []Check{
		{
			ID: "op.pkce.wrong-verifier", Level: check.Must, Impact: check.Security, Cause: cause.OPPKCENotEnforced,
			Source: "RFC 7636 4.6; RFC 9700 2.1.1", Fault: "op.ignores-pkce",
			Requirement: "A code is refused with another verifier than that of its challenge.",
			Hint:        enforce,
			Run:         asUser(func(u user) { u.refusesCode("with another code_verifier", setting("code_verifier", u.newVerifier())) }),
		},
		{
			ID: "op.pkce.missing-verifier", Level: check.Must, Impact: check.Security, Cause: cause.OPPKCENotEnforced,
			Source: "RFC 7636 4.5; RFC 9700 2.1.1", Fault: "op.verifier-optional",
			Requirement: "A code whose request had a challenge is refused with no verifier, and with an empty one.",
			Hint:        "Go by whether the code has a challenge, and not by whether the request has a verifier.",
			Run: asUser(func(u user) {
				u.refusesCode("with no code_verifier", dropping("code_verifier"))
				u.refusesCode("with an empty code_verifier", setting("code_verifier", ""))
			}),
		},
		{
			ID: "op.pkce.challenge-as-verifier", Level: check.Must, Impact: check.Security, Cause: cause.OPPKCENotEnforced,
			Source: "RFC 7636 4.6", Fault: "op.ignores-pkce",
			Requirement: "An S256 challenge, which the browser has seen, is refused as its own verifier.",
			Hint:        "Use the method of the authorization request, and never fall back on plain.",
			Run: asUser(func(u user) {
				u.refusesCode("with the challenge as its verifier, and the method plain", func(call *oidc.Call) {
					call.Form.Set("code_verifier", oidc.ChallengeOf(call.Form.Get("code_verifier")))
					call.Form.Set("code_challenge_method", oidc.PlainChallenge)
				})
			}),
		},
		{
			ID: "op.pkce.downgrade", Level: check.Must, Impact: check.Security, Cause: cause.OPPKCENotEnforced,
			Source: "RFC 9700 2.1.1, 4.8.2", Fault: "op.pkce-downgrade",
			Requirement: "A verifier is refused for a code whose request had no challenge.",
			Hint:        "Refuse it: the challenge may have been stripped from the request on its way.",
			Run: asUser(func(u user) {
				if a := u.ask("with no challenge", testrp.WithoutPKCE); !a.Granted() { // so there is no such code
					u.tokens()
					u.Held()
					return
				}
				call := u.Redemption(u.logIn(testrp.WithoutPKCE))
				call.Form.Set("code_verifier", u.newVerifier())
				u.Differs("a code_verifier for a code that had no challenge")
				if u.Require(!testrp.HasTokens(u.Call(call)), "a code that had no challenge got tokens with a code_verifier: expected invalid_grant") {
					u.tokens()
				}
			}),
		},
		{
			ID: "op.pkce.any-verifier", Level: check.Must, Impact: check.Interop, Cause: cause.OPRefusesValid,
			Source: "RFC 7636 4.1, 4.6", Fault: "op.refuses-long-verifiers",
			Requirement: "Verifiers of 43 and of 128 characters are taken, with every character that is allowed.",
			Hint:        "Allow 43 to 128 letters, digits, hyphens, full stops, underscores and tildes.",
			Run: asUser(func(u user) {
				u.accepts("whose verifier has 43 characters", testrp.WithVerifier(u.newVerifier()[:43]))
				u.accepts("whose verifier has 128 characters, with -._~", testrp.WithVerifier((u.newVerifier() + strings.Repeat("Az-._~", 8))[:128]))
			}),
		},
		{
			ID: "op.pkce.unknown-method", Level: check.Must, Impact: check.Formal, Cause: cause.OPTakesInvalid,
			Source: "RFC 7636 4.4.1", Fault: "op.any-challenge-method",
			Requirement: "A request with an unknown code_challenge_method is refused.",
			Hint:        "Answer invalid_request at the authorization endpoint.",
			Run:         asUser(func(u user) { u.refuses("with the code_challenge_method S1", with("code_challenge_method", "S1")) }),
		},
		{
			ID: "op.pkce.default-is-plain", Level: check.Must, Impact: check.Interop, Cause: cause.OPRefusesValid,
			Source: "RFC 7636 4.3, 4.6", Fault: "op.any-challenge-method",
			Requirement: "Where plain is supported, a challenge with no method is a plain one.",
			Hint:        "Take a missing code_challenge_method for plain.",
			Run: asUser(func(u user) {
				u.needAdvertised(slices.Contains(u.Provider.ChallengeMethods, oidc.PlainChallenge), "the code_challenge_method plain")
				plain := func(q *testrp.Request) {
					with("code_challenge", q.Verifier, "code_challenge_method", oidc.PlainChallenge)(q)
				}
				if a := u.Ask(plain); !a.Granted() {
					u.Skip("the client may not use plain: it got %s", a)
				}
				u.accepts("with a plain challenge and no method", plain, without("code_challenge_method"))
			}),
		},
		{
			ID: "op.pkce.required-of-public-clients", Level: check.Should, Impact: check.Security, Cause: cause.OPPKCENotEnforced,
			Source: "RFC 9700 2.1.1; RFC 7636 4.4.1", Fault: "op.pkce-optional",
			Requirement: "A public client, which must use PKCE, gets no tokens without it.",
			Hint:        "Require a code_challenge of every client that has no secret.",
			Run: asUser(func(u user) {
				u = u.asPublic()
				u.tokens()
				a := u.ask("of a public client with no challenge", testrp.WithoutPKCE)
				u.Require(!a.Granted() || !testrp.HasTokens(u.Call(u.Redemption(a))), "a public client got tokens without PKCE")
			}),
		},
	}
}
