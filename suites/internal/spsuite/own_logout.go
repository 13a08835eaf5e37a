package spsuite

import (
	"cmp"
	"net/http"
	"net/url"
	"regexp"
	"slices"

	"github.com/fedrig/fedrig/internal/agent"
	"github.com/fedrig/fedrig/internal/agent/probe"
	"github.com/fedrig/fedrig/internal/saml"
	"github.com/fedrig/fedrig/internal/saml/metadata"
	"github.com/fedrig/fedrig/internal/xml/xmldoc"
	"github.com/fedrig/fedrig/internal/xml/xmlsec"
	"github.com/fedrig/fedrig/suites/internal/cause"
	"github.com/fedrig/fedrig/suites/internal/check"
)

const requestUsage, participantSends = "SAML Profiles 4.4.4.1", "SAML Profiles 4.4.3.1"

func ownLogoutChecks() []Check {
	return []Check{
		{
			ID:          "sp.own-logout.reaches-idp",
			Level:       check.Should,
			Impact:      check.Interop,
			Cause:       cause.SPOwnLogout,
			Source:      "SAML Core 3.7",
			Requirement: "An SP that lists a SingleLogoutService tells the IdP when its user logs out.",
			Hint:        "Send the IdP a LogoutRequest when the user logs out.",
			Fault:       "sp.logout-stays-local",
			Covers:      []string{"IIP-SP14", "IIP-SP17"},
			Run: func(t *check.T, lab *Lab) {
				_, request, instead := lab.logOut(t)
				t.Require(request != nil, "expected a LogoutRequest, but logging out ended at %s", instead)
			},
		},
		{
			ID:          "sp.own-logout.ends-session",
			Level:       check.Should,
			Impact:      check.Security,
			Cause:       cause.SPLogoutIgnored,
			Source:      "SAML Core 3.7; security advice for a logout that stays local",
			Requirement: "The session is over once the user has logged out at the SP, and the IdP has answered any LogoutRequest.",
			Hint:        "End the session on the server when the user logs out.",
			Fault:       "sp.keeps-session",
			Run:         logoutEndsSession,
		},
		{
			ID:          "sp.own-logout.ends-session-first",
			Level:       check.Must,
			Impact:      check.Formal,
			Cause:       cause.SPLogoutRace,
			Source:      "SDP-SP34",
			Requirement: "The session is over before the IdP answers.",
			Hint:        "End the session before sending the LogoutRequest: the answer may never come.",
			Fault:       "sp.keeps-session",
			Profiles:    []check.Profile{check.SAML2Int},
			Covers:      []string{"SDP-SP34"},
			Run:         onOwnLogoutRequest(func(v *visitor, _ *saml.Inbound) { v.wantNoSession("its LogoutRequest") }),
		},
		{
			ID:          "sp.own-logout.issuer",
			Level:       check.Must,
			Impact:      check.Interop,
			Cause:       cause.SPOwnLogout,
			Source:      requestUsage,
			Requirement: "A LogoutRequest's Issuer is the SP's entity ID.",
			Hint:        "Send the SP's entity ID as Issuer.",
			Fault:       "sp.wrong-issuer",
			Run:         onOwnLogoutRequest(func(v *visitor, request *saml.Inbound) { v.lab.requireIssuer(v.t, request) }),
		},
		{
			ID:          "sp.own-logout.destination",
			Level:       check.Must,
			Impact:      check.Interop,
			Cause:       cause.SPOwnLogout,
			Source:      "SAML Bindings 3.4.5.2, 3.5.5.2",
			Requirement: "A LogoutRequest's Destination, which a signed one must have, is where it was sent.",
			Hint:        "Set Destination to the IdP's SingleLogoutService.",
			Fault:       "sp.wrong-destination",
			Run: onOwnLogoutRequest(func(v *visitor, request *saml.Inbound) {
				requireDestination(v.t, request, v.lab.endpoint(probe.LogoutPath))
			}),
		},
		{
			ID:          "sp.own-logout.is-signed",
			Level:       check.Must,
			Impact:      check.Interop,
			Cause:       cause.SPOwnLogout,
			Source:      participantSends,
			Requirement: "A LogoutRequest is signed with a key in the SP's metadata.",
			Hint:        "Sign logout messages that go through the browser.",
			Fault:       "sp.unsigned-messages",
			Covers:      []string{"SDP-SP28"},
			Run:         onOwnLogoutRequest(func(v *visitor, request *saml.Inbound) { v.lab.requireSignature(v.t, request) }),
		},
		{
			ID:          "sp.own-logout.names-the-user",
			Level:       check.Must,
			Impact:      check.Interop,
			Cause:       cause.SPOwnLogout,
			Source:      requestUsage,
			Requirement: "A LogoutRequest's NameID matches the assertion's.",
			Hint:        "Keep the assertion's NameID, with its Format and qualifiers, and send that.",
			Fault:       "sp.logout-omits-format",
			Run: onOwnLogoutRequest(func(v *visitor, request *saml.Inbound) {
				named := v.named(request)
				v.t.Require(named.Matches(v.sent.subject), "the NameID is %+v: expected %+v", named, v.sent.subject)
			}),
		},
		{
			ID:          "sp.own-logout.echoes-name-id",
			Level:       check.Must,
			Impact:      check.Formal,
			Cause:       cause.SPOwnLogout,
			Source:      "SDP-SP29",
			Requirement: "A LogoutRequest's NameID is the assertion's exactly.",
			Hint:        "Send the NameID back with every XML attribute that it came with.",
			Fault:       "sp.logout-omits-qualifiers",
			Profiles:    []check.Profile{check.SAML2Int},
			Covers:      []string{"SDP-SP29"},
			Run: onOwnLogoutRequest(func(v *visitor, request *saml.Inbound) {
				named := v.named(request)
				v.t.Require(named == v.sent.subject, "the NameID is %+v: expected %+v", named, v.sent.subject)
			}),
		},
		{
			ID:          "sp.own-logout.name-id-in-the-clear",
			Level:       check.Must,
			Impact:      check.Formal,
			Cause:       cause.SPOwnLogout,
			Source:      "SDP-SP30",
			Requirement: "A LogoutRequest's NameID is not encrypted.",
			Hint:        "Do not encrypt the NameID of a LogoutRequest.",
			Fault:       "sp.logout-hides-name-id",
			Profiles:    []check.Profile{check.SAML2Int},
			Covers:      []string{"SDP-SP30"},
			Run: onOwnLogoutRequest(func(v *visitor, request *saml.Inbound) {
				v.t.Require(xmldoc.Child(request.Root, saml.NSAssertion, "EncryptedID") == nil, "the request has an EncryptedID: expected a NameID")
			}),
		},
		{
			ID:          "sp.own-logout.session-index",
			Level:       check.Must,
			Impact:      check.Interop,
			Cause:       cause.SPOwnLogout,
			Source:      "SAML Profiles 4.4.4.1, Errata E38",
			Requirement: "A LogoutRequest has the assertion's SessionIndex.",
			Hint:        "Keep the assertion's SessionIndex, and send it.",
			Fault:       "sp.logout-omits-session-index",
			Run: onOwnLogoutRequest(func(v *visitor, request *saml.Inbound) {
				var indexes []string
				for _, el := range xmldoc.Children(request.Root, saml.NSProtocol, "SessionIndex") {
					indexes = append(indexes, xmldoc.Text(el))
				}
				v.t.Require(slices.Contains(indexes, v.sent.sessionIndex), "the SessionIndexes are %q: expected %q", indexes, v.sent.sessionIndex)
			}),
		},
		{
			ID:          "sp.own-logout.by-redirect",
			Level:       check.Must,
			Impact:      check.Formal,
			Cause:       cause.SPOwnLogout,
			Source:      "SDP-SP25",
			Requirement: "A LogoutRequest comes by the Redirect binding.",
			Hint:        "Use the IdP's HTTP-Redirect endpoint.",
			Fault:       "sp.sends-by-post",
			Profiles:    []check.Profile{check.SAML2Int},
			Covers:      []string{"SDP-SP25"},
			Run: onOwnLogoutRequest(func(v *visitor, request *saml.Inbound) {
				equal(v.t, "the binding", request.Binding, metadata.Redirect)
			}),
		},
	}
}

