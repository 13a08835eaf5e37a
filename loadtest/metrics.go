package loadtest

import (
	"slices"
	"sync"
	"time"

	"github.com/fedrig/fedrig/reports"
)

const wholeJourney = "whole journey"

// metrics gathers the journeys of a run, or of all the runs of a point. Only add is safe for concurrent use.
type metrics struct {
	mutex    sync.Mutex
	workload workload
	journeys *histogram
	// steps has, for each part, the whole journey and then each step.
	steps    [][]*histogram
	stages   []stageMetrics
	failures []*failureGroup
	// samples are those of one run, and are not merged.
	samples []sample
}

type stageMetrics struct {
	reports.LoadStage
	until time.Duration
	times *histogram
}

type failureGroup struct {
	*failure
	count int
}

func (g *failureGroup) report() reports.Failure {
	return reports.Failure{Step: g.action, Cause: g.Error(), Count: g.count}
}

// sample is what is kept of a journey.
type sample struct {
	// untimed is its pauses and its set-up, which are not in its latency.
	due, latency, untimed time.Duration
	failure               *failure
}

func (s sample) ended() time.Duration { return s.due + s.latency + s.untimed }

func (p *Plan) newMetrics(w workload) *metrics {
	t := &metrics{workload: w, journeys: newHistogram(journeyDigits), steps: make([][]*histogram, len(w.mix))}
	for i, part := range w.mix {
		for range 1 + len(part.actions) {
			t.steps[i] = append(t.steps[i], newHistogram(stepDigits))
		}
	}
	var from time.Duration
	for i, s := range p.Stages {
		shown := reports.LoadStage{Name: p.stageName(i), Second: from.Seconds(), Seconds: s.Duration.Seconds(), Users: s.Users, Rate: s.Rate}
		from += s.Duration
		t.stages = append(t.stages, stageMetrics{shown, from, newHistogram(stepDigits)})
	}
	return t
}

// stageAt returns nil if there are no stages. Only its name may be read during a run.
func (m *metrics) stageAt(at time.Duration) *stageMetrics {
	for i := range m.stages {
		if at < m.stages[i].until || i == len(m.stages)-1 {
			return &m.stages[i]
		}
	}
	return nil
}

func (m *metrics) add(done journeyResult) {
	m.mutex.Lock()
	defer m.mutex.Unlock()
	if done.failure != nil {
		done.failure = m.addFailure(done.failure, 1)
	} else {
		m.journeys.add(done.latency)
		m.steps[done.mixIndex][0].add(done.latency)
		for i, took := range done.steps {
			if took != skipped {
				m.steps[done.mixIndex][1+i].add(took)
			}
		}
	}
	if stage := m.stageAt(done.due); stage != nil && done.failure != nil {
		stage.Failed++
	} else if stage != nil {
		stage.times.add(done.latency)
	}
	m.samples = append(m.samples, done.sample)
}

// addFailure returns the first failure of that kind.
func (m *metrics) addFailure(f *failure, count int) *failure {
	i := slices.IndexFunc(m.failures, func(group *failureGroup) bool { return group.failureKind == f.failureKind })
	if i < 0 {
		i, m.failures = len(m.failures), append(m.failures, &failureGroup{failure: f})
	}
	m.failures[i].count += count
	return m.failures[i].failure
}

func (m *metrics) merge(other *metrics) {
	m.journeys.merge(other.journeys)
	for i, steps := range m.steps {
		for j, step := range steps {
			step.merge(other.steps[i][j])
		}
	}
	for i, stage := range other.stages {
		m.stages[i].Failed += stage.Failed
		m.stages[i].times.merge(stage.times)
	}
	for _, group := range other.failures {
		_ = m.addFailure(group.failure, group.count)
	}
}

// fillSummary fills in the point's counts and main percentiles.
func (m *metrics) fillSummary(point *reports.LoadPoint) {
	point.Logins, point.P50, point.P99 = m.journeys.count(), m.journeys.percentile(500), m.journeys.percentile(990)
	for _, group := range m.failures {
		point.Failed += group.count
		if group.unsent {
			point.Unsent += group.count
		}
	}
}

// fillDetail fills in the rest.
func (m *metrics) fillDetail(point *reports.LoadPoint) {
	for _, group := range m.failures {
		point.Failures = append(point.Failures, group.report())
	}
	slices.SortStableFunc(point.Failures, func(a, b reports.Failure) int { return b.Count - a.Count })
	for _, s := range m.stages {
		s.Logins, s.P50, s.P99 = s.times.count(), s.times.percentile(500), s.times.percentile(990)
		point.Stages = append(point.Stages, s.LoadStage)
	}
	if m.journeys.count() == 0 {
		return
	}
	for _, permille := range []int{0, 250, 500, 750, 900, 950, 990, 999, 1000} {
		point.Percentiles = append(point.Percentiles, reports.Percentile{Percent: float64(permille) / 10, MS: m.journeys.percentile(permille)})
	}
	for i, part := range m.workload.mix {
		for number, action := range append([]string{wholeJourney}, part.actions...) {
			if h := m.steps[i][number]; h.count() > 0 && (number > 0 || len(m.workload.mix) > 1) {
				point.Steps = append(point.Steps, reports.LoadStep{
					Journey: part.name, Number: number, Action: action, Count: h.count(),
					P50: h.percentile(500), P90: h.percentile(900), P99: h.percentile(990), Max: h.percentile(1000),
				})
			}
		}
	}
}

func (m *metrics) exportStages() (all []reports.ShardStage) {
	for _, s := range m.stages {
		all = append(all, reports.ShardStage{LoadStage: s.LoadStage, Times: s.times.export()})
	}
	return all
}
