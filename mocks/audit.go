package mocks

import (
	"context"
	"time"
)

// Audit makes an IdP or a site keep a trail, and show it to auditors.
type Audit struct {
	Trail Trail
	// Auditors are the users who have each of these attributes, with one of the values listed or, if none is, with any.
	Auditors []Attribute
}

// Trail stores one party's audit trail. What cannot be recorded is not granted.
type Trail interface {
	Record(ctx context.Context, entry TrailEntry) error
	// Entries returns the newest first, and all if limit is zero. A search that is not empty is a User, NameID or Peer.
	Entries(ctx context.Context, search string, limit int) ([]TrailEntry, error)
}

// TrailEntry is one decision, with what it rested on at that time.
type TrailEntry struct {
	At time.Time
	// User is empty if the party does not know who it was. The NameID then leads to the entry of the IdP, which does.
	User, NameID string
	// Peer is the entity ID of the SP or the IdP.
	Peer, Level     string
	Outcome, Reason string
	Attributes      []Attribute
}