// logoutEndsSession also holds for an SP that lists no SingleLogoutService, if it has a logout of its own.
func logoutEndsSession(t *check.T, lab *Lab) {
	v, fallback := lab.loggedIn(t, lab.usualUser()), ""
	if len(lab.sp.Logout) > 0 {
		fallback = lab.logoutAddress(lab.logoutEndpoints(t, anyChannel...)[0].Location)
	} else if lab.tested.Logout == "" && !v.HasLogoutControl() {
		t.Skip("the SP lists no SingleLogoutService, and its page has no link or button such as Log out: name any with --logout")
	}
	before := len(v.AllReceived())
	v.StartLogout(lab.tested.Logout, fallback)
	if v.Received() == nil && v.HasLogoutControl() { // it may ask for confirmation
		v.StartLogout("", "")
	}
	v.landing = v.Page()
	switch request, instead := v.logoutMessage(before); {
	case request != nil:
		v.confirmLogout(request)
		v.wantNoSession("the IdP's LogoutResponse")
	case !v.HasSession():
		t.Held()
		lab.stillWorks(t)
	case v.At(v.landing) != nil:
		t.Skip("there is no LogoutRequest to answer: logging out ended at %s", instead)
	case mayWait(v.landing):
		t.Unknown("the session lasts, but logging out ended at %s, which may not be its end: give --logout the address that logs out", instead)
	default:
		v.wantNoSession("logging out, which sent no LogoutRequest")
	}
}

