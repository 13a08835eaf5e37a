package responserules

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/beevik/etree"

	"github.com/fedrig/fedrig/suites/internal/cause"
	"github.com/fedrig/fedrig/suites/internal/check"
	"github.com/fedrig/fedrig/suites/internal/document"
)

func confirmationChecks() []Check {
	return []Check{
		{
			ID:          "response.subject.bearer",
			Alias:       "idp.subject.bearer",
			Level:       check.Must,
			Impact:      check.Interop,
			Cause:       cause.ResponseAddressing,
			Source:      webSSO,
			Requirement: "An assertion has a Subject with a confirmation of the bearer method.",
			Hint:        "Add a SubjectConfirmation with the Method urn:oasis:names:tc:SAML:2.0:cm:bearer, and its SubjectConfirmationData.",
			Fault:       "idp.no-bearer-confirmation",
			Run: inAssertions(func(t *check.T, c *Capture) {
				if len(c.confirmations()) == 0 {
					c.needDecrypted(t, "EncryptedAssertion")
				}
				t.Require(len(c.confirmations()) > 0, "no assertion has a bearer SubjectConfirmation with SubjectConfirmationData: expected one")
			}),
		},
		{
			ID:          "response.subject.recipient",
			Alias:       "idp.subject.recipient",
			Level:       check.Must,
			Impact:      check.Interop,
			Cause:       cause.ResponseAddressing,
			Source:      webSSO,
			Requirement: "The bearer confirmation names the assertion consumer service as its Recipient.",
			Hint:        "Use the URL that the Response is sent to, not the SP's entity ID.",
			Fault:       "idp.wrong-bearer-recipient",
			Run:         eachConfirmation(wrongRecipient),
		},
		{
			ID:          "response.subject.expiry",
			Alias:       "idp.subject.expiry",
			Level:       check.Must,
			Impact:      check.Security,
			Cause:       cause.AssertionUnrestricted,
			Source:      webSSO,
			Requirement: "The bearer confirmation has a NotOnOrAfter.",
			Hint:        "Limit delivery to a few minutes in SubjectConfirmationData; the limit in Conditions does not stand in for it.",
			Fault:       "idp.omits-bearer-expiry",
			Run:         eachConfirmation(noExpiry),
		},
		{
			ID:          "response.subject.no-not-before",
			Alias:       "idp.subject.no-not-before",
			Level:       check.Must,
			Impact:      check.Interop,
			Cause:       cause.ResponseTimes,
			Source:      webSSO,
			Requirement: "The bearer confirmation has no NotBefore.",
			Hint:        "Put NotBefore on Conditions only.",
			Fault:       "idp.adds-bearer-not-before",
			Run:         eachConfirmation(hasNotBefore),
		},
		{
			ID:          "response.subject.in-response-to",
			Alias:       "idp.subject.in-response-to",
			Level:       check.Must,
			Impact:      check.Interop,
			Cause:       cause.ResponseAddressing,
			Source:      webSSO,
			Requirement: "The bearer confirmation has the request's ID as its InResponseTo.",
			Hint:        "Copy the ID of the AuthnRequest here as well as to the Response.",
			Fault:       "idp.omits-bearer-request-id",
			Run: func(t *check.T, c *Capture) {
				if c.request() == "" {
					t.Skip("the Response names no request")
				}
				eachConfirmation(wrongRequest)(t, c)
			},
		},
		{
			ID:          "response.subject.within-conditions",
			Alias:       "idp.subject.within-conditions",
			Level:       check.Should,
			Impact:      check.Formal,
			Cause:       cause.ResponseTimes,
			Source:      "SAML Core 2.4.1.2",
			Requirement: "The bearer confirmation ends no later than the assertion does.",
			Hint:        "Work out both limits from one reading of the clock, and make that of Conditions no earlier.",
			Fault:       "idp.bearer-outlasts-conditions",
			Run:         eachConfirmation(outlastsConditions),
		},
	}
}

