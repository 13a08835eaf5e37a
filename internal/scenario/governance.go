package scenario

import (
	"cmp"
	"net"
	"slices"
	"strconv"
	"strings"

	"github.com/fedrig/fedrig/internal/loa"
	"github.com/fedrig/fedrig/internal/saml"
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

// Release is one rule of a site policy.
type Release struct {
	At yamlfile.Position
	// To holds parties or entity IDs, and Entities the entity IDs of both.
	To         []Text     `yaml:"to"`
	Attributes []string   `yaml:"attributes"`
	Values     Attributes `yaml:"values"`
	Requested  bool       `yaml:"requested"`
	Entities   []string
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

func (s *Scenario) linkRelease(policy *[]Release) error {
	if policy == nil {
		return nil
	}
	for i := range *policy {
		rule := &(*policy)[i]
		if !rule.Requested && len(rule.Attributes)+len(rule.Values) == 0 {
			return rule.At.Errorf("this rule releases nothing: expected attributes, values or requested: true")
		}
		if rule.To != nil && len(rule.To) == 0 {
			return rule.At.Errorf("to is empty: expected an SP, or no such key for a rule that is for all")
		}
		for _, entry := range rule.Values {
			if len(entry.Value) == 0 || slices.ContainsFunc(rule.Attributes, func(name string) bool { return sameAttribute(name, entry.Key) }) {
				return entry.At.Errorf("%s is among the values: expected at least one value, and the name not under attributes too", entry.Key)
			}
		}
		rule.Entities = nil // generated parties share their rules
		for _, to := range rule.To {
			id, err := s.recipient(to)
			if err != nil {
				return err
			}
			rule.Entities = append(rule.Entities, id)
		}
	}
	return nil
}

func sameAttribute(a, b string) bool {
	return strings.EqualFold(saml.Describe(a).URI, saml.Describe(b).URI)
}

// recipient returns the entity ID under which a party asks for logins. No party's name has a colon.
func (s *Scenario) recipient(to Text) (string, error) {
	if strings.Contains(to.Value, ":") {
		return to.Value, nil
	}
	party, err := s.refer(to.Value, to.At, RoleSP, RoleGate, RoleProxy, RoleLinking)
	switch {
	case err != nil:
		return "", err
	case party.Outside != "":
		return "", to.At.Errorf("real software stands in for %s: expected its entity ID here", party.Name)
	case party.Proxy != nil:
		return party.Proxy.SPEntityID.Value, nil
	}
	return party.Entity.ID.Value, nil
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

// checkListen lets other machines in only when they are asked for by name.
func checkListen(address *Text) error {
	host, port, _ := net.SplitHostPort(cmp.Or(address.Value, ":0"))
	if _, err := strconv.ParseUint(port, 10, 16); err != nil {
		return address.At.Errorf("listen is %q: expected HOST:PORT, such as 127.0.0.1:8701", address.Value)
	}
	address.Value = net.JoinHostPort(cmp.Or(host, "127.0.0.1"), port)
	return nil
}

// HasFixedPort reports whether the party has a listener of its own whose port the system does not choose.
func (p *Party) HasFixedPort() bool {
	var address string
	switch {
	case p.Directory != nil:
		address = p.Directory.Listen
	case p.Gate != nil:
		address = p.Gate.Listen.Value
	case p.IdP != nil && p.IdP.Certificates != nil:
		address = p.IdP.Certificates.Listen.Value
	}
	return address != "" && !strings.HasSuffix(address, ":0")
}
