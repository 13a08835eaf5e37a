package peers

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"testing"
	"time"

	"github.com/moby/moby/api/types/container"
	"github.com/moby/moby/client"
	"github.com/testcontainers/testcontainers-go"
)

// Measured is a peer in a container, for benchmarks.
type Measured struct {
	*Peer
	docker    client.APIClient
	container testcontainers.Container
}

// StartMeasured is Start for a peer in a container, with files laid over the image's from the root down.
// The peer's key is work/key.pem with work/cert.pem, and is made only if the files have none.
func StartMeasured(t testing.TB, kind Kind, files fs.FS, documents ...[]byte) *Measured {
	t.Helper()
	p := &Peer{Kind: kind}
	c := newContainer(t, p)
	p.process = c
	err := fs.WalkDir(files, ".", func(path string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() {
			return err
		}
		content, err := fs.ReadFile(files, path)
		if err != nil {
			return err
		}
		return c.container.CopyToContainer(t.Context(), content, "/"+path, 0o644)
	})
	if err != nil {
		t.Fatalf("%s: %v", kind, err)
	}
	docker, err := testcontainers.NewDockerClientWithOpts(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = docker.Close() })
	return &Measured{Peer: p.begin(t, documents), docker: docker, container: c.container}
}

// CPU returns the user and system time of all the container's processes, those that have ended too.
func (m *Measured) CPU() (time.Duration, error) {
	ctx, cancel := context.WithTimeout(context.Background(), patience)
	defer cancel()
	answer, err := m.docker.ContainerStats(ctx, m.container.GetContainerID(), client.ContainerStatsOptions{})
	if err != nil {
		return 0, fmt.Errorf("CPU time of %s: %w", m.Kind, err)
	}
	defer answer.Body.Close()
	var stats container.StatsResponse
	if err := json.NewDecoder(answer.Body).Decode(&stats); err != nil {
		return 0, fmt.Errorf("CPU time of %s: %w", m.Kind, err)
	}
	if stats.CPUStats.CPUUsage.TotalUsage == 0 {
		return 0, errors.New("this Docker does not account for a container's CPU time")
	}
	return time.Duration(stats.CPUStats.CPUUsage.TotalUsage), nil
}
