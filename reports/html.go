package reports

import (
	"embed"
	"html/template"
	"io"
	"slices"

	"github.com/fedrig/fedrig/internal/text/phrase"
)

//go:embed page
var pageFiles embed.FS

// page is what the templates show.
type page struct {
	*Report
	Headline, Hardware string
	Reasons            []string
	Subject            []fact

	VendorRows []vendorRow
	Summaries  []impactSummary
	// Causes are shown, and Formalities folded away.
	Causes, Formalities []causeGroup

	Problems []problem
	Topics   []topic
	Counts   []statusCount
	Matrix   matrix
	Scripts  []script
	Pictures []picture
	// SweepPlots have legends of their own.
	SweepPlots, Plots []plot

	Measures []measure
	Journeys []journey
	// FailedLogins is set when any load point has some.
	FailedLogins bool
	// Open is set when any has a rate.
	Open    bool
	Remarks []string
}

type problem struct {
	result
	// Picture is the page at which a trial stopped.
	Picture *picture
}

type topic struct {
	Name   string
	Checks []checkRow
	Counts []statusCount
	// Open is set if a check gave no answer.
	Open bool
}

type checkRow struct {
	Check
	Anchor string
	// Shown is the status, or known.
	Shown Status
	// Told is set if the causes or problems at the top have its hint and messages.
	Told bool
}

type statusCount struct {
	Status Status
	Count  int
}

type journey struct {
	Name  string
	Style int
	Rows  []loadRow
}

type loadRow struct {
	LoadPoint
	Anchor        string
	Figures       []string
	Offered, Load string
	Fails         bool
}

func pageTemplates() (*template.Template, error) {
	return template.New("report.html").
		Funcs(template.FuncMap{"text": printable, "figure": formatFigure, "count": phrase.Count, "image": imageURL, "stage": LoadStage.cells}).
		ParseFS(pageFiles, "page/*")
}

func (r *Report) writeHTML(w io.Writer) error {
	templates, err := pageTemplates()
	if err != nil {
		return err
	}
	p := page{
		Report: r, Headline: r.Verdict().headline(), Reasons: r.reasons(), Hardware: r.Machine.hardware(), Subject: r.subject(),
		Matrix: r.matrix(), Measures: r.measures(), Remarks: r.loadRemarks(), Open: slices.ContainsFunc(r.Load, LoadPoint.isOpenModel), Journeys: r.loadTables(),
		FailedLogins: slices.ContainsFunc(r.Load, func(p LoadPoint) bool { return p.Failed > 0 }),
	}
	for _, drawn := range r.plots() {
		if drawn.OwnLegend {
			p.SweepPlots = append(p.SweepPlots, drawn)
		} else {
			p.Plots = append(p.Plots, drawn)
		}
	}
	p.Summaries, p.VendorRows = r.impactSummaries(), r.vendorRows()
	p.Causes, p.Formalities = splitFormal(r.openCauses())
	p.Topics, p.Counts = r.topics()
	p.Scripts, p.Pictures = r.scripts()
	for _, x := range r.problems() {
		item := problem{result: x}
		if i := slices.IndexFunc(p.Scripts, func(s script) bool { return s.Anchor == x.Anchor }); i >= 0 {
			item.Picture = p.Scripts[i].stoppedOn()
		}
		p.Problems = append(p.Problems, item)
	}
	return templates.Execute(w, p)
}

// topics groups the checks, and counts them all by status.
func (r *Report) topics() ([]topic, []statusCount) {
	var rows []checkRow
	for i, c := range r.Checks {
		row := checkRow{Check: c, Anchor: anchor(checkKind, i), Shown: c.Status, Told: c.isFinding() || r.effectOf(c.Status, c.Impact) >= failed}
		if c.accepted() {
			row.Shown, row.Told = known, false
		}
		rows = append(rows, row)
	}
	var topics []topic
	for _, checks := range groupBy(rows, checkRow.topic) {
		open := slices.ContainsFunc(checks, func(c checkRow) bool { return c.Shown == Unknown || c.Shown == Error })
		topics = append(topics, topic{Name: checks[0].topic(), Checks: checks, Counts: countByStatus(checks), Open: open})
	}
	return topics, countByStatus(rows)
}

// countByStatus counts by status, the worst first.
func countByStatus(checks []checkRow) []statusCount {
	var list []statusCount
	for _, same := range groupBy(checks, func(c checkRow) string { return string(c.Shown) }) {
		list = append(list, statusCount{same[0].Shown, len(same)})
	}
	order := []Status{Fail, Error, Warn, Unknown, known, Skip, Pass}
	slices.SortFunc(list, func(a, b statusCount) int { return slices.Index(order, a.Status) - slices.Index(order, b.Status) })
	return list
}

func (r *Report) loadTables() []journey {
	var rows []loadRow
	measures := r.measures()
	for i, p := range r.Load {
		rows = append(rows, loadRow{p, anchor(loadKind, i), p.figures(measures), p.offered(), p.load(), p.Failed > 0 || p.status() != Pass})
	}
	var tables []journey
	for i, same := range groupBy(rows, loadRow.series) {
		tables = append(tables, journey{Name: same[0].series(), Style: i % seriesStyles, Rows: same})
	}
	return tables
}
