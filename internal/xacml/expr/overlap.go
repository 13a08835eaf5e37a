package expr

import (
	"maps"
	"slices"

	"github.com/fedrig/fedrig/internal/xacml/datatype"
)

// FixedValues returns the attributes that a target tests for equality in every alternative, with the values that it allows.
func (expr *Expr) FixedValues() map[Designator][]datatype.Value {
	fixed := map[Designator][]datatype.Value{}
	if expr.form == matchForm {
		if d := expr.args[1].designator; d != nil && expr.name == d.Type.Name()+"-equal" {
			fixed[d.Designator] = []datatype.Value{expr.args[0].constant.one}
		}
		return fixed
	}
	parts := map[Designator]int{}
	for _, part := range expr.args {
		for d, values := range part.FixedValues() {
			fixed[d] = append(fixed[d], values...)
			parts[d]++
		}
	}
	if expr.form == someForm {
		maps.DeleteFunc(fixed, func(d Designator, _ []datatype.Value) bool { return parts[d] < len(expr.args) })
	}
	return fixed
}

// MayMatch evaluates a target for a request of which only the fixed attributes are known.
// A Match on any other, or in error, counts as true.
func (expr *Expr) MayMatch(c *Context, fixed map[Designator][]datatype.Value) bool {
	switch expr.form {
	case matchForm:
		if d := expr.args[1].designator; d == nil || fixed[d.Designator] == nil {
			return true
		}
		matches, err := expr.test(c)
		return matches || err != nil
	case someForm:
		return slices.ContainsFunc(expr.args, func(part *Expr) bool { return part.MayMatch(c, fixed) })
	default:
		return !slices.ContainsFunc(expr.args, func(part *Expr) bool { return !part.MayMatch(c, fixed) })
	}
}
