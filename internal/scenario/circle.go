package scenario

// IdPCircle is an IdP's user store, sessions and partners.
type IdPCircle struct {
	LDAP *LDAPStore `yaml:"ldap"`
}

// SPCircle is a site's partners, and what it asks of their users.
type SPCircle struct{}

func (s *Scenario) linkCircles() error {
	for _, party := range s.WithRole(RoleIdP) {
		if party.IdP.LDAP != nil {
			if err := s.linkLDAPStore(party); err != nil {
				return err
			}
		}
	}
	return nil
}
