package xacml

import (
	"cmp"
	"regexp"
	"slices"
	"strings"
)

// version is the numbers of a policy's Version, without leading zeros. In a pattern (XACML 3.0 5.13)
// a part may also be * for any one number, and the last + for one or more.
type version []string

var (
	versionSyntax = regexp.MustCompile(`^(\d+\.)*\d+$`)
	patternSyntax = regexp.MustCompile(`^((\d+|\*)\.)*(\d+|\*|\+)$`)
)

func parseVersion(syntax *regexp.Regexp, text string) (version, bool) {
	parts := strings.Split(text, ".")
	for i, part := range parts {
		parts[i] = cmp.Or(strings.TrimLeft(part, "0"), "0")
	}
	return parts, syntax.MatchString(text)
}

func (v version) String() string { return strings.Join(v, ".") }

func isWildcard(part string) bool { return part == "*" || part == "+" }

func compareNumbers(a, b string) int { return cmp.Or(cmp.Compare(len(a), len(b)), cmp.Compare(a, b)) }

func (v version) compare(other version) int { return slices.CompareFunc(v, other, compareNumbers) }

func (v version) matches(pattern version) bool {
	if pattern[len(pattern)-1] == "+" {
		v = v[:min(len(v), len(pattern))]
	}
	return slices.EqualFunc(v, pattern, func(part, wanted string) bool { return part == wanted || isWildcard(wanted) })
}

// atLeast reports whether some version that matches the pattern is v or earlier.
func (v version) atLeast(pattern version) bool {
	return slices.CompareFunc(v, pattern, func(part, bound string) int {
		if isWildcard(bound) {
			bound = "0"
		}
		return compareNumbers(part, bound)
	}) >= 0
}

// atMost reports whether some version that matches the pattern is v or later.
func (v version) atMost(pattern version) bool {
	return slices.CompareFunc(v, pattern, func(part, bound string) int {
		if isWildcard(bound) {
			return -1
		}
		return compareNumbers(part, bound)
	}) <= 0
}
