package scenario

import (
	"slices"

	"github.com/fedrig/fedrig/internal/yamlfile"
)

// WAYF lets users choose among IdPs.
type WAYF struct {
	IdPs []Text `yaml:"idps,required"`
}

func (s *Scenario) linkWAYF(party *Party, at yamlfile.Position) error {
	idps := party.WAYF.IdPs
	if len(idps) == 0 {
		return at.Errorf("the wayf %s lists no idps: expected at least one", party.Name)
	}
	for i, name := range idps {
		if _, err := s.refer(name.Value, name.At, RoleIdP); err != nil {
			return err
		}
		if slices.ContainsFunc(idps[:i], func(earlier Text) bool { return earlier.Value == name.Value }) {
			return name.At.Errorf("%s is among the idps twice: expected it once", name.Value)
		}
	}
	return nil
}
