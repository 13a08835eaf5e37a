package loadtest

import (
	"context"
	"crypto/sha256"
	"fmt"
	"os"
	"slices"
	"time"

	"github.com/fedrig/fedrig/internal/ambient"
	"github.com/fedrig/fedrig/reports"
)

// maxLateness is the lateness at which a run is left out, so that the shard is in time for the next.
const maxLateness = time.Second

const warnSeparateFederations = "each shard loaded a federation of its own, so this is not the load on one. To share one, use --federation."

// newShardRecord lists every run of the plan as not yet made.
func (r *runner) newShardRecord() *reports.Shard {
	p := r.plan
	record := &reports.Shard{Index: p.Shard.offset() + 1, Count: p.Shard.count(), StartAt: p.Shard.StartAt, Host: host()}
	for _, w := range p.workloads {
		for range p.repeats() {
			for _, l := range r.loads {
				record.Runs = append(record.Runs, reports.ShardRun{Journey: w.name, Settings: l.plan.swept, Users: l.level.users, Rate: l.level.rate})
			}
		}
	}
	settings := []string{fmt.Sprint(record.Runs, p.Method(), r.result.Settings, r.Faults, r.Timeout, p.Scenario().Name(), r.existing)}
	for _, w := range p.workloads {
		settings = append(settings, fmt.Sprint(p.conditionsOf(w)))
	}
	for _, s := range p.scripts() {
		settings = append(settings, s.actions...)
	}
	for _, account := range p.Accounts {
		settings = append(settings, account.Username)
	}
	for _, v := range r.variants {
		if external := r.externals[v]; external != nil {
			settings = append(settings, external.identity())
		}
	}
	record.Plan = digest(fmt.Sprintf("%q", settings))
	return record
}

func digest(text string) string { return fmt.Sprintf("%.8x", sha256.Sum256([]byte(text))) }

// host is the same in every container of a Linux machine.
func host() string {
	if boot, err := os.ReadFile("/proc/sys/kernel/random/boot_id"); err == nil {
		return digest(string(boot))
	}
	name, _ := os.Hostname()
	return digest(name)
}

// await waits for an appointed time, and returns it on the monotonic clock. It is false if the run is to be left out.
func (r *runner) await(ctx context.Context, slot int, at time.Time) (time.Time, bool) {
	if !r.plan.scheduled() {
		return time.Now(), true
	}
	for time.Until(at) > 0 { // in steps, since the wall clock may be set meanwhile
		if ambient.Sleep(ctx, min(time.Until(at), time.Second)) != nil {
			return at, false
		}
	}
	now, run := time.Now(), &r.result.Shard.Runs[slot]
	late := now.Sub(at)
	run.Late = late.Seconds()
	if late > maxLateness {
		r.result.Errors = append(r.result.Errors, fmt.Sprintf(
			"Run %d, of %s, was left out: the generator was late by %s. Give a later --start-at or a longer --slot.", slot+1, run.Journey, late.Round(time.Millisecond)))
	}
	return now.Add(-late), late <= maxLateness
}

// record keeps a run in the detail from which the shards' figures can be joined.
func (r *runner) record(slot, repeat int, own reports.LoadPoint, measured runMetrics) {
	if !r.plan.scheduled() {
		return
	}
	run := &r.result.Shard.Runs[slot]
	next, _ := r.loads[0].plan.times(slot + 1)
	own.Thresholds = r.plan.Thresholds
	run.Own, run.Times, run.Overran = &own, measured.journeys.export(), slot+1 < r.slots() && measured.ended.After(next)
	for i, part := range measured.workload.mix {
		for number, action := range slices.Concat([]string{wholeJourney}, part.actions) {
			if number > 0 || len(measured.workload.mix) > 1 {
				run.Steps = append(run.Steps, reports.ShardStep{Journey: part.name, Number: number, Action: action, Times: measured.steps[i][number].export()})
			}
		}
	}
	for _, group := range measured.failures {
		run.Failures = append(run.Failures, reports.ShardFailure{Failure: group.report(), Kind: digest(fmt.Sprintf("%#v", group.failureKind))})
	}
	run.Stages = measured.exportStages()
	if repeat == 0 {
		run.Slices = measured.slices
	}
}
