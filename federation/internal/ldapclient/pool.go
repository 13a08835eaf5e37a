package ldapclient

import (
	"cmp"
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"net/url"
	"sync"

	"github.com/go-ldap/ldap/v3"

	"github.com/fedrig/fedrig/internal/ambient"
)

// maxIdle bounds the connections that a pool keeps. It opens as many as there are callers.
const maxIdle = 256

// pool lends LDAP connections, each to one caller at a time.
type pool struct {
	url func() string
	log *slog.Logger
	// prepare, if set, runs on each new connection. Its error holds no *ldap.Error, so that the connection is dropped.
	prepare func(*ldap.Conn) error

	mu     sync.Mutex
	idle   []connection
	closed bool
}

// connection keeps the socket at hand, since closing it is the only way to interrupt an operation.
type connection struct {
	conn   *ldap.Conn
	socket net.Conn
}

func (c connection) close() {
	_ = c.socket.Close()
	_ = c.conn.Close()
}

// use runs an operation that is safe to repeat. An idle connection may have
// died with its server, so a failure on one earns a second try on a new one.
func (p *pool) use(ctx context.Context, operation func(*ldap.Conn) error) error {
	ctx, cancel := context.WithTimeout(ctx, ambient.BackChannelTimeout)
	defer cancel()
	l, reused, err := p.take()
	if err != nil {
		return err
	}
	if reused {
		if err := p.run(ctx, l, operation); !errors.Is(err, ErrUnavailable) || ctx.Err() != nil {
			return err
		}
		p.log.Debug("an idle LDAP connection had failed", "url", p.url())
	}
	if l, err = p.dial(ctx); err != nil {
		return err
	}
	return p.run(ctx, l, func(conn *ldap.Conn) error {
		if p.prepare != nil {
			if err := p.prepare(conn); err != nil {
				return err
			}
		}
		return operation(conn)
	})
}

func (p *pool) run(ctx context.Context, c connection, operation func(*ldap.Conn) error) error {
	stop := context.AfterFunc(ctx, func() { _ = c.socket.Close() })
	err := operation(c.conn)
	intact := stop()
	if err != nil && !isLDAPResult(err) {
		c.close()
		if errors.Is(ctx.Err(), context.DeadlineExceeded) {
			p.dropIdle() // they may be as dead, and each would cost a later caller its whole deadline
		}
		return newUnavailableError(p.url(), ambient.ContextOr(ctx, err))
	}
	if !intact || !p.keep(c) {
		c.close()
	}
	return err
}

// isLDAPResult reports whether an error is a working server's verdict. The library numbers its own from ErrorNetwork up.
func isLDAPResult(err error) bool {
	result, ok := errors.AsType[*ldap.Error](err)
	return ok && result.ResultCode < ldap.ErrorNetwork && !ldap.IsErrorAnyOf(err, ldap.LDAPResultBusy, ldap.LDAPResultUnavailable)
}

func (p *pool) dial(ctx context.Context) (connection, error) {
	u, err := url.Parse(p.url())
	if err != nil || u.Hostname() == "" || (u.Scheme != "ldap" && u.Scheme != "ldaps") {
		return connection{}, fmt.Errorf("directory URL %q: expected ldap://HOST[:PORT] or the same with ldaps", p.url())
	}
	dial, port := new(net.Dialer).DialContext, ldap.DefaultLdapPort
	if u.Scheme == "ldaps" {
		dial, port = new(tls.Dialer).DialContext, ldap.DefaultLdapsPort
	}
	socket, err := dial(ctx, "tcp", net.JoinHostPort(u.Hostname(), cmp.Or(u.Port(), port)))
	if err != nil {
		return connection{}, newUnavailableError(p.url(), err)
	}
	conn := ldap.NewConn(socket, u.Scheme == "ldaps")
	conn.Start()
	return connection{conn: conn, socket: socket}, nil
}

func (p *pool) take() (l connection, reused bool, err error) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.closed {
		return connection{}, false, newUnavailableError(p.url(), net.ErrClosed)
	}
	if last := len(p.idle) - 1; last >= 0 {
		l, p.idle = p.idle[last], p.idle[:last]
		return l, true, nil
	}
	return connection{}, false, nil
}

func (p *pool) keep(c connection) bool {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.closed || len(p.idle) == maxIdle {
		return false
	}
	p.idle = append(p.idle, c)
	return true
}

func (p *pool) close() {
	p.mu.Lock()
	p.closed = true
	p.mu.Unlock()
	p.dropIdle()
}

func (p *pool) dropIdle() {
	p.mu.Lock()
	idle := p.idle
	p.idle = nil
	p.mu.Unlock()
	for _, l := range idle {
		l.close()
	}
}

// unavailableError is a server that cannot be reached, or cannot serve.
type unavailableError struct {
	URL   string
	Cause error
}

func newUnavailableError(url string, cause error) *unavailableError {
	if failed, ok := errors.AsType[*net.OpError](cause); ok {
		cause = failed.Err // without the socket addresses, which differ every time
	}
	return &unavailableError{URL: url, Cause: cause}
}

func (e *unavailableError) Error() string {
	if errors.Is(e.Cause, context.DeadlineExceeded) {
		return fmt.Sprintf("%v: %s did not answer in time", ErrUnavailable, e.URL)
	}
	return fmt.Sprintf("%v: %s: %v", ErrUnavailable, e.URL, e.Cause)
}

func (e *unavailableError) Unwrap() []error { return []error{ErrUnavailable, e.Cause} }
