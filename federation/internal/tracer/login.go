package tracer

import (
	"slices"
	"time"

	"github.com/fedrig/fedrig/internal/trace/inspect"
	"github.com/fedrig/fedrig/internal/trace/tap"
)

// Summary is a login in a list.
type Summary struct {
	ID    string    `json:"id"`
	Began time.Time `json:"began"`
	// Parties are those that took part, in order: a party's title, or the host of outside software.
	Parties []string `json:"parties"`
	// Protocols is empty for traffic that is no login, such as a fetch of metadata.
	Protocols []inspect.Protocol `json:"protocols"`
	Count     int                `json:"count"`
	Outcome   Outcome            `json:"outcome"`
	// Cause is the first refusal that no retry recovered from.
	Cause string `json:"cause,omitempty"`
}

// Login is everything that was recorded of one. It holds no password, client secret or cookie value.
type Login struct {
	Summary
	Exchanges []Exchange `json:"exchanges"`
	// Dropped counts the earliest exchanges, which had to make room.
	Dropped int `json:"dropped,omitempty"`
}

// Exchange is a request with its answer.
type Exchange struct {
	Serial uint64 `json:"serial"`
	// From and To name parties. Either is empty for a browser or outside software.
	From         string    `json:"from"`
	To           string    `json:"to"`
	At           time.Time `json:"at"`
	Milliseconds float64   `json:"milliseconds"`
	// Method is that of HTTP, or an LDAP operation.
	Method string `json:"method"`
	URL    string `json:"url"`
	// Status is zero where no HTTP answer came.
	Status    int    `json:"status"`
	Request   Side   `json:"request"`
	Response  Side   `json:"response"`
	Truncated bool   `json:"truncated,omitempty"`
	Refusal   string `json:"refusal,omitempty"`
}

// Side is a request or an answer.
type Side struct {
	Headers  []inspect.Field    `json:"headers,omitempty"`
	Body     string             `json:"body,omitempty"`
	Messages []*inspect.Message `json:"messages,omitempty"`
}

// Logins lists what is kept, the latest first.
func (t *Tracer) Logins() []Summary {
	t.mutex.Lock()
	copies := make([]recording, len(t.recordings))
	for i, login := range t.recordings {
		copies[i] = *login
	}
	t.mutex.Unlock()
	now := t.snapshot()
	summaries := make([]Summary, 0, len(copies))
	for _, login := range slices.Backward(copies) {
		if login.summary == nil {
			// With no keys and no validator, which a list has no use for.
			read, _ := now.read(login, &inspect.Reader{Entities: now.readerOf(login).Entities})
			login.summary = new(read.detached())
			t.keepSummary(login)
		}
		summaries = append(summaries, *login.summary)
	}
	return summaries
}

func (t *Tracer) keepSummary(of recording) {
	t.mutex.Lock()
	defer t.mutex.Unlock()
	if login := t.find(of.id); login != nil && login.version == of.version {
		login.summary = of.summary
	}
}

// Login decodes, decrypts and validates the exchanges of one login.
func (t *Tracer) Login(id string) (Login, bool) {
	login, _, found := t.decode(id)
	return login, found
}

func (t *Tracer) decode(id string) (Login, *diagram, bool) {
	t.mutex.Lock()
	found := t.find(id)
	if found == nil {
		t.mutex.Unlock()
		return Login{}, nil, false
	}
	login, published := *found, t.keySets
	t.mutex.Unlock()
	now := t.snapshot()
	reader := now.readerOf(login)
	reader.Validate, reader.Plaintexts = t.config.Validate, map[string][]byte{}
	for _, set := range published {
		reader.LearnKeys(set)
	}
	for _, e := range login.exchanges {
		if e.Method == tap.PlaintextMethod && e.From != "" {
			reader.Plaintexts[e.URL] = e.RequestBody
		}
	}
	read, drawn := now.read(login, reader)
	return read, drawn, true
}

func (s snapshot) read(from recording, reader *inspect.Reader) (Login, *diagram) {
	login := Login{Dropped: from.dropped, Exchanges: []Exchange{}}
	for _, e := range from.exchanges {
		if e.Method != tap.PlaintextMethod || e.From == "" {
			login.Exchanges = append(login.Exchanges, readExchange(e, reader))
		}
	}
	drawn := draw(login.Exchanges, s.parties)
	login.Summary = drawn.summary()
	login.ID, login.Began, login.Count = from.id, from.exchanges[0].At, len(login.Exchanges)
	return login, drawn
}

func readExchange(e *tap.Exchange, reader *inspect.Reader) Exchange {
	request, response := reader.Read(inspect.Exchange{
		At: e.At, Method: e.Method, URL: e.URL, RequestHeader: e.RequestHeader, RequestBody: e.RequestBody,
		Status: e.Status, ResponseHeader: e.ResponseHeader, ResponseBody: e.ResponseBody,
	})
	return Exchange{
		Serial: e.Serial, From: e.From, To: e.To, At: e.At, Milliseconds: float64(e.Took.Microseconds()) / 1000,
		Method: e.Method, URL: inspect.Redact(e.URL), Status: e.Status, Truncated: e.Truncated, Refusal: inspect.Redact(e.Refusal),
		Request:  Side{inspect.Headers(e.RequestHeader), inspect.Redact(string(e.RequestBody)), request},
		Response: Side{inspect.Headers(e.ResponseHeader), inspect.Redact(withoutStyle(string(e.ResponseBody))), response},
	}
}
