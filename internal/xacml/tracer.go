package xacml

import (
	"errors"

	"github.com/fedrig/fedrig/internal/xacml/expr"
)

const maxTraceSteps = 100_000

// tracer records a Trace while a decision runs.
type tracer struct {
	// current is the step being evaluated, or nil if the trace was full when it began.
	current *Step
	count   int
}

func (t *tracer) add(n *node) *Step {
	t.count++
	if t.count > maxTraceSteps {
		return nil
	}
	step := &Step{Kind: n.kind, ID: n.id, At: n.at}
	t.current.Steps = append(t.current.Steps, step)
	return step
}

func (t *tracer) evaluate(e *evaluation, n *node) outcome {
	parent, step := t.current, t.add(n)
	t.current = step
	result := n.decide(e)
	t.current = parent
	if step != nil {
		step.conclude(n, result)
		if n.decider != nil {
			step.Steps = e.deciderSteps(n.decider)
		}
	}
	return result
}

// passedOver notes a policy that only-one-applicable did not select.
func (t *tracer) passedOver(e *evaluation, n *node, err error) {
	step := t.add(n)
	if step == nil {
		return
	}
	step.Decision, step.Why = NotApplicable, "as "+targetFails
	if n.decider != nil {
		step.Why, step.Steps = byOwnRules, e.deciderSteps(n.decider)
	}
	if err != nil {
		step.Decision, step.Why, step.cause = Indeterminate, "as "+err.Error(), err
	}
	if n.target != nil {
		step.Reasons = n.target.Explain(&e.Context)
	}
}

const (
	targetFails    = "its target does not match"
	conditionFails = "its condition is false"
	byOwnRules     = "by its own rules"
)

// note records a target or a condition. One that does not hold is all the reason that a step needs.
func (s *Step) note(e *evaluation, test *expr.Expr, holds bool, err error, failure string) {
	if s == nil {
		return
	}
	reasons := test.Explain(&e.Context)
	switch {
	case err != nil:
		s.Reasons = reasons
	case !holds:
		s.Reasons, s.Why = reasons, "as "+failure
	default:
		s.Reasons = append(s.Reasons, reasons...)
	}
}

func (s *Step) conclude(n *node, result outcome) {
	s.Decision = result.decision
	switch {
	case result.decision == Indeterminate:
		s.Possible = map[effects]string{only(Permit): "P", only(Deny): "D", eitherEffect: "DP"}[result.possible]
		s.Why, s.cause = "as "+result.cause.Error(), result.cause
	case s.Why != "":
	case n.reference != nil:
		s.Why = "from what it refers to"
	case n.decider != nil:
		s.Why = byOwnRules
	case n.combine != nil:
		s.Why = "by " + n.algorithm
	case n.condition != nil:
		s.Why = "as its condition is true"
	case n.target != nil:
		s.Why = "as its target matches"
	default:
		s.Why = "as it has neither target nor condition"
	}
}

func (t *tracer) finish(result Result, halted bool) Trace {
	trace := Trace{Decision: result.Decision, Message: result.Message, Truncated: t.count > maxTraceSteps}
	for _, roots := range t.current.Steps { // one, unless the decision halted before it began
		trace.Steps = roots.Steps
		if result.Decision != NotApplicable && !halted && !trace.Truncated {
			trace.Deciding = roots.deciding()
		}
	}
	return trace
}

// deciding follows the steps that had the same effect as s, or the very error that it has.
func (s *Step) deciding() []*Step {
	var found []*Step
	for _, inner := range s.Steps {
		if inner.Decision == s.Decision && errors.Is(inner.cause, s.cause) {
			found = append(found, inner.deciding()...)
		}
	}
	if found == nil {
		return []*Step{s}
	}
	return found
}
