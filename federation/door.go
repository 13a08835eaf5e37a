package federation

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"net/http"
	"time"
)

// openDoor opens the listener that a party has beside its URL.
func (f *assembly) openDoor(m *member, address string) (net.Listener, error) {
	listener, err := (&net.ListenConfig{}).Listen(context.Background(), "tcp", f.addressOf(m.Name, address))
	if err != nil {
		return nil, fmt.Errorf("cannot listen on %s: %w", address, cmp.Or(errors.Unwrap(err), err))
	}
	f.addresses[m.Name] = listener.Addr().String()
	f.closers = append(f.closers, func() error {
		_ = listener.Close() // the server has, if the start got that far
		return nil
	})
	return listener, nil
}

// doorOf returns the HOST:PORT at which clients reach that listener.
func (f *assembly) doorOf(m *member, configured string) string {
	host, _, _ := net.SplitHostPort(configured)
	if net.ParseIP(host).IsUnspecified() {
		host = f.hosts()[0]
	}
	_, port, _ := net.SplitHostPort(f.addressOf(m.Name, configured))
	return net.JoinHostPort(host, port)
}

// serveDoor begins once every party has been built.
func (f *assembly) serveDoor(listener net.Listener, handler http.Handler) {
	server := &http.Server{
		Handler: handler, ReadHeaderTimeout: 30 * time.Second, IdleTimeout: 2 * time.Minute,
		ErrorLog: slog.NewLogLogger(f.env.Log.Handler(), slog.LevelDebug), // such as a browser that does not trust the certificate
	}
	f.closers = append(f.closers, server.Close)
	f.beginnings = append(f.beginnings, func(context.Context) error {
		go server.Serve(listener) //nolint:errcheck // it ends when it is closed
		return nil
	})
}
