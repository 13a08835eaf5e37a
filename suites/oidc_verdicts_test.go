package suites_test

import (
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"maps"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync"
	"testing"

	"github.com/fedrig/fedrig/fedrigtest"
	"github.com/fedrig/fedrig/internal/oidc"
	"github.com/fedrig/fedrig/internal/oidc/op"
	"github.com/fedrig/fedrig/internal/oidc/rp"
	"github.com/fedrig/fedrig/mocks"
	mock "github.com/fedrig/fedrig/mocks/oidc"
	"github.com/fedrig/fedrig/reports"
	"github.com/fedrig/fedrig/suites"
)

// checkOPBehind runs one check on a mock provider, with a front that may answer in its place.
func checkOPBehind(t *testing.T, id string, faults []string, front func(w http.ResponseWriter, r *http.Request, provider http.Handler)) reports.Check {
	t.Helper()
	key, err := ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
	if err != nil {
		t.Fatal(err)
	}
	server := httptest.NewUnstartedServer(nil)
	defer server.Close()
	issuer := "http://" + server.Listener.Addr().String()
	provider, err := mock.New(mock.Config{
		Site: mocks.Site{URL: issuer}, Key: key, Faults: faults,
		Users:   mocks.Users{Listed: []mocks.User{{Username: "test-user", Password: "test-password"}}},
		Clients: []mocks.Client{{ID: "test-app", Secret: "test-secret", RedirectURIs: []string{testRedirectURI}}},
	})
	if err != nil {
		t.Fatal(err)
	}
	server.Config.Handler = http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) { front(w, r, provider) })
	server.Start()
	target := suites.Target{Issuer: issuer, ClientID: "test-app", ClientSecret: "test-secret", User: "test-user", Password: "test-password"}
	return run(t, suites.Options{Suites: []string{"op"}, Only: []string{id}, Target: target}).Checks[0]
}

// checkEditedOP runs one check on a mock provider whose JSON replies are edited on their way out.
func checkEditedOP(t *testing.T, id string, faults []string, edit func(r *http.Request, reply oidc.Object)) reports.Check {
	t.Helper()
	return checkOPBehind(t, id, faults, func(w http.ResponseWriter, r *http.Request, provider http.Handler) {
		_ = r.ParseForm() // so that edit sees it too
		recorder := httptest.NewRecorder()
		provider.ServeHTTP(recorder, r)
		body := recorder.Body.Bytes()
		if reply, err := oidc.ParseObject(body); err == nil {
			edit(r, reply)
			body = reply.Bytes()
		}
		maps.Copy(w.Header(), recorder.Header())
		w.Header().Del("Content-Length")
		w.WriteHeader(recorder.Code)
		_, _ = w.Write(body)
	})
}

func TestAnErrorMayGoToTheRegisteredHostInCapitalsButNotToItsPath(t *testing.T) {
	t.Parallel()
	for capitals, want := range map[string]reports.Status{"TEST-RP.": reports.Pass, "/CALLBACK": reports.Fail} {
		got := checkOPBehind(t, "op.redirect-uri.not-normalised", nil, func(w http.ResponseWriter, r *http.Request, provider http.Handler) {
			if address := r.URL.Query().Get("redirect_uri"); strings.Contains(address, capitals) {
				http.Redirect(w, r, address+"?error=invalid_request", http.StatusFound)
				return
			}
			provider.ServeHTTP(w, r)
		})
		if got.Status != want {
			t.Errorf("at %s, got %s: %s", capitals, got.Status, got.Message)
		}
	}
}

func TestAnIDTokenThatExpiresAsItIsIssuedFails(t *testing.T) {
	t.Parallel()
	got := checkEditedOP(t, "op.id-token.times", nil, func(_ *http.Request, reply oidc.Object) {
		if token, err := oidc.ParseJWT(reply.Text("id_token")); err == nil {
			token.Claims["exp"] = token.Claims["iat"]
			reply.SetText("id_token", oidc.Unsigned(token.Claims))
		}
	})
	if got.Status != reports.Fail {
		t.Errorf("got %s: %s", got.Status, got.Message)
	}
}

func TestARefreshThatNamesNoScopeIsJudgedAtUserInfo(t *testing.T) {
	t.Parallel()
	for _, c := range []struct {
		widens, hasUserInfo bool
		want                reports.Status
	}{{true, true, reports.Fail}, {false, true, reports.Pass}, {true, false, reports.Unknown}} {
		var widened sync.Map
		got := checkEditedOP(t, "op.refresh.no-wider-scope", []string{"op.refresh-widens-scope"}, func(r *http.Request, reply oidc.Object) {
			delete(reply, "scope")
			if !c.hasUserInfo {
				delete(reply, "userinfo_endpoint")
			}
			if c.widens && strings.Contains(r.PostForm.Get("scope"), "profile") {
				widened.Store(reply.Text("access_token"), true)
			}
			if _, found := widened.Load(op.BearerToken(r)); found {
				reply.SetText("name", "Test User")
			}
		})
		if got.Status != c.want {
			t.Errorf("%+v: got %s: %s", c, got.Status, got.Message)
		}
	}
}

// RP-Initiated Logout 2 lets a client keep its session until the provider notifies it.
func TestAClientMayEndItsSessionOnTheProvidersNotification(t *testing.T) {
	t.Parallel()
	for _, channel := range []string{rp.BackChannelLogoutPath, rp.FrontChannelLogoutPath, ""} {
		spare := httptest.NewServer(nil)
		spare.Close() // only its port is wanted
		site := fedrigtest.StartYAML(t, `parties:
  provider: {oidc: {url: "`+spare.URL+`", client-id: test-app, client-secret: test-secret}}
  site: {sp: {protocol: oidc, idp: provider}}`).Party("site").URL
		target := suites.Target{
			URL: site + "/", ClientID: "site", Listen: spare.Listener.Addr().String(),
			Logout: spare.URL + op.EndSessionPath + "?client_id=site",
		}
		want := reports.Pass
		switch channel {
		case rp.BackChannelLogoutPath:
			target.BackChannelLogoutURI = site + rp.SitePath + channel
		case rp.FrontChannelLogoutPath:
			target.FrontChannelLogoutURI = site + rp.SitePath + channel
		default:
			want = reports.Warn
		}
		got := run(t, suites.Options{Suites: []string{"rp"}, Only: []string{"rp.logout.ends-session"}, Target: target}).Checks[0]
		if got.Status != want {
			t.Errorf("with the logout URI %q, got %s: %s", channel, got.Status, got.Message)
		}
	}
}
