// Package stage runs a scenario for the checks that test it from the inside: by its pages, its traffic and its stored data.
package stage

import (
	"cmp"
	"slices"
	"sync"

	"github.com/fedrig/fedrig/federation"
	"github.com/fedrig/fedrig/internal/ambient"
	"github.com/fedrig/fedrig/internal/scenario"
	"github.com/fedrig/fedrig/suites/internal/check"
)

// Check is a check of a scenario.
type Check = check.Check[*Lab]

// Lab is a scenario that is ready to start.
type Lab struct {
	Spec *scenario.Scenario
	// Options has the state folder, the log, and the faults that break this scenario's parties.
	Options  federation.Options
	Scenario federation.Scenario
}

// Open starts nothing: each check has a federation of its own, so it may move the clock or change the trust.
func Open(s federation.Scenario, options federation.Options) (*Lab, error) {
	spec, err := scenario.Handle(s).Open()
	if err != nil {
		return nil, err
	}
	options.Faults = slices.DeleteFunc(slices.Clone(options.Faults), func(name string) bool { return spec.CheckFault(name) != nil })
	return &Lab{Spec: spec, Options: options, Scenario: s}, nil
}

// Edited returns the lab with each party changed. edit gets a copy, whose IdP and SP are copies too.
func (l *Lab) Edited(edit func(*scenario.Party)) *Lab {
	spec := new(*l.Spec)
	spec.Parties = slices.Clone(spec.Parties)
	for i, party := range spec.Parties {
		own := new(*party)
		if own.IdP != nil {
			own.IdP = new(*own.IdP)
		}
		if own.SP != nil {
			own.SP = new(*own.SP)
		}
		edit(own)
		spec.Parties[i] = own
	}
	return &Lab{Spec: spec, Options: l.Options, Scenario: federation.Scenario(scenario.Wrap(spec))}
}

// AttributesInLogin is an edit after which a site sees what the login carried: nothing is queried or mapped.
func AttributesInLogin(party *scenario.Party) {
	if party.IdP != nil {
		party.IdP.QueryOnly = false
	}
	if party.SP != nil {
		party.SP.SPIntake = scenario.SPIntake{}
	}
}

// Stage is one check's federation.
type Stage struct {
	*federation.Federation
	Spec *scenario.Scenario
	// Env has the federation's clock, and a client that reaches every party.
	Env ambient.Env

	t         *check.T
	mutex     sync.Mutex
	exchanges []federation.Exchange
}

// Start serves the scenario until the check is over. Each change is made to the options first.
func (l *Lab) Start(t *check.T, changes ...func(*federation.Options)) *Stage {
	s, options := &Stage{Spec: l.Spec, t: t}, l.Options
	options.Record = func(e federation.Exchange) {
		s.mutex.Lock()
		defer s.mutex.Unlock()
		s.exchanges = append(s.exchanges, e)
	}
	for _, change := range changes {
		change(&options)
	}
	var err error
	s.Federation, err = federation.Start(t.Context(), l.Scenario, options)
	t.Need(err)
	t.Cleanup(func() { _ = s.Close() }) // the verdict is in, and only throwaway data is left
	s.Env = ambient.Env{Now: s.Now, Client: s.Client()}.WithDefaults()
	return s
}

// Exchanges returns the traffic so far, in the order in which it began.
func (s *Stage) Exchanges() []federation.Exchange {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	return slices.SortedFunc(slices.Values(s.exchanges), func(a, b federation.Exchange) int { return cmp.Compare(a.Serial, b.Serial) })
}

// URL returns where a party is served.
func (s *Stage) URL(party *scenario.Party) string { return s.Party(party.Name).URL }

// SetDown makes a party fail every request, or serve again.
func (s *Stage) SetDown(party *scenario.Party, down bool) {
	conditions := ":latency=0s"
	if down {
		conditions = ":error-rate=100%"
	}
	s.t.Need(s.SetConditions(party.Name + conditions))
}
