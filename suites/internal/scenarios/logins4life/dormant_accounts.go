package logins4life

import (
	"path/filepath"
	"time"

	. "github.com/onsi/gomega"

	"github.com/fedrig/fedrig/internal/ambient"
	"github.com/fedrig/fedrig/internal/fault"
	"github.com/fedrig/fedrig/internal/fault/catalogue"
	"github.com/fedrig/fedrig/internal/fault/hook"
	"github.com/fedrig/fedrig/internal/store"
	"github.com/fedrig/fedrig/suites/internal/cause"
	"github.com/fedrig/fedrig/suites/internal/check"
)

const idleDays = 30

// dormantAccounts is a federation in which two linked sets were made long ago, and one account of one set has just been used.
type dormantAccounts struct {
	*Lab
	retirement         store.Retirement
	command            hook.Retirement
	used, linkedToUsed account
	abandoned          [2]account
}

func (l *Lab) withDormantAccounts(t *check.T) dormantAccounts {
	l.accountSite(t)
	folder := scratch(t)
	lab := l.another(t, folder)
	n := dormantAccounts{Lab: lab, used: lab.social(t), linkedToUsed: lab.home(t), abandoned: [2]account{lab.social(t), lab.home(t)}}
	lab.manage(t, n.used, n.linkedToUsed)
	lab.manage(t, n.abandoned[0], n.abandoned[1])
	lab.federation.AdvanceClock((idleDays + 2) * 24 * time.Hour)
	lab.manage(t, n.used)

	// As `fedrig accounts dormant` does, beside the running proxy.
	faults, err := catalogue.Find(lab.federation.Faults()...)
	t.Need(err)
	env := ambient.Env{Now: fault.Decorate[hook.RetirementClock](faults, lab.federation.Now)}.WithDefaults()
	accounts, err := store.Open(t.Context(), env, filepath.Join(folder, l.spec.Name.Value, store.File), store.Throwaway)
	t.Need(err)
	t.Cleanup(func() { _ = accounts.Close() })
	n.retirement = store.Retirement{Store: accounts, Days: idleDays}
	n.command = fault.Decorate(faults, hook.Retirement{Code: func() string { return n.list(t).Code }, Retire: n.retirement.Retire})
	return n
}

func (a dormantAccounts) list(t *check.T) store.Dormant {
	dormant, err := a.retirement.List(t.Context())
	t.Need(err)
	return dormant
}

func (a dormantAccounts) retire(t *check.T) {
	_, err := a.command.Retire(t.Context(), a.command.Code())
	t.Need(err)
}

func dormantChecks() []Check {
	return []Check{
		{
			ID:          "logins4life.dormant.unused-set-is-retired",
			Level:       check.Must,
			Impact:      check.Interop,
			Cause:       cause.DormantAccounts,
			Source:      paper + "5",
			Requirement: "A linked set that nobody has used for the given time is listed, and goes on confirmation.",
			Hint:        "Record the day of each account's last use, and compare the newest in the set with the limit.",
			Fault:       "accounts.finds-none-dormant",
			Run: func(t *check.T, lab *Lab) {
				n := lab.withDormantAccounts(t)
				t.Expect(len(n.list(t).Accounts)).To(Equal(2), "the number of dormant accounts")
				n.retire(t)
				t.Expect(len(n.manage(t, n.abandoned[0]).rows())).To(Equal(1), "the number of accounts of a user who comes back")
			},
		},
		{
			ID:          "logins4life.dormant.set-in-use-is-kept",
			Level:       check.Must,
			Impact:      check.Interop,
			Cause:       cause.DormantAccounts,
			Source:      paper + "5",
			Requirement: "An account is never retired while one that is linked to it is in use.",
			Hint:        "Decide for the linked set as a whole, by its most recent use.",
			Fault:       "accounts.retires-linked",
			Run: func(t *check.T, lab *Lab) {
				n := lab.withDormantAccounts(t)
				n.retire(t)
				t.Expect(len(n.manage(t, n.used).rows())).To(Equal(2), "the number of accounts of the user who came")
			},
		},
		{
			ID:          "logins4life.dormant.needs-confirmation",
			Level:       check.Must,
			Impact:      check.Interop,
			Cause:       cause.DormantAccounts,
			Source:      ownRule,
			Requirement: "Nothing is removed by listing, nor with any code but that of the list.",
			Hint:        "Make the code a digest of the list, and compare it with a fresh list before removing.",
			Fault:       "accounts.retires-unconfirmed",
			Run: func(t *check.T, lab *Lab) {
				n := lab.withDormantAccounts(t)
				_, err := n.command.Retire(t.Context(), n.command.Code()+"0")
				t.Expect(err).To(MatchError(store.ErrListChanged), "the answer to a wrong code")
				t.Expect(len(n.manage(t, n.abandoned[0]).rows())).To(Equal(2), "the number of accounts of a user who comes back")
			},
		},
	}
}
