package jsonprofile

import (
	"cmp"

	"github.com/fedrig/fedrig/internal/xacml"
)

type responseDocument struct{ Response []resultObject }

type resultObject struct {
	Decision             string
	Status               statusObject
	Obligations          []directiveObject `json:",omitempty"`
	AssociatedAdvice     []directiveObject `json:",omitempty"`
	Category             []categoryObject  `json:",omitempty"`
	PolicyIdentifierList *policyList       `json:",omitempty"`
}

type statusObject struct {
	StatusCode    struct{ Value xacml.StatusCode }
	StatusMessage string             `json:",omitempty"`
	StatusDetail  []assignmentObject `json:",omitempty"`
}

type directiveObject struct {
	ID                  string             `json:"Id"`
	AttributeAssignment []assignmentObject `json:",omitempty"`
}

// assignmentObject is an AttributeAssignment, or with no Value a MissingAttributeDetail.
type assignmentObject struct {
	ID       string `json:"AttributeId"`
	Value    bag    `json:",omitempty"`
	DataType xacml.DataType
	Category string `json:",omitempty"`
	Issuer   string `json:",omitempty"`
}

type policyList struct {
	Policies []referenceObject `json:"PolicyIdReference,omitempty"`
	Sets     []referenceObject `json:"PolicySetIdReference,omitempty"`
}

type referenceObject struct {
	ID      string `json:"Id"`
	Version string `json:",omitempty"`
}

// WriteResponse writes a response that holds the results.
func WriteResponse(results ...xacml.Result) []byte {
	var document responseDocument
	for _, r := range results {
		document.Response = append(document.Response, resultObjectOf(r))
	}
	return encode(document)
}

func resultObjectOf(r xacml.Result) resultObject {
	included, _ := xacml.Request{Attributes: r.Attributes}.Sections()
	result := resultObject{
		Decision: r.Decision.String(), Status: statusObject{StatusMessage: r.Message},
		Obligations: directiveObjects(r.Obligations), AssociatedAdvice: directiveObjects(r.Advice), Category: categoryObjects(included),
	}
	result.Status.StatusCode.Value = cmp.Or(r.Status, xacml.StatusOK)
	for _, d := range r.Missing {
		result.Status.StatusDetail = append(result.Status.StatusDetail, assignmentObject{ID: d.ID, DataType: d.Type, Category: string(d.Category), Issuer: d.Issuer})
	}
	if r.Policies != nil {
		result.PolicyIdentifierList = &policyList{}
	}
	for _, p := range r.Policies {
		list := &result.PolicyIdentifierList.Policies
		if p.IsSet {
			list = &result.PolicyIdentifierList.Sets
		}
		*list = append(*list, referenceObject{p.ID, p.Version})
	}
	return result
}

func directiveObjects(directives []xacml.Obligation) []directiveObject {
	var objects []directiveObject
	for _, directive := range directives {
		object := directiveObject{ID: directive.ID}
		for _, a := range directive.Assignments {
			object.AttributeAssignment = append(object.AttributeAssignment, assignmentObject{a.ID, bag{value(a.Value)}, a.Value.Type, a.Category, a.Issuer})
		}
		objects = append(objects, object)
	}
	return objects
}
