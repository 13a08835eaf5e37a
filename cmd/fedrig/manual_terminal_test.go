package main

import (
	"context"
	"errors"
	"fmt"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"mvdan.cc/sh/v3/interp"
	"mvdan.cc/sh/v3/syntax"

	"github.com/fedrig/fedrig/internal/testenv"
)

const usualAddress = "127.0.0.1:8700"

// runnable are the programs that a block may use. A block that uses one of notRun builds, installs or
// deploys something: its fedrig commands are only looked up, as are those that need a PostgreSQL server.
var (
	runnable = []string{"fedrig", "cat", "curl", "date", "jq", "grep", "sed", "head", "cp", "mkdir", "sleep"}
	notRun   = []string{"make", "go", "docker", "kubectl", "apt-get", "ldapsearch", "psql", "nginx", "source"}
)

// terminal runs one page's commands in one folder, as a reader would. It differs in three ways: addresses
// lead to free ports and to stand-ins, long runs are cut short, and fedrig up moves to the background.
type terminal struct {
	t        *testing.T
	folder   string
	shell    *interp.Runner
	output   testenv.Output
	rewrites *strings.Replacer
	address  string

	mutex sync.Mutex
	// servers are by the address on which they listen.
	servers map[string]*invocation
}

func newTerminal(t *testing.T, yours yourSoftware) *terminal {
	t.Helper()
	term := &terminal{t: t, folder: t.TempDir(), address: testenv.FreeAddress(t), servers: map[string]*invocation{}}
	provider := testenv.FreeAddress(t)
	term.rewrites = strings.NewReplacer(append([]string{
		"127.0.0.1:8702", provider, "https://app.example/account", startYourClient(t, "http://"+provider),
		usualAddress, term.address, "localhost:8700", term.address, "0.0.0.0:8700", term.address, "127.0.0.1:8701", testenv.FreeAddress(t),
		"--duration 30s", "--duration 1s", "--repeat 5", "--repeat 2", "+20 seconds", "+10 seconds",
		"federation.pem --profile saml2int", "federation.pem", // the stand-in has no TLS
		"--pid 4242", fmt.Sprint("--pid ", os.Getpid()),
	}, yours.addresses...)...)
	for _, file := range yours.files {
		term.save(file.title, file.text)
	}
	var err error
	term.shell, err = interp.New(interp.Dir(term.folder), interp.Params("-e", "-o", "pipefail"), interp.StdIO(nil, &term.output, &term.output), interp.ExecHandlers(term.execute))
	if err != nil {
		t.Fatal(err)
	}
	return term
}

func (term *terminal) save(name, text string) {
	term.t.Helper()
	path := filepath.Join(term.folder, name)
	if err := errors.Join(os.MkdirAll(filepath.Dir(path), 0o700), os.WriteFile(path, []byte(term.rewrites.Replace(text)), 0o600)); err != nil {
		term.t.Fatal(err)
	}
}

func (term *terminal) run(block string) {
	t := term.t
	t.Helper()
	script, err := syntax.NewParser().Parse(strings.NewReader(term.rewrites.Replace(block)), "")
	if err != nil {
		t.Fatalf("%v in\n%s", err, block)
	}
	calls := callsIn(script)
	if strings.Contains(block, "postgres://") || slices.ContainsFunc(calls, func(words []string) bool { return slices.Contains(notRun, words[0]) }) {
		for _, words := range calls {
			if words[0] == "fedrig" {
				commandExists(t, words[1:])
			}
		}
		return
	}
	for _, words := range calls {
		if words[0] != "fedrig" && slices.Contains(runnable, words[0]) {
			testenv.Program(t, words[0])
		}
	}
	if strings.Contains(block, usualAddress) && !strings.Contains(block, "fedrig up") && len(term.servers) == 0 {
		if err := term.serve([]string{"up"}); err != nil {
			t.Fatal(err)
		}
	}
	ctx, cancel := context.WithTimeout(t.Context(), 5*time.Minute)
	defer cancel()
	if err := term.shell.Run(ctx, script); err != nil {
		t.Fatalf("%v in\n%s\nThe page's output:\n%s", err, block, &term.output)
	}
}

