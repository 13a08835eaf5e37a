package pdpsuite

import (
	"slices"

	"github.com/fedrig/fedrig/internal/xacml"
	"github.com/fedrig/fedrig/suites/internal/cause"
	"github.com/fedrig/fedrig/suites/internal/check"
)

const (
	core       = "XACML 3.0 "
	markedID   = ours + "marked"
	markedText = `<Zoë> & "co"`
)

func marked(value xacml.Value) xacml.Attribute {
	return xacml.Attribute{Category: xacml.AccessSubject, ID: markedID, IncludeInResult: true, Values: []xacml.Value{value}}
}

// echoed returns the marked attribute as a result has it, or the zero echo.
func (r reply) echoed() echo {
	for _, attribute := range r.first().attributes {
		if attribute.id == markedID {
			return attribute
		}
	}
	return echo{}
}

// resultChecks hold for any policy, and are checked in every protocol.
func resultChecks() []Check {
	withMarked := ordinary(marked(xacml.Value{Type: xacml.String, Text: markedText}))
	return []Check{
		{
			ID:          "pdp.result.one-decision",
			Level:       check.Must,
			Impact:      check.Interop,
			Cause:       cause.PDPAnswerMalformed,
			Source:      core + "7.17",
			Requirement: "A request gets one decision: Permit, Deny, Indeterminate or NotApplicable.",
			Hint:        "Write one Result, and spell its Decision as the standard does.",
			Fault:       "pdp.lower-case-decision",
			Run: func(t *check.T, lab *Lab) {
				for _, answer := range lab.askEveryWay(t, xacml.V2, ordinary()) {
					var written []string
					for _, result := range answer.results() {
						written = append(written, result.decisions...)
					}
					t.Require(len(written) == 1 && slices.Contains([]string{permit, deny, notApplicable, indeterminate}, written[0]),
						"in %s, expected one of the four decisions, got %q", answer.over, written)
				}
			},
		},
		{
			ID:          "pdp.result.status-agrees",
			Level:       check.Should,
			Impact:      check.Formal,
			Cause:       cause.PDPForm,
			Source:      core + "7.19",
			Requirement: "An error status goes with Indeterminate, and ok with any other decision.",
			Hint:        "Report an error as Indeterminate, and only then with an error code.",
			Fault:       "pdp.error-status",
			Run: func(t *check.T, lab *Lab) {
				for _, answer := range lab.askEveryWay(t, xacml.V2, ordinary()) {
					status := answer.first().status
					t.Require(status == "" || (status == xacml.StatusOK) == answer.decided(),
						"in %s, expected a status that agrees with %s, got %s", answer.over, answer, status)
				}
			},
		},
		{
			ID:          "pdp.result.invalid-request",
			Level:       check.Should,
			Impact:      check.Formal,
			Cause:       cause.PDPTakesMalformed,
			Source:      core + "7.17",
			Requirement: "A request with an attribute that has no AttributeId is refused, or is Indeterminate.",
			Hint:        "Validate the request, and report syntax-error.",
			Fault:       "pdp.error-is-not-applicable",
			Run:         invalidRequest,
		},
		{
			ID:          "pdp.result.marked-attributes",
			Level:       check.Should,
			Impact:      check.Interop,
			Cause:       cause.PDPAnswerMalformed,
			Source:      core + "5.46",
			Requirement: "An attribute that is marked IncludeInResult comes back unchanged.",
			Hint:        "Copy each such attribute into the Result, under its category.",
			Fault:       "pdp.no-attributes",
			Run: func(t *check.T, lab *Lab) {
				for _, answer := range lab.askEveryWay(t, xacml.V3, withMarked) {
					got := answer.echoed()
					t.Require(got.value == markedText && isAccessSubject(got.category),
						"in %s, expected %q of the access subject, got %q of %q", answer.over, markedText, got.value, got.category)
				}
			},
		},
		{
			ID:          "pdp.result.unmarked-attributes",
			Level:       check.Should,
			Impact:      check.Formal,
			Cause:       cause.PDPForm,
			Source:      core + "5.46",
			Requirement: "No other attribute of the request comes back.",
			Hint:        "Look at IncludeInResult for each attribute.",
			Fault:       "pdp.all-attributes",
			Run: func(t *check.T, lab *Lab) {
				for _, answer := range lab.askEveryWay(t, xacml.V3, withMarked) {
					others := slices.DeleteFunc(answer.first().attributes, func(e echo) bool { return e.id == markedID })
					t.Require(len(others) == 0, "in %s, expected only the marked attribute, got %d more", answer.over, len(others))
				}
			},
		},
	}
}

func isAccessSubject(category string) bool {
	return category == string(xacml.AccessSubject) || category == "AccessSubject"
}

func invalidRequest(t *check.T, lab *Lab) {
	var answers []reply
	var controls []func() reply
	for _, f := range lab.families {
		q := lab.newQuery(f, ordinary())
		q.FindElement(".//Attribute").RemoveAttr("AttributeId")
		answers = append(answers, lab.send(t, q))
		controls = append(controls, func() reply { return lab.send(t, lab.newQuery(f, ordinary())) })
	}
	for _, s := range lab.syntaxes {
		answers = append(answers, lab.post(t, s, withoutAttributeID(s)))
		controls = append(controls, func() reply { return lab.post(t, s, s.write(ordinary())) })
	}
	for _, answer := range answers {
		t.Require(!answer.decided(), "in %s, expected a refusal or Indeterminate, got %s", answer.over, answer)
	}
	for i, answer := range answers {
		answer.needProof(t, controls[i])
	}
}
