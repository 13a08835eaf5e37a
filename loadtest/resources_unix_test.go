//go:build unix

package loadtest

import (
	"bufio"
	"errors"
	"fmt"
	"net/http"
	"os"
	"os/exec"
	"slices"
	"strings"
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

func TestAProcessThatCannotBeTheWholeTargetHasAWarning(t *testing.T) {
	parent := exec.CommandContext(t.Context(), "sh", "-c", "exec 3<&0; cat <&3 & echo started; wait")
	input, inputErr := parent.StdinPipe()
	output, outputErr := parent.StdoutPipe()
	if err := errors.Join(inputErr, outputErr, parent.Start()); err != nil {
		t.Fatal(err)
	}
	defer func() {
		_ = input.Close() // which ends cat, and so the shell
		_ = parent.Wait()
	}()
	if _, err := bufio.NewReader(output).ReadString('\n'); err != nil {
		t.Fatal(err)
	}
	plan := planAt(t, "1", 500, func(w http.ResponseWriter, _ *http.Request, _ int) { fmt.Fprint(w, "Hello") })
	idle := fmt.Sprint(onlyPoint(t.Context(), t, plan, Options{PIDs: []int{parent.Process.Pid}}).Warnings)
	if !strings.Contains(idle, "has child processes") || !strings.Contains(idle, "next to no CPU") {
		t.Errorf("an idle parent gave the warnings %s", idle)
	}
	if serving := fmt.Sprint(onlyPoint(t.Context(), t, plan, Options{PIDs: []int{os.Getpid()}}).Warnings); strings.Contains(serving, "next to no CPU") {
		t.Errorf("the process that served gave the warnings %s", serving)
	}
}
