package store

import (
	"context"
	"errors"
	"strings"
	"unicode/utf8"
)

// maxSubject is far above the 256 characters of SAML and OpenID Connect, and below what PostgreSQL can index.
const maxSubject = 1500

var errSubject = errors.New("the provider's identifier cannot be stored: expected UTF-8 text of up to 1,500 bytes, with no NUL")

const (
	byLogin    = selectAccounts + `a.persistent_id = $1 AND a.idp_entity_id = $2`
	addAccount = `INSERT INTO accounts AS held (id, internal_id, persistent_id, idp_entity_id, loa, nickname, last_used, supplies)
		VALUES ($1, $2, $3, $4, $5, $6, $7, $8) ON CONFLICT (persistent_id, idp_entity_id) DO UPDATE SET loa = excluded.loa, supplies = excluded.supplies,
		last_used = CASE WHEN held.last_used > excluded.last_used THEN held.last_used ELSE excluded.last_used END RETURNING id`
	addHome = `INSERT INTO home_dns (internal_id, account_id, dn) SELECT internal_id, id, $2 FROM accounts WHERE id = $1
		ON CONFLICT (internal_id) DO UPDATE SET dn = excluded.dn WHERE home_dns.account_id = excluded.account_id`
)

// storable reports whether both engines take a text.
func storable(text string) bool { return utf8.ValidString(text) && !strings.Contains(text, "\x00") }

// SanitizeText makes any text one that both engines take. Two texts may become one, so it does not suit an identifier.
func SanitizeText(text string) string {
	return strings.ToValidUTF8(strings.ReplaceAll(text, "\x00", ""), "\uFFFD")
}

// Enrol returns the account of a login, which the first login creates. As a rule it only reads.
func (s *Store) Enrol(ctx context.Context, login Login) (Account, error) {
	if !storable(login.Subject) {
		return Account{}, errSubject
	}
	account, err := one(ctx, s.tables, byLogin, login.Subject, login.Issuer)
	switch {
	case errors.Is(err, ErrNoAccount) && len(login.Subject) > maxSubject:
		return Account{}, errSubject
	case errors.Is(err, ErrNoAccount):
		return s.record(ctx, login)
	case err != nil:
		return Account{}, err
	case account.Level != login.Level || (login.DN != "" && login.DN != account.HomeDN):
		return s.record(ctx, login)
	case max(account.LastUsed, s.since) >= s.today() && (account.Attributes == login.Attributes || !account.Attributes.Known()):
		return account, nil
	}
	recorded, err := s.record(ctx, login)
	if err != nil { // a full disk need not lock out those who have an account
		s.env.Log.Warn("The use of an account was not recorded", "cause", err.Error())
		return account, nil
	}
	return recorded, nil
}

func (s *Store) record(ctx context.Context, login Login) (account Account, err error) {
	err = s.tables.change(ctx, shared, func(tx *Tx) error {
		id, err := Row(ctx, tx, Column[string], addAccount,
			s.env.Token(), s.env.Token(), login.Subject, login.Issuer, login.Level.String(), SanitizeText(login.Nickname), s.today(), login.Attributes.lines)
		if err == nil && login.DN != "" {
			_, err = tx.Exec(addHome, id, login.DN)
		}
		if err == nil {
			account, err = one(ctx, tx, byID, id)
		}
		return err
	})
	return account, err
}
