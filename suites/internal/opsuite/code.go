package opsuite

import (
	"sync"
	"sync/atomic"
	"time"

	"github.com/fedrig/fedrig/internal/oidc"
	"github.com/fedrig/fedrig/suites/internal/cause"
	"github.com/fedrig/fedrig/suites/internal/check"
	"github.com/fedrig/fedrig/suites/internal/testrp"
)

// race sends a new code several times at once, and returns how many got tokens.
func (u user) race() int {
	const racers = 8
	a := u.logIn()
	var granted atomic.Int32
	var calls sync.WaitGroup
	start, failures := make(chan struct{}), make([]error, racers)
	for i := range racers {
		call := u.Redemption(a)
		calls.Go(func() {
			<-start
			var reply oidc.Reply
			reply, failures[i] = u.Provider.Send(u.Context(), call)
			if testrp.HasTokens(reply) {
				granted.Add(1)
			}
		})
	}
	close(start)
	calls.Wait()
	for _, err := range failures {
		u.Need(err)
	}
	return int(granted.Load())
}

func codeChecks() []Check {
	return []Check{
		{
			ID: "op.code.single-use", Level: check.Must, Impact: check.Security, Cause: cause.OPCodeReusable,
			Source: "RFC 6749 4.1.2; RFC 9700 4.2.4", Fault: "op.codes-reusable",
			Requirement: "A code is refused when it is used a second time.",
			Hint:        "Mark the code as used when it is redeemed.",
			Run: asUser(func(u user) {
				g := u.tokens()
				u.Differs("the same token request again")
				u.Require(!testrp.HasTokens(u.Call(u.Redemption(g.Response))), "a code got tokens a second time: expected invalid_grant")
			}),
		},
		{
			ID: "op.code.single-use-in-a-race", Level: check.Must, Impact: check.Security, Cause: cause.OPCodeReusable,
			Source: "RFC 6749 4.1.2; RFC 9700 4.2.4", Fault: "op.codes-reusable",
			Requirement: "Of several token requests that bring one code at the same moment, at most one gets tokens.",
			Hint:        "Look the code up and spend it in one atomic step. A pass here shows only that no race was won in this run.",
			Run: asUser(func(u user) {
				const rounds = 5
				u.tokens()
				for range rounds {
					if u.race() > 1 {
						u.Abandon("several token requests that brought one code at the same moment got tokens")
					}
				}
				u.tokens()
				u.Held()
			}),
		},
		{
			ID: "op.code.reuse-revokes", Level: check.Should, Impact: check.Security, Cause: cause.OPCodeReusable,
			Source: "RFC 6749 4.1.2; RFC 9700 4.2.4", Fault: "op.reuse-revokes-nothing",
			Requirement: "When a code is used a second time, the access token of its first use is revoked.",
			Hint:        "Keep used codes for a while, with the tokens that each gave.",
			Run: asUser(func(u user) {
				g := u.tokens()
				u.needValid(g.accessToken())
				u.Call(u.Redemption(g.Response))
				u.Require(!u.isValid(g.accessToken()), "the first access token still works after its code was used again")
			}),
		},
		{
			ID: "op.code.forged", Level: check.Must, Impact: check.Security, Cause: cause.OPTakesForgedTokens,
			Source: "RFC 6749 4.1.3", Fault: "op.takes-any-code",
			Requirement: "A code with one character changed is refused.",
			Hint:        "Look the whole code up, or verify its signature.",
			Run: asUser(func(u user) {
				u.refusesCode("with an altered code", func(call *oidc.Call) { call.Form.Set("code", altered(call.Form.Get("code"))) })
			}),
		},
		{
			ID: "op.code.other-client", Level: check.Must, Impact: check.Security, Cause: cause.OPGrantNotBound,
			Source: "RFC 6749 4.1.3", Fault: "op.grants-for-any-client",
			Requirement: "A code is refused when another client brings it.",
			Hint:        "Store the client with the code, and compare it with the one that authenticated.",
			Run: asUser(func(u user) {
				u.refusesCode("by another client", authenticatedAs(u.asSecond().Client.Credentials))
			}),
		},
		{
			ID: "op.code.other-redirect-uri", Level: check.Must, Impact: check.Security, Cause: cause.OPGrantNotBound,
			Source: "RFC 6749 4.1.3", Fault: "op.ignores-redirect-uri-of-code",
			Requirement: "A code is refused with another redirect_uri than that of its request.",
			Hint:        "Store the redirect URI with the code, and compare the two exactly.",
			Run:         asUser(func(u user) { u.refusesCode("with another redirect_uri", setting("redirect_uri", elsewhere)) }),
		},
		{
			ID: "op.code.expires", Level: check.Must, Impact: check.Security, Cause: cause.OPCodeReusable,
			Source: "RFC 6749 4.1.2", Fault: "op.codes-never-expire",
			Requirement: "A code is refused once its lifetime has passed.",
			Hint:        "Give codes at most ten minutes, and compare the time when one is redeemed.",
			Run: asUser(func(u user) {
				if u.lab.flags.CodeLifetime == 0 {
					u.Skip("this waits for a code to expire: give --code-lifetime")
				}
				u.refusesCode("with a code that is older than --code-lifetime", func(*oidc.Call) { u.lab.wait(u.T, u.lab.flags.CodeLifetime+2*time.Second) })
			}),
		},
		{
			ID: "op.code.unguessable", Level: check.Must, Impact: check.Security, Cause: cause.OPGuessableTokens,
			Source: "RFC 6749 10.10", Fault: "op.short-tokens",
			Requirement: "Codes, access tokens and refresh tokens are long enough for 128 random bits.",
			Hint:        "Take at least 20 bytes from a cryptographic random source for each.",
			Run: asUser(func(u user) {
				g := u.lab.control
				u.expectUnguessable("code", g.Parameters.Get("code"))
				for _, name := range []string{"access_token", "refresh_token"} {
					if value := g.reply.Members.Text(name); value != "" {
						u.expectUnguessable(name, value)
					}
				}
			}),
		},
	}
}
