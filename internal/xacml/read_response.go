package xacml

import (
	"cmp"
	"errors"
	"fmt"

	"github.com/beevik/etree"

	"github.com/fedrig/fedrig/internal/xml/xmldoc"
)

// ReadResponse reads a Response of either version that has one Result.
func ReadResponse(el *etree.Element) (Result, error) {
	results, err := ReadResults(el)
	if err != nil {
		return Result{}, err
	}
	if len(results) != 1 {
		return Result{}, fmt.Errorf("the XACML response has %d results; expected one", len(results))
	}
	return results[0], nil
}

// ReadResults reads a Response of either version.
func ReadResults(el *etree.Element) (Results, error) {
	version, ok := VersionOf(el)
	if !ok || el.Tag != "Response" {
		return nil, errors.New("this is not a <Response> of XACML 2.0 or 3.0")
	}
	return readEach(xmldoc.Children(el, version.Namespace(), "Result"), readResult)
}

func readResult(el *etree.Element) (Result, error) {
	ns := xmldoc.Namespace(el, el.Space)
	if n := len(el.SelectElements("Decision")); n != 1 {
		return Result{}, fmt.Errorf("the XACML result has %d decisions; expected one", n)
	}
	text := xmldoc.Text(xmldoc.Child(el, ns, "Decision"))
	decision, ok := ParseDecision(text)
	if !ok {
		return Result{}, fmt.Errorf("%q is not a XACML decision", text)
	}
	result := Result{
		Decision: decision, ResourceID: xmldoc.Attr(el, "ResourceId"),
		Status:  cmp.Or(StatusCode(xmldoc.Attr(xmldoc.Child(el, ns, "Status", "StatusCode"), "Value")), StatusOK),
		Message: xmldoc.Text(xmldoc.Child(el, ns, "Status", "StatusMessage")),
		// By local name: an obligation that was overlooked for its namespace would go unenforced.
		Obligations: readDirectives(el.FindElements("Obligations/*")),
		Advice:      readDirectives(el.FindElements("AssociatedAdvice/*")),
		Policies:    readPolicyIDs(xmldoc.Child(el, ns, "PolicyIdentifierList")),
	}
	for _, detail := range el.FindElements("Status/StatusDetail/MissingAttributeDetail") {
		result.Missing = append(result.Missing, readMissing(detail))
	}
	var err error
	result.Attributes, err = readEach(el.FindElements("Attributes/Attribute"), readAttribute)
	return result, err
}

func readMissing(el *etree.Element) Designator {
	return Designator{
		Category: readCategory(el), ID: uriAttr(el, "AttributeId"), Issuer: xmldoc.Attr(el, "Issuer"), Type: DataType(uriAttr(el, "DataType")),
	}
}

func readPolicyIDs(list *etree.Element) []PolicyID {
	if list == nil {
		return nil
	}
	ids := []PolicyID{}
	for _, el := range list.ChildElements() {
		ids = append(ids, PolicyID{ID: xmldoc.Text(el), Version: xmldoc.Attr(el, "Version"), IsSet: el.Tag == "PolicySetIdReference"})
	}
	return ids
}

func readDirectives(elements []*etree.Element) []Obligation {
	var directives []Obligation
	for _, el := range elements {
		directive := Obligation{ID: xmldoc.Attr(el, el.Tag+"Id")}
		for _, child := range el.SelectElements("AttributeAssignment") {
			assignment := readAssignmentName(child)
			assignment.Value = readValue(child, DataType(uriAttr(child, "DataType")))
			directive.Assignments = append(directive.Assignments, assignment)
		}
		directives = append(directives, directive)
	}
	return directives
}

func readAssignmentName(el *etree.Element) Assignment {
	return Assignment{ID: uriAttr(el, "AttributeId"), Category: uriAttr(el, "Category"), Issuer: xmldoc.Attr(el, "Issuer")}
}
