package target

import (
	"cmp"
	"context"
	"fmt"
	"log/slog"
	"net"
	"net/http"
	"net/http/httptest"
	"strings"
	"time"

	"github.com/fedrig/fedrig/internal/state"
	"github.com/fedrig/fedrig/mocks"
)

// Host serves a mock of our own over TLS on loopback, as the built-in target.
// build gets the mock's Env, its Site and its SAML identity, with the faults.
func (target *Target) Host(name, title string, build func(mocks.Env, mocks.Site, mocks.SAML) (http.Handler, error)) (string, error) {
	folder, err := state.Open(target.State, "test_targets")
	if err != nil {
		return "", err
	}
	key, err := folder.Key(name, state.RSA)
	if err != nil {
		return "", err
	}
	server := httptest.NewUnstartedServer(nil)
	server.Config.ErrorLog = slog.NewLogLogger(target.Env.Log.Handler(), slog.LevelDebug)
	target.OnClose(func() error {
		server.CloseClientConnections()
		server.Close()
		return nil
	})
	address := "https://" + server.Listener.Addr().String()
	identity := mocks.SAML{Entity: mocks.Entity{ID: "https://" + name + ".built-in.example/entity", Key: key.Key, Certificate: key.Certificate}, Faults: target.Faults}
	if server.Config.Handler, err = build(mocks.Env(target.Env), mocks.Site{URL: address, Title: title}, identity); err != nil {
		return "", err
	}
	server.StartTLS()
	target.connections.TLSClientConfig.RootCAs.AddCert(server.Certificate())
	return address, nil
}

// BackChannelURL returns the URL that a --listen address is published under.
func BackChannelURL(listen string) (string, error) {
	host, port, err := net.SplitHostPort(listen)
	if err != nil || net.ParseIP(host).IsUnspecified() || strings.Trim(port, "0123456789") != "" {
		return "", fmt.Errorf("--listen is %q: expected a HOST:PORT that the target can call, such as 127.0.0.1:8701", listen)
	}
	return "http://" + net.JoinHostPort(cmp.Or(host, "127.0.0.1"), port), nil
}

// Listen lets the target call the test parties, and sets Parties.BackChannel. It
// returns nil if there is an outside target and no --listen.
func (target *Target) Listen(ctx context.Context) (*http.ServeMux, error) {
	listen := target.Flags.Listen
	if target.BuiltIn {
		listen = "127.0.0.1:0"
	}
	if listen == "" || target.backChannel != nil {
		return target.backChannel, nil
	}
	address, err := BackChannelURL(listen)
	if err != nil {
		return nil, err
	}
	listener, err := (&net.ListenConfig{}).Listen(ctx, "tcp", strings.TrimPrefix(address, "http://"))
	if err != nil {
		return nil, fmt.Errorf("--listen: %w", err)
	}
	if strings.HasSuffix(address, ":0") {
		address = "http://" + listener.Addr().String()
	}
	target.backChannel, target.Parties.BackChannel = http.NewServeMux(), address
	server := &http.Server{Handler: target.backChannel, ReadHeaderTimeout: time.Minute}
	go func() { _ = server.Serve(listener) }() // it ends with an error when closed
	target.OnClose(server.Close)
	return target.backChannel, nil
}
