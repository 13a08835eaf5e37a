// Package xacml evaluates XACML 2.0 and 3.0 policies. ReadPolicy turns either
// version into one compiled form, and NewPDP joins policies into a decision point.
package xacml

import (
	"errors"
	"fmt"

	"github.com/fedrig/fedrig/internal/xacml/datatype"
	"github.com/fedrig/fedrig/internal/xacml/expr"
)

// Decision is the answer to a request.
type Decision int

// The decisions. The zero value grants nothing.
const (
	Indeterminate Decision = iota
	Permit
	Deny
	NotApplicable
)

// String returns the decision as a Response spells it.
func (d Decision) String() string {
	switch d {
	case Permit:
		return "Permit"
	case Deny:
		return "Deny"
	case NotApplicable:
		return "NotApplicable"
	default:
		return "Indeterminate"
	}
}

// ParseDecision is the reverse of String.
func ParseDecision(text string) (Decision, bool) {
	for _, decision := range []Decision{Permit, Deny, NotApplicable, Indeterminate} {
		if text == decision.String() {
			return decision, true
		}
	}
	return Indeterminate, false
}

// StatusCode says whether, and how, evaluation went wrong.
type StatusCode string

// The status codes.
const (
	StatusOK               StatusCode = "urn:oasis:names:tc:xacml:1.0:status:ok"
	StatusMissingAttribute StatusCode = "urn:oasis:names:tc:xacml:1.0:status:missing-attribute"
	StatusSyntaxError      StatusCode = "urn:oasis:names:tc:xacml:1.0:status:syntax-error"
	StatusProcessingError  StatusCode = "urn:oasis:names:tc:xacml:1.0:status:processing-error"
)

// Result is a decision with all that comes with it.
type Result struct {
	Decision Decision
	Status   StatusCode
	// Message gives the cause of an Indeterminate, or of the Deny of an EntireHierarchy.
	Message string
	// Missing lists attributes that might turn an Indeterminate into a decision.
	Missing     []Designator
	Obligations []Obligation
	Advice      []Advice
	// Attributes are those that the request marked IncludeInResult.
	Attributes []Attribute
	// Policies are those that were evaluated and were not NotApplicable. It is nil unless the request set ReturnPolicyIDList.
	Policies []PolicyID
	// ResourceID tells apart the results of several decisions in XACML 2.0, which repeats no attributes.
	ResourceID string
}

// Results are those of one Response.
type Results []Result

// PolicyID identifies a Policy or a PolicySet.
type PolicyID struct {
	ID, Version string
	IsSet       bool
}

// Obligation is something that the enforcement point must do.
type Obligation struct {
	ID          string
	Assignments []Assignment
}

// Advice is an Obligation that the enforcement point may ignore.
type Advice = Obligation

// Assignment is one argument of an obligation or of advice.
type Assignment struct {
	ID, Category, Issuer string
	Value                Value
}

// Failure returns the Indeterminate result that reports err, such as an error of ReadRequest or ReadPolicy.
func Failure(err error) Result {
	result := Result{Decision: Indeterminate, Status: StatusProcessingError, Message: err.Error()}
	if coded, ok := errors.AsType[*statusError](err); ok {
		result.Status = coded.code
	} else if missing, ok := errors.AsType[*expr.MissingError](err); ok {
		result.Status, result.Missing = StatusMissingAttribute, []Designator{Designator(*missing)}
	} else if errors.Is(err, datatype.ErrSyntax) {
		result.Status = StatusSyntaxError
	}
	return result
}

type statusError struct {
	error
	code StatusCode
}

func (e *statusError) Unwrap() error { return e.error }

// Errorf returns an error to which Failure gives the status c.
func (c StatusCode) Errorf(format string, args ...any) error {
	return &statusError{fmt.Errorf(format, args...), c}
}
