package loadtest

import (
	"cmp"
	"errors"
	"fmt"
	"strconv"
	"time"
)

// Shard makes a generator one of several that share a plan. They never talk: each works out its part, and its times, from these.
// The zero value is a generator alone, which starts at once.
type Shard struct {
	// Index is from 1 to Count.
	Index, Count int
	// StartAt is when the first run begins. Slot is the time from one run's start to the next's; zero means one that fits the plan.
	StartAt time.Time
	Slot    time.Duration
}

// The room that a slot has by default: for the last journeys of a duration to end, and for rounds, which take an unknown time.
const roomAfterDuration, roomForRounds = 30 * time.Second, time.Minute

func (s Shard) count() int { return max(1, s.Count) }

// offset is how many shards come before this one.
func (s Shard) offset() int { return max(1, s.Index) - 1 }

// share is how many of a total are this shard's. They are dealt out in turn, like cards.
func (s Shard) share(total int) int { return (total + s.count() - 1 - s.offset()) / s.count() }

// globalIndex is where the shard's own nth stands among those of all the shards. Both count from zero.
func (s Shard) globalIndex(nth int) int { return nth*s.count() + s.offset() }

// owns reports whether one of all the shards' arrivals is this shard's.
func (s Shard) owns(arrival int) bool { return arrival%s.count() == s.offset() }

// preflightUser is user 0, or else the shard's first, since shards make theirs at the same time.
func (s Shard) preflightUser() int {
	if s.count() == 1 {
		return 0
	}
	return s.Index
}

// shareOfRate keeps to six digits, since it names the shard's own points.
func (s Shard) shareOfRate(rate float64) float64 {
	if s.count() > 1 {
		rate, _ = strconv.ParseFloat(strconv.FormatFloat(rate/float64(s.count()), 'g', 6, 64), 64)
	}
	return rate
}

// accountOf returns the account of the shard's nth user. One account alone is everybody's.
func (p *Plan) accountOf(nth int) Account {
	switch len(p.Accounts) {
	case 0:
		return Account{}
	case 1:
		return p.Accounts[0]
	}
	return p.Accounts[p.Shard.globalIndex(nth%p.Shard.share(len(p.Accounts)))]
}

func (p *Plan) scheduled() bool { return !p.Shard.StartAt.IsZero() }

func (p *Plan) slot() time.Duration {
	if p.duration() > 0 {
		return cmp.Or(p.Shard.Slot, p.WarmUp+p.duration()+roomAfterDuration)
	}
	return cmp.Or(p.Shard.Slot, p.WarmUp+roomForRounds)
}

// slotOf numbers the runs in the order in which they are made.
func (r *runner) slotOf(workload, repeat, load int) int {
	return (workload*r.plan.repeats()+repeat)*len(r.loads) + load
}

func (r *runner) slots() int { return r.slotOf(len(r.plan.workloads), 0, 0) }

// times returns when a slot's warm-up begins, and when its counted part does. The warm-up's last journeys get a third of the spare time.
func (p *Plan) times(slot int) (warmUp, counted time.Time) {
	warmUp = p.Shard.StartAt.Add(time.Duration(slot) * p.slot())
	if p.WarmUp == 0 {
		return warmUp, warmUp
	}
	return warmUp, warmUp.Add(p.WarmUp + (p.slot()-p.WarmUp-p.duration())/3)
}

func (p *Plan) checkShard() error {
	s := p.Shard
	switch busy := p.WarmUp + p.duration(); {
	case (s.Index != 0 || s.Count != 0) && (s.Index < 1 || s.Index > s.Count):
		return fmt.Errorf("there is no shard %d of %d: expected one such as 2/3", s.Index, s.Count)
	case !p.scheduled() && s.count() > 1:
		return errors.New("shards need the same --start-at, or they would not run together")
	case !p.scheduled() && s.Slot != 0:
		return errors.New("--slot goes with --start-at")
	case p.scheduled() && p.FindMax:
		return errors.New("--find-max cannot go with --shard or --start-at, since each rate depends on the whole result of the last: give a list of rates")
	case s.Slot != 0 && s.Slot <= busy:
		return fmt.Errorf("the slot of %s is too short: expected more than the warm-up and duration, which take %s", s.Slot, busy)
	case s.count() > p.peakUsers():
		return fmt.Errorf("%d shards cannot share at most %d users at once: raise the load, or use fewer", s.count(), p.peakUsers())
	case p.Connections > 0 && s.count() > p.Connections:
		return fmt.Errorf("%d shards cannot share %d connections", s.count(), p.Connections)
	case len(p.Accounts) > 1 && s.count() > len(p.Accounts):
		return fmt.Errorf("%d shards cannot share out %d accounts: expected at least one each", s.count(), len(p.Accounts))
	}
	return nil
}
