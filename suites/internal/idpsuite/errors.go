package idpsuite

import (
	"net/http"

	"github.com/fedrig/fedrig/internal/identity/loa"
	"github.com/fedrig/fedrig/internal/saml"
	"github.com/fedrig/fedrig/internal/xml/xmldoc"
	"github.com/fedrig/fedrig/suites/internal/bindingrules"
	"github.com/fedrig/fedrig/suites/internal/cause"
	"github.com/fedrig/fedrig/suites/internal/check"
	"github.com/fedrig/fedrig/suites/internal/document"
)

const anyResponse = "SAML Core 3.2.2"

func errorChecks() []Check {
	const sameHint = "Build an error Response with the same code as a successful one."
	return []Check{
		{
			ID:          "idp.error.no-assertion",
			Level:       check.Must,
			Impact:      check.Formal,
			Cause:       cause.IdPErrorResponse,
			Source:      "SAML Profiles 4.1.4.2",
			Requirement: "An error Response holds no assertion.",
			Hint:        "Some SPs read the assertion without looking at the status.",
			Fault:       "idp.error-has-assertion",
			Run: asNewUser(func(u user) {
				a := u.provokeError()
				u.Require(!a.hasAssertion(), "%s holds an assertion: expected none", a)
			}),
		},
		{
			ID:          "idp.error.top-level-code",
			Level:       check.Must,
			Impact:      check.Formal,
			Cause:       cause.IdPStatusCodes,
			Source:      "SAML Core 3.2.2.2",
			Requirement: "The top-level code of an error is Requester, Responder or VersionMismatch.",
			Hint:        "Nest any other code inside one of those.",
			Fault:       "idp.error-detail-on-top",
			Run: asNewUser(func(u user) {
				code := u.provokeError().status.Code
				u.Require(isError(code), "the top-level code is %q: expected Requester, Responder or VersionMismatch", code)
			}),
		},
		{
			ID:          "idp.error.header",
			Level:       check.Must,
			Impact:      check.Interop,
			Cause:       cause.IdPErrorResponse,
			Source:      anyResponse,
			Requirement: "An error Response has an ID, the version 2.0 and a time in UTC.",
			Hint:        sameHint,
			Fault:       "idp.error-local-time",
			Run: asNewUser(func(u user) {
				root := u.provokeError().root
				u.expectAttr(root, "Version", "2.0")
				u.Require(xmldoc.Attr(root, "ID") != "", "the Response has no ID: expected one")
				issued, readable := document.Time(root, "IssueInstant")
				_, offset := issued.Zone()
				u.Require(readable && offset == 0, "IssueInstant is %q: expected a time in UTC, such as 2030-01-31T12:00:00Z", xmldoc.Attr(root, "IssueInstant"))
			}),
		},
		{
			ID:          "idp.error.in-response-to",
			Level:       check.Must,
			Impact:      check.Interop,
			Cause:       cause.IdPErrorResponse,
			Source:      anyResponse,
			Requirement: "An error Response names the request that it answers.",
			Hint:        sameHint,
			Fault:       "idp.error-unsolicited",
			Run: asNewUser(func(u user) {
				a := u.provokeError()
				u.expectAttr(a.root, "InResponseTo", a.requestID)
			}),
		},
		{
			ID:          "idp.error.issuer",
			Level:       check.Should,
			Impact:      check.Formal,
			Cause:       cause.IdPErrorResponse,
			Source:      "SAML Profiles 4.1.4.2, as advice: the clause is about successful Responses",
			Requirement: "The Issuer of an error Response is the IdP, and is there if it is signed.",
			Hint:        sameHint,
			Fault:       "idp.error-wrong-issuer",
			Run: asNewUser(func(u user) {
				root := u.provokeError().root
				u.expectIssuer(root, isSigned(root))
			}),
		},
		{
			ID:          "idp.error.destination",
			Level:       check.Must,
			Impact:      check.Interop,
			Cause:       cause.IdPErrorResponse,
			Source:      "SAML Core 3.2.2; SAML Bindings 3.5.5.2",
			Requirement: "The Destination of an error Response is the ACS, and is there if it is signed.",
			Hint:        sameHint,
			Fault:       "idp.error-wrong-destination",
			Covers:      []string{"IIP-SSO03"},
			Run: asNewUser(func(u user) {
				u.expectDestination(u.provokeError().arrival)
			}),
		},
		{
			ID:          "idp.error.signature",
			Level:       check.Must,
			Impact:      check.Interop,
			Cause:       cause.SignatureInvalid,
			Source:      anyResponse,
			Requirement: "If an error Response is signed, the signature is valid.",
			Hint:        "Sign last, with a key that is in your metadata.",
			Fault:       "idp.error-altered",
			Run: asNewUser(func(u user) {
				message := u.provokeError().arrival.Message
				if !message.Signed() {
					u.Skip("the error Response is not signed, and need not be")
				}
				u.expectValid("error Response", bindingrules.Verify(message, u.lab.idp.Signing))
			}),
		},
		{
			ID:          "idp.error.version-mismatch",
			Level:       check.Must,
			Impact:      check.Formal,
			Cause:       cause.IdPStatusCodes,
			Source:      "SAML Core 4.1.3.2",
			Requirement: "An error Response to another version has the top-level code VersionMismatch.",
			Hint:        "Use VersionMismatch, with RequestVersionTooHigh inside it.",
			Fault:       "idp.error-always-responder",
			Run: asNewUser(func(u user) {
				a := u.ask(set("Version", "3.0"))
				if !a.refused() {
					u.Skip("there is no error status to check: a request of version 3.0 got %s", a)
				}
				u.Require(a.status.Code == saml.VersionMismatch, "the status is %s: expected VersionMismatch", a.status)
			}),
		},
		{
			ID:          "idp.error.not-an-http-error",
			Level:       check.Must,
			Impact:      check.Formal,
			Cause:       cause.IdPErrorsAsPages,
			Source:      "SAML Bindings 3.4.6, 3.5.6",
			Requirement: "A valid request that the IdP cannot meet does not end at an HTTP error status.",
			Hint:        "Send the SP a Response with an error status.",
			Fault:       "idp.errors-as-pages",
			Run: asNewUser(func(u user) {
				for _, unmeetable := range unmeetableRequests() {
					a := u.ask(unmeetable)
					u.Require(a.stuck == nil || a.stuck.Page.Status < http.StatusBadRequest, "a request that cannot be met got %s: expected a Response with an error status", a)
				}
			}),
		},
		{
			ID:          "idp.error.cancelled-login",
			Level:       check.Should,
			Impact:      check.Interop,
			Cause:       cause.IdPErrorsAsPages,
			Source:      "SAML Core 3.4.1.4; Profiles 4.1.3.5, Errata E85",
			Requirement: "When the user cancels the login, the SP gets an error status.",
			Hint:        "Have Cancel answer with AuthnFailed, so that the user is not left at the IdP.",
			Fault:       "idp.cancel-is-success",
			Covers:      []string{"IIP-IDP05"},
			Run: asNewUser(func(u user) {
				p := u.request()
				u.Need(p.send(u.browser))
				pressed, err := u.plan.Cancel(u.Context(), u.browser)
				u.Need(err)
				if !pressed {
					u.Skip("the first page of the login has no way to cancel")
				}
				u.expectRefused("a cancelled login", u.currentResponse(xmldoc.Attr(p.root, "ID")))
			}),
		},
	}
}

// unmeetableRequests leave nothing behind at an IdP that meets them after all.
func unmeetableRequests() []change {
	return []change{passive, requestContext(loa.Exact, unknownClass), all(format(unknownFormat), setIn("NameIDPolicy", "AllowCreate", "false"))}
}

// provokeError returns an error Response, from the first of some sound requests that the IdP cannot meet.
func (u user) provokeError() response {
	for _, unmeetable := range unmeetableRequests() {
		if a := u.ask(unmeetable); a.refused() {
			return a
		}
	}
	u.Unknown("no error Response could be had: not for IsPassive, an unknown NameID format or an unknown context class")
	return response{}
}
