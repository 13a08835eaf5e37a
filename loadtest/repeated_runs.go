package loadtest

import (
	"fmt"
	"runtime"

	"github.com/fedrig/fedrig/internal/lists"
	"github.com/fedrig/fedrig/reports"
)

// repeatedRuns is the runs of one point.
type repeatedRuns struct {
	load
	workload workload
	// budget is nil unless the plan stops early.
	budget *errorBudget
	runs   []reports.LoadPoint
	// pooled is nil once its figures are in total.
	pooled *metrics
	total  reports.LoadPoint
}

func newRepeatedRuns(w workload, l load) *repeatedRuns {
	point := &repeatedRuns{load: l, workload: w}
	if l.plan.StopEarly {
		point.budget = newErrorBudget(l)
	}
	return point
}

// keeps reports whether a run counts. One that an interruption cut short does only for want of a whole one.
func (r *repeatedRuns) keeps(run reports.LoadPoint) bool {
	return !run.Partial || run.Stopped || (len(r.runs) == 0 && run.Logins+run.Failed > 0)
}

func (r *repeatedRuns) add(run reports.LoadPoint, measured runMetrics) {
	total := &r.total
	if len(r.runs) == 0 {
		r.pooled = r.plan.newMetrics(r.workload)
		*total = reports.LoadPoint{Journey: run.Journey, Settings: run.Settings, Rate: run.Rate, Timeline: reports.Timeline(measured.slices, run.Seconds, runtime.NumCPU())}
		total.Processes = make([]reports.Process, len(run.Processes))
	}
	r.runs = append(r.runs, run)
	r.pooled.merge(measured.metrics)
	total.Partial, total.Stopped = run.Partial, run.Stopped
	total.Users, total.MemoryMB = max(total.Users, run.Users), max(total.MemoryMB, run.MemoryMB)
	total.Seconds, total.CPUSeconds = total.Seconds+run.Seconds, total.CPUSeconds+run.CPUSeconds
	total.RateSeconds, total.QueueGrew = total.RateSeconds+run.RateSeconds, total.QueueGrew || run.QueueGrew
	total.RampLogins, total.Retries = total.RampLogins+run.RampLogins, total.Retries+run.Retries
	total.AccountsUsed = max(total.AccountsUsed, run.AccountsUsed)
	for i, used := range run.Processes {
		sum := &total.Processes[i]
		sum.Name, sum.Target, sum.Ended = used.Name, used.Target, sum.Ended || used.Ended
		sum.CPUSeconds, sum.MemoryMB = sum.CPUSeconds+used.CPUSeconds, max(sum.MemoryMB, used.MemoryMB)
	}
	total.Warnings = lists.AppendNew(total.Warnings, run.Warnings...)
}

// finish lets the histograms go, lest later points be charged for them.
func (r *repeatedRuns) finish() {
	if r.pooled != nil {
		r.pooled.fillSummary(&r.total)
		r.pooled.fillDetail(&r.total)
		r.pooled = nil
	}
}

func (r *repeatedRuns) loadPoint() reports.LoadPoint {
	r.finish()
	setPercents(&r.total)
	r.total.Thresholds = r.plan.Thresholds
	r.total.SetPerSecond()
	if planned := r.plan.repeats(); len(r.runs) < planned && !r.total.Stopped && r.plan.Shard.count() == 1 {
		r.total.Warnings = append(r.total.Warnings, fmt.Sprintf("its figures are of only %d of the %d runs that were planned.", len(r.runs), planned))
	}
	if len(r.runs) > 1 {
		r.total.SetRuns(r.runs)
	}
	return r.total
}
