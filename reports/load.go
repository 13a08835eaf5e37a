package reports

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/fedrig/fedrig/internal/text/phrase"
)

// LoadPoint is one journey, or one mix of them, under one load.
type LoadPoint struct {
	Journey string `json:"journey"`
	// Settings are the values that a sweep gave this point.
	Settings Settings `json:"settings,omitempty"`
	// Users is the number of concurrent users. In the open model it is the most that were under way at once.
	Users int `json:"users"`
	// Rate is the arrivals a second that the open model offered, or the highest of its Stages. It is zero in the closed model.
	Rate float64 `json:"rate,omitempty"`
	// Logins counts journeys that reached their expected end; Failed counts the rest.
	// These, Seconds and CPUSeconds are sums over Runs.
	Logins int `json:"logins"`
	Failed int `json:"failed"`
	// Unsent are the arrivals, among Failed, that were never begun.
	Unsent int `json:"unsent,omitempty"`
	// Seconds runs from the first user's start to the last user's end.
	Seconds float64 `json:"seconds"`
	// PerSecond is the steady rate of logins: those that are no RampLogins, over RateSeconds or else Seconds. With Runs it is their mean.
	PerSecond   float64 `json:"per_second"`
	RampLogins  int     `json:"ramp_logins,omitempty"`
	RateSeconds float64 `json:"rate_seconds,omitempty"`
	// QueueGrew means that logins took steadily longer.
	QueueGrew bool `json:"queue_grew,omitempty"`
	// Retries counts the requests that were sent again after a Retry-After.
	Retries int `json:"retries,omitempty"`
	// AccountsUsed is the most accounts that one run used, if there were several to choose from.
	AccountsUsed int `json:"accounts_used,omitempty"`
	// The percentiles are of whole journeys that succeeded. They are zero when none did.
	P50 float64 `json:"p50_ms"`
	P99 float64 `json:"p99_ms"`
	// CPUSeconds is the user and system time of the generator and the federation.
	// CPUPercent is that over Seconds, with all cores busy as 100.
	CPUSeconds float64 `json:"cpu_seconds"`
	CPUPercent float64 `json:"cpu_percent"`
	// MemoryMB is their highest resident size sampled, in units of 1,000,000 bytes.
	MemoryMB float64   `json:"memory_mb"`
	Failures []Failure `json:"failures,omitempty"`

	Percentiles []Percentile `json:"percentiles,omitempty"`
	Steps       []LoadStep   `json:"steps,omitempty"`
	Stages      []LoadStage  `json:"stages,omitempty"`
	Processes   []Process    `json:"processes,omitempty"`
	// Timeline is that of the first run.
	Timeline []Moment `json:"timeline,omitempty"`
	// Runs holds the figures of each repeat, if there were several, and Intervals what SetRuns makes of them.
	Runs      []LoadPoint `json:"runs,omitempty"`
	Intervals []Interval  `json:"intervals,omitempty"`

	Thresholds Thresholds `json:"thresholds,omitzero"`
	// Probe marks a step in a search for the highest rate. Missing its thresholds fails nothing.
	Probe bool `json:"probe,omitempty"`
	// Partial marks a point that was cut short: by an interruption or, if it is Stopped too, because a threshold was lost.
	Partial bool `json:"partial,omitempty"`
	Stopped bool `json:"stopped,omitempty"`
	// Warnings say why the figures may not be the target's own.
	Warnings []string `json:"warnings,omitempty"`
}

// Failure counts the journeys that failed at one step for one cause.
type Failure struct {
	Step  string `json:"step,omitempty"`
	Cause string `json:"cause"`
	Count int    `json:"count"`
}

// Percentile is the time within which Percent of the logins ended. 100 is the slowest.
type Percentile struct {
	Percent float64 `json:"percent"`
	MS      float64 `json:"ms"`
}

// LoadStep is the times of one step in the journeys that succeeded. In a mix, step 0 is a whole journey.
type LoadStep struct {
	Journey string  `json:"journey"`
	Number  int     `json:"number"`
	Action  string  `json:"action"`
	Count   int     `json:"count"`
	P50     float64 `json:"p50_ms"`
	P90     float64 `json:"p90_ms"`
	P99     float64 `json:"p99_ms"`
	Max     float64 `json:"max_ms"`
}

// LoadStage is the journeys that were due in one stage, which begins at Second. Its counts are sums over the runs.
type LoadStage struct {
	Name    string  `json:"name"`
	Second  float64 `json:"second"`
	Seconds float64 `json:"seconds"`
	// One of Users and Rate is the load that the stage reaches, unless it is a pause.
	Users  int     `json:"users,omitempty"`
	Rate   float64 `json:"rate,omitempty"`
	Logins int     `json:"logins"`
	Failed int     `json:"failed"`
	P50    float64 `json:"p50_ms"`
	P99    float64 `json:"p99_ms"`
}

