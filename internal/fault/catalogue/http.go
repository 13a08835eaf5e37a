package catalogue

import (
	"net/http"
	"net/url"

	"github.com/fedrig/fedrig/internal/fault"
)

// intercept puts middleware in front of a party's routes, which it sees without the party's base path.
func intercept(serve func(w http.ResponseWriter, r *http.Request, sound http.Handler)) fault.Decorators {
	return fault.Wrap(func(sound http.Handler) http.Handler {
		return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) { serve(w, r, sound) })
	})
}

// editForm changes each form that is posted to a path, before the party reads it.
func editForm(path string, change func(form url.Values)) fault.Decorators {
	return intercept(func(w http.ResponseWriter, r *http.Request, sound http.Handler) {
		if r.Method == http.MethodPost && r.URL.Path == path && r.ParseForm() == nil {
			change(r.PostForm)
			change(r.Form)
		}
		sound.ServeHTTP(w, r)
	})
}

// editQuery changes the query of each request for the front page.
func editQuery(change func(query url.Values)) fault.Decorators {
	return intercept(func(w http.ResponseWriter, r *http.Request, sound http.Handler) {
		if r.URL.Path == "/" {
			r = r.Clone(r.Context())
			query := r.URL.Query()
			change(query)
			r.URL.RawQuery = query.Encode()
		}
		sound.ServeHTTP(w, r)
	})
}

func dropField(name string) func(url.Values) {
	return func(values url.Values) { values.Del(name) }
}

func withPath(r *http.Request, path string) *http.Request {
	r = r.Clone(r.Context())
	r.URL.Path, r.URL.RawPath = path, ""
	return r
}

// statusOf serves a request that changes nothing, and keeps only the status.
func statusOf(handler http.Handler, r *http.Request) int {
	w := &statusOnly{header: http.Header{}, status: http.StatusOK}
	handler.ServeHTTP(w, r)
	return w.status
}

type statusOnly struct {
	header http.Header
	status int
}

func (o *statusOnly) Header() http.Header            { return o.header }
func (o *statusOnly) WriteHeader(status int)         { o.status = status }
func (o *statusOnly) Write(data []byte) (int, error) { return len(data), nil }

// redirectedTo returns a response that goes to another address, if it is a redirect.
func redirectedTo(w http.ResponseWriter, location string) http.ResponseWriter {
	return editedRedirect{w, func(header http.Header, status int) int {
		header.Set("Location", location)
		return status
	}}
}
