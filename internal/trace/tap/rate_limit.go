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

func (c *rateLimit) current() int64 { return c.now().UnixNano() / int64(busyWindow) }

func (c *rateLimit) allow() bool {
	if c == nil {
		return true
	}
	window := c.current()
	if c.window.Swap(window) != window {
		c.count.Store(0)
	}
	if c.count.Add(1) > busyRequests {
		c.busyUntil.Store(window + 1)
	}
	return window > c.busyUntil.Load()
}

func (c *rateLimit) exceeded() bool { return c != nil && c.current() <= c.busyUntil.Load() }
