package metadata

import (
	"slices"
	"sync"
)

// Source knows peers that were not added one by one, such as a federation's members. It must be safe for concurrent use.
type Source interface {
	// Find returns nil for an entity that the source does not list now.
	Find(entityID string) *Role
	All() []*Role
}

// Peers is the IdPs, or the SPs, that a party trusts. The zero value trusts
// none. It is safe for concurrent use.
type Peers struct {
	// Sources are asked, in order, for what was not added. Disabled, if set, reports
	// the peers that are not to be trusted for now. Both are set before the party serves.
	Sources  []Source
	Disabled func(entityID string) bool

	mutex sync.RWMutex
	byID  map[string]int
	roles []*Role
}

// Add trusts a role, in place of any with the same entity ID. It ignores nil.
func (p *Peers) Add(role *Role) {
	if role == nil {
		return
	}
	p.mutex.Lock()
	defer p.mutex.Unlock()
	if i, known := p.byID[role.EntityID]; known {
		p.roles[i] = role
		return
	}
	if p.byID == nil {
		p.byID = map[string]int{}
	}
	p.byID[role.EntityID] = len(p.roles)
	p.roles = append(p.roles, role)
}

// Find returns the role with that entity ID, or nil.
func (p *Peers) Find(entityID string) *Role {
	if p.Disabled != nil && p.Disabled(entityID) {
		return nil
	}
	return p.known(entityID)
}

func (p *Peers) known(entityID string) *Role {
	found := p.added(entityID)
	for i := 0; found == nil && i < len(p.Sources); i++ {
		found = p.Sources[i].Find(entityID)
	}
	return found
}

func (p *Peers) added(entityID string) *Role {
	p.mutex.RLock()
	defer p.mutex.RUnlock()
	if i, known := p.byID[entityID]; known {
		return p.roles[i]
	}
	return nil
}

// All returns the trusted roles: those that were added, in that order, and then those of the sources.
func (p *Peers) All() []*Role {
	return slices.DeleteFunc(p.Known(), func(role *Role) bool { return p.Disabled != nil && p.Disabled(role.EntityID) })
}

// Known is All with the disabled roles too.
func (p *Peers) Known() []*Role {
	p.mutex.RLock()
	roles := slices.Clone(p.roles)
	p.mutex.RUnlock()
	listed := map[string]bool{}
	for _, source := range p.Sources {
		for _, role := range source.All() {
			if !listed[role.EntityID] && p.added(role.EntityID) == nil {
				roles = append(roles, role)
				listed[role.EntityID] = true
			}
		}
	}
	return roles
}

// IncludingDisabled returns a view of the peers in which none is disabled.
func (p *Peers) IncludingDisabled() *Peers {
	if p.Disabled == nil {
		return p
	}
	return &Peers{Sources: []Source{includingDisabled{p}}}
}

type includingDisabled struct{ peers *Peers }

func (d includingDisabled) Find(entityID string) *Role { return d.peers.known(entityID) }
func (d includingDisabled) All() []*Role               { return d.peers.Known() }
