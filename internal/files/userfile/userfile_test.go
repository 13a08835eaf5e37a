package userfile

import (
	"path/filepath"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/fedrig/fedrig/internal/files/userfile/filetest"
)

func TestFilesAreFoundBesideTheFileThatNamesThem(t *testing.T) {
	builtins := Builtins{Kind: "scenario", Pattern: "*/scenario.yaml", Files: fstest.MapFS{
		"one/scenario.yaml": {Data: []byte("built-in one")}, "two/scenario.yaml": {Data: []byte("built-in two")},
		"one/more/policy.xml": {Data: []byte("built-in policy")},
	}}
	mine := filetest.Write(t, "two", "my two")
	onDisk := File{Name: filepath.Join(filepath.Dir(mine), "plan.yaml")}
	builtin, err := builtins.Open("one", File{})
	if err != nil {
		t.Fatal(err)
	}
	for _, test := range []struct {
		from       File
		name, want string
	}{
		{onDisk, "two", "built-in two"},
		{onDisk, "./two", "my two"},
		{File{}, mine, "my two"},
		{File{Name: filepath.Join("else", "where")}, mine, "my two"},
		{builtin, "more/policy.xml", "built-in policy"},
		{onDisk, "three", `there is no scenario "three": expected a YAML file or one of one, two`},
		{builtin, "userfile.go", "there is no scenario"},
		{File{}, "", `there is no scenario ""`},
		{File{}, filepath.Dir(mine), filepath.Dir(mine) + " is a folder: "},
	} {
		file, err := builtins.Open(test.name, test.from)
		if string(file.Data) != test.want && (err == nil || !strings.HasPrefix(err.Error(), test.want)) {
			t.Errorf("%q from %q: got %q and %v, want %s", test.name, test.from.Name, file.Data, err, test.want)
		}
	}
}
