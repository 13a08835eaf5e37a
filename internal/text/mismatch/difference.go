package mismatch

import (
	"fmt"
	"net/url"
	"strings"
	"time"
)

// soleDifference names the one respect in which two values differ, where the eye tends to miss it.
func soleDifference(sent, expected string) string {
	unescaped, _ := url.QueryUnescape(sent)
	switch {
	case sent == expected || sent == "" || expected == "":
		return ""
	case strings.TrimSpace(sent) == strings.TrimSpace(expected):
		return "the white space around it"
	case strings.EqualFold(sent, expected):
		return "letter case"
	case strings.TrimSuffix(sent, "/") == strings.TrimSuffix(expected, "/"):
		return "the final slash"
	case unescaped == expected:
		return "being percent-encoded once less"
	}
	a, errA := url.Parse(sent)
	b, errB := url.Parse(expected)
	if errA != nil || errB != nil || a.Host == "" || b.Host == "" {
		return ""
	}
	var parts []string
	for _, part := range [][3]string{
		{"the scheme", a.Scheme, b.Scheme}, {"the host", a.Hostname(), b.Hostname()}, {"the port", a.Port(), b.Port()},
		{"the path", a.EscapedPath(), b.EscapedPath()}, {"the query", a.RawQuery, b.RawQuery}, {"the fragment", a.Fragment, b.Fragment},
	} {
		if part[1] != part[2] {
			parts = append(parts, part[0])
		}
	}
	if len(parts) != 1 {
		return ""
	}
	return parts[0]
}

// Clock says how far a sender's time is from ours, such as "2h0m0s behind this clock".
func Clock(theirs, ours time.Time) string {
	side := "behind"
	if theirs.After(ours) {
		side = "ahead of"
	}
	return fmt.Sprintf("%s %s this clock", theirs.Sub(ours).Abs().Round(time.Second), side)
}

// Secret says how a wrong secret looks. It tells nothing of the right one.
func Secret(sent string) string {
	switch {
	case sent == "":
		return "none was sent"
	case strings.TrimSpace(sent) != sent:
		return "the one sent has white space around it"
	}
	return fmt.Sprintf("the one sent has %d characters", len([]rune(sent)))
}
