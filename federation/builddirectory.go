package federation

import (
	"slices"
	"strings"

	"github.com/fedrig/fedrig/federation/internal/ldapclient"
	"github.com/fedrig/fedrig/federation/internal/userstore"
	"github.com/fedrig/fedrig/internal/fault"
	"github.com/fedrig/fedrig/internal/scenario"
	"github.com/fedrig/fedrig/mocks"
	"github.com/fedrig/fedrig/mocks/directory"
)

func (f *assembly) buildDirectory(m *member) error {
	if !f.layout.serves(m.Name) {
		return nil
	}
	settings := m.settings.Directory
	server, err := directory.Start(directory.Config{
		Env: mocks.Env(f.envOf(m)), Address: f.addressOf(m.Name, settings.Listen), BaseDN: settings.BaseDN.Value, Users: f.mockUsers(m.settings),
		Conditions: f.conditions[m.Name], ActiveDirectory: settings.Active(), ManagerDN: settings.ManagerDN.Value, ManagerPassword: settings.ManagerPassword,
	})
	if err == nil {
		m.URL, m.condition, f.closers = server.URL(), server.SetConditions, append(f.closers, server.Close)
		f.addresses[m.Name] = strings.TrimPrefix(m.URL, "ldap://")
	}
	return err
}

// ldapClient returns a party's client of a directory, bound as its manager if it has one.
func (f *assembly) ldapClient(m *member, directoryName string) *ldapclient.Client {
	server := f.member(directoryName)
	settings := server.settings.Directory
	config := ldapclient.Config{
		URL: func() string { return server.URL }, BaseDN: settings.BaseDN.Value, BindDN: settings.ManagerDN.Value, Password: settings.ManagerPassword,
	}
	if settings.Active() {
		config.LoginNames = userstore.ActiveDirectoryLogins(f.faults.For(fault.IdP))
	}
	client := ldapclient.New(f.envOf(m), config)
	f.closers = append(f.closers, client.Close)
	return client
}

func (f *assembly) ldapStore(m *member, settings *scenario.LDAPStore) userstore.LDAP {
	store := userstore.LDAP{Client: f.ldapClient(m, settings.Directory.Value), Faults: f.faults.For(fault.IdP)}
	for _, entry := range settings.Attributes {
		store.Sources = append(store.Sources, userstore.Source{Name: entry.Key, From: entry.Value})
	}
	if len(store.Sources) == 0 && f.scenario.Party(settings.Directory.Value).Directory.Active() {
		store.Sources = userstore.ActiveDirectorySources()
	}
	for _, group := range settings.Groups {
		store.Groups = append(store.Groups, userstore.Group{DN: group.Key, Attributes: mockAttributes(group.Value)})
	}
	return store
}

// usesDirectory reports whether a party that this process serves is a client of that directory.
func (f *assembly) usesDirectory(name string) bool {
	return slices.ContainsFunc(f.members, func(m *member) bool {
		party := m.settings
		return f.layout.serves(m.Name) && party.Outside == "" && (party.Role == scenario.RoleProxy || party.Role == scenario.RoleMetadirectory ||
			(party.IdP != nil && party.IdP.LDAP != nil && party.IdP.LDAP.Directory.Value == name) ||
			(party.PDP != nil && party.PDP.Directory != nil && party.PDP.Directory.Party.Value == name))
	})
}
