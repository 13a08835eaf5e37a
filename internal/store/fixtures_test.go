package store_test

import (
	"database/sql"
	"os"
	"testing"
	"time"

	"github.com/fedrig/fedrig/internal/ambient"
	"github.com/fedrig/fedrig/internal/store"
	"github.com/fedrig/fedrig/internal/store/storetest"
	"github.com/fedrig/fedrig/internal/testenv/servers"
)

// Each fixture was written by the fedrig of its version, and must never be written again.
// Those of version 2 were last used on 1 January 2027.
func TestFixturesOpenWhole(t *testing.T) {
	file := func(name string) func(*testing.T) storetest.Database {
		return func(t *testing.T) storetest.Database { return storetest.Fixture(t, name) }
	}
	dump := func(t *testing.T) storetest.Database {
		address := servers.StartPostgres(t).URL()
		text, err := os.ReadFile("testdata/version2.postgres.sql")
		must(t, err)
		db, err := sql.Open("pgx", address)
		must(t, err)
		defer db.Close()
		_, err = db.Exec(string(text))
		must(t, err)
		return storetest.Postgres(address, "test")
	}
	const everyone = "a b c d e home1 home2 north"
	for _, fixture := range []struct {
		name         string
		restore      func(*testing.T) storetest.Database
		set, dormant string
	}{
		{"version 1", file("version1.db"), "ac65a6a8f429dc008c50bc758aa60ea23c57ea88", ""},
		{"version 2", file("version2.db"), "368a6d987cc83301e3911b52f001e6554f733483", everyone},
		{"version 2 in PostgreSQL", dump, "e192d474968a9d3911e038b156d769907310bb54", everyone},
	} {
		t.Run(fixture.name, func(t *testing.T) {
			now, open := time.Date(2040, 1, 1, 0, 0, 0, 0, time.UTC), fixture.restore(t)
			env := ambient.Env{Now: func() time.Time { return now }}
			wantDormant(t, store.Retirement{Store: accountsIn(t, open, env), Days: 100}, fixture.dormant)
			now = now.AddDate(0, 0, 101)
			s := accountsIn(t, open, env)
			wantDormant(t, store.Retirement{Store: s, Days: 100}, everyone)

			want := model{}.with([]string{"home1", "a", "north"}, []string{"b", "c"})
			if _, got := stored(t, s, "fixture"); got != want.String() {
				t.Errorf("got\n%swant\n%s", got, want)
			}
			// Sites know the user by the set's ID.
			if a, err := s.Enrol(t.Context(), loginOf("fixture", "a")); a.Set != fixture.set || a.Nickname != "Tëst's 名" {
				t.Errorf("got %+v and %v", a, err)
			}
			must(t, step{Owner: "a", Other: "new"}.take(t.Context(), s, "fixture"))
		})
	}
}
