package xacml

import (
	"iter"
	"slices"

	"github.com/fedrig/fedrig/internal/xacml/datatype"
	"github.com/fedrig/fedrig/internal/xacml/expr"
)

// minIndexed is the number of policies from which an index saves time.
const minIndexed = 8

// index finds the children of a policy set that may apply. The others are sure to be NotApplicable, which no algorithm heeds.
type index struct {
	targets *expr.Targets
	// values is nil if no target tests for equality.
	values *valueIndex
}

// valueIndex goes by the one attribute that tells the children apart best.
type valueIndex struct {
	attribute Designator
	// byText and always hold positions among the children.
	byText map[string][]int
	always []int
}

// newIndex returns nil if no index would help.
func newIndex(children []*node, repository *Repository) *index {
	if len(children) < minIndexed {
		return nil
	}
	targets, guards := make([]*expr.Expr, len(children)), make([][]expr.Guard, len(children))
	for i, child := range children {
		policy := child.resolvedIn(repository)
		targets[i], guards[i] = policy.target, policy.guards
	}
	return &index{targets: expr.Pack(targets), values: newValueIndex(guards)}
}

func newValueIndex(guards [][]expr.Guard) *valueIndex {
	candidates := map[Designator]*valueIndex{}
	var best *valueIndex
	for i := range guards {
		for _, guard := range guards[i] {
			x := candidates[guard.Attribute]
			if x == nil {
				x = &valueIndex{attribute: guard.Attribute, byText: map[string][]int{}}
				candidates[guard.Attribute] = x
			}
			for _, text := range guard.Texts {
				x.byText[text] = append(x.byText[text], i)
			}
			if best == nil || len(x.byText) > len(best.byText) {
				best = x
			}
		}
	}
	for i := 0; best != nil && i < len(guards); i++ {
		if !slices.ContainsFunc(guards[i], func(g expr.Guard) bool { return g.Attribute == best.attribute }) {
			best.always = append(best.always, i)
		}
	}
	return best
}

func (n *node) resolvedIn(repository *Repository) *node {
	if n.reference != nil {
		if target, _ := repository.find(n.reference); target != nil {
			return target.root
		}
	}
	return n
}

// candidates are the children that an algorithm is given.
type candidates struct {
	nodes []*node
	// targets, if set, are those of the nodes.
	targets *expr.Targets
}

// all leaves out those whose target does not match. It tests each only when the algorithm gets to it.
func (c candidates) all(e *evaluation) iter.Seq[*node] {
	return func(yield func(*node) bool) {
		for i, n := range c.nodes {
			if (c.targets == nil || !c.targets.Excludes(&e.Context, i)) && !yield(n) {
				return
			}
		}
	}
}

// candidates returns the children of n that need evaluating, in order. A trace shows them all.
func (n *node) candidates(e *evaluation) candidates {
	if len(n.children) < minIndexed || e.tracer != nil || e.pdp.indexes[n] == nil {
		return candidates{nodes: n.children}
	}
	x := e.pdp.indexes[n]
	if x.values != nil {
		if chosen, narrowed := x.values.choose(e, n.children); narrowed {
			return candidates{nodes: chosen}
		}
	}
	return candidates{n.children, x.targets}
}

func (v *valueIndex) choose(e *evaluation, children []*node) (chosen []*node, narrowed bool) {
	texts := e.request.Texts(v.attribute)
	// An absent attribute may yet be found, or be missing in error.
	if len(texts) == 0 || len(v.always) > len(children)/2 {
		return nil, false
	}
	positions := slices.Clone(v.always)
	for _, text := range texts {
		if v.attribute.Type != String {
			text = datatype.Collapse(text)
		}
		positions = append(positions, v.byText[text]...)
		if len(positions) > max(minIndexed, len(children)/2) {
			return nil, false
		}
	}
	if e.Spend(len(e.request.Attributes)+len(texts)+len(positions)) != nil {
		return nil, true
	}
	slices.Sort(positions)
	chosen = make([]*node, 0, len(positions))
	for _, i := range slices.Compact(positions) {
		chosen = append(chosen, children[i])
	}
	return chosen, true
}
