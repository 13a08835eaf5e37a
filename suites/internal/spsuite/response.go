package spsuite

import (
	"golang.org/x/net/html"

	"github.com/fedrig/fedrig/internal/saml"
	"github.com/fedrig/fedrig/internal/saml/metadata"
	"github.com/fedrig/fedrig/suites/internal/cause"
	"github.com/fedrig/fedrig/suites/internal/check"
)

const (
	extension   = `<ext:Note xmlns:ext="` + nsExtension + `" kind="test">An extension.</ext:Note>`
	checkStatus = "Go on only if the top-level StatusCode is Success."
)

func responseChecks() []Check {
	return []Check{
		{
			ID:          "sp.response.without-issuer",
			Level:       check.Should,
			Impact:      check.Interop,
			Cause:       cause.SPRefusesOptionalContent,
			Source:      "SAML Profiles 4.1.4.2",
			Requirement: "An unsigned Response with no Issuer, around a signed assertion, gives a session.",
			Hint:        "Take the issuer from the assertion when the Response has none.",
			Fault:       "sp.needs-response-issuer",
			Run:         accepts("an unsigned Response with no Issuer, around a signed assertion", drop("Issuer")).on(all(assertionOnly, plain)).run,
		},
		{
			ID:          "sp.response.without-destination",
			Level:       check.Should,
			Impact:      check.Interop,
			Cause:       cause.SPRefusesOptionalContent,
			Source:      "SAML Core 3.2.2",
			Requirement: "An unsigned Response with no Destination, around a signed assertion, gives a session.",
			Hint:        "Require Destination only of a signed Response.",
			Fault:       "sp.needs-destination",
			Run:         accepts("an unsigned Response with no Destination, around a signed assertion", unset(atResponse, "Destination")).on(assertionOnly).run,
		},
		{
			ID:          "sp.response.issuer-with-format",
			Level:       check.Should,
			Impact:      check.Interop,
			Cause:       cause.SPRefusesOptionalContent,
			Source:      "SAML Profiles 4.1.4.2",
			Requirement: "A Response whose Issuers have the entity Format gives a session.",
			Hint:        "Allow the entity Format on an Issuer.",
			Fault:       "sp.refuses-issuer-format",
			Run:         accepts("a Response whose Issuers have the entity Format", all(set("Issuer", "Format", entityFormat), set("Assertion/Issuer", "Format", entityFormat))).run,
		},
		{
			ID:          "sp.response.with-consent",
			Level:       check.Should,
			Impact:      check.Interop,
			Cause:       cause.SPRefusesOptionalContent,
			Source:      "SAML Core 3.2.2",
			Requirement: "A Response with a Consent attribute gives a session.",
			Hint:        "Allow the Consent attribute.",
			Fault:       "sp.refuses-consent",
			Run:         accepts("a Response with a Consent attribute", set(atResponse, "Consent", "urn:oasis:names:tc:SAML:2.0:consent:obtained")).run,
		},
		{
			ID:          "sp.response.with-extensions",
			Level:       check.Must,
			Impact:      check.Interop,
			Cause:       cause.SPRefusesOptionalContent,
			Source:      "IIP-EXT01",
			Requirement: "A Response with an unknown extension gives a session.",
			Hint:        "Ignore extensions that are not understood.",
			Fault:       "sp.refuses-extensions",
			Profiles:    []check.Profile{check.IIP},
			Covers:      []string{"IIP-EXT01"},
			Run:         accepts("a Response with an unknown extension", addAfter("Issuer", "<samlp:Extensions>"+extension+"</samlp:Extensions>")).run,
		},

		{
			ID:          "sp.response.issuer-mismatch",
			Level:       check.Should,
			Impact:      check.Formal,
			Cause:       cause.SPIssuerIgnored,
			Source:      "SAML Profiles 4.1.4.2",
			Requirement: "A Response whose own Issuer is another entity gives no session.",
			Hint:        "Compare the Response's Issuer with the entity whose key verified it.",
			Fault:       "sp.accepts-any-response-issuer",
			Run:         refuses("a Response whose own Issuer is another entity", setText("Issuer", otherIdP)).run,
		},
		{
			ID:          "sp.response.destination-mismatch",
			Level:       check.Must,
			Impact:      check.Formal,
			Cause:       cause.SPRecipientIgnored,
			Source:      "SAML Core 3.2.2",
			Requirement: "A Response whose Destination is another address gives no session.",
			Hint:        "Compare Destination with the whole address at which the Response arrived.",
			Fault:       "sp.accepts-any-destination",
			Run: refuses("a Response whose Destination is another address", set(atResponse, "Destination", otherACS),
				noting("one that begins with the SP's", func(d *responseBuilder) { d.root.CreateAttr("Destination", d.acs+"-other") })).run,
		},
		{
			ID:          "sp.response.signed-without-destination",
			Level:       check.Must,
			Impact:      check.Formal,
			Cause:       cause.SPRecipientIgnored,
			Source:      "SAML Bindings 3.5.5.2",
			Requirement: "A signed Response with no Destination gives no session.",
			Hint:        "Require Destination of a signed Response.",
			Fault:       "sp.accepts-no-destination",
			Run:         refuses("a signed Response with no Destination", unset(atResponse, "Destination")).on(bothSigned, responseOnly).run,
		},
		{
			ID:          "sp.response.in-response-to-mismatch",
			Level:       check.Should,
			Impact:      check.Formal,
			Cause:       cause.SPRequestNotMatched,
			Source:      "SAML Core 3.2.2",
			Requirement: "A Response whose own InResponseTo is not the request's ID gives no session.",
			Hint:        "Compare the Response's InResponseTo with the request's ID, as well as the confirmation's.",
			Fault:       "sp.accepts-any-response-in-response-to",
			Run:         refuses("a Response whose own InResponseTo is not the request's ID", set(atResponse, "InResponseTo", otherRequest)).run,
		},
		{
			ID:          "sp.response.unknown-version",
			Level:       check.Should,
			Impact:      check.Formal,
			Cause:       cause.SPTakesMalformed,
			Source:      "SAML Core 3.2.2",
			Requirement: "A Response of version 3.0 gives no session.",
			Hint:        "Refuse any Version but 2.0.",
			Fault:       "sp.accepts-any-version",
			Run:         refuses("a Response of version 3.0", set(atResponse, "Version", "3.0")).run,
		},
		{
			ID:          "sp.response.by-redirect",
			Level:       check.Should,
			Impact:      check.Formal,
			Cause:       cause.SPTakesMalformed,
			Source:      "SAML Profiles 4.1.2",
			Requirement: "A Response in the Redirect binding gives no session.",
			Hint:        "Take a Response only by POST or artifact.",
			Fault:       "sp.accepts-response-by-redirect",
			Run:         refuses("a Response in the Redirect binding", func(d *responseBuilder) { d.binding, d.signResponse = metadata.Redirect, false }).on(preferPlain(unchanged)...).run,
		},
		{
			ID:          "sp.response.without-assertion",
			Level:       check.Should,
			Impact:      check.Security,
			Cause:       cause.SPNeedsNoAssertion,
			Source:      "SAML Profiles 4.1.4.2",
			Requirement: "A signed Success with no assertion gives no session.",
			Hint:        "Start a session only from an assertion that passed every rule.",
			Fault:       "sp.accepts-no-assertion",
			Run:         refuses("a signed Success with no assertion", all(drop(atAssertion), responseOnly)).run,
		},

		{
			ID:          "sp.status.success-with-detail",
			Level:       check.Should,
			Impact:      check.Interop,
			Cause:       cause.SPRefusesOptionalContent,
			Source:      "SAML Core 3.2.2.1, 3.2.2.2",
			Requirement: "A Success with a second-level code, a message and a detail gives a session.",
			Hint:        "Look only at the top-level StatusCode to tell success.",
			Fault:       "sp.refuses-status-detail",
			Run: accepts("a Success with a second-level code, a message and a detail", all(
				add(atStatusCode, `<samlp:StatusCode Value="urn:fedrig:test:status:welcome"/>`),
				add("Status", "<samlp:StatusMessage>Welcome.</samlp:StatusMessage>"), add("Status", "<samlp:StatusDetail>"+extension+"</samlp:StatusDetail>"))).run,
		},
		{
			ID:          "sp.status.error-with-assertion",
			Level:       check.Should,
			Impact:      check.Formal,
			Cause:       cause.SPTakesMalformed,
			Source:      "SAML Profiles 4.1.4.2",
			Requirement: "An error status beside a valid assertion gives no session.",
			Hint:        checkStatus,
			Fault:       "sp.ignores-status",
			Run: refuses("an error status beside a valid assertion", errorStatus,
				noting("with Success as its second-level code", errorStatus, set(atStatusCode+"/StatusCode", "Value", string(saml.Success)))).run,
		},
		{
			ID:          "sp.status.missing",
			Level:       check.Should,
			Impact:      check.Formal,
			Cause:       cause.SPTakesMalformed,
			Source:      "SAML Core 3.2.2",
			Requirement: "A Response with no Status gives no session.",
			Hint:        checkStatus,
			Fault:       "sp.ignores-status",
			Run:         refuses("a Response with no Status", drop("Status")).run,
		},
		{
			ID:          "sp.status.error-is-shown",
			Level:       check.Must,
			Impact:      check.Interop,
			Cause:       cause.SPLoginFlow,
			Source:      "SDP-SP11",
			Requirement: "An error status ends at a page, not in a dropped connection or another request.",
			Hint:        "Show a page that says that the login failed; do not start another by itself.",
			Fault:       "sp.retries-after-error",
			Profiles:    []check.Profile{check.SAML2Int},
			Covers:      []string{"SDP-SP11"},
			Run: func(t *check.T, lab *Lab) {
				v := lab.newVisitor(t)
				v.answer(v.ask(), failed)
				graceful := v.dropped == nil && v.Received() == nil && v.Page().Text() != ""
				lab.stillWorks(t)
				t.Require(graceful, "expected a page that tells the user, but Responder/AuthnFailed ended at %s", v.landed())
			},
		},
		{
			ID:          "sp.status.message-stays-text",
			Level:       check.Should,
			Impact:      check.Security,
			Cause:       cause.SPCrossSiteScripting,
			Source:      "Security advice: cross-site scripting",
			Requirement: "Markup in a StatusMessage does not become part of the SP's page.",
			Hint:        "Escape a StatusMessage before showing it.",
			Fault:       "sp.status-message-as-markup",
			Run: func(t *check.T, lab *Lab) {
				const tag = "fedrig-marker"
				v := lab.newVisitor(t)
				v.answer(v.ask(), failed, add("Status", "<samlp:StatusMessage>"+html.EscapeString("<"+tag+">Text.</"+tag+">")+"</samlp:StatusMessage>"))
				for n := range v.landing.Root.Descendants() {
					t.Require(n.Type != html.ElementNode || n.Data != tag, "%s has the StatusMessage's <%s> as an element: expected it as text", v.landing, tag)
				}
				lab.stillWorks(t)
			},
		},
	}
}
