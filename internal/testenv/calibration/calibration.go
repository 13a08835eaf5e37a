// Package calibration is a load target whose latency, capacity, error share and outage are known, so that reported figures can be held against the truth.
package calibration

import (
	"io"
	"math"
	"math/rand/v2"
	"net/http"
	"sync"
	"time"
)

// Text is on the page of each request that succeeds.
const Text = "Served by the calibration target"

// Spec is the truth about a target.
type Spec struct {
	// A request takes a log-normal time with this median and σ, after any wait for its turn.
	Median time.Duration
	Sigma  float64
	// Capacity, if set, is how many requests a second get their turn, first come first served.
	Capacity float64
	// ErrorShare of the requests fail, at random.
	ErrorShare float64
	// Every request fails for Outage, from OutageAt after the first counted one.
	OutageAt, Outage time.Duration
	Seed             uint64
}

// Percentile is the time within which a share of the requests are served, when none has to wait for its turn.
func (s Spec) Percentile(share float64) time.Duration {
	return time.Duration(float64(s.Median) * math.Exp(s.Sigma*math.Sqrt2*math.Erfinv(2*share-1)))
}

// Target is safe for concurrent use.
type Target struct {
	spec Spec

	mutex           sync.Mutex
	random          *rand.Rand
	first, nextTurn time.Time
	served, failed  int
}

// New returns a target that has served nothing.
func New(spec Spec) *Target { return &Target{spec: spec, random: rand.New(rand.NewPCG(spec.Seed, 0))} }

// Serve takes as long as one request does, and reports whether it succeeded.
func (t *Target) Serve() bool {
	done, succeeds := t.admit(time.Now())
	time.Sleep(time.Until(done))
	return succeeds
}

// admit gives turns by the clock, and not by holding a worker, so that a late timer cannot lower the capacity.
func (t *Target) admit(now time.Time) (done time.Time, succeeds bool) {
	t.mutex.Lock()
	defer t.mutex.Unlock()
	if t.first.IsZero() {
		t.first = now
	}
	since := now.Sub(t.first)
	if t.random.Float64() < t.spec.ErrorShare || (since >= t.spec.OutageAt && since < t.spec.OutageAt+t.spec.Outage) {
		t.failed++
		return now, false
	}
	t.served++
	turn := now
	if t.spec.Capacity > 0 {
		if t.nextTurn.After(now) {
			turn = t.nextTurn
		}
		t.nextTurn = turn.Add(time.Duration(float64(time.Second) / t.spec.Capacity))
	}
	return turn.Add(time.Duration(float64(t.spec.Median) * math.Exp(t.spec.Sigma*t.random.NormFloat64()))), true
}

// Counts are the target's own.
func (t *Target) Counts() (served, failed int) {
	t.mutex.Lock()
	defer t.mutex.Unlock()
	return t.served, t.failed
}

// ServeHTTP answers /0, the path of a load's preflight, at once and without counting it.
func (t *Target) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	if r.URL.Path != "/0" && !t.Serve() {
		http.Error(w, "Unavailable", http.StatusServiceUnavailable)
		return
	}
	_, _ = io.WriteString(w, Text)
}
