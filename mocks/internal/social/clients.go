package social

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"net/http"
	"net/url"
	"slices"
	"strings"
	"sync"

	"github.com/fedrig/fedrig/mocks"
)

// Registry is a provider's registered applications. The zero value has none.
type Registry struct {
	mutex sync.RWMutex
	byID  map[string]mocks.Client
}

// Provider is a mock that is also a mocks.Registrar.
type Provider struct {
	http.Handler
	*Registry
}

// Register checks the clients and names each nameless one after its ID.
func Register(clients []mocks.Client) (*Registry, error) {
	registered := &Registry{}
	for i, client := range clients {
		if client.ID == "" || client.Secret == "" {
			return nil, fmt.Errorf("client %d: expected an ID and a secret", i+1)
		}
		if _, taken := registered.Find(client.ID); taken {
			return nil, fmt.Errorf("client %q is listed twice", client.ID)
		}
		if err := registered.PutClient(client); err != nil {
			return nil, err
		}
	}
	return registered, nil
}

// PutClient implements mocks.Registrar.
func (r *Registry) PutClient(client mocks.Client) error {
	if client.ID == "" || client.Secret == "" {
		return errors.New("a client needs an ID and a secret")
	}
	for _, address := range client.RedirectURIs {
		if _, ok := ParseReturnURL(address); !ok {
			return fmt.Errorf("client %q: redirect URI %q: expected an http or https URL with no fragment", client.ID, address)
		}
	}
	client.Name, client.RedirectURIs = cmp.Or(client.Name, client.ID), slices.Clone(client.RedirectURIs)
	r.mutex.Lock()
	defer r.mutex.Unlock()
	if r.byID == nil {
		r.byID = map[string]mocks.Client{}
	}
	r.byID[client.ID] = client
	return nil
}

// RemoveClient implements mocks.Registrar.
func (r *Registry) RemoveClient(id string) {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	delete(r.byID, id)
}

// Clients implements mocks.Registrar.
func (r *Registry) Clients() []mocks.Client {
	r.mutex.RLock()
	defer r.mutex.RUnlock()
	return slices.SortedFunc(maps.Values(r.byID), func(a, b mocks.Client) int { return cmp.Compare(a.ID, b.ID) })
}

// Find returns the client with that ID.
func (r *Registry) Find(id string) (mocks.Client, bool) {
	r.mutex.RLock()
	defer r.mutex.RUnlock()
	client, found := r.byID[id]
	return client, found
}

// Get is Find, with the zero Client for an unknown ID.
func (r *Registry) Get(id string) mocks.Client {
	client, _ := r.Find(id)
	return client
}

// ParseReturnURL reads an address that a browser can be sent back to with a query appended.
func ParseReturnURL(address string) (*url.URL, bool) {
	u, err := url.Parse(address)
	// A browser reads a backslash as a slash, and so would go elsewhere than was checked.
	if err != nil || (u.Scheme != "http" && u.Scheme != "https") || u.Hostname() == "" || u.User != nil || strings.ContainsAny(address, `#\`) {
		return nil, false
	}
	return u, true
}
