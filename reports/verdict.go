package reports

import (
	"slices"
	"strings"

	"github.com/fedrig/fedrig/internal/text/phrase"
)

// Verdict is what a whole run comes to.
type Verdict string

// The verdicts.
const (
	Passed       Verdict = "pass"  // something was tested, and nothing failed
	Failed       Verdict = "fail"  // a check, a trial or a login under load failed
	CouldNotTest Verdict = "error" // the run proves neither
)

// ExitCode is 0 for Passed, 1 for Failed and 3 for anything else.
func (v Verdict) ExitCode() int {
	switch v {
	case Passed:
		return 0
	case Failed:
		return 1
	default:
		return 3
	}
}

// Verdict sums up the run. A failure outranks an error, since testing the rest
// could not undo it. An interruption outranks both: it cuts logins short, so it
// may itself be the cause of a failure.
func (r *Report) Verdict() Verdict {
	results := r.results()
	has := func(e effect) bool {
		return slices.ContainsFunc(results, func(x result) bool { return x.effect == e })
	}
	switch {
	case r.Interrupted:
		return CouldNotTest
	case has(failed):
		return Failed
	case has(untested):
		return CouldNotTest
	default:
		return Passed
	}
}

// headline is the verdict as people read it.
func (v Verdict) headline() string {
	switch v {
	case Passed:
		return "Passed"
	case Failed:
		return "Failed"
	default:
		return "Could not test"
	}
}

// reasons explains the verdict in at least one sentence, the weightiest first.
func (r *Report) reasons() []string {
	results := r.results()
	var sentences []string
	if r.Interrupted {
		sentences = append(sentences, "The run was interrupted.")
	}
	add := func(predicate string, keep func(result) bool) {
		if subject := enumerate(results, keep); subject != "" {
			sentences = append(sentences, subject+" "+predicate+".")
		}
	}
	onlyIfStrict := func(x result) bool { return x.Status == Unknown || x.Status == Warn && r.FailOn == "" }
	add("failed", func(x result) bool { return x.effect == failed && !onlyIfStrict(x) })
	add("failed only because the run is strict", func(x result) bool { return x.effect == failed && onlyIfStrict(x) })
	if n := len(r.StaleKnown); n > 0 {
		sentences = append(sentences, phrase.Count(n, "known failure")+" must be taken off the list.")
	}
	add("could not be tested", func(x result) bool { return x.effect == untested })
	if len(r.Errors) > 0 {
		sentences = append(sentences, phrase.Count(len(r.Errors), "error")+" kept part of the run from being carried out.")
	}
	if i := slices.IndexFunc(results, func(x result) bool { return x.Name == noEvidence && x.kind == runKind }); i >= 0 {
		sentences = append(sentences, results[i].Message)
	}
	add("passed", func(x result) bool { return x.Status == Pass })
	add("had a known finding", func(x result) bool { return x.Known })
	tolerated := func(x result) bool { return x.effect == passed && x.isFinding() && !x.Known }
	if r.FailOn == "" {
		add("gave a warning", tolerated)
	} else {
		add("had a finding of less impact than "+string(r.FailOn), tolerated)
	}
	add("could not be determined", func(x result) bool { return x.effect == neutral && x.Status == Unknown && !x.Known })
	add("did not apply", func(x result) bool { return x.Status == Skip && x.kind != loadKind })
	add("lay beyond the highest rate", func(x result) bool { return x.Status == Skip && x.kind == loadKind })
	return sentences
}

// enumerate gives "2 checks, 1 trial and 4 load points", or "" if keep takes none.
func enumerate(results []result, keep func(result) bool) string {
	var parts []string
	for _, k := range []kind{checkKind, trialKind, loadKind} {
		n := 0
		for _, x := range results {
			if x.kind == k && keep(x) {
				n++
			}
		}
		if n > 0 {
			parts = append(parts, phrase.Count(n, string(k)))
		}
	}
	if last := len(parts) - 1; last > 0 {
		return strings.Join(parts[:last], ", ") + " and " + parts[last]
	}
	return strings.Join(parts, "")
}
