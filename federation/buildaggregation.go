package federation

import (
	"github.com/fedrig/fedrig/mocks/service"
	"github.com/fedrig/fedrig/mocks/shibboleth"
)

func (*assembly) buildLinking(*member) error { return nil }

func (*assembly) configureIdPAggregation(*member, *shibboleth.Config) error { return nil }

func (*assembly) configureSiteAggregation(*member, *service.Config) error { return nil }

func (*assembly) introduceAggregation() error { return nil }
