package loadtest

import (
	"context"
	"errors"
	"sync"
	"time"

	"github.com/fedrig/fedrig/internal/ambient"
)

const (
	// grace is how long after the end of the schedule an arrival may still begin.
	grace = time.Second
	// lateAfter is the most that an arrival may lag and be on time.
	lateAfter = 20 * time.Millisecond
)

var errUnsent = errors.New("never sent: no user was free before the run's end")

// runOpenModel times a journey from when it was due, however long it waited for a user.
func (u *userPool) runOpenModel(ctx, starting context.Context, p phase) (kept pacing) {
	shard, duration := u.plan.Shard, p.shape.duration()
	unsent := &failure{failureKind: failureKind{unsent: true}, cause: errUnsent}
	inTime, cancel := context.WithDeadline(starting, p.began.Add(duration+grace))
	defer cancel()
	busy := make(chan struct{}, shard.share(u.plan.maxUsers()))
	var all sync.WaitGroup
	for arrival, due := range p.shape.arrivals(u.plan.arrivalSource(u.seed, p.firstSerial)) {
		if !shard.owns(arrival) {
			continue
		}
		if ambient.Sleep(starting, time.Until(p.began.Add(due))) != nil {
			break
		}
		select {
		case busy <- struct{}{}:
		case <-inTime.Done():
		}
		if starting.Err() != nil {
			break
		}
		if inTime.Err() != nil {
			p.record(journeyResult{sample: sample{due: due, latency: duration + grace - due, failure: unsent}})
			continue
		}
		if time.Since(p.began) > due+lateAfter {
			kept.late++
		}
		user, underWay := u.acquireUser()
		kept.peakUsers = max(kept.peakUsers, underWay)
		next := u.nextJourney(user, p.firstSerial+arrival+1, u.accounts.takeNext)
		all.Go(func() {
			u.runTimedJourney(ctx, p, user, next, p.began.Add(due))
			u.releaseUser(user)
			<-busy
		})
	}
	all.Wait()
	_ = ambient.Sleep(starting, time.Until(p.began.Add(duration))) // or a few quick logins would seem to beat the rate offered
	return kept
}

func (u *userPool) acquireUser() (user *virtualUser, underWay int) {
	u.mutex.Lock()
	defer u.mutex.Unlock()
	if len(u.idle) == 0 {
		user := u.newUser(len(u.users))
		u.users, u.idle = append(u.users, user), append(u.idle, user)
	}
	user, u.idle = u.idle[len(u.idle)-1], u.idle[:len(u.idle)-1]
	return user, len(u.users) - len(u.idle)
}

func (u *userPool) releaseUser(user *virtualUser) {
	u.mutex.Lock()
	defer u.mutex.Unlock()
	u.idle = append(u.idle, user)
}
