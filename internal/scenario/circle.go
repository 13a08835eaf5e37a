package scenario

import (
	"cmp"
	"slices"
	"strings"
	"time"

	"github.com/fedrig/fedrig/internal/web"
	"github.com/fedrig/fedrig/internal/yamlfile"
)

// IdPCircle is an IdP's user store, sessions and partners.
type IdPCircle struct {
	LDAP     *LDAPStore `yaml:"ldap"`
	SQL      *SQLStore  `yaml:"sql"`
	Sessions *Sessions  `yaml:"sessions"`
	Admin    *Partners  `yaml:"partners"`
}

// SPCircle is a site's partners, and what it asks of their users.
type SPCircle struct {
	Admin     *Partners  `yaml:"partners"`
	Clearance *Clearance `yaml:"clearance"`
	// Recheck is for how long the IdP's word on a user holds.
	Recheck     yamlfile.Located[time.Duration] `yaml:"recheck"`
	ProbeLogout bool                            `yaml:"probe-logout"`
}

// Sessions says when an IdP's sessions end.
type Sessions struct {
	Lifetime    yamlfile.Located[time.Duration] `yaml:"lifetime"`
	ProbeLogout bool                            `yaml:"probe-logout"`
}

// Partners gives a party a page on which its administrator changes whom it trusts.
type Partners struct {
	Password string `yaml:"password"`
}

// Clearance lets in users by their place on a scale.
type Clearance struct {
	At        yamlfile.Position
	Attribute string `yaml:"attribute,required"`
	// Scale has the lowest first.
	Scale []string `yaml:"scale,required"`
	Least Text     `yaml:"least,required"`
	// Ceilings has, by an IdP's name, the highest clearance that its word is taken for.
	Ceilings yamlfile.Mapping[string] `yaml:"trusted-up-to"`
}

// PartnersPage returns nil for a party that has none.
func (p *Party) PartnersPage() *Partners {
	switch {
	case p.Outside != "":
	case p.IdP != nil:
		return p.IdP.Admin
	case p.SP != nil:
		return p.SP.Admin
	}
	return nil
}

func (s *Scenario) linkCircles() error {
	for _, party := range s.Parties {
		if page := party.PartnersPage(); page != nil {
			page.Password = cmp.Or(page.Password, AdminPassword)
		}
		var err error
		switch party.Role {
		case RoleIdP:
			err = s.linkIdPCircle(party)
		case RoleSP:
			err = cmp.Or(checkSpan("recheck", party.SP.Recheck), s.linkClearance(party.SP.Clearance))
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (s *Scenario) linkIdPCircle(party *Party) (err error) {
	if party.IdP.SQL != nil {
		err = checkSQLStore(party)
	} else if party.IdP.LDAP != nil {
		err = s.linkLDAPStore(party)
	}
	if sessions := party.IdP.Sessions; sessions != nil {
		err = cmp.Or(err, checkSpan("lifetime", sessions.Lifetime))
	}
	return err
}

// checkSpan refuses a time that no session could have.
func checkSpan(key string, span yamlfile.Located[time.Duration]) error {
	if span.At != (yamlfile.Position{}) && (span.Value <= 0 || span.Value > web.SessionLifetime) {
		return span.At.Errorf("%s is %s: expected more than zero, and at most %.0fh", key, span.Value, web.SessionLifetime.Hours())
	}
	return nil
}

func (s *Scenario) linkClearance(c *Clearance) error {
	if c == nil {
		return nil
	}
	if c.Attribute == "" {
		return c.At.Errorf("the clearance's attribute is empty: expected a name such as securityClearance")
	}
	for i, value := range c.Scale {
		if value == "" || slices.Contains(c.Scale[:i], value) {
			return c.At.Errorf("the scale has %q: expected each clearance once, and none empty", value)
		}
	}
	onScale := func(value string, at yamlfile.Position) error {
		if slices.Contains(c.Scale, value) {
			return nil
		}
		return at.Errorf("the clearance is %q: expected one on the scale, which has %s", value, cmp.Or(strings.Join(c.Scale, ", "), "none"))
	}
	for _, entry := range c.Ceilings {
		_, err := s.refer(entry.Key, entry.At, RoleIdP, RoleProxy)
		if err := cmp.Or(err, onScale(entry.Value, entry.At)); err != nil {
			return err
		}
	}
	return onScale(c.Least.Value, c.Least.At)
}
