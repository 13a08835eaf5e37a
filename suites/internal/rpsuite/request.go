package rpsuite

import (
	"maps"
	"net/url"
	"slices"
	"strings"

	"github.com/fedrig/fedrig/internal/ambient"
	"github.com/fedrig/fedrig/internal/oidc"
	"github.com/fedrig/fedrig/internal/oidc/op"
	"github.com/fedrig/fedrig/suites/internal/cause"
	"github.com/fedrig/fedrig/suites/internal/check"
	"github.com/fedrig/fedrig/suites/internal/testop"
)

// bindings are the parameters that can tie a response to its request.
var bindings = []string{"state", "nonce", "code_challenge"}

func inRequest(run func(t *check.T, l *Lab, request url.Values)) func(*check.T, *Lab) {
	return func(t *check.T, l *Lab) { run(t, l, l.newVisitor(t).ask()) }
}

func requestChecks() []Check {
	return []Check{
		{
			ID: "rp.request.openid-scope", Level: check.Must, Impact: check.Interop, Cause: cause.RPRequestWrong,
			Source: "OIDC Core 3.1.2.1; RFC 6749 3.1, 3.3", Fault: "rp.commas-in-scope",
			Requirement: "The request has the scope openid, with spaces between the scopes, and each parameter once.",
			Hint:        "Without openid, a provider sends no ID token.",
			Run: inRequest(func(t *check.T, _ *Lab, request url.Values) {
				t.Require(slices.Contains(oidc.Words(request.Get("scope")), oidc.ScopeOpenID), "its scope is %q", request.Get("scope"))
				for _, name := range slices.Sorted(maps.Keys(request)) {
					t.Require(len(request[name]) == 1 || name == "resource", "it has %s %d times", name, len(request[name]))
				}
			}),
		},
		{
			ID: "rp.request.no-implicit-access-token", Level: check.Should, Impact: check.Security, Cause: cause.RPLeaks,
			Source: "RFC 9700 2.1.2", Fault: "rp.asks-for-token",
			Requirement: "The client asks for no access token through the browser.",
			Hint:        "Use response_type=code, with PKCE.",
			Run: inRequest(func(t *check.T, _ *Lab, request url.Values) {
				t.Require(!slices.Contains(oidc.Words(request.Get("response_type")), oidc.Token), "its response_type is %q", request.Get("response_type"))
			}),
		},
		{
			ID: "rp.request.pkce-or-nonce", Level: check.Must, Impact: check.Security, Cause: cause.RPLoginNotBound,
			Source: "RFC 9700 2.1.1; OIDC Core 3.2.2.1", Fault: "rp.only-state",
			Requirement: "A public client uses PKCE, a confidential one PKCE or a nonce, and any client a nonce for a token through the browser.",
			Hint:        "Switch PKCE on, and send a nonce too. The state does not stop a stolen code.",
			Run: inRequest(func(t *check.T, l *Lab, request url.Values) {
				control := l.controls[0]
				isPublic := slices.ContainsFunc(control.Calls(op.TokenPath), func(call testop.Call) bool {
					return call.Credentials.Method == oidc.NoSecret && l.flags.ClientSecret == ""
				})
				t.Require(request.Has("code_challenge") || request.Has("nonce"), "the request has neither a code_challenge nor a nonce")
				t.Require(request.Has("code_challenge") || !isPublic, "the client has no secret, and its request no code_challenge")
				t.Require(request.Has("nonce") || !control.Wants(oidc.IDToken), "the request is for an ID token through the browser, and has no nonce")
			}),
		},
		{
			ID: "rp.request.pkce-s256", Level: check.Should, Impact: check.Interop, Cause: cause.RPRequestWrong,
			Source: "RFC 9700 2.1.1; RFC 7636 4.2", Fault: "rp.only-state",
			Requirement: "A request for a code has an S256 challenge.",
			Hint:        "Switch PKCE on, with the method S256. More and more providers require it.",
			Run: asVisitor(func(v *visitor) {
				v.needCode()
				request := v.ask()
				if v.T.Require(request.Has("code_challenge"), "the request has no code_challenge") {
					v.T.Require(request.Get("code_challenge_method") == oidc.S256, "its code_challenge_method is %q", request.Get("code_challenge_method"))
				}
			}),
		},
		{
			ID: "rp.request.fresh-values", Level: check.Must, Impact: check.Security, Cause: cause.RPLoginNotBound,
			Source: "RFC 9700 2.1, 2.1.1", Fault: "rp.constant-nonce",
			Requirement: "The nonce and the challenge are new for each login, and so is the state where there is neither.",
			Hint:        "Make each at random for each login, and never from a setting.",
			Run: func(t *check.T, l *Lab) {
				first, second := l.newVisitor(t).ask(), l.newVisitor(t).ask()
				for _, name := range bindings {
					carriesOnlyData := name == "state" && (first.Has("nonce") || first.Has("code_challenge"))
					t.Require(carriesOnlyData || first.Get(name) == "" || first.Get(name) != second.Get(name), "two browsers' requests have the same %s", name)
				}
			},
		},
		{
			ID: "rp.request.unguessable", Level: check.Must, Impact: check.Security, Cause: cause.RPLoginNotBound,
			Source: "RFC 6749 10.12; OIDC Core 3.1.2.1", Fault: "rp.short-values",
			Requirement: "At least one of state, nonce and challenge is too long to guess.",
			Hint:        "Take at least 16 bytes from a cryptographic random source.",
			Run: inRequest(func(t *check.T, _ *Lab, request url.Values) {
				const shortest = 16
				t.Require(slices.ContainsFunc(bindings, func(name string) bool { return len(request.Get(name)) >= shortest }), "none of them has as many as %d characters", shortest)
			}),
		},
		{
			ID: "rp.request.no-secret", Level: check.Must, Impact: check.Security, Cause: cause.RPLeaks,
			Source: "RFC 6749 2.3.1; RFC 7636 7.2", Fault: "rp.secret-in-request",
			Requirement: "Neither the client's secret nor the verifier goes through the browser.",
			Hint:        "Send them only to the token endpoint, and replace a secret that has been in a URL.",
			Run: inRequest(func(t *check.T, _ *Lab, request url.Values) {
				for _, name := range []string{"client_secret", "code_verifier"} {
					t.Require(request.Get(name) == "", "the authorization request has the %s", name)
				}
			}),
		},
		{
			ID: "rp.request.redirect-uri", Level: check.Should, Impact: check.Interop, Cause: cause.RPRequestWrong,
			Source: "OIDC Core 3.1.2.1; RFC 6749 3.1.2; RFC 9700 2.1", Fault: "rp.redirect-uri-varies",
			Requirement: "The redirect URI is the same for each login, has no fragment, and uses https unless it is on loopback.",
			Hint:        "Providers compare it exactly. Keep what varies in the state or the session.",
			Run: func(t *check.T, l *Lab) {
				first, second := l.newVisitor(t).ask().Get("redirect_uri"), l.newVisitor(t).ask().Get("redirect_uri")
				address, err := url.Parse(first)
				t.Need(err)
				t.Require(first == second, "two logins have two redirect URIs")
				t.Require(!strings.Contains(first, "#"), "the redirect URI has a fragment")
				t.Require(address.Scheme == "https" || ambient.IsLoopback(address.Hostname()), "the redirect URI is on plain HTTP")
			},
		},
	}
}
