package reports

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"
)

const percentilesFile = "percentiles.svg"

// model is what the load is counted in.
type model struct {
	open          bool
	label, suffix string
	leastStep     float64
}

func models() []model {
	return []model{{false, "concurrent users", "-by-users.svg", 1}, {true, "arrivals a second", "-by-rate.svg", 1e-3}}
}

func (m measure) file(suffix string) string { return strings.ReplaceAll(m.key, "_", "-") + suffix }

// plotFiles are patterns for every file that a report may have drawn.
func plotFiles() []string {
	names := []string{percentilesFile}
	for _, figure := range overTimeFigures() {
		names = append(names, figure.file)
	}
	for _, m := range allMeasures() {
		names = append(names, m.file("-by-*.svg"))
	}
	return names
}

// journeys groups the points by journey and settings, each in order of load.
func (r *Report) journeys() [][]LoadPoint {
	groups := groupBy(r.Load, LoadPoint.series)
	for _, points := range groups {
		slices.SortStableFunc(points, func(a, b LoadPoint) int { return cmp.Compare(a.level(), b.level()) })
	}
	return groups
}

// plots leaves out any that would be empty.
func (r *Report) plots() []plot {
	plots := r.sweepPlots()
	// A study of settings or of stages under one load has nothing to draw against load.
	if len(r.journeys()) < len(r.Load) || slices.ContainsFunc(r.Load, func(p LoadPoint) bool { return len(p.Settings)+len(p.Stages) == 0 }) {
		for _, by := range models() {
			for _, m := range r.measures() {
				plots = append(plots, r.againstLoad(m, by))
			}
		}
	}
	for _, figure := range overTimeFigures() {
		plots = append(plots, r.timelinePlot(figure))
	}
	plots = append(plots, r.percentilePlot())
	return slices.DeleteFunc(plots, func(p plot) bool { return len(p.Lines) == 0 })
}

func (m measure) datum(p LoadPoint, x float64) datum {
	value, margin := m.shown(p)
	return datum{x, value, margin, p.Failed > 0, fmt.Sprintf("%s: %s %s", p.Name(), m.cell(p), m.Unit)}
}

func (r *Report) againstLoad(m measure, by model) plot {
	var all []series
	for _, points := range r.journeys() {
		s := series{name: points[0].series()}
		for _, p := range points {
			if p.isOpenModel() == by.open && !p.Partial && len(p.Stages) == 0 {
				s.data = append(s.data, m.datum(p, p.level()))
			}
		}
		all = append(all, s)
	}
	return newPlot(plot{File: m.file(by.suffix), Title: m.Title, Unit: m.Unit, XLabel: by.label}, by.leastStep, all)
}

// atHighestLoad draws each journey under its highest load.
func (r *Report) atHighestLoad(data func(LoadPoint) []datum) (all []series) {
	for _, points := range r.journeys() {
		p := points[len(points)-1]
		all = append(all, series{p.Name(), data(p)})
	}
	return all
}

func (r *Report) timelinePlot(figure overTime) plot {
	all := r.atHighestLoad(func(p LoadPoint) (data []datum) {
		for i, m := range p.Timeline {
			if i > 0 && m.Seconds < p.Timeline[0].Seconds/2 && !figure.byStart {
				continue // a sliver at the end is mostly noise
			}
			data = append(data, datum{x: m.Second, y: figure.of(m), failed: m.Failed > 0 && figure.byStart,
				label: fmt.Sprintf("%s, from %s s: %s %s", p.Name(), formatNumber(m.Second), formatFigure(figure.of(m)), figure.unit)})
		}
		return data
	})
	p := plot{File: figure.file, Title: figure.title + " over time", Unit: figure.unit, XLabel: "time (s)"}
	if figure.byStart {
		p.XLabel = "start of the login (s)"
	}
	if len(all) < len(r.Load) {
		p.Title += ", highest load"
	}
	if slices.ContainsFunc(r.Load, func(p LoadPoint) bool { return len(p.Runs) > 1 }) {
		p.Title += ", first run"
	}
	return newPlot(p, 1e-3, all)
}

// percentilePlot spaces percentiles by their nines, so that the tail has room.
func (r *Report) percentilePlot() plot {
	all := r.atHighestLoad(func(p LoadPoint) (data []datum) {
		for _, at := range p.Percentiles {
			if at.Percent >= 0 && at.Percent < 100 {
				nines := math.Round(-1e6*math.Log10(1-at.Percent/100)) / 1e6
				data = append(data, datum{x: nines, y: at.MS, label: fmt.Sprintf("%s: p%s is %s ms", p.Name(), formatNumber(at.Percent), formatFigure(at.MS))})
			}
		}
		return data
	})
	p := newPlot(plot{File: percentilesFile, Title: "Percentiles, highest load", Unit: "ms", XLabel: "percentile"}, 1, all)
	for i := range p.XTicks {
		p.XTicks[i].Label = fmt.Sprintf("%.*f", max(0, i-2), 100-100*math.Pow10(-i))
	}
	return p
}
