package linking

import (
	"context"
	"embed"
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/fedrig/fedrig/internal/ambient"
	"github.com/fedrig/fedrig/internal/identity/loa"
	"github.com/fedrig/fedrig/internal/saml/idwsf"
	"github.com/fedrig/fedrig/internal/store"
)

//go:embed migrations/*.sql
var migrations embed.FS

var (
	errNoAccount = errors.New("that account is not one of yours, or is no longer linked")
	errTooMany   = fmt.Errorf("one user can link up to %d accounts", idwsf.MaxLinks)
)

// Links is the stored accounts and rules. It is safe for concurrent use, across processes too.
// Several linking services may share it, since no two are given the same persistent identifier.
type Links struct {
	env    ambient.Env
	tables *store.Tables
}

// OpenLinks creates the tables, or brings them up to date.
func OpenLinks(ctx context.Context, env ambient.Env, db *store.DB) (*Links, error) {
	tables, err := db.Migrate(ctx, store.Schema{Name: "linking", Migrations: migrations})
	return &Links{env, tables}, err
}

// An entry is read with its rules in one statement, so that it is never seen half changed.
const (
	selectEntry = `SELECT a.id, a.idp_entity_id, a.persistent_id, a.loa, a.nickname, COALESCE(r.site, ''), COALESCE(r.released, FALSE)
		FROM linking_accounts known JOIN linking_accounts a ON a.entry = known.entry LEFT JOIN linking_rules r ON r.account = a.id WHERE `
	inOrder         = ` ORDER BY a.position, a.id`
	entryByID       = selectEntry + `known.id = $1` + inOrder
	entryByIdentity = selectEntry + `known.idp_entity_id = $1 AND known.persistent_id = $2` + inOrder
)

type joinedRow struct {
	Account
	level, site string
	released    bool
}

func (r *joinedRow) fields() []any {
	return []any{&r.ID, &r.IdP, &r.PersistentID, &r.level, &r.Nickname, &r.site, &r.released}
}

func readEntry(ctx context.Context, q store.Querier, query string, arguments ...any) (entry Entry, err error) {
	rows, err := store.Rows(ctx, q, (*joinedRow).fields, query, arguments...)
	for _, row := range rows {
		if len(entry) == 0 || entry[len(entry)-1].ID != row.ID {
			if row.Level, err = loa.Parse(row.level); err != nil {
				return nil, fmt.Errorf("%w: %w", store.ErrFailed, err)
			}
			row.Rules = map[string]bool{}
			entry = append(entry, row.Account)
		}
		if row.site != "" {
			entry[len(entry)-1].Rules[row.site] = row.released
		}
	}
	return entry, err
}

func (l *Links) entryOf(ctx context.Context, accountID string) (Entry, error) {
	return readEntry(ctx, l.tables, entryByID, accountID)
}

func (l *Links) find(ctx context.Context, identity Identity) (Entry, error) {
	return readEntry(ctx, l.tables, entryByIdentity, identity.IdP, identity.PersistentID)
}

// insert gives an account an entry of its own.
func (l *Links) insert(tx *store.Tx, account Account) (id string, err error) {
	id = l.env.Token()
	_, err = tx.Exec(`INSERT INTO linking_accounts (id, entry, position, idp_entity_id, persistent_id, loa, nickname) VALUES ($1, $1, 0, $2, $3, $4, $5)`,
		id, account.IdP, account.PersistentID, account.Level.String(), account.Nickname)
	return id, err
}

// join moves accounts to the end of the owner's entry.
func join(tx *store.Tx, ownerID string, ids ...string) error {
	for _, id := range ids {
		_, err := tx.Exec(`UPDATE linking_accounts SET (entry, position) = (SELECT a.entry, MAX(a.position) + 1
			FROM linking_accounts known JOIN linking_accounts a ON a.entry = known.entry WHERE known.id = $1 GROUP BY a.entry) WHERE id = $2`, ownerID, id)
		if err != nil {
			return err
		}
	}
	return nil
}

// enrol returns the ID of the account that a user logged in with. A new one gets an entry, and a known one keeps its level.
func (l *Links) enrol(ctx context.Context, account Account) (id string, err error) {
	entry, err := l.find(ctx, account.Identity)
	if known, found := entry.byIdentity(account.Identity); found || err != nil {
		return known.ID, err
	}
	err = l.tables.Change(ctx, func(tx *store.Tx) error {
		id, _, err = l.findOrInsert(ctx, tx, account)
		return err
	})
	return id, err
}

