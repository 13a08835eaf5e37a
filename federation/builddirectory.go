package federation

import (
	"strings"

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
		Conditions: f.conditions[m.Name],
	})
	if err == nil {
		m.URL, f.closers = server.URL(), append(f.closers, server.Close)
		f.addresses[m.Name] = strings.TrimPrefix(m.URL, "ldap://")
	}
	return err
}
