package spsuite

import (
	"slices"
	"strings"

	"github.com/beevik/etree"

	"github.com/fedrig/fedrig/internal/agent/probe"
	"github.com/fedrig/fedrig/internal/saml"
	"github.com/fedrig/fedrig/internal/xml/xmldoc"
	"github.com/fedrig/fedrig/suites/internal/cause"
	"github.com/fedrig/fedrig/suites/internal/check"
	"github.com/fedrig/fedrig/suites/internal/protected"
)

const (
	uriFormat  = "urn:oasis:names:tc:SAML:2.0:attrname-format:uri"
	secondMail = "second-address@" + probe.Scope
	// awkwardText has what needs escaping, and characters of two, three and four bytes.
	awkwardText = ` Zoë O'Test <&> "测试" 𝔽`
)

func attributeChecks() []Check {
	return []Check{
		{
			ID:          "sp.attribute.typed-values",
			Level:       check.Should,
			Impact:      check.Interop,
			Cause:       cause.SPRefusesValidIdentity,
			Source:      "SAML Core 2.7.3.1.1",
			Requirement: "An assertion whose values have xsi:type gives a session.",
			Hint:        "Allow xsi:type on an AttributeValue.",
			Fault:       "sp.refuses-typed-values",
			Run: accepts("an assertion whose values have xsi:type", func(d *responseBuilder) {
				all(set(atAssertion, "xmlns:xs", nsSchema), set(atAssertion, "xmlns:xsi", xmldoc.NSInstance))(d)
				for _, value := range d.assertion.FindElements(".//AttributeValue") {
					value.CreateAttr("xsi:type", "xs:string")
				}
			}).and(showsAsUsual).run,
		},
		{
			ID:          "sp.attribute.empty-values",
			Level:       check.Should,
			Impact:      check.Interop,
			Cause:       cause.SPRefusesValidIdentity,
			Source:      "SAML Core 2.7.3.1, 2.7.3.1.1",
			Requirement: "An assertion with attributes that have no value, an empty value and a nil value gives a session.",
			Hint:        "Allow an attribute with no value, an empty one or a nil one.",
			Fault:       "sp.refuses-empty-values",
			Run: accepts("an assertion with attributes that have no value, an empty value and a nil value", func(d *responseBuilder) {
				withAttribute(saml.Texts("o"))(d)
				withAttribute(saml.Texts("ou", ""))(d)
				withAttribute(saml.Texts("urn:oid:2.5.4.12"))(d)
				xmldoc.Add(d.attribute("urn:oid:2.5.4.12"), "saml:AttributeValue", "xmlns:xsi", xmldoc.NSInstance, "xsi:nil", "true")
			}).run,
		},
		{
			ID:          "sp.attribute.nested-name-id",
			Level:       check.Should,
			Impact:      check.Interop,
			Cause:       cause.SPRefusesValidIdentity,
			Source:      "SAML Core 2.7.3.1.1",
			Requirement: "An assertion with a NameID as an attribute's value gives a session.",
			Hint:        "Allow a NameID as a value, as eduPersonTargetedID has.",
			Fault:       "sp.refuses-nested-name-id",
			Run: accepts("an assertion with a NameID as an attribute's value", func(d *responseBuilder) {
				withAttribute(saml.Texts("eduPersonTargetedID"))(d)
				xmldoc.AddText(xmldoc.Add(d.attribute("eduPersonTargetedID"), "saml:AttributeValue"), "saml:NameID", "fedrig-targeted-id",
					"Format", saml.Persistent, "NameQualifier", d.lab.idp.EntityID(), "SPNameQualifier", d.lab.sp.EntityID)
			}).and(showsAsUsual).run,
		},
		{
			ID:          "sp.attribute.repeated-name",
			Level:       check.Should,
			Impact:      check.Interop,
			Cause:       cause.SPRefusesValidIdentity,
			Source:      "SAML Core 2.7.3",
			Requirement: "An assertion that has the same attribute twice gives a session.",
			Hint:        "Merge the values of Attribute elements that have the same name.",
			Fault:       "sp.refuses-repeated-attribute",
			Run:         accepts("an assertion that has the same attribute twice", withAttribute(saml.Texts("eduPersonScopedAffiliation", "student@"+probe.Scope))).and(showsAsUsual).run,
		},
		{
			ID:          "sp.attribute.several-statements",
			Level:       check.Should,
			Impact:      check.Interop,
			Cause:       cause.SPRefusesValidIdentity,
			Source:      "SAML Core 2.3.3",
			Requirement: "An assertion with two AttributeStatements gives a session.",
			Hint:        "Read every AttributeStatement.",
			Fault:       "sp.refuses-several-statements",
			Run: accepts("an assertion with two AttributeStatements", func(d *responseBuilder) {
				xmldoc.Add(d.assertion, "saml:AttributeStatement").AddChild(detach(d.attribute("mail")))
			}).and(showsAsUsual).run,
		},
		{
			ID:          "sp.attribute.several-values",
			Level:       check.Must,
			Impact:      check.Interop,
			Cause:       cause.SPRefusesValidIdentity,
			Source:      "SDP-SP19",
			Requirement: "An assertion with two values of mail gives a session.",
			Hint:        "Allow several values wherever the attribute's definition does.",
			Fault:       "sp.refuses-several-values",
			Profiles:    []check.Profile{check.SAML2Int},
			Covers:      []string{"SDP-SP19"},
			Run:         accepts("an assertion with two values of mail", func(d *responseBuilder) { xmldoc.AddText(d.attribute("mail"), "saml:AttributeValue", secondMail) }).run,
		},
		{
			ID:          "sp.attribute.unknown",
			Level:       check.Must,
			Impact:      check.Interop,
			Cause:       cause.SPRefusesValidIdentity,
			Source:      "IIP-SP10",
			Requirement: "An assertion with an unknown attribute gives a session.",
			Hint:        "Ignore attributes that are not known.",
			Fault:       "sp.refuses-unknown-attribute",
			Profiles:    []check.Profile{check.IIP},
			Covers:      []string{"IIP-SP10"},
			Run:         accepts("an assertion with an unknown attribute", withAttribute(saml.Texts("urn:fedrig:test:unknown", "A value."))).run,
		},
		{
			ID:          "sp.attribute.any-name-and-format",
			Level:       check.Must,
			Impact:      check.Interop,
			Cause:       cause.SPRefusesValidIdentity,
			Source:      "IIP-SP01",
			Requirement: "An assertion with attributes of unusual names and formats gives a session.",
			Hint:        "Take any string as a Name, and any URI or none as a NameFormat.",
			Fault:       "sp.refuses-other-name-formats",
			Profiles:    []check.Profile{check.IIP},
			Covers:      []string{"IIP-SP01"},
			Run: accepts("an assertion with attributes of unusual names and formats", all(
				add(atAttributes, `<saml:Attribute Name="Ünusual name/1" NameFormat="urn:fedrig:test:format"><saml:AttributeValue>1</saml:AttributeValue></saml:Attribute>`),
				add(atAttributes, `<saml:Attribute Name="no format"><saml:AttributeValue>2</saml:AttributeValue></saml:Attribute>`))).run,
		},
		{
			ID:          "sp.attribute.friendly-name-ignored",
			Level:       check.Must,
			Impact:      check.Interop,
			Cause:       cause.SPRefusesValidIdentity,
			Source:      "SAML Core 2.7.3.1",
			Requirement: "An assertion whose attributes have no FriendlyName, or a misleading one, gives a session.",
			Hint:        "Recognise attributes by Name and NameFormat alone.",
			Fault:       "sp.needs-friendly-name",
			Covers:      []string{"IIP-SP11"},
			Run:         accepts("an assertion whose attributes have no FriendlyName, or a misleading one", friendlyNames(""), friendlyNames("description")).and(showsAsUsual).run,
		},
		{
			ID:          "sp.attribute.any-text",
			Level:       check.Must,
			Impact:      check.Interop,
			Cause:       cause.SPRefusesValidIdentity,
			Source:      "IIP-SP02, IIP-G02",
			Requirement: "A displayName with markup characters and letters beyond ASCII gives a session.",
			Hint:        "Keep values as Unicode text, and escape them only on output.",
			Fault:       "sp.refuses-non-ascii",
			Profiles:    []check.Profile{check.IIP},
			Covers:      []string{"IIP-SP02", "IIP-G02"},
			Run:         displayed("a displayName with markup characters and letters beyond ASCII", displayName+awkwardText).run,
		},
		{
			ID:          "sp.attribute.long-value",
			Level:       check.Must,
			Impact:      check.Interop,
			Cause:       cause.SPRefusesValidIdentity,
			Source:      "IIP-G02",
			Requirement: "A displayName of 256 characters gives a session.",
			Hint:        "Leave room for 256 characters.",
			Fault:       "sp.refuses-long-value",
			Profiles:    []check.Profile{check.IIP},
			Covers:      []string{"IIP-G02"},
			Run:         displayed("a displayName of 256 characters", (displayName + strings.Repeat("-0123456789", 24))[:256]).run,
		},
		{
			ID:          "sp.attribute.foreign-scope",
			Level:       check.Must,
			Impact:      check.Security,
			Cause:       cause.SPScopeIgnored,
			Source:      "SDP-SP17",
			Requirement: "An identifier in a scope that the IdP does not own does not reach the application.",
			Hint:        "Drop a scoped identifier unless its scope is in the IdP's metadata.",
			Fault:       "sp.accepts-any-scope",
			Profiles:    []check.Profile{check.SAML2Int},
			Covers:      []string{"SDP-SP17"},
			Run:         foreignScope,
		},
	}
}

