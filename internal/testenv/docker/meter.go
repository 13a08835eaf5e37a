package docker

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"testing"
	"time"

	"github.com/moby/moby/api/types/container"
	"github.com/moby/moby/client"
	"github.com/testcontainers/testcontainers-go"
)

// CPUClock returns a function that reads the user and system time of all of a container's processes, past and present.
func CPUClock(t testing.TB, of testcontainers.Container) func() (time.Duration, error) {
	t.Helper()
	docker, err := testcontainers.NewDockerClientWithOpts(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = docker.Close() })
	return func() (time.Duration, error) {
		ctx, cancel := context.WithTimeout(context.Background(), patience)
		defer cancel()
		answer, err := docker.ContainerStats(ctx, of.GetContainerID(), client.ContainerStatsOptions{})
		if err != nil {
			return 0, fmt.Errorf("a container's CPU time: %w", err)
		}
		defer answer.Body.Close()
		var stats container.StatsResponse
		if err := json.NewDecoder(answer.Body).Decode(&stats); err != nil {
			return 0, fmt.Errorf("a container's CPU time: %w", err)
		}
		if stats.CPUStats.CPUUsage.TotalUsage == 0 {
			return 0, errors.New("this Docker does not account for a container's CPU time")
		}
		return time.Duration(stats.CPUStats.CPUUsage.TotalUsage), nil
	}
}
