package responserules

import (
	"fmt"
	"slices"

	"github.com/beevik/etree"

	"github.com/fedrig/fedrig/internal/saml"
	"github.com/fedrig/fedrig/internal/xml/xmldoc"
	"github.com/fedrig/fedrig/suites/internal/cause"
	"github.com/fedrig/fedrig/suites/internal/check"
	"github.com/fedrig/fedrig/suites/internal/document"
)

func conditionChecks() []Check {
	return []Check{
		{
			ID:          "response.conditions.audience-present",
			Alias:       "idp.conditions.audience-present",
			Level:       check.Must,
			Impact:      check.Security,
			Cause:       cause.AssertionUnrestricted,
			Source:      webSSO,
			Requirement: "Each bearer assertion has an AudienceRestriction.",
			Hint:        "Name the SP's entity ID as the Audience; without it, one SP can use the assertion at another.",
			Fault:       "idp.omits-audience-restriction",
			Run: inAssertions(func(t *check.T, c *Capture) {
				for _, assertion := range c.forLogin() {
					t.Require(child(assertion, "Conditions", "AudienceRestriction") != nil, "the assertion has no AudienceRestriction: expected one that names the SP")
				}
			}),
		},
		{
			ID:          "response.conditions.audience",
			Alias:       "idp.conditions.audience",
			Level:       check.Must,
			Impact:      check.Interop,
			Cause:       cause.ResponseAddressing,
			Source:      webSSO + ", Core 2.5.1.4",
			Requirement: "Every AudienceRestriction includes the SP's entity ID.",
			Hint:        "Use the entity ID, not the ACS's URL. Put several audiences in one restriction: each restriction must hold by itself.",
			Fault:       "idp.wrong-audience",
			Run:         inAssertions(audience),
		},
		{
			ID:          "response.conditions.order",
			Alias:       "idp.conditions.order",
			Level:       check.Must,
			Impact:      check.Interop,
			Cause:       cause.ResponseTimes,
			Source:      "SAML Core 2.5.1.2",
			Requirement: "NotBefore is earlier than NotOnOrAfter.",
			Hint:        "Give the assertion a lifetime of some minutes.",
			Fault:       "idp.empty-validity-period",
			Run: eachConditions(func(t *check.T, _ *Capture, conditions *etree.Element) {
				from, starts := document.Time(conditions, "NotBefore")
				until, ends := document.Time(conditions, "NotOnOrAfter")
				t.Require(!starts || !ends || from.Before(until), "NotBefore is %s: expected it before NotOnOrAfter, %s", document.Stamp(from), document.Stamp(until))
			}),
		},
		{
			ID:          "response.conditions.started",
			Alias:       "idp.conditions.started",
			Level:       check.Must,
			Impact:      check.Interop,
			Cause:       cause.ResponseTimes,
			Source:      "SAML Core 2.5.1.1, 2.5.1.2",
			Requirement: "The assertion is already valid when it is received, give or take five minutes.",
			Hint:        "Keep the clock in step, and set NotBefore no later than the time of issue.",
			Fault:       "idp.assertion-not-yet-valid",
			Run: eachConditions(func(t *check.T, c *Capture, conditions *etree.Element) {
				from, starts := document.Time(conditions, "NotBefore")
				t.Require(!starts || !c.inFuture(from), "NotBefore is %s: expected no later than %s", document.Stamp(from), c.moment(t))
			}),
		},
		{
			ID:          "response.conditions.not-expired",
			Alias:       "idp.conditions.not-expired",
			Level:       check.Must,
			Impact:      check.Interop,
			Cause:       cause.ResponseTimes,
			Source:      "SAML Core 2.5.1.1, 2.5.1.2, Profiles 4.1.4.3",
			Requirement: "Neither the assertion nor its bearer confirmation has expired when it is received, give or take five minutes.",
			Hint:        "Keep the clock in step, and set NotOnOrAfter some minutes after the time of issue.",
			Fault:       "idp.expired-assertion",
			Run: inAssertions(func(t *check.T, c *Capture) {
				limited := append(below(c.forLogin(), "Conditions"), c.confirmations()...)
				if len(limited) == 0 {
					c.absent(t, "the assertion has no limits")
				}
				for _, el := range limited {
					t.Require(expired(c, el) == "", "%s: expected it after %s", expired(c, el), c.moment(t))
				}
			}),
		},
		{
			ID:          "response.conditions.not-repeated",
			Alias:       "idp.conditions.not-repeated",
			Level:       check.Must,
			Impact:      check.Formal,
			Cause:       cause.ResponseForm,
			Source:      "SAML Core 2.5.1",
			Requirement: "Conditions hold at most one OneTimeUse and one ProxyRestriction.",
			Hint:        "Merge the repeated conditions into one.",
			Fault:       "idp.repeats-one-time-use",
			Run: eachConditions(func(t *check.T, _ *Capture, conditions *etree.Element) {
				for _, name := range []string{"OneTimeUse", "ProxyRestriction"} {
					count := len(xmldoc.Children(conditions, saml.NSAssertion, name))
					t.Require(count <= 1, "there are %d %s conditions: expected at most one", count, name)
				}
			}),
		},
		{
			ID:          "response.conditions.standard",
			Alias:       "idp.conditions.standard",
			Level:       check.Should,
			Impact:      check.Interop,
			Cause:       cause.ResponseMalformed,
			Source:      "SAML Core 2.5.1.1",
			Requirement: "There is no condition from an extension, which an SP that does not know it must refuse.",
			Hint:        "Send such a condition only to SPs that are known to understand it.",
			Fault:       "idp.adds-private-condition",
			Run: eachConditions(func(t *check.T, _ *Capture, conditions *etree.Element) {
				kind, _ := xmldoc.LookupAttr(child(conditions, "Condition"), xmldoc.NSInstance, "type")
				t.Require(kind == "", "there is a Condition of the type %q: expected only those of SAML Core", kind)
			}),
		},
	}
}

func eachConditions(run func(*check.T, *Capture, *etree.Element)) run {
	return inAssertions(func(t *check.T, c *Capture) {
		all := below(c.forLogin(), "Conditions")
		if len(all) == 0 {
			c.absent(t, "the assertion has no Conditions")
		}
		for _, conditions := range all {
			run(t, c, conditions)
		}
	})
}

func audience(t *check.T, c *Capture) {
	restrictions := below(c.forLogin(), "Conditions", "AudienceRestriction")
	if c.Audience == "" || len(restrictions) == 0 {
		t.Skip("it takes an AudienceRestriction, and the SP's entity ID to compare it with")
	}
	for _, restriction := range restrictions {
		var audiences []string
		for _, el := range xmldoc.Children(restriction, saml.NSAssertion, "Audience") {
			audiences = append(audiences, xmldoc.Text(el))
		}
		t.Require(slices.Contains(audiences, c.Audience), "an AudienceRestriction names %q: expected %q among them", audiences, c.Audience)
	}
}

func expired(c *Capture, el *etree.Element) string {
	if until, ends := document.Time(el, "NotOnOrAfter"); ends && c.passed(until) {
		return fmt.Sprintf("the NotOnOrAfter of <%s> is %s", el.Tag, document.Stamp(until))
	}
	return ""
}
