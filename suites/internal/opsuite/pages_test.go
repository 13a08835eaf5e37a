package opsuite

import (
	"net/http"
	"testing"
)

func TestWhichHeadersForbidFraming(t *testing.T) {
	const policy, options = "Content-Security-Policy", "X-Frame-Options"
	for _, c := range []struct {
		header http.Header
		want   bool
	}{
		{http.Header{}, false},
		{http.Header{options: {"deny"}}, true},
		{http.Header{options: {"SAMEORIGIN, SAMEORIGIN"}}, true},
		{http.Header{options: {"ALLOW-FROM https://app.example"}}, false},
		{http.Header{policy: {"default-src 'none'; frame-ancestors 'self' https://*.app.example"}}, true},
		{http.Header{policy: {"default-src 'none', frame-ancestors 'none'"}}, true},
		{http.Header{policy: {"frame-ancestors *", "frame-ancestors 'none'"}}, true},
		{http.Header{policy: {"frame-ancestors *; frame-ancestors 'none'"}}, false},
		{http.Header{policy: {"frame-ancestors *"}, options: {"DENY"}}, false},
		{http.Header{policy: {"frame-ancestors http:"}}, false},
		{http.Header{policy: {"frame-ancestors 'self' https://*"}}, false},
		{http.Header{policy: {"frame-ancestors https://*:*"}}, false},
	} {
		if got := forbidsFraming(c.header); got != c.want {
			t.Errorf("%q: got %t", c.header, got)
		}
	}
}
