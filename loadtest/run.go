package loadtest

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"sync/atomic"
	"time"

	"github.com/fedrig/fedrig/internal/agent/diagnosis"
	"github.com/fedrig/fedrig/internal/identity/totp"
	"github.com/fedrig/fedrig/reports"
)

// Options says how a plan runs.
type Options struct {
	// State and Faults are as in federation.Options.
	State  string
	Faults []string
	// Timeout bounds one journey. Zero means a time that fits the plan.
	Timeout time.Duration
	Log     *slog.Logger
	// Progress, if set, is told of each journey that is over. Users is 0 under a rate. Calls may be concurrent.
	Progress func(journey string, users int)
	// Status, if set, is told how a run is going each second, and when it ends. Calls are not concurrent.
	Status func(Status)
	// MetricsListen, if set, is the HOST:PORT at which the generator serves /metrics for Prometheus.
	MetricsListen string
	// Executable is the path of the fedrig command. With it, Isolation defaults to
	// IsolateProxy. Without it, the federation runs in this process.
	Executable string
	Isolation  Isolation
	// The target's CPU and memory are the sums over these: processes, processes with their descendants, Docker containers, and endpoints.
	PIDs, PIDTrees []int
	Containers     []string
	Prometheus     []PrometheusEndpoint
	// Results, if set, gets every counted journey after each run, in the form that `vegeta report` reads.
	Results io.Writer
}

// Result is what was measured.
type Result struct {
	Points   []reports.LoadPoint
	MaxRates []reports.MaxRate
	// Method says in sentences how. It is what was observed, and then Plan.Method.
	Method []string
	// Settings are what was asked for.
	Settings reports.Settings
	// Errors name the journeys that fail even for one user, and so were not measured.
	Errors []string
	// LoginFailures explain those of the Errors that are about outside software.
	LoginFailures []reports.LoginFailure
	// Shard is set if the plan has a time to start at. It belongs in the report, for reports.Merge.
	Shard *reports.Shard
	// Faults are those that Plan.Federation has switched on.
	Faults []string
}

// untestableError is a target that does not work even with no load.
type untestableError struct{ error }

func (e untestableError) Unwrap() error { return e.error }

type runner struct {
	Options
	plan     *Plan
	variants []*Plan
	loads    []load
	// externals is by variant, and empty unless the plan has a target. Variants with the same target share it.
	externals     map[*Plan]*externalConnection
	codes         totp.Generators
	existing      federationInfo
	targetSources []namedSource

	// over counts the journeys of all the runs, for Status.
	over     int
	underWay atomic.Int64
	exporter *exporter
	observed map[*Plan]*observations
	results  *resultsFile
	result   Result
	// stopped is set once a threshold is lost under Plan.StopEarly.
	stopped bool
}

// Run measures each journey under each load. If ctx ends first it returns what was measured until then.
func (p *Plan) Run(ctx context.Context, options Options) (Result, error) {
	r := &runner{Options: options, plan: p, results: newResultsFile(options.Results), observed: map[*Plan]*observations{}}
	defer r.close(ctx)
	if err := r.prepare(ctx); err != nil {
		err = r.handleError(ctx, err, "The target was not measured")
		return r.result, err
	}
	err := r.measureAll(ctx)
	r.result.Method = r.method()
	return r.result, err
}

func (r *runner) prepare(ctx context.Context) (err error) {
	if r.variants, err = r.plan.checkedVariants(); err != nil {
		return err
	}
	r.loads, r.result.Settings = loadsOf(r.variants), settingsOf(r.variants)
	for _, v := range r.variants {
		r.observed[v] = &observations{}
	}
	if r.plan.spec == nil && len(r.Faults) > 0 {
		return errors.New("faults go with a scenario, and this load has none")
	}
	if r.plan.Federation != "" && (len(r.Faults) > 0 || r.Isolation != "") {
		return errors.New("--fault and --isolate cannot change a federation that is already running")
	}
	if r.Isolation, err = systemLimits().chooseIsolation(r.variants, r.Options); err != nil {
		return err
	}
	for _, step := range []func(context.Context) error{r.trustLocalCA, r.findTargetSources, r.serveMetrics, r.discover} {
		if err := step(ctx); err != nil {
			return err
		}
	}
	if r.plan.scheduled() {
		r.result.Shard = r.newShardRecord()
	}
	return nil
}

