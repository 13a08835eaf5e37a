package fedrigtest

import (
	"context"
	"net/http"
	"net/url"
	"time"

	"github.com/fedrig/fedrig/internal/agent"
	"github.com/fedrig/fedrig/internal/ambient"
)

const stepTimeout = 30 * time.Second

// Browser is a user with cookies of their own. It follows redirects and self-submitting
// forms, applies SameSite and Secure, and runs no scripts. A step that cannot be taken fails the test.
type Browser struct {
	t     T
	agent *agent.HTTP
}

// NewBrowser returns a browser with no cookies. The transport may be nil; under TLS, pass that of Federation.Client.
func NewBrowser(t T, transport http.RoundTripper) *Browser {
	if transport == nil {
		network := ambient.NewTransport()
		t.Cleanup(network.CloseIdleConnections)
		transport = network
	}
	return &Browser{t: t, agent: agent.NewHTTP(transport)}
}

func (b *Browser) step(take func(context.Context) error) *Browser {
	b.t.Helper()
	ctx, cancel := context.WithTimeout(context.Background(), stepTimeout)
	defer cancel()
	must(b.t, take(ctx))
	return b
}

// Visit opens an address.
func (b *Browser) Visit(address string) *Browser {
	b.t.Helper()
	return b.step(func(ctx context.Context) error { return b.agent.Visit(ctx, address) })
}

// Click presses the link or button with that label.
func (b *Browser) Click(label string) *Browser {
	b.t.Helper()
	return b.step(func(ctx context.Context) error { return agent.Click(ctx, b.agent, label, "") })
}

// LogIn fills in and sends the page's password form.
func (b *Browser) LogIn(username, password string) *Browser {
	b.t.Helper()
	return b.step(func(ctx context.Context) error { return agent.LogIn(ctx, b.agent, username, password) })
}

// URL returns the address of the current page.
func (b *Browser) URL() *url.URL { return new(*b.agent.Page().URL) }

// Text returns the text that the current page shows.
func (b *Browser) Text() string { return b.agent.Page().Text() }
