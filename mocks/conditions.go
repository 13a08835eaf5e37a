package mocks

import (
	"net/http"
	"time"

	"github.com/fedrig/fedrig/mocks/internal/shaper"
)

// Conditions make a mock slow, unreliable or narrow. The zero value changes nothing.
type Conditions struct {
	// Each request waits for Latency, give or take up to Jitter, drawn evenly.
	Latency, Jitter time.Duration
	// ErrorRate is the share of requests that fail, from 0 to 1.
	ErrorRate float64
	// Concurrency, if set, is how many requests are served at once. The rest queue.
	Concurrency int
	// Seed fixes the sequence of delays and failures.
	Seed uint64
}

// Apply returns a handler that serves under the conditions. A request that fails gets HTTP 503.
func (c Conditions) Apply(handler http.Handler) http.Handler {
	shaped := shaper.New(shaper.Conditions(c))
	if shaped == nil {
		return handler
	}
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if !shaped.Pass(r.Context(), func() { handler.ServeHTTP(w, r) }) {
			http.Error(w, "This mock failed on purpose, as its error rate asks.", http.StatusServiceUnavailable)
		}
	})
}
