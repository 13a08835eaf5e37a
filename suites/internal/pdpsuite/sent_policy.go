package pdpsuite

import (
	"bytes"
	"slices"

	"github.com/fedrig/fedrig/internal/xacml"
	"github.com/fedrig/fedrig/internal/xml/xmldoc"
	"github.com/fedrig/fedrig/suites/internal/cause"
	"github.com/fedrig/fedrig/suites/internal/check"
)

// policyTest sends policies in one family.
type policyTest struct {
	policyWriter
	t      *check.T
	lab    *Lab
	family family
}

// send puts a request with a policy, and with others for its references to find.
func (b policyTest) send(request xacml.Request, combine, policy string, referenced ...string) reply {
	q := b.lab.newQuery(b.family, request, "CombinePolicies", combine)
	parent := q.Element
	for i, document := range append([]string{policy}, referenced...) {
		if i == 1 {
			parent = xmldoc.Add(parent, "a:ReferencedPolicies", "xmlns:a", b.family.assertions())
		}
		el, err := xmldoc.Parse([]byte(document))
		b.t.Need(err)
		parent.AddChild(el)
	}
	return b.lab.send(b.t, q)
}

func (b policyTest) subjectWith(roles ...string) xacml.Request {
	return requestTo(b.action, xacml.Strings(xacml.AccessSubject, roleID, roles...))
}

// decide has a policy decide alone about a subject with the roles.
func (b policyTest) decide(policy string, roles ...string) reply {
	return b.send(b.subjectWith(roles...), "false", policy)
}

func (b policyTest) want(decision string, answer reply, when string) {
	b.t.Require(answer.decision() == decision, "in XACML %d.0, %s, expected %s, got %s", b.family.version, when, decision, answer)
}

// policyTests returns a policyTest for each version of XACML in which a query with a policy is not refused.
func (lab *Lab) policyTests(t *check.T) (tests []policyTest) {
	refusal := "the 2005 profile has no place for one"
	for _, f := range lab.supportedFamilies(t) {
		if f.namespace == family2005 || slices.ContainsFunc(tests, func(b policyTest) bool { return b.family.version == f.version }) {
			continue
		}
		b := policyTest{policyWriter{f.version, ours + "action"}, t, lab, f}
		if answer := b.decide(b.policy(rule(permit))); answer.decided() {
			tests = append(tests, b)
		} else {
			refusal = "got " + answer.String()
		}
	}
	if len(tests) == 0 {
		t.Skip("it takes no policy in a query: %s", refusal)
	}
	return tests
}

// obeys reports whether both effects of a sent policy come through.
func (b policyTest) obeys() bool {
	return b.decide(b.policy(rule(permit))).decision() == permit && b.decide(b.policy(rule(deny))).decision() == deny
}

// evaluating runs a check in each version, from least on, in which sent policies are seen to decide.
func evaluating(least xacml.Version, run func(policyTest)) func(*check.T, *Lab) {
	return func(t *check.T, lab *Lab) {
		tests := slices.DeleteFunc(lab.policyTests(t), func(b policyTest) bool { return b.family.version < least || !b.obeys() })
		if len(tests) == 0 {
			t.Skip("no policy of XACML %d.0 or later that is sent in a query decides it", least)
		}
		for _, b := range tests {
			run(b)
		}
	}
}

// alone is evaluating for a check that needs a sent policy's NotApplicable and Indeterminate to come through as well.
func alone(least xacml.Version, run func(policyTest)) func(*check.T, *Lab) {
	return evaluating(least, func(b policyTest) {
		if answer := b.decide(b.policy()); answer.decision() != notApplicable {
			b.t.Unknown("a sent policy does not decide alone: one with no rules got %s", answer)
		}
		run(b)
	})
}

