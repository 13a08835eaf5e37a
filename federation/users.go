package federation

import (
	"errors"
	"fmt"
	"slices"

	"github.com/fedrig/fedrig/federation/internal/control"
	"github.com/fedrig/fedrig/internal/identity/loa"
	"github.com/fedrig/fedrig/internal/xml/xmldoc"
	"github.com/fedrig/fedrig/mocks"
)

func (f *Federation) usersOf(party string) (mocks.Users, error) {
	if err := f.checkServed(party); err != nil {
		return mocks.Users{}, err
	}
	if idp := f.runtime.Scenario.Party(party).IdP; idp != nil && idp.LDAP != nil {
		return mocks.Users{}, fmt.Errorf("%s has its users in %s: expected that party", party, idp.LDAP.Directory.Value)
	}
	if f.runtime.Scenario.Party(party).UsersElsewhere() {
		return mocks.Users{}, fmt.Errorf("%s has its users in a database: expected changes to be made there", party)
	}
	if f.runtime.Rosters[party] == nil {
		return mocks.Users{}, fmt.Errorf("%s has no test users of its own: expected an idp, a directory or a social provider", party)
	}
	return f.runtime.MockUsers(f.runtime.Scenario.Party(party)), nil
}

// Users returns a party's test users, without the generated ones.
func (f *Federation) Users(party string) ([]mocks.User, error) {
	users, err := f.usersOf(party)
	return users.Current(), err
}

// PutUser adds a test user to a party, in place of any of that name.
func (f *Federation) PutUser(party string, user mocks.User) error {
	f.editing.Lock()
	defer f.editing.Unlock()
	return f.putUser(party, user)
}

func (f *Federation) putUser(party string, user mocks.User) error {
	users, err := f.usersOf(party)
	if err != nil {
		return err
	}
	if user.Username == "" || user.Password == "" {
		return errors.New("a user needs a username and a password")
	}
	if _, err := loa.Parse(user.Level); user.Level != "" && err != nil {
		return err
	}
	texts := []string{user.Username}
	for _, attribute := range user.Attributes {
		if attribute.Name == "" {
			return errors.New("an attribute has no name")
		}
		texts = append(append(texts, attribute.Name), attribute.Values...)
	}
	for _, text := range texts {
		if xmldoc.Legal(text) != text {
			return fmt.Errorf("%.80q has a character that XML cannot carry: expected text with no control characters", text)
		}
	}
	users.Roster.Put(user)
	return nil
}

// PutUser keeps the TOTP secret of a user that it replaces, since neither the API nor the console can send one.
func (cb controlBackend) PutUser(party string, user mocks.User) error {
	cb.editing.Lock()
	defer cb.editing.Unlock()
	if old, err := control.FindUser(cb, party, user.Username); err == nil {
		user.TOTPSecret = old.TOTPSecret
	}
	return cb.putUser(party, user)
}

func (cb controlBackend) EditUser(party, username string, edit func(*mocks.User) error) (mocks.User, error) {
	cb.editing.Lock()
	defer cb.editing.Unlock()
	user, err := control.FindUser(cb, party, username)
	user.Attributes = slices.Clone(user.Attributes)
	if err == nil { // logins are reading the old ones
		err = edit(&user)
	}
	if err == nil {
		err = cb.putUser(party, user)
	}
	return user, err
}

// RemoveUser removes a test user from a party. The error holds mocks.ErrNoUser if there is none of that name.
func (f *Federation) RemoveUser(party, username string) error {
	f.editing.Lock()
	defer f.editing.Unlock()
	users, err := f.usersOf(party)
	if err != nil {
		return err
	}
	if _, found := users.Find(username); !found {
		return fmt.Errorf("%w at %s: %q", mocks.ErrNoUser, party, username)
	}
	users.Roster.Remove(username)
	return nil
}
