package check

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/onsi/gomega"

	"github.com/fedrig/fedrig/reports"
)

// Execute runs a check to its result. An attempt that met Trouble does not count, and is repeated.
// timeout, unless it is zero, bounds each attempt.
func Execute(ctx context.Context, timeout time.Duration, about About, run func(*T)) (result reports.Check) {
	started := time.Now()
	defer func() { result.Seconds = time.Since(started).Seconds() }()
	var recovered []reports.Status
	onlyDrops := true
	for attempt := 1; ; attempt++ {
		result, trouble := executeOnce(ctx, timeout, about, run)
		if trouble == nil {
			return result
		}
		if trouble.Kind == Resent {
			// A rate limit may touch every attempt. Two that got all their answers in the end, and agree, are believed.
			if slices.Contains(recovered, result.Status) {
				return result
			}
			recovered = append(recovered, result.Status)
		}
		onlyDrops = onlyDrops && trouble.Kind == Dropped
		if attempt == maxAttempts || !trouble.waitOut(ctx, attempt) {
			return trouble.overrule(result, attempt, onlyDrops)
		}
	}
}

func executeOnce(ctx context.Context, timeout time.Duration, about About, run func(*T)) (reports.Check, *Trouble) {
	if timeout > 0 {
		bounded, cancel := context.WithTimeout(ctx, timeout)
		defer cancel()
		ctx = bounded
	}
	t := &T{}
	t.ctx = context.WithValue(ctx, contextKey{}, t)
	t.gomega = gomega.NewGomega(func(message string, _ ...int) { t.addFinding(condense(message)) })
	ended := t.run(run)
	result := reports.Check{
		ID: about.ID, Level: about.Level, Impact: about.Impact, Source: about.Source, Requirement: about.Requirement,
		Status: ended.status, Message: ended.message, Vendor: t.vendor,
	}
	switch {
	case len(t.findings) > 0:
		result.Status, result.Hint, result.Difference = reports.Fail, about.Hint, t.firstDifference
		result.Cause, result.Consequence, result.Critical = about.Cause.Title, about.Consequence(), about.Cause.Critical && about.Impact == Security
		result.Message = strings.TrimSpace(strings.Join(append(t.findings, ended.message), "\n"))
		if about.Level == reports.Should || hasOnlyLimits(t.vendor) {
			result.Status = reports.Warn
		}
	case result.Status == reports.Error && errors.Is(ctx.Err(), context.DeadlineExceeded):
		result.Message = outOfTime + result.Message
	case result.Status != "":
	case t.evidence == 0:
		result.Status, result.Message = reports.Error, "the check looked at nothing"
	default:
		result.Status = reports.Pass
	}
	t.mutex.Lock()
	defer t.mutex.Unlock()
	if t.trouble != nil && t.trouble.Kind != Resent || result.Status != reports.Pass && result.Status != reports.Skip {
		result.Messages = slices.Clone(t.messages)
	}
	return result, t.trouble
}

// hasOnlyLimits reports whether a vendor check found problems, none of which locks a user out.
func hasOnlyLimits(vendor *reports.VendorResult) bool {
	return vendor != nil && len(vendor.Problems) > 0 && !LocksOut(vendor)
}

// LocksOut reports whether any problem with a vendor keeps users from logging in.
func LocksOut(vendor *reports.VendorResult) bool {
	return slices.ContainsFunc(vendor.Problems, func(p reports.VendorProblem) bool { return p.LocksOut != "" })
}

const outOfTime = "the time for the check ran out: "

// Control runs what a suite does before its checks, such as the ordinary login.
// Anything but a clean end is an ErrCannotTest.
func Control(ctx context.Context, timeout time.Duration, what string, run func(*T)) error {
	result := Execute(ctx, timeout, About{}, func(t *T) {
		t.evidence++
		run(t)
	})
	if result.Status != reports.Pass {
		return fmt.Errorf("%w: %s: %s", ErrCannotTest, what, result.Message)
	}
	return nil
}
