package spsuite

import (
	"strings"
	"time"

	"github.com/fedrig/fedrig/internal/xml/xmldoc"
	"github.com/fedrig/fedrig/suites/internal/cause"
	"github.com/fedrig/fedrig/suites/internal/check"
)

const allowSkew = "Allow three to five minutes either way in every comparison of times."

func timeChecks() []Check {
	return []Check{
		{
			ID:          "sp.time.fractional-seconds",
			Level:       check.Should,
			Impact:      check.Interop,
			Cause:       cause.SPRefusesOptionalContent,
			Source:      "SAML Core 1.3.3",
			Requirement: "A Response whose times have fractions of a second gives a session.",
			Hint:        "Parse times as xs:dateTime, with any number of fractional digits.",
			Fault:       "sp.refuses-fine-times",
			Run:         accepts("a Response whose times have fractions of a second", fraction("123"), fraction("1234567"), fraction("123456789")).run,
		},
		{
			ID:          "sp.time.conditions-without-limits",
			Level:       check.Should,
			Impact:      check.Interop,
			Cause:       cause.SPRefusesOptionalContent,
			Source:      "SAML Core 2.5.1.2",
			Requirement: "An assertion whose Conditions have no times gives a session.",
			Hint:        "NotBefore and NotOnOrAfter are optional on Conditions; the confirmation limits the assertion.",
			Fault:       "sp.needs-condition-times",
			Run:         accepts("an assertion whose Conditions have no times", all(unset(atConditions, "NotBefore"), unset(atConditions, "NotOnOrAfter"))).run,
		},
		{
			ID:          "sp.time.session-limit",
			Level:       check.Should,
			Impact:      check.Interop,
			Cause:       cause.SPRefusesOptionalContent,
			Source:      "SAML Core 2.7.2",
			Requirement: "An assertion whose SessionNotOnOrAfter is an hour away gives a session.",
			Hint:        "Allow SessionNotOnOrAfter, and end the session then.",
			Fault:       "sp.refuses-session-limit",
			Run:         accepts("an assertion whose SessionNotOnOrAfter is an hour away", setTime(atAuthn, "SessionNotOnOrAfter", time.Hour)).run,
		},
		{
			ID:          "sp.time.idp-clock-ahead",
			Level:       check.Must,
			Impact:      check.Interop,
			Cause:       cause.SPClockSkew,
			Source:      "SDP-G01, IIP-G01",
			Requirement: "A Response from an IdP whose clock is two minutes ahead gives a session.",
			Hint:        allowSkew,
			Fault:       "sp.no-skew-ahead",
			Profiles:    []check.Profile{check.SAML2Int, check.IIP},
			Covers:      []string{"SDP-G01", "IIP-G01"},
			Run:         accepts("a Response from an IdP whose clock is two minutes ahead", all(setTime(atConditions, "NotBefore", 0), shifted(withinSkew))).run,
		},
		{
			ID:          "sp.time.idp-clock-behind",
			Level:       check.Must,
			Impact:      check.Interop,
			Cause:       cause.SPClockSkew,
			Source:      "SDP-G01, IIP-G01",
			Requirement: "A Response that is valid for 30 seconds, from an IdP whose clock is two minutes behind, gives a session.",
			Hint:        allowSkew,
			Fault:       "sp.no-skew-behind",
			Profiles:    []check.Profile{check.SAML2Int, check.IIP},
			Covers:      []string{"SDP-G01", "IIP-G01"},
			Run: accepts("a Response that is valid for 30 seconds, from an IdP whose clock is two minutes behind", all(
				setTime(atConditions, "NotOnOrAfter", 30*time.Second), setTime(atBearer, "NotOnOrAfter", 30*time.Second), shifted(-withinSkew))).run,
		},

		{
			ID:          "sp.time.expired",
			Level:       check.Must,
			Impact:      check.Security,
			Cause:       cause.SPExpiryIgnored,
			Source:      "SAML Core 2.5.1.1, 2.5.1.2",
			Requirement: "An assertion whose Conditions expired ten minutes ago gives no session.",
			Hint:        "Check NotOnOrAfter on Conditions, with at most five minutes of skew.",
			Fault:       "sp.accepts-expired",
			Covers:      []string{"SDP-G01"},
			Run: refuses("an assertion whose Conditions expired ten minutes ago", setTime(atConditions, "NotOnOrAfter", -beyondSkew)).
				on(setTime(atConditions, "NotBefore", -2*beyondSkew)).run,
		},
		{
			ID:          "sp.time.not-yet-valid",
			Level:       check.Must,
			Impact:      check.Formal,
			Cause:       cause.SPExpiryIgnored,
			Source:      "SAML Core 2.5.1.1, 2.5.1.2",
			Requirement: "An assertion whose Conditions are not valid for another ten minutes gives no session.",
			Hint:        "Check NotBefore on Conditions, with at most five minutes of skew.",
			Fault:       "sp.accepts-premature",
			Covers:      []string{"SDP-G01"},
			Run: refuses("an assertion whose Conditions are not valid for another ten minutes", setTime(atConditions, "NotBefore", beyondSkew)).
				on(setTime(atConditions, "NotOnOrAfter", beyondSkew+time.Minute)).run,
		},
		{
			ID:          "sp.time.unreadable",
			Level:       check.Must,
			Impact:      check.Formal,
			Cause:       cause.SPExpiryIgnored,
			Source:      "SAML Core 2.5.1.1",
			Requirement: "An assertion whose Conditions have a NotOnOrAfter that is no time gives no session.",
			Hint:        "Refuse a time that cannot be parsed; do not treat it as absent.",
			Fault:       "sp.ignores-unreadable-time",
			Run:         refuses("an assertion whose Conditions have a NotOnOrAfter that is no time", set(atConditions, "NotOnOrAfter", "unreadable")).run,
		},
		{
			ID:          "sp.time.session-ended",
			Level:       check.Should,
			Impact:      check.Security,
			Cause:       cause.SPSessionLimitIgnored,
			Source:      "SAML Profiles 4.1.4.3",
			Requirement: "An assertion whose SessionNotOnOrAfter passed ten minutes ago gives no session.",
			Hint:        "Let no session outlast SessionNotOnOrAfter.",
			Fault:       "sp.ignores-session-limit",
			Run:         refuses("an assertion whose SessionNotOnOrAfter passed ten minutes ago", setTime(atAuthn, "SessionNotOnOrAfter", -beyondSkew)).run,
		},
	}
}

func everyTime(rewrite func(time.Time) string) change {
	return func(d *responseBuilder) {
		for _, el := range everyElement(d.root) {
			for _, name := range []string{"IssueInstant", "AuthnInstant", "NotBefore", "NotOnOrAfter"} {
				if at, err := time.Parse(time.RFC3339, xmldoc.Attr(el, name)); err == nil {
					el.CreateAttr(name, rewrite(at))
				}
			}
		}
	}
}

func shifted(by time.Duration) change {
	return everyTime(func(at time.Time) string { return at.Add(by).Format(time.RFC3339) })
}

// fraction goes back a second, so that no time comes to lie ahead.
func fraction(digits string) change {
	return noting("."+digits, everyTime(func(at time.Time) string {
		return strings.Replace(at.Add(-time.Second).Format(time.RFC3339), "Z", "."+digits+"Z", 1)
	}))
}
