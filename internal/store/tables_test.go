package store_test

import (
	"errors"
	"strings"
	"sync"
	"testing"
	"testing/fstest"

	"github.com/fedrig/fedrig/internal/ambient"
	"github.com/fedrig/fedrig/internal/store"
	"github.com/fedrig/fedrig/internal/store/storetest"
)

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func together(count int, work func(i int)) {
	var all sync.WaitGroup
	for i := range count {
		all.Go(func() { work(i) })
	}
	all.Wait()
}

// notes is a schema at version 1 or 2.
func notes(version int) store.Schema {
	up := func(text string) *fstest.MapFile { return &fstest.MapFile{Data: []byte("-- +goose Up\n" + text)} }
	files := fstest.MapFS{"m/0001_notes.sql": up(`CREATE TABLE notes (name TEXT PRIMARY KEY, total BIGINT NOT NULL);`)}
	if version == 2 {
		files["m/0002_engine.sqlite.sql"] = up(`ALTER TABLE notes ADD engine TEXT DEFAULT 'sqlite';`)
		files["m/0002_engine.postgres.sql"] = up(`ALTER TABLE notes ADD engine TEXT DEFAULT 'postgres';`)
	}
	return store.Schema{Name: "notes", Migrations: files}
}

// testTables has two processes migrate at once, and then count in transactions.
func testTables(t *testing.T, open storetest.Database) {
	ctx, dbs := t.Context(), []*store.DB{open(t, ambient.Env{}), open(t, ambient.Env{})}
	tables, errs := make([]*store.Tables, 2), make([]error, 20)
	together(2, func(i int) { tables[i], errs[i] = dbs[i].Migrate(ctx, notes(1)) })
	must(t, errors.Join(errs...))
	const name, read = `'; DROP TABLE notes; -- $2 ?`, `SELECT total FROM notes WHERE name = $1`
	_, err := tables[0].Exec(ctx, `INSERT INTO notes (total, name) VALUES ($2, $1)`, name, 0)
	must(t, err)
	undone := errors.New("undone")
	together(20, func(i int) {
		errs[i] = tables[i%2].Change(ctx, func(tx *store.Tx) error {
			total, err := store.Row(ctx, tx, store.Column[int], read, name)
			if err == nil {
				_, err = tx.Exec(`UPDATE notes SET total = $1`, total+1)
			}
			if i < 5 {
				return errors.Join(err, undone)
			}
			return err
		})
	})
	must(t, errors.Join(errs[5:]...))
	if total, err := store.Row(ctx, tables[1], store.Column[int], read, name); total != 15 || !errors.Is(errs[0], undone) {
		t.Errorf("got %d and %v after 15 changes and 5 that were undone", total, err)
	}
	if _, err := store.Row(ctx, tables[1], store.Column[int], read, "other"); !errors.Is(err, store.ErrNoRow) {
		t.Errorf("got %v, want ErrNoRow", err)
	}
	if _, err := tables[0].Exec(ctx, `DELETE FROM absent`); !errors.Is(err, store.ErrFailed) {
		t.Errorf("got %v, want ErrFailed", err)
	}

	later, err := dbs[0].Migrate(ctx, notes(2))
	must(t, err)
	if engine, err := store.Row(ctx, later, store.Column[string], `SELECT engine FROM notes`); err != nil || !strings.Contains(t.Name(), "/"+engine+"/") {
		t.Errorf("got the migration for %q (%v)", engine, err)
	}
	if _, err := dbs[1].Migrate(ctx, notes(1)); err == nil || !strings.Contains(err.Error(), `"notes" has version 2 and this fedrig reads up to 1`) {
		t.Errorf("got %v, want a later version refused", err)
	}
	_, err = store.Accounts(ctx, dbs[1]) // whose version is its own
	must(t, err)
}
