package loadtest

import (
	"io"
	"net/http"
	"time"
)

// connections are a user's own, or a pool.
type connections interface {
	http.RoundTripper
	CloseIdleConnections()
}

// pool lends each request a connection, first come first served, as a load balancer in front of the target would.
type pool chan network

func (p *Plan) newPool(timeout time.Duration) pool {
	free := make(pool, p.Shard.share(p.Connections))
	for i := range cap(free) {
		free <- p.newNetwork(i, timeout)
	}
	return free
}

func (p pool) RoundTrip(r *http.Request) (*http.Response, error) {
	select {
	case <-r.Context().Done():
		return nil, r.Context().Err()
	case lent := <-p:
		response, err := lent.RoundTrip(r)
		if err != nil {
			p <- lent
			return nil, err
		}
		response.Body = &lentBody{response.Body, p, lent}
		return response, nil
	}
}

// CloseIdleConnections is for when no request is under way.
func (p pool) CloseIdleConnections() {
	for range len(p) {
		idle := <-p
		idle.CloseIdleConnections()
		p <- idle
	}
}

type lentBody struct {
	io.ReadCloser
	home pool
	lent network
}

func (b *lentBody) Close() error {
	err := b.ReadCloser.Close()
	if b.home != nil {
		b.home <- b.lent
		b.home = nil
	}
	return err
}
