package gate

import (
	"context"
	"io"
	"net"
	"net/http"
	"net/url"
	"sync"
	"time"

	"github.com/fedrig/fedrig/internal/ambient"
)

// connections are the gate's connections to parties. By their near ends, the portal learns which device is calling.
type connections struct {
	connect func(ctx context.Context, network, address string) (net.Conn, error)

	mutex  sync.Mutex
	open   map[string]*connection
	closed bool
}

type connection struct {
	net.Conn
	owner *connections
	from  device
	// address is the HOST:PORT that the device asked for.
	address string
}

func newConnections() *connections {
	return &connections{connect: ambient.NewTransport().DialContext, open: map[string]*connection{}}
}

func (c *connections) dial(ctx context.Context, network, address string) (net.Conn, error) {
	conn, err := c.connect(ctx, network, address)
	if err != nil {
		return nil, err
	}
	c.mutex.Lock()
	defer c.mutex.Unlock()
	if c.closed {
		_ = conn.Close()
		return nil, net.ErrClosed
	}
	opened := &connection{conn, c, deviceIn(ctx), address}
	c.open[conn.LocalAddr().String()] = opened
	return opened, nil
}

func (c *connection) Close() error {
	c.owner.mutex.Lock()
	defer c.owner.mutex.Unlock()
	if near := c.LocalAddr().String(); c.owner.open[near] == c {
		delete(c.owner.open, near)
	}
	return c.Conn.Close()
}

func (c *connections) deviceAt(address string) (device, bool) {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	if found := c.open[address]; found != nil {
		return found.from, true
	}
	return "", false
}

// Misdirected reports whether a request came through a tunnel to another host than the one that it names.
// Parties share a listener, and the gate cannot read a tunnel, so the listener has to ask.
func (g *Gate) Misdirected(r *http.Request) bool {
	g.connections.mutex.Lock()
	tunnel := g.connections.open[r.RemoteAddr]
	g.connections.mutex.Unlock()
	listener, _ := r.Context().Value(http.LocalAddrContextKey).(net.Addr)
	return tunnel != nil && r.TLS != nil && listener != nil && tunnel.RemoteAddr().String() == listener.String() &&
		tunnel.address != addressOf(&url.URL{Scheme: "https", Host: r.Host})
}

func (c *connections) close() {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	c.closed = true
	for _, open := range c.open {
		_ = open.Conn.Close()
	}
}

// tunnel serves CONNECT (RFC 9110 9.3.6). It lasts while allowed does, so that no connection outlives a login.
func (g *Gate) tunnel(w http.ResponseWriter, r *http.Request, allowed func() bool) {
	party, err := g.connections.dial(r.Context(), "tcp", addressOf(r.URL))
	if err != nil {
		g.unreachable(w, r, err)
		return
	}
	defer party.Close()
	visitor, buffered, err := http.NewResponseController(w).Hijack()
	if err != nil {
		g.unreachable(w, r, err)
		return
	}
	defer visitor.Close()
	if _, err := io.WriteString(visitor, "HTTP/1.1 200 Connection established\r\n\r\n"); err != nil {
		return
	}
	partyClosed := make(chan struct{})
	go func() {
		defer close(partyClosed)
		_, _ = io.Copy(visitor, party)
		_ = visitor.Close()
		_, _ = io.Copy(io.Discard, party)
	}()
	_, _ = io.Copy(checkedWriter{party, allowed}, buffered.Reader)
	_ = visitor.Close()
	// The connection stays known until the party has read all of it, or a last request would escape Misdirected.
	if tcp, is := party.(*connection).Conn.(*net.TCPConn); is {
		_ = tcp.CloseWrite()
	}
	_ = party.SetReadDeadline(time.Now().Add(time.Minute))
	<-partyClosed
}

type checkedWriter struct {
	to      io.Writer
	allowed func() bool
}

func (w checkedWriter) Write(data []byte) (int, error) {
	if !w.allowed() {
		return 0, net.ErrClosed
	}
	return w.to.Write(data)
}
