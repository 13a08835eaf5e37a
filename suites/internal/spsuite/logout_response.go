package spsuite

import (
	"github.com/fedrig/fedrig/internal/agent/probe"
	"github.com/fedrig/fedrig/internal/saml"
	"github.com/fedrig/fedrig/internal/saml/metadata"
	"github.com/fedrig/fedrig/internal/xml/xmldoc"
	"github.com/fedrig/fedrig/suites/internal/cause"
	"github.com/fedrig/fedrig/suites/internal/check"
)

// awkwardRelayState shows whether a value is escaped once, and only once. It
// has no space, since parties differ on whether a plus sign stands for one.
const awkwardRelayState = `{"next":"/a?c=d&e=%2F+ü"}`

// onLogoutResponse checks the SP's LogoutResponse.
func onLogoutResponse(inspect func(*logoutRequest, *saml.Inbound)) run {
	return func(t *check.T, lab *Lab) {
		f := lab.newLogoutRequest(t, frontChannel...)
		inspect(f, f.needResponse())
	}
}

func (r *logoutRequest) needResponse() *saml.Inbound {
	answer, instead := r.send()
	if answer == nil {
		r.lab.stillWorks(r.t)
		r.t.Skip("there is no LogoutResponse to check: the request led to %s", instead)
	}
	return answer
}

func logoutResponseChecks() []Check {
	return []Check{
		{
			ID:          "sp.logout-response.is-sent",
			Level:       check.Must,
			Impact:      check.Interop,
			Cause:       cause.SPLogoutResponse,
			Source:      "SAML Core 3.7.2",
			Requirement: "A LogoutRequest gets a LogoutResponse, in each binding that the SP lists.",
			Hint:        "Send the browser back to the IdP with a LogoutResponse, so that it can go on to other SPs.",
			Fault:       "sp.logout-unanswered",
			Covers:      []string{"IIP-SP17"},
			Run: func(t *check.T, lab *Lab) {
				for _, endpoint := range lab.logoutEndpoints(t, anyChannel...) {
					f := lab.loggedIn(t, lab.usualUser()).newLogoutRequest(endpoint)
					answer, instead := f.send()
					f.needReached()
					t.Require(answer != nil && xmldoc.Is(answer.Root, saml.NSProtocol, "LogoutResponse"),
						"expected a LogoutResponse, but the request by %s led to %s", bindingNames(endpoint.Binding), instead)
				}
			},
		},
		{
			ID:          "sp.logout-response.in-response-to",
			Level:       check.Must,
			Impact:      check.Interop,
			Cause:       cause.SPLogoutResponse,
			Source:      "SAML Core 3.2.2",
			Requirement: "A LogoutResponse names the request that it answers.",
			Hint:        "Set InResponseTo to the request's ID.",
			Fault:       "sp.omits-in-response-to",
			Run: onLogoutResponse(func(f *logoutRequest, answer *saml.Inbound) {
				equal(f.t, "InResponseTo", xmldoc.Attr(answer.Root, "InResponseTo"), xmldoc.Attr(f.root, "ID"))
			}),
		},
		{
			ID:          "sp.logout-response.status",
			Level:       check.Should,
			Impact:      check.Interop,
			Cause:       cause.SPLogoutResponse,
			Source:      "SAML Core 3.2.2.2",
			Requirement: "A LogoutResponse says Success if the session ended, and only then.",
			Hint:        "Report Success when the session has ended.",
			Fault:       "sp.logout-reports-failure",
			Run: onLogoutResponse(func(f *logoutRequest, answer *saml.Inbound) {
				code := xmldoc.Attr(xmldoc.Child(answer.Root, saml.NSProtocol, "Status", "StatusCode"), "Value")
				if f.HasSession() {
					f.t.Require(code != string(saml.Success), "the status is Success, though the session lives on: expected an error")
				} else {
					equal(f.t, "the status", code, string(saml.Success))
				}
			}),
		},
		{
			ID:          "sp.logout-response.issuer",
			Level:       check.Must,
			Impact:      check.Interop,
			Cause:       cause.SPLogoutResponse,
			Source:      "SAML Profiles 4.4.4.2",
			Requirement: "A LogoutResponse's Issuer is the SP's entity ID.",
			Hint:        "Send the SP's entity ID as Issuer.",
			Fault:       "sp.wrong-issuer",
			Run:         onLogoutResponse(func(f *logoutRequest, answer *saml.Inbound) { f.lab.requireIssuer(f.t, answer) }),
		},
		{
			ID:          "sp.logout-response.destination",
			Level:       check.Must,
			Impact:      check.Interop,
			Cause:       cause.SPLogoutResponse,
			Source:      "SAML Bindings 3.4.5.2, 3.5.5.2",
			Requirement: "A LogoutResponse's Destination, which a signed one must have, is where it was sent.",
			Hint:        "Set Destination to the IdP's SingleLogoutService.",
			Fault:       "sp.wrong-destination",
			Run: onLogoutResponse(func(f *logoutRequest, answer *saml.Inbound) {
				requireDestination(f.t, answer, f.lab.idp.URL(probe.LogoutPath))
			}),
		},
		{
			ID:          "sp.logout-response.is-signed",
			Level:       check.Must,
			Impact:      check.Interop,
			Cause:       cause.SPLogoutResponse,
			Source:      "SAML Profiles 4.4.3.4",
			Requirement: "A LogoutResponse that goes through the browser is signed with a key in the SP's metadata.",
			Hint:        "Sign logout messages that go through the browser.",
			Fault:       "sp.unsigned-messages",
			Covers:      []string{"SDP-SP33"},
			Run: onLogoutResponse(func(f *logoutRequest, answer *saml.Inbound) {
				f.lab.requireSignature(f.t, answer)
			}),
		},
		{
			ID:          "sp.logout-response.relay-state",
			Level:       check.Must,
			Impact:      check.Interop,
			Cause:       cause.SPLogoutResponse,
			Source:      "SAML Bindings 3.4.3, 3.5.3",
			Requirement: "A LogoutResponse returns the request's RelayState exactly.",
			Hint:        "Return RelayState unchanged, escaped once.",
			Fault:       "sp.drops-relay-state",
			Run: func(t *check.T, lab *Lab) {
				f := lab.newLogoutRequest(t, frontChannel...)
				f.relayState = awkwardRelayState
				answer, instead := f.send()
				if answer == nil {
					lab.newLogoutRequest(t, frontChannel...).needResponse()
					t.Abandon("expected a LogoutResponse, but a request with the RelayState %q led to %s", awkwardRelayState, instead)
				}
				equal(t, "the RelayState", answer.RelayState, awkwardRelayState)
			},
		},
		{
			ID:          "sp.logout-response.by-redirect",
			Level:       check.Must,
			Impact:      check.Formal,
			Cause:       cause.SPLogoutResponse,
			Source:      "SDP-SP31",
			Requirement: "A LogoutResponse comes by the Redirect binding.",
			Hint:        "Answer at the IdP's HTTP-Redirect endpoint.",
			Fault:       "sp.sends-by-post",
			Profiles:    []check.Profile{check.SAML2Int},
			Covers:      []string{"SDP-SP31"},
			Run: onLogoutResponse(func(f *logoutRequest, answer *saml.Inbound) {
				equal(f.t, "the binding", answer.Binding, metadata.Redirect)
			}),
		},
	}
}
