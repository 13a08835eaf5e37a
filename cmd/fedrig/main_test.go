package main

import (
	"bytes"
	"context"
	"encoding/json"
	"encoding/xml"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/fedrig/fedrig/internal/files/userfile/filetest"
	"github.com/fedrig/fedrig/internal/testenv"
	"github.com/fedrig/fedrig/reports"
)

// built names the environment variable that holds the path of the binary under test.
const built = "FEDRIG_TEST_BINARY"

func TestMain(m *testing.M) {
	folder, err := os.MkdirTemp("", "fedrig-test-")
	if err == nil {
		defer os.RemoveAll(folder)
		path := filepath.Join(folder, "fedrig.exe")
		if err = buildBinary(path); err == nil {
			err = os.Setenv(built, path)
		}
	}
	if err != nil {
		panic(err)
	}
	filetest.ShareState(m)
}

func buildBinary(path string, flags ...string) error {
	build := exec.Command("go", append([]string{"build", "-buildvcs=false", "-o", path}, flags...)...)
	build.Env = append(os.Environ(), "CGO_ENABLED=0")
	if output, err := build.CombinedOutput(); err != nil {
		return fmt.Errorf("go build: %w\n%s", err, output)
	}
	return nil
}

// invocation is one run of the binary, in an empty working folder.
type invocation struct {
	t              *testing.T
	command        *exec.Cmd
	stdout, stderr testenv.Output
	ended          chan struct{}
}

// startFedrig starts the binary, which is killed with the test or after five minutes.
func startFedrig(t *testing.T, arguments ...string) *invocation {
	t.Helper()
	return startFedrigIn(t, t.TempDir(), arguments...)
}

func startFedrigIn(t *testing.T, folder string, arguments ...string) *invocation {
	t.Helper()
	ctx, cancel := context.WithTimeout(t.Context(), 5*time.Minute)
	run := &invocation{t: t, command: exec.CommandContext(ctx, os.Getenv(built), arguments...), ended: make(chan struct{})}
	run.command.Dir, run.command.Stdout, run.command.Stderr = folder, &run.stdout, &run.stderr
	if err := run.command.Start(); err != nil {
		t.Fatal(err)
	}
	go func() {
		defer close(run.ended)
		defer cancel()
		_ = run.command.Wait() // exits reads the code
	}()
	t.Cleanup(func() { <-run.ended })
	return run
}

// runFedrig runs the binary to its end, and wants that exit code.
func runFedrig(t *testing.T, code int, arguments ...string) *invocation {
	t.Helper()
	return startFedrig(t, arguments...).exits(code)
}

func (i *invocation) String() string {
	return fmt.Sprintf("fedrig %s\nstdout: %s\nstderr: %s", strings.Join(i.command.Args[1:], " "), &i.stdout, &i.stderr)
}

func (i *invocation) exits(code int) *invocation {
	i.t.Helper()
	<-i.ended
	if got := i.command.ProcessState.ExitCode(); got != code {
		i.t.Fatalf("exit code %d, want %d: %s", got, code, i)
	}
	return i
}

// await returns the first match of a pattern in a stream, once it is there.
func (i *invocation) await(in *testenv.Output, pattern string) string {
	i.t.Helper()
	wanted := regexp.MustCompile(pattern)
	for ended := false; !ended; {
		select {
		case <-i.ended:
			ended = true
		case <-time.After(5 * time.Millisecond):
		}
		if match := wanted.FindString(in.String()); match != "" {
			return match
		}
	}
	i.t.Fatalf("no %q in the output of %s", pattern, i)
	return ""
}

// prints wants each phrase on standard output, and logs wants each on standard error.
func (i *invocation) prints(phrases ...string) *invocation {
	i.t.Helper()
	return i.wrote(&i.stdout, phrases)
}

func (i *invocation) logs(phrases ...string) *invocation {
	i.t.Helper()
	return i.wrote(&i.stderr, phrases)
}

func (i *invocation) wrote(to *testenv.Output, phrases []string) *invocation {
	i.t.Helper()
	for _, phrase := range phrases {
		i.await(to, regexp.QuoteMeta(phrase))
	}
	return i
}

func (i *invocation) signal(signal os.Signal) *invocation {
	i.t.Helper()
	if err := i.command.Process.Signal(signal); err != nil {
		i.t.Fatalf("%v: %s", err, i)
	}
	return i
}

// report wants the three report files, whole, in a folder below the working one.
func (i *invocation) report(folder string) (report reports.Report) {
	i.t.Helper()
	for name, check := range map[string]func([]byte) bool{
		"report.json": func(data []byte) bool { return json.Unmarshal(data, &report) == nil && report.Format == 1 },
		"junit.xml":   func(data []byte) bool { return xml.Unmarshal(data, &struct{}{}) == nil },
		"report.html": func(data []byte) bool { return bytes.Contains(data, []byte("</html>")) },
	} {
		if data, err := os.ReadFile(filepath.Join(i.command.Dir, folder, name)); err != nil || !check(data) {
			i.t.Fatalf("%s is missing or wrong (%v) after %s", name, err, i)
		}
	}
	return report
}

func TestBadUsageAndInputExitWith2(t *testing.T) {
	wrong := filetest.Write(t, "wrong.yaml", "parties:\n  site:\n    sp: {level: 7}")
	for _, test := range []struct {
		arguments []string
		want      string
	}{
		{[]string{"walk"}, `unknown command "walk"`},
		{[]string{"run", "--fast"}, "fedrig run --help"},
		{[]string{"run", "absent"}, `there is no scenario "absent"`},
		{[]string{"run", "idp"}, "serve it with `fedrig up`"},
		{[]string{"run", wrong}, wrong + `:3: "7" is no level`},
		{[]string{"run", "--fault", "nothing"}, `no fault "nothing"`},
		{[]string{"run", "--out", wrong}, "--out"},
		{[]string{"run", "--state", wrong}, "state folder"},
		{[]string{"up", wrong, "--listen", "127.0.0.1:0"}, wrong + ":3:"},
		{[]string{"trial", "--driver", "lynx"}, "expected browser or http"},
		{[]string{"trial", "--only", "user-7"}, `no trial "user-7"`},
		{[]string{"trial", "idp"}, "names no trials"},
		{[]string{"load", "--users", "0"}, "from 1 to"},
		{[]string{"load", "--journey", "far"}, `no journey "far"`},
		{[]string{"load", "--timeout", "-1s"}, "--timeout"},
	} {
		if run := runFedrig(t, 2, test.arguments...).logs("fedrig: ", test.want); run.stdout.String() != "" {
			t.Errorf("a refusal went to standard output: %s", run)
		}
	}
}
