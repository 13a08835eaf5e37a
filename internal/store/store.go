package store

import (
	"context"
	"embed"
	"errors"
	"fmt"

	"github.com/fedrig/fedrig/internal/ambient"
)

const accountsSchema = "accounts"

//go:embed migrations/*.sql
var migrations embed.FS

// Store is the proxy's accounts and the links between them. It is safe for concurrent use.
type Store struct {
	env    ambient.Env
	tables *Tables
	// since is the day on which the recording of use began.
	since Day
}

// Accounts returns the accounts in a database, whose tables it creates or brings up to date.
func Accounts(ctx context.Context, db *DB) (*Store, error) {
	tables, err := db.Migrate(ctx, Schema{accountsSchema, migrations})
	if err != nil {
		return nil, err
	}
	s := &Store{env: db.env, tables: tables}
	if err := s.beginRecording(ctx); err != nil {
		return nil, fmt.Errorf("database %s: %w", db, err)
	}
	return s, nil
}

// Open is Accounts in the SQLite database at path.
func Open(ctx context.Context, env ambient.Env, path string, durability Durability) (*Store, error) {
	db, err := OpenSQLite(env, path, durability)
	if err != nil {
		return nil, err
	}
	s, err := Accounts(ctx, db)
	if err != nil {
		return nil, errors.Join(err, db.Close())
	}
	return s, nil
}

// DB returns the database that the accounts are in.
func (s *Store) DB() *DB { return s.tables.db }

// Close closes the database.
func (s *Store) Close() error { return s.tables.db.Close() }
