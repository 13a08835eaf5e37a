package opsuite

import (
	"slices"
	"strings"

	"github.com/fedrig/fedrig/internal/oidc"
	"github.com/fedrig/fedrig/suites/internal/cause"
	"github.com/fedrig/fedrig/suites/internal/check"
	"github.com/fedrig/fedrig/suites/internal/testrp"
)

func accepting(what string, changes ...testrp.Change) func(*check.T, *Lab) {
	return asUser(func(u user) { u.accepts(what, changes...) })
}

// userScopes returns the advertised scopes that stand for claims.
func (u user) userScopes() []string {
	return slices.DeleteFunc([]string{"profile", "email", "phone", "address"}, func(scope string) bool { return !slices.Contains(u.Provider.Scopes, scope) })
}

// needScope returns a scope beside openid that the client may have.
func (u user) needScope() string {
	scopes := u.userScopes()
	u.needAdvertised(len(scopes) > 0, "any of the scopes profile, email, phone and address")
	if a := u.Ask(with("scope", "openid "+scopes[0])); !a.Granted() {
		u.Skip("this needs the scope %s, for which the client got %s", scopes[0], a)
	}
	return scopes[0]
}

func requestChecks() []Check {
	return []Check{
		{
			ID: "op.request.by-post", Level: check.Must, Impact: check.Interop, Cause: cause.OPRefusesValid,
			Source: "OIDC Core 3.1.2.1", Fault: "op.only-get",
			Requirement: "An authorization request is taken by POST.",
			Hint:        "Read the parameters from the form too, and exempt the endpoint from any CSRF token.",
			Run:         accepting("by POST", func(q *testrp.Request) { q.ByPOST = true }),
		},
		{
			ID: "op.request.unknown-parameter", Level: check.Must, Impact: check.Interop, Cause: cause.OPRefusesValid,
			Source: "RFC 6749 3.1", Fault: "op.refuses-unknown-parameters",
			Requirement: "A parameter that the provider does not know is ignored.",
			Hint:        "Do not validate against a closed list. Client libraries add parameters of their own.",
			Run:         accepting("with an unknown parameter", with("fedrig_unknown", "1")),
		},
		{
			ID: "op.request.empty-parameter", Level: check.Must, Impact: check.Interop, Cause: cause.OPRefusesValid,
			Source: "RFC 6749 3.1", Fault: "op.refuses-empty-parameters",
			Requirement: "A parameter with no value counts as left out.",
			Hint:        "Drop empty parameters before validating.",
			Run:         accepting("with an empty prompt, max_age and response_mode", with("prompt", "", "max_age", "", "response_mode", "")),
		},
		{
			ID: "op.request.without-nonce", Level: check.Should, Impact: check.Interop, Cause: cause.OPRefusesValid,
			Source: "OIDC Core 3.1.2.1", Fault: "op.needs-nonce",
			Requirement: "A request for a code needs no nonce.",
			Hint:        "Require a nonce only where an ID token comes from the authorization endpoint.",
			Run:         accepting("with no nonce", without("nonce")),
		},
		{
			ID: "op.request.without-state", Level: check.Should, Impact: check.Interop, Cause: cause.OPRefusesValid,
			Source: "OIDC Core 3.1.2.1; RFC 9700 2.1", Fault: "op.needs-state",
			Requirement: "A request with PKCE needs no state.",
			Hint:        "Let clients rely on PKCE against CSRF, as some libraries do by default.",
			Run:         accepting("with no state", without("state")),
		},
		{
			ID: "op.request.scope-order", Level: check.Should, Impact: check.Interop, Cause: cause.OPRefusesValid,
			Source: "RFC 6749 3.3", Fault: "op.needs-openid-first",
			Requirement: "The order of the scopes does not matter.",
			Hint:        "Split the scope at spaces, and look for openid anywhere in it.",
			Run: asUser(func(u user) {
				g := u.accepts("with openid last in its scope", with("scope", u.needScope()+" openid"))
				u.Require(g.reply.Members.Has("id_token"), "a request with openid last in its scope got no ID token")
			}),
		},
		{
			ID: "op.request.unknown-scope", Level: check.Should, Impact: check.Interop, Cause: cause.OPRefusesValid,
			Source: "OIDC Core 3.1.2.1", Fault: "op.refuses-unknown-scopes",
			Requirement: "A scope that the provider does not know is ignored.",
			Hint:        "Grant the scopes that are known, and say which in the token response.",
			Run:         accepting("with an unknown scope", with("scope", "openid fedrig_unknown")),
		},
		{
			ID: "op.request.display", Level: check.Must, Impact: check.Interop, Cause: cause.OPRefusesValid,
			Source: "OIDC Core 15.1", Fault: "op.refuses-unknown-parameters",
			Requirement: "The parameter display causes no error.",
			Hint:        "It is enough to ignore it.",
			Run: asUser(func(u user) {
				u.accepts("with display=page", with("display", "page"))
				u.accepts("with display=popup", with("display", "popup"))
			}),
		},
		{
			ID: "op.request.locales", Level: check.Must, Impact: check.Interop, Cause: cause.OPRefusesValid,
			Source: "OIDC Core 15.1", Fault: "op.refuses-unknown-parameters",
			Requirement: "ui_locales and claims_locales cause no error, even for a language that the provider lacks.",
			Hint:        "Fall back on the default language.",
			Run:         accepting("for a private-use language, or else English", with("ui_locales", "qaa en", "claims_locales", "qaa en")),
		},
		{
			ID: "op.request.login-hint", Level: check.Must, Impact: check.Interop, Cause: cause.OPRefusesValid,
			Source: "OIDC Core 3.1.2.1; RFC 6749 3.1", Fault: "op.refuses-login-hint",
			Requirement: "A login_hint that names the user causes no error.",
			Hint:        "Fill the login form in with it, or ignore it.",
			Run: asUser(func(u user) {
				if u.lab.flags.User == "" {
					u.Skip("there is no --user to name")
				}
				u.accepts("with a login_hint", with("login_hint", u.lab.flags.User))
			}),
		},
		{
			ID: "op.request.response-type", Level: check.Must, Impact: check.Formal, Cause: cause.OPTakesInvalid,
			Source: "RFC 6749 3.1.1, 4.1.2.1", Fault: "op.assumes-code",
			Requirement: "A request with no response_type, or an unknown one, is refused.",
			Hint:        "Answer invalid_request or unsupported_response_type, and assume no default.",
			Run: asUser(func(u user) {
				u.refuses("with no response_type", without("response_type"))
				u.refuses("with an unknown response_type", with("response_type", "fedrig_unknown"))
			}),
		},
		{
			ID: "op.request.repeated-parameter", Level: check.Must, Impact: check.Formal, Cause: cause.OPTakesInvalid,
			Source: "RFC 6749 3.1, 4.1.2.1; OIDC Core 3.1.2.2", Fault: "op.takes-repeated-parameters",
			Requirement: "A request with a parameter twice is refused.",
			Hint:        "Answer invalid_request, or two components may each read another of the values.",
			Run: asUser(func(u user) {
				u.refuses("with two values of nonce", func(q *testrp.Request) { q.Add("nonce", u.Provider.Env.Token()) })
			}),
		},
		{
			ID: "op.request.object", Level: check.Must, Impact: check.Interop, Cause: cause.OPTakesInvalid,
			Source: "OIDC Core 6.1, 6.3.3", Fault: "op.ignores-request-objects",
			Requirement: "A request object is either honoured or refused, and never silently ignored.",
			Hint:        "Answer request_not_supported if the parameter request is not read.",
			Run: asUser(func(u user) {
				inner := u.Provider.Env.Token()
				a := u.ask("with an unsigned request object", func(q *testrp.Request) {
					claims := oidc.Object{}
					for name := range q.Values {
						claims.SetText(name, q.Get(name))
					}
					claims.SetText("nonce", inner)
					q.Set("request", oidc.Unsigned(claims))
				})
				if !a.Granted() {
					u.logIn()
				}
				u.Require(!a.Granted() || u.claims(u.redeem(a)).Text("nonce") == inner, "the ID token has the nonce from outside the request object: expected the one inside, or an error")
			}),
		},
		{
			ID: "op.request.unsupported-uri", Level: check.Must, Impact: check.Formal, Cause: cause.OPTakesInvalid,
			Source: "OIDC Core 6.2", Fault: "op.ignores-request-objects",
			Requirement: "A request_uri that cannot be read is refused, and never silently ignored.",
			Hint:        "Answer request_uri_not_supported or invalid_request_uri.",
			Run: asUser(func(u user) {
				u.refuses("with a request_uri that nothing serves", with("request_uri", strings.Replace(testrp.RedirectURI, "callback", "request.jwt", 1)))
			}),
		},
	}
}
