package loadtest

import (
	"context"
	"net/http"
	"slices"
	"time"

	"github.com/fedrig/fedrig/internal/agent"
	"github.com/fedrig/fedrig/internal/ambient"
)

// journeyResult is one journey that is over.
type journeyResult struct {
	sample
	// mixIndex is its place in the workload.
	mixIndex int
	// steps has skipped for one that was passed over.
	steps []time.Duration
}

const skipped = -1

// virtualUser keeps its connections and tokens from one journey to the next, but no cookies.
type virtualUser struct {
	number int
	// account is that of the journey under way.
	account   Account
	transport connections
	tokens    tokens
	// trail is nil under load.
	trail *agent.Trail
}

// newUser makes this generator's nth user, counting from zero.
func (u *userPool) newUser(nth int) *virtualUser {
	return u.userAs(u.plan.Shard.globalIndex(nth) + 1)
}

func (u *userPool) userAs(number int) *virtualUser {
	user := &virtualUser{number: number, transport: u.shared}
	if u.shared == nil {
		user.transport = u.plan.newTransport(user.number, u.timeout, u.counters)
	}
	return user
}

// runJourney makes one journey, and leaves its timing as a whole to the caller.
func (u *userPool) runJourney(ctx context.Context, user *virtualUser, next plannedJourney) journeyResult {
	timeout := u.timeout
	for _, pause := range next.pauses {
		timeout += pause
	}
	ctx, cancel := context.WithTimeout(ctx, timeout)
	defer cancel()
	s := u.workload.mix[next.part].script
	done := journeyResult{mixIndex: next.part, steps: make([]time.Duration, len(s.actions))}
	w := s.begin(journeyParams{u.target, u.transportOf(user), user.number, int(u.epoch) + next.serial, user.account, &user.tokens})
	for i := range s.actions {
		if i < s.setUp && next.reusesTokens {
			done.steps[i] = skipped
			continue
		}
		began := time.Now()
		if nth := slices.Index(s.pausesBefore, i); nth >= 0 && next.pauses != nil {
			_ = ambient.Sleep(ctx, next.pauses[nth]) // the step then fails
			paused := time.Since(began)
			u.counters.pauses.add(paused)
			done.untimed, began = done.untimed+paused, began.Add(paused)
		}
		err := w.runStep(ctx, i)
		done.steps[i] = time.Since(began)
		if i < s.setUp {
			done.untimed += done.steps[i]
		}
		if err != nil {
			done.failure, user.tokens = u.failureOf(user, s, i, w.page(), err), tokens{}
			done.failure.timedOut = ctx.Err() != nil
			break
		}
	}
	if s.setUp > 0 && !next.reusesTokens {
		u.counters.setUps.Add(1)
	}
	return done
}

func (u *userPool) transportOf(user *virtualUser) (transport http.RoundTripper) {
	transport = user.transport
	if user.trail != nil {
		transport = user.trail.Over(transport)
	}
	if u.plan.RetryAfter {
		transport = retryingTransport{transport, u.counters}
	}
	return transport
}