func (b *responseBuilder) attribute(name string) *etree.Element {
	for _, el := range b.at(atAttributes).ChildElements() {
		if saml.Describe(xmldoc.Attr(el, "Name")).URI == saml.Describe(name).URI {
			return el
		}
	}
	b.t.Unknown("the assertion has no attribute %s", name)
	return nil
}

func withAttribute(attribute saml.Attribute) change {
	return func(d *responseBuilder) {
		el := xmldoc.Add(d.at(atAttributes), "saml:Attribute", "Name", attribute.Name, "NameFormat", uriFormat)
		for _, value := range attribute.Strings() {
			xmldoc.AddText(el, "saml:AttributeValue", value)
		}
	}
}

func friendlyNames(name string) change {
	return func(d *responseBuilder) {
		for _, el := range d.at(atAttributes).ChildElements() {
			el.RemoveAttr("FriendlyName")
			if name != "" {
				el.CreateAttr("FriendlyName", name)
			}
		}
	}
}

// showsAsUsual wants every value that the control's page repeats.
func showsAsUsual(v *visitor) {
	for _, name := range v.lab.shownAttributes {
		v.wantShown("that of "+name, v.sent.attributes.First(name))
	}
}

func displayed(what, value string) responseTest {
	return accepts(what, func(d *responseBuilder) {
		if d.lab.wasGiven("displayName") {
			d.t.Skip("--attribute fixes the displayName")
		}
		d.attribute("displayName").SelectElement("AttributeValue").SetText(value)
	}).and(func(v *visitor) {
		if slices.Contains(v.lab.shownAttributes, "displayName") {
			v.wantShown("this displayName", value)
		}
	})
}

func foreignScope(t *check.T, lab *Lab) {
	const foreign = "fedrig-test-user@other-idp.example"
	identifiers := []string{"subject-id", "pairwise-id", "eduPersonPrincipalName"}
	v := lab.newVisitor(t)
	session := v.logIn(func(d *responseBuilder) {
		for _, name := range identifiers {
			d.attribute(name).SelectElement("AttributeValue").SetText(foreign)
		}
	})
	if !session {
		lab.stillWorks(t)
	} else if !slices.ContainsFunc(identifiers, func(name string) bool { return slices.Contains(lab.shownAttributes, name) }) {
		t.Unknown("the protected page does not show which scoped identifiers the application gets")
	}
	t.Require(!session || !protected.Contains(v.Page(), foreign), "the protected page shows %s: expected only identifiers in the scope %s", foreign, probe.Scope)
}
