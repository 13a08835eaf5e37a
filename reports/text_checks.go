package reports

import (
	"bytes"
	"fmt"
	"slices"

	"github.com/fedrig/fedrig/internal/text/phrase"
)

// textChecks gives a line to each check that needs a look. Passes are summed up by topic, and skips by topic and reason.
func (r *Report) textChecks(out *bytes.Buffer) {
	checks := slices.DeleteFunc(r.results(), func(x result) bool { return x.kind != checkKind })
	for _, alike := range groupBy(checks, result.groupKey) {
		x := alike[0]
		title, details := x.Name, ""
		if len(alike) > 1 {
			title = fmt.Sprintf("%s (%s)", x.class, phrase.Count(len(alike), "check"))
		}
		switch {
		case x.Known:
			textResult(out, known, fmt.Sprintf("%s (%s)", title, x.Status), "")
			continue
		case x.Status != Pass && !x.isFinding() && x.effect < failed: // the rest is among the causes, or told at the end
			details = printable(x.Message)
		}
		textResult(out, x.Status, title, details)
	}
}

func (r result) groupKey() string {
	switch r.Status {
	case Pass:
		return "pass " + r.class
	case Skip:
		return "skip " + r.class + " " + r.Message
	default:
		return r.Anchor
	}
}

// textProblems tells once of an error that kept many checks from being made.
func (r *Report) textProblems(out *bytes.Buffer) {
	for _, alike := range groupBy(r.problems(), func(x result) string {
		if x.kind == checkKind && x.Status == Error {
			return "error " + x.Message
		}
		return x.Anchor + " " + x.Message
	}) {
		if x := alike[0]; len(alike) > 1 && x.kind == checkKind {
			textResult(out, x.Status, fmt.Sprintf("%s and %d more", x.Name, len(alike)-1), printable(x.Message))
		} else {
			textResult(out, x.Status, x.Name, x.details())
		}
	}
}

type fact struct{ Name, Value string }

// subject says what the checks were run against, and chosen by.
func (r *Report) subject() []fact {
	facts := []fact{{"Target", r.Target}, {"Profile", r.Profile}, {"Fail-on", string(r.FailOn)}}
	if m := r.Metadata; m != nil {
		entities := fmt.Sprintf("%d entities", m.Entities)
		if m.Entities == 1 {
			entities = "1 entity"
		}
		facts = append(facts, fact{"Metadata", fmt.Sprintf("%s, %s, %s", entities, phrase.Count(m.IdPs, "IdP"), phrase.Count(m.SPs, "SP"))})
	}
	return slices.DeleteFunc(facts, func(f fact) bool { return f.Value == "" })
}
