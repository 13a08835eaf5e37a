package bench

import "testing"

// linkedIdPs sets a login that gathers from ten linked IdPs against one that gathers from one. Each IdP adds 50 ms to a request.
func (r *rig) linkedIdPs(b *testing.B) {
	const logins = 10
	for _, mode := range []string{"by-site", "by-linking"} {
		median := func(journey string) func() float64 {
			return func() float64 {
				run := r.load(b, 1, logins, "aggregation", "--journey", journey)
				run.mustAllSucceed(b)
				return run.points[0].P50
			}
		}
		taken := inTurns(min(*rounds, 3), median(mode+"-10"), median(mode+"-01"))
		r.table.add(line{
			measure: "Median login with ten linked IdPs, " + mode, ours: taken[0].in("ms"), theirs: taken[1].in("ms") + " with one",
			result: taken[0].over(taken[1]), unit: "times", goal: atMost(1.5, 0),
		})
	}
}
