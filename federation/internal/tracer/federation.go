package tracer

import (
	"crypto/x509"
	"maps"
	"slices"

	"github.com/fedrig/fedrig/internal/saml/metadata"
	"github.com/fedrig/fedrig/internal/trace/inspect"
	"github.com/fedrig/fedrig/internal/trace/tap"
	"github.com/fedrig/fedrig/internal/xml/xmlsec"
)

// fewParties is the size of a federation up to which a login is read with the credentials of all, and not just of those in it.
const fewParties = 50

// Federation is the federation that is traced.
type Federation interface {
	Parties() []Party
	// Credentials is also called when a party has answered a request from outside.
	Credentials(party string) Credentials
	// ExternalPeers returns the metadata of the outside software that is trusted.
	ExternalPeers() []*metadata.Entity
	// Paused reports whether load has stopped the recording.
	Paused() bool
}

// Party is one of the federation's own.
type Party struct{ Name, Title, Role, URL string }

// Credentials are a party's keys, and a metadata document for each of its roles.
type Credentials struct {
	Metadata [][]byte
	Keys     []xmlsec.KeyPair
	// Signers stand in for the metadata of a party that has none.
	Signers []*x509.Certificate
}

func (c Credentials) size() (size int) {
	for _, document := range c.Metadata {
		size += cap(document)
	}
	return size
}

// snapshot is the federation at the moment when somebody looks.
type snapshot struct {
	federation    Federation
	parties       []Party
	externalPeers []*metadata.Entity
}

func (t *Tracer) snapshot() snapshot {
	federation := t.config.Federation
	return snapshot{federation, federation.Parties(), federation.ExternalPeers()}
}

// readerOf reads a login by the keys and metadata that its parties had then, which a fault or a rollover may have changed since.
func (s snapshot) readerOf(login recording) *inspect.Reader {
	reader := &inspect.Reader{Entities: slices.Clone(s.externalPeers)}
	add := func(party string, credentials Credentials) {
		for _, document := range credentials.Metadata {
			if parsed, err := metadata.Parse(document); err == nil { // a fault may have spoilt it
				reader.Entities = append(reader.Entities, parsed.Entities...)
			}
		}
		reader.Signers = append(reader.Signers, credentials.Signers...)
		for _, key := range credentials.Keys {
			reader.Keys = slices.Insert(reader.Keys, 0, inspect.Key{Name: "the key of " + party, KeyPair: key})
		}
	}
	for _, party := range s.parties {
		called := func(e *tap.Exchange) bool { return e.From == party.Name || e.To == party.Name }
		if _, kept := login.credentials[party.Name]; !kept && (len(s.parties) <= fewParties || slices.ContainsFunc(login.exchanges, called)) {
			add(party.Name, s.federation.Credentials(party.Name))
		}
	}
	for _, party := range slices.Sorted(maps.Keys(login.credentials)) {
		add(party, login.credentials[party])
	}
	return reader
}
