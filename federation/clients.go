package federation

import (
	"crypto/rand"
	"crypto/rsa"
	"errors"
	"fmt"
	"slices"

	"github.com/fedrig/fedrig/federation/internal/control"
	"github.com/fedrig/fedrig/federation/internal/roles"
	"github.com/fedrig/fedrig/internal/scenario"
	"github.com/fedrig/fedrig/mocks"
)

// addedClient is one that was registered while the federation ran.
type addedClient struct {
	party string
	mocks.Client
}

func (f *Federation) registrarOf(assembly *roles.Assembly, party string) (mocks.Registrar, error) {
	if err := f.checkServed(party); err != nil {
		return nil, err
	}
	m := assembly.Member(party)
	if registrar, registers := m.Handler.(mocks.Registrar); registers {
		return registrar, nil
	}
	return nil, fmt.Errorf("%s has the role %s, which registers no clients: expected an OAuth or OpenID Connect provider", party, m.Role)
}

func (f *Federation) putClients(assembly *roles.Assembly, clients ...addedClient) error {
	for _, client := range clients {
		registrar, err := f.registrarOf(assembly, client.party)
		if err == nil {
			err = registrar.PutClient(client.Client)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// configuredClient reports whether the scenario registers a client, and whether that is one of its parties.
func (f *Federation) configuredClient(party, id string) (configured, isParty bool) {
	s := f.runtime.Scenario
	if site := s.Party(id); site != nil && site.SP != nil && site.SP.UsesOIDC() {
		isParty = site.SP.IdP.Value == party
	}
	if settings := s.Party(party); settings != nil && settings.Social != nil {
		isParty = isParty || settings.Social.ClientID == id && s.First(scenario.RoleProxy) != nil
		configured = slices.ContainsFunc(settings.Social.Clients, func(c scenario.Client) bool { return c.ID == id })
	}
	return configured || isParty || s.HasOIDCClient(party, id), isParty
}

// initialClients returns Options.Clients.
func (f *Federation) initialClients() (added []addedClient, err error) {
	provider := f.runtime.Scenario.DefaultOP()
	for _, client := range f.options.Clients {
		if provider == nil {
			return nil, errors.New("--client needs a scenario with a proxy or an OpenID provider, such as op")
		}
		if configured, _ := f.configuredClient(provider.Name, client.ID); configured {
			return nil, fmt.Errorf("--client: the scenario already registers the client %q at %s", client.ID, provider.Name)
		}
		added = append(added, addedClient{provider.Name, client})
	}
	return added, nil
}

// RotateKey has a mock OpenID provider sign with a new key, and keep the one before it published. Whatever restarts
// the parties, such as SetFaults or Reset, brings back the first.
func (f *Federation) RotateKey(party string) error {
	if err := f.checkServed(party); err != nil {
		return err
	}
	m := f.current.Load().Member(party)
	rotator, rotates := m.Handler.(mocks.KeyRotator)
	if !rotates {
		return fmt.Errorf("%s has the role %s, whose key cannot be rotated: expected the role oidc", party, m.Role)
	}
	key, err := rsa.GenerateKey(rand.Reader, 2048)
	if err != nil {
		return err
	}
	return rotator.RotateKey(key)
}

// otherClients returns the added clients but one, which must not be the scenario's.
func (f *Federation) otherClients(party, id string) ([]addedClient, error) {
	if configured, _ := f.configuredClient(party, id); configured {
		return nil, fmt.Errorf("the scenario registers the client %q at %s: expected another ID, or a change to the scenario", id, party)
	}
	return slices.DeleteFunc(slices.Clone(f.setup.clients), func(c addedClient) bool { return c.party == party && c.ID == id }), nil
}

// PutClient registers an application with the proxy, or with a mock OAuth or OpenID Connect provider,
// in place of any that was added under its ID. No session ends.
func (f *Federation) PutClient(party string, client mocks.Client) error {
	if len(client.RedirectURIs) == 0 {
		return errors.New("a client needs at least one redirect URI")
	}
	f.changing.Lock()
	defer f.changing.Unlock()
	client.RedirectURIs = slices.Clone(client.RedirectURIs)
	added := addedClient{party, client}
	others, err := f.otherClients(party, client.ID)
	if err == nil {
		err = f.putClients(f.current.Load(), added)
	}
	if err == nil {
		f.setup.clients = slices.Concat(others, []addedClient{added})
	}
	return err
}

// RemoveClient undoes PutClient.
func (f *Federation) RemoveClient(party, id string) error {
	f.changing.Lock()
	defer f.changing.Unlock()
	registrar, err := f.registrarOf(f.current.Load(), party)
	if err != nil {
		return err
	}
	others, err := f.otherClients(party, id)
	if err != nil {
		return err
	}
	if len(others) == len(f.setup.clients) {
		return control.NotFound("%s has no client %q", party, id)
	}
	registrar.RemoveClient(id)
	f.setup.clients = others
	return nil
}

func (cb controlBackend) Clients(party string) (clients []control.Client, err error) {
	registrar, err := cb.registrarOf(cb.running(), party)
	if err != nil {
		return nil, err
	}
	for _, client := range registrar.Clients() {
		shown := control.ClientOf(client)
		shown.Configured, shown.IsParty = cb.configuredClient(party, client.ID)
		clients = append(clients, shown)
	}
	return clients, nil
}
