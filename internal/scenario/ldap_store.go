package scenario

import (
	"cmp"

	"github.com/go-ldap/ldap/v3"

	"github.com/fedrig/fedrig/internal/files/textfile"
	"github.com/fedrig/fedrig/internal/files/yamlfile"
)

// LDAPStore keeps an IdP's users in a directory.
type LDAPStore struct {
	At        textfile.Position
	Directory Text `yaml:"directory,required"`
	// Attributes has, for each name that is released, the directory's name.
	Attributes yamlfile.Mapping[string] `yaml:"attributes"`
	// Groups has, for the DN of a group in memberOf, the attributes of its members.
	Groups yamlfile.Mapping[Attributes] `yaml:"groups"`
}

// UsersElsewhere reports whether a party's users are in a store that its own test accounts do not fill.
func (p *Party) UsersElsewhere() bool {
	return p.IdP != nil && (p.IdP.LDAP != nil || p.IdP.SQL != nil && p.IdP.SQL.Outside())
}

func (s *Scenario) resolveLDAPStore(party *Party) error {
	store := party.IdP.LDAP
	directory, err := s.findParty(store.Directory.Value, store.Directory.At, RoleDirectory)
	if err != nil {
		return err
	}
	if len(party.IdP.Listed) > 0 || party.IdP.Generated != nil || party.IdP.HashRounds > 0 {
		return store.At.Errorf("%s has its users in %s: expected users, generated and hash-rounds there", party.Name, directory.Name)
	}
	for _, group := range store.Groups {
		if dn, err := ldap.ParseDN(group.Key); err != nil || len(dn.RDNs) == 0 {
			return group.At.Errorf("a group is named %q: expected a DN such as CN=Lecturers,%s", group.Key, directory.Directory.BaseDN.Value)
		}
	}
	party.IdP.Scope = cmp.Or(party.IdP.Scope, directory.Directory.Scope)
	return nil
}
