package xacml

import (
	"cmp"

	"github.com/beevik/etree"

	"github.com/fedrig/fedrig/internal/xacml/datatype"
	"github.com/fedrig/fedrig/internal/xml/xmldoc"
)

// VersionOf returns the version whose context namespace el is in.
func VersionOf(el *etree.Element) (Version, bool) {
	for _, v := range []Version{V2, V3} {
		if el != nil && xmldoc.Is(el, v.Namespace(), el.Tag) {
			return v, true
		}
	}
	return 0, false
}

// ReadRequest reads a Request of either version. Failure turns its error into the answer that is due.
func ReadRequest(el *etree.Element) (Request, error) {
	version, ok := VersionOf(el)
	if !ok || el.Tag != "Request" {
		return Request{}, StatusSyntaxError.Errorf("this is not a <Request> of XACML 2.0 or 3.0")
	}
	request, err := readRequest(version, el)
	if err != nil {
		return Request{}, StatusSyntaxError.Errorf("%w", err)
	}
	return request, nil
}

func readRequest(version Version, el *etree.Element) (Request, error) {
	if err := requestGrammars[version].check(el); err != nil {
		return Request{}, err
	}
	list, err := flag(el, "ReturnPolicyIdList")
	if err != nil {
		return Request{}, err
	}
	combined, err := flag(el, "CombinedDecision")
	if err != nil {
		return Request{}, err
	}
	sections, err := readSections(el)
	if err != nil {
		return Request{}, err
	}
	var references [][]string
	for _, reference := range xmldoc.Children(xmldoc.Child(el, NSCore3, "MultiRequests"), NSCore3, "RequestReference") {
		var ids []string
		for child := range reference.ChildElementsSeq() {
			ids = append(ids, uriAttr(child, "ReferenceId"))
		}
		references = append(references, ids)
	}
	request := Request{ReturnPolicyIDList: list, CombinedDecision: combined}
	err = request.SetSections(sections, references)
	return request, err
}

func readSections(request *etree.Element) (sections []Section, err error) {
	subjects := map[Category]int{}
	for el := range request.ChildElementsSeq() {
		if el.Tag == "RequestDefaults" || el.Tag == "MultiRequests" {
			continue
		}
		id, _ := xmldoc.LookupAttr(el, xmldoc.NSXML, "id")
		section := Section{ID: datatype.Collapse(id), Category: readCategory(el)}
		if section.Attributes, err = readEach(el.SelectElements("Attribute"), readAttribute); err != nil {
			return nil, err
		}
		if holder := cmp.Or(el.SelectElement("Content"), el.SelectElement("ResourceContent")); holder != nil {
			section.Content = &Content{category: section.Category, holder: holder}
		}
		// In 2.0, subjects of one category are merged. Any other repeat asks for several decisions.
		if first, seen := subjects[section.Category]; seen && el.Tag == "Subject" {
			sections[first].Attributes = append(sections[first].Attributes, section.Attributes...)
			continue
		}
		subjects[section.Category], sections = len(sections), append(sections, section)
	}
	return sections, nil
}

func readAttribute(el *etree.Element) (Attribute, error) {
	include, flagErr := flag(el, "IncludeInResult")
	if flagErr != nil {
		return Attribute{}, flagErr
	}
	values, err := readEach(el.ChildElements(), func(child *etree.Element) (Value, error) {
		// 2.0 puts the type on the attribute, 3.0 on each value.
		dataType := DataType(cmp.Or(uriAttr(el, "DataType"), uriAttr(child, "DataType")))
		if dataType.Known() && len(child.ChildElements()) > 0 {
			return Value{}, errorAt(child, "a value of type %s may hold only text", dataType.Name())
		}
		return readValue(child, dataType), nil
	})
	return Attribute{
		Category: readCategory(el.Parent()), ID: uriAttr(el, "AttributeId"), Issuer: xmldoc.Attr(el, "Issuer"),
		Values: values, IncludeInResult: include,
	}, err
}

func readValue(el *etree.Element, dataType DataType) Value {
	value := Value{Type: dataType, Text: xmldoc.RawText(el), XPathCategory: uriAttr(el, "XPathCategory")}
	if dataType == datatype.XPathExpressionID || dataType == datatype.XPathExpression2ID {
		value.Namespaces = namespacesOf(el, value.Text)
	}
	return value
}