func (r *runner) discover(ctx context.Context) (err error) {
	if r.plan.external != nil {
		return r.openExternals(ctx)
	}
	if r.plan.Federation != "" {
		r.existing, err = r.plan.discoverFederation(ctx)
		r.result.Faults = r.existing.Faults
	}
	return err
}

func (r *runner) close(ctx context.Context) {
	r.exporter.close()
	for _, external := range r.externals {
		var lastSlotEnds time.Time
		if r.plan.Shard.count() > 1 {
			lastSlotEnds, _ = r.loads[0].plan.times(r.slots())
		}
		external.close(ctx, lastSlotEnds)
	}
}

func (r *runner) measureAll(ctx context.Context) error {
	p := r.plan
	unready := make([]error, len(p.workloads))
	for i, w := range p.workloads {
		unready[i] = r.preflightEarly(ctx, w)
	}
	for i, w := range p.workloads {
		err, measuredBefore := unready[i], len(r.result.Points)
		if err == nil && p.FindMax {
			err = r.findMax(ctx, w)
		} else if err == nil {
			err = r.measure(ctx, w, r.loads, r.slotOf(i, 0, 0))
		}
		subject := "The journey " + w.name + " fails with no load, so it was not measured"
		if len(r.result.Points) > measuredBefore {
			subject = "The journey " + w.name + " stopped working, even with no load, so the rest of its runs were not made"
		}
		if err := r.handleError(ctx, err, subject); err != nil || ctx.Err() != nil || r.stopped {
			return err
		}
	}
	return nil
}

// handleError drops an error that may be an interruption's doing, and files one that is the target's.
func (r *runner) handleError(ctx context.Context, err error, subject string) error {
	if _, ok := errors.AsType[untestableError](err); ok && ctx.Err() == nil {
		r.result.Errors = append(r.result.Errors, fmt.Sprintf("%s: %v", subject, err))
		r.result.LoginFailures = append(r.result.LoginFailures, diagnosis.Of(err)...)
	} else if ctx.Err() == nil {
		return err
	}
	return nil
}

// measure goes through all the loads once before it repeats any, so that a drift in the machine shows as noise and not as a trend.
func (r *runner) measure(ctx context.Context, w workload, loads []load, firstSlot int) error {
	var points []*repeatedRuns
	for _, l := range loads {
		points = append(points, newRepeatedRuns(w, l))
	}
	defer func() {
		for _, point := range points {
			if len(point.runs) > 0 {
				r.result.Points = append(r.result.Points, point.loadPoint())
			}
		}
	}()
	for repeat := range r.plan.repeats() {
		for i, point := range points {
			slot := firstSlot + repeat*len(points) + i
			run, measured, err := r.runOnce(ctx, point, repeat, slot)
			switch {
			case errors.Is(err, errRunSkipped) && ctx.Err() == nil:
				continue
			case err != nil && len(point.plan.swept) > 0:
				return fmt.Errorf("with %s: %w", point.plan.swept, err)
			case err != nil:
				return err
			}
			r.record(slot, repeat, run, measured)
			if r.plan.Shard.count() > 1 && run.Logins+run.Failed == 0 && !run.Partial {
				continue // the other shards had all of so small a load
			}
			if !point.keeps(run) {
				return nil
			}
			point.add(run, measured)
			if repeat == r.plan.repeats()-1 {
				point.finish()
			}
			r.stopped = run.Stopped && !r.plan.FindMax
			if err := r.results.write(point.name(w), repeat, measured); err != nil || run.Partial {
				return err
			}
		}
	}
	return nil
}
