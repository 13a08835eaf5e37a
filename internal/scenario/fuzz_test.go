package scenario_test

import (
	"io/fs"
	"os"
	"regexp"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/fedrig/fedrig/internal/files/userfile"
	"github.com/fedrig/fedrig/internal/scenario"
)

func FuzzAScenarioIsReadOrItsErrorHasAPlace(f *testing.F) {
	builtin := os.DirFS("../../federation/scenarios")
	for _, name := range scenario.Builtins(builtin).Names() {
		data, err := fs.ReadFile(builtin, name+"/scenario.yaml")
		if err != nil {
			f.Fatal(err)
		}
		f.Add(data)
	}
	policy, err := fs.ReadFile(builtin, "logins4life/policy.xml")
	if err != nil {
		f.Fatal(err)
	}
	// It is read as a built-in one, in which only an absolute path leads to the disk.
	absolute := regexp.MustCompile(`([\s\[,'"])/|\\[xuU/]`)
	f.Fuzz(func(t *testing.T, data []byte) {
		data = absolute.ReplaceAll(data, []byte("${1}_"))
		files := fstest.MapFS{"test/scenario.yaml": {Data: data}, "test/policy.xml": {Data: policy}}
		if _, err := scenario.Open(files, scenario.Text{Value: "test"}, userfile.File{}); err != nil && !strings.HasPrefix(err.Error(), "test/") {
			t.Errorf("the error names no file: %v", err)
		}
	})
}
