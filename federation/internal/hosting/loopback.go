package hosting

import (
	"net/http"
	"strings"
)

// loopbackTransport takes the calls between this process's parties straight to its listener. The base URL is for
// browsers, and may lead nowhere from here, as when a container's port is published under another number.
type loopbackTransport struct {
	*http.Transport
	*Runtime
}

func (rt *Runtime) useLoopback() {
	if rt.Layout.chosen {
		rt.Env.Client.Transport = loopbackTransport{rt.Env.Client.Transport.(*http.Transport), rt}
	}
}

func (t loopbackTransport) RoundTrip(r *http.Request) (*http.Response, error) {
	party := t.Scenario.Party(t.Layout.PartyOf(r))
	if r.URL.Scheme+"://"+r.URL.Host != t.Layout.Root.Origin() || party == nil || party.External != "" || !t.Layout.Serves(party.Name) {
		return t.Transport.RoundTrip(r)
	}
	direct := r.Clone(r.Context())
	direct.Host, direct.URL.Scheme, direct.URL.Host = r.URL.Host, strings.TrimSuffix(t.Layout.scheme, "://"), t.Layout.listening
	response, err := t.Transport.RoundTrip(direct)
	if err == nil {
		response.Request = r
	}
	return response, err
}
