package loadtest

import (
	"context"
	"errors"
	"math"
	"slices"
	"testing"
	"testing/synctest"
	"time"

	"github.com/fedrig/fedrig/internal/agent"
	"github.com/fedrig/fedrig/internal/testenv"
	"github.com/fedrig/fedrig/internal/testenv/calibration"
	"github.com/fedrig/fedrig/reports"
)

type calibrated struct {
	*calibration.Target
	preflight bool
}

func (calibrated) page() *agent.Page { return agent.Blank() }

func (c calibrated) runStep(context.Context, int) error {
	if c.preflight || c.Serve() {
		return nil
	}
	return errors.New("unavailable")
}

// calibrate runs a plan against a calibration target, on synctest's clock.
func calibrate(t *testing.T, spec calibration.Spec, plan Plan) (result Result, target *calibration.Target) {
	t.Helper()
	synctest.Test(t, func(t *testing.T) {
		target = calibration.New(spec)
		plan.workloads = []workload{singleJourney(&script{name: "login", actions: []string{"step"}, begin: func(v journeyParams) stepRunner {
			return calibrated{target, v.serial >= preflightSerials}
		}})}
		var err error
		if result, err = plan.Run(t.Context(), Options{}); err != nil || len(result.Points) == 0 {
			t.Fatalf("got %+v and %v", result, err)
		}
	})
	return result, target
}

func TestCountsRateAndPercentilesAreTheTargets(t *testing.T) {
	spec := calibration.Spec{Median: 200 * time.Millisecond, Sigma: 0.5, ErrorShare: 0.05, Seed: 1}
	for name, plan := range map[string]Plan{
		"even":    {Rates: []float64{1000}, Duration: 20 * time.Second},
		"Poisson": {Rates: []float64{1000}, Duration: 20 * time.Second, Arrivals: Poisson, Seed: 1},
		"ramp":    {Rates: []float64{1000}, Duration: 30 * time.Second, Ramp: 20 * time.Second},
	} {
		result, target := calibrate(t, spec, plan)
		point := result.Points[0]
		served, failed := target.Counts()
		t.Logf("%s: %d and %d of %d and %d, %.1f a second, p50 %.1f, p99 %.1f", name, point.Logins, point.Failed, served, failed, point.PerSecond, point.P50, point.P99)
		if point.Logins != served || point.Failed != failed || !near(point.PerSecond, 950, 0.02) || point.QueueGrew {
			t.Errorf("%s: got %d logins and %d failures at %g a second, want %d and %d at 950", name, point.Logins, point.Failed, point.PerSecond, served, failed)
		}
		if p50, p99 := milliseconds(spec.Percentile(0.5)), milliseconds(spec.Percentile(0.99)); !near(point.P50, p50, 0.015) || !near(point.P99, p99, 0.04) {
			t.Errorf("%s: got p50 %g and p99 %g, want %g and %g", name, point.P50, point.P99, p50, p99)
		}
	}
}

func TestTheClosedModelKeepsToLittlesLaw(t *testing.T) {
	plan := Plan{Users: []int{100}, Duration: time.Minute, Think: 300 * time.Millisecond, ThinkDistribution: Exponential, Ramp: 20 * time.Second}
	result, _ := calibrate(t, calibration.Spec{Median: 200 * time.Millisecond}, plan)
	if got := result.Points[0].PerSecond; !near(got, 100/0.5, 0.02) {
		t.Errorf("got %g logins a second, want 200", got)
	}
}

func TestTheCapacityIsFound(t *testing.T) {
	for _, capacity := range []float64{40, 130} {
		spec := calibration.Spec{Median: 20 * time.Millisecond, Sigma: 0.3, Capacity: capacity, Seed: 1}
		result, _ := calibrate(t, spec, Plan{Rates: []float64{10}, Duration: 10 * time.Second, FindMax: true, Thresholds: reports.Thresholds{P99: 2000}})
		if found := result.MaxRates[0]; found.Held > capacity || found.Held < 0.95*capacity || found.Missed <= capacity {
			t.Errorf("a capacity of %g was found as %+v", capacity, found)
		}
		result, _ = calibrate(t, spec, Plan{Rates: []float64{1.5 * capacity}, Duration: 10 * time.Second})
		if got := result.Points[0].PerSecond; !near(got, capacity, 0.01) {
			t.Errorf("overloaded, a capacity of %g gave %g logins a second", capacity, got)
		}
	}
}

func TestAnOutageIsWhereItWas(t *testing.T) {
	spec := calibration.Spec{Median: 10 * time.Millisecond, OutageAt: 4 * time.Second, Outage: 2 * time.Second}
	result, _ := calibrate(t, spec, Plan{Rates: []float64{50}, Duration: 10 * time.Second})
	for _, m := range result.Points[0].Timeline {
		want := 10
		if m.Second >= 4 && m.Second < 6 {
			want = 0
		}
		if m.Logins != want || m.Ended != want || m.Failed != 10-want {
			t.Errorf("got %+v, want %d logins of 10", m, want)
		}
	}
}

