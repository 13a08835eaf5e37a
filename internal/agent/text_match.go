package agent

import (
	"strings"

	"golang.org/x/text/unicode/norm"
)

// These compare what a page shows with what a user typed. An accent looks the same as one character or as two,
// and editors differ in which they save. Text that is sent or checked is never normalised.

func containsText(shown, typed string) bool {
	return strings.Contains(norm.NFC.String(shown), norm.NFC.String(collapseSpace(typed)))
}

func sameLabel(shown, typed string) bool {
	return strings.EqualFold(norm.NFC.String(shown), norm.NFC.String(collapseSpace(typed)))
}
