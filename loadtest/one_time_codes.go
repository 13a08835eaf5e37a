package loadtest

import (
	"context"
	"fmt"
	"math"
	"time"

	"github.com/fedrig/fedrig/internal/ambient"
	"github.com/fedrig/fedrig/internal/identity/totp"
)

const warnWaitedForCodes = "some journeys had to wait for a one-time code, and their times include the wait. Give more accounts."

// codePeriod is zero if no account has a secret.
func (p *Plan) codePeriod() (longest time.Duration, err error) {
	for _, account := range p.Accounts {
		if account.TOTPSecret == "" {
			continue
		}
		key, err := totp.Parse(account.TOTPSecret)
		if err != nil {
			return 0, fmt.Errorf("the TOTP secret of %s: %w", account.Username, err)
		}
		longest = max(longest, key.Period)
	}
	return longest, nil
}

// checkCodes refuses a load that would time the wait for a code, and not the target. Each account logs in once in a period.
func (p *Plan) checkCodes() error {
	period, err := p.codePeriod()
	if period == 0 {
		return err
	}
	for _, l := range p.levels() {
		if needed := max(l.users, int(math.Ceil(l.rate*period.Seconds()))); needed > len(p.Accounts) {
			return fmt.Errorf("an account has a new one-time code every %s, so this load needs %d accounts, and there are %d: give more with --credentials, or lower the load", period, needed, len(p.Accounts))
		}
	}
	return nil
}

// awaitCode waits until an account can log in at once. It reports false if ctx ends first.
func (u *userPool) awaitCode(ctx context.Context, account int) bool {
	a := u.accounts.account(account)
	codes := u.target.codes.For(a.Username, a.TOTPSecret)
	return codes == nil || ambient.Sleep(ctx, time.Until(codes.ReadyAt())) == nil
}
