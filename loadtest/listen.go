package loadtest

import (
	"cmp"
	"context"
	"fmt"
	"net"
	"net/http"
	"time"
)

// listen lets other machines in only when they are asked for by name.
func listen(ctx context.Context, address string) (net.Listener, error) {
	host, port, err := net.SplitHostPort(address)
	if err != nil {
		return nil, fmt.Errorf("found %q: expected HOST:PORT, such as 127.0.0.1:8702", address)
	}
	return (&net.ListenConfig{}).Listen(ctx, "tcp", net.JoinHostPort(cmp.Or(host, "127.0.0.1"), port))
}

func serve(listener net.Listener, handler http.Handler) *http.Server {
	server := &http.Server{Handler: handler, ReadHeaderTimeout: time.Minute}
	go func() { _ = server.Serve(listener) }() // it ends with an error when closed
	return server
}
