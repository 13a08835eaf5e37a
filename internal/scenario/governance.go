package scenario

import (
	"cmp"

	"github.com/fedrig/fedrig/internal/loa"
	"github.com/fedrig/fedrig/internal/yamlfile"
)

// IdPGovernance is what an IdP releases, on whose word, and what record it keeps.
type IdPGovernance struct {
	// Release is nil for an IdP that releases everything.
	Release      *[]Release    `yaml:"release"`
	Consent      bool          `yaml:"consent"`
	Trail        *Auditing     `yaml:"audit"`
	Certificates *Certificates `yaml:"certificates"`
}

// SPGovernance is the record that a site keeps.
type SPGovernance struct {
	Trail *Auditing `yaml:"audit"`
}

// Auditing says who may read a trail or a report.
type Auditing struct {
	At       yamlfile.Position
	Auditors Attributes `yaml:"auditors,required"`
}

// Certificates is login by client certificate.
type Certificates struct {
	At     yamlfile.Position
	Level  loa.Level `yaml:"level"`
	Listen Text      `yaml:"listen"`
}

func (s *Scenario) linkGovernance() error {
	for _, party := range s.Parties {
		var err error
		switch party.Role {
		case RoleIdP:
			err = cmp.Or(s.linkRelease(party.IdP.Release), party.IdP.Trail.check(), party.IdP.checkCertificates())
		case RoleSP:
			err = party.SP.Trail.check()
		case RoleMetadirectory:
			err = s.linkMetadirectory(party)
		case RoleGate:
			err = s.linkGate(party)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (a *Auditing) check() error {
	if a != nil && len(a.Auditors) == 0 {
		return a.At.Errorf("auditors names no attribute, so everyone would be one: expected at least one")
	}
	return nil
}

func (i *IdP) checkCertificates() error {
	if i.Certificates == nil {
		return nil
	}
	i.Certificates.Level = cmp.Or(i.Certificates.Level, loa.Three)
	return checkListen(&i.Certificates.Listen)
}
