package pattern

import (
	"regexp"
	"testing"
)

// Where the two dialects mean the same, a translation must match what Go's own reading does.
func FuzzTranslation(f *testing.F) {
	shared := regexp.MustCompile(`^([a-z0-9()|*+?^$]|\[\^?([a-z](-[a-z])?)+\]|\{\d(,\d?)?\})*$`)
	for _, source := range []string{`^[a-cx]+(b|c){1,2}$`, `[^a-f]?`, `[\w-[a]]+\p{Lu}.\d`, `[\i-[:]][\c\-]*\P{IsBasicLatin}`} {
		f.Add(source, "abc")
	}
	f.Fuzz(func(t *testing.T, source, text string) {
		ours, err := Compile(source)
		if err != nil {
			return
		}
		got := ours.MatchString(text)
		if theirs, err := regexp.Compile(source); err == nil && shared.MatchString(source) && theirs.MatchString(text) != got {
			t.Errorf("%q as %q gives %t for %q", source, ours, got, text)
		}
	})
}
