package csvfile

import (
	"encoding/csv"
	"io"
	"regexp"
)

// formula matches what a spreadsheet may evaluate, and what would be taken for a guarded formula when read back.
var formula = regexp.MustCompile(`^'*([\t\r\n]|[\s\p{Z}]*[-=+@＝＋－＠])`)

// escapeFormula puts an apostrophe before a text if a spreadsheet would take it for a formula.
// Read removes it. It is not for numbers, since a negative one would become text.
func escapeFormula(text string) string {
	if formula.MatchString(text) {
		return "'" + text
	}
	return text
}

func unescapeFormula(cell string) string {
	if formula.MatchString(cell) && cell[0] == '\'' {
		return cell[1:]
	}
	return cell
}

// Write writes rows of text, with each cell passed through escapeFormula.
func Write(to io.Writer, rows [][]string) error {
	guarded := make([][]string, len(rows))
	for i, row := range rows {
		for _, text := range row {
			guarded[i] = append(guarded[i], escapeFormula(text))
		}
	}
	return csv.NewWriter(to).WriteAll(guarded)
}
