package loadtest

import (
	"cmp"
	"context"
	"math/rand/v2"
	"sync"
	"sync/atomic"
	"time"

	"github.com/fedrig/fedrig/internal/agent"
)

// Journeys that are not counted take their serial numbers from here up.
const warmUpSerials, preflightSerials = 1_000_000_000, 2_000_000_000

// userPool is the users of one run.
type userPool struct {
	plan     *Plan
	workload workload
	level    level
	target   *target
	timeout  time.Duration
	seed     uint64
	// epoch is added to {i}, which must not recur at a federation that outlives the run.
	epoch int64
	// shared is nil if each user has connections of its own.
	shared   connectionPool
	accounts *accountPool
	counters *counters
	// underWay is the journeys that have begun and not ended.
	underWay *atomic.Int64

	mutex       sync.Mutex
	users, idle []*virtualUser
}

func (r *runner) newUserPool(w workload, l load, t *target, seed uint64) *userPool {
	p := l.plan
	c := &userPool{
		plan: p, workload: w, level: l.level, target: t, timeout: cmp.Or(r.Timeout, p.timeout(w, l.level)), seed: seed,
		accounts: r.newAccountPool(t), counters: &counters{}, underWay: &r.underWay,
	}
	if p.Federation != "" {
		const serials, epochs = 10_000_000_000, 100_000_000 // together, 18 digits
		c.epoch = time.Now().UnixMilli() % epochs * serials
	}
	if p.Connections > 0 {
		c.shared = p.newConnectionPool(c.timeout, c.counters)
	}
	return c
}

// phase is the warm-up, or the part that is counted.
type phase struct {
	began       time.Time
	shape       shape
	firstSerial int
	record      func(journeyResult)
}

// pacing is how well the open model kept to its schedule.
type pacing struct{ peakUsers, late int }

// run begins no journey once starting has ended, and cuts those under way short once ctx has.
func (u *userPool) run(ctx, starting context.Context, p phase) pacing {
	if u.level.rate > 0 {
		return u.runOpenModel(ctx, starting, p)
	}
	return u.runClosedModel(ctx, starting, p)
}

func (u *userPool) close() {
	if u.shared != nil {
		u.shared.CloseIdleConnections()
		return
	}
	for _, user := range u.users {
		user.transport.CloseIdleConnections()
	}
}

// preflight makes each journey with no load, and returns the failure of one that does not work.
func (u *userPool) preflight(ctx context.Context) error {
	// Few tries where a wrong password could lock an account; many where a mock fails on purpose.
	tries := 1
	if u.plan.Thresholds.ErrorRate > 0 {
		tries = 3
	}
	for _, conditions := range u.plan.conditionsOf(u.workload) {
		if conditions.ErrorRate > 0 {
			tries = 50
		}
	}
	account := u.accounts.takeOwn(0)
	defer u.accounts.release(account)
	user := u.userAs(u.plan.Shard.preflightUser())
	user.account = u.accounts.accounts[account]
	defer user.transport.CloseIdleConnections()
	for part := range u.workload.mix {
		for try := 1; ; try++ {
			u.awaitCode(ctx, account)
			user.trail = &agent.Trail{}
			failed := u.runJourney(ctx, user, plannedJourney{part: part, serial: preflightSerials + u.plan.Shard.globalIndex(part*tries+try)}).failure
			if failed == nil {
				break
			}
			if try == tries || failed.timedOut {
				if len(u.plan.Accounts) > 1 && u.workload.mix[part].needsAccount {
					failed.action = "as " + user.account.Username + ", " + failed.action
				}
				return untestableError{u.plan.explain(failed)}
			}
		}
	}
	return nil
}

// random depends on the journey's number and not on the order in which users happen to run.
func (u *userPool) random(serial int) *rand.Rand {
	return rand.New(rand.NewPCG(u.seed, uint64(serial)))
}

// plannedJourney is what is settled before a journey begins.
type plannedJourney struct {
	part, serial, account int
	// pauses has one for each of the script's pausesBefore, or is nil.
	pauses []time.Duration
	// reusesTokens means that the script's set-up is passed over.
	reusesTokens bool
}

// nextJourney takes an account only for a journey that will log in with it.
func (u *userPool) nextJourney(user *virtualUser, serial int, takeAccount func() int) plannedJourney {
	random := u.random(serial)
	next := plannedJourney{part: u.workload.pick(random), serial: serial, account: noAccount}
	s := u.workload.mix[next.part]
	next.reusesTokens = s.setUp > 0 && user.tokens.areFresh()
	if s.needsAccount && !next.reusesTokens {
		next.account = takeAccount()
	}
	for i := 0; i < len(s.pausesBefore) && u.plan.Pause > 0; i++ {
		next.pauses = append(next.pauses, u.plan.ThinkDistribution.draw(random, u.plan.Pause))
	}
	return next
}

// runTimedJourney makes a journey and times it from due. One that an interruption cuts short is neither a login nor a failure.
// It releases the account.
func (u *userPool) runTimedJourney(ctx context.Context, p phase, user *virtualUser, next plannedJourney, due time.Time) {
	defer u.accounts.release(next.account)
	u.underWay.Add(1)
	defer u.underWay.Add(-1)
	user.account = u.accounts.account(next.account)
	done := u.runJourney(ctx, user, next)
	done.due, done.latency = due.Sub(p.began), time.Since(due)-done.untimed
	if done.failure == nil || ctx.Err() == nil {
		p.record(done)
	}
	if u.plan.NewConnections {
		user.transport.CloseIdleConnections()
	}
}
