package responserules

import (
	"slices"
	"strings"

	"github.com/beevik/etree"

	"github.com/fedrig/fedrig/internal/saml"
	"github.com/fedrig/fedrig/internal/xml/xmldoc"
	"github.com/fedrig/fedrig/suites/internal/cause"
	"github.com/fedrig/fedrig/suites/internal/check"
	"github.com/fedrig/fedrig/suites/internal/document"
	"github.com/fedrig/fedrig/suites/internal/document/schema"
)

const nameFormat = "urn:oasis:names:tc:SAML:2.0:attrname-format:"

// attribute is a saml:Attribute.
type attribute struct {
	name, format string
	values       []*etree.Element
}

func attributeChecks() []Check {
	return []Check{
		{
			ID:          "response.attribute.basic-name",
			Alias:       "idp.attribute.basic-name",
			Level:       check.Must,
			Impact:      check.Formal,
			Cause:       cause.ResponseForm,
			Source:      "SAML Core 8.2.3",
			Requirement: "The name of an attribute in the basic format is an xs:Name.",
			Hint:        "Use no spaces or slashes in a basic name; give a URL the uri format.",
			Fault:       "idp.basic-name-with-space",
			Run: eachAttribute(func(t *check.T, a attribute) {
				t.Require(a.format != nameFormat+"basic" || schema.IsName(a.name), "the attribute %q has the basic format: expected an xs:Name", a.name)
			}),
		},
		{
			ID:          "response.attribute.uri-name",
			Alias:       "idp.attribute.uri-name",
			Level:       check.Should,
			Impact:      check.Formal,
			Cause:       cause.ResponseForm,
			Source:      "SAML Core 8.2.2",
			Requirement: "The name of an attribute in the uri format is an absolute URI.",
			Hint:        "Map short names to their URIs, such as urn:oid:0.9.2342.19200300.100.1.3 for mail.",
			Fault:       "idp.short-names-as-uris",
			Run: eachAttribute(func(t *check.T, a attribute) {
				t.Require(a.format != nameFormat+"uri" || schema.IsAbsoluteURI(a.name), "the attribute %q has the uri format: expected an absolute URI as its name", a.name)
			}),
		},
		{
			ID:          "response.attribute.same-type",
			Alias:       "idp.attribute.same-type",
			Level:       check.Should,
			Impact:      check.Formal,
			Cause:       cause.ResponseForm,
			Source:      "SAML Core 2.7.3.1",
			Requirement: "If one value of an attribute has an xsi:type, all its values have the same.",
			Hint:        "Give every value the same xsi:type, or none.",
			Fault:       "idp.mixes-value-types",
			Run:         eachAttribute(sameType),
		},
		{
			ID:          "response.attribute.uri-format",
			Alias:       "idp.attribute.uri-format",
			Level:       check.Must,
			Impact:      check.Formal,
			Cause:       cause.ResponseProfile,
			Source:      "saml2int SDP-IDP18",
			Requirement: "Every attribute has the uri name format.",
			Hint:        "Name attributes by URI, and say so in NameFormat.",
			Fault:       "idp.omits-name-format",
			Profiles:    []check.Profile{check.SAML2Int},
			Covers:      []string{"SDP-IDP18"},
			Run: eachAttribute(func(t *check.T, a attribute) {
				t.Require(a.format == nameFormat+"uri", "the NameFormat of the attribute %q is %q: expected %suri", a.name, a.format, nameFormat)
			}),
		},
		{
			ID:          "response.attribute.simple-values",
			Alias:       "idp.attribute.simple-values",
			Level:       check.Should,
			Impact:      check.Formal,
			Cause:       cause.ResponseProfile,
			Source:      "saml2int SDP-IDP19",
			Requirement: "The values of attributes are plain text.",
			Hint:        "Release text in place of nested XML, such as pairwise-id in place of eduPersonTargetedID.",
			Fault:       "idp.structured-attribute-value",
			Profiles:    []check.Profile{check.SAML2Int},
			Covers:      []string{"SDP-IDP19"},
			Run: eachAttribute(func(t *check.T, a attribute) {
				t.Require(!slices.ContainsFunc(a.values, func(value *etree.Element) bool { return len(value.ChildElements()) > 0 }),
					"a value of the attribute %q holds an element: expected only text", a.name)
			}),
		},
		{
			ID:          "response.attribute.separate-values",
			Alias:       "idp.attribute.separate-values",
			Level:       check.Must,
			Impact:      check.Formal,
			Cause:       cause.ResponseProfile,
			Source:      "saml2int SDP-IDP20",
			Requirement: "Each value has an AttributeValue of its own, as far as that can be told: in affiliations and mail addresses.",
			Hint:        "Do not join values with commas or semicolons.",
			Fault:       "idp.joins-attribute-values",
			Profiles:    []check.Profile{check.SAML2Int},
			Covers:      []string{"SDP-IDP20"},
			Run:         inAssertions(separateValues),
		},
	}
}

func (c *Capture) attributes() []attribute {
	var all []attribute
	statements := below(c.assertions, "AttributeStatement")
	for _, el := range append(below(statements, "Attribute"), below(statements, "EncryptedAttribute", "Attribute")...) {
		all = append(all, attribute{xmldoc.Attr(el, "Name"), document.Attr(el, "NameFormat"), xmldoc.Children(el, saml.NSAssertion, "AttributeValue")})
	}
	return all
}

// valuesOf returns the values of a well-known attribute, whichever of its names it goes by.
func (c *Capture) valuesOf(short string) []string {
	var values []string
	for _, a := range c.attributes() {
		for _, value := range a.values {
			if saml.Describe(a.name).Short == short && xmldoc.Text(value) != "" {
				values = append(values, xmldoc.Text(value))
			}
		}
	}
	return values
}

func eachAttribute(run func(*check.T, attribute)) run {
	return inAssertions(func(t *check.T, c *Capture) {
		for _, a := range c.attributes() {
			run(t, a)
		}
		c.needDecrypted(t, "EncryptedAttribute")
		if len(c.attributes()) == 0 {
			c.absent(t, "no attribute was released")
		}
	})
}

func sameType(t *check.T, a attribute) {
	var types []string
	for _, value := range a.values {
		if _, null := xmldoc.LookupAttr(value, xmldoc.NSInstance, "nil"); !null {
			qualified, _ := xmldoc.LookupAttr(value, xmldoc.NSInstance, "type")
			types = append(types, qualified[strings.Index(qualified, ":")+1:])
		}
	}
	types = slices.Compact(types)
	t.Require(len(types) <= 1, "the values of the attribute %q have the types %q: expected one type", a.name, types)
}

func separateValues(t *check.T, c *Capture) {
	affiliations, addresses := append(c.valuesOf("eduPersonAffiliation"), c.valuesOf("eduPersonScopedAffiliation")...), c.valuesOf("mail")
	if len(affiliations)+len(addresses) == 0 {
		t.Skip("no affiliation or mail address was released")
	}
	for _, value := range affiliations {
		t.Require(!strings.ContainsAny(value, ",;| "), "one affiliation is %q: expected an AttributeValue for each", value)
	}
	for _, value := range addresses {
		t.Require(strings.Count(value, "@") <= 1 || !strings.ContainsAny(value, ",;| "), "one mail address is %q: expected an AttributeValue for each", value)
	}
}
