package probe

import (
	"crypto/rand"
	"fmt"
	"io"
	"maps"
	"net/http"
	"net/http/httptest"
	"net/url"
	"slices"
	"strings"
	"sync"

	"github.com/fedrig/fedrig/internal/agent"
	"github.com/fedrig/fedrig/internal/saml"
)

// startPath is the page from which a test party sends a browser off.
const startPath = "/start"

// Received is a request that a browser made to a test party.
type Received struct {
	// Endpoint has no query.
	Endpoint, Method string
	// Parameters are those of the form, or else of the query.
	Parameters url.Values
	// Query is the query, whatever the method.
	Query url.Values
	// Message is nil if Err says why there is none to read. Clone it before checking it.
	Message *saml.Inbound
	Err     error
	// RedirectStatus is that of the HTTP redirect that led here, or 0.
	RedirectStatus int
	InFrame        bool
}

// FrameHandler returns a test party's answer to a message that came in a frame, or nil.
type FrameHandler func(*Received) *saml.Outbound

// Interceptor serves the test parties to one browser. It is safe for concurrent use.
type Interceptor struct {
	// Record, if set, gets each message, decoded.
	Record func(title, text string)
	Keys   Keys
	// Trail, if set, gets each request.
	Trail *agent.Trail

	mutex sync.Mutex
	// intercepted has further addresses that are served here, and observer sees every other exchange.
	intercepted []string
	observer    func(*http.Request, *http.Response)
	arrivals    []*Received
	start       http.HandlerFunc
	inFrame     FrameHandler
	// redirects has the status of each redirect to a test party by its address, and lastRedirect the address of any.
	redirects    map[string]int
	lastRedirect string

	// challenge is the latest request that was answered by asking for HTTP Basic authentication, and credentials are by origin.
	challenge   *http.Request
	credentials map[string]*url.Userinfo

	secretsMutex sync.Mutex
	secrets      agent.Secrets
	// requestIDs are no secrets, though an SP may keep one in a cookie.
	requestIDs []string
}

// AllReceived returns all that the browser has brought, oldest first.
func (i *Interceptor) AllReceived() []*Received {
	i.mutex.Lock()
	defer i.mutex.Unlock()
	return slices.Clone(i.arrivals)
}

// ServeFrames sets who answers messages that come in frames. With nil, nobody does.
func (i *Interceptor) ServeFrames(handler FrameHandler) {
	i.mutex.Lock()
	defer i.mutex.Unlock()
	i.inFrame = handler
}

// Intercept serves an address here, whatever its query, as if it were a test party's. Nothing is then sent to it.
func (i *Interceptor) Intercept(address string) {
	if target, err := agent.Blank().Resolve(address); err == nil {
		i.mutex.Lock()
		defer i.mutex.Unlock()
		i.intercepted = append(i.intercepted, agent.WithoutQuery(target))
	}
}

func (i *Interceptor) serves(address *url.URL) bool {
	i.mutex.Lock()
	defer i.mutex.Unlock()
	return IsTestParty(address) || slices.Contains(i.intercepted, agent.WithoutQuery(address))
}

// Observe has a function see each exchange with the target, one at a time. It must not read the response's body.
func (i *Interceptor) Observe(observer func(*http.Request, *http.Response)) {
	i.mutex.Lock()
	defer i.mutex.Unlock()
	i.observer = observer
}

func (i *Interceptor) observe(r *http.Request, response *http.Response) {
	i.mutex.Lock()
	defer i.mutex.Unlock()
	if i.observer != nil {
		i.observer(r, response)
	}
}

// LastRedirect returns the Location of the target's latest redirect.
func (i *Interceptor) LastRedirect() string {
	i.mutex.Lock()
	defer i.mutex.Unlock()
	return i.lastRedirect
}

func (i *Interceptor) noteRedirect(response *http.Response) {
	location := response.Header.Get("Location")
	if location == "" || response.StatusCode/100 != 3 {
		return
	}
	i.mutex.Lock()
	defer i.mutex.Unlock()
	i.lastRedirect = strings.TrimSpace(location)
	if address, err := url.Parse(i.lastRedirect); err == nil && IsTestParty(address) {
		if i.redirects == nil {
			i.redirects = map[string]int{}
		}
		i.redirects[agent.WithoutQuery(address)] = response.StatusCode
	}
}

