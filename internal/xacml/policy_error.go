package xacml

import (
	"fmt"

	"github.com/beevik/etree"
)

// Place is where something stands in a policy. Line is 0 for a policy that was not read from a file.
type Place struct {
	File string
	Line int
}

func (p Place) String() string {
	if p.Line == 0 {
		return p.File
	}
	return fmt.Sprintf("%s:%d", p.File, p.Line)
}

// PolicyError is a fault in a policy. Failure gives it the status that XACML 3.0 7.19 prescribes.
type PolicyError struct {
	At    Place
	Cause error
	// StandIn has the identifier and version of the faulty policy, and is Indeterminate with this error if a
	// decision reaches it. It is nil if those could not be read.
	StandIn *Policy
	class   faultClass
}

func (e *PolicyError) Error() string { return fmt.Sprintf("%s: %v", e.At, e.Cause) }
func (e *PolicyError) Unwrap() error { return e.Cause }

// Optional reports that the policy uses an optional part of XACML, so the lack is this engine's.
func (e *PolicyError) Optional() bool { return e.class == optional }

// reached is for a decision that needs the policy. What is not supported makes the
// whole decision Indeterminate (XACML 3.0 7.19.1), and what is invalid only that policy (7.19.2).
func (e *PolicyError) reached(in *evaluation) error {
	if e.class != invalid {
		in.Halt(e)
	}
	return e
}

type faultClass int

const (
	invalid faultClass = iota
	// unknown is a function, data type or algorithm that is misspelt, or else is some other engine's.
	unknown
	optional
)

// elementError is a fault that a caller can give a line to.
type elementError struct {
	error
	element *etree.Element
	class   faultClass
}

func (e *elementError) Unwrap() error { return e.error }

func faultAt(el *etree.Element, class faultClass, cause error) error {
	return &elementError{cause, el, class}
}

// errorAt is for invalid syntax.
func errorAt(el *etree.Element, format string, args ...any) error {
	return faultAt(el, invalid, StatusSyntaxError.Errorf(format, args...))
}
