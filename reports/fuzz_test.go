package reports_test

import (
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/fedrig/fedrig/reports"
)

func FuzzAReportIsRefusedOrShown(f *testing.F) {
	for _, name := range []string{"released", "shard-1"} {
		data, err := os.ReadFile(filepath.Join("testdata", name, "report.json"))
		if err != nil {
			f.Fatal(err)
		}
		f.Add([]byte(strings.Join(strings.Fields(string(data)), " ")))
	}
	file := filepath.Join(f.TempDir(), "report.json")
	f.Fuzz(func(t *testing.T, data []byte) {
		if err := os.WriteFile(file, data, 0o600); err != nil {
			t.Fatal(err)
		}
		read, err := reports.Read(file)
		if err != nil {
			if !strings.HasPrefix(err.Error(), file) {
				t.Errorf("the error does not name the file: %v", err)
			}
			return
		}
		all := []*reports.Report{read}
		for _, name := range []string{"shard-2", "shard-3"} {
			if other, err := reports.Read(filepath.Join("testdata", name)); err == nil && read.Shard != nil {
				all = append(all, other)
			}
		}
		if merged, err := reports.Merge(all); err == nil {
			if err := merged.WriteText(io.Discard); err != nil {
				t.Error(err)
			}
		}
	})
}
