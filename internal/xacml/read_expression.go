package xacml

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/beevik/etree"

	"github.com/fedrig/fedrig/internal/xacml/datatype"
	"github.com/fedrig/fedrig/internal/xacml/expr"
	"github.com/fedrig/fedrig/internal/xacml/pattern"
	"github.com/fedrig/fedrig/internal/xml/xmldoc"
)

func (r reader) expression(el *etree.Element) (*expr.Expr, error) {
	if r.depth > expr.MaxHeight {
		return nil, faultAt(el, invalid, expr.ErrTooDeep)
	}
	r.depth++
	switch el.Tag {
	case "AttributeValue":
		return readLiteral(el)
	case "Apply":
		return r.call(el, "FunctionId", expr.Apply)
	case "Function":
		return r.function(el, "FunctionId")
	case "AttributeSelector":
		return r.selector(el)
	case "VariableReference":
		return r.variable(el)
	default:
		return readDesignator(el)
	}
}

// inside reads the one expression that el holds.
func (r reader) inside(el *etree.Element) (*expr.Expr, error) {
	return r.expression(el.ChildElements()[0])
}

func (r reader) call(el *etree.Element, attribute string, compile func(*expr.Expr, []*expr.Expr) (*expr.Expr, error)) (*expr.Expr, error) {
	f, err := r.function(el, attribute)
	if err != nil {
		return nil, err
	}
	args, err := readEach(slices.DeleteFunc(el.ChildElements(), func(child *etree.Element) bool { return child.Tag == "Description" }), r.expression)
	if err != nil {
		return nil, err
	}
	call, err := compile(f, args)
	if errors.Is(err, pattern.ErrBackReference) {
		return nil, faultAt(el, unknown, err)
	} else if err != nil {
		return nil, faultAt(el, invalid, err)
	}
	return call, r.spend(el, call.PatternCost, "regular expressions")
}

func (r reader) spend(el *etree.Element, cost int, on string) error {
	if r.budget == nil {
		return nil
	}
	*r.budget -= cost
	if *r.budget < 0 {
		return faultAt(el, unknown, fmt.Errorf("the policy's %s are too large in all", on))
	}
	return nil
}

func (r reader) match(el *etree.Element) (*expr.Expr, error) {
	return r.call(el, "MatchId", func(f *expr.Expr, args []*expr.Expr) (*expr.Expr, error) {
		match, err := expr.Match(f, args[0], args[1])
		if err != nil {
			return nil, fmt.Errorf("<%s> %w", el.Tag, err)
		}
		return match, nil
	})
}

func (r reader) function(el *etree.Element, attribute string) (*expr.Expr, error) {
	id := uriAttr(el, attribute)
	if expr.NeedsNamespaces(id) {
		namespaces := namespacesAround(el)
		if f, ok := expr.FunctionWithNamespaces(id, namespaces); ok {
			return f, r.spend(el, nodeSteps*len(namespaces), "XPath functions and their namespaces")
		}
	}
	if f, ok := expr.Function(id); ok {
		return f, nil
	}
	if expr.IsOptional(id) {
		return nil, faultAt(el, optional, fmt.Errorf("the optional function %s is not supported", id))
	}
	return nil, faultAt(el, unknown, fmt.Errorf("the function %s is not supported", id))
}

func readDataType(el *etree.Element) (DataType, error) {
	dataType := DataType(uriAttr(el, "DataType")).Current()
	if dataType.Known() || dataType == datatype.XPathExpressionID {
		return dataType, nil
	}
	return "", faultAt(el, unknown, StatusSyntaxError.Errorf("the data type %s is not supported", dataType))
}

func readLiteral(el *etree.Element) (*expr.Expr, error) {
	dataType, err := readDataType(el)
	if err != nil {
		return nil, err
	}
	if dataType == datatype.XPathExpressionID && uriAttr(el, "XPathCategory") == "" {
		return nil, errorAt(el, "an xpathExpression lacks the attribute XPathCategory")
	}
	value, err := readValue(el, dataType).parse()
	if err != nil {
		return nil, faultAt(el, invalid, err)
	}
	return expr.Literal(value), nil
}

func readDesignator(el *etree.Element) (*expr.Expr, error) {
	dataType, err := readDataType(el)
	if err != nil {
		return nil, err
	}
	mustBePresent, err := flag(el, "MustBePresent")
	return expr.Designate(Designator{
		Category: readCategory(el), ID: uriAttr(el, "AttributeId"), Issuer: xmldoc.Attr(el, "Issuer"), Type: dataType,
	}, mustBePresent), err
}

func readCategory(el *etree.Element) Category {
	return cmp.Or(Category(uriAttr(el, "Category")), Category(uriAttr(el, "SubjectCategory")), impliedCategory(el.Tag))
}

// definition is a variable. It is compiled at first use, since a reference may come before it.
type definition struct {
	element  *etree.Element
	slot     int
	started  bool
	compiled *expr.Expr
}

func (r reader) withVariables(elements []*etree.Element) (reader, error) {
	r.variables = map[string]*definition{}
	for slot, el := range elements {
		id := xmldoc.Attr(el, "VariableId")
		if r.variables[id] != nil {
			return r, errorAt(el, "the variable %q is defined twice", id)
		}
		r.variables[id] = &definition{element: el, slot: slot}
	}
	_, err := readEach(elements, r.variable)
	return r, err
}

func (r reader) variable(el *etree.Element) (*expr.Expr, error) {
	id := xmldoc.Attr(el, "VariableId")
	d := r.variables[id]
	switch {
	case d == nil:
		return nil, errorAt(el, "the variable %q is not defined in this policy", id)
	case d.compiled != nil:
		return d.compiled, nil
	case d.started:
		return nil, errorAt(el, "the variable %q depends on itself", id)
	}
	d.started = true
	value, err := r.inside(d.element)
	if err != nil {
		return nil, err
	}
	if d.compiled, err = expr.Variable(id, d.slot, value); err != nil {
		return nil, faultAt(el, invalid, err)
	}
	return d.compiled, nil
}
