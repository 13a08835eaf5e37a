package reports

import (
	"bytes"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"text/tabwriter"
)

func (r *Report) textLoad(out *bytes.Buffer) {
	width := len("Journey")
	for _, p := range r.Load {
		width = max(width, len(oneLine(p.series())))
	}
	table := tabwriter.NewWriter(out, 0, 0, 2, ' ', tabwriter.AlignRight)
	row := func(journey string, cells []string) {
		fmt.Fprintf(table, "%-*s\t%s\t\n", width, oneLine(journey), strings.Join(cells, "\t"))
	}
	measures, open := r.measures(), slices.ContainsFunc(r.Load, LoadPoint.isOpenModel)
	head := []string{"Users", "Logins", "Failed"}
	if open {
		head = append([]string{"Offered 1/s"}, head...)
	}
	for _, m := range measures {
		head = append(head, m.Column+" "+m.Unit)
	}
	row("Journey", head)
	for _, p := range r.Load {
		cells := append([]string{strconv.Itoa(p.Users), strconv.Itoa(p.Logins), strconv.Itoa(p.Failed)}, p.figures(measures)...)
		if open {
			cells = append([]string{p.offered()}, cells...)
		}
		row(p.series(), cells)
	}
	_ = table.Flush() // a buffer takes every write
	for _, p := range r.Load {
		p.textStages(out)
	}
	fmt.Fprintf(out, "  Measured on %s; RSA by %s.\n", oneLine(r.Machine.hardware()), oneLine(r.Machine.RSA))
	for _, p := range r.Load {
		for _, x := range p.Processes {
			if x.isTarget() {
				fmt.Fprintf(out, "  %s: %s took %s CPU seconds and %s MB.\n", oneLine(p.Name()), oneLine(x.Name), formatFigure(x.CPUSeconds), formatFigure(x.MemoryMB))
			}
		}
	}
	for _, remark := range r.loadRemarks() {
		indent(out, 2, oneLine(remark))
	}
}

func (p LoadPoint) textStages(out *bytes.Buffer) {
	if len(p.Stages) == 0 {
		return
	}
	table, load := tabwriter.NewWriter(out, 0, 0, 2, ' ', tabwriter.AlignRight), "Users"
	if p.isOpenModel() {
		load = "Offered 1/s"
	}
	fmt.Fprintf(table, "\nStage of %s\tFrom s\tFor s\t%s\tLogins\tFailed\tp50 ms\tp99 ms\t\n", oneLine(p.series()), load)
	for _, s := range p.Stages {
		fmt.Fprintf(table, "%s\t%s\t\n", oneLine(s.Name), strings.Join(s.cells(), "\t"))
	}
	_ = table.Flush() // a buffer takes every write
}

func (s LoadStage) cells() []string {
	return append(numberCells(s.Second, s.Seconds, max(s.Rate, float64(s.Users)), float64(s.Logins), float64(s.Failed)),
		formatFigure(valueOrNaN(s.Logins > 0, s.P50)), formatFigure(valueOrNaN(s.Logins > 0, s.P99)))
}

func (p LoadPoint) offered() string {
	switch {
	case !p.isOpenModel():
		return absent
	case len(p.Stages) > 0:
		return "up to " + formatNumber(p.Rate)
	}
	return formatNumber(p.Rate)
}
