package directory

import (
	"slices"
	"sync"

	"github.com/fedrig/fedrig/mocks"
)

// listing has an entry for each listed user. Generated users are made on demand.
type listing struct {
	users  mocks.Users
	person func(mocks.User) *entry

	mutex sync.Mutex
	// byName goes by folded username, and is as of a revision of the roster. It is nil at first.
	byName   map[string]*entry
	revision uint64
	// ordered is nil after a write, until a search needs it.
	ordered []*entry
	// ambiguous is set if names that were put from outside differ only in case, so that byName lacks some.
	ambiguous bool
}

func (l *listing) named(username string) *entry {
	l.mutex.Lock()
	defer l.mutex.Unlock()
	if !l.isCurrent() {
		l.rebuild()
	}
	return l.byName[fold(username)]
}

// all returns a list that never changes.
func (l *listing) all() []*entry {
	l.mutex.Lock()
	defer l.mutex.Unlock()
	if !l.isCurrent() || l.ordered == nil {
		l.rebuild()
	}
	return l.ordered
}

func (l *listing) isCurrent() bool { return l.byName != nil && l.revision == l.users.Roster.Revision() }

// rebuild makes entries only for the users who have changed.
func (l *listing) rebuild() {
	l.revision = l.users.Roster.Revision() // first, so that a change meanwhile leads to another rebuild
	users, old := l.users.Current(), l.byName
	l.ordered, l.byName = make([]*entry, len(users)), make(map[string]*entry, len(users))
	for i, user := range users {
		name := fold(user.Username)
		e := old[name]
		if e == nil || !e.shows(user) {
			e = l.person(user)
		}
		l.ordered[i], l.byName[name] = e, e
	}
	l.ambiguous = len(l.byName) < len(users)
}

// write replaces a user, or removes one for nil, in a time that does not grow with the others.
func (l *listing) write(username string, user *mocks.User) {
	l.mutex.Lock()
	defer l.mutex.Unlock()
	if user == nil {
		l.users.Roster.Remove(username)
	} else {
		l.users.Roster.Put(*user)
	}
	if l.byName == nil || l.ambiguous || l.users.Roster.Revision() != l.revision+1 {
		return
	}
	l.revision, l.ordered = l.revision+1, nil
	delete(l.byName, fold(username))
	if user != nil {
		l.byName[fold(username)] = l.person(*user)
	}
}

func (e *entry) shows(user mocks.User) bool {
	return e.user.Username == user.Username && e.user.Password == user.Password && e.user.Level == user.Level &&
		slices.EqualFunc(e.user.Attributes, user.Attributes, func(a, b mocks.Attribute) bool {
			return a.Name == b.Name && slices.Equal(a.Values, b.Values)
		})
}
