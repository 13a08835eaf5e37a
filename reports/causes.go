package reports

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/fedrig/fedrig/internal/text/phrase"
)

// Cause is one problem of the target, with the checks that show it.
type Cause struct {
	Title string `json:"title"`
	// Impact is the gravest among its checks.
	Impact Impact   `json:"impact"`
	Checks []string `json:"checks"`
}

// Causes groups every fail and warn, accepted or not, gravest first.
func (r *Report) Causes() []Cause {
	causes := []Cause{}
	for _, group := range groupByCause(r.Checks) {
		c := Cause{Title: group.Title, Impact: group.Impact}
		for _, finding := range group.Findings {
			c.Checks = append(c.Checks, finding.ID)
		}
		causes = append(causes, c)
	}
	return causes
}

// causeGroup is a Cause as the views show it.
type causeGroup struct {
	Title, Consequence string
	Impact             Impact
	Critical           bool
	// Findings has the gravest first.
	Findings []finding
}

type finding struct {
	Check
	Anchor string
}

// openCauses leaves out the findings that the user has accepted.
func (r *Report) openCauses() []causeGroup {
	checks := slices.Clone(r.Checks)
	for i, c := range checks {
		if c.accepted() {
			checks[i].Status = known
		}
	}
	return groupByCause(checks)
}

func groupByCause(checks []Check) (groups []causeGroup) {
	var findings []finding
	for i, c := range checks {
		if c.isFinding() {
			findings = append(findings, finding{c, anchor(checkKind, i)})
		}
	}
	for _, same := range groupBy(findings, finding.causeTitle) {
		slices.SortStableFunc(same, func(a, b finding) int { return compareGravity(a.Check, b.Check) })
		worst := same[0]
		groups = append(groups, causeGroup{Title: worst.causeTitle(), Consequence: worst.Consequence, Impact: worst.Impact, Critical: worst.Critical, Findings: same})
	}
	slices.SortStableFunc(groups, func(a, b causeGroup) int {
		return cmp.Or(compareGravity(a.Findings[0].Check, b.Findings[0].Check), len(b.Findings)-len(a.Findings))
	})
	return groups
}

func compareGravity(a, b Check) int {
	first := func(x, y bool) int {
		switch {
		case x == y:
			return 0
		case x:
			return -1
		}
		return 1
	}
	return cmp.Or(a.Impact.rank()-b.Impact.rank(), first(a.Critical, b.Critical), first(a.Status == Fail, b.Status == Fail))
}

func (c Check) isFinding() bool { return c.Status == Fail || c.Status == Warn }

func (c Check) causeTitle() string { return cmp.Or(c.Cause, c.ID) }

// splitFormal sets apart the formal causes, which the views fold away unless there are no others.
func splitFormal(causes []causeGroup) (shown, folded []causeGroup) {
	shown = slices.DeleteFunc(slices.Clone(causes), func(c causeGroup) bool { return c.Impact == Formal })
	if len(shown) == 0 {
		return causes, nil
	}
	return shown, slices.DeleteFunc(causes, func(c causeGroup) bool { return c.Impact != Formal })
}

// impactSummary answers one of a reader's first questions.
type impactSummary struct {
	Impact           Impact
	Question, Answer string
	// Status is Fail, Unknown, Skip or Pass, for the colour.
	Status Status
}

// impactSummaries is empty for a report whose checks have no impact.
func (r *Report) impactSummaries() (summaries []impactSummary) {
	if !slices.ContainsFunc(r.Checks, func(c Check) bool { return c.Impact != "" }) {
		return nil
	}
	causes := r.openCauses()
	for i, question := range []string{"Is it safe?", "Will logins work?", "Does it keep to the letter?"} {
		summary := r.summarize(impacts()[i], causes)
		summary.Question = question
		summaries = append(summaries, summary)
	}
	return summaries
}

func (r *Report) summarize(impact Impact, causes []causeGroup) impactSummary {
	var decided, found, accepted, acceptedCritical, undecided int
	for _, c := range r.Checks {
		switch {
		case c.Impact != impact || c.Status == Skip:
		case c.Status == Pass:
			decided++
		case !c.isFinding():
			undecided++
		case c.accepted():
			decided, accepted = decided+1, accepted+1
			if c.Critical {
				acceptedCritical++
			}
		default:
			decided, found = decided+1, found+1
		}
	}
	// A cause counts once, at its gravest impact, as in the list of causes.
	problems, underGraver := 0, 0
	for _, cause := range causes {
		if cause.Impact == impact {
			problems++
			continue
		}
		for _, f := range cause.Findings {
			if f.Impact == impact {
				underGraver++
			}
		}
	}
	summary := impactSummary{Impact: impact}
	switch {
	case problems > 0:
		summary.Status, summary.Answer = Fail, fmt.Sprintf("%s, shown by %d of %s", phrase.Count(problems, "problem"), found-underGraver, phrase.Count(decided, "check"))
	case found > 0:
		summary.Status, summary.Answer = Warn, "No further problem in "+phrase.Count(decided, "check")
	case decided == 0:
		summary.Status, summary.Answer = Skip, "Not tested"
	case accepted > 0:
		summary.Status, summary.Answer = Warn, "No new problem in "+phrase.Count(decided, "check")
	case undecided > 0:
		summary.Status, summary.Answer = Unknown, "No problem found in "+phrase.Count(decided, "check")
	default:
		summary.Status, summary.Answer = Pass, "No problem found in "+phrase.Count(decided, "check")
	}
	if underGraver > 0 {
		summary.Answer += fmt.Sprintf("; %s of a graver problem", phrase.Count(underGraver, "finding"))
	}
	if accepted > 0 {
		summary.Answer += fmt.Sprintf("; %d accepted as known", accepted)
	}
	if acceptedCritical > 0 {
		summary.Answer += fmt.Sprintf(", %d of them critical", acceptedCritical)
	}
	if undecided > 0 {
		summary.Answer += fmt.Sprintf("; %d gave no answer", undecided)
	}
	return summary
}
