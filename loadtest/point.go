package loadtest

import (
	"context"
	"errors"
	"runtime/debug"
	"slices"
	"time"

	"github.com/fedrig/fedrig/reports"
)

// errLeftOut is a run whose appointed time was missed.
var errLeftOut = errors.New("the run was left out")

// rehearsesEarly holds for shards of one target. Between runs, it may still be under another shard's load.
func (p *Plan) rehearsesEarly() bool { return p.scheduled() && !p.startsFederation() }

func (r *runner) rehearseEarly(ctx context.Context, w workload) error {
	if !r.plan.rehearsesEarly() {
		return nil
	}
	t, err := r.start(ctx, w, r.plan.Seed)
	if err != nil {
		return err
	}
	return r.newCrowd(w, level{}, t, r.plan.Seed).rehearse(ctx)
}

// runOnce measures a workload under one load.
func (r *runner) runOnce(ctx context.Context, w workload, l level, repeat, slot int) (run reports.LoadPoint, trips timedTally, err error) {
	p, seed := r.plan, r.plan.Seed+uint64(repeat)
	t, err := r.start(ctx, w, seed)
	if err != nil {
		return run, trips, err
	}
	defer t.close(r.Log)
	c := r.newCrowd(w, l, t, seed)
	defer c.close()
	if !p.rehearsesEarly() {
		if err := c.rehearse(ctx); err != nil {
			return run, trips, err
		}
	}
	debug.FreeOSMemory() // so that a point is not charged for the one before
	warmUp, counted := p.times(slot)
	if p.WarmUp > 0 {
		began, onTime := r.await(ctx, slot, warmUp)
		if !onTime {
			return run, trips, errLeftOut
		}
		c.run(ctx, phase{began: began, duration: p.WarmUp, firstSerial: warmUpSerials, record: func(trip) {}})
	}

	trips.tally = newTally(w)
	began, onTime := r.await(ctx, slot, counted)
	if !onTime {
		return run, trips, errLeftOut
	}
	usage, err := startMeter(t, r.foreign)
	if err != nil {
		return run, trips, err
	}
	if trips.began = time.Now(); p.scheduled() {
		trips.began = began
	}
	kept := c.run(ctx, phase{began: trips.began, duration: p.Duration, ramp: p.Ramp, record: func(done trip) {
		if trips.add(done); r.Progress != nil {
			r.Progress(w.name, l.users)
		}
	}})
	trips.ended = time.Now()
	run = reports.LoadPoint{Journey: w.name, Users: kept.mostUsers, Rate: p.Shard.shareOfRate(l.rate), Partial: ctx.Err() != nil}
	err = usage.stop(&run)
	trips.count(&run)
	run.Warnings = p.warnings(run, kept, trips.failures)
	return run, trips, err
}

type timedTally struct {
	*tally
	began, ended time.Time
}

// series is the runs of one point.
type series struct {
	runs []reports.LoadPoint
	// pooled is nil once its figures are in total.
	pooled *tally
	total  reports.LoadPoint
}

func (s *series) add(run reports.LoadPoint, trips timedTally) {
	total := &s.total
	if len(s.runs) == 0 {
		s.pooled = newTally(trips.workload)
		*total = reports.LoadPoint{Journey: run.Journey, Rate: run.Rate, Partial: run.Partial, Timeline: trips.timeline()}
		total.Processes = make([]reports.Process, len(run.Processes))
	}
	s.runs = append(s.runs, run)
	s.pooled.merge(trips.tally)
	total.Users, total.MemoryMB = max(total.Users, run.Users), max(total.MemoryMB, run.MemoryMB)
	total.Seconds, total.CPUSeconds = total.Seconds+run.Seconds, total.CPUSeconds+run.CPUSeconds
	for i, used := range run.Processes {
		sum := &total.Processes[i]
		sum.Name, sum.CPUSeconds, sum.MemoryMB = used.Name, sum.CPUSeconds+used.CPUSeconds, max(sum.MemoryMB, used.MemoryMB)
	}
	for _, warning := range run.Warnings {
		if !slices.Contains(total.Warnings, warning) {
			total.Warnings = append(total.Warnings, warning)
		}
	}
}

// finish lets the histograms go, lest later points be charged for them.
func (s *series) finish() {
	if s.pooled != nil {
		s.pooled.count(&s.total)
		s.pooled.detail(&s.total)
		s.pooled = nil
	}
}

func (s *series) point(limits reports.Thresholds) reports.LoadPoint {
	s.finish()
	setPercents(&s.total)
	if s.total.Thresholds = limits; len(s.runs) > 1 {
		s.total.SetRuns(s.runs)
	}
	return s.total
}
