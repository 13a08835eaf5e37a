package loadtest

import (
	"testing"

	"github.com/fedrig/fedrig/internal/scenario"
)

// The addresses are only parsed.
func TestAUserStoreOnAnotherMachineIsNoticed(t *testing.T) {
	for address, want := range map[string]string{
		"":                                        "",
		"postgres://127.0.0.1/a":                  "",
		"postgres:///a?host=/run/none":            "",
		"postgres://far.example/a":                "far.example",
		"postgres://localhost,far.example/a":      "far.example",
		"postgres://localhost/a?host=far.example": "far.example",
	} {
		party := &scenario.Party{IdP: &scenario.IdP{}}
		party.IdP.SQL = &scenario.SQLStore{URL: scenario.Text{Value: address}}
		if got := remoteDatabase(party); got != want {
			t.Errorf("%s gave %q, want %q", address, got, want)
		}
	}
}
