package main

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/fedrig/fedrig/loadtest"
)

func newLoad(g *globals) *cobra.Command {
	command := &cobra.Command{
		Use: "load [PLAN]", Short: "Measure concurrent logins", Args: cobra.MaximumNArgs(1),
		Long: "Measure concurrent logins. PLAN is paper (the default), mixed, keys, protocols, spike, slow-idp or a YAML file. Flags override its load.\n" +
			"For your own software, give --metadata (an IdP), --issuer (an OpenID provider), --url with --metadata (an SP), or --url with --client-id and --listen (a client).",
		Example: `  fedrig load paper --out report
  fedrig load --users 1,10,100 --rounds 3 --journey form-twitter --repeat 5
  fedrig load --journey form-twitter --find-max --max-p99 500ms
  fedrig load --metadata idp.xml --credentials accounts.csv --rate 50 --duration 1m
  fedrig load --issuer http://localhost:8080 --client-id test-app --credentials accounts.csv --mix login=1,refresh=9
  fedrig load --journey form-twitter --users 10 --sweep proxy.key=rsa-2048,rsa-4096 --sweep tls=false,true --repeat 5
  fedrig load --federation http://127.0.0.1:8700 --shard 2/3 --start-at 2030-01-31T12:00:00Z --out shard-2`,
	}
	j := newRunner(g, command, "", "time allowed for one journey (default: 1m, and more for a heavy plan)")
	flags := command.Flags()
	flags.SortFlags = false
	shape, readPlan, readShard := shapeFlags(flags), planFlags(flags), shardFlags(flags)
	var options loadtest.Options
	flags.StringVar((*string)(&options.Isolation), "isolate", "", "`what` gets a process of its own: proxy (the default), federation or none")
	readResources := resourceFlags(flags, &options)
	flags.StringVar(&options.MetricsListen, "metrics-listen", "", "serve the generator's /metrics for Prometheus at this `address`")
	command.PreRun = func(*cobra.Command, []string) {
		shard, _ := readShard() // RunE tells of a bad one
		j.out = strings.ReplaceAll(j.out, "{shard}", strconv.Itoa(max(1, shard.Index)))
		j.removeOldReport()
	}
	command.RunE = func(command *cobra.Command, arguments []string) error {
		plan, err := readPlan(arguments)
		if err == nil {
			err = readResources()
		}
		if err == nil {
			err = shape(plan)
		}
		if err == nil {
			plan.Shard, err = readShard()
		}
		if err == nil {
			err = plan.Check()
		}
		if err != nil {
			return err
		}
		options.Executable, _ = os.Executable() // without it the federation runs in this process, and the report says so
		if wait := time.Until(plan.Shard.StartAt); wait > 0 {
			fmt.Fprintf(os.Stderr, "The load begins at %s, in %s.\n", plan.Shard.StartAt.Format(time.RFC3339), wait.Round(time.Second))
		}
		j.report.Target = plan.Target()
		return j.run(command.Context(), plan.Scenario(), j.load(plan, options))
	}
	return command
}

func (r *runner) load(plan *loadtest.Plan, options loadtest.Options) stage {
	return func(ctx context.Context) error {
		view := newLoadView(plan.Logins())
		defer view.finish()
		options.State, options.Faults, options.Timeout, options.Log = r.state, r.faults, r.timeout, r.log(slog.LevelError)
		options.Status = view.show
		results := &lazyFile{path: filepath.Join(r.out, "results.bin")}
		if r.out != "" {
			options.Results = results
		}
		result, err := plan.Run(ctx, options)
		if r.out != "" && err == nil && results.file == nil {
			_ = os.Remove(results.path) // an earlier run's, if there is one
		}
		report := &r.report
		report.Load, report.LoadMethod, report.MaxRates, report.Seed = result.Points, result.Method, result.MaxRates, plan.Seed
		report.Errors, report.Shard = append(report.Errors, result.Errors...), result.Shard
		report.LoginFailures, report.LoadSettings = result.LoginFailures, result.Settings
		if plan.Federation != "" {
			report.Faults = result.Faults
		}
		return errors.Join(err, results.close())
	}
}

// resourceFlags adds the flags that say whose CPU and memory are the target's, and returns what completes the options.
func resourceFlags(flags *pflag.FlagSet, options *loadtest.Options) func() error {
	flags.IntSliceVar(&options.PIDs, "pid", nil, "also measure the CPU and memory of the process with this `ID`")
	flags.IntSliceVar(&options.PIDTrees, "pid-tree", nil, "the same for the process with this `ID` and all its descendants")
	flags.StringSliceVar(&options.Containers, "container", nil, "the same for the Docker container of this `name`")
	endpoints := flags.StringArray("prometheus", nil, "the same from the target's metrics at this `URL`")
	cpu := flags.String("prometheus-cpu", "", "their `counter` of CPU time (default: process_cpu_seconds_total)")
	memory := flags.String("prometheus-memory", "", "their `gauge` of bytes (default: process_resident_memory_bytes)")
	return func() error {
		if len(*endpoints) == 0 && *cpu+*memory != "" {
			return errors.New("--prometheus-cpu and --prometheus-memory go with --prometheus")
		}
		for _, address := range *endpoints {
			options.Prometheus = append(options.Prometheus, loadtest.PrometheusEndpoint{URL: address, CPU: *cpu, Memory: *memory})
		}
		return nil
	}
}

// lazyFile is created by its first write, so that bad usage leaves an earlier run's file alone.
type lazyFile struct {
	path string
	file *os.File
}

func (f *lazyFile) Write(data []byte) (n int, err error) {
	if f.file == nil {
		if f.file, err = os.Create(f.path); err != nil {
			return 0, err
		}
	}
	return f.file.Write(data)
}

func (f *lazyFile) close() error {
	if f.file == nil {
		return nil
	}
	return f.file.Close()
}
