package suites_test

import (
	"errors"
	"io"
	"maps"
	"net/http"
	"net/http/httptest"
	"strconv"
	"strings"
	"testing"
	"time"

	statefolder "github.com/fedrig/fedrig/internal/state"
	"github.com/fedrig/fedrig/internal/testenv"
	"github.com/fedrig/fedrig/mocks"
	"github.com/fedrig/fedrig/mocks/service"
	"github.com/fedrig/fedrig/reports"
	"github.com/fedrig/fedrig/suites"
)

// spoiler stands before a site, and may spoil its answers.
type spoiler func(w http.ResponseWriter, r *http.Request, site http.Handler)

// siteBehind serves the mock site of a scenario under an address of its own.
func siteBehind(t *testing.T, config service.Config, before spoiler) (address string) {
	t.Helper()
	folder, err := statefolder.Open(state, "site")
	if err != nil {
		t.Fatal(err)
	}
	key, keyErr := folder.Key("site", statefolder.RSA)
	idp, idpErr := suites.TestParties{State: state}.IdP()
	server := httptest.NewUnstartedServer(nil)
	address = "http://" + server.Listener.Addr().String()
	config.Site, config.Level = mocks.Site{URL: address}, "2"
	config.SAML.Entity = mocks.Entity{ID: "urn:test:site", Key: key.Key, Certificate: key.Certificate}
	site, err := service.New(config)
	if err == nil && config.OIDC == nil {
		err = site.Trust(idp)
	}
	if err := errors.Join(keyErr, idpErr, err); err != nil {
		t.Fatal(err)
	}
	server.Config.Handler = http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) { before(w, r, site) })
	server.Start()
	t.Cleanup(server.Close)
	return address
}

func unspoilt(w http.ResponseWriter, r *http.Request, site http.Handler) { site.ServeHTTP(w, r) }

// answers has a status take the place of the site's answer to some requests.
func answers(status int, when func(*http.Request) bool) spoiler {
	return func(w http.ResponseWriter, r *http.Request, site http.Handler) {
		if when(r) {
			http.Error(w, "No.", status)
			return
		}
		site.ServeHTTP(w, r)
	}
}

// withoutCookies keeps the site's cookie, which browsers withhold from its ACS, from being the likeliest cause.
func withoutCookies(inner spoiler) spoiler {
	return func(w http.ResponseWriter, r *http.Request, site http.Handler) {
		recorded := httptest.NewRecorder()
		inner(recorded, r, site)
		recorded.Header().Del("Set-Cookie")
		maps.Copy(w.Header(), recorded.Header())
		w.WriteHeader(recorded.Code)
		_, _ = recorded.Body.WriteTo(w)
	}
}

func expectCause(t *testing.T, suite string, target suites.Target, kind reports.FailureKind, says string) {
	t.Helper()
	target.Driver = "http"
	_, err := suites.Run(t.Context(), suites.Options{Suites: []string{suite}, State: state, Target: target})
	if got := suites.LoginFailures(err); len(got) != 1 || got[0].Kind != kind || !strings.Contains(got[0].Cause+" "+got[0].NextStep, says) {
		t.Errorf("got %v; want %s: %s", err, kind, says)
		for _, failure := range got {
			t.Logf("explained as %s: %s %s", failure.Kind, failure.Cause, failure.NextStep)
		}
	}
}

