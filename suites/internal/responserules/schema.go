package responserules

import (
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/beevik/etree"

	"github.com/fedrig/fedrig/internal/saml"
	"github.com/fedrig/fedrig/internal/xml/xmldoc"
	"github.com/fedrig/fedrig/suites/internal/cause"
	"github.com/fedrig/fedrig/suites/internal/check"
	"github.com/fedrig/fedrig/suites/internal/document"
	"github.com/fedrig/fedrig/suites/internal/document/schema"
)

func schemaChecks() []Check {
	return []Check{
		{
			ID:          "response.message.schema",
			Alias:       "idp.message.schema",
			Level:       check.Must,
			Impact:      check.Interop,
			Cause:       cause.ResponseMalformed,
			Source:      "SAML Core 3.2.2, 3.3.3",
			Requirement: "The Response has the elements and attributes that the protocol schema asks for, in its order.",
			Hint:        "The order is Issuer, Signature, Extensions, Status, then the assertions.",
			Fault:       "idp.misplaces-status",
			Run:         func(t *check.T, c *Capture) { c.structure(t, false) },
		},
		{
			ID:          "response.message.no-dtd",
			Alias:       "idp.message.no-dtd",
			Level:       check.Must,
			Impact:      check.Interop,
			Cause:       cause.ResponseMalformed,
			Source:      "saml2int SDP-G03, IIP-G03",
			Requirement: "The message has no document type declaration.",
			Hint:        "Leave out <!DOCTYPE>: careful parsers refuse it.",
			Fault:       "idp.sends-dtd",
			Profiles:    []check.Profile{check.SAML2Int, check.IIP},
			Covers:      []string{"SDP-G03", "IIP-G03"},
			Run:         func(t *check.T, c *Capture) { t.Require(!c.hasDTD, "the message has a <!DOCTYPE>: expected none") },
		},
		{
			ID:          "response.message.id-syntax",
			Alias:       "idp.message.id-syntax",
			Level:       check.Must,
			Impact:      check.Interop,
			Cause:       cause.ResponseMalformed,
			Source:      "SAML Core 1.3.4",
			Requirement: "Every ID, and every reference to one, is an NCName.",
			Hint:        "Put an underscore before a random hex string or UUID.",
			Fault:       "idp.id-begins-with-digit",
			Run:         noProblems(schema.Identifier),
		},
		{
			ID:          "response.message.id-unique",
			Alias:       "idp.message.id-unique",
			Level:       check.Must,
			Impact:      check.Interop,
			Cause:       cause.ResponseMalformed,
			Source:      "SAML Core 1.3.4",
			Requirement: "No two elements of the message have the same ID.",
			Hint:        "Make a new ID for the Response and for each assertion.",
			Fault:       "idp.reuses-response-id",
			Run:         noProblems(schema.Duplicate),
		},
		{
			ID:          "response.message.id-length",
			Alias:       "idp.message.id-length",
			Level:       check.Should,
			Impact:      check.Formal,
			Cause:       cause.ResponseForm,
			Source:      "SAML Core 1.3.4",
			Requirement: "IDs are long enough to hold 128 random bits.",
			Hint:        "Use 160 random bits, such as 40 hex digits. A shorter ID is sound only if it is unique by other means than chance.",
			Fault:       "idp.short-assertion-id",
			Run:         throughout(longIDs),
		},
		{
			ID:          "response.message.times",
			Alias:       "idp.message.times",
			Level:       check.Must,
			Impact:      check.Interop,
			Cause:       cause.ResponseTimes,
			Source:      "SAML Core 1.3.3",
			Requirement: "Every time is an xs:dateTime in UTC.",
			Hint:        "Convert to UTC and write 2030-01-31T12:00:00Z.",
			Fault:       "idp.local-times",
			Run:         noProblems(schema.Time, schema.Zone),
		},
		{
			ID:          "response.message.strings",
			Alias:       "idp.message.strings",
			Level:       check.Must,
			Impact:      check.Formal,
			Cause:       cause.ResponseForm,
			Source:      "SAML Core 1.3.1",
			Requirement: "No string is empty or only whitespace, except an attribute's value.",
			Hint:        "Leave out an optional element or attribute that has no value.",
			Fault:       "idp.blank-qualifier",
			Run:         noProblems(schema.Blank),
		},
		{
			ID:          "response.message.uris",
			Alias:       "idp.message.uris",
			Level:       check.Must,
			Impact:      check.Formal,
			Cause:       cause.ResponseForm,
			Source:      "SAML Core 1.3.2",
			Requirement: "Every URI is absolute.",
			Hint:        "Write the whole URI, with its scheme; entity IDs are URIs too.",
			Fault:       "idp.relative-context-class",
			Run: func(t *check.T, c *Capture) {
				noProblems(schema.Relative)(t, c)
				for _, issuer := range below(append([]*etree.Element{c.response}, c.assertions...), "Issuer") {
					// An Issuer is a string to the schema, and an entity ID by its format (SAML Core 8.3.6).
					name, isEntity := xmldoc.Text(issuer), !document.Has(issuer, "Format") || strings.HasSuffix(document.Attr(issuer, "Format"), ":entity")
					t.Require(name == "" || !isEntity || schema.IsAbsoluteURI(name), "the Issuer of the %s is %q: expected an absolute URI", issuer.Parent().Tag, name)
				}
			},
		},
		{
			ID:          "response.message.string-length",
			Alias:       "idp.message.string-length",
			Level:       check.Must,
			Impact:      check.Formal,
			Cause:       cause.ResponseProfile,
			Source:      "saml2int SDP-G02",
			Requirement: "No SAML element or attribute holds more than 256 characters.",
			Hint:        "Shorten the value, or release a reference to it.",
			Fault:       "idp.long-attribute-value",
			Profiles:    []check.Profile{check.SAML2Int},
			Covers:      []string{"SDP-G02"},
			Run:         throughout(shortStrings),
		},
	}
}

