package federation

import "github.com/fedrig/fedrig/mocks"

func (*assembly) buildOperator(*member) error { return nil }

func (*assembly) configureMembership(*member, *mocks.SAML) error { return nil }

func (*assembly) introduceOperators() error { return nil }
