package agent

import (
	"bufio"
	"cmp"
	"compress/gzip"
	"context"
	"crypto/tls"
	"errors"
	"io"
	"maps"
	"math"
	"net"
	"net/http"
	"net/url"
	"sync"

	"github.com/fedrig/fedrig/internal/ambient"
)

// Transport is the transport of one user among thousands. It works on the caller's goroutine, so a request wakes no other,
// and an idle connection has no goroutines or buffers, where one of net/http's has two of each.
// It takes DialContext and TLSClientConfig from the Transport, and leaves proxies to it. Its connections idle until they are closed.
type Transport struct {
	*http.Transport
	mu sync.Mutex
	// idle is by scheme and host.
	idle map[[2]string]net.Conn
}

// NewTransport returns a Transport over a transport that has a DialContext.
func NewTransport(transport *http.Transport) *Transport {
	return &Transport{Transport: transport, idle: map[[2]string]net.Conn{}}
}

const maxHeader = 1 << 20

var (
	// A reader takes a usual page in one call.
	readerPool = sync.Pool{New: func() any { return bufio.NewReaderSize(nil, 16<<10) }}
	// A writer takes a posted message whole, so that it goes in one call.
	writerPool = sync.Pool{New: func() any { return bufio.NewWriterSize(nil, 32<<10) }}
)

// RoundTrip implements http.RoundTripper. Like net/http it repeats only a GET, and only if a kept connection gave no answer at all.
func (t *Transport) RoundTrip(r *http.Request) (*http.Response, error) {
	if (r.URL.Scheme != "http" && r.URL.Scheme != "https") || !ownTransport || t.isProxied(r) {
		return t.Transport.RoundTrip(r)
	}
	address := [2]string{r.URL.Scheme, r.URL.Host}
	if conn := t.swapIdle(address, nil); conn != nil && !isIdleConnUsable(socketOf(conn)) {
		_ = conn.Close()
	} else if conn != nil {
		response, heard, err := t.send(r, address, conn)
		if heard || r.Method != http.MethodGet || r.ContentLength != 0 || r.Context().Err() != nil {
			return response, err
		}
	}
	conn, err := t.dial(r.Context(), r.URL)
	if err != nil {
		return nil, err
	}
	response, _, err := t.send(r, address, conn)
	return response, err
}

func (t *Transport) dial(ctx context.Context, target *url.URL) (net.Conn, error) {
	if target.Scheme == "http" {
		return t.DialContext(ctx, "tcp", net.JoinHostPort(target.Hostname(), cmp.Or(target.Port(), "80")))
	}
	socket, err := t.DialContext(ctx, "tcp", net.JoinHostPort(target.Hostname(), cmp.Or(target.Port(), "443")))
	if err != nil {
		return nil, err
	}
	config := cmp.Or(t.TLSClientConfig.Clone(), &tls.Config{})
	config.ServerName, config.NextProtos = cmp.Or(config.ServerName, target.Hostname()), nil
	conn := tls.Client(socket, config)
	if err := conn.HandshakeContext(ctx); err != nil {
		_ = socket.Close()
		return nil, err
	}
	return conn, nil
}

func socketOf(conn net.Conn) net.Conn {
	if secured, ok := conn.(*tls.Conn); ok {
		return secured.NetConn()
	}
	return conn
}

func (t *Transport) isProxied(r *http.Request) bool {
	if t.Proxy == nil {
		return false
	}
	proxy, err := t.Proxy(r)
	return proxy != nil || err != nil
}

// swapIdle exchanges the idle connection to an address. Either may be nil.
func (t *Transport) swapIdle(address [2]string, conn net.Conn) net.Conn {
	t.mu.Lock()
	defer t.mu.Unlock()
	conn, t.idle[address] = t.idle[address], conn
	return conn
}

// CloseIdleConnections closes those of the Transport too.
func (t *Transport) CloseIdleConnections() {
	t.Transport.CloseIdleConnections()
	t.mu.Lock()
	defer t.mu.Unlock()
	for conn := range maps.Values(t.idle) {
		if conn != nil {
			_ = conn.Close()
		}
	}
	clear(t.idle)
}

func (t *Transport) send(r *http.Request, address [2]string, conn net.Conn) (response *http.Response, heard bool, err error) {
	stop := context.AfterFunc(r.Context(), func() { _ = socketOf(conn).Close() })
	writeErr := writeRequest(r, conn) // a server may answer, and close, before it has read everything
	if _, ofSocket := errors.AsType[*net.OpError](writeErr); writeErr != nil && !ofSocket {
		_ = conn.Close() // no answer will come
	}
	awaitReadable(socketOf(conn))
	source, reader := &io.LimitedReader{R: conn, N: maxHeader}, readerPool.Get().(*bufio.Reader)
	reader.Reset(source)
	release := func(reusable bool) {
		spare := conn
		if stop() && reusable && reader.Buffered() == 0 {
			spare = t.swapIdle(address, conn)
		}
		if spare != nil {
			_ = spare.Close()
		}
		reader.Reset(nil)
		readerPool.Put(reader)
	}
	for response == nil || response.StatusCode < http.StatusOK {
		if response, err = http.ReadResponse(reader, r); err != nil {
			release(false)
			if writeErr != nil {
				err = writeErr
			}
			return nil, source.N < maxHeader, ambient.ContextOr(r.Context(), err)
		}
	}
	source.N = math.MaxInt64
	if secured, ok := conn.(*tls.Conn); ok {
		response.TLS = new(secured.ConnectionState())
	}
	response.Body = &responseBody{
		source: response.Body, gzipped: response.Header.Get("Content-Encoding") == "gzip",
		release: func(whole bool) { release(whole && writeErr == nil && !response.Close && !r.Close) },
	}
	return response, true, nil
}

func writeRequest(r *http.Request, conn net.Conn) error {
	asking := *r
	asking.Header = http.Header{"Accept-Encoding": {"gzip"}}
	maps.Copy(asking.Header, r.Header)
	writer := writerPool.Get().(*bufio.Writer)
	defer writerPool.Put(writer)
	defer writer.Reset(nil)
	writer.Reset(struct{ io.Writer }{conn}) // without ReadFrom, which would send the body by itself
	err := asking.Write(writer)
	if flushErr := writer.Flush(); flushErr != nil {
		return flushErr
	}
	return err
}

// responseBody gives its connection back when it is closed. It is for one goroutine.
type responseBody struct {
	source            io.Reader
	gzipped, complete bool
	release           func(whole bool)
}

func (b *responseBody) Read(p []byte) (n int, err error) {
	if b.release == nil {
		return 0, http.ErrBodyReadAfterClose
	}
	if b.gzipped {
		unpacked, err := gzip.NewReader(b.source)
		if err != nil {
			return 0, err
		}
		b.source, b.gzipped = unpacked, false
	}
	n, err = b.source.Read(p)
	b.complete = errors.Is(err, io.EOF)
	return n, err
}

func (b *responseBody) Close() error {
	if b.release != nil {
		b.release(b.complete || b.source == http.NoBody)
		b.release = nil
	}
	return nil
}
