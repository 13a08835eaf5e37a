package loadtest

import (
	"slices"
	"time"

	"github.com/fedrig/fedrig/reports"
)

// fillRate fills in what the steady rate is made from. A plan's ramp is left out, and stages are not.
func (p *Plan) fillRate(run *reports.LoadPoint, samples []sample) {
	defer run.SetPerSecond()
	ramp, duration := p.Ramp, p.duration()
	if !p.hasSteadyPart() || run.Seconds <= ramp.Seconds() {
		ramp = 0
	}
	steady := samplesFrom(samples, ramp)
	run.RampLogins = run.Logins - len(steady)
	if !p.isOpenModel() || run.Partial {
		switch {
		case ramp > 0:
			run.RateSeconds = run.Seconds - ramp.Seconds()
		case duration == 0 && p.Think > 0: // each round is a journey and a think time, and the run ends before the last of those
			run.RateSeconds = run.Seconds + p.Think.Seconds()
		}
		return
	}
	constantFrom := p.Ramp
	if len(p.Stages) > 0 {
		last := p.Stages[len(p.Stages)-1]
		constantFrom = duration - last.Duration + last.Ramp
	}
	run.QueueGrew = queueGrew(samplesFrom(samples, constantFrom), duration-constantFrom)
	run.RateSeconds = rateSeconds(steady, duration-ramp, seconds(run.Seconds)-ramp, run.QueueGrew || run.Unsent > 0).Seconds()
}

// hasSteadyPart does not hold for rounds, whose first users may be done before the last begin.
func (p *Plan) hasSteadyPart() bool { return p.Duration > p.Ramp }

// samplesFrom returns the logins that were due from a time on, as if the run began then.
func samplesFrom(samples []sample, from time.Duration) (later []sample) {
	for _, s := range samples {
		if s.failure == nil && s.due >= from {
			s.due -= from
			later = append(later, s)
		}
	}
	return later
}

// queueGrew reports whether logins took steadily longer while the rate was constant. Above its capacity,
// a target's latency grows by the share of the excess: at 2% too many arrivals, 20 ms in each second.
func queueGrew(logins []sample, duration time.Duration) bool {
	const (
		minSamples = 10
		minGrowth  = 50 * time.Millisecond
		minExcess  = 0.01
	)
	width := duration / 3
	if width <= 0 {
		return false
	}
	var thirds [3][]time.Duration
	for _, s := range logins {
		i := min(2, s.due/width)
		thirds[i] = append(thirds[i], s.latency)
	}
	for _, latencies := range thirds {
		if len(latencies) < minSamples {
			return false
		}
		slices.Sort(latencies)
	}
	at := func(third, permille int) time.Duration {
		return thirds[third][nearestRank(len(thirds[third]), permille)-1]
	}
	first, middle, last := at(0, 500), at(1, 500), at(2, 500)
	return first < middle && middle < last && at(2, 250) > at(0, 900) && last-first > max(minGrowth, time.Duration(minExcess*float64(2*width)))
}

// rateSeconds is the time over which an open model's logins count toward its rate. The wait for the last logins
// is latency and no part of it, except for what a queue adds.
func rateSeconds(logins []sample, duration, lasted time.Duration, queued bool) time.Duration {
	var early, late []time.Duration
	for _, s := range logins {
		if s.due < duration/2 {
			early = append(early, s.ended()-s.due)
		} else {
			late = append(late, s.ended()-s.due)
		}
	}
	switch {
	case len(early) == 0 || len(late) == 0:
		return max(duration, lasted)
	// With too few logins to show a trend, no late login as quick as the slowest early one is a queue too.
	case queued || slices.Min(late) > slices.Max(early):
		return max(duration, lasted-slices.Min(early))
	}
	return duration
}
