package reports

import (
	"fmt"
	"slices"
	"strings"

	"github.com/fedrig/fedrig/internal/lists"
)

// Merge joins one or more reports that Read returned. A journey that several of them measured gets its folder added to its name.
// Shards become one load test, with an error in the place of any figure that a missing, repeated or late shard would make wrong.
func Merge(all []*Report) (*Report, error) {
	all = joinShards(all)
	if len(all) == 1 {
		return all[0], nil
	}
	first := all[0]
	merged := &Report{Format: Format, Command: "report", Started: first.Started, Machine: first.Machine, Strict: first.Strict}
	if i := slices.IndexFunc(all, func(r *Report) bool { return len(r.Checks) > 0 }); i >= 0 {
		merged.FailOn = all[i].FailOn
	}
	var scenarios, targets, profiles []string
	for _, r := range all {
		if r.Strict != first.Strict {
			return nil, fmt.Errorf("only one of %s and %s was run with --strict, so they can have no one verdict", first.source, r.source)
		}
		if len(r.Checks) > 0 && r.FailOn != merged.FailOn {
			return nil, fmt.Errorf("the checks of %s were run with another --fail-on than those before it, so they can have no one verdict", r.source)
		}
		if r.Started.Before(merged.Started) {
			merged.Started = r.Started
		}
		if merged.Metadata == nil {
			merged.Metadata = r.Metadata
		}
		merged.Seconds, merged.Interrupted = merged.Seconds+r.Seconds, merged.Interrupted || r.Interrupted
		scenarios, targets, profiles = union(scenarios, r.Scenario), union(targets, r.Target), union(profiles, r.Profile)
		merged.Faults, merged.StaleKnown = union(merged.Faults, r.Faults...), union(merged.StaleKnown, r.StaleKnown...)
		merged.Errors, merged.Notes = union(merged.Errors, r.Errors...), append(union(merged.Notes, r.Notes...), r.provenance())
		merged.Checks, merged.Trials = append(merged.Checks, r.Checks...), append(merged.Trials, r.Trials...)
		merged.LoginFailures = append(merged.LoginFailures, r.LoginFailures...)
		merged.addLoad(r, all)
	}
	merged.Scenario, merged.Target, merged.Profile = strings.Join(scenarios, ", "), strings.Join(targets, ", "), strings.Join(profiles, ", ")
	return merged, nil
}

func (r *Report) addLoad(from *Report, all []*Report) {
	elsewhere := func(has func(*Report) bool) bool {
		return slices.ContainsFunc(all, func(other *Report) bool { return other != from && len(other.Load) > 0 && has(other) })
	}
	distinct := func(journey string) string {
		if elsewhere(func(other *Report) bool {
			return slices.ContainsFunc(other.Load, func(p LoadPoint) bool { return p.Journey == journey })
		}) {
			return journey + " (" + from.source + ")"
		}
		return journey
	}
	for _, p := range from.Load {
		p.Journey = distinct(p.Journey)
		r.Load = append(r.Load, p)
	}
	for _, m := range from.MaxRates {
		m.Journey = distinct(m.Journey)
		r.MaxRates = append(r.MaxRates, m)
	}
	for _, sentence := range from.LoadMethod {
		if elsewhere(func(other *Report) bool { return !slices.Contains(other.LoadMethod, sentence) }) {
			sentence = from.source + ": " + sentence
		}
		r.LoadMethod = union(r.LoadMethod, sentence)
	}
	for _, setting := range from.LoadSettings {
		if elsewhere(func(other *Report) bool { return !slices.Contains(other.LoadSettings, setting) }) {
			setting.Key += " (" + from.source + ")"
		}
		r.LoadSettings = lists.AppendNew(r.LoadSettings, setting)
	}
}

func (r *Report) provenance() string {
	m := r.Machine
	return fmt.Sprintf("%s was made by fedrig %s (%s, RSA by %s) on %s.", r.source, m.Version, m.Go, m.RSA, m.hardware())
}

// union leaves out empty texts.
func union(list []string, more ...string) []string {
	for _, text := range more {
		if text != "" {
			list = lists.AppendNew(list, text)
		}
	}
	return list
}
