package tap

import (
	"sync/atomic"
	"time"
)

// More than busyRequests within busyWindow is load. The recording resumes after a window with fewer.
const (
	busyRequests = 200
	busyWindow   = 5 * time.Second
)

// rateLimit pauses the recording under load. A nil one allows everything.
type rateLimit struct {
	now func() time.Time
	// window numbers the one that count is of, and busyUntil the last in which nothing is recorded.
	window, count, busyUntil atomic.Int64
}

func newRateLimit(now func() time.Time) *rateLimit { return &rateLimit{now: now} }

func (l *rateLimit) current() int64 { return l.now().UnixNano() / int64(busyWindow) }

func (l *rateLimit) allow() bool {
	if l == nil {
		return true
	}
	window := l.current()
	if l.window.Swap(window) != window {
		l.count.Store(0)
	}
	if l.count.Add(1) > busyRequests {
		l.busyUntil.Store(window + 1)
	}
	return window > l.busyUntil.Load()
}

func (l *rateLimit) exceeded() bool { return l != nil && l.current() <= l.busyUntil.Load() }
