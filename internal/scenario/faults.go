package scenario

import (
	"fmt"
	"slices"

	"github.com/fedrig/fedrig/internal/fault"
	"github.com/fedrig/fedrig/internal/fault/catalogue"
	"github.com/fedrig/fedrig/internal/lists"
)

func (s *Scenario) readFaults() error {
	for _, name := range s.Faults {
		if err := s.CheckFault(name.Value); err != nil {
			return name.At.Errorf("%w", err)
		}
	}
	return nil
}

// IsBrokenBy reports whether a fault is for a role that the party plays.
func (p *Party) IsBrokenBy(f fault.Fault) bool {
	switch f.Role() {
	case fault.OP:
		return p.Role == RoleOIDC
	case fault.RP:
		return p.SP != nil && p.SP.UsesOIDC()
	}
	return p.Role == Role(f.Role())
}

// FindFault refuses a fault that does not exist, or that would break nothing here.
func (s *Scenario) FindFault(name string) (fault.Fault, error) {
	set, err := catalogue.Find(name)
	if err != nil {
		return fault.Fault{}, err
	}
	found := set[0]
	if !slices.ContainsFunc(s.Parties, func(p *Party) bool { return p.IsBrokenBy(found) }) {
		return fault.Fault{}, fmt.Errorf("the fault %q would do nothing: scenario %s has no %s party", name, s.Name.Value, found.Role())
	}
	return found, nil
}

// CheckFault returns the error of FindFault.
func (s *Scenario) CheckFault(name string) error {
	_, err := s.FindFault(name)
	return err
}

// FaultNames returns the scenario's own faults, then those of more, each once.
func (s *Scenario) FaultNames(more []string) []string {
	var names []string
	add := func(name string) {
		names = lists.AppendNew(names, name)
	}
	for _, name := range s.Faults {
		add(name.Value)
	}
	for _, name := range more {
		add(name)
	}
	return names
}
