package federation

import (
	"github.com/fedrig/fedrig/mocks/service"
	"github.com/fedrig/fedrig/mocks/shibboleth"
)

func (*assembly) buildMetadirectory(*member) error { return nil }

func (*assembly) buildGate(*member) error { return nil }

func (*assembly) configureIdPGovernance(*member, *shibboleth.Config) error { return nil }

func (*assembly) configureSiteGovernance(*member, *service.Config) error { return nil }

func (*assembly) introduceGovernance() error { return nil }
