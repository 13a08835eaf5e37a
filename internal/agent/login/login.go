// Package login gets a browser through whatever pages a target shows on the way to its answer.
package login

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync/atomic"

	"github.com/fedrig/fedrig/internal/agent"
	"github.com/fedrig/fedrig/internal/agent/probe"
	"github.com/fedrig/fedrig/internal/identity/totp"
)

// Plan is how to get through a target's pages. It is safe for concurrent use.
type Plan struct {
	user, password string
	steps          []step
	purposes       *purposeCache
	// TOTP and passkeys are nil if the account has none.
	TOTP     *totp.Generator
	passkeys Passkeys
	troubled func(context.Context) bool
	// refused is set once the password or a code has been. codeTried is set after the first code.
	refused, codeTried atomic.Bool
}

// Passkeys are those that the browser's authenticator has.
type Passkeys interface{ RelyingParties() []string }

// Settings are --user, --password, --totp-secret and --login. Passkeys is set with --passkey.
type Settings struct {
	User, Password, TOTPSecret, Login string
	Passkeys                          Passkeys
	// Troubled, if set, reports whether a request of this login met overload, and so may have reached the target twice.
	Troubled func(context.Context) bool
}

// Read makes the plan of some settings.
func Read(flags Settings) (plan *Plan, err error) {
	plan = &Plan{user: flags.User, password: flags.Password, passkeys: flags.Passkeys, troubled: flags.Troubled, purposes: &purposeCache{}}
	if plan.TOTP, err = totp.NewGenerator(flags.TOTPSecret); err != nil {
		return nil, fmt.Errorf("--totp-secret: %w", err)
	}
	if flags.Login != "" {
		if plan.steps, err = readSteps(flags); err != nil {
			return nil, err
		}
	}
	return plan, nil
}

// As returns a plan with the same steps for another account. With no password, it stops where one is asked for.
func (p *Plan) As(user, password string, codes *totp.Generator) *Plan {
	return &Plan{user: user, password: password, TOTP: codes, steps: p.steps, purposes: p.purposes, troubled: p.troubled}
}

// Detached returns the same plan, but one whose refusals do not count against this one.
func (p *Plan) Detached() *Plan {
	detached := p.As(p.user, p.password, p.TOTP)
	detached.passkeys = p.passkeys
	detached.refused.Store(p.Refused())
	detached.codeTried.Store(true)
	return detached
}

// Result is what the user had to do.
type Result struct {
	// Prompted means that a password, a code or a passkey was asked for, and Pages counts the pages that needed the user.
	Prompted bool
	Pages    int
}

// StuckError is a page from which the plan knows no way on, such as an error page.
type StuckError struct {
	Page *agent.Page
	// Refused means that the password or a one-time code was sent and then asked for again.
	Refused bool

	reason string
	// mayRetryCode is set if another code is worth one try.
	mayRetryCode bool
}

func (s *StuckError) Error() string {
	if s.reason == "" {
		return fmt.Sprintf("the browser stopped at %s", s.Page)
	}
	return fmt.Sprintf("the browser stopped at %s: %s", s.Page, s.reason)
}

// ErrWithheld is no *StuckError, since it says nothing of what the target would have answered.
var ErrWithheld = errors.New("the password or one-time code was refused earlier in this run, and is not sent again lest the account be locked")

// Refused reports whether the target has refused the password, which is then never sent again.
func (p *Plan) Refused() bool { return p.refused.Load() }

// Through acts as the user until the browser rests at a test party. It sends
// the password at most once. The error is a *StuckError if it ends anywhere else.
func (p *Plan) Through(ctx context.Context, b *probe.Browser) (Result, error) {
	w := &attempt{plan: p, browser: b, pressed: map[string]bool{}}
	err := w.run(ctx)
	return w.result, err
}

// Cancel presses the button or link with which a user gives up on the page. It reports false if there is none.
func (p *Plan) Cancel(ctx context.Context, b *probe.Browser) (bool, error) {
	v := p.viewOf(ctx, b)
	controls := v.page.Links()
	for _, form := range v.forms {
		controls = slices.Concat(v.buttons(form), controls)
	}
	for _, control := range controls {
		if v.is(control, toCancel) {
			return true, b.Press(ctx, control)
		}
	}
	return false, nil
}
