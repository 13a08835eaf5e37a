package web_test

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/fedrig/fedrig/internal/web"
)

func TestParseFormAgreesWithNetHTTP(t *testing.T) {
	parts := rapid.SampledFrom([]string{"a", "b=", "&a=", "&", "=", "+", "%2B", "%2f", "%26", "%00", "é", "%", "%4", "%zz", ";"})
	rapid.Check(t, func(t *rapid.T) {
		for range 20 {
			sameAsNetHTTP(t, strings.Join(rapid.SliceOfN(parts, 0, 6).Draw(t, "parts"), ""))
		}
	})
}

func FuzzParseForm(f *testing.F) {
	f.Add("SAMLResponse=PGEvPg%3D%3D&RelayState=a+b&a=")
	f.Fuzz(func(t *testing.T, body string) { sameAsNetHTTP(t, body) })
}

func sameAsNetHTTP(t rapid.TB, body string) {
	read := func(parse func(*http.Request) error) string {
		r := httptest.NewRequest(http.MethodPost, "/?a=query", strings.NewReader(body))
		r.Header.Set("Content-Type", "application/x-www-form-urlencoded")
		err := parse(r)
		return fmt.Sprintf("%q %q %v", r.PostForm, r.Form, err)
	}
	if got, want := read(web.ParseForm), read((*http.Request).ParseForm); got != want {
		t.Fatalf("%q gave %s, want %s", body, got, want)
	}
}
