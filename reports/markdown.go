package reports

import (
	"bytes"
	"fmt"
	"io"
	"regexp"
	"strings"

	"github.com/fedrig/fedrig/internal/text/phrase"
)

// A pull request's comment holds 65,536 characters, so the summary stops at these.
const (
	maxSummaryItems    = 15
	maxSummaryFindings = 4
	maxSummaryText     = 300
	// An error ends in what to do about it, and there are few.
	maxSummaryError = 1000
)

// writeMarkdown writes the view for a CI job's summary or a pull request.
func (r *Report) writeMarkdown(w io.Writer) error {
	var out bytes.Buffer
	fmt.Fprintf(&out, "## fedrig: %s\n\n%s\n\n", r.Verdict().headline(), strings.Join(r.reasons(), " "))
	for _, f := range r.subject() {
		fmt.Fprintf(&out, "%s: %s  \n", f.Name, markdownCode(f.Value))
	}
	if len(r.Faults) > 0 {
		fmt.Fprintf(&out, "Faults switched on: %s\n", markdownCode(strings.Join(r.Faults, ", ")))
	}
	if summaries := r.impactSummaries(); len(summaries) > 0 {
		out.WriteString("\n| Impact | Result |\n|---|---|\n")
		for _, summary := range summaries {
			fmt.Fprintf(&out, "| %s | %s |\n", summary.Impact, summary.Answer)
		}
	}
	r.markdownVendors(&out)
	r.markdownCauses(&out)
	r.markdownLoginFailures(&out)
	if problems := r.problems(); len(problems) > 0 {
		out.WriteString("\n### What went wrong\n\n")
		markdownList(&out, "", problems, maxSummaryItems, func(x result) string {
			return fmt.Sprintf("%s %s: %s", markdownText(string(x.Status)), markdownCode(x.Name), codeSpan(x.Message, maxSummaryError))
		})
	}
	r.markdownLoad(&out)
	_, err := out.WriteTo(w)
	return err
}

func (r *Report) markdownCauses(out *bytes.Buffer) {
	shown, folded := splitFormal(r.openCauses())
	if len(shown) == 0 {
		return
	}
	out.WriteString("\n### What to fix, gravest first\n\n")
	markdownList(out, "", shown, maxSummaryItems, func(c causeGroup) string {
		var item bytes.Buffer
		fmt.Fprintf(&item, "**%s** %s %s\n", markdownText(c.Title), markdownText(c.label()), markdownText(c.Consequence))
		markdownList(&item, "  ", c.Findings, maxSummaryFindings, func(f finding) string { return markdownCode(f.ID) + ": " + markdownCode(f.Message) })
		if hint := c.Findings[0].Hint; hint != "" {
			fmt.Fprintf(&item, "  - Hint: %s\n", markdownText(hint))
		}
		return strings.TrimSuffix(item.String(), "\n")
	})
	if len(folded) > 0 {
		fmt.Fprintf(out, "\n<details><summary>%s</summary>\n\n", phrase.Count(len(folded), "formal problem"))
		markdownList(out, "", folded, maxSummaryItems, func(c causeGroup) string {
			return fmt.Sprintf("%s (%s)", markdownText(c.Title), phrase.Count(len(c.Findings), "check"))
		})
		out.WriteString("\n</details>\n")
	}
}

func (r *Report) markdownLoad(out *bytes.Buffer) {
	if len(r.Load) == 0 {
		return
	}
	measures, header := r.measures(), []string{"Point", "Logins", "Failed"}
	for _, m := range measures {
		header = append(header, m.Column+" "+m.Unit)
	}
	fmt.Fprintf(out, "\n### Load\n\n| %s |\n|---%s|\n", strings.Join(header, " | "), strings.Repeat("|--:", len(header)-1))
	for _, p := range r.Load {
		fmt.Fprintf(out, "| %s | %d | %d | %s |\n", markdownText(p.Name()), p.Logins, p.Failed, strings.Join(p.figures(measures), " | "))
	}
	out.WriteString("\n")
	markdownList(out, "", r.loadRemarks(), maxSummaryItems, markdownText)
	if len(r.LoadMethod) > 0 {
		out.WriteString("\n<details><summary>How this was measured</summary>\n\n")
		markdownList(out, "", r.LoadMethod, 2*maxSummaryItems, markdownText)
		out.WriteString("\n</details>\n")
	}
}

func markdownList[T any](out *bytes.Buffer, margin string, items []T, limit int, text func(T) string) {
	for _, item := range items[:min(len(items), limit)] {
		fmt.Fprintf(out, "%s- %s\n", margin, text(item))
	}
	if len(items) > limit {
		fmt.Fprintf(out, "%s- And %d more, in report.html\n", margin, len(items)-limit)
	}
}

var markdownSyntax = regexp.MustCompile("[\\\\`*_\\[\\]<>&|#~!$]")

// markdownText keeps text from being read as markup. An escaped @ would still notify someone, so a word joiner follows it.
func markdownText(text string) string {
	return strings.ReplaceAll(markdownSyntax.ReplaceAllString(phrase.Shorten(oneLine(text), maxSummaryText), `\$0`), "@", "@\u2060")
}

// markdownCode is for a target's words: nothing in a code span becomes a link or a mention.
func markdownCode(text string) string { return codeSpan(text, maxSummaryText) }

func codeSpan(text string, limit int) string {
	lines := strings.FieldsFunc(text, func(r rune) bool { return r == '\n' })
	text, fence := phrase.Shorten(oneLine(strings.Join(lines, " | ")), limit), "`"
	if text == "" {
		return ""
	}
	for strings.Contains(text, fence) {
		fence += "`"
	}
	if len(fence) > 1 {
		text = " " + text + " "
	}
	return fence + text + fence
}
