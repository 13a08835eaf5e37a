package page

import (
	"crypto/sha256"
	"encoding/base64"
	"html/template"
	"net/http"
	"strings"
)

// Scripted is a page with one script, which may fetch from the page's own origin. No other script runs on it.
type Scripted[T any] struct {
	Template[T]
	policy string
}

// DefineScripted is Define, with a script after the body.
func DefineScripted[T any](body, script string) Scripted[T] {
	script = strings.ReplaceAll(script, "\r\n", "\n") // as a browser reads it, before it takes the hash
	defined := Define[T](body + `{{template "script"}}`)
	// By a function, since html/template would rewrite the text of a script, and so change its hash.
	template.Must(defined.parsed.Funcs(template.FuncMap{"script": func() template.JS { return template.JS(script) }}).
		Parse(`{{define "script"}}<script>{{script}}</script>{{end}}`))
	return Scripted[T]{defined, policyAllowing(script) + "; connect-src 'self'"}
}

// policyAllowing returns the Content-Security-Policy under which only that script runs.
func policyAllowing(script string) string {
	sum := sha256.Sum256([]byte(script))
	return policyBeforeScripts + "'sha256-" + base64.StdEncoding.EncodeToString(sum[:]) + "'"
}

// Render writes the page.
func (s Scripted[T]) Render(w http.ResponseWriter, frame Frame, body T) {
	s.Template.Render(cspWriter{w, s.policy}, frame, body)
}

type cspWriter struct {
	http.ResponseWriter
	policy string
}

func (w cspWriter) WriteHeader(status int) {
	w.Header().Set("Content-Security-Policy", w.policy)
	w.ResponseWriter.WriteHeader(status)
}