func sentPolicyChecks() []Check {
	return []Check{
		{
			ID:          "pdp.policy.sent-decides",
			Level:       check.Should,
			Impact:      check.Security,
			Cause:       cause.PDPWrongDecision,
			Source:      profileSchema + "Policy in a query",
			Requirement: "A policy in a query is evaluated, or else the query is refused.",
			Hint:        "Do not answer by other policies than the ones asked for: refuse with RequestUnsupported.",
			Fault:       "pdp.ignores-sent-policy",
			Run: func(t *check.T, lab *Lab) {
				for _, b := range lab.policyTests(t) {
					b.want(permit, b.decide(b.policy(rule(permit))), "for a policy that permits all")
					b.want(deny, b.decide(b.policy(rule(deny))), "for a policy that denies all")
				}
			},
		},
		{
			ID:          "pdp.policy.sent-alone",
			Level:       check.Should,
			Impact:      check.Interop,
			Cause:       cause.PDPWrongDecision,
			Source:      profileSchema + "CombinePolicies",
			Requirement: "With CombinePolicies=\"false\" the PDP's own policies play no part.",
			Hint:        "Make the sent policy the only root.",
			Fault:       "pdp.always-combines",
			Run: evaluating(xacml.V2, func(b policyTest) {
				b.ownDecision()
				b.want(notApplicable, b.send(ordinary(), "false", b.policy()), "for a policy with no rules")
			}),
		},
		{
			ID:          "pdp.policy.sent-combined",
			Level:       check.Should,
			Impact:      check.Security,
			Cause:       cause.PDPWrongDecision,
			Source:      profileSchema + "CombinePolicies",
			Requirement: "With CombinePolicies=\"true\" the PDP's own policies still count.",
			Hint:        "Add the sent policy to the PDP's own roots.",
			Fault:       "pdp.never-combines",
			Run: evaluating(xacml.V2, func(b policyTest) {
				own, answer := b.ownDecision(), b.send(ordinary(), "true", b.policy(rule(deny)))
				if answer.decision() == indeterminate || answer.decision() == "" {
					b.t.Skip("it does not combine the two: got %s", answer)
				}
				b.want(own, answer, "with a sent policy that does not apply")
			}),
		},
		{
			ID:          "pdp.policy.referenced",
			Level:       check.Should,
			Impact:      check.Interop,
			Cause:       cause.PDPWrongDecision,
			Source:      profileSchema + "ReferencedPolicies",
			Requirement: "References find the policies in ReferencedPolicies.",
			Hint:        "Look among them before the PDP's own.",
			Fault:       "pdp.ignores-referenced",
			Run: evaluating(xacml.V2, func(b policyTest) {
				for _, effect := range []string{permit, deny} {
					b.want(effect, b.send(b.subjectWith(), "false", b.set(ours+"set", "Policy", sentID), b.policy(rule(effect))), "through a reference")
				}
			}),
		},
		{
			ID:          "pdp.policy.not-kept",
			Level:       check.Should,
			Impact:      check.Security,
			Cause:       cause.PDPKeepsPolicy,
			Source:      "Security advice: callers are kept apart",
			Requirement: "A policy that one query brought has no effect on a later query.",
			Hint:        "Evaluate a sent policy in a context of its own, and never add it to the store.",
			Fault:       "pdp.keeps-sent-policy",
			Run:         evaluating(xacml.V2, notKept),
		},
	}
}

// ownDecision is that of the target's own policies on the ordinary request. Only an effect shows them at work.
func (b policyTest) ownDecision() string {
	own := b.lab.send(b.t, b.lab.newQuery(b.family, ordinary())).decision()
	if own != permit && own != deny {
		b.t.Skip("its own policies give %s for the test request, so their part cannot be seen", own)
	}
	return own
}

func notKept(b policyTest) {
	for _, combine := range []string{"false", "true"} {
		for _, effect := range []string{permit, deny} {
			b.action = ours + b.lab.tested.Env.Token() // so that no policy that was kept earlier can hide this one
			plain := func() reply { return b.lab.send(b.t, b.lab.newQuery(b.family, b.subjectWith())) }
			before := plain().decision()
			b.send(b.subjectWith(), combine, b.policy(rule(effect), b.obligations(effect)))
			after := plain()
			if !b.t.Require(after.decision() == before && !bytes.Contains(after.body, []byte(ours+effect)),
				"after another query brought a policy with the effect %s, expected %s as before and none of its obligations, got %s", effect, before, after) {
				return
			}
		}
	}
}
