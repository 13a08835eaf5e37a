package idpsuite_test

import (
	"maps"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/fedrig/fedrig/reports"
)

// reroutingLogout changes the address of each redirect that carries a LogoutRequest to a test SP.
func reroutingLogout(reroute func(location string) string) func(http.ResponseWriter, *http.Request, http.Handler) {
	return func(w http.ResponseWriter, r *http.Request, idp http.Handler) {
		recorded := httptest.NewRecorder()
		idp.ServeHTTP(recorded, r)
		maps.Copy(w.Header(), recorded.Header())
		if location := w.Header().Get("Location"); strings.Contains(location, "fedrig.invalid") && strings.Contains(location, "SAMLRequest=") {
			w.Header().Set("Location", reroute(location))
		}
		w.WriteHeader(recorded.Code)
		_, _ = recorded.Body.WriteTo(w)
	}
}

func TestAMisdirectedLogoutIsOneFinding(t *testing.T) {
	idp := watched{front: reroutingLogout(strings.NewReplacer("test-sp-2", "elsewhere").Replace)}
	idp.serve(t, 2)
	expectOnly(t, got(run(t, idp.target, "idp.propagation.reaches-others"))(t), reports.Warn)
	expectOnly(t, got(run(t, idp.target, "idp.propagation.signed", "idp.propagation.partial"))(t), reports.Unknown)
}

func TestALogoutThatLoopsIsOneFinding(t *testing.T) {
	var last atomic.Pointer[string]
	remembering := reroutingLogout(func(location string) string {
		last.Store(&location)
		return location
	})
	idp := watched{front: func(w http.ResponseWriter, r *http.Request, idp http.Handler) {
		if r.URL.Query().Has("SAMLResponse") {
			http.Redirect(w, r, *last.Load(), http.StatusFound)
			return
		}
		remembering(w, r, idp)
	}}
	idp.serve(t, 2)
	expectOnly(t, got(run(t, idp.target, "idp.propagation.complete"))(t), reports.Warn)
	expectOnly(t, got(run(t, idp.target, "idp.propagation.signed"))(t), reports.Pass)
	expectOnly(t, got(run(t, idp.target, "idp.propagation.partial"))(t), reports.Unknown)
}

func TestAPartialLogoutAsAnErrorIsNoSecurityFinding(t *testing.T) {
	var idp watched
	idp.serve(t, 2, "idp.partial-logout-as-error")
	expectOnly(t, got(run(t, idp.target, "idp.propagation.partial", "idp.propagation.partial-by-soap"))(t), reports.Pass)
}
