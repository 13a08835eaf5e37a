package testop

import (
	"testing"

	"github.com/fedrig/fedrig/internal/oidc"
)

func TestAnIDTokenHasTheHashesOfWhatComesBesideIt(t *testing.T) {
	for responseType, want := range map[string]struct{ code, token bool }{
		"code":                {},
		"code token":          {},
		"id_token":            {},
		"id_token token":      {token: true},
		"code id_token":       {code: true},
		"code id_token token": {code: true, token: true},
	} {
		a := &Answer{Request: oidc.Parameters("response_type", responseType), Code: "test-code", AccessToken: "test-token", Claims: oidc.Object{}}
		a.addHashes()
		if a.Claims.Has("c_hash") != want.code || a.Claims.Has("at_hash") != want.token {
			t.Errorf("for %q, the claims are %s", responseType, a.Claims.Bytes())
		}
	}
}
