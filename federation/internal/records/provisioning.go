package records

import (
	"context"
	"errors"

	"github.com/fedrig/fedrig/internal/store"
)

// Holders implements metadirectory.Memory.
func (p Party) Holders(ctx context.Context) (map[string]string, error) {
	type holding struct{ username, person string }
	rows, err := store.Rows(ctx, p.tables, func(h *holding) []any { return []any{&h.username, &h.person} },
		`SELECT username, person FROM usernames WHERE party = $1`, p.name)
	holders := make(map[string]string, len(rows))
	for _, row := range rows {
		holders[row.username] = row.person
	}
	return holders, err
}

// Reserve implements metadirectory.Memory.
func (p Party) Reserve(ctx context.Context, username, person string) error {
	_, err := p.tables.Exec(ctx, `INSERT INTO usernames (party, username, person) VALUES ($1, $2, $3) ON CONFLICT DO NOTHING`, p.name, username, person)
	return err
}

// Upload implements metadirectory.Memory.
func (p Party) Upload(ctx context.Context, registry string) (replaces string, content []byte, err error) {
	_, err = store.Row(ctx, p.tables, func(*struct{}) []any { return []any{&replaces, &content} },
		`SELECT replaces, content FROM uploads WHERE party = $1 AND registry = $2`, p.name, registry)
	if errors.Is(err, store.ErrNoRow) {
		err = nil
	}
	return replaces, content, err
}

// KeepUpload implements metadirectory.Memory.
func (p Party) KeepUpload(ctx context.Context, registry, replaces string, content []byte) error {
	_, err := p.tables.Exec(ctx, `INSERT INTO uploads (party, registry, replaces, content) VALUES ($1, $2, $3, $4)
		ON CONFLICT (party, registry) DO UPDATE SET replaces = excluded.replaces, content = excluded.content`, p.name, registry, replaces, content)
	return err
}

// DropUpload implements metadirectory.Memory.
func (p Party) DropUpload(ctx context.Context, registry string) error {
	_, err := p.tables.Exec(ctx, `DELETE FROM uploads WHERE party = $1 AND registry = $2`, p.name, registry)
	return err
}
