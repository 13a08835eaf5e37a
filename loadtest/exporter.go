package loadtest

import (
	"context"
	"fmt"
	"net/http"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promhttp"
)

// exporter serves the generator's own metrics. A nil one does nothing.
type exporter struct {
	server   *http.Server
	journeys *prometheus.CounterVec
	seconds  *prometheus.HistogramVec
}

func (r *runner) serveMetrics(ctx context.Context) error {
	if r.MetricsListen == "" {
		return nil
	}
	listener, err := listen(ctx, r.MetricsListen)
	if err != nil {
		return fmt.Errorf("--metrics-listen: %w", err)
	}
	e := &exporter{
		journeys: prometheus.NewCounterVec(prometheus.CounterOpts{
			Name: "fedrig_load_journeys_total", Help: "Counted journeys that are over, by outcome: login, failed or unsent.",
		}, []string{"journey", "point", "outcome"}),
		seconds: prometheus.NewHistogramVec(prometheus.HistogramOpts{
			Name: "fedrig_load_login_seconds", Help: "Time of the journeys that succeeded.", Buckets: prometheus.ExponentialBuckets(0.001, 2, 17),
		}, []string{"journey", "point"}),
	}
	underWay := prometheus.NewGaugeFunc(prometheus.GaugeOpts{Name: "fedrig_load_journeys_under_way", Help: "Journeys that have begun and not ended."},
		func() float64 { return float64(r.underWay.Load()) })
	registry, routes := prometheus.NewRegistry(), http.NewServeMux()
	registry.MustRegister(e.journeys, e.seconds, underWay, collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}))
	routes.Handle("GET /metrics", promhttp.HandlerFor(registry, promhttp.HandlerOpts{}))
	e.server, r.exporter = serve(listener, routes), e
	return nil
}

func (e *exporter) close() {
	if e != nil {
		_ = e.server.Close() // its only error is the listener's
	}
}

// pointExporter has the series of one point. A nil one does nothing.
type pointExporter struct {
	logins, failed, unsent prometheus.Counter
	seconds                prometheus.Observer
}

func (e *exporter) forPoint(journey, point string) *pointExporter {
	if e == nil {
		return nil
	}
	outcome := func(name string) prometheus.Counter { return e.journeys.WithLabelValues(journey, point, name) }
	return &pointExporter{outcome("login"), outcome("failed"), outcome("unsent"), e.seconds.WithLabelValues(journey, point)}
}

func (e *pointExporter) add(s sample) {
	switch {
	case e == nil:
	case s.failure == nil:
		e.logins.Inc()
		e.seconds.Observe(s.latency.Seconds())
	case s.failure.unsent:
		e.unsent.Inc()
	default:
		e.failed.Inc()
	}
}
