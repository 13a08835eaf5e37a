package loadtest

import (
	"context"
	"sync"
	"time"

	"github.com/fedrig/fedrig/internal/ambient"
)

// runClosedModel has each user make one journey after another, while the shape has room for that user.
func (u *userPool) runClosedModel(ctx, starting context.Context, p phase) pacing {
	count, duration := u.level.users, p.shape.duration()
	for len(u.users) < u.plan.Shard.share(count) {
		u.users = append(u.users, u.newUser(len(u.users)))
	}
	starting, cancel := context.WithDeadline(starting, p.began.Add(duration))
	defer cancel()
	var all sync.WaitGroup
	for nth, user := range u.users {
		all.Go(func() {
			for round := 0; duration < forever || round < u.plan.Rounds; round++ {
				serial := p.firstSerial + round*count + user.number
				if round > 0 && !u.think(starting, serial) {
					return
				}
				at, takesPart := p.shape.activeFrom(time.Since(p.began), user.number)
				if !takesPart || ambient.Sleep(starting, time.Until(p.began.Add(at))) != nil {
					return
				}
				next := u.nextJourney(user, serial, func() int { return u.accounts.takeOwn(nth) })
				if !u.awaitCode(starting, next.account) {
					u.accounts.release(next.account)
					return
				}
				u.runTimedJourney(ctx, p, user, next, time.Now())
			}
		})
	}
	all.Wait()
	if len(u.plan.Stages) > 0 { // the last may have no users
		_ = ambient.Sleep(starting, time.Until(p.began.Add(duration)))
	}
	return pacing{peakUsers: len(u.users)}
}

// think draws its time apart from the draws of the journey. It reports false if ctx ends first.
func (u *userPool) think(ctx context.Context, serial int) bool {
	if u.plan.Think == 0 {
		return true
	}
	began := time.Now()
	if ambient.Sleep(ctx, u.plan.ThinkDistribution.draw(u.random(-serial), u.plan.Think)) != nil {
		return false
	}
	u.counters.thinks.add(time.Since(began))
	return true
}
