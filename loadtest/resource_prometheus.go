package loadtest

import (
	"bytes"
	"cmp"
	"context"
	"fmt"
	"net/http"
	"slices"
	"strings"

	dto "github.com/prometheus/client_model/go"
	"github.com/prometheus/common/expfmt"
	"github.com/prometheus/common/model"

	"github.com/fedrig/fedrig/internal/agent"
	"github.com/fedrig/fedrig/internal/agent/network"
	"github.com/fedrig/fedrig/internal/ambient"
	"github.com/fedrig/fedrig/internal/files/userfile"
	"github.com/fedrig/fedrig/internal/saml/metadata"
)

// PrometheusEndpoint is a URL that serves metrics in Prometheus's text format.
type PrometheusEndpoint struct {
	URL string
	// CPU is a counter of seconds, or of nanoseconds if its name has _ns_, and Memory a gauge of bytes. The series of each are summed,
	// and labels may narrow them, as in NAME{pod="a"}. They default to process_cpu_seconds_total and process_resident_memory_bytes.
	CPU, Memory string
}

func (e PrometheusEndpoint) source(reach *network.Network) (namedSource, error) {
	if !metadata.IsWebURL(e.URL) {
		return namedSource{}, fmt.Errorf("found %q: expected the http or https URL of the target's metrics", agent.WithoutSecrets(e.URL))
	}
	e.CPU, e.Memory = cmp.Or(e.CPU, "process_cpu_seconds_total"), cmp.Or(e.Memory, "process_resident_memory_bytes")
	transport := reach.Configure(ambient.NewTransport())
	transport.DisableKeepAlives = true
	client := &http.Client{Transport: transport, Timeout: sourceTimeout}
	return namedSource{
		name: "the metrics at " + agent.WithoutSecrets(e.URL), costly: true,
		read:  func(ctx context.Context) (usage, error) { return e.read(ctx, client) },
		scope: fmt.Sprintf("They are %s and %s, and only as fresh as the endpoint keeps them.", e.CPU, e.Memory),
	}, nil
}

func (e PrometheusEndpoint) read(ctx context.Context, client *http.Client) (usage, error) {
	text, err := userfile.Fetch(ctx, client, e.URL)
	if err != nil {
		return usage{}, err
	}
	families, err := parseMetrics(text)
	if err != nil {
		return usage{}, fmt.Errorf("the answer is not in Prometheus's text format: %w", err)
	}
	cpu, err := sumOfSeries(families, e.CPU)
	if err != nil {
		return usage{}, fmt.Errorf("%w: name the counter of CPU seconds with --prometheus-cpu", err)
	}
	memory, err := sumOfSeries(families, e.Memory)
	if err != nil {
		return usage{}, fmt.Errorf("%w: name the gauge of bytes with --prometheus-memory", err)
	}
	if name, _, _ := strings.Cut(e.CPU, "{"); strings.Contains(name+"_", "_ns_") {
		cpu /= 1e9
	}
	return usage{seconds(cpu), uint64(memory)}, nil
}

func parseMetrics(text []byte) (map[string]*dto.MetricFamily, error) {
	parser := expfmt.NewTextParser(model.UTF8Validation)
	return parser.TextToMetricFamilies(bytes.NewReader(text))
}

// sumOfSeries reads its selector as a line of metrics, whose syntax it shares.
func sumOfSeries(families map[string]*dto.MetricFamily, selector string) (sum float64, err error) {
	wanted, err := parseMetrics([]byte(selector + " 0\n"))
	if err != nil {
		return 0, fmt.Errorf(`%q is no metric's name, with or without labels as in NAME{pod="a"}`, selector)
	}
	found := false
	for name, family := range wanted {
		for _, metric := range families[name].GetMetric() {
			if hasLabels(metric, family.GetMetric()[0].GetLabel()) {
				sum, found = sum+metric.GetCounter().GetValue()+metric.GetGauge().GetValue()+metric.GetUntyped().GetValue(), true
			}
		}
	}
	if !found || !(sum >= 0 && sum < 1<<62) {
		return 0, fmt.Errorf("the endpoint has no value for %s", selector)
	}
	return sum, nil
}

func hasLabels(metric *dto.Metric, wanted []*dto.LabelPair) bool {
	return !slices.ContainsFunc(wanted, func(want *dto.LabelPair) bool {
		return !slices.ContainsFunc(metric.GetLabel(), func(has *dto.LabelPair) bool {
			return has.GetName() == want.GetName() && has.GetValue() == want.GetValue()
		})
	})
}
