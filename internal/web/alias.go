package web

import (
	"context"
	"net/http"
)

type aliasKey struct{}

// WithAlias marks a request as sent to another origin that the operator has named, such as a container's host name.
func WithAlias(r *http.Request, origin string) *http.Request {
	return r.WithContext(context.WithValue(r.Context(), aliasKey{}, origin))
}

// AsReached returns the base under the request's alias, if it has one. It is for back channels: browsers keep to the base.
func (b Base) AsReached(r *http.Request) Base {
	if origin, aliased := r.Context().Value(aliasKey{}).(string); aliased {
		b.origin = origin
	}
	return b
}
