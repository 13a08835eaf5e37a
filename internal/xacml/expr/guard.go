package expr

import "slices"

// Guard says that a target is false, and not in error, if the attribute has values and none is among Texts.
type Guard struct {
	Attribute Designator
	Texts     []string
}

// Guards returns those of a target that can be told at load.
func (expr *Expr) Guards() []Guard {
	switch {
	case expr.form == matchForm && expr.args[1].designator != nil && (expr.name == "string-equal" || expr.name == "anyURI-equal"):
		return []Guard{{expr.args[1].designator.Designator, []string{expr.args[0].constant.one.Text()}}}
	case expr.form == everyForm:
		var all []Guard
		for _, part := range expr.args {
			all = append(all, part.Guards()...)
		}
		return all
	case expr.form == someForm && len(expr.args) > 0:
		return commonGuards(expr.args)
	}
	return nil
}

// commonGuards are on the attributes that every alternative has a guard on.
func commonGuards(alternatives []*Expr) []Guard {
	common := alternatives[0].Guards()
	for _, alternative := range alternatives[1:] {
		own, kept := alternative.Guards(), common[:0]
		for _, guard := range common {
			if i := slices.IndexFunc(own, func(g Guard) bool { return g.Attribute == guard.Attribute }); i >= 0 {
				kept = append(kept, Guard{guard.Attribute, append(guard.Texts, own[i].Texts...)})
			}
		}
		common = kept
	}
	return common
}
