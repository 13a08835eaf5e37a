package spsuite_test

import (
	"io"
	"log"
	"net/http"
	"net/http/httptest"
	"regexp"
	"strings"
	"testing"

	"github.com/fedrig/fedrig/internal/agent/probe"
	"github.com/fedrig/fedrig/reports"
)

func TestAnUnreadableLogoutMessageIsOneFinding(t *testing.T) {
	t.Parallel()
	target := serve(t, func(w http.ResponseWriter, r *http.Request, site http.Handler) {
		recorded := record(r, site)
		if endpoint, _, _ := strings.Cut(recorded.Header().Get("Location"), "?"); strings.HasSuffix(endpoint, probe.Domain+probe.LogoutPath) {
			recorded.Header().Set("Location", endpoint)
		}
		replay(w, recorded, recorded.Code, recorded.Body.String())
	})
	wantStatus(t, reports.Fail, target, "sp.logout-response.is-sent")
	wantStatus(t, reports.Warn, target, "sp.own-logout.reaches-idp")
	wantStatus(t, reports.Pass, target, "sp.logout.by-redirect", "sp.logout.unsigned", "sp.own-logout.ends-session")
	wantStatus(t, reports.Skip, target, "sp.logout-response.is-signed")
}

func TestASOAPEndpointThatCannotBeReachedShowsNothing(t *testing.T) {
	t.Parallel()
	untrusted := httptest.NewUnstartedServer(http.NotFoundHandler())
	untrusted.Config.ErrorLog = log.New(io.Discard, "", 0)
	untrusted.StartTLS()
	t.Cleanup(untrusted.Close)
	bySOAP := regexp.MustCompile(`(bindings:SOAP" Location=")[^"]*`)
	target := serve(t, func(w http.ResponseWriter, r *http.Request, site http.Handler) {
		recorded := record(r, site)
		replay(w, recorded, recorded.Code, bySOAP.ReplaceAllString(recorded.Body.String(), "${1}"+untrusted.URL))
	})
	wantStatus(t, reports.Unknown, target, "sp.logout.by-soap", "sp.logout-response.is-sent")
	wantStatus(t, reports.Pass, target, "sp.logout.by-redirect", "sp.logout.unsigned")
}

func TestTakingASignatureIsNoEvidenceWhereNoneIsVerified(t *testing.T) {
	t.Parallel()
	target := serve(t, direct, "sp.accepts-unsigned-logout")
	wantStatus(t, reports.Unknown, target, "sp.logout.lower-case-escapes", "sp.logout.second-key")
	wantStatus(t, reports.Pass, target, "sp.logout.encrypted-id")
}