// defect returns what is wrong with a SubjectConfirmationData, or "".
type defect func(c *Capture, data *etree.Element) string

// confirmations returns one bearer SubjectConfirmationData of each assertion
// that has any: the soundest, since the profile is content with one that holds.
func (c *Capture) confirmations() []*etree.Element {
	defects := func(data *etree.Element) (count int) {
		for _, find := range []defect{wrongRecipient, noExpiry, hasNotBefore, wrongRequest, expired} {
			count += min(len(find(c, data)), 1)
		}
		return count
	}
	var best []*etree.Element
	for _, assertion := range c.assertions {
		bearers := slices.DeleteFunc(below([]*etree.Element{assertion}, "Subject", "SubjectConfirmation", "SubjectConfirmationData"), func(data *etree.Element) bool {
			return document.Attr(data.Parent(), "Method") != "urn:oasis:names:tc:SAML:2.0:cm:bearer"
		})
		if len(bearers) > 0 {
			best = append(best, slices.MinFunc(bearers, func(a, b *etree.Element) int { return defects(a) - defects(b) }))
		}
	}
	return best
}

func assertionOf(data *etree.Element) *etree.Element { return data.Parent().Parent().Parent() }

// forLogin returns the bearer assertions; the profile leaves others alone. If there is none, it returns all.
func (c *Capture) forLogin() []*etree.Element {
	var assertions []*etree.Element
	for _, data := range c.confirmations() {
		assertions = append(assertions, assertionOf(data))
	}
	if len(assertions) == 0 {
		return c.assertions
	}
	return assertions
}

func eachConfirmation(find defect) run {
	return inAssertions(func(t *check.T, c *Capture) {
		if len(c.confirmations()) == 0 {
			c.absent(t, "there is no bearer confirmation")
		}
		for _, data := range c.confirmations() {
			t.Require(find(c, data) == "", "%s", find(c, data))
		}
	})
}

func wrongRecipient(c *Capture, data *etree.Element) string {
	given, expected := document.Attr(data, "Recipient"), cmp.Or(c.ACS, document.Attr(c.response, "Destination"))
	switch {
	case given == "":
		return "the bearer confirmation has no Recipient: expected the address of the assertion consumer service"
	case expected != "" && given != expected:
		return fmt.Sprintf("the Recipient is %q: expected %q", given, expected)
	}
	return ""
}

func noExpiry(_ *Capture, data *etree.Element) string {
	if document.Has(data, "NotOnOrAfter") {
		return ""
	}
	return "the bearer confirmation has no NotOnOrAfter: expected one"
}

func hasNotBefore(_ *Capture, data *etree.Element) string {
	if !document.Has(data, "NotBefore") {
		return ""
	}
	return fmt.Sprintf("the bearer confirmation has the NotBefore %q: expected none", document.Attr(data, "NotBefore"))
}

func (c *Capture) request() string {
	return cmp.Or(c.RequestID, document.Attr(c.response, "InResponseTo"))
}

func wrongRequest(c *Capture, data *etree.Element) string {
	if given := document.Attr(data, "InResponseTo"); c.request() != "" && given != c.request() {
		return fmt.Sprintf("the InResponseTo of the bearer confirmation is %q: expected %q", given, c.request())
	}
	return ""
}

func outlastsConditions(_ *Capture, data *etree.Element) string {
	own, limited := document.Time(data, "NotOnOrAfter")
	outer, bounded := document.Time(child(assertionOf(data), "Conditions"), "NotOnOrAfter")
	// Products read the clock once for each, so the two may lie a moment apart.
	if limited && bounded && own.Sub(outer).Seconds() > 1 {
		return fmt.Sprintf("the bearer confirmation lasts until %s: expected no later than the Conditions, %s", document.Stamp(own), document.Stamp(outer))
	}
	return ""
}
