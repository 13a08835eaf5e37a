package control

import (
	"maps"
	"net/http"
	"slices"
	"strings"

	"github.com/fedrig/fedrig/internal/text/mismatch"
	"github.com/fedrig/fedrig/mocks"
)

type user struct {
	Username   string              `json:"username"`
	Password   string              `json:"password"`
	Level      string              `json:"level,omitempty"`
	Attributes map[string][]string `json:"attributes"`
}

type userList struct {
	Users     []user `json:"users"`
	Generated *user  `json:"generated,omitempty"`
}

func userOf(u mocks.User) user {
	shown := user{Username: u.Username, Password: u.Password, Level: u.Level, Attributes: map[string][]string{}}
	for _, attribute := range u.Attributes {
		shown.Attributes[attribute.Name] = append(listOf(shown.Attributes[attribute.Name]), attribute.Values...)
	}
	return shown
}

// listOf keeps an empty list from being sent as null.
func listOf[T any](items []T) []T {
	if items == nil {
		return []T{}
	}
	return items
}

func (a api) users(r *http.Request) (userList, error) {
	users, err := a.federation.Users(r.PathValue("party"))
	list := userList{Users: []user{}}
	for _, u := range users.Current() {
		list.Users = append(list.Users, userOf(u))
	}
	if users.Generated != nil {
		list.Generated = new(userOf(*users.Generated))
	}
	return list, err
}

func (a api) user(r *http.Request) (user, error) {
	found, err := FindUser(a.federation, r.PathValue("party"), r.PathValue("username"))
	return userOf(found), err
}

// FindUser returns a listed or generated user.
func FindUser(federation Federation, party, username string) (mocks.User, error) {
	users, err := federation.Users(party)
	found, has := users.Find(username)
	if err == nil && !has {
		err = NotFound("%s has no user %q", party, username)
	}
	return found, err
}

// putUser lets the body repeat the username, so that what was read can be sent back.
func (a api) putUser(r *http.Request, in user) (user, error) {
	u := mocks.User{Username: r.PathValue("username"), Password: in.Password, Level: in.Level}
	if in.Username != "" && in.Username != u.Username {
		return user{}, mismatch.Of("the username in the body", in.Username, u.Username)
	}
	for _, name := range slices.Sorted(maps.Keys(in.Attributes)) {
		u.Attributes = append(u.Attributes, mocks.Attribute{Name: name, Values: in.Attributes[name]})
	}
	return userOf(u), a.federation.PutUser(r.PathValue("party"), u)
}

func (a api) removeUser(r *http.Request) error {
	return a.federation.RemoveUser(r.PathValue("party"), r.PathValue("username"))
}

// named ignores case, as LDAP does.
func named(name string) func(mocks.Attribute) bool {
	return func(attribute mocks.Attribute) bool { return strings.EqualFold(attribute.Name, name) }
}

func (a api) putAttribute(r *http.Request, values []string) (user, error) {
	name := r.PathValue("name")
	edited, err := a.federation.EditUser(r.PathValue("party"), r.PathValue("username"), func(u *mocks.User) error {
		if i := slices.IndexFunc(u.Attributes, named(name)); i >= 0 {
			u.Attributes[i].Values = values
		} else {
			u.Attributes = append(u.Attributes, mocks.Attribute{Name: name, Values: values})
		}
		return nil
	})
	return userOf(edited), err
}

func (a api) removeAttribute(r *http.Request) (user, error) {
	name := r.PathValue("name")
	edited, err := a.federation.EditUser(r.PathValue("party"), r.PathValue("username"), func(u *mocks.User) error {
		if !slices.ContainsFunc(u.Attributes, named(name)) {
			return NotFound("%s has no attribute %q", u.Username, name)
		}
		u.Attributes = slices.DeleteFunc(u.Attributes, named(name))
		return nil
	})
	return userOf(edited), err
}
