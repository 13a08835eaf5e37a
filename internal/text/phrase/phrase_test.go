package phrase

import "testing"

func TestCount(t *testing.T) {
	for number, want := range map[int]string{0: "0 users", 1: "1 user", 10000: "10000 users"} {
		if got := Count(number, "user"); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func TestShortenCutsBetweenCharactersAndOnlyWhatIsTooLong(t *testing.T) {
	for text, want := range map[string]string{"": "", "äöü": "äöü", "äöüß": "äöü…", "abcd": "abc…"} {
		if got := Shorten(text, 3); got != want {
			t.Errorf("%q: got %q, want %q", text, got, want)
		}
	}
}