// At returns what the browser brought to the test party whose page this is, or nil for any other page.
// A login may also end in a frame of the page. A logout there is one of several, and leaves the page to go on.
func (i *Interceptor) At(page *agent.Page) *Received {
	arrival, _ := i.find(page)
	return arrival
}

// find returns the page or the frame too.
func (i *Interceptor) find(page *agent.Page) (*Received, *agent.Page) {
	for _, arrival := range slices.Backward(i.AllReceived()) {
		if !arrival.InFrame && arrival.Endpoint == agent.WithoutQuery(page.URL) {
			return arrival, page
		}
		for frame := range page.AllFrames() {
			if arrival.InFrame && arrival.Endpoint == agent.WithoutQuery(frame.URL) && !strings.HasPrefix(frame.URL.Path, LogoutPath) {
				return arrival, frame
			}
		}
	}
	return nil, nil
}

func (i *Interceptor) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	i.mutex.Lock()
	defer i.mutex.Unlock()
	if IsTestParty(r.URL) && r.URL.Path == startPath && i.start != nil {
		i.start(w, r)
		return
	}
	arrival := &Received{Endpoint: agent.WithoutQuery(r.URL), Method: r.Method, Query: r.URL.Query()}
	arrival.Parameters = maps.Clone(arrival.Query)
	arrival.Message, arrival.Err = saml.Receive(r)
	if r.Method == http.MethodPost {
		arrival.Parameters = r.PostForm
	}
	arrival.RedirectStatus, arrival.InFrame = i.redirects[arrival.Endpoint], agent.IsForFrame(r)
	delete(i.redirects, arrival.Endpoint)
	i.arrivals = append(i.arrivals, arrival)
	if arrival.Message != nil {
		i.record(fmt.Sprintf("%s received by %s at %s", arrival.Message.Root.Tag, r.Method, arrival.Endpoint), arrival.Message.Root)
	}
	if arrival.InFrame && i.inFrame != nil {
		if answer := i.inFrame(arrival); answer != nil {
			i.record(answer.Root.Tag+" sent in a frame to "+answer.Location, answer.Root)
			if err := answer.Send(w, r, rand.Reader); err != nil {
				http.Error(w, err.Error(), http.StatusInternalServerError)
			}
			return
		}
	}
	w.Header().Set("Content-Type", "text/html; charset=utf-8")
	_, _ = io.WriteString(w, `<!doctype html><title>fedrig</title><link rel="icon" href="data:,">This is a test party of fedrig.`)
}

// IsTestParty reports whether an address is one that an Interceptor serves.
func IsTestParty(address *url.URL) bool {
	return strings.HasSuffix(strings.ToLower(address.Hostname()), Domain)
}

// Over returns a transport that brings requests for the test parties here, and sends the rest over network.
func (i *Interceptor) Over(network http.RoundTripper) http.RoundTripper {
	if i.Trail != nil {
		return i.Trail.Over(interceptingTransport{i, network})
	}
	return interceptingTransport{i, network}
}

type interceptingTransport struct {
	interceptor *Interceptor
	network     http.RoundTripper
}

func (t interceptingTransport) RoundTrip(r *http.Request) (*http.Response, error) {
	if !t.interceptor.serves(r.URL) {
		response, err := t.network.RoundTrip(t.interceptor.authorized(r))
		if err == nil {
			t.interceptor.noteChallenge(r, response)
			t.interceptor.addCookieSecrets(response)
			t.interceptor.noteRedirect(response)
			t.interceptor.observe(r, response)
		}
		return response, err
	}
	recorder := httptest.NewRecorder()
	t.interceptor.ServeHTTP(recorder, r)
	response := recorder.Result()
	response.Header.Del("Content-Security-Policy") // it would keep our pages out of the target's frames
	return response, nil
}
