// Package trials runs scripted users against a federation, in Chromium or through the HTTP agent.
package trials

import (
	"cmp"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/fedrig/fedrig/federation"
	"github.com/fedrig/fedrig/federation/scenarios"
	"github.com/fedrig/fedrig/internal/agent/journey"
	"github.com/fedrig/fedrig/internal/files/userfile"
	"github.com/fedrig/fedrig/internal/files/yamlfile"
	"github.com/fedrig/fedrig/internal/scenario"
)

// script is a trial file.
type script struct {
	Format   scenario.Format                  `yaml:"format"`
	Name     string                           `yaml:"name"`
	Title    string                           `yaml:"title"`
	Scenario scenario.Text                    `yaml:"scenario"`
	Steps    yamlfile.Located[[]journey.Step] `yaml:"steps,required"`
}

// Set is trials that have been read and checked against their scenario.
type Set struct {
	spec    *scenario.Scenario
	scripts []script
}

// Load reads one trial file, or the trials of a scenario given by name or by path.
func Load(nameOrFile string) (*Set, error) {
	file, err := scenario.Builtins(scenarios.Files()).Open(nameOrFile, userfile.File{})
	if err != nil {
		if owner := builtinOwner(nameOrFile); owner != "" {
			err = fmt.Errorf("%s is a trial, not a scenario or a file: run it with `fedrig trial %s --only %[1]s`", nameOrFile, owner)
		}
		return nil, err
	}
	keys, err := yamlfile.Keys(file.Name, file.Data)
	if err != nil {
		return nil, err
	}
	if slices.Contains(keys, "parties") {
		spec, err := scenario.Read(file)
		if err != nil {
			return nil, err
		}
		return Of(federation.Scenario(scenario.Wrap(spec)))
	}
	s, err := read(file)
	if err != nil {
		return nil, err
	}
	s.Scenario.Value = cmp.Or(s.Scenario.Value, federation.DefaultScenario)
	spec, err := scenario.Open(scenarios.Files(), s.Scenario, file)
	if err != nil {
		return nil, err
	}
	return &Set{spec: spec, scripts: []script{s}}, journey.PrepareTrial(s.Steps.Value, s.Steps.At, spec)
}

// builtinOwner returns the first built-in scenario that has a trial of that name, or "".
func builtinOwner(trial string) string {
	for _, name := range scenario.Builtins(scenarios.Files()).Names() {
		s, err := federation.Load(name)
		if err != nil {
			continue
		}
		if set, err := Of(s); err == nil && slices.Contains(set.Names(), trial) {
			return name
		}
	}
	return ""
}

// Of reads the trials that a scenario names, which may be none. They run
// against that scenario, whichever one their own files name.
func Of(s federation.Scenario) (*Set, error) {
	spec, err := scenario.Handle(s).Open()
	if err != nil {
		return nil, err
	}
	set := &Set{spec: spec}
	for _, name := range spec.Run.Trials {
		file, err := spec.File.Beside(name.Value)
		if err != nil {
			return nil, name.At.Errorf("%w", err)
		}
		next, err := read(file)
		if err != nil {
			return nil, err
		}
		if slices.Contains(set.Names(), next.Name) {
			return nil, name.At.Errorf("two trials are named %q: expected a name each", next.Name)
		}
		if err := journey.PrepareTrial(next.Steps.Value, next.Steps.At, spec); err != nil {
			return nil, err
		}
		set.scripts = append(set.scripts, next)
	}
	return set, nil
}

func read(file userfile.File) (script, error) {
	var s script
	err := yamlfile.Decode(file.Name, file.Data, &s)
	s.Name = cmp.Or(s.Name, strings.TrimSuffix(filepath.Base(file.Name), filepath.Ext(file.Name)))
	return s, err
}

// Scenario returns what the trials run against.
func (s *Set) Scenario() federation.Scenario { return federation.Scenario(scenario.Wrap(s.spec)) }

// Names lists the trials.
func (s *Set) Names() []string {
	names := make([]string, len(s.scripts))
	for i, trial := range s.scripts {
		names[i] = trial.Name
	}
	return names
}

// Only returns the trials with those names.
func (s *Set) Only(names ...string) (*Set, error) {
	for _, name := range names {
		if !slices.Contains(s.Names(), name) {
			return nil, fmt.Errorf("there is no trial %q: expected one of %s", name, strings.Join(s.Names(), ", "))
		}
	}
	kept := slices.DeleteFunc(slices.Clone(s.scripts), func(trial script) bool { return !slices.Contains(names, trial.Name) })
	return &Set{spec: s.spec, scripts: kept}, nil
}

// Steps counts the steps of all the trials.
func (s *Set) Steps() (count int) {
	for _, trial := range s.scripts {
		count += len(trial.Steps.Value)
	}
	return count
}
