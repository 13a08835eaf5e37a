package records

import (
	"context"

	"github.com/fedrig/fedrig/internal/store"
	"github.com/fedrig/fedrig/mocks/shibboleth"
)

// Consents implements shibboleth.ConsentStore.
func (p Party) Consents(ctx context.Context, username string) ([]shibboleth.Consent, error) {
	fields := func(c *shibboleth.Consent) []any {
		return []any{&c.SP, &c.Title, (*instant)(&c.At), &c.Identifier, attributes{&c.Attributes}}
	}
	return store.Rows(ctx, p.tables, fields,
		`SELECT sp, title, given, identifier, attributes FROM consents WHERE party = $1 AND username = $2 ORDER BY given, sp`, p.name, username)
}

// Give implements shibboleth.ConsentStore.
func (p Party) Give(ctx context.Context, username string, c shibboleth.Consent) error {
	_, err := p.tables.Exec(ctx, `INSERT INTO consents (party, username, sp, title, given, identifier, attributes) VALUES ($1, $2, $3, $4, $5, $6, $7)
		ON CONFLICT (party, username, sp) DO UPDATE
		SET title = excluded.title, given = excluded.given, identifier = excluded.identifier, attributes = excluded.attributes`,
		p.name, username, c.SP, c.Title, c.At.UnixMicro(), c.Identifier, attributes{&c.Attributes})
	return err
}

// Withdraw implements shibboleth.ConsentStore.
func (p Party) Withdraw(ctx context.Context, username, sp string) error {
	_, err := p.tables.Exec(ctx, `DELETE FROM consents WHERE party = $1 AND username = $2 AND sp = $3`, p.name, username, sp)
	return err
}
