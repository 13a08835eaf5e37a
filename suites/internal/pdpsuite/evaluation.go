package pdpsuite

import (
	"fmt"
	"slices"

	"github.com/fedrig/fedrig/internal/xacml"
	"github.com/fedrig/fedrig/internal/xml/xmldoc"
	"github.com/fedrig/fedrig/suites/internal/cause"
	"github.com/fedrig/fedrig/suites/internal/check"
)

// evaluationChecks cite XACML 3.0, and are run in 2.0 too where that has the construct.
func evaluationChecks() []Check {
	return []Check{
		{
			ID:          "pdp.evaluation.target",
			Level:       check.Must,
			Impact:      check.Security,
			Cause:       cause.PDPWrongDecision,
			Source:      core + "7.7, 7.11",
			Requirement: "A rule applies only if its target matches.",
			Hint:        "Evaluate the target before the effect.",
			Fault:       "pdp.ignores-targets",
			Run:         evaluating(xacml.V2, func(b policyTest) { b.permitsOnlyStaff(rule(permit, b.forStaff(b.designator(roleID, false)))) }),
		},
		{
			ID:          "pdp.evaluation.condition",
			Level:       check.Must,
			Impact:      check.Security,
			Cause:       cause.PDPWrongDecision,
			Source:      core + "7.9, 7.11",
			Requirement: "A rule applies only if its condition is true.",
			Hint:        "A false condition makes the rule NotApplicable.",
			Fault:       "pdp.ignores-conditions",
			Run:         evaluating(xacml.V2, func(b policyTest) { b.permitsOnlyStaff(rule(permit, condition(b.hasRole("staff")))) }),
		},
		{
			ID:          "pdp.evaluation.variable",
			Level:       check.Must,
			Impact:      check.Security,
			Cause:       cause.PDPWrongDecision,
			Source:      core + "7.8",
			Requirement: "A VariableReference stands for the expression of its definition.",
			Hint:        "Resolve variables within the enclosing policy.",
			Fault:       "pdp.ignores-variables",
			Run: evaluating(xacml.V2, func(b policyTest) {
				b.permitsOnlyStaff(`<VariableDefinition VariableId="v">` + b.hasRole("staff") + "</VariableDefinition>" +
					rule(permit, condition(`<VariableReference VariableId="v"/>`)))
			}),
		},
		{
			ID:          "pdp.evaluation.every-value",
			Level:       check.Must,
			Impact:      check.Security,
			Cause:       cause.PDPWrongDecision,
			Source:      core + "7.6",
			Requirement: "A match is true if any one value of the attribute matches.",
			Hint:        "Treat an attribute as a bag.",
			Fault:       "pdp.first-value-only",
			Run: evaluating(xacml.V2, func(b policyTest) {
				policy := b.policy(rule(permit, b.forStaff(b.designator(roleID, false))))
				b.want(permit, b.decide(policy, "student", "staff", "guest"), "when the second of three values matches")
			}),
		},
		{
			ID:          "pdp.evaluation.identifier-case",
			Level:       check.Must,
			Impact:      check.Security,
			Cause:       cause.PDPWrongDecision,
			Source:      core + "7.20",
			Requirement: "Attribute identifiers are compared code point by code point.",
			Hint:        "Do not fold the case of identifiers.",
			Fault:       "pdp.ids-in-any-case",
			Run: evaluating(xacml.V3, func(b policyTest) {
				policy := b.policy(rule(permit, b.forStaff(b.designator(ours+"role", false))), rule(deny))
				b.want(deny, b.decide(policy, "staff"), "when the request has Role and the policy wants role")
			}),
		},
		{
			ID:          "pdp.evaluation.rule-combining",
			Level:       check.Must,
			Impact:      check.Security,
			Cause:       cause.PDPWrongDecision,
			Source:      core + "7.12",
			Requirement: "Rules are combined by the algorithm that the policy names.",
			Hint:        "Look at RuleCombiningAlgId.",
			Fault:       "pdp.first-rule-wins",
			Run: evaluating(xacml.V2, func(b policyTest) {
				family := b.either("1.0", "3.0") + ":rule-combining-algorithm:"
				b.want(deny, b.decide(b.policyBy(family+"deny-overrides", rule(permit), rule(deny))), "under deny-overrides")
				b.want(permit, b.decide(b.policyBy(family+"permit-overrides", rule(deny), rule(permit))), "under permit-overrides")
				b.want(deny, b.decide(b.policy(rule(deny), rule(permit))), "under first-applicable")
			}),
		},
		{
			ID:          "pdp.evaluation.missing-attribute",
			Level:       check.Must,
			Impact:      check.Security,
			Cause:       cause.PDPWrongDecision,
			Source:      core + "7.19.3",
			Requirement: "An absent attribute that must be present gives Indeterminate, with missing-attribute.",
			Hint:        "Look at MustBePresent when a bag is empty.",
			Fault:       "pdp.nothing-must-be-present",
			Run: alone(xacml.V2, func(b policyTest) {
				answer := b.decide(b.policy(rule(permit, b.forStaff(b.designator(roleID, true)))))
				b.want(indeterminate, answer, "without the attribute")
				b.wantStatus(xacml.StatusMissingAttribute, answer)
			}),
		},
		{
			ID:          "pdp.evaluation.unknown-function",
			Level:       check.Must,
			Impact:      check.Security,
			Cause:       cause.PDPWrongDecision,
			Source:      core + "7.19.1",
			Requirement: "A policy with an unknown function is refused, or is Indeterminate.",
			Hint:        "Never pass over what cannot be evaluated.",
			Fault:       "pdp.ignores-conditions",
			Run: alone(xacml.V2, func(b policyTest) {
				b.wantNoDecision(b.decide(b.policy(rule(permit, condition(`<Apply FunctionId="`+ours+`function"/>`)))))
			}),
		},
		{
			ID:          "pdp.evaluation.type-error",
			Level:       check.Must,
			Impact:      check.Security,
			Cause:       cause.PDPWrongDecision,
			Source:      core + "7.19.2",
			Requirement: "A policy that gives a function the wrong type is refused, or is Indeterminate.",
			Hint:        "Check the types of arguments, and do not convert them.",
			Fault:       "pdp.error-is-not-applicable",
			Run: alone(xacml.V2, func(b policyTest) {
				b.wantNoDecision(b.decide(b.policy(rule(permit, condition(apply("integer-equal", text("1"), text("1")))))))
			}),
		},
		{
			ID:          "pdp.evaluation.broken-reference",
			Level:       check.Must,
			Impact:      check.Security,
			Cause:       cause.PDPWrongDecision,
			Source:      core + "7.15",
			Requirement: "A reference to no policy is refused, or is Indeterminate.",
			Hint:        "The missing policy might have denied: do not pass over it.",
			Fault:       "pdp.skips-references",
			Run:         alone(xacml.V3, func(b policyTest) { b.wantNoDecision(b.decide(b.set(ours+"set", "Policy", ours+"absent"))) }),
		},
		{
			ID:          "pdp.evaluation.obligations",
			Level:       check.Must,
			Impact:      check.Security,
			Cause:       cause.PDPObligations,
			Source:      core + "7.18",
			Requirement: "A decision carries the obligations of its effect, with their assignments.",
			Hint:        "Pass obligations up with the decision.",
			Fault:       "pdp.no-obligations",
			Run: evaluating(xacml.V2, func(b policyTest) {
				for _, effect := range []string{permit, deny} {
					b.wantNote(b.decide(b.policy(rule(effect), b.obligations(effect))), "Obligation", ours+effect)
				}
			}),
		},
		{
			ID:          "pdp.evaluation.other-obligations",
			Level:       check.Must,
			Impact:      check.Interop,
			Cause:       cause.PDPObligations,
			Source:      core + "7.18",
			Requirement: "A decision carries no obligation of the other effect.",
			Hint:        "Compare FulfillOn with the decision.",
			Fault:       "pdp.obligations-of-both-effects",
			Run: evaluating(xacml.V2, func(b policyTest) {
				answer := b.decide(b.policy(rule(permit), b.obligations(deny)))
				b.want(permit, answer, "for a policy that permits all")
				b.t.Require(len(answer.find(".//Result//Obligation[@ObligationId='"+ours+deny+"']")) == 0, "expected a Permit without the obligation of Deny, got it")
			}),
		},
		{
			ID:          "pdp.evaluation.advice",
			Level:       check.Must,
			Impact:      check.Interop,
			Cause:       cause.PDPObligations,
			Source:      core + "7.18",
			Requirement: "A decision carries the advice of its effect.",
			Hint:        "Pass advice up with the decision, in AssociatedAdvice.",
			Fault:       "pdp.no-advice",
			Run: evaluating(xacml.V3, func(b policyTest) {
				advice := `<AdviceExpressions><AdviceExpression AdviceId="` + ours + `advice" AppliesTo="Deny">` + assignment() + "</AdviceExpression></AdviceExpressions>"
				b.wantNote(b.decide(b.policy(rule(deny, advice))), "Advice", ours+"advice")
			}),
		},
		{
			ID:          "pdp.evaluation.policy-list",
			Level:       check.Should,
			Impact:      check.Interop,
			Cause:       cause.PDPAnswerMalformed,
			Source:      "XACML 3.0 schema: ReturnPolicyIdList",
			Requirement: "With ReturnPolicyIdList=\"true\" the result lists the policy that decided.",
			Hint:        "Write a PolicyIdentifierList. The feature is optional.",
			Fault:       "pdp.no-policy-list",
			Run: evaluating(xacml.V3, func(b policyTest) {
				request := b.subjectWith()
				request.ReturnPolicyIDList = true
				var listed []string
				for _, el := range b.send(request, "false", b.policy(rule(permit))).find(".//PolicyIdentifierList/*") {
					listed = append(listed, xmldoc.Text(el))
				}
				b.t.Require(slices.Contains(listed, sentID), "expected %s in the list, got %q", sentID, listed)
			}),
		},
	}
}

func (p policyTest) permitsOnlyStaff(permitStaff string) {
	policy := p.policy(permitStaff, rule(deny))
	p.want(permit, p.decide(policy, "staff"), "for the role that the rule names")
	p.want(deny, p.decide(policy, "student"), "for another role")
}

// wantStatus allows a result with no status.
func (p policyTest) wantStatus(want xacml.StatusCode, answer reply) {
	got := answer.first().status
	p.t.Require(got == "" || got == want, "in XACML %d.0, expected the status %s, got %s", p.family.version, want, got)
}

func (p policyTest) wantNoDecision(answer reply) {
	p.t.Require(!answer.decided(), "in XACML %d.0, expected Indeterminate or a refusal, got %s", p.family.version, answer)
}

func (p policyTest) wantNote(answer reply, kind, id string) {
	notes := answer.find(fmt.Sprintf(".//Result//%s[@%[1]sId='%s']/AttributeAssignment", kind, id))
	p.t.Require(len(notes) == 1 && xmldoc.Text(notes[0]) == "noted",
		"in XACML %d.0, expected the %s %s with its one assignment, got %s with %d", p.family.version, kind, id, answer, len(notes))
}
