package browser

import (
	"cmp"
	"strings"
	"sync"

	"github.com/chromedp/cdproto/cdp"
	"github.com/chromedp/cdproto/inspector"
	"github.com/chromedp/cdproto/network"
	"github.com/chromedp/cdproto/page"
)

// navigationState is where a window's navigation stands.
type navigationState struct {
	// version grows with every change to the rest.
	version int
	// documents counts those shown since the user last acted.
	documents int
	// pending is set from when a navigation is asked for until it shows a document or is dropped.
	pending bool
	crashed bool
	// requested is the latest navigation; shown is the one whose document is in the window.
	requested, shown request
	// activity counts the tasks that began or ended. It does not move version.
	activity int
}

// routeFailure is a router's word on why a request is about to fail.
type routeFailure struct {
	id    network.RequestID
	cause error
}

type request struct {
	id      network.RequestID
	address string
	status  int
	// failure is the network error, such as ERR_CONNECTION_REFUSED.
	failure string
	// cause is the transport's error behind it, in a routed window.
	cause error
}

// navigationTracker follows the events of a window's top frame.
type navigationTracker struct {
	frame cdp.FrameID
	// changed holds a token after any change, for the one goroutine that drives the user.
	changed chan struct{}

	mu        sync.Mutex
	current   navigationState
	tasks     map[string]task
	longPolls *sync.Map
}

func newNavigationTracker(frame cdp.FrameID, longPolls *sync.Map) *navigationTracker {
	return &navigationTracker{frame: frame, changed: make(chan struct{}, 1), tasks: map[string]task{}, longPolls: longPolls}
}

func (n *navigationTracker) state() navigationState {
	n.mu.Lock()
	defer n.mu.Unlock()
	return n.current
}

// reset forgets a navigation that an earlier step gave up on.
func (n *navigationTracker) reset() {
	n.mu.Lock()
	defer n.mu.Unlock()
	n.current.documents, n.current.pending, n.current.requested = 0, false, request{}
}

// expect announces a navigation that no page asks for.
func (n *navigationTracker) expect(address string) {
	n.mu.Lock()
	defer n.mu.Unlock()
	n.current.pending, n.current.requested = true, request{address: address}
	n.current.version++
}

// observe runs in chromedp's loop, so it has seen every event that came before a command's reply.
func (n *navigationTracker) observe(event any) {
	n.mu.Lock()
	defer n.mu.Unlock()
	active, moved := n.noteActivity(event), n.current.apply(n.frame, event)
	switch {
	case moved:
		n.current.version++
	case active:
		n.current.activity++
	default:
		return
	}
	select {
	case n.changed <- struct{}{}:
	default:
	}
}

// apply reports whether the event concerned the frame.
func (s *navigationState) apply(frame cdp.FrameID, event any) bool {
	switch e := event.(type) {
	case *page.EventFrameRequestedNavigation:
		if e.FrameID != frame || e.Disposition != page.ClientNavigationDispositionCurrentTab || !strings.HasPrefix(e.URL, "http") {
			return false
		}
		s.pending, s.requested = true, request{address: e.URL}
	case *network.EventRequestWillBeSent:
		if e.FrameID != frame || e.Type != network.ResourceTypeDocument {
			return false
		}
		s.pending, s.requested = true, request{id: e.RequestID, address: e.Request.URL}
	case *network.EventResponseReceived:
		if e.RequestID != s.requested.id {
			return false
		}
		s.requested.status = int(e.Response.Status)
	case *network.EventLoadingFailed:
		if e.RequestID != s.requested.id {
			return false
		}
		if e.Canceled { // a download or a 204, which leaves the page as it is
			s.pending = false
		} else {
			s.requested.failure = cmp.Or(s.requested.failure, strings.TrimPrefix(e.ErrorText, "net::"))
		}
	case routeFailure:
		if e.id != s.requested.id {
			return false
		}
		s.requested.failure, s.requested.cause = e.cause.Error(), e.cause
	case *page.EventFrameNavigated:
		if e.Frame.ID != frame {
			return false
		}
		s.pending, s.shown = false, s.requested
		s.documents++
		if e.Frame.UnreachableURL != "" && s.shown.failure == "" { // Chromium's error page must never pass for a party's
			s.shown.failure = "ERR_FAILED"
		}
	case *page.EventNavigatedWithinDocument:
		if e.FrameID != frame || !strings.Contains(s.requested.address, "#") || s.requested.id != "" {
			return false
		}
		s.pending = false
	case *inspector.EventTargetCrashed:
		s.crashed = true
	default:
		return false
	}
	return true
}
