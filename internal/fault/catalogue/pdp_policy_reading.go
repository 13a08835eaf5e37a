package catalogue

import (
	"strings"

	"github.com/beevik/etree"

	"github.com/fedrig/fedrig/internal/xml/xmldoc"
)

const pdpQuery = "Body/XACMLAuthzDecisionQuery"

// pdpReadingFaults make a PDP misread a query. Those about evaluation reach only the policies that are sent in it.
func pdpReadingFaults() []pdpWireFault {
	misreads := func(name, effect string, change edit) pdpWireFault {
		return pdpWireFault{name: name, effect: effect, before: func(x *pdpExchange) { x.misread(change) }}
	}
	return []pdpWireFault{
		misreads("pdp.ignores-headers", "It passes over SOAP headers that must be understood.", remove("Header")),
		misreads("pdp.refuses-headers", "It treats every SOAP header as one that must be understood.", each("Header/*", func(el *etree.Element) {
			el.CreateAttr(el.Parent().Space+":mustUnderstand", "1")
		})),
		misreads("pdp.any-version", "It does not look at a query's Version.", setAttr(pdpQuery, "Version", "2.0")),
		misreads("pdp.any-destination", "It does not look at a query's Destination.", each(pdpQuery, removeAttr("Destination"))),
		misreads("pdp.ignores-signature", "It does not verify a query's signature.", remove(pdpQuery+"/Signature")),
		misreads("pdp.always-context", "It returns the request unasked.", setAttr(pdpQuery, "ReturnContext", "true")),
		misreads("pdp.all-attributes", "Its results hold every attribute of the request.", setAttr(".//*[@IncludeInResult]", "IncludeInResult", "true")),
		misreads("pdp.ignores-sent-policy", "It answers by its own policies when a query brings one.", remove(pdpQuery+"/Policy")),
		misreads("pdp.always-combines", "It does not look at CombinePolicies.", each(pdpQuery, removeAttr("CombinePolicies"))),
		misreads("pdp.never-combines", "A policy in a query always decides alone.", setAttr(pdpQuery, "CombinePolicies", "false")),
		misreads("pdp.ignores-referenced", "It does not look in ReferencedPolicies.", remove(".//ReferencedPolicies")),
		misreads("pdp.skips-references", "It passes over the references in a sent policy.", func(root *etree.Element) {
			remove(".//PolicyIdReference")(root)
			remove(".//PolicySetIdReference")(root)
		}),
		misreads("pdp.ignores-targets", "Every target of a sent policy matches.", remove(".//Target/*")),
		misreads("pdp.ignores-conditions", "Every condition of a sent policy holds.", remove(".//Condition")),
		misreads("pdp.ignores-variables", "A sent policy's variables are not defined.", remove(".//VariableDefinition")),
		misreads("pdp.first-value-only", "It reads only the first value of an attribute.", remove(".//Attribute/AttributeValue[2]")),
		misreads("pdp.first-rule-wins", "It combines the rules of a sent policy by first-applicable.",
			setAttr(".//Policy", "RuleCombiningAlgId", "urn:oasis:names:tc:xacml:1.0:rule-combining-algorithm:first-applicable")),
		misreads("pdp.nothing-must-be-present", "It does not look at MustBePresent in a sent policy.", setAttr(".//*[@MustBePresent]", "MustBePresent", "false")),
		misreads("pdp.obligations-of-both-effects", "A sent policy's Permit carries the obligations of Deny too.", setAttr(".//*[@FulfillOn]", "FulfillOn", "Permit")),
		misreads("pdp.ids-in-any-case", "It compares attribute identifiers without regard to case.", each(".//*[@AttributeId]", func(el *etree.Element) {
			el.CreateAttr("AttributeId", strings.ToLower(xmldoc.Attr(el, "AttributeId")))
		})),
		{name: "pdp.keeps-sent-policy", effect: "The last policy that a query brought decides later queries too.", before: func(x *pdpExchange) {
			x.misread(each(pdpQuery, func(query *etree.Element) {
				if sent := query.SelectElement("Policy"); sent != nil {
					x.kept.Store(xmldoc.Detach(sent))
				} else if kept := x.kept.Load(); kept != nil {
					query.AddChild(kept.Copy())
				}
			}))
		}},
	}
}
