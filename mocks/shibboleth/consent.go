package shibboleth

import (
	"context"
	"slices"
	"time"

	"github.com/fedrig/fedrig/internal/saml"
	"github.com/fedrig/fedrig/mocks"
)

// ConsentStore remembers what the users of one IdP have agreed to.
type ConsentStore interface {
	Consents(ctx context.Context, username string) ([]Consent, error)
	// Give replaces the user's consent for that SP.
	Give(ctx context.Context, username string, consent Consent) error
	Withdraw(ctx context.Context, username, sp string) error
}

// Consent is what one user lets one SP have.
type Consent struct {
	// SP is an entity ID, and Title its name at that time.
	SP, Title string
	At        time.Time
	// Identifier allows a persistent NameID.
	Identifier bool
	Attributes []mocks.Attribute
}

func (c Consent) allows(uri, value string) bool {
	return slices.ContainsFunc(c.Attributes, func(agreed mocks.Attribute) bool {
		return saml.Describe(agreed.Name).URI == uri && slices.Contains(agreed.Values, value)
	})
}

// covers goes by values, since a new entitlement tells an SP more.
func (c Consent) covers(wanted Consent) bool {
	beyond := attributesOf(mocks.User{Attributes: wanted.Attributes}).Keep(func(uri, value string) bool { return !c.allows(uri, value) })
	return len(beyond) == 0 && (c.Identifier || !wanted.Identifier)
}

func (e *releaseEngine) consentOf(ctx context.Context, username, sp string) (consent Consent, given bool, err error) {
	all, err := e.Consents.Consents(ctx, username)
	if i := slices.IndexFunc(all, func(c Consent) bool { return c.SP == sp }); i >= 0 {
		return all[i], true, err
	}
	return consent, false, err
}

func stamp(at time.Time) string { return at.UTC().Format(time.RFC3339) }
