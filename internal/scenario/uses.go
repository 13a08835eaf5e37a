package scenario

import "slices"

// Uses names the parties that a party sends users or questions to, each once.
func (s *Scenario) Uses(party *Party) []string {
	var named []Text
	if m := party.Membership(); m != nil {
		named = m.Operators()
	}
	switch party.Role {
	case RoleAccounts:
		named = append(named, Text{Value: s.First(RoleProxy).Name})
	case RoleSP:
		named = slices.Concat([]Text{party.SP.IdP}, party.SP.IdPs, []Text{party.SP.PDP}, named)
		named = append(named, Text{Value: party.LinkingService()})
		if use := party.SP.Mapping.Value; use != nil {
			named = append(named, Text{Value: use.Party})
		}
	case RoleLinking, RoleSelector:
		for _, idp := range s.WithRole(RoleIdP) {
			if service := idp.LinkingService(); service == party.Name || (service != "" && party.Role == RoleSelector) {
				named = append(named, Text{Value: idp.Name})
			}
		}
	case RoleGate:
		named = append(named, party.Gate.IdP)
	case RoleMetadirectory:
		named = append(named, party.Metadirectory.Directory)
	case RoleProxy:
		for _, login := range party.Proxy.Logins {
			named = append(named, Text{Value: login.Value.Party})
		}
	case RoleWAYF:
		named = slices.Concat(party.WAYF.IdPs, party.WAYF.Operators)
	case RoleIdP:
		if party.IdP.LDAP != nil {
			named = append(named, party.IdP.LDAP.Directory)
		}
	case RolePDP:
		if party.PDP.Directory != nil {
			named = append(named, party.PDP.Directory.Party)
		}
	}
	uses := []string{}
	for _, name := range named {
		if name.Value != "" && !slices.Contains(uses, name.Value) {
			uses = append(uses, name.Value)
		}
	}
	return uses
}
