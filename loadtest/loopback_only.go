package loadtest

import (
	"cmp"
	"errors"
	"fmt"
	"net/url"
	"slices"
	"strings"

	"github.com/fedrig/fedrig/internal/agent"
	"github.com/fedrig/fedrig/internal/ambient"
	"github.com/fedrig/fedrig/internal/saml/metadata"
	"github.com/fedrig/fedrig/internal/scenario"
	"github.com/fedrig/fedrig/internal/store"
)

var errNotLoopback = errors.New("load goes only to loopback addresses, unless you pass --allow-remote for a server that you may load")

// checkLoopbackOnly keeps a slip in a file from loading somebody else's server.
func (p *Plan) checkLoopbackOnly() error {
	if p.spec != nil {
		for _, party := range p.spec.Parties {
			if party.External != "" && p.isForbidden(party.External) {
				return fmt.Errorf("party %s is at %s: %w", party.Name, party.External, errNotLoopback)
			}
			if host := remoteDatabase(party); host != "" && !p.AllowRemote {
				return fmt.Errorf("party %s has its users at %s: %w", party.Name, host, errNotLoopback)
			}
		}
	}
	if p.external != nil {
		for _, address := range p.external.target().addresses() {
			if p.isForbidden(address) {
				return fmt.Errorf("%s is on another machine: %w", agent.WithoutSecrets(address), errNotLoopback)
			}
		}
	}
	for _, s := range p.scripts() {
		for _, step := range s.steps {
			if metadata.IsWebURL(step.Visit) && p.isForbidden(step.Visit) {
				return step.At.Errorf("%s: %w", step, errNotLoopback)
			}
		}
	}
	return nil
}

// remoteDatabase returns a host of an IdP's database that is another machine, or "".
func remoteDatabase(party *scenario.Party) string {
	if party.IdP == nil || party.IdP.SQL == nil {
		return ""
	}
	return remoteHostOf(party.IdP.SQL.URL.Value)
}

// remoteHostOf looks at every host of a database's URL, which may name several, in its query too.
func remoteHostOf(address string) string {
	config, err := store.ParseAddress(address)
	if err != nil {
		return "" // there is no URL, or the party will not start
	}
	hosts := []string{config.Host}
	for _, fallback := range config.Fallbacks {
		hosts = append(hosts, fallback.Host)
	}
	return cmp.Or(slices.DeleteFunc(hosts, func(host string) bool { return ambient.IsLoopback(host) || strings.HasPrefix(host, "/") })...)
}

func (p *Plan) isForbidden(address string) bool {
	u, err := url.Parse(address)
	return !p.AllowRemote && (err != nil || !p.network.IsLoopback(u))
}
