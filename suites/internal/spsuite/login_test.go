package spsuite_test

import (
	"net/http"
	"strings"
	"testing"

	"github.com/fedrig/fedrig/internal/saml"
	"github.com/fedrig/fedrig/internal/xml/xmldoc"
	"github.com/fedrig/fedrig/reports"
)

func TestARelayStateThatIsFollowedOnlyWhenUnsolicitedIsAnOpenRedirect(t *testing.T) {
	t.Parallel()
	target := serve(t, func(w http.ResponseWriter, r *http.Request, site http.Handler) {
		if toConsumer(r) && strings.HasPrefix(r.PostFormValue("RelayState"), "https://") {
			if response, err := saml.Receive(r); err == nil && xmldoc.Attr(response.Root, "InResponseTo") == "" {
				http.Redirect(w, r, response.RelayState, http.StatusSeeOther)
				return
			}
		}
		site.ServeHTTP(w, r)
	})
	wantStatus(t, reports.Warn, target, "sp.login.no-open-redirect")
}
