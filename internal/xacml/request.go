package xacml

import (
	"errors"
	"fmt"

	"github.com/fedrig/fedrig/internal/xacml/datatype"
	"github.com/fedrig/fedrig/internal/xacml/expr"
)

// Category says what an attribute describes.
type Category = expr.Category

// Designator names an attribute that a policy asks for.
type Designator = expr.Designator

// DataType is the URI of a data type.
type DataType = datatype.ID

// The commonest data types. Package datatype has them all, and a request may carry others too.
const (
	String   = datatype.StringID
	Boolean  = datatype.BooleanID
	Integer  = datatype.IntegerID
	Double   = datatype.DoubleID
	AnyURI   = datatype.AnyURIID
	DateTime = datatype.DateTimeID
)

// The usual categories.
const (
	AccessSubject Category = "urn:oasis:names:tc:xacml:1.0:subject-category:access-subject"
	Resource      Category = "urn:oasis:names:tc:xacml:3.0:attribute-category:resource"
	Action        Category = "urn:oasis:names:tc:xacml:3.0:attribute-category:action"
	Environment   Category = "urn:oasis:names:tc:xacml:3.0:attribute-category:environment"
)

// The attributes that name the subject, the resource and the action.
const (
	SubjectID  = "urn:oasis:names:tc:xacml:1.0:subject:subject-id"
	ResourceID = "urn:oasis:names:tc:xacml:1.0:resource:resource-id"
	ActionID   = "urn:oasis:names:tc:xacml:1.0:action:action-id"
)

// Request asks for a decision, or for several.
type Request struct {
	Attributes []Attribute
	Contents   []*Content
	// Multiple, if set, takes the place of Attributes and Contents.
	Multiple *Multiple
	// CombinedDecision asks for one result for all the decisions.
	CombinedDecision bool
	// ReturnPolicyIDList asks for Result.Policies.
	ReturnPolicyIDList bool
}

// Attribute is one fact in a request.
type Attribute struct {
	Category        Category
	ID, Issuer      string
	Values          []Value
	IncludeInResult bool
}

// Value is an attribute value as it is written.
type Value struct {
	Type DataType
	Text string
	// XPathCategory and Namespaces, which has a URI for each prefix, belong to an XPath expression.
	XPathCategory string
	Namespaces    map[string]string
}

func (v Value) parse() (datatype.Value, error) {
	if v.Type == datatype.XPathExpressionID {
		return datatype.XPathExpression{Path: v.Text, Category: v.XPathCategory, Namespaces: v.Namespaces}, nil
	}
	return datatype.Parse(v.Type, v.Text)
}

func valueOf(parsed datatype.Value) Value {
	expression, _ := parsed.(datatype.XPathExpression)
	return Value{Type: parsed.Type(), Text: parsed.Text(), XPathCategory: expression.Category, Namespaces: expression.Namespaces}
}

// size is about the bytes that the value takes in a Response.
func (v Value) size() int {
	size := len(v.Type) + len(v.Text) + len(v.XPathCategory)
	for prefix, uri := range v.Namespaces {
		size += len(prefix) + len(uri)
	}
	return size
}

// Strings returns an attribute whose values are strings.
func Strings(category Category, id string, values ...string) Attribute {
	attribute := Attribute{Category: category, ID: id}
	for _, text := range values {
		attribute.Values = append(attribute.Values, Value{Type: String, Text: text})
	}
	return attribute
}

func checkValues(attributes []Attribute) error {
	for _, attribute := range attributes {
		for _, value := range attribute.Values {
			// A value that is only out of range is valid, and fails if a policy uses it.
			if _, err := datatype.Parse(value.Type, value.Text); errors.Is(err, datatype.ErrSyntax) {
				return fmt.Errorf("attribute %s: %w", attribute.ID, err)
			}
		}
	}
	return nil
}

// included returns the attributes that a result repeats.
func (r *Request) included() (included []Attribute) {
	for _, attribute := range r.Attributes {
		if attribute.IncludeInResult {
			included = append(included, attribute)
		}
	}
	return included
}

// Texts returns the values that d selects, as they are written.
func (r Request) Texts(d Designator) []string {
	var texts []string
	for i := range r.Attributes {
		if attribute := &r.Attributes[i]; attribute.isNamedBy(&d) {
			for _, value := range attribute.Values {
				if value.Type.Current() == d.Type.Current() {
					texts = append(texts, value.Text)
				}
			}
		}
	}
	return texts
}

func (a *Attribute) isNamedBy(d *Designator) bool {
	return a.ID == d.ID && a.Category == d.Category && (d.Issuer == "" || a.Issuer == d.Issuer)
}
