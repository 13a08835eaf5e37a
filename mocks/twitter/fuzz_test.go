package twitter

import (
	"net/url"
	"testing"
)

func FuzzAnAuthorizationHeaderSurvivesWriting(f *testing.F) {
	f.Add(`realm="a, 100%", oauth_consumer_key="k",oauth_signature="a%2Fb%3D", a%20b=""`)
	f.Fuzz(func(t *testing.T, list string) {
		read, again, written := url.Values{}, url.Values{}, ""
		if !addHeader(read, list) {
			return
		}
		read.Del("realm") // which was escaped, or it would not have been read
		for name, values := range read {
			for _, value := range values {
				written += encode(name) + `="` + encode(value) + `", `
			}
		}
		if !addHeader(again, written) || again.Encode() != read.Encode() {
			t.Errorf("%q reads as %q, and then as %q", list, read, again)
		}
	})
}
