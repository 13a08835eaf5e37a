package reports

import (
	"bytes"
	"fmt"
	"slices"
	"strings"
)

func (r *Report) textSummary(out *bytes.Buffer) {
	for _, summary := range r.impactSummaries() {
		fmt.Fprintf(out, "  %-10s %s\n", summary.Impact, summary.Answer)
	}
	if causes := r.openCauses(); len(causes) > 0 {
		fmt.Fprintf(out, "  %-10s %s\n", "fix first", oneLine(causes[0].Title))
	}
}

func (r *Report) textCauses(out *bytes.Buffer) {
	shown, folded := splitFormal(r.openCauses())
	for i, cause := range slices.Concat(shown, folded) {
		if i > 0 && i <= len(shown) {
			out.WriteString("\n")
		}
		fmt.Fprintf(out, "  %s\n", oneLine(fmt.Sprintf("%d. %s %s", i+1, cause.label(), cause.Title)))
		indent(out, 5, printable(cause.Consequence))
		for _, f := range cause.Findings {
			if i >= len(shown) {
				first, _, _ := strings.Cut(f.Message, "\n")
				indent(out, 5, oneLine(f.ID+": "+first))
				continue
			}
			x := f.result("")
			x.Impact, x.Consequence = "", "" // the heading has them
			indent(out, 5, oneLine(strings.ToUpper(string(f.Status))+" "+f.ID))
			indent(out, 10, x.details())
		}
	}
}

func (c causeGroup) label() string {
	switch {
	case c.Impact == "":
		return ""
	case c.Critical:
		return "[security, critical]"
	}
	return "[" + string(c.Impact) + "]"
}
