// Package tracer keeps the exchanges of recent logins, and shows each login as a sequence diagram.
// Recording only stores: messages are decoded and validated when somebody looks.
package tracer

import (
	"bytes"
	"cmp"
	"maps"
	"net/http"
	"slices"
	"sync"

	"github.com/fedrig/fedrig/internal/trace/inspect"
	"github.com/fedrig/fedrig/internal/trace/tap"
	"github.com/fedrig/fedrig/internal/web/page"
)

// The bounds. Of one login the latest exchanges are kept, since a failure is at the end.
const (
	DefaultLogins = 200
	DefaultBytes  = 32 << 20
	perLogin      = 200
	keySets       = 8
)

// Config describes a tracer.
type Config struct {
	Federation Federation
	// Validate, if set, applies the suites' rules.
	Validate inspect.Validator
	// Path is where browsers find the pages, such as /_console/trace.
	Path string
	Site page.Site
	// MaxLogins and MaxBytes bound what is kept. The oldest login goes first.
	MaxLogins, MaxBytes int
}

// Tracer is safe for concurrent use.
type Tracer struct {
	http.Handler
	config Config

	mutex sync.Mutex
	// keySets are the latest JWK sets that parties fetched. A client keeps one for many logins.
	keySets [][]byte
	// recordings are the logins, oldest first. version counts every change.
	recordings []*recording
	bytes      int
	version    uint64
}

// recording is the record of one login.
type recording struct {
	id string
	// exchanges are in the order in which they began. The slice is replaced, never changed, so a reader needs no lock.
	exchanges []*tap.Exchange
	// credentials are those that each party had when the browser first came to it. The map too is replaced, never changed.
	credentials    map[string]Credentials
	bytes, dropped int
	version        uint64
	// summary is nil until somebody asks for it.
	summary *Summary
}

// New returns a tracer that has recorded nothing.
func New(config Config) *Tracer {
	config.MaxLogins, config.MaxBytes = cmp.Or(config.MaxLogins, DefaultLogins), cmp.Or(config.MaxBytes, DefaultBytes)
	t := &Tracer{config: config}
	t.Handler = t.routes()
	return t
}

// Record keeps an exchange.
func (t *Tracer) Record(e tap.Exchange) {
	size := sizeOf(&e)
	credentials, fresh := t.credentialsFor(&e)
	t.mutex.Lock()
	defer t.mutex.Unlock()
	if e.From != "" && e.Method == http.MethodGet && bytes.Contains(e.ResponseBody, []byte(`"kty"`)) {
		t.keySets = slices.Concat(t.keySets[max(0, len(t.keySets)+1-keySets):], [][]byte{e.ResponseBody})
	}
	login := t.find(e.Login)
	if login == nil {
		login = &recording{id: e.Login, credentials: map[string]Credentials{}}
		t.recordings = append(t.recordings, login)
	}
	if _, known := login.credentials[e.To]; fresh && !known {
		login.credentials = maps.Clone(login.credentials)
		login.credentials[e.To] = credentials
		size += credentials.size()
	}
	at, _ := slices.BinarySearchFunc(login.exchanges, e.Serial, func(kept *tap.Exchange, serial uint64) int { return cmp.Compare(kept.Serial, serial) })
	login.exchanges = slices.Concat(login.exchanges[:at], []*tap.Exchange{&e}, login.exchanges[at:])
	t.version++
	login.version, login.summary, login.bytes, t.bytes = t.version, nil, login.bytes+size, t.bytes+size
	for len(login.exchanges) > perLogin || len(login.exchanges) > 0 && login.bytes > t.config.MaxBytes {
		size := sizeOf(login.exchanges[0])
		login.exchanges, login.dropped = slices.Clone(login.exchanges[1:]), login.dropped+1
		login.bytes, t.bytes = login.bytes-size, t.bytes-size
	}
	if len(login.exchanges) == 0 {
		t.bytes -= login.bytes
		t.recordings = slices.DeleteFunc(t.recordings, func(other *recording) bool { return other == login })
	}
	for len(t.recordings) > t.config.MaxLogins || t.bytes > t.config.MaxBytes {
		// Polling for metadata must not push out the logins.
		oldest := max(0, slices.IndexFunc(t.recordings[:len(t.recordings)/2], (*recording).isOneFetch))
		t.bytes -= t.recordings[oldest].bytes
		t.recordings = slices.Delete(t.recordings, oldest, oldest+1)
	}
}

// credentialsFor returns those of a party that a login has just reached. It asks only after a request from outside, and holds
// no lock meanwhile: to make its metadata a party may fetch a feed, which is recorded too, and may be the very call that is ending.
func (t *Tracer) credentialsFor(e *tap.Exchange) (_ Credentials, fresh bool) {
	fresh = e.From == "" && e.To != ""
	t.mutex.Lock()
	if login := t.find(e.Login); login != nil && fresh {
		_, known := login.credentials[e.To]
		fresh = !known
	}
	t.mutex.Unlock()
	if !fresh {
		return Credentials{}, false
	}
	return t.config.Federation.Credentials(e.To), true
}

func (r *recording) isOneFetch() bool {
	e := r.exchanges[0]
	return len(r.exchanges) == 1 && e.Method == http.MethodGet && e.Status == http.StatusOK && e.Refusal == ""
}

func sizeOf(e *tap.Exchange) int {
	const ofStruct, ofHeader = 512, 80
	size := ofStruct + len(e.URL) + len(e.Refusal) + cap(e.RequestBody) + cap(e.ResponseBody)
	for _, header := range []http.Header{e.RequestHeader, e.ResponseHeader} {
		for name, values := range header {
			for _, value := range values {
				size += ofHeader + len(name) + len(value)
			}
		}
	}
	return size
}

func (t *Tracer) find(id string) *recording {
	for _, login := range slices.Backward(t.recordings) {
		if login.id == id {
			return login
		}
	}
	return nil
}

// Reset forgets every exchange.
func (t *Tracer) Reset() {
	t.mutex.Lock()
	defer t.mutex.Unlock()
	t.recordings, t.bytes = nil, 0
	t.version++
}
