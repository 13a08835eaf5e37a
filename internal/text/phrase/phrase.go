// Package phrase words counts and long texts for messages and reports.
package phrase

import "fmt"

// Count gives "1 check" or "3 checks". The noun's plural must end in a plain s.
func Count(number int, noun string) string {
	if number != 1 {
		noun += "s"
	}
	return fmt.Sprint(number, " ", noun)
}

// Shorten cuts a text after so many characters, and marks the cut.
func Shorten(text string, characters int) string {
	for at := range text {
		if characters == 0 {
			return text[:at] + "…"
		}
		characters--
	}
	return text
}
