package loadtest

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/shirou/gopsutil/v4/process"
)

// sourceTimeout bounds one reading over a socket.
const sourceTimeout = 5 * time.Second

// namedSource is something whose CPU time and memory can be read.
type namedSource struct {
	name string
	read func(context.Context) (usage, error)
	// costly means that a reading takes milliseconds, or may have to wait.
	costly bool
	// scope is a sentence for the method, on what the figures take in.
	scope string
	// hasChildren is set for one process alone.
	hasChildren func() bool
}

func (r *runner) findTargetSources(ctx context.Context) error {
	add := func(flag string, source namedSource, err error) error {
		if err == nil {
			_, err = source.read(ctx)
		}
		if err != nil {
			return fmt.Errorf("%s: %w", flag, err)
		}
		if !slices.ContainsFunc(r.targetSources, func(other namedSource) bool { return other.name == source.name }) {
			r.targetSources = append(r.targetSources, source)
		}
		return nil
	}
	var failures []error
	for _, pid := range r.PIDs {
		name, err := processName(pid)
		failures = append(failures, add("--pid", processSource(fmt.Sprintf("pid %d (%s)", pid, name), pid), err))
	}
	for _, pid := range r.PIDTrees {
		name, err := processName(pid)
		failures = append(failures, add("--pid-tree", treeSource(fmt.Sprintf("process tree %d (%s)", pid, name), pid), err))
	}
	for _, name := range r.Containers {
		source, err := containerSource(name)
		failures = append(failures, add("--container", source, err))
	}
	for _, endpoint := range r.Prometheus {
		source, err := endpoint.source(r.plan.network)
		failures = append(failures, add("--prometheus", source, err))
	}
	return errors.Join(failures...)
}

func processName(pid int) (string, error) {
	p, err := process.NewProcess(int32(pid))
	if pid < 1 || pid > math.MaxInt32 || err != nil {
		return "", fmt.Errorf("there is no process %d", pid)
	}
	name, _ := p.Name() // it is only a label
	return name, nil
}

func processSource(name string, pid int) namedSource {
	p := &process.Process{Pid: int32(pid)}
	return namedSource{
		name: name,
		read: func(context.Context) (usage, error) {
			cpu, err := cpuTime(p)
			if err != nil {
				return usage{}, err
			}
			memory, err := p.MemoryInfo()
			if err != nil {
				return usage{}, err
			}
			if memory.RSS == 0 { // a zombie still has a clock
				return usage{}, errors.New("it holds no memory")
			}
			return usage{cpu, memory.RSS}, nil
		},
		hasChildren: func() bool {
			children, _ := p.Children() // none is an error too
			return len(children) > 0
		},
	}
}

func treeSource(name string, root int) namedSource {
	var most time.Duration
	return namedSource{
		name: name, costly: true,
		read: func(context.Context) (usage, error) {
			used, err := treeUsage(root)
			most = max(most, used.cpu) // a child that is reaped during a reading is in neither its own figure nor its parent's
			used.cpu = most
			return used, err
		},
		scope: "Its CPU is in steps of 10 ms, and takes in children that have ended. Its memory is a sum of resident sizes, in which shared pages count more than once.",
	}
}
