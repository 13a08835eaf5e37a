package ambient

import (
	"sync/atomic"
	"time"
)

// Clock runs at the real clock's pace, from a time that can be moved. The zero value shows the real time.
type Clock struct{ offset atomic.Int64 }

// Now returns the time that the clock shows.
func (c *Clock) Now() time.Time { return time.Now().Add(c.Offset()) }

// Offset returns how far the clock is ahead of the real one.
func (c *Clock) Offset() time.Duration { return time.Duration(c.offset.Load()) }

// Advance moves the clock on, or back if by is negative.
func (c *Clock) Advance(by time.Duration) { c.offset.Add(int64(by)) }

// SetOffset puts the clock that far ahead of the real one.
func (c *Clock) SetOffset(offset time.Duration) { c.offset.Store(int64(offset)) }
