package catalogue

import (
	"context"
	"database/sql"
	"errors"
	"net/http"
	"slices"
	"strings"
	"time"

	"github.com/fedrig/fedrig/internal/fault"
	"github.com/fedrig/fedrig/internal/fault/hook"
	"github.com/fedrig/fedrig/internal/saml/wstrust"
	"github.com/fedrig/fedrig/internal/store/expiring"
	"github.com/fedrig/fedrig/internal/web"
	"github.com/fedrig/fedrig/mocks"
)

// userStoreFaults break where an IdP keeps its users. Those of SQL reach only a test database.
func userStoreFaults() fault.Set {
	return fault.Set{
		decorated("idp.sql-ignores-password", "A SQL user store takes any password.",
			replace[hook.PasswordMatcher](func(_, _ string) (bool, error) { return true, nil })),
		decorated("idp.sql-pastes-username", "The username is pasted into the query of a test database.", fault.Wrap(pasteUsername)),
		decorated("idp.sql-reads-one-row", "Only the first row of a SQL user store's answer is read.", editResultSet(func(result *hook.ResultSet) {
			result.Rows = result.Rows[:min(1, len(result.Rows))]
		})),
		decorated("idp.sql-releases-password", "The password column of a test database is released as an attribute.", editResultSet(copyPasswordColumn)),
		decorated("idp.ignores-groups", "A directory's groups give no attributes.", ignoreDirectoryAttribute("memberOf")),
		decorated("idp.ignores-disabled-account", "A session outlives the disabling of its Active Directory account.", ignoreDirectoryAttribute("userAccountControl")),
		decorated("idp.one-login-name", "Users of Active Directory cannot log in by userPrincipalName.", replace(hook.LoginAttributes{"sAMAccountName"})),
		decorated("idp.ecp-needs-no-password", "An ECP client needs no password, and with no name is logged in as a guest.", anyPasswordAt("/idp/ecp")),
		decorated("idp.token-without-password", "The token service takes any password.", anyPasswordAt(wstrust.ServicePath)),
		decorated("idp.accepts-unknown-certificate", "A client certificate needs no account behind it.",
			fault.Wrap(func(sound mocks.UserStore) mocks.UserStore { return everyoneExists{sound} })),
		decorated("idp.remembers-revoked", "A user who was removed from the store is still vouched for.",
			fault.Wrap(func(sound mocks.UserStore) mocks.UserStore {
				return staleUsers{sound, expiring.New[mocks.User](time.Now, web.SessionLifetime, web.Capacity)}
			})),
		decorated("idp.asserts-method-level", "A login has its method's level, whatever the user was registered at.",
			fault.Wrap(func(sound mocks.UserStore) mocks.UserStore { return noRegistrationLevel{sound} })),
	}
}

func pasteUsername(sound hook.UserQuery) hook.UserQuery {
	return func(ctx context.Context, db *sql.DB, query, username string) (hook.ResultSet, error) {
		return sound(ctx, db, strings.ReplaceAll(query, "$1", "'"+username+"'"), username)
	}
}

func editResultSet(change func(*hook.ResultSet)) fault.Decorators {
	return fault.Wrap(func(sound hook.UserQuery) hook.UserQuery {
		return func(ctx context.Context, db *sql.DB, query, username string) (hook.ResultSet, error) {
			result, err := sound(ctx, db, query, username)
			change(&result)
			return result, err
		}
	})
}

func copyPasswordColumn(result *hook.ResultSet) {
	password := slices.IndexFunc(result.Columns, func(column string) bool { return strings.EqualFold(column, "password") })
	if password < 0 {
		return
	}
	result.Columns = append(result.Columns, "userPassword")
	for i, row := range result.Rows {
		result.Rows[i] = append(row, row[password])
	}
}

func ignoreDirectoryAttribute(name string) fault.Decorators {
	return fault.Wrap(func(sound hook.EntryReader) hook.EntryReader {
		return func(entry mocks.User) (mocks.User, error) {
			entry.Attributes = slices.DeleteFunc(slices.Clone(entry.Attributes), func(a mocks.Attribute) bool { return strings.EqualFold(a.Name, name) })
			return sound(entry)
		}
	})
}

type everyoneExists struct{ mocks.UserStore }

func (e everyoneExists) LookUp(ctx context.Context, username string) (mocks.User, error) {
	user, err := e.UserStore.LookUp(ctx, username)
	if errors.Is(err, mocks.ErrNoUser) {
		return mocks.User{Username: username}, nil
	}
	return user, err
}

type anyPasswordKey struct{}

// anyPassword takes any password in the requests that anyPasswordAt has marked. It makes up no account
// for a name, since a store does not tell an unknown one from one that was closed.
type anyPassword struct{ mocks.UserStore }

func anyPasswordAt(path string) fault.Decorators {
	mark := intercept(func(w http.ResponseWriter, r *http.Request, sound http.Handler) {
		if r.URL.Path == path {
			r = r.WithContext(context.WithValue(r.Context(), anyPasswordKey{}, true))
		}
		sound.ServeHTTP(w, r)
	})
	return append(mark, fault.Wrap(func(sound mocks.UserStore) mocks.UserStore { return anyPassword{sound} })...)
}

func (p anyPassword) LookUp(ctx context.Context, username string) (mocks.User, error) {
	if ctx.Value(anyPasswordKey{}) != nil && username == "" {
		return mocks.User{}, nil
	}
	return p.UserStore.LookUp(ctx, username)
}

func (p anyPassword) Verify(ctx context.Context, username, password string) (mocks.User, error) {
	if ctx.Value(anyPasswordKey{}) == nil {
		return p.UserStore.Verify(ctx, username, password)
	}
	return p.LookUp(ctx, username)
}

type staleUsers struct {
	mocks.UserStore
	seen *expiring.Map[mocks.User]
}

func (s staleUsers) LookUp(ctx context.Context, username string) (mocks.User, error) {
	user, err := s.UserStore.LookUp(ctx, username)
	if err == nil {
		s.seen.Put(username, user)
	} else if earlier, found := s.seen.Get(username); found {
		return earlier, nil
	}
	return user, err
}

type noRegistrationLevel struct{ mocks.UserStore }

func (l noRegistrationLevel) Verify(ctx context.Context, username, password string) (mocks.User, error) {
	user, err := l.UserStore.Verify(ctx, username, password)
	user.Level = ""
	return user, err
}
