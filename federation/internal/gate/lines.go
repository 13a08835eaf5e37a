package gate

import (
	"context"
	"io"
	"net"
	"net/http"
	"sync"

	"github.com/fedrig/fedrig/internal/ambient"
)

// lines are the gate's connections to parties. By their near ends, the portal learns which device is calling.
type lines struct {
	connect func(ctx context.Context, network, address string) (net.Conn, error)

	mutex  sync.Mutex
	open   map[string]*line
	closed bool
}

type line struct {
	net.Conn
	among *lines
	from  device
}

func newLines() *lines {
	return &lines{connect: ambient.NewTransport().DialContext, open: map[string]*line{}}
}

func (l *lines) dial(ctx context.Context, network, address string) (net.Conn, error) {
	conn, err := l.connect(ctx, network, address)
	if err != nil {
		return nil, err
	}
	l.mutex.Lock()
	defer l.mutex.Unlock()
	if l.closed {
		_ = conn.Close()
		return nil, net.ErrClosed
	}
	opened := &line{conn, l, deviceIn(ctx)}
	l.open[conn.LocalAddr().String()] = opened
	return opened, nil
}

func (l *line) Close() error {
	l.among.mutex.Lock()
	defer l.among.mutex.Unlock()
	if near := l.LocalAddr().String(); l.among.open[near] == l {
		delete(l.among.open, near)
	}
	return l.Conn.Close()
}

func (l *lines) deviceAt(address string) (device, bool) {
	l.mutex.Lock()
	defer l.mutex.Unlock()
	if found := l.open[address]; found != nil {
		return found.from, true
	}
	return "", false
}

func (l *lines) close() {
	l.mutex.Lock()
	defer l.mutex.Unlock()
	l.closed = true
	for _, open := range l.open {
		_ = open.Conn.Close()
	}
}

// tunnel serves CONNECT (RFC 9110 9.3.6). It lasts while allowed does, so that no connection outlives a login.
func (g *Gate) tunnel(w http.ResponseWriter, r *http.Request, allowed func() bool) {
	party, err := g.lines.dial(r.Context(), "tcp", addressOf(r.URL))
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
	go func() {
		defer visitor.Close()
		_, _ = io.Copy(visitor, party)
	}()
	_, _ = io.Copy(guarded{party, allowed}, buffered.Reader)
}

type guarded struct {
	to      io.Writer
	allowed func() bool
}

func (g guarded) Write(data []byte) (int, error) {
	if !g.allowed() {
		return 0, net.ErrClosed
	}
	return g.to.Write(data)
}
