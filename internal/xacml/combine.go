package xacml

import (
	"fmt"
)

// algorithm combines rules or policies. All of them go in document order, so
// each serves for its ordered variant too.
type algorithm func(*evaluation, candidates) outcome

const (
	rules10    = "urn:oasis:names:tc:xacml:1.0:rule-combining-algorithm:"
	rules11    = "urn:oasis:names:tc:xacml:1.1:rule-combining-algorithm:"
	rules30    = "urn:oasis:names:tc:xacml:3.0:rule-combining-algorithm:"
	policies10 = "urn:oasis:names:tc:xacml:1.0:policy-combining-algorithm:"
	policies11 = "urn:oasis:names:tc:xacml:1.1:policy-combining-algorithm:"
	policies30 = "urn:oasis:names:tc:xacml:3.0:policy-combining-algorithm:"
)

var ruleAlgorithms = map[string]algorithm{
	rules30 + "deny-overrides":           overrides(Deny),
	rules30 + "ordered-deny-overrides":   overrides(Deny),
	rules30 + "permit-overrides":         overrides(Permit),
	rules30 + "ordered-permit-overrides": overrides(Permit),
	rules30 + "deny-unless-permit":       unless(Permit),
	rules30 + "permit-unless-deny":       unless(Deny),
	rules10 + "first-applicable":         firstApplicable,
	rules10 + "deny-overrides":           legacyRuleOverrides(Deny),
	rules11 + "ordered-deny-overrides":   legacyRuleOverrides(Deny),
	rules10 + "permit-overrides":         legacyRuleOverrides(Permit),
	rules11 + "ordered-permit-overrides": legacyRuleOverrides(Permit),
}

var policyAlgorithms = map[string]algorithm{
	policies30 + "deny-overrides":           overrides(Deny),
	policies30 + "ordered-deny-overrides":   overrides(Deny),
	policies30 + "permit-overrides":         overrides(Permit),
	policies30 + "ordered-permit-overrides": overrides(Permit),
	policies30 + "deny-unless-permit":       unless(Permit),
	policies30 + "permit-unless-deny":       unless(Deny),
	policies10 + "first-applicable":         firstApplicable,
	policies10 + "only-one-applicable":      onlyOneApplicable,
	policies10 + "deny-overrides":           legacyPolicyDenyOverrides,
	policies11 + "ordered-deny-overrides":   legacyPolicyDenyOverrides,
	policies10 + "permit-overrides":         legacyPolicyPermitOverrides,
	policies11 + "ordered-permit-overrides": legacyPolicyPermitOverrides,
}

func opposite(effect Decision) Decision {
	if effect == Permit {
		return Deny
	}
	return Permit
}

// tally is what the children gave, up to the first that had the winning effect.
type tally struct {
	// best is that child's outcome; or else all those with the other effect, merged; or else NotApplicable.
	best outcome
	// possible and cause sum up the children that were Indeterminate.
	possible effects
	cause    error
}

func count(e *evaluation, children candidates, winner Decision) tally {
	t := tally{best: outcome{decision: NotApplicable}}
	for child := range children.all(e) {
		switch result := child.evaluate(e); result.decision {
		case winner:
			return tally{best: result}
		case Indeterminate:
			t.possible |= result.possible
			if t.cause == nil {
				t.cause = result.cause
			}
		case opposite(winner):
			t.best.add(result)
		}
	}
	return t
}

func overrides(winner Decision) algorithm {
	return func(e *evaluation, children candidates) outcome {
		t := count(e, children, winner)
		switch {
		case t.cause != nil && t.best.decision == NotApplicable:
			return indeterminate(t.possible, t.cause)
		case t.possible.has(winner):
			return indeterminate(eitherEffect, t.cause)
		}
		return t.best
	}
}

func unless(winner Decision) algorithm {
	return func(e *evaluation, children candidates) outcome {
		result := count(e, children, winner).best
		if result.decision == NotApplicable {
			result.decision = opposite(winner)
		}
		return result
	}
}

// firstApplicable predates the extended Indeterminate, so its own may be either effect.
func firstApplicable(e *evaluation, children candidates) outcome {
	for child := range children.all(e) {
		if result := child.evaluate(e); result.decision == Indeterminate {
			return indeterminate(eitherEffect, result.cause)
		} else if result.decision != NotApplicable {
			return result
		}
	}
	return outcome{decision: NotApplicable}
}

func onlyOneApplicable(e *evaluation, children candidates) outcome {
	return selectOne(e, children, func(error) bool { return false })
}

// onlyOneRoot is only-one-applicable for the roots of a PDP. As the conformance case IID029
// requires, a root whose target lacks an attribute gives way to one whose target matches.
func onlyOneRoot(e *evaluation, roots candidates) outcome {
	if len(roots.nodes) == 1 && roots.nodes[0].decider == nil {
		return roots.nodes[0].evaluate(e)
	}
	return selectOne(e, roots, func(err error) bool { return Failure(err).Status == StatusMissingAttribute })
}

func selectOne(e *evaluation, children candidates, givesWay func(error) bool) outcome {
	var selected *node
	var doubt error
	for child := range children.all(e) {
		switch applies, err := child.applies(e); {
		case err != nil && !givesWay(err):
			return indeterminate(eitherEffect, err)
		case err != nil:
			if doubt == nil {
				doubt = err
			}
		case applies && selected != nil:
			return indeterminate(eitherEffect, fmt.Errorf("both %s and %s apply under only-one-applicable", selected.id, child.id))
		case applies:
			selected = child
		}
	}
	switch {
	case selected != nil:
		return firstApplicable(e, candidates{nodes: []*node{selected}})
	case doubt != nil:
		return indeterminate(eitherEffect, doubt)
	}
	return outcome{decision: NotApplicable}
}

func legacyRuleOverrides(winner Decision) algorithm {
	current := overrides(winner)
	return func(e *evaluation, children candidates) outcome {
		result := current(e, children)
		if result.possible.has(winner) {
			result.possible = eitherEffect
		}
		return result
	}
}

// legacyPolicyDenyOverrides takes a policy in error for a Deny.
func legacyPolicyDenyOverrides(e *evaluation, children candidates) outcome {
	best := outcome{decision: NotApplicable}
	for child := range children.all(e) {
		switch result := child.evaluate(e); result.decision {
		case Deny:
			return result
		case Indeterminate:
			return outcome{decision: Deny}
		case Permit:
			best.add(result)
		}
	}
	return best
}

// legacyPolicyPermitOverrides lets a Deny stand even if a policy in error might have permitted.
func legacyPolicyPermitOverrides(e *evaluation, children candidates) outcome {
	t := count(e, children, Permit)
	if t.cause != nil && t.best.decision == NotApplicable {
		return indeterminate(eitherEffect, t.cause)
	}
	return t.best
}
