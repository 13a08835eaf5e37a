package federation

import "github.com/fedrig/fedrig/mocks/service"

func (*assembly) buildMapping(*member) error { return nil }

func (*assembly) configureSiteIntake(*member, *service.Config) error { return nil }
