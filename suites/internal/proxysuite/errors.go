package proxysuite

import (
	"github.com/fedrig/fedrig/internal/identity/loa"
	"github.com/fedrig/fedrig/internal/saml"
	"github.com/fedrig/fedrig/suites/internal/cause"
	"github.com/fedrig/fedrig/suites/internal/check"
	"github.com/fedrig/fedrig/suites/internal/relay"
)

// refuses tries the control after the bad answer, so that a proxy that has broken down does not pass.
func refuses(what string, change func(*Lab) relay.Edit) func(*check.T, *Lab) {
	return func(t *check.T, lab *Lab) {
		lab.logIn(t, change(lab)).ExpectRefused(what)
		lab.logIn(t, relay.Valid).Assertion()
	}
}

func errorChecks() []Check {
	return []Check{
		{
			ID:          "proxy.error.gives-no-login",
			Level:       check.Must,
			Impact:      check.Security,
			Cause:       cause.ProxyUpstreamNotValidated,
			Source:      "SAML Core 3.4.1.4",
			Requirement: "An error from the upstream gives the SP no assertion, and the user no session.",
			Hint:        "Look at the upstream's status before anything else.",
			Fault:       "proxy.ignores-upstream-error",
			Run:         refuses("AuthnFailed from the upstream", func(*Lab) relay.Edit { return relay.Refusal(saml.AuthnFailed) }),
		},
		{
			ID:          "proxy.error.reaches-the-sp",
			Level:       check.Should,
			Impact:      check.Interop,
			Cause:       cause.ProxyErrors,
			Source:      "SAML Core 3.4.1.4",
			Requirement: "After an error from the upstream, the SP gets an error Response or the user gets another try.",
			Hint:        "Turn the upstream's error into a Response of your own, so that the user is not stranded at the proxy.",
			Fault:       "proxy.swallows-errors",
			Run: func(t *check.T, lab *Lab) {
				u := lab.logIn(t, relay.Refusal(saml.AuthnFailed))
				t.Require(u.Answered() || u.Upstream(), "%s: expected a Response", u.outcome())
			},
		},
		{
			ID:          "proxy.error.no-passive-reaches-the-sp",
			Level:       check.Must,
			Impact:      check.Interop,
			Cause:       cause.ProxyErrors,
			Source:      "SAML Core 3.4.1, 3.4.1.4",
			Requirement: "When a passive login fails upstream, the SP gets an error and the user sees no page.",
			Hint:        "Answer the SP with NoPassive when the upstream does.",
			Fault:       "proxy.swallows-errors",
			Run: func(t *check.T, lab *Lab) {
				u := lab.newUser(t).ask(saml.AuthnRequest{IsPassive: true})
				u.passedOn()
				u.reply(relay.Refusal(saml.NoPassive))
				t.Require(u.pages == 0 && u.Answered() && !u.Granted(), "%s: expected an error Response, with no page before it", u.outcome())
			},
		},
		{
			ID:          "proxy.error.no-authn-context-reaches-the-sp",
			Level:       check.Should,
			Impact:      check.Formal,
			Cause:       cause.ProxyErrors,
			Source:      "SAML Core 3.3.2.2.1, as advice: Errata E65 makes the code optional",
			Requirement: "When the upstream cannot give the level, the proxy's error says NoAuthnContext too.",
			Hint:        "Keep the second-level status when you pass an error on.",
			Fault:       "proxy.omits-second-status",
			Run: func(t *check.T, lab *Lab) {
				u := lab.askedUpstream(t).reply(relay.Refusal(saml.NoAuthnContext))
				if !u.Answered() {
					t.Skip("the proxy did not answer the SP: %s", u.outcome())
				}
				t.Require(u.Response().Status.Detail == saml.NoAuthnContext, "the SP asked for %s, and %s: expected NoAuthnContext", class(loa.Two), u.outcome())
			},
		},
		{
			ID:          "proxy.upstream.forged-is-refused",
			Level:       check.Must,
			Impact:      check.Security,
			Cause:       cause.ProxyUpstreamNotValidated,
			Source:      "SAML Core 3.2.2; Profiles 4.1.4.3",
			Requirement: "An upstream Response that is signed with a key not in its metadata gives no login.",
			Hint:        "Verify with the keys in the upstream's metadata, never with the one in the message.",
			Fault:       "proxy.accepts-forged",
			Run:         refuses("a Response signed with an untrusted key", func(lab *Lab) relay.Edit { return lab.proxy.Forged }),
		},
		{
			ID:          "proxy.upstream.expired-is-refused",
			Level:       check.Must,
			Impact:      check.Security,
			Cause:       cause.ProxyUpstreamNotValidated,
			Source:      "SAML Core 2.5.1.1, 2.5.1.2",
			Requirement: "An upstream assertion that has expired is not turned into a fresh one.",
			Hint:        "Check the Conditions of the upstream's assertion.",
			Fault:       "proxy.accepts-expired",
			Run:         refuses("an assertion that expired an hour ago", func(*Lab) relay.Edit { return relay.Expired }),
		},
		{
			ID:          "proxy.upstream.other-audience-is-refused",
			Level:       check.Must,
			Impact:      check.Security,
			Cause:       cause.ProxyUpstreamNotValidated,
			Source:      "SAML Core 2.5.1.1, 2.5.1.4",
			Requirement: "An upstream assertion for another audience, even the SP behind the proxy, gives no login.",
			Hint:        "The Audience must be the entity ID of the proxy's SP role.",
			Fault:       "proxy.accepts-any-audience",
			Run:         refuses("an assertion for another audience", func(lab *Lab) relay.Edit { return lab.proxy.Misdirected }),
		},
	}
}
