package web_test

import (
	"errors"
	"fmt"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"time"

	"github.com/fedrig/fedrig/internal/ambient"
	"github.com/fedrig/fedrig/internal/web"
)

func base(t *testing.T, raw string) web.Base {
	t.Helper()
	parsed, err := web.ParseBase(raw)
	if err != nil {
		t.Fatal(err)
	}
	return parsed
}

// browser returns a request with the cookies that the responses set.
func browser(responses ...*httptest.ResponseRecorder) *http.Request {
	r := httptest.NewRequest(http.MethodGet, "/", nil)
	for _, response := range responses {
		for _, header := range response.Header().Values("Set-Cookie") {
			pair, _, _ := strings.Cut(header, ";")
			r.Header.Add("Cookie", pair)
		}
	}
	return r
}

func TestParseBaseRefuses(t *testing.T) {
	for _, raw := range []string{"", "host:80", "ftp://a", "http://:80", "http://a?b", "http://a#b", "http://u@a", "http://a/b c", "http://a/b;c"} {
		if _, err := web.ParseBase(raw); err == nil {
			t.Errorf("took %q", raw)
		}
	}
}

func TestMount(t *testing.T) {
	mounted := base(t, "http://a/idp/").Mount(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("Location", r.URL.Path)
	}))
	for _, c := range []struct{ path, body, want string }{
		{"/idp/sso", "", "200 /sso"}, {"/idp?a=b", "", "302 http://a/idp/?a=b"}, {"/idp2/sso", "", "404 "},
	} {
		w := httptest.NewRecorder()
		mounted.ServeHTTP(w, form(c.path, c.body))
		if got := fmt.Sprint(w.Code, " ", w.Header().Get("Location")); got != c.want {
			t.Errorf("%s: got %s, want %s", c.path, got, c.want)
		}
	}
}

func form(path, body string) *http.Request {
	r := httptest.NewRequest(http.MethodPost, path, strings.NewReader(body))
	r.Header.Set("Content-Type", "application/x-www-form-urlencoded")
	return r
}

func TestWithQuery(t *testing.T) {
	for address, want := range map[string]string{"/": "/?k=v", "/?": "/?k=v", "/?a=%2f": "/?a=%2f&k=v", "/#f?g": "/?k=v#f?g"} {
		if got := web.WithQuery(address, "k=v"); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

func TestSessions(t *testing.T) {
	sessions := web.NewSessions[string](ambient.Env{}.WithDefaults(), base(t, "https://a:8443/idp"))
	first, second := httptest.NewRecorder(), httptest.NewRecorder()
	old := sessions.Start(first, browser(), "guest")
	if got, want := first.Header().Get("Set-Cookie"), "fedrig_session_8443="+string(old)+"; Path=/idp/; HttpOnly; Secure; SameSite=Lax"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
	id := sessions.Start(second, browser(first), "test-user")
	if _, ok := sessions.Get(old); ok {
		t.Error("the session from before the login lives on")
	}
	if got, user, _ := sessions.Current(browser(first, second)); got != id || user != "test-user" {
		t.Errorf("got %q in session %q", user, got)
	}
	none := web.SessionID("")
	if !id.Posted(form("/", "csrf="+id.CSRFToken())) || id.Posted(form("/", "csrf="+old.CSRFToken())) ||
		id.Posted(form("/?csrf="+id.CSRFToken(), "")) || none.Posted(form("/", "csrf="+none.CSRFToken())) {
		t.Error("Posted must take this session's token in the body, and nothing else")
	}
	sessions.End(id)
	if _, _, ok := sessions.Current(browser(second)); ok {
		t.Error("the session outlives End")
	}
}

func TestFlows(t *testing.T) {
	now := time.Unix(0, 0)
	flows := web.NewFlows[int](ambient.Env{Now: func() time.Time { return now }}.WithDefaults(), base(t, "http://a"))
	tab1, tab2, later, stranger := httptest.NewRecorder(), httptest.NewRecorder(), httptest.NewRecorder(), httptest.NewRecorder()
	one, two := flows.Begin(tab1, browser(), 1), flows.Begin(tab2, browser(), 2)
	flows.Begin(stranger, browser(), 3)
	var abandoned string
	for range 30 {
		abandoned = flows.Begin(later, browser(tab1), 0)
	}
	for _, cookie := range browser(later).Cookies() {
		if cookie.Name != browser(tab1).Cookies()[0].Name {
			t.Fatal("abandoned flows pile up cookies")
		}
	}
	takes := func(r *http.Request, id string, want int, wantErr error) {
		t.Helper()
		if got, err := flows.Take(r, id); got != want || !errors.Is(err, wantErr) {
			t.Errorf("got %d, %v, want %d, %v", got, err, want, wantErr)
		}
	}
	takes(browser(stranger), one, 0, web.ErrFlowOtherBrowser)
	takes(browser(), one, 0, web.ErrFlowOtherBrowser)
	flows.Update(two, func(n *int) { *n *= 10 })
	takes(browser(tab1, tab2), two, 20, nil)
	takes(browser(tab1, tab2), one, 1, nil)
	takes(browser(tab1, tab2), one, 0, web.ErrFlowUnknown)
	now = now.Add(web.FlowLifetime)
	takes(browser(tab1), abandoned, 0, web.ErrFlowUnknown)
}
