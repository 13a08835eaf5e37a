package responserules

import (
	"cmp"
	"slices"

	"github.com/beevik/etree"

	"github.com/fedrig/fedrig/internal/xml/xmldoc"
	"github.com/fedrig/fedrig/suites/internal/cause"
	"github.com/fedrig/fedrig/suites/internal/check"
	"github.com/fedrig/fedrig/suites/internal/document"
)

func headerChecks() []Check {
	return []Check{
		{
			ID:          "response.message.version",
			Alias:       "idp.message.version",
			Level:       check.Must,
			Impact:      check.Interop,
			Cause:       cause.ResponseMalformed,
			Source:      "SAML Core 3.2.2",
			Requirement: "The Response has the Version 2.0.",
			Hint:        `Write Version="2.0", with the minor number.`,
			Fault:       "idp.wrong-response-version",
			Run:         func(t *check.T, c *Capture) { version(t, c.response) },
		},
		{
			ID:          "response.message.issue-instant",
			Alias:       "idp.message.issue-instant",
			Level:       check.Should,
			Impact:      check.Interop,
			Cause:       cause.ResponseTimes,
			Source:      "SAML Core 3.2.2, 2.3.3",
			Requirement: "The Response was issued within five minutes of its receipt, and no assertion later than that.",
			Hint:        "Keep the clock in step, and do not write local time with a Z after it.",
			Fault:       "idp.stale-issue-instant",
			Run:         throughout(issuedOnTime),
		},
		{
			ID:          "response.message.issuer-present",
			Alias:       "idp.message.issuer-present",
			Level:       check.Must,
			Impact:      check.Interop,
			Cause:       cause.ResponseAddressing,
			Source:      "SAML Profiles 4.1.4.2, Errata E17",
			Requirement: "A Response that is signed, or holds an encrypted assertion, has an Issuer.",
			Hint:        "Always write the Issuer: the SP finds the keys by it.",
			Fault:       "idp.omits-response-issuer",
			Run: func(t *check.T, c *Capture) {
				if child(c.response, "Issuer") == nil && len(document.Signatures(c.response)) == 0 && child(c.response, "EncryptedAssertion") == nil {
					t.Skip("the Response is not signed and holds nothing encrypted, so it needs no Issuer")
				}
				t.Require(child(c.response, "Issuer") != nil, "the Response has no Issuer: expected the IdP's entity ID")
			},
		},
		{
			ID:          "response.message.issuer",
			Alias:       "idp.message.issuer",
			Level:       check.Must,
			Impact:      check.Interop,
			Cause:       cause.ResponseAddressing,
			Source:      webSSO,
			Requirement: "The Issuer of the Response is the IdP's entity ID.",
			Hint:        "Use the entityID of the metadata, character for character.",
			Fault:       "idp.wrong-response-issuer",
			Run: func(t *check.T, c *Capture) {
				issuer := child(c.response, "Issuer")
				if issuer == nil || c.Issuer == "" {
					t.Skip("it takes an Issuer, and metadata to compare it with")
				}
				t.Require(xmldoc.Text(issuer) == c.Issuer, "the Issuer of the Response is %q: expected %q", xmldoc.Text(issuer), c.Issuer)
			},
		},
		{
			ID:          "response.message.issuer-format",
			Alias:       "idp.message.issuer-format",
			Level:       check.Must,
			Impact:      check.Formal,
			Cause:       cause.ResponseForm,
			Source:      webSSO + ", Core 8.3.6",
			Requirement: "Every Issuer is of the entity format, and so has no qualifiers.",
			Hint:        "Write the Issuer with no attributes.",
			Fault:       "idp.wrong-issuer-format",
			Run:         throughout(issuerFormats),
		},
		{
			ID:          "response.message.destination",
			Alias:       "idp.message.destination",
			Level:       check.Must,
			Impact:      check.Interop,
			Cause:       cause.ResponseAddressing,
			Source:      "SAML Bindings 3.5.5.2, Core 3.2.2",
			Requirement: "A signed Response has a Destination, and any Destination is the address that it was sent to.",
			Hint:        "Copy the URL of the assertion consumer service into Destination before signing.",
			Fault:       "idp.wrong-response-destination",
			Run:         destination,
		},
		{
			ID:          "response.message.in-response-to",
			Alias:       "idp.message.in-response-to",
			Level:       check.Must,
			Impact:      check.Interop,
			Cause:       cause.ResponseAddressing,
			Source:      "SAML Core 3.2.2",
			Requirement: "A Response to a request has that request's ID as its InResponseTo.",
			Hint:        "Copy the ID of the AuthnRequest, unchanged.",
			Fault:       "idp.omits-response-request-id",
			Run:         inResponseTo,
		},
	}
}

func version(t *check.T, el *etree.Element) {
	t.Require(xmldoc.Attr(el, "Version") == "2.0", `the Version of the %s is %q: expected "2.0"`, el.Tag, xmldoc.Attr(el, "Version"))
}

func issuedOnTime(t *check.T, c *Capture) {
	if _, valid := document.Time(c.response, "IssueInstant"); !valid {
		t.Skip("the Response has no IssueInstant that can be read")
	}
	for _, el := range c.parts() {
		if issued, valid := document.Time(el, "IssueInstant"); valid {
			t.Require(!c.inFuture(issued) && (el != c.response || !c.passed(issued)),
				"the %s was issued at %s: expected within five minutes of %s", el.Tag, document.Stamp(issued), c.moment(t))
		}
	}
}

func issuerFormats(t *check.T, c *Capture) {
	const entity = "urn:oasis:names:tc:SAML:2.0:nameid-format:entity"
	issuers := below(c.parts(), "Issuer")
	if len(issuers) == 0 {
		c.absent(t, "there is no Issuer")
	}
	for _, issuer := range issuers {
		format := cmp.Or(document.Attr(issuer, "Format"), entity)
		t.Require(format == entity, "the Issuer of the %s has the Format %q: expected none, or %s", issuer.Parent().Tag, format, entity)
		for _, name := range []string{"NameQualifier", "SPNameQualifier", "SPProvidedID"} {
			t.Require(!document.Has(issuer, name), "the Issuer of the %s has a %s: expected none", issuer.Parent().Tag, name)
		}
	}
}

func destination(t *check.T, c *Capture) {
	given := document.Attr(c.response, "Destination")
	if !document.Has(c.response, "Destination") && (c.bySOAP || len(document.Signatures(c.response)) == 0) {
		t.Skip("only a Response that is itself signed, and sent in a form, needs a Destination")
	}
	if t.Require(given != "", "the Response has no Destination: expected the address of the assertion consumer service") && c.ACS != "" {
		t.Require(given == c.ACS, "the Destination is %q: expected %q", given, c.ACS)
	}
}

func inResponseTo(t *check.T, c *Capture) {
	given := document.Attr(c.response, "InResponseTo")
	if c.RequestID != "" {
		t.Require(given == c.RequestID, "the InResponseTo of the Response is %q: expected %q", given, c.RequestID)
		return
	}
	if given != "" || !slices.ContainsFunc(c.confirmations(), func(data *etree.Element) bool { return document.Attr(data, "InResponseTo") != "" }) {
		t.Skip("the request is not known")
	}
	t.Require(false, "the Response has no InResponseTo, but its assertion answers a request: expected that request's ID")
}
