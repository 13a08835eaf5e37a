package xacml

import (
	"fmt"

	"github.com/fedrig/fedrig/internal/xacml/expr"
)

// effects is a set of Permit and Deny.
type effects uint8

const eitherEffect effects = 1<<Permit | 1<<Deny

func only(effect Decision) effects { return 1 << effect }

func (e effects) has(effect Decision) bool { return e&only(effect) != 0 }

// outcome is the value of a node.
type outcome struct {
	decision Decision
	// possible is the extended Indeterminate: the effects that might have come but for cause.
	possible effects
	cause    error
	// due is nil if there are neither obligations nor advice.
	due *due
}

func indeterminate(possible effects, cause error) outcome {
	return outcome{decision: Indeterminate, possible: possible, cause: cause}
}

// add merges another outcome of the same effect into o.
func (o *outcome) add(other outcome) {
	o.decision, o.due = other.decision, o.due.plus(other.due)
}

// The kinds of node, as traces name them. References are named by their elements too.
const (
	ruleKind    = "Rule"
	policyKind  = "Policy"
	setKind     = "PolicySet"
	rootsKind   = "Roots"
	deciderKind = "Decider"
)

func policyTag(isSet bool) string {
	if isSet {
		return setKind
	}
	return policyKind
}

// node is a rule, a policy or a policy set, of either version, or something that stands for a policy.
type node struct {
	// A nil target or condition always holds.
	target, condition *expr.Expr
	// effect is set for a rule; combine and children for a policy or a policy set.
	effect     Decision
	combine    algorithm
	children   []*node
	guards     []expr.Guard
	variables  int
	directives []directive
	// plainIndeterminate is the way of 2.0, where a target in error ends the evaluation.
	plainIndeterminate bool

	// At most one of these is set, in place of all the above.
	reference *reference
	decider   Decider
	fault     *PolicyError

	kind, id, algorithm string
	version             version
	at                  Place
	// elements is the size of a policy's XML, or of a policy set's without the policies in it.
	elements int
}

// applies evaluates the target alone.
func (n *node) applies(e *evaluation) (applies bool, err error) {
	switch {
	case n.reference != nil:
		var target *node
		if target, err = e.pdp.repository.resolve(n.reference); err == nil {
			return target.applies(e)
		}
	case n.decider != nil:
		applies, err = e.deciderApplies(n.decider)
	case n.fault != nil:
		err = n.fault.reached(e)
	case n.target == nil:
		applies = true
	default:
		applies, err = n.target.Test(&e.Context)
	}
	if e.tracer != nil && (!applies || err != nil) {
		e.tracer.passedOver(e, n, err)
	}
	return applies, err
}

func (n *node) evaluate(e *evaluation) outcome {
	if err := e.Spend(1); err != nil {
		return indeterminate(eitherEffect, err)
	}
	if e.tracer != nil {
		return e.tracer.evaluate(e, n)
	}
	return n.decide(e)
}

func (n *node) decide(e *evaluation) outcome {
	switch {
	case n.reference != nil:
		target, err := e.pdp.repository.resolve(n.reference)
		if err != nil {
			return indeterminate(eitherEffect, err)
		}
		return target.evaluate(e)
	case n.decider != nil:
		return e.ask(n.decider)
	case n.fault != nil:
		return indeterminate(eitherEffect, n.fault.reached(e))
	case n.combine == nil:
		return n.decideRule(e)
	}
	result := n.decidePolicy(e)
	if e.request.ReturnPolicyIDList && result.decision != NotApplicable && n.kind != rootsKind {
		e.noteApplicable(PolicyID{ID: n.id, Version: n.version.String(), IsSet: n.kind == setKind})
	}
	return result
}

func (n *node) decideRule(e *evaluation) outcome {
	applies, err := e.holds(n.target, targetFails)
	if applies && err == nil {
		applies, err = e.holds(n.condition, conditionFails)
	}
	switch {
	case err != nil:
		return indeterminate(only(n.effect), err)
	case !applies:
		return outcome{decision: NotApplicable}
	}
	return n.withDirectives(e, outcome{decision: n.effect})
}

func (n *node) decidePolicy(e *evaluation) outcome {
	applies, err := e.holds(n.target, targetFails)
	switch {
	case err == nil && !applies:
		return outcome{decision: NotApplicable}
	case err != nil && n.plainIndeterminate:
		return indeterminate(eitherEffect, err)
	}
	e.EnterPolicy(n.variables)
	result := n.combine(e, n.candidates(e))
	switch {
	case result.decision == NotApplicable:
		return result
	case result.decision == Indeterminate && err != nil:
		return indeterminate(result.possible, err)
	case result.decision == Indeterminate:
		return indeterminate(result.possible, result.cause)
	case err != nil: // XACML 3.0 7.14: under a target in error, an effect is only a possibility.
		return indeterminate(only(result.decision), err)
	}
	return n.withDirectives(e, result)
}

// withDirectives adds the obligations and advice that go with the effect (XACML 3.0 7.18).
func (n *node) withDirectives(e *evaluation, result outcome) outcome {
	for i := range n.directives {
		d := &n.directives[i]
		if d.on != result.decision {
			continue
		}
		obligation, err := d.evaluate(e)
		if err != nil {
			return indeterminate(only(result.decision), fmt.Errorf("%s: %w", d.id, err))
		}
		result.due = result.due.with(obligation, d.isAdvice)
	}
	return result
}
