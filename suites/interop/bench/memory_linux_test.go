package bench

import (
	"fmt"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/shirou/gopsutil/v4/process"
)

// memory is what several processes of one program hold, in millions of bytes.
type memory struct {
	// summed adds up their resident sizes. programOnce counts the pages of files for one process only.
	summed, programOnce float64
}

func (m memory) String() string {
	return fmt.Sprintf("%.0f MB (%.0f with the program once)", m.summed, m.programOnce)
}

func memoryOf(processes []*process.Process) memory {
	var all, private, program float64
	for _, p := range processes {
		var size, resident, shared float64
		// A process that has just ended holds nothing.
		pages, _ := os.ReadFile(fmt.Sprintf("/proc/%d/statm", p.Pid))
		_, _ = fmt.Sscan(string(pages), &size, &resident, &shared)
		all, private, program = all+resident, private+resident-shared, max(program, shared)
	}
	page := float64(os.Getpagesize()) / 1e6
	return memory{summed: all * page, programOnce: (private + program) * page}
}

// highWater is the most that a process has ever held, by the kernel's own count.
func highWater(t testing.TB, pid int) float64 {
	t.Helper()
	status, err := os.ReadFile(fmt.Sprintf("/proc/%d/status", pid))
	must(t, err)
	_, figure, _ := strings.Cut(string(status), "VmHWM:")
	var kibibytes float64
	_, err = fmt.Sscan(figure, &kibibytes)
	must(t, err)
	return kibibytes * 1024 / 1e6
}

// watchMemory samples a process and its children, until peak is called.
func watchMemory(pid int) (peak func() memory) {
	stop, result := make(chan struct{}), make(chan memory)
	go func() {
		parent, ticks := &process.Process{Pid: int32(pid)}, time.NewTicker(20*time.Millisecond)
		defer ticks.Stop()
		var family []*process.Process
		var most memory
		for tick := 0; ; tick++ {
			if tick%10 == 0 { // finding children reads all of /proc
				children, _ := parent.Children()
				family = append([]*process.Process{parent}, children...)
			}
			now := memoryOf(family)
			most = memory{max(most.summed, now.summed), max(most.programOnce, now.programOnce)}
			select {
			case <-ticks.C:
			case <-stop:
				result <- most
				return
			}
		}
	}()
	return func() memory {
		close(stop)
		return <-result
	}
}
