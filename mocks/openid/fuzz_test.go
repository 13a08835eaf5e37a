package openid

import (
	"maps"
	"net/url"
	"strings"
	"testing"
)

// A signature is over the key-value form, so two messages must never share one (4.1.1).
func FuzzKeyValueFormIsUnambiguous(f *testing.F) {
	f.Add("openid.ns=" + namespace + "&openid.ns.e=urn:e&openid.e.a=b:c&openid.dh_gen=Ag==&openid.dh_consumer_public=Aw==&openid.realm=http://*.a.example/")
	f.Add("openid.a=b%0Ac:d&openid.e:f=g")
	f.Fuzz(func(t *testing.T, query string) {
		form, _ := url.ParseQuery(query)
		fields, _ := readMessage(form)
		again := message{}
		for line := range strings.Lines(fields.keyValueForm(fields.keys())) {
			key, value, _ := strings.Cut(strings.TrimSuffix(line, "\n"), ":")
			again[key] = value
		}
		if !maps.Equal(again, fields) {
			t.Errorf("%q reads back as %q", fields, again)
		}
		fields.extension("urn:e")
		_, _ = readExchange(fields)
		inRealm(fields["realm"], &url.URL{Scheme: "http", Host: "b.a.example"})
	})
}
