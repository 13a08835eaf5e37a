package reports

import (
	"regexp"
	"strings"
	"unicode"
)

// volatile is what differs between two runs against an unchanged target, and what stands for it.
var volatile = []struct {
	pattern     *regexp.Regexp
	placeholder string
}{
	{regexp.MustCompile(`, which says "(?:[^"\\]|\\.)*"`), ""},
	{regexp.MustCompile(`\b(SAMLRe(?:quest|sponse)|RelayState)=[\w%+=.…-]+`), "$1=ID"},
	{regexp.MustCompile(`https?://[^/\s"']+`), "URL"},
	{regexp.MustCompile(`[A-Za-z0-9+/]{22,}==?`), "BASE64"},
	{regexp.MustCompile(`"[A-Za-z0-9+/]{40,}"`), `"BASE64"`},
	{regexp.MustCompile(`\bline \d+`), "line N"},
	{regexp.MustCompile(`\d{4}-\d\d-\d\d[T ]\d\d:\d\d:\d\d(?:\.\d+)?(?:Z| ?[+-]\d\d:?\d\d(?: [A-Z]+)?| UTC)?`), "TIME"},
	{regexp.MustCompile(`\b(?:\d+(?:\.\d+)?(?:h|ms|m|s|µs))+\b`), "DURATION"},
	{regexp.MustCompile(`\b(?:\d{1,3}\.){3}\d{1,3}:\d+`), "ADDRESS"},
}

// token matches a word that may be an identifier made at random.
var token = regexp.MustCompile(`[\w+=-]{8,}`)

func isRandom(word string) bool {
	digits, upper := 0, 0
	for _, r := range word {
		if unicode.IsDigit(r) {
			digits++
		}
		if unicode.IsUpper(r) {
			upper++
		}
	}
	isHex := strings.Trim(word, "_0123456789abcdef") == ""
	isCharset := strings.HasPrefix(strings.ToUpper(word), "ISO-8859-")
	// Names such as rsa-sha256 and NoAuthnContext tell one finding from another, and must stay.
	return isHex || digits >= 5 && !isCharset || len(word) >= 20 && upper >= 6
}

// StableText returns a finding without what changes from run to run: hosts, times, line numbers, random identifiers and the text of pages.
func StableText(finding string) string {
	for _, v := range volatile {
		finding = v.pattern.ReplaceAllString(finding, v.placeholder)
	}
	finding = token.ReplaceAllStringFunc(finding, func(word string) string {
		if isRandom(word) {
			return "ID"
		}
		return word
	})
	return oneLine(finding)
}

// Findings returns each line of the message once, as StableText. Baselines and comparisons go by them.
func (c Check) Findings() (findings []string) {
	for line := range strings.Lines(c.Message) {
		findings = union(findings, StableText(line))
	}
	return findings
}
