package federation

import (
	"cmp"

	"github.com/fedrig/fedrig/internal/scenario"
	"github.com/fedrig/fedrig/mocks"
	"github.com/fedrig/fedrig/mocks/shibboleth"
)

func (f *assembly) buildIdP(m *member) error {
	saml, err := f.mockSAML(m)
	salt, saltErr := f.saltOf(m.settings)
	if err := cmp.Or(err, saltErr); err != nil {
		return err
	}
	settings := m.settings.IdP
	config := shibboleth.Config{
		Env: mocks.Env(f.envOf(m)), Site: f.mockSite(m), SAML: saml, Users: f.mockUsers(m.settings), Salt: salt,
		Scope: settings.Scope, Level: settings.Level.String(), TransientOnly: settings.TransientOnly, QueryOnly: settings.QueryOnly,
		Sign: settings.Sign.Value, Encrypt: settings.Encrypt.Value,
	}
	for _, method := range settings.Methods {
		config.Methods = append(config.Methods, shibboleth.Method{Title: method.Title, Level: method.Level.String()})
	}
	if err := cmp.Or(f.configureIdPCircle(m, &config), f.configureIdPGovernance(m, &config), f.configureIdPAggregation(m, &config)); err != nil {
		return err
	}
	idp, err := shibboleth.New(config)
	m.handler, m.saml = idp, idp
	return err
}

func (f *assembly) configureIdPCircle(m *member, config *shibboleth.Config) (err error) {
	settings := m.settings.IdP
	if sessions := settings.Sessions; sessions != nil {
		config.Sessions = &shibboleth.Sessions{Lifetime: sessions.Lifetime.Value, ProbeLogout: sessions.ProbeLogout}
	}
	switch {
	case settings.LDAP != nil:
		config.Store = f.ldapStore(m, settings.LDAP)
	case settings.SQL != nil && f.layout.serves(m.Name):
		if config.Store, err = f.sqlStore(m, settings.SQL); err != nil {
			return settings.SQL.At.Errorf("%w", err)
		}
	}
	return nil
}

func (f *assembly) configureIdPGovernance(m *member, config *shibboleth.Config) (err error) {
	settings := m.settings.IdP.IdPGovernance
	if settings == (scenario.IdPGovernance{}) {
		return nil
	}
	governance := &shibboleth.Governance{Policy: policyOf(settings.Release)}
	config.Governance = governance
	if settings.Consent {
		governance.Consents, err = f.recordsOf(m)
	}
	if err == nil {
		governance.Audit, err = f.auditOf(m, settings.Trail)
	}
	if err == nil && settings.Certificates != nil && f.layout.serves(m.Name) {
		governance.Certificates, err = f.certificatesOf(m, settings.Certificates)
	}
	return err
}

func policyOf(rules *[]scenario.Release) *shibboleth.Policy {
	if rules == nil {
		return nil
	}
	policy := &shibboleth.Policy{}
	for _, listed := range *rules {
		rule := shibboleth.ReleaseRule{To: listed.Entities, Requested: listed.Requested, Attributes: mockAttributes(listed.Values)}
		for _, name := range listed.Attributes {
			rule.Attributes = append(rule.Attributes, mocks.Attribute{Name: name})
		}
		policy.Rules = append(policy.Rules, rule)
	}
	return policy
}
