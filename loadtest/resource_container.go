package loadtest

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"net"
	"net/http"
	"net/url"
	"os"
	"strings"
	"time"

	"github.com/fedrig/fedrig/internal/ambient"
	"github.com/fedrig/fedrig/internal/files/userfile"
)

// containerStats is what is needed of the Docker Engine API's answer, for which its client library would be a large part of the binary.
type containerStats struct {
	CPU struct {
		Usage struct {
			Total time.Duration `json:"total_usage"`
		} `json:"cpu_usage"`
	} `json:"cpu_stats"`
	Memory struct {
		Usage uint64 `json:"usage"`
		Stats struct {
			InactiveFile uint64 `json:"inactive_file"`
		} `json:"stats"`
	} `json:"memory_stats"`
	// Message is that of an error.
	Message string `json:"message"`
}

func containerSource(name string) (namedSource, error) {
	host := cmp.Or(os.Getenv("DOCKER_HOST"), "unix:///var/run/docker.sock")
	socket, isSocket := strings.CutPrefix(host, "unix://")
	if !isSocket {
		return namedSource{}, fmt.Errorf("DOCKER_HOST is %q: expected a unix:// socket. For a container on another machine, use --prometheus", host)
	}
	client := &http.Client{Timeout: sourceTimeout, Transport: &http.Transport{
		DisableKeepAlives: true,
		DialContext: func(ctx context.Context, _, _ string) (net.Conn, error) {
			return (&net.Dialer{}).DialContext(ctx, "unix", socket)
		},
	}}
	return namedSource{
		name: "container " + name, costly: true,
		read:  func(ctx context.Context) (usage, error) { return readContainer(ctx, client, name) },
		scope: "Its memory is that of its control group, less the inactive file cache.",
	}, nil
}

func readContainer(ctx context.Context, client *http.Client, name string) (usage, error) {
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, "http://docker/containers/"+url.PathEscape(name)+"/stats?stream=false&one-shot=true", nil)
	if err != nil {
		return usage{}, err
	}
	response, err := client.Do(request)
	if err != nil {
		return usage{}, fmt.Errorf("no answer from Docker: %w", ambient.Unwrapped(err))
	}
	defer response.Body.Close()
	var stats containerStats
	body, err := userfile.ReadAll(response.Body)
	if err == nil {
		err = json.Unmarshal(body, &stats)
	}
	switch {
	case response.StatusCode != http.StatusOK:
		return usage{}, fmt.Errorf("for the container %q, Docker answered HTTP %d: %s", name, response.StatusCode, stats.Message)
	case err != nil:
		return usage{}, fmt.Errorf("the answer of Docker cannot be read: %w", err)
	case stats.CPU.Usage.Total == 0 || stats.Memory.Usage == 0:
		return usage{}, fmt.Errorf("the container %q is not running, or Docker does not account for its CPU and memory", name)
	}
	return usage{stats.CPU.Usage.Total, stats.Memory.Usage - min(stats.Memory.Usage, stats.Memory.Stats.InactiveFile)}, nil
}
