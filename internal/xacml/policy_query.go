package xacml

import (
	"context"

	"github.com/beevik/etree"

	"github.com/fedrig/fedrig/internal/xacml/datatype"
	"github.com/fedrig/fedrig/internal/xml/xmldoc"
)

// Target is a <Target> in a policy query. It stands for the requests whose fixed attributes have only the values
// that it names, and whose other attributes have any.
type Target struct {
	fixed map[Designator][]datatype.Value
}

// ReadTarget reads a <Target> of XACML 2.0.
func ReadTarget(el *etree.Element) (Target, error) {
	if !xmldoc.Is(el, NSPolicy2, "Target") {
		return Target{}, StatusSyntaxError.Errorf("<%s> is not in the namespace %s", el.FullTag(), NSPolicy2)
	}
	if err := policyGrammar2.check(el); err != nil {
		return Target{}, err
	}
	compiled, err := reader{version: V2, budget: new(maxPatternCost)}.target(el)
	if err != nil || compiled == nil {
		return Target{}, err
	}
	return Target{compiled.FixedValues()}, nil
}

// request has all the values that the target allows. A Match needs only one, so no alternative is lost.
func (t Target) request() (request Request) {
	for d, values := range t.fixed {
		attribute := Attribute{Category: d.Category, ID: d.ID, Issuer: d.Issuer}
		for _, value := range values {
			attribute.Values = append(attribute.Values, valueOf(value))
		}
		request.Attributes = append(request.Attributes, attribute)
	}
	return request
}

// Applicable returns the roots that may apply to any of the requests or targets: all but those whose own target does not match.
func (p *PDP) Applicable(ctx context.Context, requests []Request, targets []Target) (applicable []*Policy, err error) {
	applies := make([]bool, len(p.roots))
	mark := func(request Request, mayApply func(*evaluation, *node) bool) error {
		e := p.begin(ctx, request)
		for i, policy := range p.roots {
			applies[i] = applies[i] || mayApply(e, policy.root)
		}
		return e.Halted()
	}
	for _, request := range requests {
		if !request.isIndividual() {
			return nil, errSeveralDecisions
		}
		if err := mark(request, mayApplyToRequest); err != nil {
			return nil, err
		}
	}
	for _, target := range targets {
		if err := mark(target.request(), target.overlaps); err != nil {
			return nil, err
		}
	}
	for i, policy := range p.roots {
		if applies[i] {
			applicable = append(applicable, policy)
		}
	}
	return applicable, nil
}

func mayApplyToRequest(e *evaluation, policy *node) bool {
	matches, err := policy.applies(e)
	return matches || err != nil
}

func (t Target) overlaps(e *evaluation, policy *node) bool {
	return policy.target == nil || policy.target.MayMatch(&e.Context, t.fixed)
}

// Named returns the policy that a <PolicyIdReference> or <PolicySetIdReference> names, or nil.
func (r *Repository) Named(el *etree.Element) (*Policy, error) {
	ref, err := readReference(el)
	if err != nil {
		return nil, err
	}
	return r.find(ref)
}

// Referenced returns the other policies that these refer to, directly or not.
func (r *Repository) Referenced(policies []*Policy) (referenced []*Policy) {
	seen := map[*Policy]bool{nil: true}
	for _, policy := range policies {
		seen[policy] = true
	}
	var visit func(*node)
	visit = func(n *node) {
		for _, child := range n.children {
			visit(child)
		}
		if n.reference == nil {
			return
		}
		if target, _ := r.find(n.reference); !seen[target] {
			seen[target], referenced = true, append(referenced, target)
			visit(target.root)
		}
	}
	for _, policy := range policies {
		visit(policy.root)
	}
	return referenced
}
