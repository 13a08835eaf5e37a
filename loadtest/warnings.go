package loadtest

import (
	"runtime"
	"slices"
	"syscall"
	"time"

	"github.com/fedrig/fedrig/reports"
)

// The warnings hold no figures, so that those of many runs can be told once.
const (
	warnCPU     = "the generator was the bottleneck: it used over 80% of the cores that it may use."
	warnShared  = "the generator may have been the bottleneck: the machine was busy, and the generator took over a quarter of it."
	warnLate    = "the generator was the bottleneck: over 5% of arrivals began more than 20 ms late though a user was free. Their times include the delay."
	warnUsers   = "every user was busy, so arrivals had to wait. Their times include the wait. If the target could take more at once, raise --max-users."
	warnThink   = "every user begins at once, with no think time first, so in a run this short the rate is above the steady one. Give a --ramp, or a longer --duration."
	warnSockets = "the generator ran out of open files or local ports, so some failures are not the target's."
)

// warnings say when the figures tell of the generator more than of the target.
func (p *Plan) warnings(run reports.LoadPoint, kept pacing, failures []*failureGroup) (all []string) {
	const longEnough = 0.5 // seconds; every burst fills the cores for an instant
	if own := run.Processes[0]; own.Name == generatorProcess && run.Seconds >= longEnough {
		var machine float64
		for _, process := range run.Processes {
			machine += process.CPUPercent
		}
		if own.CPUSeconds > 0.8*run.Seconds*float64(runtime.GOMAXPROCS(0)) {
			all = append(all, warnCPU)
		} else if machine > 85 && own.CPUPercent > 25 {
			all = append(all, warnShared)
		}
	}
	switch {
	case run.Unsent == 0 && 20*kept.late <= run.Logins+run.Failed:
	case kept.peakUsers >= p.Shard.share(p.maxUsers()):
		all = append(all, warnUsers)
	default:
		all = append(all, warnLate)
	}
	if slices.ContainsFunc(failures, func(f *failureGroup) bool {
		return f.errno == syscall.EMFILE || f.errno == syscall.ENFILE || f.errno == syscall.EADDRNOTAVAIL || f.errno == syscall.EADDRINUSE
	}) {
		all = append(all, warnSockets)
	}
	if p.Shard.count() > 1 && p.startsFederation() {
		all = append(all, warnSeparateFederations)
	}
	const thinksInALongRun = 20
	if p.Ramp == 0 && p.Duration > 0 && p.Duration < thinksInALongRun*p.Think {
		all = append(all, warnThink)
	}
	return all
}

// mayLimitTheRate reports whether a warning is of a limit on the generator's side.
func mayLimitTheRate(warning string) bool {
	return slices.Contains([]string{warnCPU, warnShared, warnLate, warnUsers, warnSockets, warnWaitedForCodes}, warning)
}

func warnRetired(username string) string {
	return "the target refused the password of " + username + ", so that account was retired, and others were used in its place."
}

// sourceWarnings say when the target's CPU and memory may be those of only a part of it, or of something else.
func sourceWarnings(run reports.LoadPoint, sources []namedSource) (all []string) {
	for _, s := range sources {
		if s.hasChildren != nil && s.hasChildren() {
			all = append(all, s.name+" has child processes, which its figures leave out. --pid-tree takes them in.")
		}
	}
	const leastCPUPerLogin = 10 * time.Microsecond // less than any server takes for one request
	const enoughLogins = 20
	var cpuSeconds float64
	for _, used := range run.Processes {
		if used.Ended {
			return all
		}
		if used.Target {
			cpuSeconds += used.CPUSeconds
		}
	}
	if len(sources) > 0 && run.Logins >= enoughLogins && seconds(cpuSeconds) < time.Duration(run.Logins)*leastCPUPerLogin {
		all = append(all, "what was measured as the target used next to no CPU, so something else may have served the logins.")
	}
	return all
}
