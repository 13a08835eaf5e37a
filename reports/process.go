package reports

import (
	"math"
	"slices"
	"strings"
)

// ProxyProcess is the Name of a process that serves the proxy alone.
const ProxyProcess = "proxy"

// generatorProcess is the Name of one that makes the load, and serves no party.
const generatorProcess = "generator"

// atShard stands between a process's name and the number of the shard that watched it.
const atShard = " at shard "

// Process is what one process took, or a tree of them, a container, or what a Prometheus endpoint reports on.
type Process struct {
	Name       string  `json:"name"`
	CPUSeconds float64 `json:"cpu_seconds"`
	CPUPercent float64 `json:"cpu_percent"`
	MemoryMB   float64 `json:"memory_mb"`
	// Target means that it is the user's software, and in none of the point's sums.
	Target bool `json:"target,omitempty"`
	// Ended means that it could not be read for the whole run, so its figures are of only a part.
	Ended bool `json:"ended,omitempty"`
}

// isTarget also knows the name that --pid gives, since older reports have no other mark.
func (p Process) isTarget() bool { return p.Target || strings.HasPrefix(p.Name, "pid ") }

var unmeasured = Process{CPUSeconds: math.NaN(), CPUPercent: math.NaN(), MemoryMB: math.NaN()}

func (p LoadPoint) proxy() Process {
	for _, process := range p.Processes {
		if process.Name == ProxyProcess {
			return process
		}
	}
	return unmeasured
}

// includesFederation holds unless the totals of CPU and memory are known to be the generator's alone.
func (p LoadPoint) includesFederation() bool {
	return len(p.Processes) == 0 || slices.ContainsFunc(p.Processes, func(x Process) bool { return !x.isTarget() && x.Name != generatorProcess })
}

func (p LoadPoint) target() Process { return sumOf(p.Processes, true) }

// sumOf sums the target's processes, each once however many shards watched it, or else fedrig's own.
func sumOf(all []Process, ofTarget bool) (sum Process) {
	counted := map[string]bool{}
	for _, x := range all {
		if x.isTarget() != ofTarget {
			continue
		}
		if x.Ended {
			return unmeasured
		}
		if ofTarget {
			x.Name, _, _ = strings.Cut(x.Name, atShard)
		}
		if !counted[x.Name] {
			counted[x.Name] = true
			sum.CPUSeconds, sum.CPUPercent, sum.MemoryMB = sum.CPUSeconds+x.CPUSeconds, sum.CPUPercent+x.CPUPercent, sum.MemoryMB+x.MemoryMB
		}
	}
	if len(counted) == 0 {
		return unmeasured
	}
	return sum
}

// addLater adds what the same processes took at a later time.
func addLater(sums *[]Process, later []Process) {
	for _, used := range later {
		sum := findOrAppend(sums, Process{Name: used.Name, Target: used.Target}, func(x Process) bool { return x.Name == used.Name })
		sum.CPUSeconds, sum.MemoryMB, sum.Ended = sum.CPUSeconds+used.CPUSeconds, max(sum.MemoryMB, used.MemoryMB), sum.Ended || used.Ended
	}
}
