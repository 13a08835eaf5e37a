// Command fedrig runs a simulated federation, and checks, tries and loads it.
package main

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"log"
	"log/slog"
	"os"
	"os/signal"
	"strings"
	"syscall"

	"github.com/spf13/cobra"
)

const (
	exitUsage        = 2
	exitCouldNotTest = 3
)

// exit is a verdict's exit code. Any other error is bad usage or bad input.
type exit int

func (e exit) Error() string { return fmt.Sprint("exit code ", int(e)) }

// globals are the flags of every command.
type globals struct {
	state            string
	verbose, logJSON bool
}

// log returns a logger that shows the given level and up, or everything with --verbose.
func (g *globals) log(least slog.Level) *slog.Logger {
	if g.verbose {
		least = slog.LevelDebug
	}
	if g.logJSON {
		return slog.New(slog.NewJSONHandler(os.Stderr, &slog.HandlerOptions{Level: least}))
	}
	return slog.New(slog.NewTextHandler(os.Stderr, &slog.HandlerOptions{Level: least}))
}

func newRoot() *cobra.Command {
	g := &globals{}
	root := &cobra.Command{
		Use: "fedrig", Short: "A conformance and load-testing harness for federated login", Version: version(),
		Long: `fedrig runs a simulated federation, and checks, tries and loads it.

Exit codes: 0 all passed; 1 something failed; 2 bad usage or input; 3 could not test.`,
		SilenceUsage: true, SilenceErrors: true,
	}
	root.PersistentFlags().StringVar(&g.state, "state", "", "`folder` for keys and accounts (default: the user's state directory)")
	root.PersistentFlags().BoolVarP(&g.verbose, "verbose", "v", false, "log what the parties do")
	root.SetFlagErrorFunc(func(command *cobra.Command, err error) error {
		return fmt.Errorf("%w: see `%s --help`", err, command.CommandPath())
	})
	root.AddCommand(newRun(g), newUp(g), newCheck(g), newTrial(g), newLoad(g), newReport(), newDecide(g), newMetadata(g), newFaults(),
		newRecord(g), newDecode(g), newInit(), newSchema(), newHealth(), newAccounts(g))
	addCompletion(root)
	showSwitchesPlain(root)
	return root
}

// showSwitchesPlain takes the optional value that pflag prints after each boolean flag out of the help.
func showSwitchesPlain(root *cobra.Command) {
	const value = "[=true|false]"
	cobra.AddTemplateFunc("plainSwitches", strings.NewReplacer(value, strings.Repeat(" ", len(value))).Replace)
	root.SetUsageTemplate(strings.ReplaceAll(root.UsageTemplate(), ".FlagUsages |", ".FlagUsages | plainSwitches |"))
}

// interruptible ends at the first signal, so that a report is still written. The second ends the process.
func interruptible() context.Context {
	ctx, cancel := context.WithCancel(context.Background())
	signals := make(chan os.Signal, 2)
	signal.Notify(signals, os.Interrupt, syscall.SIGTERM)
	if !signal.Ignored(syscall.SIGHUP) { // as it is under nohup
		signal.Notify(signals, syscall.SIGHUP)
	}
	go func() {
		<-signals
		cancel()
		<-signals
		os.Exit(exitCouldNotTest)
	}()
	return ctx
}

// withoutIdleNoise drops what net/http logs when a target sends more than its Content-Length, which is a whole page.
type withoutIdleNoise struct{ io.Writer }

func (w withoutIdleNoise) Write(line []byte) (int, error) {
	if bytes.Contains(line, []byte("Unsolicited response received on idle HTTP channel")) {
		return len(line), nil
	}
	return w.Writer.Write(line)
}

func main() {
	log.SetOutput(withoutIdleNoise{os.Stderr})
	err := newRoot().ExecuteContext(interruptible())
	if code := exit(0); errors.As(err, &code) {
		os.Exit(int(code))
	}
	if err != nil {
		fmt.Fprintln(os.Stderr, "fedrig:", err)
		os.Exit(exitUsage)
	}
}

// argument returns the one optional argument of a command.
func argument(arguments []string, otherwise string) string {
	if len(arguments) > 0 {
		return arguments[0]
	}
	return otherwise
}
