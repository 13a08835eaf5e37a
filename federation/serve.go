package federation

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"net"
	"net/http"
	"strings"
	"sync/atomic"
	"time"

	"github.com/fedrig/fedrig/federation/internal/roles"
	"github.com/fedrig/fedrig/internal/web"
)

const defaultGrace = 250 * time.Millisecond

// inFlight is the server with the requests under way.
type inFlight struct {
	server   *http.Server
	draining atomic.Bool
	// early counts those that came before the draining, and late the rest.
	early, late atomic.Int64
}

func (f *Federation) serve(listener net.Listener) {
	own := f.runtime.Layout.Root.Mount(f.ownRoutes())
	f.traffic.server = &http.Server{
		ReadHeaderTimeout: 30 * time.Second, ReadTimeout: time.Minute, IdleTimeout: 2 * time.Minute,
		ErrorLog: slog.NewLogLogger(f.runtime.Env.Log.Handler(), slog.LevelError),
		Handler: http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			var served *http.Handler
			running := f.running()
			if m := running.Member(f.runtime.Layout.PartyOf(r)); m != nil {
				served = m.Served.Load()
			}
			switch {
			case running.Misdirected(r):
				http.Error(w, "The gate opened this tunnel to another host.", http.StatusMisdirectedRequest)
			case served == nil:
				own.ServeHTTP(w, r)
			case f.runtime.Layout.Misaddressed(r):
				web.Redirect(w, r, f.runtime.Layout.Root.Origin()+r.URL.RequestURI())
			default:
				defer f.traffic.enter().Add(-1)
				(*served).ServeHTTP(w, f.runtime.Layout.UnderAlias(r))
			}
		}),
	}
	go func() {
		if err := f.traffic.server.Serve(listener); !errors.Is(err, http.ErrServerClosed) && !errors.Is(err, net.ErrClosed) {
			f.runtime.Env.Log.Error("The federation stopped serving", "cause", err.Error())
		}
	}()
}

// running waits out a restart.
func (f *Federation) running() *roles.Assembly {
	for f.current.Load().Closed() {
		if f.changing.TryLock() { // nobody is building another
			f.changing.Unlock()
			break
		}
		time.Sleep(time.Millisecond)
	}
	return f.current.Load()
}

// ownRoutes are those of the federation as a whole.
func (f *Federation) ownRoutes() http.Handler {
	routes := http.NewServeMux()
	routes.HandleFunc("GET /healthz", func(w http.ResponseWriter, _ *http.Request) { _, _ = io.WriteString(w, "ok\n") })
	routes.HandleFunc("GET /readyz", func(w http.ResponseWriter, r *http.Request) {
		if err := f.ready(r.Context()); err != nil {
			http.Error(w, err.Error(), http.StatusServiceUnavailable)
			return
		}
		_, _ = io.WriteString(w, "ok\n")
	})
	routes.Handle("GET /metrics", f.runtime.Metrics)
	routes.HandleFunc("GET /{$}", f.showPortal)
	routes.HandleFunc("GET /federation.json", f.showListing)
	f.mountConsole(routes)
	return f.explainUnknownParty(routes)
}

// ready says why logins should not be sent here, if they should not.
func (f *Federation) ready(ctx context.Context) error {
	running := f.running()
	if f.traffic.draining.Load() || running.Closed() {
		return errors.New("shutting down")
	}
	if pending := f.awaited.configured(); len(pending) > 0 {
		return fmt.Errorf("waiting for the metadata at %s", strings.Join(pending, ", "))
	}
	return running.DatabaseReady(ctx)
}

func (f *inFlight) enter() *atomic.Int64 {
	count := &f.early
	if f.draining.Load() {
		count = &f.late
	}
	count.Add(1)
	return count
}

// drain keeps listening until the earlier requests are over, since they may still call other parties here.
func (f *inFlight) drain(grace time.Duration) {
	if f.server == nil {
		return
	}
	ctx, cancel := context.WithTimeout(context.Background(), cmp.Or(grace, defaultGrace))
	defer cancel()
	await := func(count *atomic.Int64) {
		for count.Load() > 0 && ctx.Err() == nil {
			time.Sleep(2 * time.Millisecond)
		}
	}
	f.draining.Store(true)
	await(&f.early)
	// Shutdown also waits for the connections that a browser opens ahead of need, so it gets only a moment more.
	stopped := make(chan struct{})
	go func() {
		defer close(stopped)
		_ = f.server.Shutdown(ctx)
	}()
	await(&f.late)
	select {
	case <-stopped:
	case <-time.After(defaultGrace):
	}
	_ = f.server.Close() // its only error is the listener's, which is closed
}
