package bridgesuite

import (
	"context"
	"net/http"
	"testing"

	"github.com/fedrig/fedrig/internal/agent/probe"
	"github.com/fedrig/fedrig/internal/oidc"
	"github.com/fedrig/fedrig/suites/internal/check"
	"github.com/fedrig/fedrig/suites/internal/testrp"
)

func TestClaimsMayBeSplitBetweenTheIDTokenAndUserInfo(t *testing.T) {
	claims := map[string]string{"email": "test-user@test.example", "name": "Test User"}
	for inToken, atUserInfo := range map[string]string{"email": "name", "name": "email"} {
		provider := &testrp.Provider{Metadata: oidc.Metadata{TokenEndpoint: "token", UserInfoEndpoint: "userinfo"}}
		provider.Send = func(_ context.Context, call oidc.Call) (oidc.Reply, error) {
			members, token := oidc.Object{}, oidc.Object{}
			if call.URL == provider.UserInfoEndpoint {
				members.SetText(atUserInfo, claims[atUserInfo])
			} else {
				token.SetText(inToken, claims[inToken])
				members.SetText("id_token", oidc.Unsigned(token))
			}
			return oidc.Reply{Status: http.StatusOK, Members: members}, nil
		}
		var got authentication
		err := check.Control(t.Context(), 0, "the login", func(t *check.T) {
			client := oidcClient{User: testrp.User{T: t, Browser: &probe.Browser{Interceptor: &probe.Interceptor{}}, Provider: provider}}
			got = client.redeem(testrp.Response{Request: &testrp.Request{}})
		})
		if err != nil || got.mail != claims["email"] || got.name != claims["name"] {
			t.Errorf("with only %s in the ID token, got %+v and %v", inToken, got, err)
		}
	}
}
