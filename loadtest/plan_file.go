package loadtest

import (
	"cmp"
	"slices"
	"time"

	"github.com/fedrig/fedrig/federation"
	"github.com/fedrig/fedrig/federation/scenarios"
	"github.com/fedrig/fedrig/internal/agent/journey"
	"github.com/fedrig/fedrig/internal/files/textfile"
	"github.com/fedrig/fedrig/internal/files/userfile"
	"github.com/fedrig/fedrig/internal/files/yamlfile"
	"github.com/fedrig/fedrig/internal/scenario"
	"github.com/fedrig/fedrig/reports"
)

// noScenario is the scenario of a plan whose targets are all outside.
const noScenario = "none"

type planFile struct {
	At          textfile.Position
	Format      scenario.Format                                    `yaml:"format"`
	Scenario    scenario.Text                                      `yaml:"scenario"`
	Target      *targetFile                                        `yaml:"target"`
	Users       yamlfile.Located[[]scenario.Count]                 `yaml:"users"`
	Rate        yamlfile.Located[[]float64]                        `yaml:"rate"`
	Stages      yamlfile.Located[[]stage]                          `yaml:"stages"`
	Settings    settings                                           `yaml:",inline"`
	Sweep       yamlfile.Mapping[[]string]                         `yaml:"sweep"`
	Repeat      scenario.Count                                     `yaml:"repeat"`
	Credentials scenario.Text                                      `yaml:"credentials"`
	Thresholds  thresholds                                         `yaml:"thresholds"`
	StopEarly   bool                                               `yaml:"stop-early"`
	Conditions  []conditions                                       `yaml:"conditions"`
	Journeys    yamlfile.Located[yamlfile.Mapping[[]journey.Step]] `yaml:"journeys"`
	Mixes       yamlfile.Mapping[yamlfile.Mapping[scenario.Count]] `yaml:"mixes"`
}

type stage struct {
	Name     string            `yaml:"name"`
	Users    int               `yaml:"users"`
	Rate     float64           `yaml:"rate"`
	Duration scenario.Duration `yaml:"duration,required"`
	Ramp     scenario.Duration `yaml:"ramp"`
}

type thresholds struct {
	P50       scenario.Duration `yaml:"p50"`
	P99       scenario.Duration `yaml:"p99"`
	ErrorRate scenario.Share    `yaml:"error-rate"`
}

type conditions struct {
	At                  textfile.Position
	Party               string   `yaml:"party,required"`
	Journeys            []string `yaml:"journeys"`
	scenario.Conditions `yaml:",inline"`
}

func builtins() userfile.Builtins {
	return userfile.Builtins{Files: scenarios.Files(), Kind: "load plan", Pattern: "plans/*.yaml"}
}

// Load reads a built-in plan by name, or else a YAML file by path.
func Load(nameOrFile string) (*Plan, error) {
	return open(scenario.Text{Value: nameOrFile}, userfile.File{}, nil)
}

// Of reads the plan that a scenario names, as the scenario shortens it, or returns nil if it names none.
func Of(s federation.Scenario) (*Plan, error) {
	spec, err := scenario.Handle(s).Open()
	if err != nil || spec.Run.Load == nil {
		return nil, err
	}
	short := spec.Run.Load
	plan, err := open(short.Plan, spec.File, spec)
	if err != nil {
		return nil, err
	}
	if len(short.Users) > 0 {
		plan.DropStages()
		plan.Users, plan.Rates, plan.Arrivals = numbers(short.Users), nil, ""
	}
	if short.Rounds > 0 && !plan.isOpenModel() && len(plan.Stages) == 0 {
		plan.Rounds, plan.Duration = int(short.Rounds), 0
	}
	return plan, plan.Check()
}

// open takes the plan's own scenario if spec is nil.
func open(name scenario.Text, from userfile.File, spec *scenario.Scenario) (*Plan, error) {
	file, err := builtins().Open(name.Value, from)
	if err != nil {
		return nil, name.At.Errorf("%w", err)
	}
	read := planFile{Settings: settings{Seed: 1}}
	if err := yamlfile.Decode(file.Name, file.Data, &read); err != nil {
		return nil, err
	}
	plan := read.plan()
	plan.file = file
	if read.Target != nil {
		err = read.addTarget(plan, file, spec)
	} else {
		err = read.addJourneys(plan, file, spec)
	}
	if err != nil {
		return nil, err
	}
	for _, add := range []func(*Plan) error{read.checkModel, read.addMixes, read.chooseJourneys, read.addConditions, read.addSweeps} {
		if err := add(plan); err != nil {
			return nil, err
		}
	}
	if name := read.Credentials; name.Value != "" {
		if plan.Accounts, err = ReadAccounts(file.Resolve(name.Value)); err != nil {
			return nil, name.At.Errorf("%w", err)
		}
	}
	return plan, nil
}

