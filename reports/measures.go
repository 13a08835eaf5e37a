package reports

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
)

// measure is one figure of a load point, as tables and plots show it.
type measure struct {
	// key names it in files.
	key    string
	Title  string
	Column string
	Unit   string
	// of gives NaN where the figure was not measured.
	of func(LoadPoint) float64
	// worse is 1 if more is a regression, -1 if less is, and 0 for a figure such as CPU in percent, which also rises when logins get faster.
	worse float64
	// highest is what it cannot exceed, or zero.
	highest float64
	// pooled is set for a percentile, and ofOwnProcesses for a sum over fedrig's processes.
	pooled, ofOwnProcesses bool
	// perLogin is set for those that are drawn against a swept setting.
	perLogin bool
}

func totalMeasures() []measure {
	return []measure{
		{key: "seconds", Title: "Total time", Column: "Time", Unit: "s",
			of: func(p LoadPoint) float64 { return valueOrNaN(p.Seconds > 0, p.Seconds/float64(len(p.runs()))) }},
		{key: "cpu_percent", Title: "CPU, with all cores busy as 100", Column: "CPU", Unit: "%", ofOwnProcesses: true,
			of: func(p LoadPoint) float64 { return valueOrNaN(p.Seconds > 0, p.CPUPercent) }},
		{key: "memory_mb", Title: "Peak resident memory", Column: "RSS", Unit: "MB", ofOwnProcesses: true,
			of: func(p LoadPoint) float64 { return valueOrNaN(p.MemoryMB > 0, p.MemoryMB) }},
		{key: "p50_ms", Title: "Median login time", Column: "p50", Unit: "ms", worse: 1, pooled: true, perLogin: true,
			of: func(p LoadPoint) float64 { return valueOrNaN(p.Logins > 0, p.P50) }},
		{key: "p99_ms", Title: "99th percentile login time", Column: "p99", Unit: "ms", worse: 1, pooled: true, perLogin: true,
			of: func(p LoadPoint) float64 { return valueOrNaN(p.Logins > 0, p.P99) }},
		rateMeasure(),
	}
}

func rateMeasure() measure {
	return measure{key: "logins_per_second", Title: "Successful logins a second", Column: "Rate", Unit: "1/s", worse: -1, perLogin: true, of: func(p LoadPoint) float64 {
		return valueOrNaN(p.Seconds > 0, float64(p.Logins-p.RampLogins)/cmp.Or(p.RateSeconds, p.Seconds))
	}}
}

func costMeasure() measure {
	return measure{key: "cpu_ms_per_login", Title: "CPU time for each login", Column: "CPU", Unit: "ms/login", ofOwnProcesses: true, perLogin: true, of: func(p LoadPoint) float64 {
		return valueOrNaN(p.Logins > 0 && p.CPUSeconds > 0, 1000*p.CPUSeconds/float64(p.Logins))
	}}
}

// processMeasures are those of the proxy, or of the target. name begins their keys.
func processMeasures(name, column, title string, of func(LoadPoint) Process) []measure {
	return []measure{
		{key: name + "_cpu_percent", Title: "CPU of the " + title, Column: column, Unit: "%", of: func(p LoadPoint) float64 { return of(p).CPUPercent }},
		{key: name + "_memory_mb", Title: "Peak memory of the " + title, Column: column, Unit: "MB", worse: 1, of: func(p LoadPoint) float64 { return of(p).MemoryMB }},
		{key: name + "_cpu_ms_per_login", Title: column + " CPU time for each login", Column: column, Unit: "ms/login", worse: 1, perLogin: true,
			of: func(p LoadPoint) float64 { return valueOrNaN(p.Logins > 0, 1000*of(p).CPUSeconds/float64(p.Logins)) }},
	}
}

func proxyMeasures() []measure {
	return processMeasures("proxy", "Proxy", "proxy alone", LoadPoint.proxy)
}

func targetMeasures() []measure {
	return processMeasures("target", "Target", "target", LoadPoint.target)
}

// allMeasures is in the order of the columns of load.csv.
func allMeasures() []measure {
	return slices.Concat(totalMeasures(), proxyMeasures(), targetMeasures(), []measure{costMeasure()})
}

// measures has the target's first, and leaves out those of a process that was not measured.
func (r *Report) measures() []measure {
	ifMeasured := func(some []measure) []measure {
		if slices.ContainsFunc(r.Load, func(p LoadPoint) bool { return len(some[0].samples(p)) > 0 }) {
			return some
		}
		return nil
	}
	totals := totalMeasures()
	if len(sweptKeys(r.Load)) > 0 && !r.loadsAnotherProcess() {
		totals = append(totals, costMeasure())
	}
	for i, m := range totals {
		if r.loadsAnotherProcess() && m.ofOwnProcesses {
			totals[i].Title, totals[i].Column = "Generator: "+m.Title, "Generator "+m.Column
		}
	}
	return slices.Concat(ifMeasured(targetMeasures()), totals, ifMeasured(proxyMeasures()))
}

// loadsAnotherProcess holds when the totals of CPU and memory are the generator's alone.
func (r *Report) loadsAnotherProcess() bool {
	if r.Command == "load" {
		return r.Scenario == "" || r.Target != ""
	}
	return len(r.Load) > 0 && !slices.ContainsFunc(r.Load, LoadPoint.includesFederation)
}

func valueOrNaN(measured bool, v float64) float64 {
	if !measured {
		return math.NaN()
	}
	return v
}

// samples returns the figure of each run that has it.
func (m measure) samples(p LoadPoint) (values []float64) {
	for _, run := range p.runs() {
		if v := m.of(run); finite(v) {
			values = append(values, v)
		}
	}
	return values
}

// shown is the mean, except that a percentile is that of all the runs' logins, to which thresholds apply.
func (m measure) shown(p LoadPoint) (value, margin float64) {
	if values := m.samples(p); m.pooled && len(values) > 1 {
		return m.of(p), marginAround(m.of(p), values)
	}
	return m.mean(p)
}

// mean is that of repeated runs, with half its interval, or else the point's own figure and NaN.
func (m measure) mean(p LoadPoint) (value, margin float64) {
	if values := m.samples(p); len(values) > 1 {
		return meanAndMargin(values)
	}
	return m.of(p), math.NaN()
}

func (m measure) cell(p LoadPoint) string { return m.formatInterval(m.shown(p)) }

// formatInterval gives the bounds where ± would suggest a figure that cannot be.
func (m measure) formatInterval(value, margin float64) string {
	highest := cmp.Or(m.highest, math.Inf(1))
	switch {
	case !finite(margin):
		return formatFigure(value)
	case margin > value || value+margin > highest:
		return fmt.Sprintf("%s (%s–%s)", formatFigure(value), formatFigure(max(0, value-margin)), formatFigure(min(highest, value+margin)))
	}
	decimals := decimalsOf(value)
	if margin > 0 {
		margin = max(margin, math.Pow10(-decimals)) // or it would be shown as none
	}
	return formatFigure(value) + " ±" + strconv.FormatFloat(margin, 'f', decimals, 64)
}

func (p LoadPoint) figures(measures []measure) (cells []string) {
	for _, m := range measures {
		cells = append(cells, m.cell(p))
	}
	return cells
}
