// Package storetest runs a test against both databases. Only tests may import it.
package storetest

import (
	"fmt"
	"os"
	"path/filepath"
	"testing"

	"github.com/fedrig/fedrig/internal/ambient"
	"github.com/fedrig/fedrig/internal/store"
	"github.com/fedrig/fedrig/internal/testenv/servers"
)

// Database opens a handle, as one more process would. It is closed when the test ends.
type Database func(t testing.TB, env ambient.Env) *store.DB

// Each runs test once for SQLite and once for PostgreSQL. Each call of fresh gives an empty database.
// PostgreSQL takes a second to start, so one Each with subtests is better than many.
func Each(t *testing.T, test func(t *testing.T, fresh func() Database)) {
	t.Run("sqlite", func(t *testing.T) {
		test(t, func() Database { return sqliteAt(filepath.Join(t.TempDir(), "accounts.db")) })
	})
	t.Run("postgres", func(t *testing.T) {
		server, made := servers.StartPostgres(t), 0
		test(t, func() Database {
			made++
			return Postgres(server.URL(), fmt.Sprint("test-", made))
		})
	})
}

func sqliteAt(path string) Database {
	return closing(func(_ testing.TB, env ambient.Env) (*store.DB, error) {
		return store.OpenSQLite(env, path, store.Throwaway)
	})
}

// Fixture is a copy of a SQLite file in testdata, which the fedrig of its version wrote and nothing may write again.
func Fixture(t testing.TB, name string) Database {
	t.Helper()
	folder := t.TempDir()
	if err := os.CopyFS(folder, os.DirFS("testdata")); err != nil {
		t.Fatal(err)
	}
	return sqliteAt(filepath.Join(folder, name))
}

// Postgres is a scenario's database in the PostgreSQL at a URL.
func Postgres(address, scenario string) Database {
	return closing(func(t testing.TB, env ambient.Env) (*store.DB, error) {
		return store.OpenPostgres(t.Context(), env, address, scenario)
	})
}

func closing(open func(testing.TB, ambient.Env) (*store.DB, error)) Database {
	return func(t testing.TB, env ambient.Env) *store.DB {
		t.Helper()
		db, err := open(t, env.WithDefaults())
		if err != nil {
			t.Fatal(err)
		}
		t.Cleanup(func() { db.Close() })
		return db
	}
}
