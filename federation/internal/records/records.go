// Package records keeps consents, audit trails and a metadirectory's memory in the database.
package records

import (
	"context"
	"database/sql/driver"
	"embed"
	"encoding/json"
	"fmt"
	"time"

	"github.com/fedrig/fedrig/internal/store"
	"github.com/fedrig/fedrig/mocks"
)

//go:embed migrations/*.sql
var migrations embed.FS

// Records is the tables of all parties.
type Records struct{ tables *store.Tables }

// Open creates the tables, or brings them up to date.
func Open(ctx context.Context, db *store.DB) (*Records, error) {
	tables, err := db.Migrate(ctx, store.Schema{Name: "records", Migrations: migrations})
	if err != nil {
		return nil, err
	}
	return &Records{tables}, nil
}

// Party is one party's records. It is a shibboleth.ConsentStore, a mocks.Trail and a metadirectory.Memory.
type Party struct {
	tables *store.Tables
	name   string
}

// Of returns a party's records.
func (r *Records) Of(party string) Party { return Party{r.tables, party} }

// instant reads a column of microseconds.
type instant time.Time

func (i *instant) Scan(column any) error {
	microseconds, isNumber := column.(int64)
	if !isNumber {
		return fmt.Errorf("a time is stored as %T", column)
	}
	*i = instant(time.UnixMicro(microseconds).UTC())
	return nil
}

// attributes is a column of JSON.
type attributes struct{ list *[]mocks.Attribute }

func (a attributes) Scan(column any) error {
	text, _ := column.(string)
	return json.Unmarshal([]byte(text), a.list)
}

func (a attributes) Value() (driver.Value, error) {
	text, err := json.Marshal(a.list)
	return string(text), err
}
