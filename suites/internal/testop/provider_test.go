package testop

import (
	"net/http"
	"net/http/httptest"
	"testing"

	"github.com/fedrig/fedrig/internal/oidc/op"
	"github.com/fedrig/fedrig/internal/web"
)

func TestEndpointsAreServedWithAndWithoutTheIssuersPath(t *testing.T) {
	for _, prefix := range []string{"", "/op", "/auth"} {
		base, err := web.ParseBase("https://op.example" + prefix)
		if err != nil {
			t.Fatal(err)
		}
		for _, path := range []string{op.AuthorizationPath, prefix + op.AuthorizationPath} {
			recorder := httptest.NewRecorder()
			(&Provider{base: base}).handler().ServeHTTP(recorder, httptest.NewRequest(http.MethodGet, path, nil))
			if recorder.Code != http.StatusForbidden {
				t.Errorf("below %q, %s got HTTP %d", prefix, path, recorder.Code)
			}
		}
	}
}
