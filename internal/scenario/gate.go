package scenario

import (
	"cmp"
	"time"

	"github.com/fedrig/fedrig/internal/files/yamlfile"
)

// Gate is the roaming gate.
type Gate struct {
	Entity     `yaml:",inline"`
	Membership `yaml:",inline"`
	IdP        Text                            `yaml:"idp,required"`
	Allow      []Rule                          `yaml:"allow"`
	Lasts      yamlfile.Located[time.Duration] `yaml:"lasts"`
	Listen     Text                            `yaml:"listen"`
}

func (gate *Gate) read(s *Scenario, p *Party) error { return s.readEntity(p, &gate.Entity, "sp") }

func (gate *Gate) uses(*Scenario, *Party) []Text { return append(gate.Operators(), gate.IdP) }

func (gate *Gate) resolve(s *Scenario, party *Party) error {
	if err := checkSessionDuration("lasts", gate.Lasts); err != nil {
		return err
	}
	gate.Lasts.Value = cmp.Or(gate.Lasts.Value, 2*time.Hour)
	if len(gate.Allow) == 0 {
		gate.Allow = []Rule{{Name: "employee", Attributes: Attributes{{Key: "eduPersonAffiliation", Value: []string{"employee"}}}}}
	}
	idp, err := s.findParty(gate.IdP.Value, gate.IdP.At, RoleWAYF, RoleIdP)
	if err != nil {
		return err
	}
	if idp.WAYF != nil && idp.WAYF.Federated() && !gate.Federated() {
		return gate.IdP.At.Errorf("%s uses %s, which lists a federation: expected member-of, partner-of or feeds", party.Name, idp.Name)
	}
	if err := checkRules(gate.Allow); err != nil {
		return err
	}
	return checkListen(&gate.Listen)
}
