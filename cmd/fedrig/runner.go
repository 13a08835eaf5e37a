package main

import (
	"cmp"
	"context"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"time"

	"github.com/spf13/cobra"

	"github.com/fedrig/fedrig/federation"
	"github.com/fedrig/fedrig/internal/scenario"
	"github.com/fedrig/fedrig/reports"
	"github.com/fedrig/fedrig/suites"
)

// runner is one command that ends in a report.
type runner struct {
	*globals
	out     string
	faults  []string
	timeout time.Duration
	report  reports.Report
	// writeKnown is the file for a baseline, and rerunFlags are those that a rerun of one check needs.
	writeKnown string
	rerunFlags []string
}

// stage adds its results to the runner's report.
type stage func(context.Context) error

func newRunner(g *globals, command *cobra.Command, defaultOut, timeoutUsage string) *runner {
	j := &runner{globals: g, report: reports.Report{Format: reports.Format, Command: command.Name()}}
	command.Flags().StringVar(&j.out, "out", defaultOut, "`folder` for report.html, report.json, junit.xml and summary.md")
	command.Flags().StringSliceVar(&j.faults, "fault", nil, "break a party on purpose, by `name`; \"fedrig faults\" lists them")
	command.Flags().DurationVar(&j.timeout, "timeout", 0, timeoutUsage)
	command.PreRun = func(*cobra.Command, []string) { j.removeOldReport() }
	return j
}

// addGateFlags adds the flags that say which findings fail a run.
func (r *runner) addGateFlags(command *cobra.Command) {
	command.Flags().BoolVar(&r.report.Strict, "strict", false, "count warn and unknown as failures")
	command.Flags().Func("fail-on", "fail on each fail or warn of this `impact` or a graver one, and on no other: security, interop or formal",
		func(name string) (err error) {
			r.report.FailOn, err = reports.ParseImpact(name)
			return err
		})
}

// previousReport holds an earlier run's results until this run has its own, so that bad input loses nothing.
const previousReport = "report.json.previous"

// removeOldReport removes an earlier verdict, which would otherwise stand if this run stops at bad input.
// A folder that cannot be written is reported when it is.
func (r *runner) removeOldReport() {
	if r.out == "" {
		return
	}
	_ = os.Rename(filepath.Join(r.out, "report.json"), filepath.Join(r.out, previousReport))
	for _, name := range []string{"report.json", "junit.xml", "report.html", "summary.md"} {
		_ = os.Remove(filepath.Join(r.out, name))
	}
}

// run runs the stages and reports, also after an interruption. An error before any result is bad input.
func (r *runner) run(ctx context.Context, s federation.Scenario, stages ...stage) error {
	if err := r.prepare(s); err != nil {
		return err
	}
	report := &r.report
	report.Started, report.Machine = time.Now(), systemInfo()
	for i, next := range stages {
		err := next(ctx)
		report.Interrupted = ctx.Err() != nil
		if report.Interrupted {
			break
		}
		if err != nil && i == 0 && len(report.Checks)+len(report.Trials)+len(report.Load) == 0 {
			return err
		}
		if err != nil {
			report.Errors = append(report.Errors, err.Error())
		}
	}
	report.Seconds = time.Since(report.Started).Seconds()
	if r.writeKnown != "" {
		if err := suites.WriteKnown(r.writeKnown, report); err != nil {
			report.Errors = append(report.Errors, fmt.Sprintf("--write-known: %s was not written: %v", r.writeKnown, err))
		} else {
			report.Notes = append(report.Notes, fmt.Sprintf("The findings are in %[1]s: accept them with --known %[1]s.", r.writeKnown))
		}
	}
	return r.writeReport()
}

func (r *runner) prepare(s federation.Scenario) error {
	if r.timeout < 0 {
		return fmt.Errorf("--timeout is %s: expected a time such as 30s", r.timeout)
	}
	r.report.Faults = r.faults
	if spec, err := scenario.Handle(s).Open(); err == nil { // a check needs no scenario
		for _, name := range r.faults {
			if err := spec.CheckFault(name); err != nil {
				return err
			}
		}
		r.report.Scenario, r.report.Faults = s.Name(), spec.FaultNames(r.faults)
	}
	if r.out != "" {
		if err := os.MkdirAll(r.out, 0o755); err != nil {
			return fmt.Errorf("--out: %w", err)
		}
	}
	return nil
}

// printFailedLogins names the saved pages, which without --out go to a temporary folder.
func (r *runner) printFailedLogins() {
	folder := r.out
	if folder == "" && slices.ContainsFunc(r.report.LoginFailures, func(f reports.LoginFailure) bool { return len(f.HTML) > 0 }) {
		var err error
		if folder, err = os.MkdirTemp("", "fedrig-login-"); err == nil {
			err = r.report.SaveFailedLogins(folder)
		}
		if err != nil {
			fmt.Fprintln(os.Stderr, "fedrig: the last page could not be saved:", err)
		}
	}
	for _, failure := range r.report.LoginFailures {
		for _, name := range []string{failure.Page, failure.Screenshot} {
			if name != "" {
				fmt.Fprintln(os.Stderr, "The last page:", filepath.Join(folder, name))
			}
		}
	}
}

func (r *runner) writeReport() error {
	err := r.report.WriteText(os.Stdout)
	if r.out != "" {
		if err = r.report.Write(r.out); err == nil {
			fmt.Println("Report:", filepath.Join(r.out, "report.html"))
			_ = os.Remove(filepath.Join(r.out, previousReport)) // there may be none
		}
	}
	r.printFailedLogins()
	code := r.report.Verdict().ExitCode()
	if err != nil {
		fmt.Fprintln(os.Stderr, "fedrig: the report could not be written:", err)
		code = cmp.Or(code, exitCouldNotTest)
	}
	return exit(code)
}
