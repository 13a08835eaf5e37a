package roles

import (
	"context"
	"fmt"
	"log/slog"
	"net"
	"net/http"
	"time"

	"github.com/fedrig/fedrig/internal/ambient"
)

// listen opens the listener that a party has beside its URL.
func (a *Assembly) listen(m *Member, address string) (net.Listener, error) {
	listener, err := (&net.ListenConfig{}).Listen(context.Background(), "tcp", a.AddressOf(m.Name, address))
	if err != nil {
		return nil, fmt.Errorf("cannot listen on %s: %w", address, ambient.Unwrapped(err))
	}
	a.Addresses[m.Name] = listener.Addr().String()
	a.closers = append(a.closers, func() error {
		_ = listener.Close() // the server has, if the start got that far
		return nil
	})
	return listener, nil
}

// listenerAddress returns the HOST:PORT at which clients reach that listener.
func (a *Assembly) listenerAddress(m *Member, configured string) string {
	host, _, _ := net.SplitHostPort(configured)
	if net.ParseIP(host).IsUnspecified() {
		host = a.Hosts()[0]
	}
	_, port, _ := net.SplitHostPort(a.AddressOf(m.Name, configured))
	return net.JoinHostPort(host, port)
}

// serveListener begins once every party has been built.
func (a *Assembly) serveListener(listener net.Listener, handler http.Handler) {
	server := &http.Server{
		Handler: handler, ReadHeaderTimeout: 30 * time.Second, ReadTimeout: time.Minute, IdleTimeout: 2 * time.Minute,
		ErrorLog: slog.NewLogLogger(a.Env.Log.Handler(), slog.LevelDebug), // such as a browser that does not trust the certificate
	}
	a.closers = append(a.closers, server.Close)
	a.starters = append(a.starters, func(context.Context) error {
		go server.Serve(listener) //nolint:errcheck // it ends when it is closed
		return nil
	})
}
