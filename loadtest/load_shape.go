package loadtest

import (
	"iter"
	"math"
	"math/rand/v2"
	"slices"
	"time"
)

// segment is a time over which the load moves in a straight line.
type segment struct {
	from, length time.Duration
	start, end   float64
}

// shape is a load over time, in users or in arrivals a second.
type shape []segment

func shapeOf(stages ...Stage) (s shape) {
	var at time.Duration
	var before float64
	for _, stage := range stages {
		load := max(float64(stage.Users), stage.Rate)
		s = append(s, segment{at, stage.Ramp, before, load}, segment{at + stage.Ramp, stage.Duration - stage.Ramp, load, load})
		at, before = at+stage.Duration, load
	}
	return slices.DeleteFunc(s, func(g segment) bool { return g.length == 0 })
}

// forever is the length of a run that its rounds end.
const forever = 100 * 366 * 24 * time.Hour

func (p *Plan) shape(l level) shape {
	switch {
	case len(p.Stages) > 0:
		return shapeOf(p.Stages...)
	case p.Duration == 0:
		return shapeOf(Stage{Users: l.users, Duration: forever, Ramp: p.Ramp})
	}
	return shapeOf(Stage{Users: l.users, Rate: l.rate, Duration: p.Duration, Ramp: p.Ramp})
}

// warmUpShape has the load of the first stage that has any.
func (p *Plan) warmUpShape(l level) shape {
	if i := slices.IndexFunc(p.Stages, func(s Stage) bool { return s.Users > 0 || s.Rate > 0 }); i >= 0 {
		l = level{p.Stages[i].Users, p.Stages[i].Rate}
	}
	return shapeOf(Stage{Users: l.users, Rate: l.rate, Duration: p.WarmUp})
}

func (s shape) duration() time.Duration { return s[len(s)-1].from + s[len(s)-1].length }

func (s segment) slope() float64 { return (s.end - s.start) / s.length.Seconds() }

func (s segment) area() float64 { return (s.start + s.end) / 2 * s.length.Seconds() }

// activeFrom returns the first time, from a given one on, at which a user takes part: when the load is above the number of users before it.
func (s shape) activeFrom(at time.Duration, user int) (time.Duration, bool) {
	before := float64(user - 1)
	for _, g := range s {
		at = max(at, g.from)
		switch {
		case at >= g.from+g.length:
		case g.start+g.slope()*(at-g.from).Seconds() > before:
			return at, true
		case g.end > before:
			return max(at, g.from+seconds((before-g.start)/g.slope())), true
		}
	}
	return 0, false
}

func seconds(count float64) time.Duration {
	return time.Duration(math.Round(count * float64(time.Second)))
}

// arrivals yields the time at which each is due. They are evenly spaced at the rate in force or, with a source of randomness, a Poisson process.
func (s shape) arrivals(poisson *rand.Rand) iter.Seq2[int, time.Duration] {
	const slack = 1e-9 // 0.1 a second for 30 s is 3, whatever rounding makes of it
	return func(yield func(int, time.Duration) bool) {
		// expected is how many arrivals are expected by the time of this one, and passed how many before the segment.
		var arrival int
		var expected, passed float64
		if poisson != nil {
			expected = poisson.ExpFloat64()
		}
		for _, g := range s {
			for ; expected-passed < g.area()-slack; arrival++ {
				due := g.from
				if area := expected - passed; area > 0 { // start·t + slope·t²/2 = area
					due += seconds(2 * area / (g.start + math.Sqrt(max(0, g.start*g.start+2*g.slope()*area))))
				}
				if !yield(arrival, due) {
					return
				}
				if poisson != nil {
					expected += poisson.ExpFloat64()
				} else {
					expected++
				}
			}
			passed += g.area()
		}
	}
}
