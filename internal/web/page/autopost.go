package page

import (
	"html"
	"net/http"
	"strconv"
	"strings"

	"github.com/fedrig/fedrig/internal/text/bufpool"
)

// Field is one hidden field of a form.
type Field struct{ Name, Value string }

const submitScript = "document.forms[0].submit()"

var submitPolicy = policyAllowing(submitScript)

// AutoPost makes the browser POST fields to action, which must be an http or https URL.
func AutoPost(w http.ResponseWriter, action string, fields ...Field) {
	out := bufpool.Get()
	defer out.Release()
	write := func(parts ...string) {
		for _, part := range parts {
			out.B = append(out.B, part...)
		}
	}
	write(`<!doctype html><html lang="en"><meta charset="utf-8"><title>Continuing</title><link rel="icon" href="data:,">`,
		`<form method="post" action="`, escape(action), `">`)
	for _, field := range fields {
		write(`<input type="hidden" name="`, escape(field.Name), `" value="`, escape(field.Value), `">`)
	}
	write(`<noscript><button>Continue</button></noscript></form><script>` + submitScript + `</script></html>`)
	w.Header().Set("Content-Length", strconv.Itoa(len(out.B))) // chunks would take one more write
	send(w, http.StatusOK, submitPolicy, out.B)
}

// escape is html.EscapeString. Five searches for one byte pass over a long message much faster than that does.
func escape(text string) string {
	for _, c := range []byte(`&'<>"`) {
		if strings.IndexByte(text, c) >= 0 {
			return html.EscapeString(text)
		}
	}
	return text
}
