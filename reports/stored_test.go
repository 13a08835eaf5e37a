package reports

import (
	"bytes"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"
)

// The files in testdata were written by fedrig itself: released by the first release, and the shards by a Docker Swarm job.
func stored(t *testing.T, names ...string) (all []*Report) {
	t.Helper()
	for _, name := range names {
		r, err := Read(filepath.Join("testdata", name))
		if err != nil {
			t.Fatal(err)
		}
		all = append(all, r)
	}
	return all
}

func TestStoredReportsOpenWhole(t *testing.T) {
	for _, name := range []string{"released", "shard-1"} {
		var again bytes.Buffer
		r := stored(t, name)[0]
		original, err := os.ReadFile(filepath.Join("testdata", name, "report.json"))
		if err != nil || r.writeJSON(&again) != nil || r.Write(t.TempDir()) != nil {
			t.Fatalf("%s cannot be read, or written again: %v", name, err)
		}
		// Later versions may add lines, and so commas.
		lines := strings.Split(strings.ReplaceAll(again.String(), ",\n", "\n"), "\n")
		for line := range strings.SplitSeq(strings.ReplaceAll(strings.ReplaceAll(string(original), "\r", ""), ",\n", "\n"), "\n") {
			at := slices.Index(lines, line)
			if at < 0 {
				t.Fatalf("%s lost the line %s", name, line)
			}
			lines = lines[at+1:]
		}
	}
}

func TestWhatCannotBeReadIsRefusedClearly(t *testing.T) {
	for text, want := range map[string]string{
		`{"load": {"of another": "shape"}, "format": 2}`:                                     "the format is 2, and this fedrig reads reports of format 1: use a newer",
		`{"format": 1, "shard": {"index": 4, "count": 3}}`:                                   "shard 4 of 3",
		`{"format": 1, "shard": {"index": 1, "count": 3, "runs": [{"own": {"logins": 2}}]}}`: "2 logins, and its histogram 0",
	} {
		name := filepath.Join(t.TempDir(), "report.json")
		if err := os.WriteFile(name, []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
		if _, err := Read(name); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestStoredShardsMerge(t *testing.T) {
	all := stored(t, "shard-3", "released", "shard-1", "shard-2")
	merged, err := Merge(slices.Delete(slices.Clone(all), 1, 2))
	if err != nil || merged.Verdict() != Passed || len(merged.Load) != 2 || merged.Shard != nil || merged.Machine.Cores != 2 {
		t.Fatalf("got %+v and %v", merged, err)
	}
	for i, p := range merged.Load {
		slowest := max(all[0].Load[i].P99, all[2].Load[i].P99, all[3].Load[i].P99)
		if p.Rate != float64(6*(i+1)) || p.Logins != 30*(i+1) || p.P99 != slowest {
			t.Errorf("got %+v, want the p99 of so few to be the slowest, %g", p, slowest)
		}
	}
	if beside, err := Merge(all); err != nil || len(beside.Load) != 3 || len(beside.Checks) != len(all[1].Checks) {
		t.Errorf("with another report, got %+v and %v", beside, err)
	}
	if _, err := Compare(all); !strings.Contains(fmt.Sprint(err), "merge them first") {
		t.Errorf("comparing shards gave %v", err)
	}
}

func TestShardsThatAreNotOneTestGiveNoFigures(t *testing.T) {
	three := []string{"shard-1", "shard-2", "shard-3"}
	for _, test := range []struct {
		names  []string
		change func(*Shard)
		points int
		want   string
	}{
		{three[:1], nil, 0, "missing, so no figures are given: 2, 3"},
		{three[1:], nil, 0, "missing, so no figures are given: 1"},
		{append(slices.Clone(three), "shard-2"), nil, 0, "Shard 2 of 3 is repeated"},
		{three, func(s *Shard) { s.Plan = "another" }, 0, "different runs"},
		{three, func(s *Shard) { s.Count = 4 }, 0, "different runs"},
		{three, func(s *Shard) { s.StartAt = s.StartAt.Add(time.Hour) }, 0, "different runs"},
		{three, func(s *Shard) { s.Runs = s.Runs[:1] }, 0, "another number of runs"},
		{three, func(s *Shard) { s.Runs[1].Late = 0.3 }, 1, "Run 2, form-twitter at 12 a second, has no figures: shard 1"},
		{three, func(s *Shard) { s.Runs[0].Own = nil }, 1, "did not make it"},
		{three, func(s *Shard) { s.Runs[1].Own.Partial = true }, 1, "cut short"},
	} {
		all := stored(t, test.names...)
		if test.change != nil {
			test.change(all[0].Shard)
		}
		merged, err := Merge(all)
		if err != nil || merged.Verdict() != CouldNotTest || len(merged.Load) != test.points || !strings.Contains(fmt.Sprint(merged.Errors), test.want) {
			t.Errorf("got %d points, %q and %v, want %d and %q", len(merged.Load), merged.Errors, err, test.points, test.want)
		}
	}
}
