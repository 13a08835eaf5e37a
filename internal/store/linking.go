package store

import (
	"context"
	"errors"
)

// Why accounts are not linked.
var (
	ErrLinkedElsewhere = errors.New("the account is already linked to others")
	ErrTwoHomes        = errors.New("linked accounts can include only one home account, since its attributes go with all of them")
)

// LinkMode says what becomes of the accounts that an added account is already linked to.
type LinkMode int

// The modes.
const (
	// IfAlone links only an account that has none, and gives ErrLinkedElsewhere otherwise.
	IfAlone LinkMode = iota
	// Merge brings them along.
	Merge
	// Move leaves them behind.
	Move
)

// Link puts the added account in the owner's set.
func (s *Store) Link(ctx context.Context, ownerID, addedID string, mode LinkMode) error {
	return s.tables.Change(ctx, func(tx *Tx) error {
		owner, err := one(ctx, tx, byID, ownerID)
		if err != nil {
			return err
		}
		added, err := one(ctx, tx, byID, addedID)
		if err != nil || added.Set == owner.Set {
			return err
		}
		theirs, err := Rows(ctx, tx, (*Account).fields, bySet, addedID)
		if err != nil {
			return err
		}
		if err := s.useSet(tx, addedID); err != nil {
			return err
		}
		wholeSet := mode == Merge || len(theirs) == 1
		bringsHome := added.Home || (wholeSet && added.HomeDN != "")
		const moveSet = `UPDATE accounts SET internal_id = $1 WHERE internal_id = $2`
		switch {
		case bringsHome && owner.HomeDN != "":
			return ErrTwoHomes
		case mode == IfAlone && !wholeSet:
			return ErrLinkedElsewhere
		case bringsHome:
			// Sites know a user by the set, and the home account has the most to lose.
			if !wholeSet {
				_, err = tx.Exec(moveSet+` AND id != $3`, s.env.Token(), added.Set, addedID)
			}
			if err == nil {
				_, err = tx.Exec(moveSet, added.Set, owner.Set)
			}
		case wholeSet:
			_, err = tx.Exec(moveSet, owner.Set, added.Set)
		default:
			_, err = tx.Exec(`UPDATE accounts SET internal_id = $1 WHERE id = $2`, owner.Set, addedID)
		}
		return err
	})
}

// useSet is for a set that may lose the account by which its user logs in. The rest must not then seem dormant.
func (s *Store) useSet(tx *Tx, id string) error {
	_, err := tx.Exec(`UPDATE accounts SET last_used = $2
		WHERE internal_id = (SELECT internal_id FROM accounts WHERE id = $1) AND coalesce(last_used, 0) < $2`, id, s.today())
	return err
}

const ownedBy = ` WHERE id = $1 AND internal_id = (SELECT internal_id FROM accounts WHERE id = $2)`

// Rename changes the nickname of an account in the owner's set.
func (s *Store) Rename(ctx context.Context, ownerID, id, nickname string) error {
	return s.changeOwned(ctx, `UPDATE accounts SET nickname = $3`+ownedBy, id, ownerID, nickname)
}

// Remove deletes an account in the owner's set. Its next login creates it anew, unlinked.
func (s *Store) Remove(ctx context.Context, ownerID, id string) error {
	return s.changeOwned(ctx, `DELETE FROM accounts`+ownedBy, id, ownerID)
}

func (s *Store) changeOwned(ctx context.Context, statement, id, ownerID string, more ...any) error {
	if !storable(id + " " + ownerID) {
		return ErrNoAccount
	}
	return s.tables.Change(ctx, func(tx *Tx) error {
		if err := s.useSet(tx, ownerID); err != nil {
			return err
		}
		changed, err := tx.Exec(statement, append([]any{id, ownerID}, more...)...)
		if err == nil && changed == 0 {
			return ErrNoAccount
		}
		return err
	})
}
