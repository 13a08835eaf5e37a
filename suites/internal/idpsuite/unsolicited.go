package idpsuite

import (
	"github.com/fedrig/fedrig/internal/agent/probe"
	"github.com/fedrig/fedrig/internal/xml/xmldoc"
	"github.com/fedrig/fedrig/reports"
	"github.com/fedrig/fedrig/suites/internal/cause"
	"github.com/fedrig/fedrig/suites/internal/check"
	"github.com/fedrig/fedrig/suites/internal/responserules"
)

func unsolicitedChecks() []Check {
	return []Check{
		{
			ID:          "idp.unsolicited.valid-response",
			Level:       check.Must,
			Impact:      check.Interop,
			Cause:       cause.IdPUnsolicited,
			Source:      "SAML Profiles 4.1.4.2, 4.1.5",
			Requirement: "An IdP-initiated login gives a Response that breaks no MUST which the Response to a request keeps.",
			Hint:        "Build an unsolicited Response as any other. Only InResponseTo is left out.",
			Fault:       "idp.unsolicited-without-audience",
			Run:         asNewUser(validatesUnsolicited),
		},
		{
			ID:          "idp.unsolicited.no-in-response-to",
			Level:       check.Must,
			Impact:      check.Interop,
			Cause:       cause.IdPUnsolicited,
			Source:      "SAML Profiles 4.1.4.3, 4.1.5",
			Requirement: "An unsolicited Response has no InResponseTo, and nor has its bearer confirmation.",
			Hint:        "Leave the attribute out. An empty or invented one makes an SP look for a request that it never sent.",
			Fault:       "idp.unsolicited-answers-a-request",
			Run: asNewUser(func(u user) {
				a := u.logInUnsolicited()
				for _, el := range append(u.assertion(a).FindElements(".//SubjectConfirmationData"), a.root) {
					value, present := xmldoc.LookupAttr(el, "", "InResponseTo")
					u.Require(!present, "the %s has the InResponseTo %q: expected none", el.Tag, value)
				}
			}),
		},
		{
			ID:          "idp.unsolicited.default-acs",
			Level:       check.Should,
			Impact:      check.Interop,
			Cause:       cause.IdPUnsolicited,
			Source:      "SAML Profiles 4.1.5",
			Requirement: "An unsolicited Response goes to the ACS that the SP's metadata marks as the default.",
			Hint:        "Take the AssertionConsumerService with isDefault, unless the start address names another.",
			Fault:       "idp.unsolicited-to-another-acs",
			Run: asNewUser(func(u user) {
				a := u.logInUnsolicited()
				u.Require(a.at(u.sp.URL(probe.LoginPath)), "the Response came to %s: expected %s", a.arrival.Endpoint, u.sp.URL(probe.LoginPath))
			}),
		},
	}
}

func (u user) startUnsolicited() response {
	if u.lab.flags.StartURL == "" {
		u.Skip("no standard way starts an IdP-initiated login: give its address with --start-url")
	}
	u.Need(u.browser.Visit(u.Context(), u.lab.flags.StartURL))
	a := u.proceed("")
	u.needUnderstood("--start-url", a)
	if a.arrival != nil && a.arrival.Message != nil {
		if sp, known := u.findSP(a.arrival); !known || sp.Number != u.sp.Number {
			u.Unknown("--start-url leads to %s: expected a login to %s", a.arrival.Endpoint, u.sp.EntityID())
		}
	}
	return a
}

// logInUnsolicited cannot tell a wrong address from an IdP that fails, so neither is a finding.
func (u user) logInUnsolicited() response {
	a := u.startUnsolicited()
	u.Given(a.granted(), "--start-url got %s: expected an address that logs the user in to %s", a, u.sp.EntityID())
	return a
}

// validatesUnsolicited leaves to the other checks what is wrong with every Response of this IdP.
func validatesUnsolicited(u user) {
	a := u.logInUnsolicited()
	known := u.lab.capture.Context
	known.At, known.ACS, known.RequestID = u.sp.Env.Now(), a.arrival.Endpoint, ""
	capture, err := responserules.Read(a.arrival.Message.Document, known)
	u.Need(err)
	for _, rule := range responserules.WithoutAttachment() {
		apply := func(to *responserules.Capture) reports.Check {
			return check.Execute(u.Context(), 0, rule.About(), func(t *check.T) { rule.Run(t, to) })
		}
		if rule.About().In(check.Core) && apply(u.lab.capture).Status != reports.Fail {
			result := apply(capture)
			u.Require(result.Status != reports.Fail, "%s (%s)", result.Message, rule.Alias)
		}
	}
}