// reportedElsewhere holds the values whose own rule also notices that they are missing or malformed.
func reportedElsewhere(p schema.Problem) bool {
	return p.Attribute == "Version" || p.Element.Tag == "StatusCode" && p.Element.Parent().Tag == "Status" && p.Attribute == "Value"
}

func (c *Capture) report(t *check.T, wanted func(schema.Problem) bool) {
	var found []string
	for _, p := range c.validator.Problems {
		if wanted(p) && !reportedElsewhere(p) && !slices.Contains(found, p.Text) {
			found = append(found, p.Text)
		}
	}
	t.Require(len(found) == 0, "%s", strings.Join(found, "\n"))
}

func noProblems(kinds ...schema.Kind) run {
	return throughout(func(t *check.T, c *Capture) {
		c.report(t, func(p schema.Problem) bool { return slices.Contains(kinds, p.Kind) })
	})
}

func (c *Capture) structure(t *check.T, ofAssertions bool) {
	c.report(t, func(p schema.Problem) bool {
		el := p.Element
		for el != nil && !slices.Contains(c.assertions, el) {
			el = el.Parent()
		}
		return (p.Kind == schema.Structure || p.Kind == schema.Value) && (el != nil) == ofAssertions
	})
}

func longIDs(t *check.T, c *Capture) {
	if !document.Has(c.response, "ID") {
		t.Skip("the Response has no ID")
	}
	for _, el := range c.parts() {
		if id := document.Attr(el, "ID"); document.Has(el, "ID") {
			bits := document.IDBits(id)
			t.Require(bits >= 128, "the ID of the %s is %q, which can hold about %.0f bits: expected at least 128", el.Tag, id, bits)
		}
	}
}

func shortStrings(t *check.T, c *Capture) {
	const most = 256
	document.Walk(c.response, func(el *etree.Element) {
		if namespace := xmldoc.Namespace(el, el.Space); namespace != saml.NSAssertion && namespace != saml.NSProtocol {
			return
		}
		measure := func(attribute, value string) {
			t.Require(utf8.RuneCountInString(value) <= most, "%s is %s: expected at most %d characters", schema.Place(el, attribute), schema.Quote(value), most)
		}
		measure("", xmldoc.Text(el))
		for _, attr := range el.Attr {
			measure(attr.FullKey(), attr.Value)
		}
	})
}
