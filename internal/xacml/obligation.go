package xacml

import "github.com/fedrig/fedrig/internal/xacml/expr"

// due is the obligations and advice of one outcome, which owns it.
type due struct{ obligations, advice []Obligation }

func (d *due) with(item Obligation, isAdvice bool) *due {
	if d == nil {
		d = &due{}
	}
	if isAdvice {
		d.advice = append(d.advice, item)
	} else {
		d.obligations = append(d.obligations, item)
	}
	return d
}

func (d *due) plus(other *due) *due {
	if d == nil {
		return other
	}
	if other != nil {
		d.obligations, d.advice = append(d.obligations, other.obligations...), append(d.advice, other.advice...)
	}
	return d
}

// directive is an obligation or advice whose arguments are still to be evaluated.
type directive struct {
	id        string
	on        Decision
	isAdvice  bool
	arguments []argument
}

// argument is an Assignment as it was written, or else one that takes its values from an expression.
type argument struct {
	Assignment
	values *expr.Expr
}

// recordSteps is about the bytes that an obligation or an assignment takes in a Response, beside its text.
const recordSteps = 200

func (d *directive) evaluate(e *evaluation) (Obligation, error) {
	obligation := Obligation{ID: d.id}
	add := func(a Assignment) error {
		obligation.Assignments = append(obligation.Assignments, a)
		return e.Spend(recordSteps + len(a.ID) + len(a.Category) + len(a.Issuer) + a.Value.size())
	}
	for _, arg := range d.arguments {
		if err := arg.each(e, add); err != nil {
			return Obligation{}, err
		}
	}
	return obligation, e.Spend(recordSteps + len(d.id))
}

func (a argument) each(e *evaluation, yield func(Assignment) error) error {
	if a.values == nil {
		return yield(a.Assignment)
	}
	values, err := a.values.Values(&e.Context)
	for i := 0; i < len(values) && err == nil; i++ {
		a.Value = valueOf(values[i])
		err = yield(a.Assignment)
	}
	return err
}
