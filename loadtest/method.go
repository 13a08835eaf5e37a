package loadtest

import (
	"fmt"
	"maps"
	"runtime"
	"slices"
	"strings"

	"github.com/fedrig/fedrig/internal/lists"
	"github.com/fedrig/fedrig/internal/text/phrase"
	"github.com/fedrig/fedrig/reports"
)

// Method says in sentences by which rules the plan's figures are measured. What a run came to is in Result.Method.
func (p *Plan) Method() (sentences []string) {
	add := func(applies bool, sentence string) {
		if applies {
			sentences = append(sentences, sentence)
		}
	}
	if p.external != nil {
		add(true, p.external.loginRule())
	}
	add(p.external == nil, "A journey counts as a login only if it reaches its expected page.")
	add(p.isOpenModel(), fmt.Sprintf("Journeys arrive whatever the target does, and each is timed from when it was due. One not begun within %s of the end counts as failed and unsent.", grace))
	add(p.isOpenModel(), "The rate is logins over the time of the arrivals, and over the wait for the last of them only so far as a queue caused it.")
	add(p.Ramp > 0 && p.hasSteadyPart(), "The journeys of the ramp are in the counts and the percentiles, and not in the rate.")
	add(p.Ramp > 0 && !p.hasSteadyPart(), "The ramp is in every figure, so the rate is a mean over a rising load.")
	add(p.duration() == 0 && p.Think > 0, "The rate is logins over the run's time and one mean think time, which would have followed the last round.")
	add(len(p.Stages) > 0, "A journey belongs to the stage in which it was due. The point's rate is the mean over all the stages.")
	add(true, "Percentiles are nearest-rank, over the journeys that count, from HDR histograms: within 0.1% for journeys, and 1% for steps, stages and moments.")
	add(p.Connections == 0, "Each journey has new cookies. No two users share a connection.")
	add(p.Connections > 0, "Each journey has new cookies. The users share their connections, and the wait for one is in their times.")
	add(!p.preflightsEarly(), "A run is measured only after each of its journeys has worked with no load, uncounted.")
	add(p.preflightsEarly(), "A journey is measured only if it has worked with no load before the first run, uncounted.")
	add(p.Shard.count() > 1, fmt.Sprintf("Users, arrivals and accounts are dealt in turn to %d shards, whose histograms are added bucket by bucket.", p.Shard.Count))
	add(p.scheduled(), fmt.Sprintf("Runs are due %s apart, by each generator's own clock.", p.slot()))
	period, _ := p.codePeriod() // Check has refused a bad secret
	add(period > 0 && !p.isOpenModel(), fmt.Sprintf("An account has a new one-time code every %s. A user waits for it between journeys, which bounds the rate and is not in the times.", period))
	limits := p.Thresholds
	add(limits.P50 > 0, fmt.Sprintf("The threshold for p50 is %g ms.", limits.P50))
	add(limits.P99 > 0, fmt.Sprintf("The threshold for p99 is %g ms.", limits.P99))
	add(limits.ErrorRate > 0, fmt.Sprintf("Up to %.4g%% of journeys may fail.", 100*limits.ErrorRate))
	add(p.FindMax, "The rate is doubled until it misses the thresholds or a queue grows, and then bisected to within 5% or one a second.")
	add(p.Federation != "", "The federation was already running, and keeps its accounts, consent and sessions from run to run. Conditions that it was started with are not known here.")
	return sentences
}

// method is of the runs that were made. A sentence that holds for only some of the variants names them.
func (r *runner) method() (sentences []string) {
	ran := slices.DeleteFunc(slices.Clone(r.variants), func(v *Plan) bool { return len(r.observed[v].seconds) == 0 })
	if len(ran) == 0 {
		return nil
	}
	holdsFor := map[string][]*Plan{}
	for _, part := range []func(*Plan) []string{func(v *Plan) []string { return r.observed[v].sentences(v) }, r.targetSentences, r.federationSentences, (*Plan).Method} {
		for _, v := range ran {
			for _, sentence := range part(v) {
				sentences, holdsFor[sentence] = lists.AppendNew(sentences, sentence), append(holdsFor[sentence], v)
			}
		}
	}
	for i, sentence := range sentences {
		if some := holdsFor[sentence]; len(some) < len(ran) {
			sentences[i] = "With " + describeVariants(some, ran) + ": " + sentence
		}
	}
	return slices.Concat(sentences, r.repeatSentences(), r.processSentences())
}

