package idpsuite

import (
	"strings"

	"github.com/fedrig/fedrig/suites/internal/cause"
	"github.com/fedrig/fedrig/suites/internal/check"
)

func relayStateChecks() []Check {
	const source, hint = "SAML Bindings 3.4.3, 3.5.3", "Keep RelayState as opaque bytes, and escape it once for the form."
	return []Check{
		{
			ID:          "idp.relay-state.returned",
			Level:       check.Must,
			Impact:      check.Interop,
			Cause:       cause.IdPRelayState,
			Source:      source,
			Requirement: "RelayState comes back with the Response.",
			Hint:        "Keep it with the pending request, across the login.",
			Fault:       "idp.drops-relay-state",
			Run: asNewUser(func(u user) {
				u.echoes(ordinaryRelayState)
			}),
		},
		{
			ID:          "idp.relay-state.any-characters",
			Level:       check.Must,
			Impact:      check.Interop,
			Cause:       cause.IdPRelayState,
			Source:      source,
			Requirement: "RelayState comes back unchanged, whatever its characters.",
			Hint:        hint,
			Fault:       "idp.escapes-relay-state",
			Run: asNewUser(func(u user) {
				u.echoes(`{"to":"/a b?x=1&y=%2F+z","q":"<'é'>&amp;\n"}`)
			}),
		},
		{
			ID:          "idp.relay-state.eighty-bytes",
			Level:       check.Must,
			Impact:      check.Interop,
			Cause:       cause.IdPRelayState,
			Source:      source,
			Requirement: "RelayState of the full 80 bytes comes back whole.",
			Hint:        hint,
			Fault:       "idp.cuts-relay-state",
			Run: asNewUser(func(u user) {
				u.echoes(strings.Repeat("0123456789", 8))
			}),
		},
		{
			ID:          "idp.relay-state.never-cut",
			Level:       check.Must,
			Impact:      check.Interop,
			Cause:       cause.IdPRelayState,
			Source:      source,
			Requirement: "RelayState over 80 bytes, which many SPs send, is refused or comes back whole.",
			Hint:        hint,
			Fault:       "idp.cuts-relay-state",
			Run: asNewUser(func(u user) {
				long := u.sp.URL("/" + strings.Repeat("deep/", 40))
				u.logIn()
				a := u.ask(relayState(long))
				u.needUnderstood("a request with a long RelayState", a)
				u.Require(!a.granted() || a.relayState() == long,
					"RelayState of %d bytes came back as %q: expected all of it, or an error", len(long), a.relayState())
			}),
		},
		{
			ID:          "idp.relay-state.optional",
			Level:       check.Must,
			Impact:      check.Interop,
			Cause:       cause.IdPRelayState,
			Source:      source,
			Requirement: "A request needs no RelayState.",
			Hint:        "Leave the field out of the form when none came.",
			Fault:       "idp.refuses-no-relay-state",
			Run: asNewUser(func(u user) {
				u.alwaysAccepts("with no RelayState", relayState(""))
			}),
		},
		{
			ID:          "idp.relay-state.with-errors",
			Level:       check.Must,
			Impact:      check.Interop,
			Cause:       cause.IdPRelayState,
			Source:      source,
			Requirement: "RelayState comes back with an error Response too.",
			Hint:        "Send errors in the same way as assertions.",
			Fault:       "idp.error-drops-relay-state",
			Run: asNewUser(func(u user) {
				u.expectRelayState(u.provokeError(), ordinaryRelayState)
			}),
		},
	}
}

// echoes logs in afresh in each binding, since RelayState has to outlast the login form.
func (u user) echoes(text string) {
	u.inEachBinding("with the RelayState "+text, func(what string, binding change) {
		if a := u.inNewBrowser().accepts(what, relayState(text), binding); a.granted() {
			u.expectRelayState(a, text)
		}
	})
}
