package store

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"hash/fnv"
	"net"
	"strings"

	"github.com/jackc/pgx/v5"

	"github.com/fedrig/fedrig/internal/ambient"
)

// postgresConnections lets five replicas share PostgreSQL's default of 100.
const postgresConnections = 16

// The driver's own message would repeat the URL.
var errAddress = errors.New("expected postgres://USER[:PASSWORD]@HOST[:PORT]/NAME[?sslmode=...], with any of @ : / ? # % in the password percent-encoded, and files that it names readable")

// OpenPostgres connects to the database at a postgres:// URL. Unless that has a search_path, each
// scenario has a PostgreSQL schema of its own, as it has a folder of its own in the state folder.
func OpenPostgres(ctx context.Context, env ambient.Env, address, scenario string) (*DB, error) {
	config, err := ParseAddress(address)
	if err != nil {
		return nil, fmt.Errorf("--database: %w", err)
	}
	searchPath, chosen := config.RuntimeParams["search_path"]
	if !chosen {
		searchPath = pgx.Identifier{"fedrig_" + scenario}.Sanitize()
		config.RuntimeParams["search_path"] = searchPath
	}
	db := &DB{
		env: env, pool: Connect(config), engine: postgres{searchPath},
		name: "postgres://" + config.User + "@" + net.JoinHostPort(config.Host, fmt.Sprint(config.Port)) + "/" + config.Database,
	}
	db.pool.SetMaxOpenConns(postgresConnections)
	db.pool.SetMaxIdleConns(postgresConnections)
	if err = db.Ping(ctx); err == nil && !chosen {
		err = db.engine.exclusively(ctx, db.pool, func() error { return createSchema(ctx, db.pool, searchPath) })
	}
	if err != nil {
		return nil, errors.Join(fmt.Errorf("database %s: %w", db, err), db.Close())
	}
	if _, err := db.Migrate(ctx, Schema{"short_lived", shortLivedMigrations}); err != nil {
		return nil, errors.Join(err, db.Close())
	}
	db.shortLived = shortLived{db}
	return db, nil
}

// ParseAddress reads a postgres:// URL. Its error holds no part of it.
func ParseAddress(address string) (*pgx.ConnConfig, error) {
	scheme, rest, _ := strings.Cut(address, "://")
	if scheme != "postgres" && scheme != "postgresql" {
		return nil, errAddress
	}
	// A password with a bare / ? # or @ would be read in part as host or name, and so be shown.
	if at := strings.LastIndex(rest, "@"); at >= 0 && strings.ContainsAny(rest[:at], "/?#@") {
		return nil, errAddress
	}
	config, err := pgx.ParseConfig(address)
	if err != nil {
		return nil, errAddress
	}
	return config, nil
}

// createSchema asks first, since IF NOT EXISTS needs the right to create even where there is nothing to do.
func createSchema(ctx context.Context, pool *sql.DB, searchPath string) error {
	var exists bool
	err := pool.QueryRowContext(ctx, `SELECT current_schema() IS NOT NULL`).Scan(&exists)
	if err == nil && !exists {
		_, err = pool.ExecContext(ctx, `CREATE SCHEMA `+searchPath)
	}
	return err
}

type postgres struct{ searchPath string }

func (postgres) dialect() (name, otherSuffix string) { return "postgres", ".sqlite.sql" }
func (postgres) prepares() bool                      { return false }

func (postgres) bound(ctx context.Context) (context.Context, context.CancelFunc) {
	return context.WithTimeout(context.WithoutCancel(ctx), Deadline)
}

func (p postgres) lockID(name string) int64 {
	hash := fnv.New64a()
	_, _ = hash.Write([]byte(p.searchPath + "\x00" + name))
	return int64(hash.Sum64() >> 1)
}

func (p postgres) exclusively(ctx context.Context, pool *sql.DB, work func() error) error {
	tx, err := pool.BeginTx(ctx, nil)
	if err != nil {
		return err
	}
	defer tx.Rollback() //nolint:errcheck // it only holds the lock
	if _, err := tx.ExecContext(ctx, `SELECT pg_advisory_xact_lock($1)`, p.lockID("")); err != nil {
		return err
	}
	return work()
}

// begin has the server end the turn of a replica that freezes in it.
func (p postgres) begin(ctx context.Context, pool *sql.DB, schema string, mode lockMode) (*sql.Tx, func(), error) {
	// A stricter level would take its snapshot before the lock is held.
	tx, err := pool.BeginTx(ctx, &sql.TxOptions{Isolation: sql.LevelReadCommitted})
	if err != nil {
		return nil, nil, err
	}
	const limit = `SELECT set_config('idle_in_transaction_session_timeout', $2, true), `
	wait := limit + `pg_advisory_xact_lock($1)`
	if mode == shared {
		wait = limit + `pg_advisory_xact_lock_shared($1)`
	}
	if _, err := tx.ExecContext(ctx, wait, p.lockID(schema), fmt.Sprint(Deadline.Milliseconds())); err != nil {
		_ = tx.Rollback() // the first error is the cause
		return nil, nil, err
	}
	return tx, func() {}, nil
}
