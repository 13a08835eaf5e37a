package federation

import (
	"fmt"
	"net/http"
	"slices"
	"strings"

	"github.com/fedrig/fedrig/federation/internal/roles"
	"github.com/fedrig/fedrig/internal/text/mismatch"
	"github.com/fedrig/fedrig/internal/web/page"
)

// explainNotFound adds the nearest right addresses to the router's bare answer to a wrong address or method.
func explainNotFound(m *roles.Member, origin string) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if strings.Contains(r.URL.Path, "//.well-known/") { // the router would redirect to the path without the party's prefix
			cause := fmt.Sprintf("%s has two slashes in a row: expected the issuer %q, with no final slash", mismatch.Quote(origin+r.URL.EscapedPath()), m.URL)
			page.NoteRefusal(w, cause)
			http.Error(w, cause, http.StatusNotFound)
			return
		}
		answer := &noRouteDetector{ResponseWriter: w}
		m.Handler.ServeHTTP(answer, r)
		if !answer.noRoute || r.Method == http.MethodOptions || strings.HasSuffix(r.URL.Path, "/favicon.ico") {
			return
		}
		address, known := origin+r.URL.EscapedPath(), m.Addresses()
		cause := fmt.Sprintf("%s has nothing at %s: %s", m.Title, mismatch.Quote(address), mismatch.Expected(address, known...))
		if allowed := w.Header().Get("Allow"); allowed != "" {
			cause = fmt.Sprintf("the method at %s is %.20s: expected %s", mismatch.Quote(address), r.Method, strings.NewReplacer("OPTIONS, ", "", ", ", " or ").Replace(allowed))
		} else if slices.Contains(known, address) {
			cause = fmt.Sprintf("the method at %s is %.20s: expected the one of its binding in the metadata, which for SOAP is POST", mismatch.Quote(address), r.Method)
		}
		page.NoteRefusal(w, cause)
		_, _ = fmt.Fprintln(w, page.Sentence(cause)) // a client that has left needs no answer
	})
}

// explainUnknownParty does the same for an address that names no party, as when a client takes the front page for the issuer.
func (f *Federation) explainUnknownParty(routes *http.ServeMux) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		_, pattern := routes.Handler(r)
		answer := &noRouteDetector{ResponseWriter: w}
		routes.ServeHTTP(answer, r)
		if !answer.noRoute || pattern != "" || w.Header().Get("Allow") != "" {
			return
		}
		var known, sameEnd []string
		running, path := f.running(), r.URL.EscapedPath()
		for _, party := range running.Scenario.Parties {
			if m := running.Member(party.Name); m != nil && party.External == "" && strings.HasPrefix(m.URL, "http") {
				known = append(known, m.EntryPoints()...)
			}
		}
		for _, address := range known {
			if strings.HasSuffix(address, path) {
				sameEnd = append(sameEnd, address)
			}
		}
		if len(sameEnd) > 0 {
			known = sameEnd
		}
		address := f.runtime.Layout.Root.URL(path)
		cause := fmt.Sprintf("no party is served at %s: %s", mismatch.Quote(address), mismatch.Expected(address, known...))
		if !strings.HasSuffix(path, "/favicon.ico") { // the tracer sees only the parties' requests
			f.runtime.Env.Log.Info("Request refused", "cause", cause)
		}
		_, _ = fmt.Fprintln(w, page.Sentence(cause))
	})
}

// noRouteDetector spots what http.ServeMux says when it has no route, as against a party's own refusal.
type noRouteDetector struct {
	http.ResponseWriter
	noRoute bool
}

func (r *noRouteDetector) WriteHeader(status int) {
	r.noRoute = (status == http.StatusNotFound || status == http.StatusMethodNotAllowed) && strings.HasPrefix(r.Header().Get("Content-Type"), "text/plain")
	r.ResponseWriter.WriteHeader(status)
}

func (r *noRouteDetector) Write(body []byte) (int, error) {
	r.noRoute = r.noRoute && (string(body) == "404 page not found\n" || string(body) == "Method Not Allowed\n")
	return r.ResponseWriter.Write(body)
}

func (r *noRouteDetector) Unwrap() http.ResponseWriter { return r.ResponseWriter }
