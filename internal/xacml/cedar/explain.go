package cedar

import (
	"context"
	"fmt"
	"strings"

	"github.com/cedar-policy/cedar-go"
	"github.com/cedar-policy/cedar-go/ast"

	"github.com/fedrig/fedrig/internal/xacml"
)

// Explain has a step for each rule, which says of its scope and of each condition whether it held.
func (p *policySet) Explain(_ context.Context, request xacml.Request) (steps []*xacml.Step) {
	q, err := translate(request)
	if err != nil {
		return nil
	}
	for position, rule := range p.rules {
		step := &xacml.Step{Kind: "Rule", ID: nameOf(rule, position), At: xacml.Place{File: rule.Position().Filename, Line: rule.Position().Line}}
		q.explain(step, rule)
		steps = append(steps, step)
	}
	return steps
}

func (q query) explain(step *xacml.Step, rule *cedar.Policy) {
	step.Decision, step.Why = effectOf(rule.Effect() == cedar.Permit), "as its scope and conditions are met"
	for i, part := range partsOf(rule) {
		_, diagnostic := q.authorize(rules{part})
		reason := xacml.Reason{Text: describe(part, i == 0), Because: q.valuesIn(part)}
		met, notMet := " is true", " is false"
		if i == 0 {
			met = " matches"
		} else if strings.HasPrefix(reason.Text, "unless") {
			met, notMet = notMet, met
		}
		switch {
		case len(diagnostic.Errors) > 0:
			step.Decision, step.Why = xacml.Indeterminate, "so Cedar skips it, as "+diagnostic.Errors[0].Message
			reason.Text += " is in error"
		case len(diagnostic.Reasons) > 0:
			reason.Text += met
			step.Reasons = append(step.Reasons, reason)
			continue
		case i == 0:
			step.Decision, step.Why = xacml.NotApplicable, "as its scope does not match"
			reason.Text += fmt.Sprintf(" does not match (%s, %s, %s)", q.request.Principal, q.request.Action, q.request.Resource)
		default:
			step.Decision, step.Why = xacml.NotApplicable, "as a condition is not met"
			reason.Text += notMet
		}
		step.Reasons = []xacml.Reason{reason}
		return
	}
}

// partsOf returns a rule with only the scope, and then one with each condition alone.
func partsOf(rule *cedar.Policy) rules {
	whole := rule.AST()
	scope := ast.Permit()
	scope.Principal, scope.Action, scope.Resource = whole.Principal, whole.Action, whole.Resource
	parts := rules{cedar.NewPolicyFromAST(scope)}
	for i := range whole.Conditions {
		condition := ast.Permit()
		condition.Conditions = whole.Conditions[i : i+1]
		parts = append(parts, cedar.NewPolicyFromAST(condition))
	}
	return parts
}

// describe writes a part on one line, without what partsOf put around it.
func describe(part *cedar.Policy, isScope bool) string {
	var lines []string
	for line := range strings.Lines(strings.TrimSuffix(string(part.MarshalCedar()), ";")) {
		lines = append(lines, strings.TrimSpace(line))
	}
	text := strings.TrimPrefix(strings.Join(lines, " "), "permit ")
	if !isScope {
		_, text, _ = strings.Cut(text, ") ")
	}
	return text
}

// valuesIn shows the attributes that a part names.
func (q query) valuesIn(part *cedar.Policy) (reasons []xacml.Reason) {
	records := map[xacml.Category]cedar.Record{
		xacml.AccessSubject: q.entities[q.request.Principal].Attributes, xacml.Action: q.entities[q.request.Action].Attributes,
		xacml.Resource: q.entities[q.request.Resource].Attributes, xacml.Environment: q.request.Context,
	}
	for _, d := range attributesOf(cedar.PolicyList{part}) {
		text := d.ID + " is absent"
		if value, present := records[d.Category].Get(cedar.String(d.ID)); present {
			text = fmt.Sprintf("%s = %.200s", d.ID, value.MarshalCedar())
		}
		reasons = append(reasons, xacml.Reason{Text: text})
	}
	return reasons
}
