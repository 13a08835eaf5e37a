package loadtest

import (
	"bufio"
	"fmt"
	"net/http"
	"net/http/httptest"
	"os/exec"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/fedrig/fedrig/internal/agent/network"
	"github.com/fedrig/fedrig/internal/testenv/servers"
)

func TestATreeCountsChildrenThatHaveEnded(t *testing.T) {
	// The child burns CPU and ends. The shell then says, by times, what its children took.
	shell := exec.CommandContext(t.Context(), "sh", "-c", `sh -c 'i=0; while [ $i -lt 100000 ]; do i=$((i+1)); done'; times; cat`)
	input, inputErr := shell.StdinPipe()
	output, outputErr := shell.StdoutPipe()
	if err := shell.Start(); err != nil || inputErr != nil || outputErr != nil {
		t.Fatal(err, inputErr, outputErr)
	}
	var children time.Duration
	lines := bufio.NewScanner(output)
	for i := 0; i < 2 && lines.Scan(); i++ {
		children, _ = time.ParseDuration(strings.ReplaceAll(lines.Text(), " ", ""))
	}
	tree, treeErr := treeSource("", shell.Process.Pid).read(t.Context())
	alone, aloneErr := processSource("", shell.Process.Pid).read(t.Context())
	if treeErr != nil || aloneErr != nil || children < 20*time.Millisecond || tree.cpu < children-20*time.Millisecond || alone.cpu > children/2 {
		t.Errorf("the children took %s, the tree %s (%v) and the shell alone %s (%v)", children, tree.cpu, treeErr, alone.cpu, aloneErr)
	}
	_ = input.Close()
	_ = shell.Wait()
	if _, err := treeUsage(shell.Process.Pid); err == nil {
		t.Error("a tree that has ended was read")
	}
}

func TestAContainersCPUIsItsControlGroups(t *testing.T) {
	database := servers.StartPostgres(t)
	clock := database.CPUClock(t)
	source, err := containerSource(database.ContainerID())
	if err != nil {
		t.Fatal(err)
	}
	before, _ := clock()
	used, err := source.read(t.Context())
	if after, _ := clock(); err != nil || used.cpu < before || used.cpu > after || used.bytes < 1e6 {
		t.Errorf("got %+v and %v, want CPU from %s to %s", used, err, before, after)
	}
	database.Kill(t)
	if _, err := source.read(t.Context()); err == nil || !strings.Contains(err.Error(), "not running") {
		t.Errorf("a container that has ended gave %v", err)
	}
}

func TestTheTargetsResourcesComeFromItsMetrics(t *testing.T) {
	var logins atomic.Int64
	metrics := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		fmt.Fprintf(w, "# TYPE cpu_ns_total counter\ncpu_ns_total{pod=\"a\",mode=\"user\"} %d\ncpu_ns_total{pod=\"a\",mode=\"system\"} %[1]d\ncpu_ns_total{pod=\"b\"} 7e12\n"+
			"process_resident_memory_bytes 5e7\n", 1e9+2e6*logins.Load())
	}))
	defer metrics.Close()
	plan := planAt(t, "2", 5, func(w http.ResponseWriter, _ *http.Request, _ int) {
		logins.Add(1)
		fmt.Fprint(w, "Hello")
	})
	endpoint := PrometheusEndpoint{URL: metrics.URL, CPU: `cpu_ns_total{pod="a"}`}
	point := onlyPoint(t.Context(), t, plan, Options{Prometheus: []PrometheusEndpoint{endpoint}})
	if used := point.Processes[1]; !used.Target || used.Ended || !near(used.CPUSeconds, 10*0.004, 1e-6) || used.MemoryMB != 50 || point.CPUSeconds != point.Processes[0].CPUSeconds {
		t.Errorf("got %+v", point.Processes)
	}

	way, _ := network.New(network.Settings{})
	source, _ := endpoint.source(way)
	restarted := series{namedSource: source}
	restarted.take(t.Context(), time.Now(), true)
	logins.Store(0)
	restarted.take(t.Context(), time.Now(), false)
	if !restarted.between(0, time.Hour).Ended {
		t.Error("a counter that went back was believed")
	}
	if _, err := plan.Run(t.Context(), Options{Prometheus: []PrometheusEndpoint{{URL: metrics.URL}}}); err == nil || !strings.Contains(err.Error(), "no value for process_cpu_seconds_total") {
		t.Errorf("a missing metric gave %v", err)
	}
}
