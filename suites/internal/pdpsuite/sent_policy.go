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
func (p policyTest) send(request xacml.Request, combine, policy string, referenced ...string) reply {
	q := p.lab.newQuery(p.family, request, "CombinePolicies", combine)
	parent := q.Element
	for i, document := range append([]string{policy}, referenced...) {
		if i == 1 {
			parent = xmldoc.Add(parent, "a:ReferencedPolicies", "xmlns:a", p.family.assertions())
		}
		el, err := xmldoc.Parse([]byte(document))
		p.t.Need(err)
		parent.AddChild(el)
	}
	return p.lab.send(p.t, q)
}

func (p policyTest) subjectWith(roles ...string) xacml.Request {
	return requestTo(p.action, xacml.Strings(xacml.AccessSubject, roleID, roles...))
}

// decide has a policy decide alone about a subject with the roles.
func (p policyTest) decide(policy string, roles ...string) reply {
	return p.send(p.subjectWith(roles...), "false", policy)
}

func (p policyTest) want(decision string, answer reply, when string) {
	p.t.Require(answer.decision() == decision, "in XACML %d.0, %s, expected %s, got %s", p.family.version, when, decision, answer)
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
func (p policyTest) obeys() bool {
	return p.decide(p.policy(rule(permit))).decision() == permit && p.decide(p.policy(rule(deny))).decision() == deny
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
func (p policyTest) ownDecision() string {
	own := p.lab.send(p.t, p.lab.newQuery(p.family, ordinary())).decision()
	if own != permit && own != deny {
		p.t.Skip("its own policies give %s for the test request, so their part cannot be seen", own)
	}
	return own
}

func notKept(p policyTest) {
	for _, combine := range []string{"false", "true"} {
		for _, effect := range []string{permit, deny} {
			p.action = ours + p.lab.tested.Env.Token() // so that no policy that was kept earlier can hide this one
			plain := func() reply { return p.lab.send(p.t, p.lab.newQuery(p.family, p.subjectWith())) }
			before := plain().decision()
			p.send(p.subjectWith(), combine, p.policy(rule(effect), p.obligations(effect)))
			after := plain()
			if !p.t.Require(after.decision() == before && !bytes.Contains(after.body, []byte(ours+effect)),
				"after another query brought a policy with the effect %s, expected %s as before and none of its obligations, got %s", effect, before, after) {
				return
			}
		}
	}
}
