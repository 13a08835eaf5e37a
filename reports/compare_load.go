package reports

import (
	"bytes"
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"text/tabwriter"

	"github.com/fedrig/fedrig/internal/text/phrase"
)

// difference is one figure of one point in two reports.
type difference struct {
	measure
	baseName, otherName string
	base, other         LoadPoint
	// p is adjusted for the number of differences, and NaN if there is no telling.
	p float64
}

func (c *Comparison) addLoad(base, other *Report) {
	match := func(r *Report, p LoadPoint) int {
		return slices.IndexFunc(r.Load, func(q LoadPoint) bool { return !p.Partial && !q.Partial && q.Name() == p.Name() })
	}
	failed := measure{key: "failed_percent", worse: 1, highest: 100, of: func(p LoadPoint) float64 { return 100 * p.errorRate() }}
	unmatched := len(base.Load) + len(other.Load)
	if unmatched == 0 {
		return
	}
	for _, p := range base.Load {
		i := match(other, p)
		if i < 0 {
			continue
		}
		// The total time says no more than the rate.
		q, measures := other.Load[i], slices.Concat(targetMeasures(), totalMeasures()[1:], proxyMeasures())
		unmatched -= 2
		c.addNewlyMissed(p, q, other.source)
		if p.Failed+q.Failed > 0 {
			measures = append(measures, failed)
		}
		for _, m := range measures {
			if finite(m.of(p)) && finite(m.of(q)) {
				c.differences = append(c.differences, difference{measure: m, baseName: base.source, otherName: other.source, base: p, other: q})
			}
		}
	}
	if unmatched > 0 {
		c.notes = append(c.notes, fmt.Sprintf("Left out of %s and %s: %s, partial or with no counterpart.", base.source, other.source, phrase.Count(unmatched, "load point")))
	}
	if slices.ContainsFunc(other.Load, func(p LoadPoint) bool { return len(p.Runs) > 1 }) {
		c.notes = append(c.notes, "Runs are what is compared, so each figure is their mean, even a percentile.")
	}
	if other.loadsAnotherProcess() {
		c.notes = append(c.notes, "cpu_percent and memory_mb are the generator's.")
	}
	if base.Machine != other.Machine {
		c.notes = append(c.notes, base.provenance(), other.provenance())
	}
	c.noteSettings(base, other)
}

// addNewlyMissed needs no test of significance, which an outage in one run of several would never pass: the user has set the limit.
func (c *Comparison) addNewlyMissed(base, other LoadPoint, source string) {
	base.Thresholds = other.Thresholds
	if base.Passed() && other.status() == Fail {
		c.newlyMissed = append(c.newlyMissed,
			fmt.Sprintf("A regression: %s newly misses its thresholds in %s. %s", other.Name(), source, strings.Join(other.thresholdViolations(), " ")))
	}
}

// noteSettings falls back on the method for a report that lists no settings.
func (c *Comparison) noteSettings(base, other *Report) {
	if len(base.LoadSettings) == 0 || len(other.LoadSettings) == 0 {
		for _, sentence := range other.LoadMethod {
			if !slices.Contains(base.LoadMethod, sentence) {
				c.notes = append(c.notes, "Only in the method of "+other.source+": "+sentence)
			}
		}
		return
	}
	for _, key := range sweptKeys([]LoadPoint{{Settings: base.LoadSettings}, {Settings: other.LoadSettings}}) {
		if before, after := base.LoadSettings.valueOf(key), other.LoadSettings.valueOf(key); before != after {
			c.notes = append(c.notes, fmt.Sprintf("The setting %s is %s in %s, and %s in %s.", key, cmp.Or(before, "absent"), base.source, cmp.Or(after, "absent"), other.source))
		}
	}
}

func (c *Comparison) testDifferences() {
	var raw []float64
	for _, d := range c.differences {
		raw = append(raw, d.test())
	}
	for i, p := range holm(raw) {
		c.differences[i].p = p
	}
}

func (d difference) test() float64 {
	if d.includesGeneratorMemory() {
		return math.NaN()
	}
	p := welch(d.samples(d.base), d.samples(d.other))
	if math.IsNaN(p) && d.key == "failed_percent" && !d.isSingleRun() {
		return twoProportions(d.base, d.other) // the runs did not vary, so only the journeys can
	}
	return p
}

// includesGeneratorMemory holds for a figure that the runs do not sample independently, since they share one process.
func (d difference) includesGeneratorMemory() bool { return d.key == "memory_mb" }

func (d difference) isSingleRun() bool { return len(d.base.runs()) < 2 || len(d.other.runs()) < 2 }

func (d difference) verdict() string {
	switch {
	case d.includesGeneratorMemory():
		return "not tested: the runs share one generator"
	case d.isSingleRun():
		return "cannot tell from one run"
	case math.IsNaN(d.p):
		return "cannot tell"
	case d.p < significance:
		return "beyond noise"
	}
	return "not shown to be beyond noise"
}

// isRegression holds for a figure that is worse beyond noise, and by at least a share of the baseline's.
func (d difference) isRegression(minEffect float64) bool {
	base, other := d.means()
	worse := d.worse * (other - base)
	return d.p < significance && worse > 0 && worse >= minEffect*base
}

func (d difference) means() (base, other float64) {
	base, _ = d.mean(d.base)
	other, _ = d.mean(d.other)
	return base, other
}

func (c *Comparison) textDifferences(out *bytes.Buffer) {
	for _, pair := range groupBy(c.differences, func(d difference) string { return d.otherName }) {
		table := tabwriter.NewWriter(out, 0, 0, 2, ' ', 0)
		fmt.Fprintf(table, "Point\tFigure\t%s\t%s\tChange\tp\tVerdict\n", oneLine(pair[0].baseName), oneLine(pair[0].otherName))
		for _, d := range pair {
			change, p, verdict := absent, absent, d.verdict()
			if base, other := d.means(); base != 0 {
				change = fmt.Sprintf("%+.1f%%", 100*(other-base)/base)
			}
			if finite(d.p) {
				p = strings.Replace(fmt.Sprintf("%.3f", d.p), "0.000", "<0.001", 1)
			}
			if d.isRegression(c.MinEffect) {
				verdict += ": a regression"
			}
			fmt.Fprintln(table, strings.Join([]string{oneLine(d.base.Name()), d.key, d.formatInterval(d.mean(d.base)), d.formatInterval(d.mean(d.other)), change, p, verdict}, "\t"))
		}
		_ = table.Flush() // a buffer takes every write
		out.WriteString("\n")
	}
}

func (c *Comparison) differenceRows() [][]string {
	var points []LoadPoint
	for _, d := range c.differences {
		points = append(points, d.base)
	}
	keys := sweptKeys(points)
	rows := [][]string{append(strings.Fields("journey users rate figure base other base_mean other_mean p verdict base_margin other_margin regression"), textCells(keys)...)}
	for _, d := range c.differences {
		base, baseMargin := d.mean(d.base)
		other, otherMargin := d.mean(d.other)
		row := append(d.base.identity(), d.key, textCell(d.baseName), textCell(d.otherName), numberCell(base), numberCell(other), numberCell(d.p), d.verdict(),
			numberCell(baseMargin), numberCell(otherMargin), strconv.FormatBool(d.isRegression(c.MinEffect)))
		rows = append(rows, append(row, d.base.settingCells(keys)...))
	}
	return rows
}
