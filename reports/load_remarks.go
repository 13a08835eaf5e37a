package reports

import (
	"fmt"
	"slices"

	"github.com/fedrig/fedrig/internal/text/phrase"
)

// caveats say when a figure means less than its name suggests.
func (p LoadPoint) caveats() (all []string) {
	if slices.ContainsFunc(p.runs(), func(run LoadPoint) bool { return run.Logins > 0 && run.Logins < 100 }) {
		all = append(all, "a run had fewer than 100 logins, so its p99 is just the slowest one.")
	}
	if p.Logins > 0 && p.errorRate() > 0.01 {
		all = append(all, "over 1% of journeys failed, and the percentiles leave them out, however long they took.")
	}
	for _, x := range p.Processes {
		if x.Ended {
			all = append(all, x.Name+" ended, or could not be read, before the run was over, so that run has no figures for the target.")
		}
	}
	return all
}

// loadRemarks is what must be read with the figures. A warning that many points share is given once.
func (r *Report) loadRemarks() (remarks []string) {
	if slices.ContainsFunc(r.Load, func(p LoadPoint) bool { return len(p.Runs) > 1 }) {
		remarks = append(remarks, "Counts are sums over the runs, percentiles are of all their logins, and the other figures are means. "+
			"± is half of the figure's 95% confidence interval. Plots over time are of the first run.")
	}
	if r.isShard() {
		remarks = append(remarks, fmt.Sprintf("This is shard %d of %d. Its figures and verdict are of its part alone: `fedrig report` on all the shards' folders gives the test's.", r.Shard.Index, r.Shard.Count))
	}
	if r.loadsAnotherProcess() && !slices.ContainsFunc(r.Load, func(p LoadPoint) bool { return slices.ContainsFunc(p.Processes, Process.isTarget) }) {
		remarks = append(remarks, "CPU and memory are fedrig's own. For the target's, give --pid, --pid-tree, --container or --prometheus.")
	}
	type warned struct{ point, warning string }
	var warnings []warned
	for _, p := range r.Load {
		switch {
		case p.Stopped && !p.Probe:
			remarks = append(remarks, p.Name()+" was stopped early, as it could no longer keep to its thresholds. No run was made after it.")
		case p.Partial && !p.Stopped:
			remarks = append(remarks, p.Name()+" was cut short. Its figures leave out the logins then under way, which tend to be the slow ones.")
		}
		if r.Command == "report" && !r.loadsAnotherProcess() && !p.includesFederation() {
			warnings = append(warnings, warned{p.Name(), "CPU and memory are the generator's alone, where those of other points include a federation."})
		}
		for _, warning := range slices.Concat(p.Warnings, p.caveats()) {
			warnings = append(warnings, warned{p.Name(), warning})
		}
	}
	for _, same := range groupBy(warnings, func(w warned) string { return w.warning }) {
		where := same[0].point
		if len(same) > 1 {
			where += " and " + phrase.Count(len(same)-1, "other point")
		}
		remarks = append(remarks, "Warning for "+where+": "+same[0].warning)
	}
	for _, m := range r.MaxRates {
		remarks = append(remarks, m.String())
	}
	return remarks
}
