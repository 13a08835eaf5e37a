package federation

import (
	"net/http"
	"strconv"
	"sync"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promhttp"
)

// meters are one federation's Prometheus metrics. Their labels are bounded by the scenario.
type meters struct {
	requests, logins, refusals *prometheus.CounterVec
	seconds                    *prometheus.HistogramVec
	handler                    func() http.Handler
}

func newMeters() *meters {
	counter := func(name, help string, labels ...string) *prometheus.CounterVec {
		return prometheus.NewCounterVec(prometheus.CounterOpts{Namespace: "fedrig", Name: name, Help: help}, labels)
	}
	m := &meters{
		requests: counter("requests_total", "HTTP requests that a party answered.", "party", "code"),
		logins:   counter("logins_total", "Assertions that an IdP or proxy issued for a login.", "party"),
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

func (m *meters) measure(party string, handler http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		started, answer := time.Now(), &measured{ResponseWriter: w, status: http.StatusOK}
		handler.ServeHTTP(answer, r)
		m.seconds.WithLabelValues(party).Observe(time.Since(started).Seconds())
		m.requests.WithLabelValues(party, strconv.Itoa(answer.status)).Inc()
		if answer.refused {
			m.refusals.WithLabelValues(party).Inc()
		} else if answer.granted {
			m.logins.WithLabelValues(party).Inc()
		}
	})
}

// measured hears what package page notes.
type measured struct {
	http.ResponseWriter
	status           int
	granted, refused bool
}

func (m *measured) WriteHeader(status int) {
	m.status = status
	m.ResponseWriter.WriteHeader(status)
}

func (m *measured) NoteGrant()                  { m.granted = true }
func (m *measured) NoteRefusal(string)          { m.refused = true }
func (m *measured) Unwrap() http.ResponseWriter { return m.ResponseWriter }
