package loadtest

import (
	"cmp"
	"context"
	"slices"
	"time"

	"github.com/fedrig/fedrig/reports"
)

func (r *runner) findMax(ctx context.Context, w workload) error {
	for _, v := range r.variants {
		if err := r.findMaxOf(ctx, v, w); err != nil {
			return err
		}
	}
	return nil
}

// findMaxOf doubles or halves the rate until the limit lies between two rates, and then bisects.
func (r *runner) findMaxOf(ctx context.Context, p *Plan, w workload) error {
	found, first := reports.MaxRate{Journey: w.name, Settings: p.swept.String()}, len(r.result.Points)
	for rate := slices.Min(p.Rates); rate > 0; rate = nextRate(found, p.Duration) {
		if err := r.measure(ctx, w, []load{{p, level{rate: rate}}}, 0); err != nil {
			return err
		}
		if ctx.Err() != nil {
			return ctx.Err()
		}
		point := &r.result.Points[len(r.result.Points)-1]
		point.Probe, point.Thresholds.SteadyQueue = true, true
		if point.Passed() {
			found.Held = rate
		} else {
			found.Missed, found.Doubtful = rate, slices.ContainsFunc(point.Warnings, mayLimitTheRate)
		}
	}
	probes := r.result.Points[first:]
	slices.SortFunc(probes, func(a, b reports.LoadPoint) int { return cmp.Compare(a.Rate, b.Rate) })
	probes[0].Probe = found.Held > 0 // if even the lowest rate missed, that fails the run
	r.result.MaxRates = append(r.result.MaxRates, found)
	return nil
}

// nextRate returns 0 when the search is over. Rates stay whole numbers, apart from the one that the plan starts with.
func nextRate(found reports.MaxRate, duration time.Duration) float64 {
	const closeEnough = 1.05
	if found.Missed == 0 {
		if next := 2 * found.Held; next <= maxRate && next*duration.Seconds() <= maxArrivals {
			return next
		}
		return 0
	}
	if next := float64(int(found.Held+found.Missed) / 2); next > found.Held && found.Missed > closeEnough*found.Held {
		return next
	}
	return 0
}
