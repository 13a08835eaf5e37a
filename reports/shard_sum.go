package reports

import (
	"fmt"
	"slices"
)

const warnShardsCPU = "the generators were the bottleneck: together they used over 80% of their machines' cores."

// sumShards sums the shards' parts of one run.
func sumShards(shards []*Report, slot int) ShardRun {
	sum := shards[0].Shard.Runs[slot].blank()
	for _, r := range shards {
		part := r.Shard.Runs[slot]
		sum.addCounts(part)
		total, own := sum.Own, part.Own
		total.Users, total.MemoryMB, total.Seconds = total.Users+own.Users, total.MemoryMB+own.MemoryMB, max(total.Seconds, part.Late+own.Seconds)
		total.RateSeconds, total.AccountsUsed = max(total.RateSeconds, own.RateSeconds), total.AccountsUsed+own.AccountsUsed
		for _, slice := range part.Slices {
			slice.Processes = slices.Clone(slice.Processes)
			for i := range slice.Processes {
				slice.Processes[i].Name += fmt.Sprint(atShard, r.Shard.Index)
			}
			sum.Slices = append(sum.Slices, slice)
		}
		for _, used := range own.Processes {
			if used.isTarget() { // several shards may watch the same one
				used.Name += fmt.Sprint(atShard, r.Shard.Index)
			}
			process := findOrAppend(&total.Processes, Process{Name: used.Name, Target: used.Target}, func(x Process) bool { return x.Name == used.Name })
			process.Ended = used.Ended
			process.CPUSeconds, process.MemoryMB = process.CPUSeconds+used.CPUSeconds, process.MemoryMB+used.MemoryMB
		}
	}
	return sum
}

// sumRepeats sums the repeats of one point.
func sumRepeats(repeats []ShardRun, cores int) LoadPoint {
	sum := repeats[0].blank()
	var runs []LoadPoint
	for _, repeat := range repeats {
		run, total := repeat.figures(cores), sum.Own
		runs = append(runs, run)
		sum.addCounts(repeat)
		total.Users, total.MemoryMB, total.Seconds = max(total.Users, run.Users), max(total.MemoryMB, run.MemoryMB), total.Seconds+run.Seconds
		total.RateSeconds, total.AccountsUsed = total.RateSeconds+run.RateSeconds, max(total.AccountsUsed, run.AccountsUsed)
		addLater(&total.Processes, run.Processes)
	}
	point := sum.figures(cores)
	point.Thresholds, point.Timeline = repeats[0].Own.Thresholds, Timeline(repeats[0].Slices, runs[0].Seconds, cores)
	if point.Seconds >= 0.5 && slices.ContainsFunc(point.Processes, func(x Process) bool { return x.Name == generatorProcess && x.CPUPercent > 80 }) {
		point.Warnings = append(point.Warnings, warnShardsCPU)
	}
	sum.detail(&point)
	if len(runs) > 1 {
		point.SetRuns(runs)
	}
	return point
}

func (r ShardRun) blank() ShardRun {
	own := &LoadPoint{Journey: r.Journey, Settings: r.Settings, Rate: r.Rate, Thresholds: r.Own.Thresholds}
	return ShardRun{Journey: r.Journey, Settings: r.Settings, Users: r.Users, Rate: r.Rate, Own: own}
}

// addCounts adds what adds up alike over shards and over repeats.
func (r *ShardRun) addCounts(part ShardRun) {
	total, own := r.Own, part.Own
	total.Logins, total.Failed, total.Unsent = total.Logins+own.Logins, total.Failed+own.Failed, total.Unsent+own.Unsent
	total.CPUSeconds, total.Warnings = total.CPUSeconds+own.CPUSeconds, union(total.Warnings, own.Warnings...)
	total.RampLogins, total.Retries = total.RampLogins+own.RampLogins, total.Retries+own.Retries
	total.QueueGrew, total.Stopped, total.Partial = total.QueueGrew || own.QueueGrew, total.Stopped || own.Stopped, total.Partial || own.Partial
	r.Times.add(part.Times)
	for _, stage := range part.Stages {
		sum := findOrAppend(&r.Stages, ShardStage{LoadStage: LoadStage{Name: stage.Name, Second: stage.Second, Seconds: stage.Seconds, Users: stage.Users, Rate: stage.Rate}},
			func(s ShardStage) bool { return s.Second == stage.Second })
		sum.Failed += stage.Failed
		sum.Times.add(stage.Times)
	}
	for _, step := range part.Steps {
		findOrAppend(&r.Steps, ShardStep{Journey: step.Journey, Number: step.Number, Action: step.Action},
			func(s ShardStep) bool { return s.Journey == step.Journey && s.Number == step.Number }).Times.add(step.Times)
	}
	for _, f := range part.Failures {
		findOrAppend(&r.Failures, ShardFailure{Failure{Step: f.Step, Cause: f.Cause}, f.Kind}, func(g ShardFailure) bool { return g.Kind == f.Kind }).Count += f.Count
	}
}

// findOrAppend finds an item of a list, and appends blank if there is none.
func findOrAppend[T any](list *[]T, blank T, is func(T) bool) *T {
	i := slices.IndexFunc(*list, is)
	if i < 0 {
		i, *list = len(*list), append(*list, blank)
	}
	return &(*list)[i]
}

func (r ShardRun) figures(cores int) LoadPoint {
	p := *r.Own
	p.P50, p.P99, p.Thresholds = r.Times.percentile(500), r.Times.percentile(990), Thresholds{}
	if available := p.Seconds * float64(cores); available > 0 {
		p.CPUPercent = 100 * p.CPUSeconds / available
		for i := range p.Processes {
			p.Processes[i].CPUPercent = 100 * p.Processes[i].CPUSeconds / available
		}
	}
	p.SetPerSecond()
	return p
}

func (r ShardRun) detail(p *LoadPoint) {
	for _, f := range r.Failures {
		p.Failures = append(p.Failures, f.Failure)
	}
	slices.SortStableFunc(p.Failures, func(a, b Failure) int { return b.Count - a.Count })
	for _, s := range r.Stages {
		s.Logins, s.P50, s.P99 = s.Times.count(), s.Times.percentile(500), s.Times.percentile(990)
		p.Stages = append(p.Stages, s.LoadStage)
	}
	if p.Logins == 0 {
		return
	}
	for _, permille := range []int{0, 250, 500, 750, 900, 950, 990, 999, 1000} {
		p.Percentiles = append(p.Percentiles, Percentile{float64(permille) / 10, r.Times.percentile(permille)})
	}
	for _, s := range r.Steps {
		if h := s.Times; h.count() > 0 {
			p.Steps = append(p.Steps, LoadStep{s.Journey, s.Number, s.Action, h.count(), h.percentile(500), h.percentile(900), h.percentile(990), h.Slowest})
		}
	}
}
