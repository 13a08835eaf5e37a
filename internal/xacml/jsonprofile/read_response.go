package jsonprofile

import (
	"cmp"

	"github.com/fedrig/fedrig/internal/xacml"
	"github.com/fedrig/fedrig/internal/xacml/datatype"
)

// ReadResponse reads a response that has one result.
func ReadResponse(data []byte) (xacml.Result, error) {
	results, err := ReadResults(data)
	if err != nil {
		return xacml.Result{}, err
	}
	if len(results) != 1 {
		return xacml.Result{}, xacml.StatusSyntaxError.Errorf("the Response has %d results; expected one", len(results))
	}
	return results[0], nil
}

// ReadResults refuses a member that the profile lacks: that could be an obligation, misspelt.
func ReadResults(data []byte) (results xacml.Results, err error) {
	root, err := parse(data)
	if err != nil {
		return nil, err
	}
	var r reader
	for _, item := range r.object(root, []string{"Response"})["Response"].each() {
		results = append(results, r.result(item))
	}
	if r.err != nil {
		return nil, r.err
	}
	return results, nil
}

func (r *reader) result(n *node) xacml.Result {
	members := r.object(n, []string{"Decision"}, "Status", "Obligations", "AssociatedAdvice", "Category", "PolicyIdentifierList")
	decision, ok := xacml.ParseDecision(r.text(members["Decision"]))
	if !ok {
		r.fail(n, "has %q, which is not a XACML decision", r.text(members["Decision"]))
	}
	status := r.object(members["Status"], nil, "StatusCode", "StatusMessage", "StatusDetail")
	code := r.object(status["StatusCode"], nil, "Value", "StatusCode")
	result := xacml.Result{
		Decision: decision, Status: cmp.Or(xacml.StatusCode(r.text(code["Value"])), xacml.StatusOK),
		Message: r.text(status["StatusMessage"]), Missing: readMissing(status["StatusDetail"]),
		Obligations: r.directives(members["Obligations"]), Advice: r.directives(members["AssociatedAdvice"]),
		Policies: r.policies(members["PolicyIdentifierList"]),
	}
	for _, item := range members["Category"].each() {
		result.Attributes = append(result.Attributes, r.category(item, "").Attributes...)
	}
	return result
}

// readMissing passes over what it does not know, since a StatusDetail may hold anything.
func readMissing(detail *node) []xacml.Designator {
	if detail != nil && detail.members["MissingAttributeDetail"] != nil {
		detail = detail.members["MissingAttributeDetail"]
	}
	var missing []xacml.Designator
	for _, item := range detail.each() {
		var r reader
		d := xacml.Designator{
			Category: categoryNamed(r.text(item.members["Category"])), ID: r.text(item.members["AttributeId"]),
			Issuer: r.text(item.members["Issuer"]), Type: cmp.Or(datatype.Named(r.text(item.members["DataType"])), xacml.String),
		}
		if d.ID != "" {
			missing = append(missing, d)
		}
	}
	return missing
}

func (r *reader) directives(list *node) []xacml.Obligation {
	var directives []xacml.Obligation
	for _, item := range list.each() {
		members := r.object(item, []string{"Id"}, "AttributeAssignment")
		directive := xacml.Obligation{ID: r.identifier(members["Id"])}
		for _, assignment := range members["AttributeAssignment"].each() {
			a := r.object(assignment, []string{"AttributeId", "Value"}, "DataType", "Category", "Issuer")
			for _, v := range r.values(a) {
				directive.Assignments = append(directive.Assignments, xacml.Assignment{
					ID: r.identifier(a["AttributeId"]), Category: string(categoryNamed(r.text(a["Category"]))), Issuer: r.text(a["Issuer"]), Value: v,
				})
			}
		}
		directives = append(directives, directive)
	}
	return directives
}

func (r *reader) policies(list *node) []xacml.PolicyID {
	if list == nil {
		return nil
	}
	names := []string{"PolicyIdReference", "PolicySetIdReference"}
	members, ids := r.object(list, nil, names...), []xacml.PolicyID{}
	for i, name := range names {
		for _, item := range members[name].each() {
			reference := r.object(item, []string{"Id"}, "Version")
			ids = append(ids, xacml.PolicyID{ID: r.identifier(reference["Id"]), Version: r.text(reference["Version"]), IsSet: i == 1})
		}
	}
	return ids
}
