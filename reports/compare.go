package reports

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/fedrig/fedrig/internal/text/phrase"
)

// Comparison sets the checks and load points of other reports beside those of the first.
type Comparison struct {
	// MinEffect is the least relative worsening of a load figure that is a regression, such as 0.05.
	MinEffect float64

	changes     []checkChange
	differences []difference
	// newlyMissed are the load points that miss thresholds to which their baseline keeps, each with how.
	newlyMissed []string
	notes       []string
	// checks is how many were in both reports of a pair, and incomplete is set if a later run could not test.
	checks     int
	incomplete bool
}

// Compare compares reports that Read returned. The first is the baseline.
func Compare(all []*Report) (*Comparison, error) {
	if len(all) < 2 {
		return nil, errors.New("there is nothing to compare: expected two reports or more")
	}
	for _, r := range all {
		if r.isShard() {
			return nil, fmt.Errorf("%s is one shard of %d: merge them first, with `fedrig report DIR... --out DIR`", r.source, r.Shard.Count)
		}
	}
	c, base := &Comparison{}, all[0]
	for _, other := range all[1:] {
		before := len(c.differences) + c.checks
		c.addChecks(base, other)
		c.addLoad(base, other)
		switch {
		case len(c.differences)+c.checks > before:
		case !base.finished() || !other.finished():
			c.incomplete = true
		default:
			return nil, fmt.Errorf("%s and %s have no check and no whole load point in common: expected the same checks, or the same journey under the same load", base.source, other.source)
		}
		c.incomplete = c.incomplete || !other.finished()
	}
	for _, r := range all {
		if !r.finished() {
			c.notes = append(c.notes, fmt.Sprintf("%s did not finish: %s", r.source, cmp.Or(strings.Join(r.Errors, "; "), "it was interrupted.")))
		}
	}
	c.testDifferences()
	return c, nil
}

func (r *Report) finished() bool { return !r.Interrupted && len(r.Errors) == 0 }

// Verdict is Failed if there is a regression, and CouldNotTest if one may be hidden: by a run that did not
// finish, a check that could no longer be tested, or a load point that was run only once.
func (c *Comparison) Verdict() Verdict {
	switch {
	case c.regressions() > 0:
		return Failed
	case c.incomplete || slices.ContainsFunc(c.differences, difference.isSingleRun):
		return CouldNotTest
	}
	return Passed
}

func (c *Comparison) regressions() (count int) {
	count = len(c.newlyMissed)
	for _, change := range c.changes {
		if change.regression {
			count++
		}
	}
	for _, d := range c.differences {
		if d.isRegression(c.MinEffect) {
			count++
		}
	}
	return count
}

// WriteText writes what changed, for each pair of reports.
func (c *Comparison) WriteText(w io.Writer) error {
	var out bytes.Buffer
	c.textChanges(&out)
	c.textDifferences(&out)
	for _, note := range slices.Concat(c.newlyMissed, c.notes) {
		indent(&out, 2, oneLine(note))
	}
	if len(c.differences) > 0 {
		out.WriteString("Beyond noise: p < 0.05 in Welch's t-test over the runs, with Holm's correction. It takes --repeat 2 or more on both sides, and better 5.\n")
	}
	switch c.Verdict() {
	case Failed:
		fmt.Fprintf(&out, "Found %s.\n", phrase.Count(c.regressions(), "regression"))
	case CouldNotTest:
		out.WriteString("Found no regression, but could not rule one out.\n")
	default:
		out.WriteString("Found no regression.\n")
	}
	_, err := out.WriteTo(w)
	return err
}

// Write puts comparison.csv, for load figures, and comparison-checks.csv in dir, which it creates if need be.
func (c *Comparison) Write(dir string) error {
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return fmt.Errorf("cannot make the report's folder: %w", err)
	}
	if err := writeAtomically(filepath.Join(dir, "comparison.csv"), csvOf(c.differenceRows())); err != nil {
		return err
	}
	return writeAtomically(filepath.Join(dir, "comparison-checks.csv"), csvOf(c.changeRows()))
}
