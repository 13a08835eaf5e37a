package suites

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/fedrig/fedrig/internal/files/textfile"
	"github.com/fedrig/fedrig/internal/files/userfile"
	"github.com/fedrig/fedrig/reports"
)

// known is a file of accepted failures. Each line has an ID or a pattern, with any reason after a #, or else
// an ID, a colon and one finding.
type known []knownEntry

// knownEntry is one line. It has no pattern if that is blank or a comment.
type knownEntry struct {
	place, line, pattern string
	// finding, if set, is text that a finding must hold to be accepted.
	finding string
}

var findingEntry = regexp.MustCompile(`^\s*([^\s#:]+):\s*(\S.*)$`)

func readKnown(path string) (known, error) {
	if path == "" {
		return nil, nil
	}
	file, err := userfile.Read(path)
	if err != nil {
		return nil, err
	}
	text, err := textfile.Decode(file.Data)
	if wrong, ok := errors.AsType[*textfile.EncodingError](err); ok {
		return nil, fmt.Errorf("%s:%d: %w", path, wrong.Line, err)
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	var entries known
	for i, line := range strings.Split(strings.TrimRight(string(text), "\n"), "\n") {
		entry := knownEntry{place: fmt.Sprintf("%s:%d", path, i+1), line: line}
		bare, _, _ := strings.Cut(line, "#")
		switch words, match := strings.Fields(bare), findingEntry.FindStringSubmatch(line); {
		case match != nil:
			entry.pattern, entry.finding = match[1], reports.StableText(match[2])
		case len(words) == 1:
			entry.pattern = words[0]
		case len(words) > 1:
			return nil, fmt.Errorf("%s: found %q: expected one check ID, with any reason after a #, or an ID, a colon and a finding", entry.place, strings.TrimSpace(bare))
		}
		entries = append(entries, entry)
	}
	return entries, nil
}

func (e knownEntry) isFor(id string) bool { return e.pattern != "" && matches(id, e.pattern) }

func (k known) covers(id, finding string) bool {
	return slices.ContainsFunc(k, func(e knownEntry) bool { return e.isFor(id) && strings.Contains(finding, e.finding) })
}

func canBeKnown(result reports.Check) bool {
	return result.Status == reports.Fail || result.Status == reports.Warn || result.Status == reports.Unknown
}

// accepts holds if each finding is covered, so that a worse result of a listed check is not.
func (k known) accepts(result reports.Check) bool {
	findings := result.Findings()
	if len(findings) == 0 {
		findings = []string{""}
	}
	return canBeKnown(result) && !slices.ContainsFunc(findings, func(finding string) bool { return !k.covers(result.ID, finding) })
}

// stale spares an entry for a check that exists but was not selected, so that one file serves every selection.
func (k known) stale(every []Check, results []reports.Check) []string {
	var complaints []string
	for _, entry := range k {
		if entry.pattern != "" && !slices.ContainsFunc(every, func(c Check) bool { return entry.isFor(c.ID) }) {
			complaints = append(complaints, fmt.Sprintf("%s: %s matches no check: correct or remove it", entry.place, entry.pattern))
		}
		for _, result := range results {
			if result.Status == reports.Pass && entry.isFor(result.ID) {
				complaints = append(complaints, fmt.Sprintf("%s: %s is listed as a known failure, but passed: take it off the list", entry.place, result.ID))
			}
		}
	}
	return complaints
}
