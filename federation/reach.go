package federation

import (
	"net/http"
	"net/url"
	"slices"
	"strings"

	"github.com/fedrig/fedrig/internal/web"
)

// shortcut takes the calls between this process's parties straight to its listener. The base URL is for
// browsers, and may lead nowhere from here, as when a container's port is published under another number.
type shortcut struct {
	*http.Transport
	*ground
}

func (g *ground) openShortcut() {
	if g.layout.chosen {
		g.env.Client.Transport = shortcut{g.env.Client.Transport.(*http.Transport), g}
	}
}

func (s shortcut) RoundTrip(r *http.Request) (*http.Response, error) {
	party := s.scenario.Party(s.layout.partyOf(r))
	if r.URL.Scheme+"://"+r.URL.Host != s.layout.root.Origin() || party == nil || party.Outside != "" || !s.layout.serves(party.Name) {
		return s.Transport.RoundTrip(r)
	}
	direct := r.Clone(r.Context())
	direct.Host, direct.URL.Scheme, direct.URL.Host = r.URL.Host, strings.TrimSuffix(s.layout.scheme, "://"), s.layout.listening
	response, err := s.Transport.RoundTrip(direct)
	if err == nil {
		response.Request = r
	}
	return response, err
}

func hostOf(address string) string { return strings.ToLower((&url.URL{Host: address}).Hostname()) }

func (l layout) rootAddress() string {
	_, address, _ := strings.Cut(l.root.Origin(), "://")
	return address
}

// underAlias marks a request to one of Options.Hosts, so that back channels stay at that name.
func (l layout) underAlias(r *http.Request) *http.Request {
	if len(l.aliases) == 0 || !slices.Contains(l.aliases, hostOf(r.Host)) || hostOf(r.Host) == hostOf(l.rootAddress()) {
		return r
	}
	return web.WithAlias(r, l.scheme+r.Host)
}

// ownHosts are the names of this process, apart from those of Options.Sites.
func (l layout) ownHosts() []string {
	return append([]string{hostOf(l.rootAddress()), hostOf(l.listening), "localhost", "127.0.0.1", "::1"}, l.aliases...)
}
