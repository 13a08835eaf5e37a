// Package directory is a mock LDAP server (RFC 4511) with simple bind and search, whose manager
// may add, modify and delete users. Each user is the entry uid=USERNAME,ou=people,BASE.
package directory

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"sync"
	"sync/atomic"
	"time"

	"github.com/fedrig/fedrig/internal/ambient"
	"github.com/fedrig/fedrig/mocks"
	"github.com/fedrig/fedrig/mocks/internal/shaper"
)

// maxConnections bounds the clients served at once. Any more wait to be accepted.
const maxConnections = 4096

// Config describes one directory.
type Config struct {
	Env mocks.Env
	// Address is HOST:PORT. Empty means any free port on 127.0.0.1.
	Address string
	// BaseDN is the top entry, such as dc=home,dc=example.
	BaseDN string
	// Users' Roster, if it has one, is where writes are kept.
	Users mocks.Users
	// ActiveDirectory names users CN=USERNAME,CN=Users,BASE, with sAMAccountName, userPrincipalName
	// and userAccountControl, and lets only a client that has bound search.
	ActiveDirectory bool
	// ManagerDN is cn=manager,BASE by default. With no ManagerPassword there is no manager, and nobody may write.
	ManagerDN, ManagerPassword string
	// Conditions apply to each bind. One that fails gets the result "unavailable".
	Conditions mocks.Conditions
}

// Server is a running directory.
type Server struct {
	listener net.Listener
	tree     *tree
	shaper   atomic.Pointer[shaper.Shaper]
	log      *slog.Logger
	stop     context.CancelFunc
	running  sync.WaitGroup
}

// Start listens, and serves until Close.
func Start(config Config) (*Server, error) {
	entries, err := newTree(config)
	if err != nil {
		return nil, fmt.Errorf("mock LDAP directory: %w", err)
	}
	address := cmp.Or(config.Address, "127.0.0.1:0")
	listener, err := net.Listen("tcp", address)
	if err != nil {
		if failed, ok := errors.AsType[*net.OpError](err); ok {
			err = failed.Err // without the address a second time
		}
		return nil, fmt.Errorf("mock LDAP directory cannot listen on %s: %w", address, err)
	}
	ctx, stop := context.WithCancel(context.Background())
	s := &Server{listener: listener, tree: entries, log: ambient.Env(config.Env).WithDefaults().Log, stop: stop}
	s.SetConditions(config.Conditions)
	s.running.Go(func() { s.accept(ctx) })
	return s, nil
}

// URL returns ldap://HOST:PORT.
func (s *Server) URL() string { return "ldap://" + s.listener.Addr().String() }

// SetConditions replaces the conditions, for open connections too.
func (s *Server) SetConditions(c mocks.Conditions) { s.shaper.Store(shaper.New(shaper.Conditions(c))) }

// Close drops every connection and frees the port. A second call does nothing.
func (s *Server) Close() error {
	s.stop()
	err := s.listener.Close()
	s.running.Wait()
	if errors.Is(err, net.ErrClosed) {
		return nil
	}
	return err
}

func (s *Server) accept(ctx context.Context) {
	slots := make(chan struct{}, maxConnections)
	for ctx.Err() == nil {
		conn, err := s.listener.Accept()
		if err != nil {
			s.pause(ctx, err)
			continue
		}
		slots <- struct{}{} // Close frees every slot
		s.running.Go(func() {
			defer func() { <-slots }()
			defer conn.Close()
			defer context.AfterFunc(ctx, func() { _ = conn.Close() })()
			newConnection(conn, s.tree, func(bind func()) bool { return s.shaper.Load().Pass(ctx, bind) }).serve()
		})
	}
}

// pause waits out a passing failure, such as having no file descriptor left.
func (s *Server) pause(ctx context.Context, cause error) {
	select {
	case <-ctx.Done():
	case <-time.After(100 * time.Millisecond):
		s.log.Warn("mock LDAP directory could not accept a connection", "error", cause)
	}
}
