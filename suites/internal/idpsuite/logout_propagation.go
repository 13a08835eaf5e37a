package idpsuite

import (
	"github.com/fedrig/fedrig/internal/saml"
	"github.com/fedrig/fedrig/internal/saml/metadata"
	"github.com/fedrig/fedrig/internal/xml/xmldoc"
	"github.com/fedrig/fedrig/suites/internal/bindingrules"
	"github.com/fedrig/fedrig/suites/internal/cause"
	"github.com/fedrig/fedrig/suites/internal/check"
)

const requestUsage = "SAML Profiles 4.4.4.1"

func failing(m *outgoingMessage) { setIn("Status/StatusCode", "Value", string(saml.Responder))(m) }

func propagationChecks() []Check {
	const partialHint = "Say Success, with PartialLogout inside it, unless every other SP has confirmed."
	return []Check{
		{
			ID:          "idp.propagation.reaches-others",
			Level:       check.Should,
			Impact:      check.Interop,
			Cause:       cause.IdPLogoutNotPropagated,
			Source:      authorityRules,
			Requirement: "A logout at one SP is passed on to every other SP of the session.",
			Hint:        "Record each SP in the session, and send each a LogoutRequest. " + findHint,
			Fault:       "idp.logout-skips-sites",
			Covers:      []string{"SDP-IDP23"},
			Run: asNewUser(func(u user) {
				u.needBrowserLogout()
				for _, binding := range offered(u.lab.idp.Logout) {
					u := u.inNewBrowser()
					others := []session{u.at(2).join()}
					if third, obstacle := u.tryAt(3); obstacle == "" {
						others = append(others, third.join())
					}
					u.expectTold("a logout by "+short(binding), u.logOut(u.join(), by(binding)), others...)
				}
			}),
		},
		{
			ID:          "idp.propagation.spares-originator",
			Level:       check.Should,
			Impact:      check.Formal,
			Cause:       cause.IdPLogoutForm,
			Source:      authorityRules,
			Requirement: "The SP that began the logout gets no LogoutRequest.",
			Hint:        "Leave the sender out. It has ended its session already.",
			Fault:       "idp.logout-tells-originator",
			Run: asNewUser(func(u user) {
				_, told := u.answered().told(u.sp)
				u.Require(!told, "the SP that began the logout got a LogoutRequest: expected only the LogoutResponse")
			}),
		},
		{
			ID:          "idp.propagation.name-id",
			Level:       check.Must,
			Impact:      check.Interop,
			Cause:       cause.IdPLogoutMessages,
			Source:      requestUsage,
			Requirement: "A LogoutRequest names the user as that SP's assertion did.",
			Hint:        "Keep each SP's NameID in the session, with its format and qualifiers.",
			Fault:       "idp.logout-other-name-id",
			Run: asNewUser(func(u user) {
				s, n, _ := u.propagated()
				found := u.nameIn(n.root)
				u.Require(found.Matches(s.subject), "the LogoutRequest names %s: expected %s", describe(found), describe(s.subject))
			}),
		},
		{
			ID:          "idp.propagation.session-index",
			Level:       check.Should,
			Impact:      check.Interop,
			Cause:       cause.IdPLogoutMessages,
			Source:      "SAML Core 3.7.1",
			Requirement: "If a LogoutRequest has any SessionIndex, that SP's is among them.",
			Hint:        "Keep each SP's SessionIndex in the session.",
			Fault:       "idp.logout-other-index",
			Run: asNewUser(func(u user) {
				s, n, _ := u.propagated()
				indexes := xmldoc.Children(n.root, saml.NSProtocol, "SessionIndex")
				named := len(indexes) == 0
				for _, index := range indexes {
					named = named || xmldoc.Text(index) == s.index
				}
				u.Require(named, "the LogoutRequest has only other indexes, such as %q: expected %q", xmldoc.Text(xmldoc.Child(n.root, saml.NSProtocol, "SessionIndex")), s.index)
			}),
		},
		{
			ID:          "idp.propagation.signed",
			Level:       check.Must,
			Impact:      check.Interop,
			Cause:       cause.IdPLogoutMessages,
			Source:      requestUsage,
			Requirement: "A LogoutRequest through the browser has a valid signature.",
			Hint:        "Sign the query for HTTP-Redirect, and the XML for HTTP-POST.",
			Fault:       "idp.logout-request-unsigned",
			Covers:      []string{"SDP-IDP26"},
			Run: asNewUser(func(u user) {
				_, n, _ := u.propagated()
				u.expectValid("LogoutRequest", bindingrules.Verify(n.arrival.Message, u.lab.idp.Signing))
			}),
		},
		{
			ID:          "idp.propagation.addressed",
			Level:       check.Must,
			Impact:      check.Interop,
			Cause:       cause.IdPLogoutMessages,
			Source:      "SAML Profiles 4.4.4.1; SAML Bindings 3.4.5.2",
			Requirement: "A LogoutRequest has the IdP as its Issuer, and the address that it is sent to as its Destination.",
			Hint:        "Set both before you sign.",
			Fault:       "idp.logout-request-no-destination",
			Run: asNewUser(func(u user) {
				_, n, _ := u.propagated()
				u.expectIssuer(n.root, true)
				u.expectDestination(n.arrival)
			}),
		},
		{
			ID:          "idp.propagation.expiry",
			Level:       check.Must,
			Impact:      check.Formal,
			Cause:       cause.IdPLogoutForm,
			Source:      authorityRules,
			Requirement: "A LogoutRequest from the IdP has a NotOnOrAfter.",
			Hint:        "Set it no earlier than the end of the latest assertion.",
			Fault:       "idp.logout-no-expiry",
			Run: asNewUser(func(u user) {
				_, n, _ := u.propagated()
				u.Require(xmldoc.Attr(n.root, "NotOnOrAfter") != "", "the LogoutRequest has no NotOnOrAfter: expected one")
			}),
		},
		{
			ID:          "idp.propagation.by-redirect",
			Level:       check.Must,
			Impact:      check.Formal,
			Cause:       cause.IdPLogoutForm,
			Source:      "saml2int SDP-IDP24",
			Requirement: "A LogoutRequest goes by HTTP-Redirect to an SP that offers it.",
			Hint:        "Prefer the SP's SingleLogoutService for HTTP-Redirect.",
			Fault:       "idp.logout-request-by-post",
			Profiles:    []check.Profile{check.SAML2Int},
			Covers:      []string{"SDP-IDP24"},
			Run: asNewUser(func(u user) {
				_, n, _ := u.propagated()
				u.Require(n.arrival.Message.Binding == metadata.Redirect, "the LogoutRequest came by %s: expected HTTP-Redirect", short(n.arrival.Message.Binding))
			}),
		},
		{
			ID:          "idp.propagation.plain-name-id",
			Level:       check.Must,
			Impact:      check.Formal,
			Cause:       cause.IdPLogoutForm,
			Source:      "saml2int SDP-IDP27",
			Requirement: "The NameID in a LogoutRequest is not encrypted.",
			Hint:        "Switch off the encryption of identifiers in logout messages.",
			Fault:       "idp.logout-encrypts-name-id",
			Profiles:    []check.Profile{check.SAML2Int},
			Covers:      []string{"SDP-IDP27"},
			Run: asNewUser(func(u user) {
				_, n, _ := u.propagated()
				u.Require(child(n.root, "EncryptedID") == nil, "the LogoutRequest has an EncryptedID: expected a NameID")
			}),
		},
		{
			ID:          "idp.propagation.complete",
			Level:       check.Should,
			Impact:      check.Interop,
			Cause:       cause.IdPLogoutNotPropagated,
			Source:      "SAML Core 3.2.2.2, 3.7.3.2",
			Requirement: "When every other SP confirms, the first gets Success without PartialLogout.",
			Hint:        "Take the SPs' LogoutResponses, and then answer the first.",
			Fault:       "idp.refuses-logout-response",
			Covers:      []string{"SDP-IDP29"},
			Run: asNewUser(func(u user) {
				if _, _, l := u.propagated(); u.expectLoggedOut("a logout that the other SP confirmed", l) {
					u.Require(l.status.Detail != saml.PartialLogout, "the status is %s: expected plain Success, since the other SP confirmed", l.status)
				}
			}),
		},
		{
			ID:          "idp.propagation.partial",
			Level:       check.Must,
			Impact:      check.Security,
			Cause:       cause.IdPLogoutUntruthful,
			Source:      authorityRules,
			Requirement: "If another SP fails to log out, or is not told, the first gets PartialLogout.",
			Hint:        partialHint,
			Fault:       "idp.hides-partial-logout",
			Run: asNewUser(func(u user) {
				u.needBrowserLogout()
				u.at(2).join()
				u.expectPartial("a logout that the other SP did not confirm", u.follow(u.logoutRequest(u.join()), failing))
			}),
		},
		{
			ID:          "idp.propagation.partial-is-success",
			Level:       check.Must,
			Impact:      check.Formal,
			Cause:       cause.IdPLogoutForm,
			Source:      authorityRules,
			Requirement: "If the session at the IdP is over, the top-level status is Success, even if another SP fails to log out.",
			Hint:        partialHint,
			Fault:       "idp.partial-logout-as-error",
			Run: asNewUser(func(u user) {
				u.needBrowserLogout()
				u.needLogout()
				u.at(2).join()
				l := u.needAnswer(u.follow(u.logoutRequest(u.join()), failing))
				u.Require(l.succeeded() || u.hasSession(), "the session is over, but a logout that the other SP did not confirm got the status %s: expected Success/PartialLogout", l.status)
			}),
		},
		{
			ID:          "idp.propagation.forged-confirmation",
			Level:       check.Should,
			Impact:      check.Formal,
			Cause:       cause.IdPLogoutUntruthful,
			Source:      "SAML Profiles 4.4.4.2 (security advice)",
			Requirement: "A LogoutResponse that is signed with an untrusted key confirms nothing.",
			Hint:        keysHint,
			Fault:       "idp.accepts-unsigned-logout",
			Run: asNewUser(func(u user) {
				u.inNewBrowser().propagated()
				u.at(2).join()
				l := u.follow(u.logoutRequest(u.join()), forged)
				u.Require(!l.succeeded() || l.status.Detail == saml.PartialLogout, "after a forged confirmation the status is %s: expected PartialLogout, or an error", l.status)
			}),
		},
		{
			ID:          "idp.propagation.outlasts-failure",
			Level:       check.Should,
			Impact:      check.Interop,
			Cause:       cause.IdPLogoutNotPropagated,
			Source:      authorityRules,
			Requirement: "When one SP fails to log out, the others are still told.",
			Hint:        "Note the failure, and go on to the next SP.",
			Fault:       "idp.logout-stops-at-failure",
			Run: asNewUser(func(u user) {
				u.inNewBrowser().propagated()
				others := []session{u.at(2).join(), u.at(3).join()}
				u.expectTold("a logout that one SP failed", u.follow(u.logoutRequest(u.join()), failing), others...)
			}),
		},
		{
			ID:          "idp.propagation.by-soap",
			Level:       check.Should,
			Impact:      check.Interop,
			Cause:       cause.IdPLogoutNotPropagated,
			Source:      authorityRules,
			Requirement: "A logout by SOAP is passed on to the SPs that take SOAP.",
			Hint:        "The IdP needs the metadata that `fedrig metadata sp --count 3` prints with the same --listen, and must reach that address.",
			Fault:       "idp.logout-skips-sites",
			Run: asNewUser(func(u user) {
				request := u.logoutRequest(u.join(), by(metadata.SOAP))
				if u.lab.soapEndpoint == nil {
					u.Skip("the IdP has to call a test SP: give the same --listen HOST:PORT here and to `fedrig metadata sp --count %d`", testSPs)
				}
				third := u.at(3).join()
				u.expectTold("a logout by SOAP", u.follow(request, all()), third)
			}),
		},
		{
			ID:          "idp.propagation.partial-by-soap",
			Level:       check.Must,
			Impact:      check.Security,
			Cause:       cause.IdPLogoutUntruthful,
			Source:      authorityRules,
			Requirement: "A logout by SOAP, which cannot reach an SP that needs the browser, gets PartialLogout.",
			Hint:        partialHint,
			Fault:       "idp.hides-partial-logout",
			Run: asNewUser(func(u user) {
				request := u.logoutRequest(u.join(), by(metadata.SOAP))
				u.at(2).join()
				u.expectPartial("a logout by SOAP, with another SP that takes no SOAP,", u.follow(request, all()))
			}),
		},
	}
}

// propagated logs out of a session with the second SP, and returns what that SP held and was sent.
func (u user) propagated() (session, receivedLogout, logout) {
	u.needBrowserLogout()
	second := u.at(2).join()
	l := u.logOut(u.join())
	n, told := l.told(second.sp)
	if !told {
		u.needAnswer(l)
		u.Skip("the IdP passes no logout on")
	}
	return second, n, l
}

func (u user) expectTold(what string, l logout, others ...session) {
	for _, other := range others {
		_, told := l.told(other.sp)
		if !told {
			u.needOutcome(l)
		}
		u.Require(told, "%s ended with %s, and %s got no LogoutRequest: expected one", what, l, other.sp.Name)
	}
}

// expectPartial objects only to plain Success, since a logout that fails outright misleads nobody.
func (u user) expectPartial(what string, l logout) {
	u.needAnswer(l)
	partial := l.status.Detail == saml.PartialLogout
	if !partial && !l.succeeded() {
		u.Unknown("%s got the status %s, which says nothing of the other SP", what, l.status)
	}
	u.Require(partial, "%s got the status %s: expected Success/PartialLogout", what, l.status)
}
