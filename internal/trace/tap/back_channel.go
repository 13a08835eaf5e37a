package tap

import (
	"io"
	"net/http"
	"strconv"
	"sync"
	"time"
)

// callIDHeader lets the party that is called see that the caller is recording. It is left out of the record,
// and goes only to parties that the same tap serves.
const callIDHeader = "Fedrig-Call"

// backChannelCall is a back-channel exchange under way.
type backChannelCall struct {
	login    string
	mutex    sync.Mutex
	party    string
	response *refusalRecorder
}

func (c *backChannelCall) reached(party string, response *refusalRecorder) {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	c.party, c.response = party, response
}

func (c *backChannelCall) describe(e *Exchange) {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	e.To = c.party
	if c.response != nil && e.Refusal == "" {
		e.Refusal = c.response.cause()
	}
}

func (t *Tap) callOf(r *http.Request) *backChannelCall {
	id := r.Header[callIDHeader]
	if len(id) == 0 {
		return nil
	}
	found, _ := t.calls.Load(id[0])
	caller, _ := found.(*backChannelCall)
	return caller
}

// Client returns a client that records a party's calls. A nil Tap records nothing.
func (t *Tap) Client(party string, client *http.Client) *http.Client {
	if t == nil {
		return client
	}
	tapped := *client
	tapped.Transport = transport{tap: t, party: party, next: client.Transport}
	return &tapped
}

type transport struct {
	tap   *Tap
	party string
	next  http.RoundTripper
}

func (c transport) RoundTrip(r *http.Request) (*http.Response, error) {
	t := c.tap
	trace, recorded := traceContextOf(r.Context())
	if !recorded && t.Paused() {
		return c.next.RoundTrip(r)
	}
	if !recorded {
		trace.login = t.newLogin()
	}
	started, e := time.Now(), t.begin(trace.login, c.party, "", r.Method, r.URL.String(), r.Header)
	id, underWay := t.secret+strconv.FormatUint(e.Serial, 10), &backChannelCall{login: trace.login}
	t.calls.Store(id, underWay)
	defer t.calls.Delete(id)
	r = r.Clone(r.Context())
	if t.serves != nil && t.serves(r.URL) {
		r.Header.Set(callIDHeader, id)
	}
	e.RequestBody, e.Truncated, r.Body = peek(r.Body)

	response, err := c.next.RoundTrip(r)
	var body bodyPrefix
	finish := sync.OnceFunc(func() {
		e.Took = time.Since(started)
		body.into(&e.ResponseBody, e)
		underWay.describe(e)
		t.rememberIssued(e.Login, e.ResponseBody)
		t.record(*e)
	})
	if err != nil {
		e.Refusal = err.Error()
		finish()
		return nil, err
	}
	e.Status, e.ResponseHeader = response.StatusCode, response.Header.Clone()
	original := response.Body
	response.Body = readCloser{io.TeeReader(original, &body), func() error {
		defer finish()
		return original.Close()
	}}
	return response, nil
}
