package federation

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/fedrig/fedrig/federation/internal/control"
	"github.com/fedrig/fedrig/federation/internal/roles"
	"github.com/fedrig/fedrig/internal/fault"
	"github.com/fedrig/fedrig/internal/fault/catalogue"
	"github.com/fedrig/fedrig/internal/scenario"
	"github.com/fedrig/fedrig/internal/text/mismatch"
	"github.com/fedrig/fedrig/mocks"
)

// controlBackend is a federation as the control API and the console see it.
type controlBackend struct{ *Federation }

func (cb controlBackend) Parties() (parties []control.Party) {
	running := cb.running()
	for _, m := range running.Members {
		parties = append(parties, cb.controlParty(m))
	}
	return parties
}

func (cb controlBackend) Party(name string) (control.Party, []byte, error) {
	running := cb.running()
	m := running.Member(name)
	switch {
	case m == nil:
		return control.Party{}, nil, cb.noParty(name)
	case m.SAML == nil:
		return cb.controlParty(m), nil, nil
	}
	return cb.controlParty(m), m.SAML.Metadata(), nil
}

func (f *Federation) controlParty(m *roles.Member) control.Party {
	outside := m.Settings.External != ""
	served := !outside && f.runtime.Layout.Serves(m.Name)
	return control.Party{
		Party: m.Party, Served: served, Uses: f.runtime.Scenario.Uses(m.Settings), Outside: outside, Browsable: m.Handler != nil,
		TakesSPs: served && m.AcceptsSPs(), TakesIdPs: served && m.AcceptsIdPs(), Ordinal: m.Settings.Ordinal,
	}
}

func (f *Federation) noParty(name string) error {
	var names []string
	for _, party := range f.runtime.Scenario.Parties {
		names = append(names, party.Name)
	}
	return control.NotFound("%w", mismatch.Of("the party", name, names...))
}

// checkServed refuses a party that this process cannot change.
func (f *Federation) checkServed(name string) error {
	switch party := f.runtime.Scenario.Party(name); {
	case party == nil:
		return f.noParty(name)
	case party.External != "":
		return fmt.Errorf("%s is outside software: expected a party that fedrig serves", name)
	case !f.runtime.Layout.Serves(name):
		return fmt.Errorf("%s is served by another process", name)
	}
	return nil
}

func (cb controlBackend) Users(party string) (mocks.Users, error) { return cb.usersOf(party) }

// FaultsOffered leaves out those whose every party is outside software or another process's.
func (cb controlBackend) FaultsOffered() fault.Set {
	return slices.DeleteFunc(catalogue.All(), func(f fault.Fault) bool {
		return !slices.ContainsFunc(cb.runtime.Scenario.Parties, func(party *scenario.Party) bool {
			return party.External == "" && cb.runtime.Layout.Serves(party.Name) && party.IsBrokenBy(f)
		})
	})
}

func (cb controlBackend) SwitchFault(ctx context.Context, name string, on bool) error {
	switched, err := cb.runtime.Scenario.FindFault(name)
	if err != nil {
		return control.NotFound("%w", err)
	}
	cb.changing.Lock()
	defer cb.changing.Unlock()
	isSwitched := func(other fault.Fault) bool { return other.Name == name }
	if slices.ContainsFunc(cb.setup.faults, isSwitched) == on {
		return nil
	}
	next := cb.setup
	next.faults = slices.DeleteFunc(slices.Clone(next.faults), isSwitched)
	if on {
		next.faults = append(next.faults, switched)
	}
	slices.SortFunc(next.faults, func(a, b fault.Fault) int { return cmp.Compare(a.Name, b.Name) })
	return cb.restart(ctx, next, nil)
}

func (cb controlBackend) Conditions(party string) (scenario.Conditions, error) {
	if err := cb.checkServed(party); err != nil {
		return scenario.Conditions{}, err
	}
	cb.changing.Lock()
	defer cb.changing.Unlock()
	c := cb.setup.conditions[party]
	return scenario.Conditions{
		Latency: scenario.Duration(c.Latency), Jitter: scenario.Duration(c.Jitter), ErrorRate: scenario.Share(c.ErrorRate), Concurrency: scenario.Count(c.Concurrency),
	}, nil
}

func (cb controlBackend) PutConditions(party string, c scenario.Conditions) error {
	if err := cb.checkServed(party); err != nil {
		return err
	}
	if err := cb.runtime.Scenario.CheckConditions(party, c); err != nil {
		return err
	}
	cb.putConditions(party, c)
	return nil
}

func (cb controlBackend) ClockOffset() time.Duration { return cb.runtime.Clock.Offset() }
