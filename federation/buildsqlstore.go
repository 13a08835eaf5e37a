package federation

import (
	"context"

	"github.com/fedrig/fedrig/federation/internal/userstore"
	"github.com/fedrig/fedrig/internal/fault"
	"github.com/fedrig/fedrig/internal/scenario"
	"github.com/fedrig/fedrig/mocks"
)

func (f *assembly) sqlStore(m *member, settings *scenario.SQLStore) (_ mocks.UserStore, err error) {
	ctx := context.Background() // nothing here waits for the network
	store := userstore.SQL{Query: settings.Query.Value, Hash: userstore.Hash(settings.Hash.Value)}
	switch {
	case settings.URL.Value != "":
		store.DB, store.Name, err = userstore.OpenPostgres(settings.URL.Value)
	case settings.File.Value != "":
		store.Name = f.scenario.File.Resolve(settings.File.Value)
		store.DB, err = userstore.OpenFile(store.Name)
	default: // faults stay away from a real database and its passwords
		store.Name, store.Faults = "the database of "+m.Name, f.faults.For(fault.IdP)
		filled, err := userstore.NewTestDatabase(ctx, store, settings.Setup, settings.Insert, f.mockUsers(m.settings))
		if err == nil {
			f.closers = append(f.closers, filled.Close)
		}
		return filled, err
	}
	if err != nil {
		return nil, err
	}
	if f.closers = append(f.closers, store.DB.Close); settings.File.Value != "" {
		err = store.Try(ctx)
	}
	return store, err
}