// describeVariants names one setting if that is what sets some apart from the rest.
func describeVariants(some, all []*Plan) string {
	for _, setting := range some[0].swept {
		with := slices.DeleteFunc(slices.Clone(all), func(v *Plan) bool { return !slices.Contains(v.swept, setting) })
		if slices.Equal(with, some) {
			return reports.Settings{setting}.String()
		}
	}
	var each []string
	for _, v := range some {
		each = append(each, v.swept.String())
	}
	return strings.Join(each, "; or ")
}

func (r *runner) repeatSentences() []string {
	var counts []float64
	for _, point := range r.result.Points {
		counts = append(counts, float64(max(1, len(point.Runs))))
	}
	if len(counts) == 0 || slices.Max(counts) == 1 {
		return nil
	}
	order := "in turn with the other loads and settings of its journey"
	if r.plan.FindMax || len(r.loads) == 1 {
		order = "one run after another"
	}
	return []string{fmt.Sprintf("Each point was run %s times, %s. Confidence intervals are Student's, at 95%%.", span(slices.Min(counts), slices.Max(counts)), order)}
}

// targetSentences name a target that the settings know only as a file.
func (r *runner) targetSentences(p *Plan) []string {
	if p.external == nil || p.external.target().Metadata == "" {
		return nil
	}
	return []string{"By its metadata, the target was " + r.externals[p].identity() + "."}
}

func (r *runner) federationSentences(p *Plan) (sentences []string) {
	if !p.startsFederation() {
		return nil
	}
	for _, w := range p.workloads {
		var conditions []string
		inForce := p.conditionsOf(w)
		for _, party := range slices.Sorted(maps.Keys(inForce)) {
			conditions = append(conditions, party+":"+inForce[party].String())
		}
		if len(conditions) > 0 && slices.ContainsFunc(r.result.Points, func(point reports.LoadPoint) bool { return point.Journey == w.name }) {
			sentences = append(sentences, fmt.Sprintf("%s ran under the conditions %s.", w.name, strings.Join(conditions, " and ")))
		}
	}
	database := "an empty SQLite database, which does not wait for the disk"
	if p.postgresURL() != "" {
		database = "an empty PostgreSQL database, whose server is not in fedrig's CPU and memory"
	}
	return append(sentences, "Each run had a new federation on loopback and "+database+".",
		"A user's first journey also creates the account, and gives consent where that is asked.", p.hashing())
}

func (p *Plan) hashing() string {
	var parties []string
	for _, party := range p.spec.Parties {
		if party.Users != nil && party.Users.HashRounds > 0 && party.External == "" {
			parties = append(parties, fmt.Sprintf("%s (%d rounds)", party.Name, party.Users.HashRounds))
		}
	}
	if len(parties) == 0 {
		return "The mocks hash no passwords."
	}
	return "The mocks hash no passwords, except with PBKDF2-HMAC-SHA256 at " + strings.Join(parties, ", ") + "."
}

func (r *runner) processSentences() []string {
	processes := "The generator and all the parties shared one process, and CPU and memory are those of the whole."
	const sums = " They shared the machine's cores. CPU and memory are their sums, in which shared pages count more than once."
	switch {
	case !r.plan.startsFederation():
		processes = "The sums of CPU and memory are the generator's alone."
	case r.Isolation == IsolateProxy:
		processes = "There were three processes: the generator, the proxy with its account site, and the other parties." + sums
	case r.Isolation == IsolateFederation:
		processes = "There were two processes: the generator and the federation." + sums
	}
	sentences := []string{processes + " Points of a few milliseconds are rough."}
	for _, s := range r.targetSources {
		sentences = append(sentences, strings.TrimSpace(fmt.Sprintf("The target's figures include %s, whose CPU is in percent of this machine's %s. %s", s.name, phrase.Count(runtime.NumCPU(), "core"), s.scope)))
	}
	return sentences
}
