package loadtest

import (
	"cmp"
	"fmt"
	"reflect"
	"slices"
	"strings"
	"time"

	"github.com/fedrig/fedrig/internal/lists"
	"github.com/fedrig/fedrig/internal/scenario"
	"github.com/fedrig/fedrig/internal/text/phrase"
	"github.com/fedrig/fedrig/reports"
)

// settings are the keys of a plan file that hold one value, and so can be swept.
type settings struct {
	Rounds            scenario.Count    `yaml:"rounds"`
	Think             scenario.Duration `yaml:"think"`
	Pause             scenario.Duration `yaml:"pause"`
	ThinkDistribution Distribution      `yaml:"think-distribution"`
	Arrivals          Arrivals          `yaml:"arrivals"`
	MaxUsers          scenario.Count    `yaml:"max-users"`
	Duration          scenario.Duration `yaml:"duration"`
	Ramp              scenario.Duration `yaml:"ramp"`
	WarmUp            scenario.Duration `yaml:"warm-up"`
	Seed              int64             `yaml:"seed"`
	NewConnections    bool              `yaml:"new-connections"`
	Connections       scenario.Count    `yaml:"connections"`
	RetryAfter        bool              `yaml:"retry-after"`
	TLS               bool              `yaml:"tls"`
	Database          string            `yaml:"database"`
}

func (s settings) applyTo(p *Plan) {
	p.Rounds, p.Think, p.Pause, p.ThinkDistribution = int(s.Rounds), time.Duration(s.Think), time.Duration(s.Pause), s.ThinkDistribution
	p.Arrivals, p.MaxUsers, p.Seed = s.Arrivals, int(s.MaxUsers), uint64(s.Seed)
	p.Duration, p.Ramp, p.WarmUp = time.Duration(s.Duration), time.Duration(s.Ramp), time.Duration(s.WarmUp)
	p.NewConnections, p.Connections, p.RetryAfter, p.ServeTLS, p.Database = s.NewConnections, int(s.Connections), s.RetryAfter, s.TLS, s.Database
}

func (p *Plan) settings() settings {
	return settings{
		Rounds: scenario.Count(p.Rounds), Think: scenario.Duration(p.Think), Pause: scenario.Duration(p.Pause), ThinkDistribution: p.ThinkDistribution,
		Arrivals: p.Arrivals, MaxUsers: scenario.Count(p.MaxUsers), Seed: int64(p.Seed),
		Duration: scenario.Duration(p.Duration), Ramp: scenario.Duration(p.Ramp), WarmUp: scenario.Duration(p.WarmUp),
		NewConnections: p.NewConnections, Connections: scenario.Count(p.Connections), RetryAfter: p.RetryAfter, TLS: p.ServeTLS, Database: p.Database,
	}
}

// hasEffect reports whether a key makes any difference to this plan.
func (p *Plan) hasEffect(key string) bool {
	switch key {
	case "rounds":
		return p.duration() == 0
	case "think":
		return !p.isOpenModel()
	case "think-distribution":
		return p.Think+p.Pause > 0
	case "arrivals", "max-users":
		return p.isOpenModel()
	case "duration":
		return p.Duration > 0
	case "ramp":
		return len(p.Stages) == 0
	case "tls", "database":
		return p.startsFederation()
	}
	return true
}

// ownSettings lists those of one variant that have an effect, with their defaults filled in.
func (p *Plan) ownSettings() (all reports.Settings) {
	add := func(key, value string) { all = append(all, reports.Setting{Key: key, Value: value}) }
	switch {
	case len(p.Stages) > 0:
		for i, s := range p.Stages {
			add(fmt.Sprint("stages.", i+1), fmt.Sprintf("%s, %s for %s with a ramp of %s", p.stageName(i), level{s.Users, s.Rate}, s.Duration, s.Ramp))
		}
	case p.isOpenModel():
		add("rate", listOf(p.Rates))
	default:
		add("users", listOf(p.Users))
	}
	s := p.settings()
	s.ThinkDistribution, s.Arrivals, s.MaxUsers = cmp.Or(s.ThinkDistribution, Uniform), cmp.Or(s.Arrivals, Even), scenario.Count(p.maxUsers())
	s.Database = shownDatabase(s.Database)
	for field, value := range reflect.ValueOf(s).Fields() {
		if key := field.Tag.Get("yaml"); p.hasEffect(key) {
			add(key, fmt.Sprint(value))
		}
	}
	add("repeat", fmt.Sprint(p.repeats()))
	add("stop-early", fmt.Sprint(p.StopEarly))
	for _, w := range p.workloads {
		var weights []string
		for _, part := range w.mix {
			weights = append(weights, fmt.Sprint(part.name, " ", part.weight))
		}
		if len(weights) > 1 {
			add("mixes."+w.name, strings.Join(weights, ", "))
		}
	}
	if p.external != nil {
		all = append(all, p.external.settings()...)
	}
	return append(all, p.issuerSettings()...)
}

// issuerSettings are those that decide what a login costs the proxy and the IdPs that fedrig starts.
func (p *Plan) issuerSettings() (all reports.Settings) {
	if !p.startsFederation() {
		return nil
	}
	for _, party := range p.spec.Parties {
		var issuer scenario.Issuer
		switch {
		case party.Ordinal > 1 || party.External != "":
			continue
		case party.Proxy != nil:
			issuer = party.Proxy.Issuer
		case party.IdP != nil:
			issuer = party.IdP.Issuer
		default:
			continue
		}
		all = append(all, reports.Setting{Key: party.Name + ".key", Value: issuer.Key.Value},
			reports.Setting{Key: party.Name + ".sign", Value: cmp.Or(issuer.Sign.Value, "default")},
			reports.Setting{Key: party.Name + ".encrypt", Value: cmp.Or(issuer.Encrypt.Value, "default")})
	}
	return all
}

// settingsOf lists each key once, with every value that it has in some variant.
func settingsOf(variants []*Plan) (all reports.Settings) {
	values := map[string][]string{}
	for _, v := range variants {
		swept := map[string]bool{}
		note := func(key, value string) {
			if values[key] == nil {
				all = append(all, reports.Setting{Key: key})
			}
			values[key] = lists.AppendNew(values[key], value)
		}
		for _, setting := range slices.Concat(v.swept, v.fixed) {
			note(setting.Key, setting.Value)
			for key := range strings.SplitSeq(setting.Key, together) {
				swept[key] = true
			}
		}
		for _, setting := range v.ownSettings() {
			if !swept[setting.Key] {
				note(setting.Key, setting.Value)
			}
		}
	}
	for i := range all {
		all[i].Value = strings.Join(values[all[i].Key], ", ")
	}
	return all
}

func listOf[T int | float64](numbers []T) string {
	return strings.ReplaceAll(strings.Trim(fmt.Sprint(numbers), "[]"), " ", ", ")
}

func (l level) String() string {
	if l.users > 0 {
		return phrase.Count(l.users, "user")
	}
	return fmt.Sprint(l.rate, " a second")
}
