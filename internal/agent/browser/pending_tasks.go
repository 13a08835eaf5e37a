package browser

import (
	"time"

	"github.com/chromedp/cdproto/network"
	"github.com/chromedp/cdproto/page"
)

// unreadBodyTimeout is the wait for a body once its headers have come. Chromium reports no end of one that no script reads.
const unreadBodyTimeout = 250 * time.Millisecond

// task is something under way that may yet change the page: a request of a script, a frame that loads, or a pop-up that opens.
type task struct {
	// address is set for a script's request that has no answer yet.
	address string
	until   time.Time
}

// popUpAdopted is an event of our own.
type popUpAdopted struct{}

const popUpTask = "pop-up"

// noteActivity reports whether the event began or ended a task.
func (n *navigationTracker) noteActivity(event any) bool {
	switch e := event.(type) {
	case *network.EventRequestWillBeSent:
		address := stripQuery(e.Request.URL)
		_, isLongPoll := n.longPolls.Load(address)
		byScript := e.Type == network.ResourceTypeXHR || e.Type == network.ResourceTypeFetch || e.Type == network.ResourceTypeScript
		return byScript && !isLongPoll && n.begin(string(e.RequestID), task{address, time.Now().Add(maxBusy)})
	case *network.EventResponseReceived:
		_, underWay := n.tasks[string(e.RequestID)]
		return underWay && e.Type == network.ResourceTypeFetch && n.begin(string(e.RequestID), task{until: time.Now().Add(unreadBodyTimeout)})
	case *network.EventLoadingFinished:
		return n.end(string(e.RequestID))
	case *network.EventLoadingFailed:
		return n.end(string(e.RequestID))
	case *page.EventFrameRequestedNavigation:
		return e.FrameID != n.frame && n.begin(string(e.FrameID), task{until: time.Now().Add(unreadBodyTimeout)})
	case *page.EventFrameStartedLoading:
		return e.FrameID != n.frame && n.begin(string(e.FrameID), task{until: time.Now().Add(maxBusy)})
	case *page.EventFrameStoppedLoading:
		return n.end(string(e.FrameID))
	case *page.EventFrameDetached:
		return n.end(string(e.FrameID))
	case *page.EventWindowOpen:
		return n.begin(popUpTask, task{until: time.Now().Add(autoNavigationTimeout)})
	case popUpAdopted:
		return n.end(popUpTask)
	case *page.EventFrameNavigated:
		if e.Frame.ID == n.frame {
			clear(n.tasks)
		}
	}
	return false
}

func (n *navigationTracker) begin(key string, t task) bool {
	n.tasks[key] = t
	return true
}

func (n *navigationTracker) end(key string) bool {
	_, underWay := n.tasks[key]
	delete(n.tasks, key)
	return underWay
}

// isBusy gives up on a task that is overdue. No page of any window then waits for its address again.
func (n *navigationTracker) isBusy() bool {
	n.mu.Lock()
	defer n.mu.Unlock()
	for key, t := range n.tasks {
		if time.Now().Before(t.until) {
			continue
		}
		delete(n.tasks, key)
		if t.address != "" {
			n.longPolls.Store(t.address, true)
		}
	}
	return len(n.tasks) > 0
}
