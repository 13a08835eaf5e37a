package expr

import (
	"maps"
	"slices"

	"github.com/fedrig/fedrig/internal/xacml/datatype"
)

// FixedValues returns the attributes that a target tests for equality in every alternative, with the values that it allows.
func (x *Expr) FixedValues() map[Designator][]datatype.Value {
	fixed := map[Designator][]datatype.Value{}
	if x.form == matchForm {
		if d := x.args[1].designator; d != nil && x.name == d.Type.Name()+"-equal" {
			fixed[d.Designator] = []datatype.Value{x.args[0].constant.one}
		}
		return fixed
	}
	parts := map[Designator]int{}
	for _, part := range x.args {
		for d, values := range part.FixedValues() {
			fixed[d] = append(fixed[d], values...)
			parts[d]++
		}
	}
	if x.form == someForm {
		maps.DeleteFunc(fixed, func(d Designator, _ []datatype.Value) bool { return parts[d] < len(x.args) })
	}
	return fixed
}

// MayMatch evaluates a target for a request of which only the fixed attributes are known.
// A Match on any other, or in error, counts as true.
func (x *Expr) MayMatch(c *Context, fixed map[Designator][]datatype.Value) bool {
	switch x.form {
	case matchForm:
		if d := x.args[1].designator; d == nil || fixed[d.Designator] == nil {
			return true
		}
		matches, err := x.test(c)
		return matches || err != nil
	case someForm:
		return slices.ContainsFunc(x.args, func(part *Expr) bool { return part.MayMatch(c, fixed) })
	default:
		return !slices.ContainsFunc(x.args, func(part *Expr) bool { return !part.MayMatch(c, fixed) })
	}
}
