package rpsuite

import (
	"net/url"
	"slices"

	"golang.org/x/net/html"

	"github.com/fedrig/fedrig/internal/agent/probe"
	"github.com/fedrig/fedrig/internal/oidc"
	"github.com/fedrig/fedrig/internal/oidc/op"
	"github.com/fedrig/fedrig/suites/internal/cause"
	"github.com/fedrig/fedrig/suites/internal/check"
	"github.com/fedrig/fedrig/suites/internal/testop"
)

// elsewhere is a site that the client knows nothing of.
const elsewhere = "https://elsewhere" + probe.Domain

// answerToOtherBrowser returns the sound answer to a login that another browser has begun, and not finished.
func (v *visitor) answerToOtherBrowser() *testop.Answer {
	other := v.lab.newVisitor(v.T)
	return other.newAnswer(other.ask())
}

// refusesOtherBrowsers carries such an answer in a browser that has a login of its own under way.
func refusesOtherBrowsers(what string, change func(response, ownRequest url.Values)) func(*check.T, *Lab) {
	return asVisitor(func(v *visitor) {
		a := v.answerToOtherBrowser()
		change(a.Parameters, v.ask())
		v.carry(a)
		v.expectNoSession(what)
	})
}

func callbackChecks() []Check {
	const bind = "Keep state, nonce and verifier in a cookie or a session of the browser that began the login, and require them at the callback."
	return []Check{
		{
			ID: "rp.state.other-browser", Level: check.Must, Impact: check.Security, Cause: cause.RPLoginNotBound,
			Source: "RFC 6749 10.12; RFC 9700 2.1, 4.7.1", Fault: "rp.logins-for-any-browser",
			Requirement: "A whole callback gives no session in a browser that did not begin its login (login CSRF).",
			Hint:        bind,
			Run: asVisitor(func(v *visitor) {
				v.carry(v.answerToOtherBrowser())
				v.expectNoSession("a callback of another browser's login")
			}),
		},
		{
			ID: "rp.state.missing", Level: check.Must, Impact: check.Security, Cause: cause.RPLoginNotBound,
			Source: "RFC 6749 10.12; RFC 9700 2.1, 4.7.1", Fault: "rp.binds-nothing",
			Requirement: "Another browser's code with no state gives no session.",
			Hint:        bind,
			Run:         refusesOtherBrowsers("another browser's code with no state", func(response, _ url.Values) { response.Del("state") }),
		},
		{
			ID: "rp.state.of-another-login", Level: check.Must, Impact: check.Security, Cause: cause.RPLoginNotBound,
			Source: "RFC 6749 10.12; RFC 9700 2.1, 4.7.1", Fault: "rp.binds-nothing",
			Requirement: "Another browser's code and state give no session, though this browser has a login under way.",
			Hint:        bind,
			Run:         refusesOtherBrowsers("another browser's code and state", func(_, _ url.Values) {}),
		},
		{
			ID: "rp.state.compared", Level: check.Should, Impact: check.Formal, Cause: cause.RPLenient,
			Source: "OIDC Core 3.1.2.7; RFC 6749 10.12", Fault: "rp.binds-nothing",
			Requirement: "A client that sends a state refuses its own code with another.",
			Hint:        "Compare the state, even where PKCE or the nonce stops an attack.",
			Run: refuses("the right code with a wrong state", func(v *visitor, a *testop.Answer) {
				if !a.Request.Has("state") {
					v.T.Skip("the client sends no state")
				}
				a.Parameters.Set("state", v.lab.provider.Env.Token())
			}),
		},
		{
			ID: "rp.code.injected", Level: check.Must, Impact: check.Security, Cause: cause.RPLoginNotBound,
			Source: "RFC 9700 2.1.1, 4.5", Fault: "rp.only-state",
			Requirement: "A code from another browser's login gives no session, though it comes with this browser's own state.",
			Hint:        "Use PKCE, or send a nonce and compare it with the ID token's.",
			Run: refusesOtherBrowsers("another browser's code with this one's state", func(response, own url.Values) {
				response.Set("state", own.Get("state"))
			}),
		},
		{
			ID: "rp.iss.other-issuer", Level: check.Should, Impact: check.Formal, Cause: cause.RPLenient,
			Source: "RFC 9207 2.4; RFC 9700 2.1, 4.4.2", Fault: "rp.ignores-response-iss",
			Requirement: "A response whose iss is another provider's gives no session, and its code is not redeemed (mix-up).",
			Hint:        "Compare iss with the issuer that the request went to. With a second provider on one redirect URI, this is a matter of security.",
			Run: asVisitor(func(v *visitor) {
				a := v.answer(v.ask(), func(a *testop.Answer) { a.Parameters.Set("iss", elsewhere) })
				v.T.Require(len(a.Calls(op.TokenPath)) == 0, "the client sent another issuer's code to this provider")
				v.expectNoSession("a response with another iss")
			}),
		},
		{
			ID: "rp.iss.missing", Level: check.Should, Impact: check.Formal, Cause: cause.RPLenient,
			Source: "RFC 9207 2.4; RFC 9700 2.1", Fault: "rp.ignores-response-iss",
			Requirement: "A response with no iss gives no session, where the provider's metadata promises one.",
			Hint:        "Read authorization_response_iss_parameter_supported, or an attacker need only remove the parameter.",
			Run: refuses("a response with no iss", func(v *visitor, a *testop.Answer) {
				if a.Wants(oidc.IDToken) {
					v.T.Skip("the response has an ID token, whose iss may stand in")
				}
				a.Parameters.Del("iss")
			}),
		},
		{
			ID: "rp.error.from-token-endpoint", Level: check.Must, Impact: check.Security, Cause: cause.RPNeedsNoUser,
			Source: "OIDC Core 3.1.3.4, 3.1.3.5", Fault: "rp.reuses-last-tokens",
			Requirement: "There is no session when the token endpoint refuses the code.",
			Hint:        "Start the session only after the ID token is validated.",
			Run: refuses("invalid_grant from the token endpoint", func(v *visitor, a *testop.Answer) {
				if a.Wants(oidc.IDToken) {
					v.T.Skip("the client has its ID token from the browser")
				}
				a.Claims, a.Reply = nil, oidc.Object{}
				a.Reply.SetText("error", oidc.InvalidGrant)
			}),
		},
		{
			ID: "rp.error.beside-a-code", Level: check.Should, Impact: check.Formal, Cause: cause.RPLenient,
			Source: "RFC 6749 4.1.2.1; OIDC Core 3.1.2.6", Fault: "rp.ignores-errors",
			Requirement: "A response with an error gives no session, even if it has a code too.",
			Hint:        "Look for error first.",
			Run:         refuses("access_denied beside a code", func(_ *visitor, a *testop.Answer) { a.Parameters.Set("error", oidc.AccessDenied) }),
		},
		{
			ID: "rp.error.shown-as-text", Level: check.Must, Impact: check.Security, Cause: cause.RPErrorAsMarkup,
			Source: "RFC 6749 10.14", Fault: "rp.echoes-errors",
			Requirement: "Markup in an error response does not become part of the client's page.",
			Hint:        "Escape error and error_description. Whoever writes a link to the callback chooses them.",
			Run: asVisitor(func(v *visitor) {
				const markup = "<fedrig-mark>test</fedrig-mark>"
				v.answer(v.ask(), testop.Refusal(oidc.AccessDenied+markup, markup))
				isMark := func(n *html.Node) bool { return n.Type == html.ElementNode && n.Data == "fedrig-mark" }
				v.T.Require(!slices.ContainsFunc(slices.Collect(v.landing.Root.Descendants()), isMark), "the error's markup became an element of %s", v.landing)
			}),
		},
	}
}
