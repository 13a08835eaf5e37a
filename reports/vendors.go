package reports

import (
	"bytes"
	"fmt"
	"slices"
	"strings"

	"github.com/fedrig/fedrig/internal/lists"
)

// VendorVerdict says whether the users of one vendor's provider can log in to the target.
type VendorVerdict string

// The verdicts.
const (
	Works             VendorVerdict = "works"
	WorksWithSettings VendorVerdict = "works-with-settings"
	LocksOut          VendorVerdict = "locks-out"
	NotTested         VendorVerdict = "not-tested"
)

// VendorResult is what was learnt of the target with one vendor profile.
type VendorResult struct {
	// Name is the one that --like takes.
	Name  string `json:"name"`
	Title string `json:"title"`
	// Settings are what the customer's administrator must change at the provider.
	Settings []string        `json:"settings,omitempty"`
	Problems []VendorProblem `json:"problems,omitempty"`
}

// VendorProblem is one that none of the profile's settings cures.
type VendorProblem struct {
	// LocksOut names the users who cannot log in. If all can, Limit says what else goes wrong.
	LocksOut string `json:"locks_out,omitempty"`
	Limit    string `json:"limit,omitempty"`
	// Change is the one to make to the target.
	Change string `json:"change"`
}

// Vendor is a row of the table of vendors.
type Vendor struct {
	Suite   string        `json:"suite"`
	Verdict VendorVerdict `json:"verdict"`
	VendorResult
}

const vendorsCaveat = "The profiles follow documents and samples. They were not run against the services."

// Vendors sums up the vendor checks, with a row for each suite and vendor.
func (r *Report) Vendors() (rows []Vendor) {
	checks := slices.DeleteFunc(slices.Clone(r.Checks), func(c Check) bool { return c.Vendor == nil })
	for _, same := range groupBy(checks, func(c Check) string { return c.topic() + " " + c.Vendor.Name }) {
		suite, _, _ := strings.Cut(same[0].ID, ".")
		row := Vendor{Suite: suite, Verdict: Works, VendorResult: VendorResult{Name: same[0].Vendor.Name, Title: same[0].Vendor.Title}}
		undecided := false
		for _, c := range same {
			if c.Status == Error || c.Status == Unknown {
				undecided = true
				continue
			}
			row.Settings = union(row.Settings, c.Vendor.Settings...)
			row.Problems = lists.AppendNew(row.Problems, c.Vendor.Problems...)
		}
		switch {
		case len(row.lockedOut()) > 0:
			row.Verdict = LocksOut
		case undecided:
			row.Verdict = NotTested
		case len(row.Settings) > 0:
			row.Verdict = WorksWithSettings
		}
		rows = append(rows, row)
	}
	return rows
}

func (v Vendor) lockedOut() (users []string) {
	for _, problem := range v.Problems {
		users = union(users, problem.LocksOut)
	}
	return users
}

// vendorRow is a Vendor as people read it.
type vendorRow struct {
	Title, Headline string
	Status          Status
	Steps           []fact
}

func (r *Report) vendorRows() (rows []vendorRow) {
	vendors := r.Vendors()
	severalSuites := slices.ContainsFunc(vendors, func(v Vendor) bool { return v.Suite != vendors[0].Suite })
	for _, v := range vendors {
		row := vendorRow{Title: v.Title, Headline: "works", Status: Pass}
		if severalSuites {
			row.Title += " (" + v.Suite + ")"
		}
		switch v.Verdict {
		case WorksWithSettings:
			row.Headline = "works with these settings"
		case LocksOut:
			row.Headline, row.Status = "locks out "+strings.Join(v.lockedOut(), ", and "), Fail
		case NotTested:
			row.Headline, row.Status = "could not be tested in full", Unknown
		}
		for _, problem := range v.Problems {
			if problem.Limit != "" && v.Verdict != LocksOut {
				row.Headline += ", but " + problem.Limit
			}
			if row.Status == Pass {
				row.Status = Warn
			}
			row.Steps = append(row.Steps, fact{"Change", problem.Change})
		}
		for _, setting := range v.Settings {
			row.Steps = append(row.Steps, fact{"Setting", setting})
		}
		rows = append(rows, row)
	}
	return rows
}

func (r *Report) textVendors(out *bytes.Buffer) {
	rows, width := r.vendorRows(), 0
	for _, row := range rows {
		width = max(width, len([]rune(oneLine(row.Title))))
	}
	for _, row := range rows {
		fmt.Fprintf(out, "  %-*s  %s\n", width, oneLine(row.Title), oneLine(row.Headline))
		for _, step := range row.Steps {
			indent(out, width+6, oneLine(step.Name+": "+step.Value))
		}
	}
	indent(out, 2, "A change is yours to make, and a setting the customer's. "+vendorsCaveat)
}

func (r *Report) markdownVendors(out *bytes.Buffer) {
	rows := r.vendorRows()
	if len(rows) == 0 {
		return
	}
	out.WriteString("\n### Vendors\n\n| Provider | Verdict | What to do |\n|---|---|---|\n")
	for _, row := range rows {
		var steps []string
		for _, step := range row.Steps {
			steps = append(steps, step.Name+": "+markdownText(step.Value))
		}
		fmt.Fprintf(out, "| %s | %s | %s |\n", markdownText(row.Title), markdownText(row.Headline), strings.Join(steps, "<br>"))
	}
	out.WriteString("\n" + vendorsCaveat + "\n")
}
