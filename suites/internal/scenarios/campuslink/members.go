package campuslink

import (
	"slices"
	"strings"

	"github.com/fedrig/fedrig/internal/scenario"
	"github.com/fedrig/fedrig/mocks"
)

// none is the rank of no clearance.
const none = -1

// member is a test account of an institution. What it should get is worked out from the scenario, not from the running parties.
type member struct {
	mocks.User
	home *scenario.Party
	// holder has the account: the IdP, or its directory.
	holder *scenario.Party
}

func (m member) active() bool { return m.holder.Directory != nil && m.holder.Directory.Active() }

// with returns the member with one attribute replaced.
func (m member) with(name string, values ...string) member {
	m.Attributes = slices.DeleteFunc(slices.Clone(m.Attributes), func(a mocks.Attribute) bool { return strings.EqualFold(a.Name, name) })
	m.Attributes = append(m.Attributes, mocks.Attribute{Name: name, Values: values})
	return m
}

func (m member) values(name string) []string {
	for _, attribute := range m.Attributes {
		if strings.EqualFold(attribute.Name, name) {
			return attribute.Values
		}
	}
	return nil
}

// released returns the values that the member's store gives under a name.
func (m member) released(name string) (values []string) {
	store := m.home.IdP.LDAP
	if store == nil {
		return m.values(name)
	}
	if len(store.Attributes) == 0 && !m.active() {
		values = slices.Clone(m.values(name))
	}
	for _, entry := range store.Attributes {
		if entry.Key == name {
			values = append(values, m.values(entry.Value)...)
		}
	}
	for _, group := range store.Groups {
		for _, entry := range group.Value {
			if entry.Key == name && slices.ContainsFunc(m.values("memberOf"), func(dn string) bool { return strings.EqualFold(dn, group.Key) }) {
				values = append(values, entry.Value...)
			}
		}
	}
	return values
}

// clearances is a member's place on a site's scale, beside what the site needs and believes of the member's institution.
type clearances struct{ has, needs, ceiling int }

func (c clearances) admitted() bool { return min(c.has, c.ceiling) >= c.needs }

func (m member) at(site *scenario.Party) clearances {
	c := site.SP.Clearance
	s := clearances{has: none, needs: slices.Index(c.Scale, c.Least.Value), ceiling: len(c.Scale)}
	for _, value := range m.released(c.Attribute) {
		s.has = max(s.has, slices.Index(c.Scale, value))
	}
	for _, entry := range c.Ceilings {
		if entry.Key == m.home.Name {
			s.ceiling = slices.Index(c.Scale, entry.Value)
		}
	}
	return s
}

// founded reports whether a site and an institution trust each other from the start.
func founded(spec *scenario.Scenario, site, home *scenario.Party) bool {
	named := append([]scenario.Text{site.SP.IdP}, site.SP.IdPs...)
	if wayf := spec.Party(site.SP.IdP.Value); wayf != nil && wayf.WAYF != nil {
		named = wayf.WAYF.IdPs
	}
	return slices.ContainsFunc(named, func(name scenario.Text) bool { return name.Value == home.Name })
}

// ownWAYF reports whether a site lists its partners itself, and lets its administrator change them.
func ownWAYF(spec *scenario.Scenario, site *scenario.Party) bool {
	named := spec.Party(site.SP.IdP.Value)
	return site.PartnersPage() != nil && (named == nil || named.WAYF == nil)
}

// sitesOf returns the sites that decide by clearance alone, and on attributes as the IdP gave them.
func sitesOf(spec *scenario.Scenario) []*scenario.Party {
	return slices.DeleteFunc(spec.WithRole(scenario.RoleSP), func(site *scenario.Party) bool {
		sp := site.SP
		return site.External != "" || sp.Clearance == nil || sp.PDP.Value != "" || len(sp.Allow) > 0 || sp.Mapping.Value != nil
	})
}
