package loadtest

import (
	"context"
	"errors"
	"runtime/debug"
	"time"

	"github.com/fedrig/fedrig/internal/ambient"
	"github.com/fedrig/fedrig/reports"
)

// errRunSkipped is a run whose appointed time was missed.
var errRunSkipped = errors.New("the run was left out")

// preflightsEarly holds for shards of one target. Between runs, it may still be under another shard's load.
func (p *Plan) preflightsEarly() bool { return p.scheduled() && !p.startsFederation() }

func (r *runner) preflightEarly(ctx context.Context, w workload) error {
	for i, p := range r.variants {
		if !p.preflightsEarly() || (i > 0 && r.externals[p] == r.externals[r.variants[0]]) {
			continue
		}
		t, err := r.start(ctx, p, w, p.Seed)
		if err != nil {
			return err
		}
		if err := r.newUserPool(w, load{plan: p}, t, p.Seed).preflight(ctx); err != nil {
			return err
		}
	}
	return nil
}

// runOnce makes one run of a point.
func (r *runner) runOnce(ctx context.Context, point *repeatedRuns, repeat, slot int) (run reports.LoadPoint, measured runMetrics, err error) {
	p, seed := point.plan, point.plan.Seed+uint64(repeat)
	t, err := r.start(ctx, p, point.workload, seed)
	if err != nil {
		return run, measured, err
	}
	defer t.close(r.Log)
	c := r.newUserPool(point.workload, point.load, t, seed)
	defer c.close()
	if !p.preflightsEarly() {
		if err := c.preflight(ctx); err != nil {
			return run, measured, err
		}
	}
	readyAt, waitsBefore := r.codes.State()
	_ = ambient.Sleep(ctx, time.Until(readyAt)) // an interruption is seen below
	debug.FreeOSMemory()                        // so that a point is not charged for the one before
	if !r.warmUp(ctx, c, slot) {
		return run, measured, errRunSkipped
	}
	run, measured, err = r.runCounted(ctx, c, point, repeat, slot)
	if _, waits := r.codes.State(); waits > waitsBefore {
		run.Warnings = append(run.Warnings, warnWaitedForCodes)
	}
	run.Warnings = append(run.Warnings, c.accounts.retiredWarnings()...)
	return run, measured, err
}

// warmUp reports false if its appointed time was missed.
func (r *runner) warmUp(ctx context.Context, u *userPool, slot int) bool {
	if u.plan.WarmUp == 0 {
		return true
	}
	at, _ := u.plan.times(slot)
	began, onTime := r.await(ctx, slot, at)
	if onTime {
		seen := r.observed[u.plan]
		u.run(ctx, ctx, phase{began: began, shape: u.plan.warmUpShape(u.level), firstSerial: warmUpSerials, record: func(journeyResult) { seen.warmUps.Add(1) }})
	}
	return onTime
}

func (r *runner) runCounted(ctx context.Context, u *userPool, point *repeatedRuns, repeat, slot int) (run reports.LoadPoint, measured runMetrics, err error) {
	p, w := u.plan, u.workload
	measured.metrics = p.newMetrics(w)
	clear(u.accounts.used)
	u.counters.reset()
	_, at := p.times(slot)
	_ = ambient.Sleep(ctx, time.Until(at.Add(-remoteReadLead))) // with no appointed time, that is long past
	usage := newResourceMonitor(ctx, u.target, r.targetSources)
	began, onTime := r.await(ctx, slot, at)
	if !onTime {
		return run, measured, errRunSkipped
	}
	if err := usage.start(ctx); err != nil {
		return run, measured, err
	}
	measured.began = time.Now()
	if p.scheduled() {
		measured.began = began
	}
	starting, stop := context.WithCancel(ctx)
	defer stop()
	status, exported := r.watch(point.name(w), p, measured), r.exporter.forPoint(w.name, point.name(w))
	kept := u.run(ctx, starting, phase{began: measured.began, shape: p.shape(u.level), record: func(done journeyResult) {
		measured.add(done)
		status.add(done.sample)
		exported.add(done.sample)
		if r.Progress != nil {
			r.Progress(w.name, u.level.users)
		}
		if point.budget != nil && point.budget.spend(done.sample, repeat) {
			stop()
		}
	}})
	measured.ended = time.Now()
	run = reports.LoadPoint{
		Journey: w.name, Settings: p.swept, Users: kept.peakUsers, Rate: p.Shard.shareOfRate(u.level.rate), Retries: int(u.counters.retries.count.Load()),
		Partial: starting.Err() != nil, Stopped: starting.Err() != nil && ctx.Err() == nil,
	}
	err = usage.stop(&run)
	status.stop()
	measured.fillSummary(&run)
	p.fillRate(&run, measured.samples)
	if len(p.Accounts) > 1 {
		run.AccountsUsed = len(u.accounts.used)
	}
	if repeat == 0 {
		measured.slices = slicesOf(measured.samples, seconds(run.Seconds), usage.between)
	}
	run.Warnings = append(p.warnings(run, kept, measured.failures), sourceWarnings(run, r.targetSources)...)
	if point.keeps(run) {
		r.observed[p].add(run, kept, u, measured.metrics)
	}
	return run, measured, err
}

type runMetrics struct {
	*metrics
	began, ended time.Time
	// slices are those of a first run.
	slices []reports.ShardSlice
}
