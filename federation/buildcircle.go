package federation

import (
	"github.com/fedrig/fedrig/mocks"
	"github.com/fedrig/fedrig/mocks/service"
	"github.com/fedrig/fedrig/mocks/shibboleth"
)

func (*assembly) configurePartners(*member, *mocks.SAML) error { return nil }

func (*assembly) configureIdPCircle(*member, *shibboleth.Config) error { return nil }

func (*assembly) configureSiteCircle(*member, *service.Config) error { return nil }
