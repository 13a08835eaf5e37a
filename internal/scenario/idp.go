package scenario

import (
	"cmp"

	"github.com/fedrig/fedrig/internal/identity/loa"
	"github.com/fedrig/fedrig/internal/vendors"
)

// IdP is a mock Shibboleth IdP.
type IdP struct {
	Issuer        `yaml:",inline"`
	Users         `yaml:",inline"`
	Scope         string    `yaml:"scope"`
	Level         loa.Level `yaml:"level"`
	TransientOnly bool      `yaml:"transient-only"`
	QueryOnly     bool      `yaml:"query-only"`
	Methods       []Method  `yaml:"methods"`
	// Metadata is that of an external IdP that plays the party.
	Metadata Text                        `yaml:"metadata"`
	Vendor   VendorProfile[vendors.SAML] `yaml:",inline"`

	Membership    `yaml:",inline"`
	LDAP          *LDAPStore `yaml:"ldap"`
	SQL           *SQLStore  `yaml:"sql"`
	Sessions      *Sessions  `yaml:"sessions"`
	Admin         *Partners  `yaml:"partners"`
	IdPGovernance `yaml:",inline"`
	Aggregation   *IdPAggregation `yaml:"aggregation"`
}

// Method is a way to log in at an IdP.
type Method struct {
	Title string    `yaml:"title,required"`
	Level loa.Level `yaml:"level,required"`
	// Factor is totp or passkey. With none, the password is enough.
	Factor Text `yaml:"factor"`
}

// IdPGovernance is an IdP's attribute release policy, consent, audit trail and certificate login.
type IdPGovernance struct {
	// Release is nil for an IdP that releases everything.
	Release      *[]Release    `yaml:"release"`
	Consent      bool          `yaml:"consent"`
	Trail        *Auditing     `yaml:"audit"`
	Certificates *Certificates `yaml:"certificates"`
}

func (i *IdP) read(s *Scenario, p *Party) error {
	p.Users, p.External = &i.Users, i.Metadata.Value
	for _, method := range i.Methods {
		if factor := method.Factor; factor.Value != "" && factor.Value != "totp" && factor.Value != "passkey" {
			return factor.At.Errorf("the factor is %q: expected totp or passkey", factor.Value)
		}
		i.Level = max(i.Level, method.Level)
	}
	i.Level = cmp.Or(i.Level, loa.Two)
	if err := i.Issuer.check(); err != nil {
		return err
	}
	if err := i.Vendor.read(s, p); err != nil {
		return err
	}
	i.ID.Value = cmp.Or(i.ID.Value, p.Like().SAML.EntityIDFor(s.DefaultEntityID(p, "idp")))
	return s.readEntity(p, &i.Entity, "idp")
}

func (i *IdP) resolve(s *Scenario, p *Party) error {
	i.Admin.setDefaults()
	if err := s.resolveUserStore(p); err != nil {
		return err
	}
	if err := i.Sessions.check(); err != nil {
		return err
	}
	if err := s.resolveRelease(i.Release); err != nil {
		return err
	}
	if err := i.Trail.check(); err != nil {
		return err
	}
	return i.checkCertificates()
}

func (s *Scenario) resolveUserStore(p *Party) error {
	switch {
	case p.IdP.SQL != nil:
		return checkSQLStore(p)
	case p.IdP.LDAP != nil:
		return s.resolveLDAPStore(p)
	}
	return nil
}

func (i *IdP) uses(*Scenario, *Party) []Text {
	if i.LDAP == nil {
		return i.Operators()
	}
	return append(i.Operators(), i.LDAP.Directory)
}
