package store

import (
	"context"
	"database/sql"
	"fmt"
	"net/url"
	"path/filepath"
	"strings"
	"time"

	"github.com/gofrs/flock"
	_ "modernc.org/sqlite" // the driver

	"github.com/fedrig/fedrig/internal/ambient"
)

// Durability says whether a database is worth waiting for the disk.
type Durability string

// The durabilities, as values of SQLite's synchronous setting.
const (
	Durable   Durability = "FULL"
	Throwaway Durability = "OFF"
)

// File is the name of the SQLite database in a scenario's state folder.
const File = "accounts.db"

const sqliteConnections = 5

// OpenSQLite returns the database at path, which the first Migrate creates. Several processes may have it open.
func OpenSQLite(env ambient.Env, path string, durability Durability) (*DB, error) {
	absolute, err := filepath.Abs(path)
	if err != nil {
		return nil, err
	}
	address := url.URL{Scheme: "file", Path: "/" + strings.TrimPrefix(filepath.ToSlash(absolute), "/"), RawQuery: url.Values{
		"_pragma": {fmt.Sprintf("busy_timeout(%d)", Deadline.Milliseconds()), "journal_mode(WAL)", "foreign_keys(ON)", "synchronous(" + string(durability) + ")"},
		"_txlock": {"immediate"},
	}.Encode()}
	pool, err := sql.Open("sqlite", address.String())
	if err != nil {
		return nil, err
	}
	pool.SetMaxOpenConns(sqliteConnections)
	pool.SetMaxIdleConns(sqliteConnections)
	return &DB{env: env, pool: pool, name: path, engine: &sqlite{path: absolute, writer: make(chan struct{}, 1)}}, nil
}

type sqlite struct {
	path string
	// SQLite has one writer at a time. Queueing here beats polling its lock.
	writer chan struct{}
	// lockedOut is when a transaction last failed to begin. It belongs to the writer.
	lockedOut time.Time
}

func (*sqlite) dialect() (name, otherSuffix string) { return "sqlite3", ".postgres.sql" }
func (*sqlite) prepares() bool                      { return true }

// bound sets no deadline: a read waits for nobody, and the driver drops a connection that was interrupted.
func (*sqlite) bound(context.Context) (context.Context, context.CancelFunc) {
	return context.Background(), func() {}
}

// exclusively also covers a new file's switch to WAL, for which SQLite does not wait.
func (s *sqlite) exclusively(ctx context.Context, _ *sql.DB, work func() error) error {
	lock := flock.New(s.path + ".lock")
	if _, err := lock.TryLockContext(ctx, 10*time.Millisecond); err != nil {
		return fmt.Errorf("unable to open it: %w", err)
	}
	defer lock.Close()
	return work()
}

// begin waits in the queue for as long as that moves, so that a crowd of first logins is slow and not refused.
func (s *sqlite) begin(ctx context.Context, pool *sql.DB, _ string, _ lockMode) (*sql.Tx, func(), error) {
	arrived := time.Now()
	s.writer <- struct{}{}
	done := func() { <-s.writer }
	if s.lockedOut.After(arrived) {
		done()
		return nil, nil, context.DeadlineExceeded // the one ahead has just waited that long for another process
	}
	tx, err := pool.BeginTx(ctx, nil)
	if err != nil {
		s.lockedOut = time.Now()
		done()
	}
	return tx, done, err
}
