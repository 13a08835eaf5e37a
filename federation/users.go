package federation

import (
	"errors"
	"fmt"

	"github.com/fedrig/fedrig/internal/loa"
	"github.com/fedrig/fedrig/mocks"
)

func (g *ground) usersOf(party string) (mocks.Users, error) {
	if g.rosters[party] == nil || !g.layout.serves(party) {
		return mocks.Users{}, fmt.Errorf("no party %q with test users of its own is served here", party)
	}
	return g.mockUsers(g.scenario.Party(party)), nil
}

// Users returns a party's test users, without the generated ones.
func (f *Federation) Users(party string) ([]mocks.User, error) {
	users, err := f.usersOf(party)
	return users.Current(), err
}

// PutUser adds a test user to a party, in place of any of that name.
func (f *Federation) PutUser(party string, user mocks.User) error {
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
	users.Roster.Put(user)
	return nil
}

// RemoveUser removes a test user from a party. The error holds mocks.ErrNoUser if there is none of that name.
func (f *Federation) RemoveUser(party, username string) error {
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
