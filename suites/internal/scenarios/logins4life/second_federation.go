package logins4life

import (
	"cmp"
	"os"
	"slices"

	"github.com/fedrig/fedrig/federation"
	"github.com/fedrig/fedrig/internal/files/yamlfile"
	"github.com/fedrig/fedrig/internal/scenario"
	"github.com/fedrig/fedrig/internal/state"
	"github.com/fedrig/fedrig/suites/internal/check"
)

// scratch returns an empty folder that lasts as long as the check.
func scratch(t *check.T) string {
	folder, err := os.MkdirTemp("", "fedrig-")
	t.Need(err)
	t.Cleanup(func() { _ = os.RemoveAll(folder) })
	return folder
}

// another starts a lab for one check alone. It keeps its accounts in folder, and trusts more than the scenario does.
func (l *Lab) another(t *check.T, folder string, trusted ...scenario.Trust) *Lab {
	usual, _ := state.Default() // if there is none, this lab has named its own
	spec, options := *l.spec, l.options
	for _, terms := range trusted {
		spec.Trust = append(slices.Clip(spec.Trust), yamlfile.Located[scenario.Trust]{Value: terms, At: spec.At})
	}
	options.Keys, options.State = cmp.Or(options.Keys, options.State, usual), folder
	options.KeepAccounts, options.Database, options.Listen, options.BaseURL = true, "", "", ""
	lab, err := Open(t.Context(), federation.Scenario(scenario.Wrap(&spec)), options)
	t.Need(err)
	t.Cleanup(func() { _ = lab.Close() }) // the verdict is in
	return lab
}
