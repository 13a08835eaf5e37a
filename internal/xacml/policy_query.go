package xacml

import (
	"context"

	"github.com/beevik/etree"
)

// Applicable returns the roots that may apply to any of the requests: all but those whose target does not match.
func (p *PDP) Applicable(ctx context.Context, requests []Request) (applicable []*Policy, err error) {
	applies := make([]bool, len(p.roots))
	for _, request := range requests {
		if !request.isIndividual() {
			return nil, errSeveralDecisions
		}
		e := p.begin(ctx, request)
		for i, policy := range p.roots {
			matches, err := policy.root.applies(e)
			applies[i] = applies[i] || matches || err != nil
		}
		if err := e.Halted(); err != nil {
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
