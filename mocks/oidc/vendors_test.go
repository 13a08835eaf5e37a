package oidc_test

import (
	"crypto/elliptic"
	"fmt"
	"net/http"
	"slices"
	"strings"
	"testing"
	"time"

	protocol "github.com/fedrig/fedrig/internal/oidc"
	"github.com/fedrig/fedrig/mocks"
	"github.com/fedrig/fedrig/mocks/internal/mocktest"
	"github.com/fedrig/fedrig/mocks/oidc"
)

// startLike gives test-user some groups.
func startLike(t *testing.T, profile string, groups int, traits ...string) stage {
	users, attribute := mocktest.Users(), mocks.Attribute{Name: "groups"}
	for i := range groups {
		attribute.Values = append(attribute.Values, fmt.Sprint("group-", i))
	}
	users.Listed[0].Attributes = append(users.Listed[0].Attributes, attribute)
	return stage{mocktest.Start(t, func(s *mocktest.Fixture) (http.Handler, error) {
		return oidc.New(oidc.Config{
			Env: s.Env, Site: s.Site, Users: users, Clients: s.Clients, Key: ecKey(t, elliptic.P256()), Like: mocks.Like{Profile: profile, Traits: traits},
		})
	})}
}

type redeemed struct{ reply, id, info protocol.Object }

func (s stage) redeem(user mocktest.User) (got redeemed) {
	s.T.Helper()
	got.reply = mocktest.JSON[protocol.Object](s.T, s.Call("POST", "/token", s.exchange(user.Answer().Get("code"))), 200)
	token, err := protocol.ParseJWT(got.reply.Text("id_token"))
	s.Must(err)
	got.id, got.info = token.Claims, s.info("/userinfo", got.reply)
	return got
}

func (s stage) info(path string, reply protocol.Object) protocol.Object {
	return mocktest.JSON[protocol.Object](s.T, s.Call("GET", path, mocktest.With(nil, "access_token", reply.Text("access_token"))), 200)
}

func TestGoogleLikeTakesSDKsRequestsAndForcesNoLogin(t *testing.T) {
	s := startLike(t, "google", 1)
	user := s.NewUser()
	open := func(changes ...string) mocktest.User { return user.Open("/o/oauth2/auth", s.request(changes...)) }
	first := s.redeem(open("scope", "profile email", "access_type", "offline").Sees(200, "Google-like").LogIn("test-user").Click("Allow"))
	old := s.info("/oauth2/v2/userinfo", first.reply)
	if first.id.Text("email") != "test-user@mock.example" || first.id.Has("auth_time") || first.id.Has("groups") || !first.reply.Has("refresh_token") ||
		old.Text("id") != first.id.Text("sub") || old.Has("sub") {
		t.Errorf("got %s, %s and %s", first.reply.Bytes(), first.id.Bytes(), old.Bytes())
	}
	s.Advance(time.Minute)
	again := s.redeem(open("scope", "https://www.googleapis.com/auth/userinfo.email", "access_type", "offline", "prompt", "login", "max_age", "0"))
	if again.reply.Has("refresh_token") || !again.id.Has("email") || again.id.Has("name") {
		t.Errorf("the second login got %s and %s", again.reply.Bytes(), again.id.Bytes())
	}
	if consented := s.redeem(open("access_type", "offline", "prompt", "consent").Click("Allow")); !consented.reply.Has("refresh_token") {
		t.Error("prompt=consent brought no new refresh token")
	}
	s.fails(open("scope", "openid groups"), "invalid_scope")
	s.fails(open("scope", "openid offline_access"), "invalid_scope")
	document := mocktest.JSON[protocol.Object](t, s.Call("GET", protocol.DiscoveryPath, nil), 200)
	if document.Has("end_session_endpoint") || !slices.Equal(document.Texts("scopes_supported"), []string{"openid", "email", "profile"}) {
		t.Errorf("the discovery document is %s", document.Bytes())
	}
}

func TestEachVendorsClaims(t *testing.T) {
	for _, c := range []struct {
		profile string
		groups  int
		traits  []string
		holds   func(redeemed) bool
	}{
		{"entra", 200, nil, func(r redeemed) bool {
			groups := r.id.Texts("groups")
			return len(groups) == 200 && len(groups[0]) == 36 && len(r.id.Text("oid")) == 36 && r.id.Text("aud") == "test-app" && !r.id.Has("at_hash") && !r.id.Has("email_verified")
		}},
		{"entra", 201, nil, func(r redeemed) bool {
			return !r.id.Has("groups") && r.id.Show("_claim_names") == `{"groups":"src1"}` && strings.Contains(r.id.Show("_claim_sources"), r.id.Text("oid"))
		}},
		{"okta", 101, nil, func(r redeemed) bool {
			return r.id.Has("name") && !r.id.Has("given_name") && !r.id.Has("groups") && r.info.Text("given_name") == "Test" && len(r.info.Texts("groups")) == 100
		}},
		{"okta", 1, []string{"unset=not-in-id-token"}, func(r redeemed) bool { return r.id.Has("given_name") }},
		{"adfs", 0, nil, func(r redeemed) bool { return len(r.info) == 1 && r.info.Has("sub") && !r.id.Has("email") }},
		{"onelogin", 2, nil, func(r redeemed) bool { return r.id.Text("groups") == "group-0;group-1" }},
		{"keycloak", 1, nil, func(r redeemed) bool {
			access, _ := protocol.ParseJWT(r.reply.Text("access_token"))
			return access.Claims.Text("aud") == "account" && access.Claims.Show("resource_access") == `{"account":{"roles":["group-0"]}}`
		}},
		{"", 0, []string{"token-lifetime=2m", "issuer-without-scheme"}, func(r redeemed) bool {
			return r.reply.Show("expires_in") == "120" && strings.HasPrefix(r.id.Text("iss"), "127.0.0.1")
		}},
	} {
		s := startLike(t, c.profile, c.groups, c.traits...)
		if got := s.redeem(s.NewUser().Open("/authorize", s.request("scope", "openid profile email")).LogIn("test-user").Click("Allow")); !c.holds(got) {
			t.Errorf("%s with %d groups and %q gave %.900s and %.900s", c.profile, c.groups, c.traits, got.id.Bytes(), got.info.Bytes())
		}
	}
}

func TestADFSLikeRefreshTokenLastsEightHours(t *testing.T) {
	s := startLike(t, "adfs", 0)
	got := s.redeem(s.NewUser().Open("/authorize", s.request("scope", "openid offline_access")).LogIn("test-user").Click("Allow"))
	for _, want := range []int{200, 400} {
		s.Advance(5 * time.Hour)
		if reply := s.Call("POST", "/token", s.exchange("", "grant_type", "refresh_token", "refresh_token", got.reply.Text("refresh_token"))); reply.Status != want {
			t.Errorf("got %d %s, want %d", reply.Status, reply.Body, want)
		}
	}
}
