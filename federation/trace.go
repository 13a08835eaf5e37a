package federation

import (
	"net/url"
	"slices"
	"strings"
	"sync"

	"github.com/fedrig/fedrig/federation/internal/roles"
	"github.com/fedrig/fedrig/federation/internal/tracer"
	"github.com/fedrig/fedrig/internal/saml/metadata"
	"github.com/fedrig/fedrig/internal/trace/tap"
	"github.com/fedrig/fedrig/internal/web/page"
)

const tracePath = "/_console/trace"

// traceLogins switches the tracer on. It comes after listen and before openTap.
func (f *Federation) traceLogins(validate Validator) *tracer.Tracer {
	root := f.runtime.Layout.Root
	f.tracer = tracer.New(tracer.Config{
		Federation: &tracerBackend{Federation: f}, Validate: validate.internal(), Path: strings.TrimPrefix(root.URL(tracePath), root.Origin()),
		Site: page.Site{Home: strings.TrimPrefix(root.URL("/_console/"), root.Origin()), Portal: root.URL("/")},
	})
	return f.tracer
}

func (f *Federation) openTap() {
	record := f.options.Record
	if record == nil && f.tracer == nil {
		return
	}
	// Options.Record is promised every exchange, whatever the load.
	f.runtime.Tap = tap.New(tap.Config{Now: f.runtime.Env.Now, Secret: f.runtime.Env.Token(), Serves: f.serves, PauseUnderLoad: record == nil, Record: func(e tap.Exchange) {
		if f.tracer != nil {
			f.tracer.Record(e)
		}
		if record != nil && e.Method != tap.PlaintextMethod { // which was never on the wire
			record(Exchange(e))
		}
	}})
}

// serves reports whether an address belongs to a party that this process serves.
func (f *Federation) serves(address *url.URL) bool {
	running, text := f.current.Load(), address.Scheme+"://"+address.Host+address.EscapedPath()+"/"
	return running != nil && slices.ContainsFunc(running.Members, func(m *roles.Member) bool {
		return m.Served.Load() != nil && strings.HasPrefix(text, strings.TrimSuffix(m.URL, "/")+"/")
	})
}

// tracerBackend is a federation as the tracer sees it.
type tracerBackend struct {
	*Federation
	// described is what was read in documents, which are those of the external peers.
	reading   sync.Mutex
	documents []*byte
	described []*metadata.Entity
}

func (t *tracerBackend) Paused() bool { return t.runtime.Tap.Paused() }

func (t *tracerBackend) Parties() (parties []tracer.Party) {
	for _, m := range t.current.Load().Members {
		parties = append(parties, tracer.Party{Name: m.Name, Title: m.Title, Role: m.Role, URL: m.URL})
	}
	return parties
}

// Credentials takes no lock, since parties answer requests while a restart holds it.
func (t *tracerBackend) Credentials(party string) (c tracer.Credentials) {
	running := t.current.Load()
	if running == nil || running.Member(party) == nil {
		return c
	}
	m := running.Member(party)
	c.Signers, c.Metadata = slices.Clone(m.Signers), m.MetadataDocuments()
	if m.Key.Key == nil {
		return c
	}
	for _, key := range append(t.runtime.LaterKeys.Of(party), m.Key) {
		if m.SAML != nil {
			c.Keys = append(c.Keys, key)
		} else {
			c.Signers = append(c.Signers, key.Certificate)
		}
	}
	return c
}

func (t *tracerBackend) ExternalPeers() []*metadata.Entity {
	t.changing.Lock()
	trusted := t.setup.trusted
	var externalParties []*metadata.Entity
	for _, entity := range t.runtime.ExternalEntities {
		externalParties = append(externalParties, entity)
	}
	t.changing.Unlock()

	// An aggregate takes seconds to read, so it is read again only when the documents are others.
	var documents []*byte
	for _, o := range trusted {
		documents = append(documents, &o.document[0])
	}
	t.reading.Lock()
	defer t.reading.Unlock()
	if !slices.Equal(documents, t.documents) {
		t.documents, t.described = documents, nil
		for _, o := range trusted {
			if parsed, err := metadata.Parse(o.document); err == nil { // it was read once before, to be trusted
				t.described = append(t.described, parsed.Entities...)
			}
		}
	}
	return slices.Concat(externalParties, t.described)
}