func (f *planFile) plan() *Plan {
	limits := f.Thresholds
	plan := &Plan{
		Users: numbers(f.Users.Value), Rates: f.Rate.Value, Repeat: int(f.Repeat), StopEarly: f.StopEarly,
		Thresholds: reports.Thresholds{P50: milliseconds(time.Duration(limits.P50)), P99: milliseconds(time.Duration(limits.P99)), ErrorRate: float64(limits.ErrorRate)},
	}
	f.Settings.applyTo(plan)
	for _, s := range f.Stages.Value {
		plan.Stages = append(plan.Stages, Stage{Name: s.Name, Users: s.Users, Rate: s.Rate, Duration: time.Duration(s.Duration), Ramp: time.Duration(s.Ramp)})
	}
	return plan
}

func (f *planFile) checkModel(plan *Plan) error {
	switch users, rates := len(plan.Users), len(plan.Rates); {
	case len(plan.Stages) > 0 && users+rates+plan.Rounds > 0:
		return f.Stages.At.Errorf("each stage has its own users or rate: expected no users, rate or rounds beside the stages")
	case len(plan.Stages) > 0:
		if err := plan.checkStages(); err != nil {
			return f.Stages.At.Errorf("%w", err)
		}
	case users > 0 && rates > 0:
		return f.Rate.At.Errorf("the plan has both users and a rate: expected one, or max-users beside the rate")
	case users+rates == 0 && f.Users.At.Line == 0:
		return f.At.Errorf(`the required key "users" is missing: expected it, a rate or stages`)
	case users+rates == 0:
		return f.Users.At.Errorf("there are no users: expected a list such as [1, 10, 100]")
	case rates > 0 && (plan.Duration == 0 || plan.Rounds > 0):
		return f.Rate.At.Errorf("a rate needs a duration, such as 30s, and no rounds")
	case (plan.Rounds > 0) == (plan.Duration > 0):
		return f.Users.At.Errorf("users need either rounds or a duration")
	}
	return nil
}

func (f *planFile) addJourneys(plan *Plan, file userfile.File, spec *scenario.Scenario) (err error) {
	if spec == nil && f.Scenario.Value != noScenario {
		f.Scenario.Value = cmp.Or(f.Scenario.Value, federation.DefaultScenario)
		if spec, err = scenario.Open(scenarios.Files(), f.Scenario, file); err != nil {
			return err
		}
	}
	plan.spec = spec
	if len(f.Journeys.Value) == 0 {
		return cmp.Or(f.Journeys.At, f.At).Errorf("there are no journeys: expected at least one name with its steps under journeys, or a target")
	}
	for _, entry := range f.Journeys.Value {
		s, err := newScript(entry.Key, entry.Value, entry.At, cmp.Or(spec, &scenario.Scenario{Name: scenario.Text{Value: noScenario}}))
		if err != nil {
			return err
		}
		plan.workloads = append(plan.workloads, singleJourney(s))
	}
	return nil
}

func (f *planFile) addMixes(plan *Plan) error {
	for _, entry := range f.Mixes {
		var weights []Weight
		for _, weight := range entry.Value {
			weights = append(weights, Weight{Journey: weight.Key, Weight: int(weight.Value)})
		}
		if err := plan.AddMix(entry.Key, weights...); err != nil {
			return entry.At.Errorf("%w", err)
		}
	}
	return nil
}

func (f *planFile) addConditions(plan *Plan) error {
	for _, c := range f.Conditions {
		if plan.spec == nil {
			return c.At.Errorf("conditions go with a scenario, and this plan has none")
		}
		if err := plan.spec.CheckConditions(c.Party, c.Conditions); err != nil {
			return c.At.Errorf("%w", err)
		}
		for _, name := range c.Journeys {
			if !slices.Contains(plan.Journeys(), name) {
				return c.At.Errorf("there is no journey or mix %q", name)
			}
		}
		for i := range plan.workloads {
			if w := &plan.workloads[i]; len(c.Journeys) == 0 || slices.Contains(c.Journeys, w.name) {
				w.conditions = append(w.conditions, c.Party+":"+c.String())
			}
		}
	}
	return nil
}

func (f *planFile) addSweeps(plan *Plan) error {
	for _, entry := range f.Sweep {
		if err := plan.AddSweep(Sweep{Key: entry.Key, Values: entry.Value}); err != nil {
			return entry.At.Errorf("%w", err)
		}
	}
	if _, err := plan.variants(); err != nil {
		return f.lineOfSweep(plan).Errorf("%w", err)
	}
	return nil
}

// lineOfSweep finds a sweep that is wrong by itself, or else gives the first.
func (f *planFile) lineOfSweep(plan *Plan) textfile.Position {
	alone := *plan
	for _, entry := range f.Sweep {
		alone.Sweeps = slices.DeleteFunc(slices.Clone(plan.Sweeps), func(s Sweep) bool { return s.Key != entry.Key })
		if _, err := alone.variants(); err != nil {
			return entry.At
		}
	}
	return f.Sweep[0].At
}

func numbers(counts []scenario.Count) []int {
	converted := make([]int, len(counts))
	for i, count := range counts {
		converted[i] = int(count)
	}
	return converted
}
