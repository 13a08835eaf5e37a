package store

import (
	"database/sql"
	"slices"
	"strings"
)

// maxSupplies keeps a row small whatever an upstream sends.
const maxSupplies = 8 << 10

// Supplies is the attributes that an account is known to bring, by name only. The zero value is unknown.
type Supplies struct{ lines sql.NullString }

// Supplying returns the Supplies that has just these names.
func Supplying(names ...string) Supplies {
	lines := strings.Join(slices.Compact(slices.Sorted(slices.Values(names))), "\n")
	if len(lines) > maxSupplies {
		return Supplies{}
	}
	return Supplies{sql.NullString{String: lines, Valid: true}}
}

// Known reports whether a login has shown what the account supplies.
func (s Supplies) Known() bool { return s.lines.Valid }

// Has reports whether the account is known to supply an attribute.
func (s Supplies) Has(name string) bool {
	return name != "" && slices.Contains(strings.Split(s.lines.String, "\n"), name)
}
