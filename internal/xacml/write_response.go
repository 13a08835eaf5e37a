package xacml

import (
	"cmp"

	"github.com/beevik/etree"

	"github.com/fedrig/fedrig/internal/xml/xmldoc"
)

// Element writes a Response that holds the result.
func (r Result) Element(version Version) *etree.Element { return Results{r}.Element(version) }

// Element writes a Response. Version 2.0 has no place for advice, attributes or policies.
func (results Results) Element(version Version) *etree.Element {
	root := xmldoc.Add(nil, "Response", "xmlns", version.Namespace())
	for _, r := range results {
		addResult(root, r, version)
	}
	return root
}

func addResult(response *etree.Element, r Result, version Version) {
	result := xmldoc.Add(response, "Result")
	xmldoc.AddText(result, "Decision", r.Decision.String())
	addStatus(result, r, version)
	if version == V2 {
		if r.ResourceID != "" {
			result.CreateAttr("ResourceId", r.ResourceID)
		}
		addObligations2(result, r)
		return
	}
	addDirectives3(result, "Obligations", "Obligation", r.Obligations)
	addDirectives3(result, "AssociatedAdvice", "Advice", r.Advice)
	sections, _ := Request{Attributes: r.Attributes}.Sections()
	addSections3(result, sections)
	if r.Policies != nil {
		list := xmldoc.Add(result, "PolicyIdentifierList")
		for _, p := range r.Policies {
			xmldoc.AddText(list, policyTag(p.IsSet)+"IdReference", p.ID, "Version", p.Version)
		}
	}
}

func addStatus(parent *etree.Element, r Result, version Version) {
	status := xmldoc.Add(parent, "Status")
	xmldoc.Add(status, "StatusCode", "Value", string(cmp.Or(r.Status, StatusOK)))
	if r.Message != "" {
		xmldoc.AddText(status, "StatusMessage", r.Message)
	}
	if len(r.Missing) == 0 {
		return
	}
	detail := xmldoc.Add(status, "StatusDetail")
	for _, d := range r.Missing {
		if version == V2 {
			d.Category = ""
		}
		xmldoc.Add(detail, "MissingAttributeDetail", "Category", string(d.Category), "AttributeId", d.ID, "DataType", string(d.Type), "Issuer", d.Issuer)
	}
}

func addObligations2(parent *etree.Element, r Result) {
	if len(r.Obligations) == 0 {
		return
	}
	list := xmldoc.Add(parent, "Obligations", "xmlns", NSPolicy2)
	for _, obligation := range r.Obligations {
		el := xmldoc.Add(list, "Obligation", "ObligationId", obligation.ID, "FulfillOn", r.Decision.String())
		for _, a := range obligation.Assignments {
			xmldoc.AddText(el, "AttributeAssignment", a.Value.Text, "AttributeId", a.ID, "DataType", string(a.Value.Type))
		}
	}
}

func addDirectives3(parent *etree.Element, listTag, tag string, directives []Obligation) {
	if len(directives) == 0 {
		return
	}
	list := xmldoc.Add(parent, listTag)
	for _, directive := range directives {
		el := xmldoc.Add(list, tag, tag+"Id", directive.ID)
		for _, a := range directive.Assignments {
			a.Value.writeIn(xmldoc.Add(el, "AttributeAssignment", "AttributeId", a.ID, "Category", a.Category, "Issuer", a.Issuer))
		}
	}
}
