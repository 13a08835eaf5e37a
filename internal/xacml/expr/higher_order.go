package expr

import (
	"errors"
	"fmt"
	"slices"
)

// shape says which of the arguments that follow the <Function> may be bags.
type shape struct {
	description string
	allows      func(bags []bool) bool
}

func exactly(description string, want ...bool) shape {
	return shape{description, func(bags []bool) bool { return slices.Equal(bags, want) }}
}

func valueAndBag() shape { return exactly("a function, a value and a bag", false, true) }

func higherOrderFunctions() table {
	twoBags := exactly("a function and two bags", true, true)
	anyMix := shape{"a function, then values or bags", func(bags []bool) bool { return len(bags) > 0 }}
	oneBag := shape{"a function, one bag and any number of values", func(bags []bool) bool {
		first := slices.Index(bags, true)
		return first >= 0 && !slices.Contains(bags[first+1:], true)
	}}
	anyOf, allOf := nesting{outer: some, inner: some}, nesting{outer: every, inner: every}
	return table{
		function1 + "any-of":     anyOf.of(valueAndBag()),
		function3 + "any-of":     anyOf.of(oneBag),
		function1 + "all-of":     allOf.of(valueAndBag()),
		function3 + "all-of":     allOf.of(oneBag),
		function1 + "any-of-any": anyOf.of(twoBags),
		function3 + "any-of-any": anyOf.of(anyMix),
		function1 + "all-of-all": allOf.of(twoBags),
		function1 + "all-of-any": nesting{outer: every, inner: some}.of(twoBags),
		// XACML 3.0 A.3.12: each value of the second bag needs some value of the first, not the same one for all.
		function1 + "any-of-all": nesting{outer: every, inner: some, lastFirst: true}.of(twoBags),
		function1 + "map":        mapped(exactly("a function and a bag", true)),
		function3 + "map":        mapped(oneBag),
	}
}

// bind compiles the <Function> in args[0] to take the members of bags from Context.arguments.
func (s shape) bind(args []*Expr) (*Expr, error) {
	if len(args) == 0 || args[0].function == nil {
		return nil, wrongArguments(s.description, args)
	}
	bags, parameters := make([]bool, len(args)-1), make([]*Expr, len(args)-1)
	for i, arg := range args[1:] {
		if arg.function != nil {
			return nil, wrongArguments(s.description, args)
		}
		bags[i], parameters[i] = arg.Kind.Bag, arg
		if arg.Kind.Bag || arg.constant == nil {
			parameters[i] = newExpr(Kind{Type: arg.Kind.Type}, func(c *Context) (operand, error) { return operand{one: c.arguments[i]}, nil })
		}
	}
	if !s.allows(bags) {
		return nil, wrongArguments(s.description, args)
	}
	call, err := Apply(args[0], parameters)
	if err != nil {
		return nil, fmt.Errorf("cannot apply its function: %w", err)
	}
	return call, nil
}

func (s shape) bindPredicate(args []*Expr) (*Expr, error) {
	call, err := s.bind(args)
	if err == nil && !call.IsBoolean() {
		return nil, fmt.Errorf("applies a function that returns %s, not boolean", call.Kind)
	}
	return call, err
}

// loadArguments evaluates args and leaves the single values in c.arguments.
func loadArguments(c *Context, args []*Expr) ([]operand, error) {
	operands, err := evalAll(c, args)
	c.arguments = c.arguments[:0]
	for _, operand := range operands {
		c.arguments = append(c.arguments, operand.one)
	}
	return operands, err
}

// nesting ranges over the first bag by outer, and over the others by inner.
type nesting struct {
	outer, inner quantifier
	lastFirst    bool
}

func (n nesting) of(s shape) function {
	return func(args []*Expr) (*Expr, error) {
		call, err := s.bindPredicate(args)
		if err != nil {
			return nil, err
		}
		args = args[1:]
		var bags []int
		for i, arg := range args {
			if arg.Kind.Bag {
				bags = append(bags, i)
			}
		}
		if n.lastFirst {
			slices.Reverse(bags)
		}
		return predicate(func(c *Context) (bool, error) {
			operands, err := loadArguments(c, args)
			if err != nil {
				return false, err
			}
			return n.run(c, call, operands, bags)
		}).applying(call), nil
	}
}

// run tries call with each combination of values from the operands whose indexes are in bags.
func (n nesting) run(c *Context, call *Expr, operands []operand, bags []int) (bool, error) {
	if err := c.Spend(1 + len(operands)); err != nil {
		return false, err
	}
	if len(bags) == 0 {
		return call.test(c)
	}
	return over(c, n.outer, operands[bags[0]].bag, func(value primitive, c *Context) (bool, error) {
		c.arguments[bags[0]] = value
		return nesting{outer: n.inner, inner: n.inner}.run(c, call, operands, bags[1:])
	})
}

// Match is a <Match>: any-of for a literal and a designator.
func Match(f, literal, designator *Expr) (*Expr, error) {
	if literal.constant == nil {
		return nil, errors.New("must have its <AttributeValue> first")
	}
	call, err := valueAndBag().bindPredicate([]*Expr{f, literal, designator})
	if err != nil {
		return nil, err
	}
	test := func(value primitive, c *Context) (bool, error) {
		c.arguments = append(c.arguments[:0], nil, value)
		return call.test(c)
	}
	match := predicate(func(c *Context) (bool, error) {
		found, err := designator.eval(c)
		if err != nil {
			return false, err
		}
		return over(c, some, found.bag, test)
	})
	match.form, match.relation, match.needle = matchForm, call.relation, call.needle
	return match.applying(call).above(f.name, literal, designator)
}

func mapped(s shape) function {
	return func(args []*Expr) (*Expr, error) {
		call, err := s.bind(args)
		if err != nil {
			return nil, err
		}
		if call.Kind.Bag {
			return nil, fmt.Errorf("applies a function that returns a %s, not one value", call.Kind)
		}
		args = args[1:]
		at := slices.IndexFunc(args, func(arg *Expr) bool { return arg.Kind.Bag })
		return newExpr(Kind{Type: call.Kind.Type, Bag: true}, func(c *Context) (operand, error) {
			operands, err := loadArguments(c, args)
			if err == nil {
				err = spendOnSets(c, operands[at])
			}
			if err != nil {
				return operand{}, err
			}
			bag := make([]primitive, len(operands[at].bag))
			for i, value := range operands[at].bag {
				c.arguments[at] = value
				result, err := call.eval(c)
				if err != nil {
					return operand{}, err
				}
				bag[i] = result.one
			}
			return operand{bag: bag}, nil
		}).applying(call), nil
	}
}
