package samlparty

import (
	"github.com/fedrig/fedrig/internal/sso"
	"github.com/fedrig/fedrig/mocks"
)

func administer(*sso.Party, mocks.SAML) error { return nil }
