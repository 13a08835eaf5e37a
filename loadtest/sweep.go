package loadtest

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/fedrig/fedrig/internal/agent"
	"github.com/fedrig/fedrig/internal/files/yamlfile"
	"github.com/fedrig/fedrig/internal/lists"
	"github.com/fedrig/fedrig/internal/saml/metadata"
	"github.com/fedrig/fedrig/internal/scenario"
	"github.com/fedrig/fedrig/reports"
)

// Sweep is a setting with the values to measure. With one value it only changes the setting, and is in no point's name.
type Sweep struct {
	// Key is one of a plan file, PARTY.KEY of its scenario, or target.KEY of its outside software.
	// Several that are joined by + take each value together.
	Key    string
	Values []string
}

const (
	together    = "+"
	maxVariants = 1000
)

// variants returns a plan for each combination of the swept values, or else the plan itself.
func (p *Plan) variants() ([]*Plan, error) {
	if len(p.Sweeps) == 0 {
		return []*Plan{p}, nil
	}
	variants := []*Plan{p}
	var keys []string
	for _, sweep := range p.Sweeps {
		if err := sweep.check(keys, len(variants)); err != nil {
			return nil, fmt.Errorf("the sweep of %s: %w", sweep.Key, err)
		}
		keys = append(keys, strings.Split(sweep.Key, together)...)
		var crossed []*Plan
		for _, v := range variants {
			for _, value := range sweep.Values {
				next, err := v.with(sweep, value)
				if err != nil {
					return nil, fmt.Errorf("the sweep of %s: %w", sweep.Key, err)
				}
				crossed = append(crossed, next)
			}
		}
		variants = crossed
	}
	return variants, completeVariants(variants, keys)
}

func (s Sweep) check(earlierKeys []string, variants int) error {
	var shown []string
	for _, value := range s.Values {
		shown = lists.AppendNew(shown, s.shown(value))
	}
	switch {
	case len(s.Values) == 0 || slices.ContainsFunc(s.Values, func(value string) bool { return strings.TrimSpace(value) == "" }):
		return errors.New("a value is missing: expected a list of them")
	case len(shown) < len(s.Values):
		return errors.New("a value is listed twice: expected each once")
	case slices.ContainsFunc(strings.Split(s.Key, together), func(key string) bool { return slices.Contains(earlierKeys, key) }):
		return errors.New("another sweep has that key too: expected it in one")
	case variants*len(s.Values) > maxVariants:
		return fmt.Errorf("that makes %d combinations: expected at most %d", variants*len(s.Values), maxVariants)
	}
	return nil
}

// shown keeps the password in a URL out of the report.
func (s Sweep) shown(value string) string {
	if strings.HasPrefix(value, "postgres") {
		return shownDatabase(value)
	}
	if metadata.IsWebURL(value) {
		return agent.WithoutSecrets(value)
	}
	return value
}

func (p *Plan) with(sweep Sweep, value string) (*Plan, error) {
	v := *p
	list := &v.swept
	if len(sweep.Values) == 1 {
		list = &v.fixed
	}
	v.Sweeps, *list = nil, append(slices.Clip(*list), reports.Setting{Key: sweep.Key, Value: sweep.shown(value)})
	for key := range strings.SplitSeq(sweep.Key, together) {
		if ofTarget, found := strings.CutPrefix(key, targetPrefix); found && v.external != nil {
			if err := v.setTargetKey(ofTarget, value); err != nil {
				return nil, err
			}
			continue
		}
		if strings.Contains(key, ".") {
			v.overrides = append(slices.Clip(v.overrides), key+"="+value)
			continue
		}
		changed := v.settings()
		if err := yamlfile.Decode(key, []byte("{}"), &changed, yamlfile.Override{Path: []string{key}, Value: value, Source: key + "=" + sweep.shown(value)}); err != nil {
			return nil, err
		}
		changed.applyTo(&v)
	}
	return &v, nil
}

// completeVariants reads each variant's scenario, refuses a sweep that would change nothing, and gives all the slot of the longest.
func completeVariants(variants []*Plan, keys []string) (err error) {
	var longest Shard
	for _, v := range variants {
		longest.Slot = max(longest.Slot, v.slot())
	}
	for _, v := range variants {
		if v.scheduled() {
			v.Shard.Slot = longest.Slot
		}
		if len(v.overrides) == 0 {
			continue
		}
		if !v.startsFederation() {
			return errors.New("a scenario's settings can be swept only in a federation that the load starts")
		}
		if v.spec, err = v.spec.With(v.overrides...); err != nil {
			return err
		}
	}
	for _, key := range keys {
		if !slices.ContainsFunc(variants, func(v *Plan) bool { return v.hasEffect(key) }) {
			return fmt.Errorf("the sweep of %s would change nothing in this plan", key)
		}
		if party, _, _ := strings.Cut(key, "."); scenario.IsCondition(key) && variants[0].replacesConditionsOf(party) {
			return fmt.Errorf("the sweep of %s would change nothing, since the plan or --conditions replaces the conditions of %s: sweep those too, with one value each", key, party)
		}
	}
	return nil
}

func (p *Plan) replacesConditionsOf(party string) bool {
	return slices.ContainsFunc(p.workloads, func(w workload) bool {
		return slices.ContainsFunc(slices.Concat(w.conditions, p.Conditions), func(text string) bool { return strings.HasPrefix(text, party+":") })
	})
}

// AddSweep adds a sweep, in the place of any with its key. One of users or of the rate sets the plan's list of those.
func (p *Plan) AddSweep(sweep Sweep) error {
	if sweep.Key != "users" && sweep.Key != "rate" {
		p.Sweeps = append(slices.DeleteFunc(slices.Clone(p.Sweeps), func(s Sweep) bool { return s.Key == sweep.Key }), sweep)
		return nil
	}
	var lists struct {
		Users []scenario.Count `yaml:"users"`
		Rate  []float64        `yaml:"rate"`
	}
	err := yamlfile.Decode(sweep.Key, []byte(sweep.Key+": ["+strings.Join(sweep.Values, ", ")+"]"), &lists)
	p.DropStages()
	p.Users, p.Rates = numbers(lists.Users), lists.Rate
	return err
}

// load is one variant of a plan under one of its levels. With a workload, it makes a point.
type load struct {
	plan  *Plan
	level level
}

// loadsOf sets the variants of one level side by side, as they are run.
func loadsOf(variants []*Plan) (loads []load) {
	for _, l := range variants[0].levels() {
		for _, v := range variants {
			loads = append(loads, load{v, l})
		}
	}
	return loads
}

// journeys counts those of one run over all the shards, unless only running it will tell.
func (l load) journeys(repeat int) (count int, known bool) {
	if l.level.users > 0 {
		return l.level.users * l.plan.Rounds, l.plan.duration() == 0
	}
	for range l.plan.shape(l.level).arrivals(l.plan.arrivalSource(l.plan.Seed+uint64(repeat), 0)) {
		count++
	}
	return count, true
}

// name is that of the point, over all the shards.
func (l load) name(w workload) string {
	stages := make([]reports.LoadStage, len(l.plan.Stages))
	return reports.LoadPoint{Journey: w.name, Settings: l.plan.swept, Users: l.level.users, Rate: l.level.rate, Stages: stages}.Name()
}
