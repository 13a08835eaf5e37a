package spsuite_test

import (
	"io"
	"net/http"
	"regexp"
	"strings"
	"testing"

	"github.com/fedrig/fedrig/reports"
	"github.com/fedrig/fedrig/suites"
)

func TestLogoutIsStartedAsTheUserSays(t *testing.T) {
	t.Parallel()
	const id = "sp.own-logout.reaches-idp"
	token := regexp.MustCompile(`name="csrf" value="([^"]*)"`)
	target := serve(t, func(w http.ResponseWriter, r *http.Request, site http.Handler) {
		if r.URL.Path == "/leave" { // a logout by GET
			r.URL.Path = "/"
			form := "csrf=" + token.FindStringSubmatch(record(r, site).Body.String())[1]
			posted, _ := http.NewRequestWithContext(r.Context(), http.MethodPost, "/logout", strings.NewReader(form))
			posted.Header = http.Header{"Cookie": r.Header["Cookie"], "Content-Type": {"application/x-www-form-urlencoded"}}
			r = posted
		}
		recorded := record(r, site)
		replay(w, recorded, recorded.Code, strings.ReplaceAll(recorded.Body.String(), "Log out", "Abmelden"))
	})
	for logout, want := range map[string]reports.Status{"": reports.Unknown, "Abmelden": reports.Pass, target.URL + "leave": reports.Pass, "Absent": reports.Error} {
		target.Logout = logout
		wantStatus(t, want, target, id)
	}
	target.Logout = "/leave"
	if _, err := suites.Run(t.Context(), options(target, id)); err == nil || !strings.Contains(err.Error(), "a whole http or https address") {
		t.Errorf("for a path alone, got %v", err)
	}
}

func TestALogoutThatStaysLocalMustEndTheSession(t *testing.T) {
	t.Parallel()
	const id = "sp.own-logout.ends-session"
	endpoints := regexp.MustCompile(`<md:SingleLogoutService[^>]*>`)
	for _, listsEndpoints := range []bool{true, false} {
		for answer, want := range map[string]reports.Status{
			"Goodbye": reports.Warn, "<form method=post>Are you sure? <button>Yes</button></form>": reports.Unknown, "": reports.Pass,
		} {
			target := serve(t, func(w http.ResponseWriter, r *http.Request, site http.Handler) {
				if r.URL.Path == "/logout" && answer != "" {
					w.Header().Set("Content-Type", "text/html")
					_, _ = io.WriteString(w, answer)
					return
				}
				recorded := record(r, site)
				body := recorded.Body.String()
				if !listsEndpoints {
					body = endpoints.ReplaceAllString(body, "")
				}
				replay(w, recorded, recorded.Code, body)
			}, "sp.logout-stays-local")
			wantStatus(t, want, target, id)
		}
	}
}

func TestAnSPThatIgnoresExpiryIsNotBlamedForIgnoringTheAudience(t *testing.T) {
	t.Parallel()
	target := serve(t, func(w http.ResponseWriter, r *http.Request, site http.Handler) { site.ServeHTTP(w, r) }, "sp.accepts-expired", "sp.ignores-confirmation-time")
	wantStatus(t, reports.Skip, target, "sp.assertion.each-by-itself")
}
