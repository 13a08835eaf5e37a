package web

import (
	"errors"
	"fmt"
	"net/http"
	"slices"
	"strings"
	"time"

	"github.com/fedrig/fedrig/internal/ambient"
	"github.com/fedrig/fedrig/internal/store/expiring"
)

// FlowLifetime is how long a user has to finish a login or a logout.
const FlowLifetime = 15 * time.Minute

// Why a flow cannot go on. Both texts are shown to the user.
var (
	ErrFlowUnknown      = errors.New("this step was already completed, has expired, or was never started here")
	ErrFlowOtherBrowser = errors.New("this step was started in another browser, or this browser refuses cookies")
)

// Flows keeps a T for each unfinished exchange, such as a login that waits for
// a password. A flow belongs to the browser that began it, so its ID also
// serves as a CSRF token. One browser may have many.
type Flows[T any] struct {
	env    ambient.Env
	cookie http.Cookie
	table  *expiring.Map[flow[T]]
}

type flow[T any] struct {
	Browser string
	Value   T
}

// NewFlows returns a table of flows for the party at base.
func NewFlows[T any](env ambient.Env, base Base) *Flows[T] {
	cookie := base.cookie("fedrig_browser")
	cookie.Name += "_"
	cookie.MaxAge = int(FlowLifetime.Seconds())
	return &Flows[T]{env: env, cookie: cookie, table: expiring.New[flow[T]](env.Now, FlowLifetime, Capacity)}
}

// Share moves new Flows to a place, as expiring.Map.Share does.
func (f *Flows[T]) Share(place expiring.Place, revive ...func(*T) bool) *Flows[T] {
	f.table.Share(place, func(held *flow[T]) bool {
		return !slices.ContainsFunc(revive, func(revive func(*T) bool) bool { return !revive(&held.Value) })
	})
	return f
}

// Begin stores value for the browser that sent r and returns the flow's ID, a valid NCName.
func (f *Flows[T]) Begin(w http.ResponseWriter, r *http.Request, value T) string {
	id := f.env.XMLID()
	f.BeginAs(w, r, id, value)
	return id
}

// BeginAs is Begin under the caller's ID, which must be as hard to guess.
func (f *Flows[T]) BeginAs(w http.ResponseWriter, r *http.Request, id string, value T) {
	cookie := f.cookie
	if marks := f.browserCookies(r); len(marks) > 0 {
		cookie.Name, cookie.Value = marks[0].Name, marks[0].Value
	} else {
		// A name of its own, so that two tabs that start at once do not overwrite each other.
		cookie.Name += f.env.Token()[:6]
		cookie.Value = f.env.Token()
	}
	http.SetCookie(w, &cookie)
	f.table.Put(id, flow[T]{Browser: strings.Clone(cookie.Value), Value: value})
}

// Missing adds to the error for a flow that is not there, if it may have given way to newer ones.
func (f *Flows[T]) Missing(err error) error {
	if f.table.Overflowed() {
		return fmt.Errorf("%w. More than the limit of %d unfinished logins were waiting here, so the oldest were dropped: start again", err, Capacity)
	}
	return err
}

// Get returns a flow of the browser that sent r.
func (f *Flows[T]) Get(r *http.Request, id string) (value T, err error) {
	found, ok := f.table.Get(id)
	if !ok {
		return value, f.Missing(ErrFlowUnknown)
	}
	if !slices.ContainsFunc(f.browserCookies(r), func(c *http.Cookie) bool { return c.Value == found.Browser }) {
		return value, ErrFlowOtherBrowser
	}
	return found.Value, nil
}

// Take is Get, and ends the flow. Of concurrent callers one succeeds.
func (f *Flows[T]) Take(r *http.Request, id string) (value T, err error) {
	if _, err := f.Get(r, id); err != nil {
		return value, err
	}
	found, ok := f.table.Take(id)
	if !ok {
		return value, ErrFlowUnknown
	}
	return found.Value, nil
}

// Peek returns a flow whoever asks. It is for a cross-site POST, which brings
// no Lax cookie; the GET that follows must use Get or Take.
func (f *Flows[T]) Peek(id string) (T, bool) {
	found, ok := f.table.Get(id)
	return found.Value, ok
}

// Update changes a flow atomically, whoever asks, and reports whether it exists.
func (f *Flows[T]) Update(id string, change func(*T)) bool {
	_, ok := f.table.Update(id, func(found *flow[T]) { change(&found.Value) })
	return ok
}

func (f *Flows[T]) browserCookies(r *http.Request) []*http.Cookie {
	return slices.DeleteFunc(r.Cookies(), func(c *http.Cookie) bool {
		return !strings.HasPrefix(c.Name, f.cookie.Name) || c.Value == ""
	})
}
