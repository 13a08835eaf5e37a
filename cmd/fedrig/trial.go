package main

import (
	"context"
	"fmt"
	"log/slog"

	"github.com/spf13/cobra"

	"github.com/fedrig/fedrig/federation"
	"github.com/fedrig/fedrig/suites/trials"
)

func newTrial(g *globals) *cobra.Command {
	command := &cobra.Command{
		Use: "trial [SCENARIO|FILE]", Short: "Run scripted users, in Chromium or through the HTTP agent", Args: cobra.MaximumNArgs(1),
		Example: "  fedrig trial --out report\n  fedrig trial --only user-6 --driver http\n  fedrig trial my-trial.yaml",
	}
	j := newRunner(g, command, "", "time allowed for one step (default 30s)")
	options := driverFlags(command)
	only := command.Flags().StringSlice("only", nil, "run only the trial of this `name`")
	command.RunE = func(command *cobra.Command, arguments []string) error {
		set, err := trials.Load(argument(arguments, federation.DefaultScenario))
		if err == nil && len(*only) > 0 {
			set, err = set.Only(*only...)
		}
		if err != nil {
			return err
		}
		return j.run(command.Context(), set.Scenario(), j.trials(set, *options))
	}
	return command
}

func driverFlags(command *cobra.Command) *trials.Options {
	options := &trials.Options{}
	command.Flags().Func("driver", "`browser` or http (default: browser if Chromium is there)", func(name string) error {
		options.Driver = trials.Driver(name)
		if options.Driver != trials.Browser && options.Driver != trials.HTTP {
			return fmt.Errorf("expected %s or %s", trials.Browser, trials.HTTP)
		}
		return nil
	})
	command.Flags().StringVar(&options.Chromium, "chromium", "", "`path` of Chromium or Chrome (default: found on PATH)")
	return options
}

func (r *runner) trials(set *trials.Set, options trials.Options) stage {
	return func(ctx context.Context) error {
		bar := newProgress("trial steps", max(set.Steps(), 1))
		defer bar.finish()
		options.State, options.Faults, options.Timeout, options.Log = r.state, r.faults, r.timeout, r.log(slog.LevelError)
		options.Progress = func(trial string, steps int) { bar.add(steps, trial) }
		result, err := set.Run(ctx, options)
		r.report.Trials = result.Trials
		if result.Fallback != "" {
			r.report.Notes = append(r.report.Notes, result.Fallback)
		}
		return err
	}
}
