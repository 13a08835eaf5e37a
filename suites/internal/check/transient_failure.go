package check

import (
	"context"
	"fmt"
	"time"

	"github.com/fedrig/fedrig/internal/ambient"
	"github.com/fedrig/fedrig/reports"
)

const (
	maxAttempts = 3
	// maxRetryAfter is the longest that a check waits for a target to recover.
	maxRetryAfter = 2 * time.Minute
	firstBackoff  = 50 * time.Millisecond
)

// Trouble is overload or a transport failure. It is neither a refusal nor a finding.
type Trouble struct {
	Kind  TroubleKind
	Cause error
	// RetryAfter is how long the target asked to be left alone.
	RetryAfter time.Duration
}

// TroubleKind orders troubles from the least to the gravest.
type TroubleKind int

// The kinds.
const (
	// Resent is a request that was answered when it was sent again. The target may have seen it twice.
	Resent TroubleKind = iota
	// Dropped is a connection that broke, or a gateway's word that its own did.
	Dropped
	Overloaded
	TimedOut
)

type contextKey struct{}

// Of returns the check that a context belongs to, or nil.
func Of(ctx context.Context) *T {
	t, _ := ctx.Value(contextKey{}).(*T)
	return t
}

// NoteTrouble keeps this attempt from counting. It may be called concurrently.
func (t *T) NoteTrouble(trouble Trouble) {
	t.mutex.Lock()
	defer t.mutex.Unlock()
	if t.trouble == nil || trouble.Kind > t.trouble.Kind {
		t.trouble = &trouble
	}
}

// Troubled reports whether a request of this attempt met trouble. What it found must then not be kept for other checks.
func (t *T) Troubled() bool {
	t.mutex.Lock()
	defer t.mutex.Unlock()
	return t.trouble != nil
}

// IgnoringTrouble runs a step in which a broken connection is an ordinary answer.
func (t *T) IgnoringTrouble(step func()) {
	t.mutex.Lock()
	before := t.trouble
	t.mutex.Unlock()
	step()
	t.mutex.Lock()
	defer t.mutex.Unlock()
	if t.trouble != nil && t.trouble.Kind == Dropped {
		t.trouble = before
	}
}

// waitOut reports whether another attempt may follow.
func (trouble *Trouble) waitOut(ctx context.Context, attempt int) bool {
	if trouble.Kind == TimedOut || trouble.RetryAfter > maxRetryAfter {
		return false
	}
	if trouble.Kind == Resent {
		return ctx.Err() == nil
	}
	return ambient.Sleep(ctx, max(trouble.RetryAfter, firstBackoff<<(2*(attempt-1)))) == nil
}

// overrule replaces whatever the last attempt found.
func (trouble *Trouble) overrule(last reports.Check, attempts int, onlyDrops bool) reports.Check {
	result := reports.Check{
		ID: last.ID, Level: last.Level, Impact: last.Impact, Source: last.Source, Requirement: last.Requirement,
		Status: reports.Error, Messages: last.Messages,
	}
	if last.Vendor != nil { // without it, the vendor's other checks alone would give its verdict
		result.Vendor = &reports.VendorResult{Name: last.Vendor.Name, Title: last.Vendor.Title}
	}
	switch {
	case trouble.Kind == TimedOut:
		result.Message = outOfTime + trouble.Cause.Error()
	case trouble.Kind != Dropped:
		result.Message = fmt.Sprintf("the target is overloaded or limits its rate: %v. Try a lower --max-rate", trouble.Cause)
	case onlyDrops && attempts == maxAttempts && last.Status != reports.Error:
		// The target answered the valid control, so it is up.
		result.Status = reports.Unknown
		result.Message = fmt.Sprintf("%v, in each of %d attempts. This check's message may crash the target: look in its log", trouble.Cause, attempts)
	default:
		result.Message = trouble.Cause.Error()
	}
	return result
}