func TestCoverageFalseAlarmsAndPowerOfWholeRuns(t *testing.T) {
	testenv.Long(t, "simulates 3,000 runs")
	const pairs = 200
	report := func(seed uint64, median time.Duration) *reports.Report {
		spec := calibration.Spec{Median: median, Sigma: 0.5, ErrorShare: 0.01, Seed: seed}
		result, _ := calibrate(t, spec, Plan{Rates: []float64{1000}, Duration: 201 * time.Millisecond, Repeat: 5})
		point := &result.Points[0]
		for i := range point.Runs { // these are the real machine's, and so have no seed
			point.Runs[i].CPUPercent, point.Runs[i].CPUSeconds = 0, 0
		}
		return &reports.Report{Load: result.Points}
	}
	regresses := func(before, after *reports.Report) bool {
		comparison, err := reports.Compare([]*reports.Report{before, after})
		if err != nil {
			t.Fatal(err)
		}
		return comparison.Verdict() == reports.Failed
	}
	var covered, alarms, found float64
	for seed := range uint64(pairs) {
		before, same, slower := report(3*seed, 20*time.Millisecond), report(3*seed+1, 20*time.Millisecond), report(3*seed+2, 24*time.Millisecond)
		for _, r := range []*reports.Report{before, same} {
			if slices.ContainsFunc(r.Load[0].Intervals, func(i reports.Interval) bool { return i.Figure == "p50_ms" && i.Low <= 20 && 20 <= i.High }) {
				covered += 0.5 / pairs
			}
		}
		if regresses(before, same) || regresses(same, before) {
			alarms += 1.0 / pairs
		}
		if regresses(before, slower) {
			found += 1.0 / pairs
		}
	}
	t.Logf("coverage %.1f%%, false alarms %.1f%%, power against 20%% slower %.1f%%", 100*covered, 100*alarms, 100*found)
	if math.Abs(covered-0.95) > 0.025 || alarms > 0.05 || found < 0.9 {
		t.Error("want a coverage of 95% ±2.5, at most 5% of false alarms, and a power of 90%")
	}
}

func TestStoppingEarlyWaitsUntilAThresholdIsLost(t *testing.T) {
	outage := calibration.Spec{Median: 10 * time.Millisecond, OutageAt: time.Second, Outage: time.Second}
	slow := calibration.Spec{Median: 100 * time.Millisecond}
	for name, c := range map[string]struct {
		spec    calibration.Spec
		plan    Plan
		stopsBy float64
	}{
		"an outage that the rest makes up for": {outage, Plan{Rates: []float64{100}, Thresholds: reports.Thresholds{ErrorRate: 0.11}}, 0},
		"one that the repeats make up for":     {outage, Plan{Rates: []float64{100}, Repeat: 2, Thresholds: reports.Thresholds{ErrorRate: 0.06}}, 0},
		"one that nothing can":                 {outage, Plan{Rates: []float64{100, 200}, Thresholds: reports.Thresholds{ErrorRate: 0.05}}, 1.6},
		"p99":                                  {slow, Plan{Rates: []float64{100}, Thresholds: reports.Thresholds{P99: 50}}, 0.4},
		"p50 of users":                         {slow, Plan{Users: []int{10}, Thresholds: reports.Thresholds{P50: 50}}, 5.3},
	} {
		c.plan.Duration, c.plan.StopEarly = 10*time.Second, true
		result, _ := calibrate(t, c.spec, c.plan)
		point, verdict := result.Points[0], (&reports.Report{Load: result.Points}).Verdict()
		if stops := c.stopsBy > 0; len(result.Points) != 1 || point.Stopped != stops || (verdict == reports.Failed) != stops || (stops && point.Seconds > c.stopsBy) {
			t.Errorf("%s: got the verdict %s after %g s and %d points", name, verdict, point.Seconds, len(result.Points))
		}
	}
}

func TestRoundsWithThinkTimeGiveTheRateThatTheUsersCouldSustain(t *testing.T) {
	for _, rounds := range []int{1, 2, 50} {
		result, _ := calibrate(t, calibration.Spec{Median: 250 * time.Millisecond}, Plan{Users: []int{5}, Rounds: rounds, Think: time.Second, ThinkDistribution: Constant})
		if got := result.Points[0].PerSecond; !near(got, 4, 0.001) {
			t.Errorf("%d rounds gave %g a second, want 4", rounds, got)
		}
	}
}

func TestADurationOfFewThinkTimesHasAWarningUnlessItHasARamp(t *testing.T) {
	for _, c := range []struct {
		duration, ramp time.Duration
		warns          bool
	}{{3 * time.Second, 0, true}, {3 * time.Second, time.Second, false}, {time.Minute, 0, false}} {
		result, _ := calibrate(t, calibration.Spec{Median: 250 * time.Millisecond}, Plan{Users: []int{5}, Think: time.Second, Duration: c.duration, Ramp: c.ramp})
		if warnings := result.Points[0].Warnings; slices.Contains(warnings, warnThink) != c.warns {
			t.Errorf("%s with a ramp of %s gave the warnings %q", c.duration, c.ramp, warnings)
		}
	}
}
