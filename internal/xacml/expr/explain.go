package expr

import (
	"fmt"
	"slices"
	"strings"
)

// form is what explanations and guards need to know of an expression.
type form int

const (
	callForm form = iota
	matchForm
	designatorForm
	variableForm
	someForm
	everyForm
	strictForm
	notForm
)

// Reason is a test on which a boolean expression turned, with those on which it turned itself.
type Reason struct {
	Text    string
	Because []Reason
}

const (
	// reasonSteps makes the limit on work bound the size of explanations too.
	reasonSteps = 200
	shownValues = 10
)

// Explain says why a boolean expression that was just evaluated has its value.
// It evaluates parts again in a copy of c, so that decisions pay nothing for it.
func (expr *Expr) Explain(c *Context) []Reason {
	e := explainer{seen: map[*Expr]bool{}, Context: Context{
		ctx: c.ctx, source: c.source, variables: slices.Clone(c.variables), spent: c.spentExplaining, replay: true,
	}}
	reasons := e.reasons(expr)
	c.spentExplaining = e.spent
	if e.halted != nil {
		return []Reason{{Text: "(too much to explain)"}}
	}
	return reasons
}

type explainer struct {
	Context
	// seen are the variables that have been explained.
	seen map[*Expr]bool
}

func (e *explainer) reasons(expr *Expr) []Reason {
	if e.Spend(reasonSteps) != nil {
		return nil
	}
	switch {
	case expr.constant != nil:
		return []Reason{{Text: "the constant " + e.value(expr)}}
	case expr.form == variableForm:
		reason := Reason{Text: "$" + expr.name + " is " + e.value(expr)}
		if !e.seen[expr] {
			e.seen[expr] = true
			reason.Because = e.reasons(expr.args[0])
		}
		return []Reason{reason}
	case expr.form == callForm || expr.form == matchForm:
		return []Reason{{Text: e.call(expr) + " is " + e.value(expr)}}
	}
	var all []Reason
	for _, arg := range e.deciding(expr) {
		all = append(all, e.reasons(arg)...)
	}
	return all
}

// deciding returns the argument that settled a connective or put it in error, or else all of them.
func (e *explainer) deciding(expr *Expr) []*Expr {
	_, failure := expr.test(&e.Context)
	for i, arg := range expr.args {
		holds, err := arg.test(&e.Context)
		if failure != nil && err != nil || failure == nil && err == nil && holds == (expr.form == someForm) {
			return expr.args[i : i+1]
		}
	}
	return expr.args
}

func (e *explainer) call(expr *Expr) string {
	args := make([]string, len(expr.args))
	for i, arg := range expr.args {
		switch {
		case e.Spend(reasonSteps) != nil:
		case arg.function != nil:
			args[i] = arg.name
		case arg.constant != nil:
			args[i] = e.value(arg)
		case arg.form == designatorForm:
			args[i] = arg.name + " = " + e.value(arg)
		case arg.form == variableForm:
			args[i] = "$" + arg.name + " = " + e.value(arg)
		default:
			args[i] = e.call(arg) + " = " + e.value(arg)
		}
	}
	return expr.name + "(" + strings.Join(args, ", ") + ")"
}

func (e *explainer) value(expr *Expr) string {
	values, err := expr.Values(&e.Context)
	if err != nil {
		return "Indeterminate"
	}
	var shown []string
	for _, value := range values[:min(len(values), shownValues)] {
		switch value.(type) {
		case boolean, integer, double:
			shown = append(shown, value.Text())
		default:
			shown = append(shown, fmt.Sprintf("%.200q", value.Text()))
		}
	}
	if more := len(values) - shownValues; more > 0 {
		shown = append(shown, fmt.Sprintf("and %d more", more))
	}
	if expr.Kind.Bag {
		return "[" + strings.Join(shown, ", ") + "]"
	}
	return shown[0]
}
