// Package expr type-checks, compiles and evaluates the expressions of XACML,
// with every mandatory function of versions 2.0 and 3.0.
package expr

import (
	"fmt"

	"github.com/fedrig/fedrig/internal/xacml/datatype"
)

// Short names for the types that most functions take.
type (
	primitive = datatype.Value
	str       = datatype.String
	boolean   = datatype.Boolean
	integer   = datatype.Integer
	double    = datatype.Double
)

// Kind is the static type of an expression. That of a <Function> is the zero Kind.
type Kind struct {
	Type datatype.ID
	Bag  bool
}

func one[T primitive]() Kind {
	var zero T
	return Kind{Type: zero.Type()}
}

func bagOf[T primitive]() Kind { return Kind{Type: one[T]().Type, Bag: true} }

func (k Kind) String() string {
	switch {
	case k.Type == "":
		return "function"
	case k.Bag:
		return "bag of " + k.Type.Name()
	}
	return k.Type.Name()
}

// operand is what an expression yields: one value, or a bag if its kind says so. Nothing may change a bag.
type operand struct {
	one primitive
	bag []primitive
}

type evaluator = func(*Context) (operand, error)

// Expr is a compiled expression. It has been type-checked, so eval may assert the types of its operands.
type Expr struct {
	Kind Kind
	// PatternCost is the work of compiling the patterns of this call, without those of its arguments.
	PatternCost int
	eval        evaluator
	// test is eval for a boolean, without the wrapping.
	test func(*Context) (bool, error)
	// constant is set if the value is known at load, so that a function may prepare it.
	constant *operand
	// function is set for a <Function> element.
	function function
	height   int

	// These serve explanations and guards.
	form       form
	name       string
	args       []*Expr
	designator *designation
	// relation is set for a function of two values, and for a Match by one.
	relation func(c *Context, a, b operand) (primitive, error)
	// needle is text that the second value must contain for the relation to hold.
	needle string
}

// designation is all that an <AttributeDesignator> says.
type designation struct {
	Designator
	mustBePresent bool
}

func newExpr(kind Kind, eval evaluator) *Expr {
	x := &Expr{Kind: kind, eval: eval}
	if kind == one[boolean]() {
		x.test = func(c *Context) (bool, error) {
			result, err := eval(c)
			return err == nil && bool(result.one.(boolean)), err
		}
	}
	return x
}

func predicate(test func(*Context) (bool, error)) *Expr {
	return &Expr{Kind: one[boolean](), test: test, eval: func(c *Context) (operand, error) {
		result, err := test(c)
		return operand{one: boolean(result)}, err
	}}
}

// applying marks x as a higher-order function of call.
func (expr *Expr) applying(call *Expr) *Expr {
	expr.PatternCost = call.PatternCost
	return expr
}

// IsBoolean reports whether x may be a condition.
func (expr *Expr) IsBoolean() bool { return expr.Kind == one[boolean]() }

// Test evaluates a boolean expression.
func (expr *Expr) Test(c *Context) (bool, error) { return expr.test(c) }

// Values evaluates any expression. The caller may not change the result.
func (expr *Expr) Values(c *Context) ([]datatype.Value, error) {
	result, err := expr.eval(c)
	if err != nil || expr.Kind.Bag {
		return result.bag, err
	}
	return []primitive{result.one}, nil
}

// Literal is an <AttributeValue>.
func Literal(value datatype.Value) *Expr {
	return constant(Kind{Type: value.Type()}, operand{one: value})
}

func constant(kind Kind, value operand) *Expr {
	x := newExpr(kind, func(*Context) (operand, error) { return value, nil })
	x.constant = &value
	return x
}

// Designate is an <AttributeDesignator>.
func Designate(d Designator, mustBePresent bool) *Expr {
	x := newExpr(Kind{Type: d.Type, Bag: true}, func(c *Context) (operand, error) {
		bag, err := c.source.Bag(c, &d)
		if err == nil && len(bag) == 0 && mustBePresent {
			err = (*MissingError)(&d)
		}
		return operand{bag: bag}, err
	})
	x.form, x.name, x.designator = designatorForm, d.ID, &designation{d, mustBePresent}
	return x
}

// MaxHeight bounds the nesting of an expression, counting that of the variables which it uses.
const MaxHeight = 500

// ErrTooDeep refuses an expression above MaxHeight.
var ErrTooDeep = fmt.Errorf("expressions and the variables in them are nested more than %d deep", MaxHeight)

// above names x as the parent of args.
func (expr *Expr) above(name string, args ...*Expr) (*Expr, error) {
	expr.name, expr.args = name, args
	for _, arg := range args {
		expr.height = max(expr.height, arg.height+1)
	}
	if expr.height > MaxHeight {
		return nil, ErrTooDeep
	}
	return expr, nil
}

// Variable evaluates definition at most once each time that its policy is entered. Otherwise variables
// that each use the last one twice would take exponential time. Each variable of a policy has its own slot.
func Variable(name string, slot int, definition *Expr) (*Expr, error) {
	if definition.constant != nil || definition.function != nil {
		return definition, nil
	}
	x := newExpr(definition.Kind, func(c *Context) (operand, error) {
		v := &c.variables[slot]
		if !v.known {
			v.value, v.err = definition.eval(c)
			v.known = true
		}
		return v.value, v.err
	})
	x.form = variableForm
	return x.above(name, definition)
}
