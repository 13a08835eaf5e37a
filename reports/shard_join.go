package reports

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/fedrig/fedrig/internal/text/phrase"
)

// A shard is on time within minTolerance seconds, or within a twentieth of the run if that is more.
const minTolerance, toleranceShare = 0.1, 0.05

// joinShards puts one report in the place of all those that are shards.
func joinShards(all []*Report) []*Report {
	isShard := (*Report).isShard
	first := slices.IndexFunc(all, isShard)
	if first < 0 {
		return all
	}
	shards := slices.DeleteFunc(slices.Clone(all), func(r *Report) bool { return !r.isShard() })
	slices.SortStableFunc(shards, func(a, b *Report) int { return a.Shard.Index - b.Shard.Index })
	return slices.Insert(slices.DeleteFunc(slices.Clone(all), isShard), first, join(shards))
}

// join gives figures only for runs that every shard made once and on time. Any other was not the load that it claims.
func join(shards []*Report) *Report {
	first := shards[0]
	joined := &Report{
		Format: Format, Command: first.Command, Scenario: first.Scenario, Target: first.Target, Faults: first.Faults, Seed: first.Seed, LoadSettings: first.LoadSettings,
		Started: first.Started, Machine: first.Machine, Errors: checkShardSet(shards), source: "shards",
	}
	complete, cores := len(joined.Errors) == 0, map[string]int{}
	var ended time.Time
	for _, r := range shards {
		joined.Started = slices.MinFunc([]time.Time{joined.Started, r.Started}, time.Time.Compare)
		ended = slices.MaxFunc([]time.Time{ended, r.Started.Add(time.Duration(r.Seconds * float64(time.Second)))}, time.Time.Compare)
		joined.Interrupted, cores[r.Shard.Host] = joined.Interrupted || r.Interrupted, max(cores[r.Shard.Host], r.Machine.Cores)
		joined.Notes = append(union(joined.Notes, r.Notes...), r.provenance())
		for _, sentence := range r.LoadMethod {
			if slices.ContainsFunc(shards, func(other *Report) bool { return !slices.Contains(other.LoadMethod, sentence) }) {
				sentence = fmt.Sprintf("Shard %d: %s", r.Shard.Index, sentence)
			}
			joined.LoadMethod = union(joined.LoadMethod, sentence)
		}
		for _, message := range r.Errors {
			joined.Errors = append(joined.Errors, r.shardName()+": "+message)
		}
	}
	joined.Seconds = ended.Sub(joined.Started).Seconds()
	if !complete {
		return joined
	}
	joined.Machine.Cores = 0
	for _, each := range cores {
		joined.Machine.Cores += each
	}
	joined.Notes = append(joined.Notes, fmt.Sprintf(
		"The figures are of %s on %s. CPU is their sum, over all the machines' cores, and memory is the sum of their peaks.",
		phrase.Count(len(shards), "shard"), phrase.Count(len(cores), "machine")))
	var runs []ShardRun
	for slot := range first.Shard.Runs {
		if problem := whyOutOfSync(shards, slot); problem != "" {
			joined.Errors = append(joined.Errors, problem)
		} else {
			runs = append(runs, sumShards(shards, slot))
			if runs[len(runs)-1].Own.Stopped {
				break // the shard that stopped made no later run
			}
		}
	}
	for _, repeats := range groupBy(runs, ShardRun.name) {
		joined.Load = append(joined.Load, sumRepeats(repeats, joined.Machine.Cores))
	}
	return joined
}

// checkShardSet finds shards that are of another test, missing or repeated.
func checkShardSet(shards []*Report) (problems []string) {
	tests := groupBy(shards, func(r *Report) string {
		return fmt.Sprintf("%s of the plan %s, from %s", phrase.Count(r.Shard.Count, "shard"), r.Shard.Plan, r.Shard.StartAt.UTC().Format(time.RFC3339Nano))
	})
	if len(tests) > 1 {
		var each []string
		for _, same := range tests {
			s := same[0].Shard
			each = append(each, fmt.Sprintf("%s (of %d, from %s, plan %s)", sources(same), s.Count, s.StartAt.UTC().Format(time.RFC3339Nano), s.Plan))
		}
		return []string{"The shards are of different runs, so no figures are given: " + strings.Join(each, "; ") + "."}
	}
	total := shards[0].Shard.Count
	var missing []string
	for index := 1; index <= total; index++ {
		same := slices.DeleteFunc(slices.Clone(shards), func(r *Report) bool { return r.Shard.Index != index })
		switch {
		case len(same) == 0:
			missing = append(missing, strconv.Itoa(index))
		case len(same) > 1:
			problems = append(problems, fmt.Sprintf("Shard %d of %d is repeated, so no figures are given: it is in %s.", index, total, sources(same)))
		case len(same[0].Shard.Runs) != len(shards[0].Shard.Runs):
			problems = append(problems, same[0].shardName()+" has another number of runs than the first, so no figures are given.")
		}
	}
	if len(missing) > 0 {
		problems = append(problems, fmt.Sprintf("Of %s, these are missing, so no figures are given: %s.", phrase.Count(total, "shard"), strings.Join(missing, ", ")))
	}
	return problems
}

// whyOutOfSync says why the shards' parts of a run are not one run, if they are not.
func whyOutOfSync(shards []*Report, slot int) string {
	var length float64
	for _, r := range shards {
		if own := r.Shard.Runs[slot].Own; own != nil {
			length = max(length, own.Seconds)
		}
	}
	var causes []string
	for _, r := range shards {
		cause := ""
		switch run := r.Shard.Runs[slot]; {
		case run.Late > max(minTolerance, toleranceShare*length), run.Own == nil && run.Late > minTolerance:
			cause = "was late by " + formatFigure(run.Late) + " s"
		case run.Own == nil:
			cause = "did not make it"
		case run.Own.Partial && !run.Own.Stopped:
			cause = "was cut short"
		case run.Overran:
			cause = "went on into the next run, so give a longer --slot"
		default:
			continue
		}
		causes = append(causes, fmt.Sprintf("shard %d (%s) %s", r.Shard.Index, r.source, cause))
	}
	if len(causes) == 0 {
		return ""
	}
	return fmt.Sprintf("Run %d, %s, has no figures: %s.", slot+1, shards[0].Shard.Runs[slot].name(), strings.Join(causes, "; "))
}

func (r ShardRun) name() string {
	return LoadPoint{Journey: r.Journey, Settings: r.Settings, Users: r.Users, Rate: r.Rate}.Name()
}

func (r *Report) isShard() bool { return r.Shard != nil && r.Shard.Count > 1 }

func (r *Report) shardName() string { return fmt.Sprintf("Shard %d (%s)", r.Shard.Index, r.source) }

func sources(all []*Report) string {
	var names []string
	for _, r := range all {
		names = append(names, r.source)
	}
	return strings.Join(names, " and ")
}
