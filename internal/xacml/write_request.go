package xacml

import (
	"maps"
	"slices"
	"strconv"

	"github.com/beevik/etree"

	"github.com/fedrig/fedrig/internal/xml/xmldoc"
)

// Element writes the request. Version 2.0 has no place for references, nor for any Content but a resource's.
func (r Request) Element(version Version) *etree.Element {
	root := xmldoc.Add(nil, "Request", "xmlns", version.Namespace())
	sections, references := r.Sections()
	if version == V2 {
		addSections2(root, sections)
		return root
	}
	root.CreateAttr("ReturnPolicyIdList", strconv.FormatBool(r.ReturnPolicyIDList))
	root.CreateAttr("CombinedDecision", strconv.FormatBool(r.CombinedDecision))
	if len(sections) == 0 {
		sections = []Section{{Category: Environment}}
	}
	addSections3(root, sections)
	if len(references) > 0 {
		list := xmldoc.Add(root, "MultiRequests")
		for _, ids := range references {
			reference := xmldoc.Add(list, "RequestReference")
			for _, id := range ids {
				xmldoc.Add(reference, "AttributesReference", "ReferenceId", id)
			}
		}
	}
	return root
}

func addSections3(parent *etree.Element, sections []Section) {
	for _, section := range sections {
		holder := xmldoc.Add(parent, "Attributes", "Category", string(section.Category), "xml:id", section.ID)
		section.Content.addTo(holder, NSCore3, "Content")
		for _, a := range section.Attributes {
			el := xmldoc.Add(holder, "Attribute", "AttributeId", a.ID, "Issuer", a.Issuer, "IncludeInResult", strconv.FormatBool(a.IncludeInResult))
			for _, value := range a.Values {
				value.writeIn(xmldoc.Add(el, "AttributeValue"))
			}
		}
	}
}

func (v Value) writeIn(el *etree.Element) {
	el.SetText(v.Text)
	if v.Type != "" {
		el.CreateAttr("DataType", string(v.Type))
	}
	if v.XPathCategory != "" {
		el.CreateAttr("XPathCategory", v.XPathCategory)
	}
	v.declareNamespaces(el)
}

func (v Value) declareNamespaces(el *etree.Element) {
	for _, prefix := range slices.Sorted(maps.Keys(v.Namespaces)) {
		el.CreateAttr("xmlns:"+prefix, v.Namespaces[prefix])
	}
}

func addSections2(parent *etree.Element, sections []Section) {
	for _, kind := range sections2 {
		if !slices.ContainsFunc(sections, func(s Section) bool { return s.Category == kind.category }) {
			xmldoc.Add(parent, kind.name)
		}
		for _, section := range sections {
			if section.Category == kind.category {
				addSection2(xmldoc.Add(parent, kind.name), section)
			}
		}
		// Only subjects have a category of free choice in 2.0.
		for _, section := range sections {
			if kind.category == AccessSubject && !slices.Contains([]Category{AccessSubject, Resource, Action, Environment}, section.Category) {
				addSection2(xmldoc.Add(parent, kind.name, "SubjectCategory", string(section.Category)), section)
			}
		}
	}
}

func addSection2(holder *etree.Element, section Section) {
	if section.Category == Resource {
		section.Content.addTo(holder, NSContext2, "ResourceContent")
	}
	for _, a := range section.Attributes {
		var el *etree.Element
		for i, value := range a.Values {
			if i == 0 || value.Type != a.Values[i-1].Type {
				el = xmldoc.Add(holder, "Attribute", "AttributeId", a.ID, "DataType", string(value.Type), "Issuer", a.Issuer)
			}
			value.declareNamespaces(xmldoc.AddText(el, "AttributeValue", value.Text))
		}
	}
}