// Thresholds are what a point must keep to. A zero time sets no limit, and a zero ErrorRate allows no failure.
type Thresholds struct {
	P50       float64 `json:"p50_ms,omitempty"`
	P99       float64 `json:"p99_ms,omitempty"`
	ErrorRate float64 `json:"error_rate,omitempty"`
	// SteadyQueue is set in a search for the highest rate, where a growing queue is a miss.
	SteadyQueue bool `json:"steady_queue,omitempty"`
}

// Passed reports whether some logins succeeded and the point kept to its thresholds.
func (p LoadPoint) Passed() bool { return p.Logins > 0 && len(p.thresholdViolations()) == 0 }

// Holds reports whether the point passed.
//
// Deprecated: Use Passed.
func (p LoadPoint) Holds() bool { return p.Passed() }

func (p LoadPoint) thresholdViolations() (lines []string) {
	if p.Failed > 0 && (p.Logins == 0 || p.errorRate() > p.Thresholds.ErrorRate) {
		line := fmt.Sprintf("%d of %s failed", p.Failed, phrase.Count(p.Logins+p.Failed, "login"))
		if p.Thresholds.ErrorRate > 0 {
			line += fmt.Sprintf(", and the threshold is %s%%", formatFigure(100*p.Thresholds.ErrorRate))
		}
		lines = append(lines, line+".")
	}
	over := func(name string, measured, limit float64) {
		if limit > 0 && measured > limit {
			lines = append(lines, fmt.Sprintf("%s is %s ms, and the threshold is %s ms.", name, formatFigure(measured), formatNumber(limit)))
		}
	}
	if p.Thresholds.SteadyQueue && p.QueueGrew {
		lines = append(lines, "Logins took steadily longer, so they arrive faster than they are served.")
	}
	over("p50", p.P50, p.Thresholds.P50)
	over("p99", p.P99, p.Thresholds.P99)
	return lines
}

func (p LoadPoint) errorRate() float64 { return float64(p.Failed) / float64(p.Logins+p.Failed) }

// Name says which journey was measured, with what settings and under what load.
func (p LoadPoint) Name() string { return p.series() + " " + p.load() }

// series is what the points of one table, and of one line in a plot against load, have in common.
func (p LoadPoint) series() string {
	if len(p.Settings) == 0 {
		return p.Journey
	}
	return p.Journey + " (" + p.Settings.String() + ")"
}

func (p LoadPoint) load() string {
	preposition, amount := "with ", phrase.Count(p.Users, "user")
	if p.isOpenModel() {
		preposition, amount = "at ", formatNumber(p.Rate)+" a second"
	}
	if len(p.Stages) > 0 {
		preposition = "in " + phrase.Count(len(p.Stages), "stage") + " of up to "
	}
	return preposition + amount
}

// SetPerSecond sets PerSecond from the other figures.
func (p *LoadPoint) SetPerSecond() {
	p.PerSecond, _ = rateMeasure().mean(*p)
	if !finite(p.PerSecond) {
		p.PerSecond = 0
	}
}

func (p LoadPoint) isOpenModel() bool { return p.Rate > 0 }

// level is the load that was asked for.
func (p LoadPoint) level() float64 {
	if p.isOpenModel() {
		return p.Rate
	}
	return float64(p.Users)
}

// runs returns the repeats, or the point itself if it ran once.
func (p LoadPoint) runs() []LoadPoint {
	if len(p.Runs) > 0 {
		return p.Runs
	}
	return []LoadPoint{p}
}

func (p LoadPoint) status() Status {
	switch {
	case p.Passed() && p.Stopped:
		return Error
	case p.Passed():
		return Pass
	case p.Logins+p.Failed == 0:
		return Error
	case p.Probe:
		return Skip
	default:
		return Fail
	}
}

func (p LoadPoint) explanation() string {
	switch p.status() {
	case Pass:
		return ""
	case Error:
		if p.Stopped {
			return "It was stopped early, and yet kept to its thresholds so far: run it without --stop-early."
		}
		return "No login was attempted."
	}
	lines := p.thresholdViolations()
	for _, f := range p.Failures {
		lines = append(lines, fmt.Sprintf("%d × %s", f.Count, f.Cause))
	}
	return strings.Join(lines, "\n")
}

// formatNumber writes a number in full, with no exponent.
func formatNumber(v float64) string { return strconv.FormatFloat(v, 'f', -1, 64) }
