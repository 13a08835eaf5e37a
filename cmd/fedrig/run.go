package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/fedrig/fedrig/federation"
	"github.com/fedrig/fedrig/internal/scenario"
	"github.com/fedrig/fedrig/loadtest"
	"github.com/fedrig/fedrig/suites"
	"github.com/fedrig/fedrig/suites/trials"
)

func newRun(g *globals) *cobra.Command {
	command := &cobra.Command{
		Use: "run [SCENARIO]", Short: "Run a scenario's checks, trials and a short load test, and write one report", Args: cobra.MaximumNArgs(1),
		Example: "  fedrig run\n  fedrig run my-federation.yaml --out report\n  fedrig run --fault proxy.no-linked-level",
	}
	j := newRunner(g, command, "fedrig-report", "time allowed for one check, step or journey (default 30s, 30s and 1m)")
	driver := driverFlags(command)
	j.addGateFlags(command)
	command.RunE = func(command *cobra.Command, arguments []string) error {
		s, err := federation.Load(argument(arguments, federation.DefaultScenario))
		if err != nil {
			return err
		}
		j.rerunFlags = append([]string{"--scenario", argument(arguments, federation.DefaultScenario)}, givenFlags(command, "fault", "state")...)
		stages, err := j.stagesOf(s, *driver)
		if err != nil {
			return err
		}
		return j.run(command.Context(), s, stages...)
	}
	return command
}

// stagesOf reads every file first, so that a slip in the last costs no waiting.
func (r *runner) stagesOf(s federation.Scenario, driver trials.Options) ([]stage, error) {
	var stages []stage
	spec, err := scenario.Handle(s).Open()
	if err != nil {
		return nil, err
	}
	selection := suites.Options{Scenario: s}
	for _, name := range spec.Run.Suites {
		selection.Suites = append(selection.Suites, name.Value)
		if _, err := suites.List(selection); err != nil {
			return nil, name.At.Errorf("%w", err)
		}
	}
	if len(selection.Suites) > 0 {
		stages = append(stages, r.checks(selection))
	}
	// Before the trials, whose screenshots would count as the load's memory.
	plan, err := loadtest.Of(s)
	if err != nil {
		return nil, err
	}
	if plan != nil {
		stages = append(stages, r.load(plan, loadtest.Options{})) // in this process, which keeps the run short
	}
	set, err := trials.Of(s)
	if err != nil {
		return nil, err
	}
	if len(set.Names()) > 0 {
		stages = append(stages, r.trials(set, driver))
	}
	if len(stages) == 0 {
		return nil, fmt.Errorf("scenario %s names no suites, trials or load plan under `run`: serve it with `fedrig up`", s.Name())
	}
	return stages, nil
}
