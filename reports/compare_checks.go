package reports

import (
	"bytes"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/fedrig/fedrig/internal/text/phrase"
)

// changeKind is how a check's result differs from the baseline's.
type changeKind string

const (
	newlyFailing changeKind = "Newly failing"
	changed      changeKind = "Changed"
	fixed        changeKind = "Fixed"
)

// notRun is the status of a check that a report lacks.
const notRun Status = "not run"

type checkChange struct {
	kind                changeKind
	baseName, otherName string
	before, after       Check
	// added are the findings that the baseline lacks.
	added      []string
	regression bool
	// belowGate marks a finding of less impact than the run's --fail-on.
	belowGate bool
}

func (c *Comparison) addChecks(base, other *Report) {
	unmatched := slices.Clone(base.Checks)
	for _, after := range other.Checks {
		before := Check{Status: notRun}
		if i := slices.IndexFunc(unmatched, func(x Check) bool { return x.ID == after.ID }); i >= 0 {
			before = unmatched[i]
			unmatched = slices.Delete(unmatched, i, i+1)
			c.checks++
		}
		change := compareCheck(before, after)
		if change.kind == "" {
			continue
		}
		change.baseName, change.otherName = base.source, other.source
		gated := after.Impact.AtLeast(other.FailOn)
		change.regression = len(change.added) > 0 && !after.accepted() && gated
		change.belowGate = after.isFinding() && !gated
		noLongerTested := before.Status == Pass && (after.Status == Unknown || after.Status == Skip)
		c.incomplete = c.incomplete || after.Status == Error || noLongerTested && gated
		c.changes = append(c.changes, change)
	}
	if len(unmatched) > 0 {
		c.notes = append(c.notes, fmt.Sprintf("%s of %s did not run in %s.", phrase.Count(len(unmatched), "check"), base.source, other.source))
	}
}

// compareCheck gives a change of no kind if there is nothing to tell.
func compareCheck(before, after Check) checkChange {
	change := checkChange{before: before, after: after}
	if after.isFinding() {
		change.added = after.Findings()
		if len(change.added) == 0 {
			change.added = []string{string(after.Status)}
		}
	}
	if before.isFinding() {
		earlier := append(before.Findings(), string(Fail), string(Warn))
		change.added = slices.DeleteFunc(change.added, func(finding string) bool { return slices.Contains(earlier, finding) })
	}
	switch {
	case after.isFinding() && !before.isFinding():
		change.kind = newlyFailing
	case before.isFinding() && after.Status == Pass:
		change.kind = fixed
	case before.Status == notRun && after.Status != Error:
	case before.Status != after.Status, after.isFinding() && !slices.Equal(before.Findings(), after.Findings()):
		change.kind = changed
	}
	return change
}

func (c *Comparison) textChanges(out *bytes.Buffer) {
	if c.checks > 0 && len(c.changes) == 0 {
		fmt.Fprintf(out, "No result changed among %s.\n\n", phrase.Count(c.checks, "check"))
	}
	for _, pair := range groupBy(c.changes, func(change checkChange) string { return change.otherName }) {
		slices.SortStableFunc(pair, func(a, b checkChange) int { return compareGravity(a.after, b.after) })
		for _, kind := range []changeKind{newlyFailing, changed, fixed} {
			same := slices.DeleteFunc(slices.Clone(pair), func(change checkChange) bool { return change.kind != kind })
			if len(same) == 0 {
				continue
			}
			fmt.Fprintf(out, "%s in %s\n", kind, oneLine(pair[0].otherName))
			for _, change := range same {
				indent(out, 2, oneLine(change.title()))
				if kind != fixed {
					indent(out, 6, printable(change.after.Message))
				}
			}
			out.WriteString("\n")
		}
	}
}

func (c checkChange) title() string {
	title := fmt.Sprintf("%s: %s, was %s", c.after.ID, c.after.Status, c.before.Status)
	if c.after.Impact != "" {
		title += " [" + string(c.after.Impact) + "]"
	}
	switch {
	case c.after.accepted():
		title += ", accepted as known"
	case c.belowGate:
		title += ", which that run's --fail-on does not cover"
	case c.regression && c.kind == changed:
		title += ", with a new finding"
	}
	return title
}

func (c *Comparison) changeRows() [][]string {
	rows := [][]string{{"id", "impact", "change", "base", "other", "base_status", "other_status", "regression", "message"}}
	for _, change := range c.changes {
		var row []string
		for _, cell := range []string{
			change.after.ID, string(change.after.Impact), strings.ToLower(string(change.kind)), change.baseName, change.otherName,
			string(change.before.Status), string(change.after.Status), strconv.FormatBool(change.regression), change.after.Message,
		} {
			row = append(row, textCell(cell))
		}
		rows = append(rows, row)
	}
	return rows
}