// findOrInsert also returns the IDs of all the accounts in that one's entry.
func (l *Links) findOrInsert(ctx context.Context, tx *store.Tx, account Account) (id string, all []string, err error) {
	entry, err := readEntry(ctx, tx, entryByIdentity, account.IdP, account.PersistentID)
	if known, found := entry.byIdentity(account.Identity); found || err != nil {
		return known.ID, entry.ids(), err
	}
	id, err = l.insert(tx, account)
	return id, []string{id}, err
}

// changeEntry runs work if the owner's entry has all of these accounts.
func (l *Links) changeEntry(ctx context.Context, ownerID string, ids []string, work func(*store.Tx, Entry) error) error {
	return l.tables.Change(ctx, func(tx *store.Tx) error {
		entry, err := readEntry(ctx, tx, entryByID, ownerID)
		if err != nil {
			return err
		}
		for _, id := range append([]string{ownerID}, ids...) {
			if _, owned := entry.byID(id); !owned {
				return errNoAccount
			}
		}
		return work(tx, entry)
	})
}

// link registers an account at its level in the owner's entry. It returns how many accounts are new there:
// none if it was linked already, and more than one if it brought its own entry along.
func (l *Links) link(ctx context.Context, ownerID string, account Account) (id string, added int, err error) {
	err = l.changeEntry(ctx, ownerID, nil, func(tx *store.Tx, entry Entry) error {
		var theirs []string
		if id, theirs, err = l.findOrInsert(ctx, tx, account); err != nil {
			return err
		}
		if _, linked := entry.byID(id); linked {
			theirs = nil
		}
		added = len(theirs)
		if len(entry)+added > idwsf.MaxLinks {
			return errTooMany
		}
		if _, err := tx.Exec(`UPDATE linking_accounts SET loa = $2 WHERE id = $1`, id, account.Level.String()); err != nil {
			return err
		}
		return join(tx, ownerID, theirs...)
	})
	return id, added, err
}

func (l *Links) rename(ctx context.Context, ownerID, id, nickname string) error {
	return l.changeEntry(ctx, ownerID, []string{id}, func(tx *store.Tx, _ Entry) error {
		_, err := tx.Exec(`UPDATE linking_accounts SET nickname = $2 WHERE id = $1`, id, nickname)
		return err
	})
}

// unlink forgets an account and its rules.
func (l *Links) unlink(ctx context.Context, ownerID, id string) error {
	return l.changeEntry(ctx, ownerID, []string{id}, func(tx *store.Tx, _ Entry) error {
		_, err := tx.Exec(`DELETE FROM linking_accounts WHERE id = $1`, id)
		return err
	})
}

// setRule leaves no rule where AnySite is withheld, since the user is then still to be asked.
func setRule(tx *store.Tx, id, site string, released bool) error {
	_, err := tx.Exec(`DELETE FROM linking_rules WHERE account = $1 AND site = $2`, id, site)
	if err == nil && (released || site != AnySite) {
		_, err = tx.Exec(`INSERT INTO linking_rules (account, site, released) VALUES ($1, $2, $3)`, id, site, released)
	}
	return err
}

// decide stores, by account ID, whether a site gets each.
func (l *Links) decide(ctx context.Context, ownerID, site string, decisions map[string]bool) error {
	return l.changeEntry(ctx, ownerID, slices.Collect(maps.Keys(decisions)), func(tx *store.Tx, _ Entry) error {
		for id, released := range decisions {
			if err := setRule(tx, id, site, released); err != nil {
				return err
			}
		}
		return nil
	})
}

// withdraw deletes the rules that name a site.
func (l *Links) withdraw(ctx context.Context, ownerID, site string) error {
	return l.changeEntry(ctx, ownerID, nil, func(tx *store.Tx, _ Entry) error {
		_, err := tx.Exec(`DELETE FROM linking_rules WHERE site = $2 AND account IN
			(SELECT a.id FROM linking_accounts known JOIN linking_accounts a ON a.entry = known.entry WHERE known.id = $1)`, ownerID, site)
		return err
	})
}

// Preset stores an entry with its rules, unless one of its accounts is stored already.
func (l *Links) Preset(ctx context.Context, entry Entry) error {
	return l.tables.Change(ctx, func(tx *store.Tx) error {
		for _, account := range entry {
			if known, err := readEntry(ctx, tx, entryByIdentity, account.IdP, account.PersistentID); err != nil || len(known) > 0 {
				return err
			}
		}
		var ids []string
		for _, account := range entry {
			id, err := l.insert(tx, account)
			for site, released := range account.Rules {
				if err == nil {
					err = setRule(tx, id, site, released)
				}
			}
			ids = append(ids, id)
			if err != nil {
				return err
			}
		}
		return join(tx, ids[0], ids[1:]...)
	})
}
