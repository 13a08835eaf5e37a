package feed

import (
	"slices"

	"github.com/fedrig/fedrig/internal/saml/metadata"
)

// source is a feed's entities in one role.
type source struct {
	feed   *Feed
	except []string
	role   func(*metadata.Entity) *metadata.Role
}

func (s source) Find(entityID string) *metadata.Role {
	if entity := s.feed.Find(entityID); entity != nil && !slices.Contains(s.except, entityID) {
		return s.role(entity)
	}
	return nil
}

func (s source) All() (roles []*metadata.Role) {
	snapshot := s.feed.Current()
	if snapshot == nil {
		return nil
	}
	for _, entry := range snapshot.Entries {
		if role := s.role(entry.Entity); role != nil && s.feed.unexpired(entry.Entity) && !slices.Contains(s.except, entry.ID) {
			roles = append(roles, role)
		}
	}
	return roles
}
