// Package store is the database, SQLite or PostgreSQL, and the proxy's accounts and links in it.
// Other packages bring their own tables as a Schema.
package store

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"sync"
	"time"

	"github.com/fedrig/fedrig/internal/ambient"
	"github.com/fedrig/fedrig/internal/store/expiring"
)

// Deadline bounds each query and each transaction, with the wait for its turn.
const Deadline = 5 * time.Second

// ErrFailed is in every error that comes from the database and not from what was asked of it.
var ErrFailed = errors.New("the database failed")

// DB is an open database. It is safe for concurrent use.
type DB struct {
	env  ambient.Env
	pool *sql.DB
	// name is for messages, and holds no password.
	name   string
	engine engine
	// shortLived is nil unless the database holds sessions and the like.
	shortLived expiring.Backend
	// prepared holds a *sql.Stmt for each text, since SQLite takes longer to parse one than to run it.
	prepared sync.Map
}

// engine is where SQLite and PostgreSQL differ.
type engine interface {
	// dialect is goose's name for the engine, and otherSuffix marks the migrations of the other one.
	dialect() (name, otherSuffix string)
	// exclusively runs work while no other process migrates.
	exclusively(ctx context.Context, pool *sql.DB, work func() error) error
	// bound returns the context for a query. A browser that leaves does not cut it short.
	bound(ctx context.Context) (context.Context, context.CancelFunc)
	// begin starts a transaction when its turn has come, and returns what ends the turn.
	begin(ctx context.Context, pool *sql.DB, schema string, mode lockMode) (*sql.Tx, func(), error)
	// prepares reports whether statements have to be prepared here, and not by the driver.
	prepares() bool
}

// Close closes the database.
func (db *DB) Close() error { return db.pool.Close() }

// String names the database, with no password.
func (db *DB) String() string { return db.name }

// Ping returns nil if the database answers in time.
func (db *DB) Ping(ctx context.Context) error {
	ctx, cancel := db.engine.bound(ctx)
	defer cancel()
	return failed(db.pool.PingContext(ctx))
}

// Place returns where a party keeps its short-lived tables: in PostgreSQL, or else in memory.
func (db *DB) Place(party string) expiring.Place {
	return expiring.Place{Backend: db.shortLived, Name: party}
}

func (db *DB) statement(ctx context.Context, text string) (*sql.Stmt, error) {
	if known, found := db.prepared.Load(text); found {
		return known.(*sql.Stmt), nil
	}
	statement, err := db.pool.PrepareContext(ctx, text) //nolint:sqlclosecheck // closing the pool closes it
	if err == nil {
		db.prepared.Store(text, statement)
	}
	return statement, err
}

func failed(err error) error {
	switch {
	case err == nil:
		return nil
	case errors.Is(err, context.DeadlineExceeded):
		return fmt.Errorf("%w: no answer within %s", ErrFailed, Deadline)
	}
	return fmt.Errorf("%w: %w", ErrFailed, err)
}
