package federation

import (
	"context"
	"path/filepath"

	"github.com/fedrig/fedrig/federation/internal/userstore"
	"github.com/fedrig/fedrig/internal/fault"
	"github.com/fedrig/fedrig/internal/scenario"
	"github.com/fedrig/fedrig/mocks"
	"github.com/fedrig/fedrig/mocks/service"
	"github.com/fedrig/fedrig/mocks/shibboleth"
)

func (f *assembly) configurePartners(m *member, settings *mocks.SAML) error {
	page := m.settings.PartnersPage()
	if page == nil || !f.layout.serves(m.Name) {
		return nil
	}
	folder, err := f.dataFolder()
	settings.Partners = &mocks.Partners{
		Password: page.Password, File: filepath.Join(folder, m.Name+".partners.json"),
		Candidates: func() (documents [][]byte) {
			for _, other := range f.members {
				if role := other.settings.Role; m.settings.IdP != nil && role == scenario.RoleSP ||
					m.settings.SP != nil && (role == scenario.RoleIdP || role == scenario.RoleProxy) {
					documents = append(documents, other.saml.Metadata())
				}
			}
			return documents
		},
	}
	return err
}

func (f *assembly) configureIdPCircle(m *member, config *shibboleth.Config) (err error) {
	settings := m.settings.IdP
	if sessions := settings.Sessions; sessions != nil {
		config.Sessions = &shibboleth.Sessions{Lifetime: sessions.Lifetime.Value, ProbeLogout: sessions.ProbeLogout}
	}
	switch {
	case settings.LDAP != nil:
		config.Store = f.ldapStore(m, settings.LDAP)
	case settings.SQL != nil && f.layout.serves(m.Name):
		if config.Store, err = f.sqlStore(m, settings.SQL); err != nil {
			return settings.SQL.At.Errorf("%w", err)
		}
	}
	return nil
}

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

func (f *assembly) configureSiteCircle(m *member, config *service.Config) {
	settings := m.settings.SP
	config.Chooser = config.Chooser || settings.Admin != nil // or an IdP that is added could not be chosen
	config.Circle = &service.Circle{Recheck: settings.Recheck.Value, ProbeLogout: settings.ProbeLogout}
	if c := settings.Clearance; c != nil {
		config.Circle.Clearance = &service.Clearance{Attribute: c.Attribute, Scale: c.Scale, Least: c.Least.Value, Ceilings: map[string]string{}}
		for _, entry := range c.Ceilings {
			config.Circle.Clearance.Ceilings[f.member(entry.Key).EntityID] = entry.Value
		}
	}
}
