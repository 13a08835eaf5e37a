package loadtest

import (
	"context"
	"net"
	"net/http"
	"runtime"
	"time"

	"github.com/fedrig/fedrig/internal/agent"
	"github.com/fedrig/fedrig/internal/agent/network"
	"github.com/fedrig/fedrig/internal/ambient"
)

func (p *Plan) readNetwork() (err error) {
	if p.network, err = network.New(network.Settings{Resolve: p.Resolve, Headers: p.Headers}); err != nil {
		return err
	}
	p.network.TLS = p.TLS
	p.network.AddTarget(p.Federation)
	if p.spec != nil {
		for _, party := range p.spec.Parties {
			p.network.AddTarget(party.External)
		}
	}
	for _, s := range p.scripts() {
		for _, step := range s.steps {
			p.network.AddTarget(step.Visit)
		}
	}
	return nil
}

// userTransport is one user's connections.
type userTransport struct {
	*agent.Transport
	network     *network.Network
	allowRemote bool
	seen        *counters
}

func (p *Plan) newTransport(user int, timeout time.Duration, seen *counters) userTransport {
	transport := ambient.NewTransport()
	transport.TLSHandshakeTimeout = timeout
	transport.DialContext = func(ctx context.Context, protocol, address string) (net.Conn, error) {
		seen.connections.Add(1)
		dialer := net.Dialer{Timeout: timeout}
		host, _, _ := net.SplitHostPort(address)
		if ip := net.ParseIP(host).To4(); ip.IsLoopback() && sourceAddresses() > 1 {
			dialer.LocalAddr = &net.TCPAddr{IP: net.IPv4(127, 0, 1, byte(1+user%sourceAddresses()))}
			dialer.Control = deferPortChoice
		}
		return dialer.DialContext(ctx, protocol, address)
	}
	p.network.Configure(transport)
	if !p.AllowRemote {
		transport.Proxy = nil
	}
	return userTransport{agent.NewTransport(transport), p.network, p.AllowRemote, seen}
}

// sourceAddresses is how many loopback addresses the users come from. Each has its own ephemeral ports.
// Only Linux answers on all of 127.0.0.0/8 without being set up to.
func sourceAddresses() int {
	if runtime.GOOS == "linux" {
		return 250
	}
	return 1
}

// RoundTrip also stops a redirect from leading the load elsewhere.
func (t userTransport) RoundTrip(r *http.Request) (*http.Response, error) {
	if !t.allowRemote && !t.network.IsLoopback(r.URL) {
		return nil, errNotLoopback
	}
	response, err := t.Transport.RoundTrip(t.network.WithHeaders(r))
	if err == nil {
		t.seen.noteProtocol(response.TLS)
	}
	return response, err
}
