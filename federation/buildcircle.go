package federation

import (
	"github.com/fedrig/fedrig/mocks"
	"github.com/fedrig/fedrig/mocks/service"
	"github.com/fedrig/fedrig/mocks/shibboleth"
)

func (*assembly) configurePartners(*member, *mocks.SAML) error { return nil }

func (f *assembly) configureIdPCircle(m *member, config *shibboleth.Config) error {
	if store := m.settings.IdP.LDAP; store != nil {
		config.Store = f.ldapStore(m, store)
	}
	return nil
}

func (*assembly) configureSiteCircle(*member, *service.Config) error { return nil }
