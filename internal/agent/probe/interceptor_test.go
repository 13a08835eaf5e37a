package probe

import (
	"errors"
	"net/http"
	"testing"

	"github.com/fedrig/fedrig/internal/agent"
)

type offline struct{}

func (offline) RoundTrip(*http.Request) (*http.Response, error) {
	return nil, errors.New("nothing may be sent")
}

func TestAnInterceptedAddressMayHaveAnyPath(t *testing.T) {
	for _, path := range []string{"/callback", startPath} {
		redirectURI := "https://app.example" + path
		interceptor := &Interceptor{}
		interceptor.Intercept(redirectURI)
		browser := &Browser{Driver: agent.NewHTTP(interceptor.Over(offline{})), Interceptor: interceptor}
		if err := browser.Redirect(t.Context(), RP, redirectURI+"?code=1"); err != nil {
			t.Fatal(err)
		}
		if got := browser.Received(); got == nil || got.Query.Get("code") != "1" {
			t.Errorf("%s received %+v", redirectURI, got)
		}
	}
}
