package oidc

import (
	"maps"
	"net/http"
	"net/http/httptest"
	"slices"

	"github.com/fedrig/fedrig/internal/files/yamlfile"
	"github.com/fedrig/fedrig/internal/oidc"
	"github.com/fedrig/fedrig/internal/vendors"
)

// withPaths serves endpoints under a vendor's own paths too, for SDKs that do not read the discovery document.
func withPaths(routes http.Handler, paths yamlfile.Mapping[vendors.Alias]) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		i := slices.IndexFunc(paths, func(entry yamlfile.Entry[vendors.Alias]) bool { return entry.Key == r.URL.Path })
		if i < 0 {
			routes.ServeHTTP(w, r)
			return
		}
		alias, recorder := paths[i].Value, httptest.NewRecorder()
		r = r.Clone(r.Context())
		r.URL.Path, r.URL.RawPath = "/"+string(alias.Endpoint), ""
		if len(alias.Rename) == 0 {
			routes.ServeHTTP(w, r)
			return
		}
		routes.ServeHTTP(recorder, r)
		body := recorder.Body.Bytes()
		if members, err := oidc.ParseObject(body); err == nil {
			for _, entry := range alias.Rename {
				if value, present := members[entry.Key]; present {
					delete(members, entry.Key)
					members[entry.Value] = value
				}
			}
			body = members.Bytes()
		}
		recorder.Header().Del("Content-Length")
		maps.Copy(w.Header(), recorder.Header())
		w.WriteHeader(recorder.Code)
		_, _ = w.Write(body) // a client that has left needs no answer
	})
}
