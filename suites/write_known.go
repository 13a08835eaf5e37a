package suites

import (
	"errors"
	"os"
	"slices"
	"strings"

	"github.com/fedrig/fedrig/reports"
)

const knownHeader = "# Known failures, for `fedrig check --known`. Each line accepts one finding of one check."

// WriteKnown writes a report's findings as a file for Options.Known, each entry tied to its finding. If the file
// exists, its comments stay, and so do its entries for checks on which the report has no result.
func WriteKnown(path string, report *reports.Report) error {
	if report.Interrupted || len(report.Errors) > 0 || len(report.Checks) == 0 {
		return errors.New("the run did not finish, so it is no baseline")
	}
	entries, err := known{{line: knownHeader}}, error(nil)
	if _, missing := os.Stat(path); missing == nil {
		entries, err = readKnown(path)
	}
	if err != nil {
		return err
	}
	var kept known
	for _, entry := range entries {
		_, reason, hasReason := strings.Cut(entry.line, "#")
		switch {
		case !slices.ContainsFunc(report.Checks, entry.isOutdatedBy):
			kept = append(kept, entry)
		case hasReason && entry.finding == "":
			kept = append(kept, knownEntry{line: "# " + entry.pattern + ":" + reason})
		}
	}
	for _, result := range report.Checks {
		if !canBeKnown(result) || result.Status == reports.Unknown && !report.Strict {
			continue
		}
		for _, finding := range result.Findings() {
			if !kept.covers(result.ID, finding) {
				kept = kept.warnedOf(result)
				kept = append(kept, knownEntry{line: result.ID + ": " + finding, pattern: result.ID, finding: finding})
			}
		}
	}
	var text strings.Builder
	for _, entry := range kept {
		text.WriteString(entry.line + "\n")
	}
	return os.WriteFile(path, []byte(text.String()), 0o666)
}

// warnedOf adds a comment, once, for a reviewer who is about to accept a way to log in as someone else.
func (k known) warnedOf(result reports.Check) known {
	comment := "# " + result.ID + " is critical: " + result.Consequence
	if !result.Critical || slices.ContainsFunc(k, func(entry knownEntry) bool { return entry.line == comment }) {
		return k
	}
	return append(k, knownEntry{line: comment})
}

// isOutdatedBy reports whether an entry is stale, names a finding that has gone, or can now be tied to one.
func (e knownEntry) isOutdatedBy(result reports.Check) bool {
	switch {
	case !e.isFor(result.ID) || result.Status == reports.Error || result.Status == reports.Skip || result.Status == reports.Unknown:
		return false
	case result.Status == reports.Pass:
		return true
	case e.pattern != result.ID:
		return false
	}
	return e.finding == "" || !slices.ContainsFunc(result.Findings(), func(finding string) bool { return strings.Contains(finding, e.finding) })
}
