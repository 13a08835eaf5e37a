package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"os"
	"strings"

	"github.com/onsi/ginkgo/v2"
	"github.com/onsi/ginkgo/v2/formatter"
	"github.com/onsi/ginkgo/v2/types"

	"github.com/fedrig/fedrig/reports"
	"github.com/fedrig/fedrig/suites"
	"github.com/fedrig/fedrig/suites/specs"
)

// silentT takes Ginkgo's verdict and drops it: ours comes from the report.
type silentT struct{}

func (silentT) Fail() {}

// checks can run once in a process, as Ginkgo can.
func (r *runner) checks(options suites.Options) stage {
	return func(ctx context.Context) error {
		options.State, options.Faults, options.Timeout, options.Log = r.state, r.faults, r.timeout, r.log(slog.LevelError)
		options.FailOn = r.report.FailOn
		if len(options.Like) > 0 {
			options.Profile = cmp.Or(options.Profile, "vendors")
		}
		if len(options.Only) == 0 {
			r.report.Profile = cmp.Or(options.Profile, "core")
		}
		session, err := suites.Open(ctx, options)
		if errors.Is(err, suites.ErrCannotTest) {
			r.report.Errors = append(r.report.Errors, strings.TrimPrefix(err.Error(), suites.ErrCannotTest.Error()+": "))
			r.report.LoginFailures = suites.LoginFailures(err)
			return nil
		}
		if err != nil {
			return err
		}
		for _, note := range session.Notes() {
			fmt.Fprintln(os.Stderr, note)
		}
		selected := len(session.Checks())
		bar := newProgress("checks", selected)
		defer bar.finish()
		specs.Describe(ctx, session, func(result reports.Check) {
			if result.Status != reports.Pass && result.Status != reports.Skip {
				result.Rerun = r.rerunCommand(result.ID)
			}
			r.report.Checks = append(r.report.Checks, result)
			bar.add(1, result.ID)
		})
		formatter.ColorableStdOut, formatter.ColorableStdErr = io.Discard, io.Discard
		config := types.NewDefaultSuiteConfig()
		config.FailOnEmpty, config.Timeout = true, 0
		ginkgo.RunSpecs(silentT{}, "fedrig", config, types.NewDefaultReporterConfig())
		session.Complete(&r.report)
		if ran := len(r.report.Checks); ran < selected {
			err = fmt.Errorf("only %d of %d checks ran", ran, selected)
		}
		return errors.Join(err, session.Close())
	}
}