// mayWait reports whether a page may still need the user or a script, or is an error.
func mayWait(page *agent.Page) bool {
	return page.Status >= http.StatusBadRequest || page.HasScript() ||
		slices.ContainsFunc(page.Forms(), func(form *agent.Form) bool { return len(form.Buttons)+len(form.Scripted) > 0 })
}

// onOwnLogoutRequest checks the LogoutRequest that the SP sends when its user logs out.
func onOwnLogoutRequest(inspect func(*visitor, *saml.Inbound)) run {
	return func(t *check.T, lab *Lab) {
		if lab.captured != nil {
			inspect(&visitor{t: t, lab: lab}, lab.captured.Inbound)
			return
		}
		v, request, instead := lab.logOut(t)
		if request == nil {
			t.Skip("there is no LogoutRequest to check: logging out ended at %s", instead)
		}
		inspect(v, request)
	}
}

// logOut logs a user in, and out at the SP. It returns the SP's request, or nil and where the browser ended instead.
func (l *Lab) logOut(t *check.T) (v *visitor, request *saml.Inbound, instead string) {
	endpoint := l.logoutEndpoints(t, anyChannel...)[0]
	v = l.loggedIn(t, l.usualUser())
	before := len(v.AllReceived())
	v.StartLogout(l.tested.Logout, l.logoutAddress(endpoint.Location))
	v.landing = v.Page()
	request, instead = v.logoutMessage(before)
	return v, request, instead
}

// logoutAddress knows where Shibboleth SP, mod_auth_mellon and SimpleSAMLphp 1 start a logout, from their endpoints.
func (l *Lab) logoutAddress(endpoint string) string {
	back := "ReturnTo=" + url.QueryEscape(l.page.URL)
	for _, product := range []struct{ pattern, address string }{
		{`^(.*/Shibboleth\.sso)/SLO/\w+$`, "$1/Logout"},
		{`^(.*/mellon)/logout$`, "$1/logout?" + back},
		{`^(.*/module\.php)/saml/sp/saml2-logout\.php/([^/]+)$`, "$1/core/as_logout.php?AuthId=$2&" + back},
	} {
		if pattern := regexp.MustCompile(product.pattern); pattern.MatchString(endpoint) {
			return pattern.ReplaceAllString(endpoint, product.address)
		}
	}
	return ""
}

func (v *visitor) confirmLogout(request *saml.Inbound) {
	idp, endpoint := v.lab.idp, v.lab.logoutEndpoints(v.t, frontChannel...)[0]
	response := saml.LogoutResponse{Header: idp.Header(cmp.Or(endpoint.ResponseLocation, endpoint.Location)), Status: saml.Status{Code: saml.Success}}
	response.InResponseTo = xmldoc.Attr(request.Root, "ID")
	v.t.Need(v.Deliver(v.t.Context(), idp, saml.Outbound{
		Root: response.Element(), Binding: endpoint.Binding, Location: response.Destination, RelayState: request.RelayState, Signer: &v.sent.key,
	}))
}

func (v *visitor) wantNoSession(after string) {
	v.t.Require(!v.HasSession(), "expected no session, but the protected page is still served after %s", after)
	v.lab.stillWorks(v.t)
}

func (v *visitor) named(request *saml.Inbound) saml.NameID {
	root := request.Clone().Root
	el := xmldoc.Child(root, saml.NSAssertion, "NameID")
	if encrypted := xmldoc.Child(root, saml.NSAssertion, "EncryptedID"); encrypted != nil {
		var err error
		if el, err = xmlsec.Decrypt(encrypted, v.lab.idp.Key); err != nil {
			v.t.Unknown("the EncryptedID cannot be read: %v", err)
		}
	}
	return saml.NameID{
		Value: xmldoc.Text(el), Format: xmldoc.Attr(el, "Format"),
		NameQualifier: xmldoc.Attr(el, "NameQualifier"), SPNameQualifier: xmldoc.Attr(el, "SPNameQualifier"),
	}
}
