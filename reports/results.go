package reports

import (
	"fmt"
	"slices"
	"strings"
)

// effect is what one result does to the verdict. Every view takes it from here,
// so that none can disagree with the exit code.
type effect int

const (
	passed  effect = iota
	neutral        // neither evidence nor a fault
	failed
	untested
)

type kind string

const (
	checkKind kind = "check"
	trialKind kind = "trial"
	loadKind  kind = "load point"
	runKind   kind = "run"
)

// noEvidence names the result that stands in when a run determined nothing.
const noEvidence = "Nothing was tested"

// result is a check, a trial, a load point or an error of the run itself, in one shape.
type result struct {
	kind   kind
	effect effect
	// class groups results: a check's suite and topic, a trial's driver, a journey.
	class   string
	seconds float64

	Name   string
	Status Status
	// Anchor is the ID of its place in report.html, if it has one.
	Anchor  string
	Subject string
	Source  string
	Message string
	// The rest are a check's.
	Impact                               Impact
	Hint, Consequence, Difference, Rerun string
	Messages                             []Message
	Known                                bool
}

func (r *Report) results() []result {
	var all []result
	addError := func(name, message string) {
		all = append(all, result{kind: runKind, class: "run", Name: name, Status: Error, Message: message})
	}
	if r.Interrupted {
		addError("Interrupted", "The run was stopped before its end. Results are missing, and a failure may be due to the stop.")
	}
	for _, message := range r.Errors {
		addError("Not carried out", message)
	}
	for _, message := range r.StaleKnown {
		all = append(all, result{kind: runKind, class: "run", Name: "Stale known failure", Status: Fail, Message: message})
	}
	for i, c := range r.Checks {
		all = append(all, c.result(anchor(checkKind, i)))
	}
	for i, t := range r.Trials {
		all = append(all, result{
			kind: trialKind, class: "trial." + t.Driver, seconds: t.Seconds, Name: t.Name, Status: t.Status,
			Anchor: anchor(trialKind, i), Subject: t.Title, Message: t.explanation(),
		})
	}
	for i, p := range r.Load {
		all = append(all, result{
			kind: loadKind, class: "load." + p.Journey, seconds: p.Seconds, Name: p.Name(), Status: p.status(),
			Anchor: anchor(loadKind, i), Message: p.explanation(),
		})
	}
	for i := range all {
		switch x := &all[i]; {
		case !x.Known:
			x.effect = r.effectOf(x.Status, x.Impact)
		case x.Status == Unknown:
			x.effect = neutral
		default:
			x.effect = passed
		}
	}
	if !slices.ContainsFunc(all, func(x result) bool { return x.effect != neutral }) {
		message := "No check, trial or load test reached a result."
		all = append(all, result{kind: runKind, effect: untested, class: "run", Name: noEvidence, Status: Error, Message: message})
	}
	return all
}

func (c Check) result(anchor string) result {
	return result{
		kind: checkKind, class: c.topic(), seconds: c.Seconds, Name: c.ID, Status: c.Status,
		Anchor: anchor, Subject: c.Requirement, Source: c.Source, Message: c.Message, Messages: c.Messages, Known: c.accepted(),
		Impact: c.Impact, Hint: c.Hint, Consequence: c.Consequence, Difference: c.Difference, Rerun: c.Rerun,
	}
}

// Fails reports whether a check's result fails a run with this report's Strict and FailOn.
func (r *Report) Fails(c Check) bool {
	return !c.accepted() && r.effectOf(c.Status, c.Impact) == failed
}

// effectOf takes no impact for a result that is not a check's.
func (r *Report) effectOf(s Status, impact Impact) effect {
	counts := s == Fail || s == Warn && (r.Strict || r.FailOn != "") || s == Unknown && r.Strict
	switch {
	case counts && impact.AtLeast(r.FailOn):
		return failed
	case s == Pass, s == Warn, s == Fail:
		return passed
	case s == Skip, s == Unknown:
		return neutral
	default: // Error, or a status that was never set
		return untested
	}
}

func (r result) isFinding() bool {
	return r.kind == checkKind && (r.Status == Fail || r.Status == Warn)
}

// problems returns what, beside the causes, stands between the run and a pass: the run's own
// errors, then failures, then what could not be tested.
func (r *Report) problems() []result {
	list := slices.DeleteFunc(r.results(), func(x result) bool { return x.effect < failed || x.isFinding() })
	rank := func(x result) effect {
		if x.kind == runKind {
			return passed
		}
		return x.effect
	}
	slices.SortStableFunc(list, func(a, b result) int { return int(rank(a) - rank(b)) })
	return list
}

func anchor(k kind, index int) string {
	word, _, _ := strings.Cut(string(k), " ")
	return fmt.Sprintf("%s-%d", word, index+1)
}

// known is what the views show in place of the status of an accepted finding.
const known Status = "known"

// accepted holds only for a finding: the harness's own error cannot be accepted.
func (c Check) accepted() bool {
	return c.Known && (c.Status == Fail || c.Status == Warn || c.Status == Unknown)
}

// topic is the ID without its rule.
func (c Check) topic() string {
	parts := strings.SplitN(c.ID, ".", 3)
	return strings.Join(parts[:max(1, len(parts)-1)], ".")
}

// unexpected says whether the attempt ended otherwise than the script asked.
func (t Task) unexpected() bool { return t.Expected != "" && t.Outcome != t.Expected }

// explanation is the trial's message, with where it stopped.
func (t Trial) explanation() string {
	var lines []string
	add := func(line string) {
		if !strings.Contains(strings.Join(lines, "\n"), line) {
			lines = append(lines, line)
		}
	}
	add(t.Message)
	if i := t.stoppedAt(); i >= 0 {
		step := t.Steps[i]
		add(step.Message)
		if !strings.Contains(t.Message, step.Action) {
			add(fmt.Sprintf("Stopped at step %d: %s", i+1, step.Action))
		}
		if step.URL != "" {
			add("Page: " + step.URL)
		}
	}
	return strings.Join(lines, "\n")
}

// stoppedAt is the index of the first step that did not pass, or -1.
func (t Trial) stoppedAt() int {
	return slices.IndexFunc(t.Steps, func(s Step) bool { return s.Status != Pass })
}
