// Package loadtest measures a federation, or outside software, under concurrent logins.
package loadtest

import (
	"cmp"
	"crypto/tls"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/fedrig/fedrig/federation"
	"github.com/fedrig/fedrig/internal/agent/network"
	"github.com/fedrig/fedrig/internal/files/userfile"
	"github.com/fedrig/fedrig/internal/scenario"
	"github.com/fedrig/fedrig/reports"
)

const (
	defaultMaxUsers = 1000
	maxRate         = 100_000
	maxArrivals     = 100_000_000
	maxRepeat       = 1000
)

// Plan is what to measure. Its fields may be changed before Run.
type Plan struct {
	// Users are the numbers of concurrent users to measure, in the closed model.
	Users []int
	// Rounds is how many journeys each user makes, unless Duration is set.
	Rounds int
	// Think is the mean time between a user's journeys, and Pause that before each thing that a user does within one.
	// Both are drawn from ThinkDistribution, and neither is in a journey's time.
	Think, Pause      time.Duration
	ThinkDistribution Distribution

	// Rates, if set, are the arrivals a second to measure, in the open model. Users and Rounds are then ignored.
	Rates    []float64
	Arrivals Arrivals
	// MaxUsers bounds the open model's journeys under way. Zero means 1,000.
	MaxUsers int
	// FindMax searches, from the lowest of Rates, for the highest rate that keeps to Thresholds.
	FindMax bool

	// Duration is for how long journeys are begun. Over the first Ramp of it the load rises from nothing.
	Duration, Ramp time.Duration
	// Stages, if set, take the place of Users, Rounds, Rates, Duration and Ramp.
	Stages []Stage
	// WarmUp is for how long the full load runs beforehand, uncounted.
	WarmUp time.Duration
	// Repeat is how often each point is measured. Zero means once.
	Repeat int
	// Seed fixes mixes, think times and jitter.
	Seed uint64
	// NewConnections closes a user's connections after each journey.
	NewConnections bool
	// RetryAfter has a user wait and ask again when a 429 or a 503 says for how long.
	RetryAfter bool
	Thresholds reports.Thresholds
	// StopEarly ends the test once a point can no longer keep to the Thresholds.
	StopEarly bool
	// Sweeps are crossed with each other, and with the journeys and loads.
	Sweeps []Sweep
	// ServeTLS has the federation serve HTTPS.
	ServeTLS bool
	// Database is empty or sqlite, or else a postgres:// URL, or $NAME for one in the environment.
	Database string
	// Conditions are as in federation.Options, and apply to every journey.
	Conditions []string
	// Accounts stand for {user} and {password}. Users take them in turn.
	Accounts []Account
	// AllowRemote lets load go to addresses other than loopback.
	AllowRemote bool
	// TLS, if set, says how the servers' certificates are verified.
	TLS *tls.Config
	// Resolve holds HOST:PORT:ADDRESS, for names that DNS lacks. Headers holds "Name: value", for every request to the target.
	Resolve, Headers []string
	// Federation, if set, is the URL of a `fedrig up` that serves the plan's scenario. None is then started.
	Federation string
	// Connections, if set, is how many connections to each server all the users share. Otherwise each has its own.
	Connections int
	// Shard is this generator's part. The other fields are those of the whole test.
	Shard Shard

	// file is the one that the plan was read from, if any.
	file userfile.File
	// network is made by Check.
	network *network.Network
	// spec is nil if no federation is to be started.
	spec *scenario.Scenario
	// external is nil unless the journeys are fedrig's own, at one piece of outside software.
	external externalTarget
	// workloads are those to measure. unused are further ones that Keep may pick.
	workloads, unused []workload
	// swept are the values that set one variant apart, and fixed those of sweeps with a single value.
	// overrides are those of either that are the scenario's, as PARTY.KEY=VALUE.
	swept, fixed reports.Settings
	overrides    []string
	// filtered means that Keep may have dropped the journeys that use Accounts.
	filtered bool
}

// level is one load: a number of users, or a rate.
type level struct {
	users int
	rate  float64
}

func (p *Plan) isOpenModel() bool {
	if len(p.Stages) > 0 {
		return highest(p.Stages).rate > 0
	}
	return len(p.Rates) > 0
}

func (p *Plan) repeats() int { return max(1, p.Repeat) }

func (p *Plan) maxUsers() int { return cmp.Or(p.MaxUsers, defaultMaxUsers) }

// levels are in rising order, each once.
func (p *Plan) levels() (levels []level) {
	if len(p.Stages) > 0 {
		return []level{highest(p.Stages)}
	}
	for _, rate := range slices.Compact(slices.Sorted(slices.Values(p.Rates))) {
		levels = append(levels, level{rate: rate})
	}
	if !p.isOpenModel() {
		for _, users := range slices.Compact(slices.Sorted(slices.Values(p.Users))) {
			levels = append(levels, level{users: users})
		}
	}
	return levels
}

func (p *Plan) highestLevel() level {
	levels := p.levels()
	return levels[len(levels)-1]
}

// peakUsers is the most that can be under way at once.
func (p *Plan) peakUsers() int {
	switch l := p.highestLevel(); {
	case p.FindMax || p.Arrivals == Poisson:
		return p.maxUsers()
	case p.isOpenModel():
		return min(p.maxUsers(), int(math.Ceil(l.rate*max(p.duration(), p.WarmUp).Seconds())))
	default:
		return l.users
	}
}

// Scenario returns what the plan runs against. It is the zero Scenario if the target is all outside.
func (p *Plan) Scenario() federation.Scenario { return federation.Scenario(scenario.Wrap(p.spec)) }

// Journeys lists the journeys and mixes.
func (p *Plan) Journeys() []string { return namesOf(p.workloads) }

// Keep drops every journey and mix but those named.
func (p *Plan) Keep(names ...string) error {
	all := slices.Concat(p.workloads, p.unused)
	for _, name := range names {
		if !slices.Contains(namesOf(all), name) {
			return fmt.Errorf("there is no journey %q: expected one of %s", name, strings.Join(namesOf(all), ", "))
		}
	}
	p.filtered, p.workloads, p.unused = true, nil, nil
	for _, w := range all {
		if slices.Contains(names, w.name) {
			p.workloads = append(p.workloads, w)
		} else {
			p.unused = append(p.unused, w)
		}
	}
	return nil
}

// Logins counts the journeys that this generator makes, without warm-up. It is -1 if only running it will tell.
func (p *Plan) Logins() (count int) {
	variants, err := p.variants()
	if p.FindMax || err != nil {
		return -1
	}
	for _, load := range loadsOf(variants) {
		for repeat := range p.repeats() {
			journeys, known := load.journeys(repeat)
			if !known {
				return -1
			}
			if users := load.level.users; users > 0 {
				count += p.Shard.share(users) * journeys / users
			} else {
				count += p.Shard.share(journeys)
			}
		}
	}
	return count * len(p.workloads)
}
