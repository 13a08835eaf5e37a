package loadtest

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/fedrig/fedrig/internal/scenario"
)

// Check refuses a plan that cannot run, or that would load another machine without leave.
func (p *Plan) Check() error {
	_, err := p.checkedVariants()
	return err
}

func (p *Plan) checkedVariants() ([]*Plan, error) {
	if err := p.readNetwork(); err != nil {
		return nil, err
	}
	variants, err := p.variants()
	for _, v := range variants {
		if v.external != nil {
			p.network.AddTarget(v.external.target().addresses()...)
		}
		if err := v.check(); err != nil && len(v.swept) > 0 {
			return nil, fmt.Errorf("with %s: %w", v.swept, err)
		} else if err != nil {
			return nil, err
		}
	}
	return variants, err
}

func (p *Plan) check() error {
	if len(p.workloads) == 0 || len(p.levels()) == 0 {
		return errors.New("the plan has no journeys or no users")
	}
	limits := p.Thresholds
	switch {
	case min(p.Think, p.Pause, p.Duration, p.Ramp, p.WarmUp) < 0 || min(limits.P50, limits.P99) < 0:
		return errors.New("a time is negative: expected one such as 30s")
	case limits.ErrorRate < 0 || limits.ErrorRate >= 1 || math.IsNaN(limits.ErrorRate):
		return errors.New("the threshold for errors must be from 0 to less than 100%")
	case p.Repeat < 0 || p.Repeat > maxRepeat:
		return fmt.Errorf("repeat must be from 1 to %d, not %d", maxRepeat, p.Repeat)
	case p.Duration > 0 && p.Ramp > p.Duration:
		return fmt.Errorf("the ramp of %s is longer than the duration of %s, of which it is the first part", p.Ramp, p.Duration)
	case p.Connections < 0 || p.Connections > scenario.MaxCount:
		return fmt.Errorf("connections must be from 1 to %d, not %d", scenario.MaxCount, p.Connections)
	case p.Connections > 0 && p.NewConnections:
		return errors.New("users cannot both share connections and open new ones for every journey")
	case p.FindMax && (!p.isOpenModel() || p.Ramp > 0 || len(p.Stages) > 0 || limits.P50+limits.P99 == 0):
		return errors.New("--find-max needs a rate to start from, no ramp or stages, and a threshold for the time, such as --max-p99 500ms")
	}
	for _, check := range []func() error{
		p.checkStages, p.checkLevels, p.checkDistributions, p.checkServing, p.checkConditions, p.checkTarget,
		p.checkAccounts, p.checkCodes, p.checkShard, p.checkFederation, p.checkLoopbackOnly,
	} {
		if err := check(); err != nil {
			return err
		}
	}
	return nil
}

func (p *Plan) checkLevels() error {
	counts, rates := []int{p.maxUsers()}, []float64(nil)
	for _, l := range p.levels() {
		if p.isOpenModel() {
			rates = append(rates, l.rate)
		} else {
			counts = append(counts, l.users)
		}
	}
	switch {
	case !p.isOpenModel() && p.duration() == 0:
		counts = append(counts, p.Rounds)
	case p.isOpenModel() && p.duration() == 0:
		return errors.New("a rate needs a duration, such as 30s")
	case p.isOpenModel() && p.Think > 0:
		return errors.New("think time goes with users: under a rate, each arrival is one journey")
	}
	for _, count := range counts {
		if count < 1 || count > scenario.MaxCount {
			return fmt.Errorf("users and rounds must be from 1 to %d, not %d", scenario.MaxCount, count)
		}
	}
	for _, rate := range rates {
		if inRange := rate > 0 && rate <= maxRate; !inRange || rate*max(p.duration(), p.WarmUp).Seconds() > maxArrivals {
			return fmt.Errorf("a rate must be above 0 and at most %d, and make at most %d arrivals, not %g", maxRate, maxArrivals, rate)
		}
	}
	return nil
}

func (p *Plan) checkConditions() error {
	for _, text := range p.Conditions {
		if p.spec == nil {
			return errors.New("conditions go with a scenario, and this load has none")
		}
		if _, _, err := p.spec.ParseConditions(text); err != nil {
			return err
		}
	}
	return nil
}

func (p *Plan) checkAccounts() error {
	needed := slices.ContainsFunc(p.scripts(), func(s *script) bool { return s.needsAccount })
	switch {
	case needed && len(p.Accounts) == 0:
		return errors.New("the journeys need an account: give --user and --password, or --credentials")
	case !needed && len(p.Accounts) > 0 && !p.filtered:
		return errors.New(`accounts are given, but no journey uses them: expected a step such as login: "{user}"`)
	case slices.ContainsFunc(p.Accounts, func(a Account) bool { return a.Username == "" || a.Password == "" }):
		return errors.New("an account needs both a username and a password")
	}
	return nil
}
