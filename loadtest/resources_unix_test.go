//go:build unix

package loadtest

import (
	"fmt"
	"net/http"
	"os/exec"
	"slices"
	"sync/atomic"
	"testing"

	"github.com/fedrig/fedrig/reports"
)

func TestTheRunInWhichTheTargetEndsIsKept(t *testing.T) {
	target := exec.CommandContext(t.Context(), "sleep", "600")
	if err := target.Start(); err != nil {
		t.Fatal(err)
	}
	const rounds = 3
	var requests atomic.Int32
	plan := planAt(t, "1", rounds, func(w http.ResponseWriter, _ *http.Request, _ int) {
		if requests.Add(1) == 2*(1+rounds)-1 { // within the second run, each of which has a preflight
			_ = target.Process.Kill()
			_ = target.Wait()
		}
		fmt.Fprint(w, "Hello")
	})
	plan.Repeat = 3
	point := onlyPoint(t.Context(), t, plan, Options{PIDs: []int{target.Process.Pid}})
	var ended []bool
	for _, run := range append(point.Runs, point) {
		ended = append(ended, slices.ContainsFunc(run.Processes, func(x reports.Process) bool { return x.Ended }))
	}
	if want := []bool{false, true, true, true}; point.Logins != 3*rounds || !slices.Equal(ended, want) {
		t.Errorf("got %d logins, and ended is %v for the runs and their sum, want %d and %v", point.Logins, ended, 3*rounds, want)
	}
}
