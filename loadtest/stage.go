package loadtest

import (
	"errors"
	"fmt"
	"time"
)

// Stage is one part of a run, such as a ramp, a spike, a recovery or a soak. With neither Users nor Rate it is a pause.
type Stage struct {
	Name  string
	Users int
	Rate  float64
	// Over the first Ramp of the Duration, the load moves in a straight line from that of the stage before.
	Duration, Ramp time.Duration
}

func highest(stages []Stage) (l level) {
	for _, s := range stages {
		l.users, l.rate = max(l.users, s.Users), max(l.rate, s.Rate)
	}
	return l
}

// duration is zero if rounds end a run.
func (p *Plan) duration() (total time.Duration) {
	if len(p.Stages) == 0 {
		return p.Duration
	}
	for _, s := range p.Stages {
		total += s.Duration
	}
	return total
}

// DropStages makes way for Users or Rates, which then last as long as the stages did.
func (p *Plan) DropStages() { p.Duration, p.Stages = p.duration(), nil }

func (p *Plan) checkStages() error {
	const most, longest = 100, 366 * 24 * time.Hour
	switch top := highest(p.Stages); {
	case len(p.Stages) == 0:
		return nil
	case len(p.Stages) > most:
		return fmt.Errorf("there are %d stages: expected at most %d", len(p.Stages), most)
	case p.Duration+p.Ramp > 0:
		return errors.New("each stage has its own duration and ramp: expected none beside the stages")
	case (top.users > 0) == (top.rate > 0):
		return errors.New("the stages need either users or a rate, and all the same")
	}
	for i, s := range p.Stages {
		if s.Duration <= 0 || s.Duration > longest || s.Ramp < 0 || s.Ramp > s.Duration || s.Users < 0 || !(s.Rate >= 0) {
			return fmt.Errorf("%s needs a duration, a ramp that is no longer, and no negative load", p.stageName(i))
		}
	}
	return nil
}

func (p *Plan) stageName(index int) string {
	if name := p.Stages[index].Name; name != "" {
		return name
	}
	return fmt.Sprint("stage ", index+1)
}
