package records

import (
	"cmp"
	"context"
	"math"

	"github.com/fedrig/fedrig/internal/store"
	"github.com/fedrig/fedrig/mocks"
)

// Record implements mocks.Trail.
func (p Party) Record(ctx context.Context, e mocks.TrailEntry) error {
	_, err := p.tables.Exec(ctx,
		`INSERT INTO trail (party, at, username, name_id, peer, level, outcome, reason, attributes) VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9)`,
		p.name, e.At.UnixMicro(), store.SanitizeText(e.User), store.SanitizeText(e.NameID), store.SanitizeText(e.Peer), e.Level, e.Outcome, store.SanitizeText(e.Reason), attributes{&e.Attributes})
	return err
}

// Entries implements mocks.Trail.
func (p Party) Entries(ctx context.Context, search string, limit int) ([]mocks.TrailEntry, error) {
	fields := func(e *mocks.TrailEntry) []any {
		return []any{(*instant)(&e.At), &e.User, &e.NameID, &e.Peer, &e.Level, &e.Outcome, &e.Reason, attributes{&e.Attributes}}
	}
	return store.Rows(ctx, p.tables, fields, `SELECT at, username, name_id, peer, level, outcome, reason, attributes FROM trail
		WHERE party = $1 AND $2 IN ('', username, name_id, peer) ORDER BY position DESC LIMIT $3`, p.name, store.SanitizeText(search), cmp.Or(limit, math.MaxInt))
}
