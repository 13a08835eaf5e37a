package store

import (
	"context"
	"database/sql"
	"errors"
)

// ErrNoRow is Row's answer when the query finds nothing.
var ErrNoRow = errors.New("no such row")

// Querier is Tables, which reads what is committed, or a Tx. Queries are constant texts with $1, $2, ... for arguments.
type Querier interface {
	query(ctx context.Context, text string, arguments []any, each func(*sql.Rows) error) error
}

// Rows returns a T for each row. Fields lists where in a T the columns go.
func Rows[T any](ctx context.Context, q Querier, fields func(*T) []any, text string, arguments ...any) ([]T, error) {
	var all []T
	err := q.query(ctx, text, arguments, func(rows *sql.Rows) error {
		var zero T
		all = append(all, zero)
		return rows.Scan(fields(&all[len(all)-1])...)
	})
	if err != nil {
		return nil, failed(err)
	}
	return all, nil
}

// Row is Rows for one row, and gives ErrNoRow if there is none.
func Row[T any](ctx context.Context, q Querier, fields func(*T) []any, text string, arguments ...any) (row T, err error) {
	all, err := Rows(ctx, q, fields, text, arguments...)
	switch {
	case err != nil:
		return row, err
	case len(all) == 0:
		return row, ErrNoRow
	}
	return all[0], nil
}

// Column is the fields of a row that has one column.
func Column[T any](value *T) []any { return []any{value} }

func (t *Tables) query(ctx context.Context, text string, arguments []any, each func(*sql.Rows) error) error {
	ctx, cancel := t.db.engine.bound(ctx)
	defer cancel()
	return t.db.query(ctx, nil, text, arguments, each)
}

// query runs in tx, unless that is nil.
func (db *DB) query(ctx context.Context, tx *sql.Tx, text string, arguments []any, each func(*sql.Rows) error) error {
	rows, err := db.rows(ctx, tx, text, arguments)
	if err != nil {
		return err
	}
	defer rows.Close()
	for rows.Next() {
		if err := each(rows); err != nil {
			return err
		}
	}
	return rows.Err()
}

func (db *DB) rows(ctx context.Context, tx *sql.Tx, text string, arguments []any) (*sql.Rows, error) {
	switch {
	case db.engine.prepares():
	case tx != nil:
		return tx.QueryContext(ctx, text, arguments...)
	default:
		return db.pool.QueryContext(ctx, text, arguments...)
	}
	statement, err := db.statement(ctx, text) //nolint:sqlclosecheck // closing the pool closes it
	if err != nil {
		return nil, err
	}
	if tx != nil {
		statement = tx.StmtContext(ctx, statement) //nolint:sqlclosecheck // the transaction closes it
	}
	return statement.QueryContext(ctx, arguments...)
}

// lockMode says whom a transaction waits for, among those on its schema.
type lockMode bool

const (
	// exclusive waits for all others.
	exclusive lockMode = false
	// shared may run beside others of its kind. It suits work that one row's lock keeps in order.
	shared lockMode = true
)

// Tx is a transaction.
type Tx struct {
	db *DB
	tx *sql.Tx
	// ctx holds the deadline of the whole transaction, which stands in for that of each call.
	ctx context.Context
}

// Change runs work once, in a transaction that is stored for good when Change returns nil. The changes
// to one schema take turns, across processes too, so what work reads stays true until it returns.
func (t *Tables) Change(ctx context.Context, work func(*Tx) error) error {
	return t.change(ctx, exclusive, work)
}

func (t *Tables) change(ctx context.Context, mode lockMode, work func(*Tx) error) error {
	ctx, cancel := t.db.engine.bound(ctx)
	defer cancel()
	tx, done, err := t.db.engine.begin(ctx, t.db.pool, t.name, mode)
	if err != nil {
		return failed(err)
	}
	defer done()
	defer tx.Rollback() //nolint:errcheck // the first error is the cause
	if err := work(&Tx{t.db, tx, ctx}); err != nil {
		return err
	}
	return failed(tx.Commit())
}

// Exec is a Change of one statement. It returns how many rows that changed.
func (t *Tables) Exec(ctx context.Context, text string, arguments ...any) (changed int64, err error) {
	err = t.Change(ctx, func(tx *Tx) error {
		changed, err = tx.Exec(text, arguments...)
		return err
	})
	return changed, err
}

// Exec returns how many rows a statement changed.
func (tx *Tx) Exec(text string, arguments ...any) (int64, error) {
	result, err := tx.tx.ExecContext(tx.ctx, text, arguments...)
	if err != nil {
		return 0, failed(err)
	}
	changed, err := result.RowsAffected()
	return changed, failed(err)
}

func (tx *Tx) query(_ context.Context, text string, arguments []any, each func(*sql.Rows) error) error {
	return tx.db.query(tx.ctx, tx.tx, text, arguments, each)
}
