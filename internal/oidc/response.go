package oidc

import (
	"maps"
	"net/http"
	"net/url"
	"slices"

	"github.com/fedrig/fedrig/internal/web"
	"github.com/fedrig/fedrig/internal/web/page"
)

// Response is an authorization response on its way through the browser.
type Response struct {
	RedirectURI, Mode string
	Parameters        url.Values
}

// DefaultMode is the response mode of a response type (Multiple Response Types 2.1, 5).
func DefaultMode(responseType []string) string {
	if slices.Contains(responseType, IDToken) || slices.Contains(responseType, Token) {
		return Fragment
	}
	return Query
}

// Send writes the redirect or the form.
func (response Response) Send(w http.ResponseWriter, r *http.Request) {
	switch response.Mode {
	case FormPost:
		var fields []page.Field
		for _, name := range slices.Sorted(maps.Keys(response.Parameters)) {
			for _, value := range response.Parameters[name] {
				fields = append(fields, page.Field{Name: name, Value: value})
			}
		}
		page.AutoPost(w, response.RedirectURI, fields...)
	case Fragment:
		web.Redirect(w, r, response.RedirectURI+"#"+response.Parameters.Encode())
	default:
		web.Redirect(w, r, web.WithQuery(response.RedirectURI, response.Parameters.Encode()))
	}
}

// Parameters makes a set from names and values in turn. It leaves out each with no value.
func Parameters(pairs ...string) url.Values {
	values := url.Values{}
	for pair := range slices.Chunk(pairs, 2) {
		if pair[1] != "" {
			values.Set(pair[0], pair[1])
		}
	}
	return values
}
