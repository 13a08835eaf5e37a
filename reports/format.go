package reports

import (
	"fmt"
	"math"
	"strconv"
	"strings"
	"unicode"

	"github.com/fedrig/fedrig/internal/text/phrase"
)

// absent stands for a figure that was not measured, which a zero would misstate.
const absent = "–"

// printable spells out control characters, which XML cannot carry and a terminal
// would obey. Line feeds and tabs stay.
func printable(text string) string {
	var out strings.Builder
	for _, r := range strings.ReplaceAll(text, "\r\n", "\n") {
		if r != '\n' && r != '\t' && (unicode.IsControl(r) || unicode.Is(unicode.Bidi_Control, r)) {
			out.WriteString(strings.Trim(strconv.QuoteRuneToASCII(r), "'"))
		} else {
			out.WriteRune(r)
		}
	}
	return out.String()
}

// oneLine makes a text fit a table's cell.
func oneLine(text string) string { return strings.Join(strings.Fields(printable(text)), " ") }

// formatFigure rounds to three significant digits, but never rounds whole units away.
func formatFigure(v float64) string {
	if !finite(v) {
		return absent
	}
	return strconv.FormatFloat(v, 'f', decimalsOf(v), 64)
}

func decimalsOf(v float64) int {
	if v == 0 {
		return 0
	}
	return min(max(2-int(math.Floor(math.Log10(math.Abs(v)))), 0), 6)
}

func finite(v float64) bool { return !math.IsNaN(v) && !math.IsInf(v, 0) }

// details says all that is known of a result, a fact to a line.
func (r result) details() string {
	var lines []string
	if r.Message != "" {
		lines = append(lines, strings.TrimRight(r.Message, "\n"))
	}
	facts := []fact{
		{"Difference from the valid control", r.Difference}, {"Requirement", r.Subject}, {"Source", r.Source},
		{"Impact", string(r.Impact)}, {"Consequence", r.Consequence}, {"Hint", r.Hint}, {"Rerun", r.Rerun},
	}
	for _, f := range facts {
		if f.Value != "" && r.kind == checkKind {
			lines = append(lines, f.Name+": "+f.Value)
		}
	}
	return printable(strings.Join(lines, "\n"))
}

// transcript is details, and then the decoded messages.
func (r result) transcript() string {
	parts := []string{r.details()}
	for _, message := range r.Messages {
		parts = append(parts, printable(message.Title+":\n"+strings.TrimRight(message.Text, "\n")))
	}
	return strings.Join(parts, "\n\n")
}

func (m Machine) hardware() string {
	text := fmt.Sprintf("%s, %s/%s", phrase.Count(m.Cores, "core"), m.OS, m.Arch)
	if m.CPU != "" {
		text = m.CPU + ", " + text
	}
	return text
}

// groupBy keeps the order in which keys first appear, and the order within each group.
func groupBy[T any](list []T, key func(T) string) [][]T {
	var groups [][]T
	index := map[string]int{}
	for _, item := range list {
		k := key(item)
		if _, seen := index[k]; !seen {
			index[k] = len(groups)
			groups = append(groups, nil)
		}
		groups[index[k]] = append(groups[index[k]], item)
	}
	return groups
}