// callsIn returns the words of each simple command. A word that is not plain text is empty.
func callsIn(script *syntax.File) (calls [][]string) {
	for node := range syntax.Preorder(script) {
		if call, isCall := node.(*syntax.CallExpr); isCall && len(call.Args) > 0 {
			var words []string
			for _, word := range call.Args {
				words = append(words, word.Lit())
			}
			calls = append(calls, words)
		}
	}
	return calls
}

func (term *terminal) execute(next interp.ExecHandlerFunc) interp.ExecHandlerFunc {
	return func(ctx context.Context, words []string) (err error) {
		switch outside := slices.IndexFunc(words, leavesLoopback); {
		case outside >= 0:
			err = fmt.Errorf("%s has no stand-in", words[outside])
		case !slices.Contains(runnable, words[0]):
			err = errors.New("the program is neither in runnable nor in notRun")
		case words[0] == "curl":
			return next(ctx, append(words, "--fail-with-body", "--no-progress-meter"))
		case words[0] != "fedrig":
			return next(ctx, words)
		case words[1] == "up":
			err = term.serve(words[1:])
		default:
			err = term.fedrig(ctx, words[1:])
		}
		if err != nil { // a job in the background could not fail the script
			term.t.Errorf("%s: %v", strings.Join(words, " "), err)
		}
		return err
	}
}

func leavesLoopback(word string) bool {
	address, err := url.Parse(word)
	return err == nil && address.Host != "" && address.Hostname() != "127.0.0.1" && address.Hostname() != "localhost"
}

// fedrig wants exit code 1 of a command that switches a fault on and accepts no findings, and 0 of any other.
func (term *terminal) fedrig(ctx context.Context, arguments []string) error {
	shell, want := interp.HandlerCtx(ctx), 0
	if slices.Contains(arguments, "--fault") && !slices.Contains(arguments, "--known") {
		want = 1
	}
	command := exec.CommandContext(ctx, os.Getenv(built), shortened(arguments)...)
	command.Dir, command.Stdin, command.Stdout, command.Stderr = shell.Dir, shell.Stdin, shell.Stdout, shell.Stderr
	command.Env = append(os.Environ(), variableOf("password")+"="+shell.Env.Get(variableOf("password")).String(), healthVariable+"=http://"+term.address)
	if err := command.Run(); command.ProcessState.ExitCode() != want {
		return errors.Join(err, fmt.Errorf("want exit code %d", want))
	}
	return nil
}

// shortened leaves the long runs to the tests of the suites and of the load generator.
func shortened(arguments []string) []string {
	has := func(flags ...string) bool {
		return slices.ContainsFunc(arguments, func(word string) bool { return slices.Contains(flags, word) })
	}
	switch command := arguments[0]; {
	case has("--help"):
	case command == "load" && has("--find-max"):
		return append(arguments, "--duration", "1s", "--max-p99", "1m", "--max-users", "20", "--conditions", "twitter:latency=100ms")
	case command == "load" && has("aggregation"):
		return append(arguments, "--journey", "by-site-02", "--rounds", "1")
	case command == "load" && has("keys", "study.yaml"):
		return append(arguments, "--users", "2", "--duration", "100ms", "--warm-up", "0s", "--repeat", "1", "--isolate", "none")
	case command == "load" && !has("--rate", "--users", "--federation", "--metadata", "--url"):
		return append(arguments, "--users", "2", "--rounds", "1", "--isolate", "none")
	case command == "load" && !has("--rate", "--users"):
		return append(arguments, "--users", "2", "--rounds", "1")
	case (command == "run" || command == "trial") && !has("--driver"):
		return append(arguments, "--driver", "http")
	}
	return arguments
}

// serve starts fedrig up in place of any earlier one at that address.
func (term *terminal) serve(arguments []string) error {
	address := term.address
	if i := slices.Index(arguments, "--listen"); i >= 0 {
		address = arguments[i+1]
	}
	term.mutex.Lock()
	defer term.mutex.Unlock()
	if earlier := term.servers[address]; earlier != nil {
		_ = earlier.command.Process.Signal(syscall.SIGTERM) // it may have ended
		<-earlier.ended
	}
	server := startFedrigIn(term.t, term.folder, append(arguments, "--listen", address)...)
	term.servers[address] = server
	for !strings.Contains(server.stdout.String(), "is up") {
		select {
		case <-server.ended:
			return fmt.Errorf("it ended: %s", server)
		case <-time.After(5 * time.Millisecond):
		}
	}
	return nil
}
