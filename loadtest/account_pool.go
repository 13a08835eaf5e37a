package loadtest

import (
	"sync"
)

// noAccount is the index for a journey that needs none.
const noAccount = -1

// accountPool deals out this generator's accounts during one run.
type accountPool struct {
	accounts []Account
	// refused is nil where a refused password cannot be told from other failures.
	refused func(Account) bool

	mutex sync.Mutex
	inUse []int
	used  map[int]bool
	next  int
	// busy counts the accounts in use.
	busy int
}

func (r *runner) newAccountPool(t *target) *accountPool {
	pool := &accountPool{used: map[int]bool{}}
	for nth := range max(1, r.plan.Shard.share(len(r.plan.Accounts))) {
		pool.accounts = append(pool.accounts, r.plan.accountOf(nth))
	}
	pool.inUse = make([]int, len(pool.accounts))
	if t.pages != nil {
		pool.refused = func(a Account) bool { return t.pages[a].Refused() }
	}
	return pool
}

func (a *accountPool) account(index int) Account {
	if index == noAccount {
		return Account{}
	}
	return a.accounts[index]
}

// takeOwn gives a user's own account or, once that is retired, another.
func (a *accountPool) takeOwn(nth int) (index int) {
	a.mutex.Lock()
	defer a.mutex.Unlock()
	index = nth % len(a.accounts)
	if a.isRetired(index) {
		index = a.firstFrom(index)
	}
	return a.claim(index)
}

// takeNext gives the accounts in turn.
func (a *accountPool) takeNext() (index int) {
	a.mutex.Lock()
	defer a.mutex.Unlock()
	index = a.firstFrom(a.next)
	a.next = index + 1
	return a.claim(index)
}

// firstFrom prefers an idle account, and then one that is not retired.
func (a *accountPool) firstFrom(start int) int {
	shared := -1
	for offset := range len(a.accounts) {
		switch index := (start + offset) % len(a.accounts); {
		case a.isRetired(index):
		case a.inUse[index] == 0 || a.busy == len(a.accounts):
			return index
		case shared < 0:
			shared = index
		}
	}
	return max(shared, 0)
}

func (a *accountPool) claim(index int) int {
	if a.inUse[index] == 0 {
		a.busy++
	}
	a.inUse[index]++
	a.used[index] = true
	return index
}

func (a *accountPool) release(index int) {
	if index == noAccount {
		return
	}
	a.mutex.Lock()
	defer a.mutex.Unlock()
	a.inUse[index]--
	if a.inUse[index] == 0 {
		a.busy--
	}
}

func (a *accountPool) isRetired(index int) bool {
	return a.refused != nil && a.refused(a.accounts[index])
}

// retiredWarnings name the first few accounts that were retired.
func (a *accountPool) retiredWarnings() (all []string) {
	const named = 5
	for index, account := range a.accounts {
		switch {
		case !a.isRetired(index):
		case len(all) == named:
			return append(all, warnRetired("further accounts"))
		default:
			all = append(all, warnRetired(account.Username))
		}
	}
	return all
}