func TestAFailedLoginAtAnSPNamesItsCause(t *testing.T) {
	t.Parallel()
	isPost := func(r *http.Request) bool { return r.Method == http.MethodPost }
	// afterLogin spoils only the page that the site itself would have served.
	afterLogin := func(status int) spoiler {
		return func(w http.ResponseWriter, r *http.Request, site http.Handler) {
			if r.URL.Path != "/" {
				site.ServeHTTP(w, r)
				return
			}
			recorded := httptest.NewRecorder()
			site.ServeHTTP(recorded, r)
			if recorded.Code == http.StatusOK {
				http.Error(w, "No.", status)
				return
			}
			maps.Copy(w.Header(), recorded.Header())
			w.WriteHeader(recorded.Code)
		}
	}
	page := func(markup string) spoiler {
		return func(w http.ResponseWriter, r *http.Request, site http.Handler) {
			if r.URL.Path != "/" {
				site.ServeHTTP(w, r)
				return
			}
			w.Header().Set("Content-Type", "text/html")
			_, _ = io.WriteString(w, markup)
		}
	}
	for _, c := range []struct {
		kind   reports.FailureKind
		says   string
		before spoiler
	}{
		{reports.WrongReturnAddress, "takes no login at", answers(http.StatusNotFound, isPost)},
		{reports.Refused, "Its log does", withoutCookies(answers(http.StatusForbidden, isPost))},
		{reports.CookieLost, "look further. The SP refused", answers(http.StatusForbidden, isPost)},
		{reports.AccessDenied, "--attribute", afterLogin(http.StatusForbidden)},
		{reports.PageNotFound, "does not exist", afterLogin(http.StatusNotFound)},
		{reports.Unexplained, "HTTP 500", answers(http.StatusInternalServerError, func(r *http.Request) bool { return r.URL.Path == "/" })},
		{reports.NoLogin, "unprotected", page("Welcome")},
		{reports.NotTrusted, "not to fedrig's test party", page(loginForm)},
		{reports.ClockSkew, "behind this machine's", withoutCookies(func(w http.ResponseWriter, r *http.Request, site http.Handler) {
			w.Header().Set("Date", time.Now().Add(-2*time.Minute).UTC().Format(http.TimeFormat))
			answers(http.StatusBadRequest, isPost)(w, r, site)
		})},
	} {
		address := siteBehind(t, service.Config{}, c.before)
		expectCause(t, "sp", suites.Target{Metadata: address + "/sp/metadata", URL: address + "/"}, c.kind, c.says)
	}

	address := siteBehind(t, service.Config{}, unspoilt)
	acs := address + "/sp/acs"
	expectCause(t, "sp", suites.Target{ACS: acs, EntityID: "urn:test:other", URL: address + "/"}, reports.NotTrusted, `"urn:test:site"`)
	expectCause(t, "sp", suites.Target{ACS: acs + "s", EntityID: "urn:test:site", URL: address + "/"}, reports.WrongReturnAddress, strconv.Quote(acs))
	byName := strings.Replace(siteBehind(t, service.Config{}, answers(http.StatusBadRequest, isPost)), "127.0.0.1", "localhost", 1)
	expectCause(t, "sp", suites.Target{Metadata: byName + "/sp/metadata", URL: byName + "/"}, reports.CookieLost, "began at localhost")
}

func TestAFailedLoginAtAClientNamesItsCause(t *testing.T) {
	t.Parallel()
	isCallback := func(r *http.Request) bool { return r.URL.Query().Has("code") }
	for _, c := range []struct {
		kind   reports.FailureKind
		says   string
		client service.OIDCClient
		before spoiler
	}{
		{reports.NotTrusted, "is not --client-secret", service.OIDCClient{ClientID: "test-app", ClientSecret: "mistaken"}, unspoilt},
		{reports.NotTrusted, `"other-app"`, service.OIDCClient{ClientID: "other-app", ClientSecret: "test-secret"}, unspoilt},
		{reports.NotTrusted, `"/op/.well-known/`, service.OIDCClient{Issuer: "/op", ClientID: "test-app", ClientSecret: "test-secret"}, unspoilt},
		{reports.WrongReturnAddress, "takes no login at", service.OIDCClient{ClientID: "test-app", ClientSecret: "test-secret"}, answers(http.StatusNotFound, isCallback)},
		{reports.Refused, "to the final slash", service.OIDCClient{ClientID: "test-app", ClientSecret: "test-secret"}, answers(http.StatusBadRequest, isCallback)},
	} {
		listen := testenv.FreeAddress(t)
		c.client.Issuer = "http://" + listen + c.client.Issuer
		address := siteBehind(t, service.Config{OIDC: &c.client}, c.before)
		expectCause(t, "rp", suites.Target{URL: address + "/", ClientID: "test-app", ClientSecret: "test-secret", Listen: listen}, c.kind, c.says)
	}
}
