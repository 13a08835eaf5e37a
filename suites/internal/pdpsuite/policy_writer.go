package pdpsuite

import (
	"fmt"
	"strings"

	"github.com/fedrig/fedrig/internal/xacml"
)

const (
	functions       = "urn:oasis:names:tc:xacml:1.0:function:"
	firstApplicable = "1.0:rule-combining-algorithm:first-applicable"
	sentID          = ours + "policy"
	roleID          = ours + "Role"
)

// policyWriter writes policies in one version of XACML.
type policyWriter struct {
	version xacml.Version
	// action is a made-up one, and all that the policies apply to: a target that wrongly keeps them opens nothing real.
	action string
}

func (w policyWriter) either(second, third string) string {
	if w.version == xacml.V2 {
		return second
	}
	return third
}

func (w policyWriter) policyBy(algorithm string, parts ...string) string {
	return fmt.Sprintf(`<Policy xmlns="%s" PolicyId="%s" Version="1.0" RuleCombiningAlgId="urn:oasis:names:tc:xacml:%s">%s%s</Policy>`,
		w.either(xacml.NSPolicy2, xacml.NSCore3), sentID, algorithm,
		w.target("Action", w.designate("Action", xacml.Action, xacml.ActionID, false), w.action), strings.Join(parts, ""))
}

func (w policyWriter) policy(parts ...string) string { return w.policyBy(firstApplicable, parts...) }

// set refers to one Policy or PolicySet.
func (w policyWriter) set(id, kind, to string) string {
	return fmt.Sprintf(`<PolicySet xmlns="%s" PolicySetId="%s" Version="1.0" `+
		`PolicyCombiningAlgId="urn:oasis:names:tc:xacml:1.0:policy-combining-algorithm:first-applicable"><Target/><%[3]sIdReference>%[4]s</%[3]sIdReference></PolicySet>`,
		w.either(xacml.NSPolicy2, xacml.NSCore3), id, kind, to)
}

func rule(effect string, parts ...string) string {
	return fmt.Sprintf(`<Rule RuleId="%s" Effect="%[1]s">%s</Rule>`, effect, strings.Join(parts, ""))
}

func condition(expression string) string { return "<Condition>" + expression + "</Condition>" }

func apply(function string, arguments ...string) string {
	return `<Apply FunctionId="` + functions + function + `">` + strings.Join(arguments, "") + "</Apply>"
}

func text(value string) string {
	return fmt.Sprintf(`<AttributeValue DataType="%s">%s</AttributeValue>`, xacml.String, value)
}

func (w policyWriter) designator(id string, mustBePresent bool) string {
	return w.designate("Subject", xacml.AccessSubject, id, mustBePresent)
}

// designate takes the category as 2.0 names it, and as 3.0 does.
func (w policyWriter) designate(section string, category xacml.Category, id string, mustBePresent bool) string {
	return fmt.Sprintf(`<%s AttributeId="%s" DataType="%s" MustBePresent="%t"/>`,
		w.either(section+"AttributeDesignator", `AttributeDesignator Category="`+string(category)+`"`), id, xacml.String, mustBePresent)
}

// hasRole is an expression.
func (w policyWriter) hasRole(role string) string {
	return apply("string-is-in", text(role), w.designator(roleID, false))
}

// forStaff is a target.
func (w policyWriter) forStaff(designator string) string {
	return w.target("Subject", designator, "staff")
}

func (w policyWriter) target(section, designator, value string) string {
	match := `MatchId="` + functions + `string-equal">` + text(value) + designator
	return "<Target>" + w.either(
		fmt.Sprintf("<%[1]ss><%[1]s><%[1]sMatch %[2]s</%[1]sMatch></%[1]s></%[1]ss>", section, match),
		"<AnyOf><AllOf><Match "+match+"</Match></AllOf></AnyOf>") + "</Target>"
}

// obligations has one for each effect, named after it.
func (w policyWriter) obligations(effects ...string) string {
	tag := w.either("Obligation", "ObligationExpression")
	var all strings.Builder
	for _, effect := range effects {
		fmt.Fprintf(&all, `<%s ObligationId="%s" FulfillOn="%s">%s</%[1]s>`, tag, ours+effect, effect, w.either(
			fmt.Sprintf(`<AttributeAssignment AttributeId="%snote" DataType="%s">noted</AttributeAssignment>`, ours, xacml.String), assignment()))
	}
	return "<" + tag + "s>" + all.String() + "</" + tag + "s>"
}

func assignment() string {
	return `<AttributeAssignmentExpression AttributeId="` + ours + `note">` + text("noted") + "</AttributeAssignmentExpression>"
}
