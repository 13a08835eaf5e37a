package federation

import (
	"context"

	"github.com/fedrig/fedrig/federation/internal/records"
	"github.com/fedrig/fedrig/internal/scenario"
	"github.com/fedrig/fedrig/mocks"
)

// recordsOf opens the database for a party that this process serves. Any other never uses its records.
func (f *assembly) recordsOf(m *member) (records.Party, error) {
	if !f.layout.serves(m.Name) {
		return records.Party{}, nil
	}
	if f.records == nil {
		db, err := f.database()
		if err != nil {
			return records.Party{}, err
		}
		if f.records, err = records.Open(context.Background(), db); err != nil { // the store has deadlines of its own
			return records.Party{}, err
		}
	}
	return f.records.Of(m.Name), nil
}

func (f *assembly) auditOf(m *member, settings *scenario.Auditing) (*mocks.Audit, error) {
	if settings == nil {
		return nil, nil
	}
	trail, err := f.recordsOf(m)
	return &mocks.Audit{Trail: trail, Auditors: mockAttributes(settings.Auditors)}, err
}
