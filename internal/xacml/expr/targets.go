package expr

import "strings"

// Targets holds the targets of a policy set's children side by side in memory. A compiled target is a score of small
// objects, and among thousands of policies a decision would spend most of its time waiting for them to be fetched.
type Targets struct {
	// parts has each target in prefix order, and starts where each begins.
	parts  []part
	starts []int32
}

// part is a Match, or a connective whose arguments follow it up to end.
type part struct {
	form form
	end  int32
	// A Match has its literal and relation, or else only its test.
	designator *Expr
	literal    primitive
	needle     string
	relation   func(c *Context, a, b operand) (primitive, error)
	test       func(*Context) (bool, error)
}

// Pack takes nil for a target that always matches.
func Pack(targets []*Expr) *Targets {
	t := &Targets{}
	designators := map[designation]*Expr{}
	for _, target := range targets {
		t.starts = append(t.starts, int32(len(t.parts)))
		if target == nil {
			target = every.join(nil)
		}
		t.add(target, designators)
	}
	// In a pass of their own, so that the copies are allocated in a row.
	for i := range t.parts {
		t.parts[i].needle = strings.Clone(t.parts[i].needle)
		if text, isString := t.parts[i].literal.(str); isString {
			t.parts[i].literal = str(strings.Clone(string(text)))
		}
	}
	return t
}

func (t *Targets) add(expr *Expr, designators map[designation]*Expr) {
	at, p := len(t.parts), part{form: expr.form, test: expr.test}
	t.parts = append(t.parts, p)
	switch {
	case expr.form != matchForm:
		for _, arg := range expr.args {
			t.add(arg, designators)
		}
	case expr.relation != nil && expr.args[1].designator != nil:
		key := *expr.args[1].designator
		if designators[key] == nil {
			designators[key] = expr.args[1]
		}
		p.designator, p.literal, p.relation, p.needle = designators[key], expr.args[0].constant.one, expr.relation, expr.needle
	}
	p.end = int32(len(t.parts))
	t.parts[at] = p
}

// Excludes reports whether a target is false, and not in error.
func (t *Targets) Excludes(c *Context, target int) bool {
	matches, err := t.test(c, t.starts[target])
	return !matches && err == nil && c.Spend(1) == nil
}

// test evaluates the parts that Expr.Test would, in the same order.
func (t *Targets) test(c *Context, at int32) (bool, error) {
	p := &t.parts[at]
	if p.form == matchForm {
		return p.match(c)
	}
	settling, all := p.form == someForm, true
	var failure error
	for i := at + 1; i < p.end; i = t.parts[i].end {
		matches, err := t.test(c, i)
		switch {
		case err != nil && p.form == strictForm:
			return false, err
		case err != nil:
			failure = err
		case p.form != strictForm && matches == settling:
			return matches, nil
		}
		all = all && matches
	}
	return all, failure
}

func (p *part) match(c *Context) (bool, error) {
	if p.relation == nil {
		return p.test(c)
	}
	found, err := p.designator.eval(c)
	if err != nil {
		return false, err
	}
	for _, value := range found.bag {
		if p.needle != "" && c.Spend(weight(value)) == nil && !strings.Contains(value.Text(), p.needle) {
			continue
		}
		matches, failure := p.relation(c, operand{one: p.literal}, operand{one: value})
		if failure != nil {
			err = failure
		} else if matches.(boolean) {
			return true, nil
		}
	}
	return false, err
}
