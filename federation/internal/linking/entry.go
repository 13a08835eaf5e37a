package linking

import (
	"slices"

	"github.com/fedrig/fedrig/internal/identity/loa"
)

// AnySite stands for every site in a rule.
const AnySite = "*"

// Identity is how the service and one IdP know an account.
type Identity struct{ IdP, PersistentID string }

// Account is a link to an IdP.
type Account struct {
	ID string
	Identity
	// Level is the Registration LoA: that of the login that made the link.
	Level    loa.Level
	Nickname string
	// Rules says by site whether the account is released.
	Rules map[string]bool
}

// Entry is one user's accounts, in the order in which they were linked. It is empty for an unknown user.
type Entry []Account

func (e Entry) byID(id string) (Account, bool) {
	return e.first(func(a Account) bool { return a.ID == id })
}

func (e Entry) byIdentity(identity Identity) (Account, bool) {
	return e.first(func(a Account) bool { return a.Identity == identity })
}

func (e Entry) first(match func(Account) bool) (Account, bool) {
	if i := slices.IndexFunc(e, match); i >= 0 {
		return e[i], true
	}
	return Account{}, false
}

func (e Entry) only(keep func(Account) bool) Entry {
	return slices.DeleteFunc(slices.Clone(e), func(a Account) bool { return !keep(a) })
}

func (e Entry) ids() (ids []string) {
	for _, account := range e {
		ids = append(ids, account.ID)
	}
	return ids
}
