package hosting

import (
	"net/http"
	"strconv"
	"sync"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promhttp"
)

// Metrics are one federation's Prometheus metrics. Their labels are bounded by the scenario.
type Metrics struct {
	requests, logins, refusals *prometheus.CounterVec
	seconds                    *prometheus.HistogramVec
	handler                    func() http.Handler
}

func newMetrics() *Metrics {
	counter := func(name, help string, labels ...string) *prometheus.CounterVec {
		return prometheus.NewCounterVec(prometheus.CounterOpts{Namespace: "fedrig", Name: name, Help: help}, labels)
	}
	m := &Metrics{
		requests: counter("requests_total", "HTTP requests that a party answered.", "party", "code"),
		logins:   counter("logins_total", "Logins that an IdP, an OpenID provider or the proxy granted.", "party"),
		refusals: counter("refusals_total", "Requests that a party turned down with a cause.", "party"),
		seconds: prometheus.NewHistogramVec(prometheus.HistogramOpts{
			Namespace: "fedrig", Name: "request_seconds", Help: "Time that a party took to answer.",
			Buckets: prometheus.ExponentialBuckets(0.0005, 2, 16),
		}, []string{"party"}),
	}
	m.handler = sync.OnceValue(func() http.Handler {
		registry := prometheus.NewRegistry()
		registry.MustRegister(m.requests, m.logins, m.refusals, m.seconds,
			collectors.NewGoCollector(), collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}))
		return promhttp.HandlerFor(registry, promhttp.HandlerOpts{})
	})
	return m
}

// ServeHTTP serves the metrics.
func (m *Metrics) ServeHTTP(w http.ResponseWriter, r *http.Request) { m.handler().ServeHTTP(w, r) }

// Measure counts a party's responses.
func (m *Metrics) Measure(party string, handler http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		response := &measuredResponse{ResponseWriter: w, metrics: m, party: party, started: time.Now()}
		handler.ServeHTTP(response, r)
		response.count(http.StatusOK)
	})
}

// measuredResponse is counted before its first byte is written. A client may have the whole of it, and ask
// for the metrics, before the handler returns.
type measuredResponse struct {
	http.ResponseWriter
	metrics                   *Metrics
	party                     string
	started                   time.Time
	granted, refused, counted bool
}

func (w *measuredResponse) count(status int) {
	if w.counted {
		return
	}
	w.counted = true
	w.metrics.seconds.WithLabelValues(w.party).Observe(time.Since(w.started).Seconds())
	w.metrics.requests.WithLabelValues(w.party, strconv.Itoa(status)).Inc()
	if w.granted && !w.refused {
		w.metrics.logins.WithLabelValues(w.party).Inc()
	}
}

func (w *measuredResponse) WriteHeader(status int) {
	w.count(status)
	w.ResponseWriter.WriteHeader(status)
}

func (w *measuredResponse) Write(data []byte) (int, error) {
	w.count(http.StatusOK)
	return w.ResponseWriter.Write(data)
}

// NoteGrant is what page.NoteGrant looks for.
func (w *measuredResponse) NoteGrant() { w.granted = true }

// NoteRefusal is what page.NoteRefusal looks for.
func (w *measuredResponse) NoteRefusal(string) {
	if !w.refused {
		w.refused = true
		w.metrics.refusals.WithLabelValues(w.party).Inc()
	}
}

func (w *measuredResponse) Unwrap() http.ResponseWriter { return w.ResponseWriter }
