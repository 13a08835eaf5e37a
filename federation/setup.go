package federation

import (
	"context"
	"errors"
	"fmt"
	"hash/fnv"
	"maps"
	"slices"
	"time"

	"github.com/fedrig/fedrig/internal/scenario"
	"github.com/fedrig/fedrig/mocks"
)

var errClosed = errors.New("the federation has been closed")

// setup is what can be changed while the federation runs, and what an assembly is built from.
type setup struct {
	faults []string
	// conditions are by party.
	conditions map[string]mocks.Conditions
	outsiders  []outsider
	clients    []addedClient
}

func (g *ground) firstSetup() (setup, error) {
	first := setup{faults: g.scenario.FaultNames(g.options.Faults), conditions: map[string]mocks.Conditions{}}
	if err := g.checkFaults(g.options.Faults); err != nil {
		return first, err
	}
	for _, party := range g.scenario.Parties {
		first.conditions[party.Name] = g.seeded(party.Name, party.Conditions)
	}
	for _, text := range g.options.Conditions {
		party, c, err := g.scenario.ParseConditions(text)
		if err != nil {
			return first, err
		}
		first.conditions[party] = g.seeded(party, c)
	}
	return first, nil
}

func (g *ground) checkFaults(names []string) error {
	for _, name := range names {
		if err := g.scenario.CheckFault(name); err != nil {
			return err
		}
	}
	return nil
}

func (g *ground) seeded(party string, c scenario.Conditions) mocks.Conditions {
	name := fnv.New64a() // so that two parties do not fail in step
	_, _ = name.Write([]byte(party))
	return mocks.Conditions{
		Latency: time.Duration(c.Latency), Jitter: time.Duration(c.Jitter), ErrorRate: float64(c.ErrorRate),
		Concurrency: int(c.Concurrency), Seed: g.options.Seed ^ name.Sum64(),
	}
}

// Faults returns the names of the faults that are switched on.
func (f *Federation) Faults() []string {
	f.changing.Lock()
	defer f.changing.Unlock()
	return slices.Clone(f.setup.faults)
}

// SetFaults switches these faults on and all others off. It restarts the parties, which ends the sessions
// that they hold in memory. Accounts, users, trust, clients, conditions and the clock stay as they are.
func (f *Federation) SetFaults(ctx context.Context, names ...string) error {
	if err := f.checkFaults(names); err != nil {
		return err
	}
	f.changing.Lock()
	defer f.changing.Unlock()
	next := f.setup
	next.faults = slices.Compact(slices.Sorted(slices.Values(names)))
	return f.restart(ctx, next, nil)
}

// Reset puts everything back as it was at the start. It leaves the data that KeepAccounts or Database stores.
func (f *Federation) Reset(ctx context.Context) error {
	f.changing.Lock()
	defer f.changing.Unlock()
	next, err := f.firstSetup()
	if err != nil {
		return err
	}
	next.outsiders = f.firstOutsiders()
	return f.restart(ctx, next, func() error {
		f.clock.SetOffset(0)
		if f.tracer != nil {
			f.tracer.Reset()
		}
		for _, roster := range f.rosters {
			roster.Clear()
		}
		return f.clearScratch()
	})
}

// restart closes the old parties first, since some have ports of their own. If the new ones do not start, the old setup returns.
func (f *Federation) restart(ctx context.Context, next setup, between func() error) error {
	if f.closed {
		return errClosed
	}
	ctx = context.WithoutCancel(ctx) // a caller who leaves must not leave the federation half built
	problem := f.current.Load().close()
	if between != nil {
		problem = errors.Join(problem, between())
	}
	for _, attempt := range []setup{next, f.setup} {
		built, err := f.assemble(ctx, attempt)
		if err == nil {
			err = built.putClients(attempt.clients...)
		}
		if err == nil {
			f.current.Store(built)
			f.setup = attempt
			return errors.Join(problem, built.begin(ctx))
		}
		problem = errors.Join(problem, err, built.close())
	}
	return problem
}

// SetConditions replaces the conditions of one party, given as PARTY:KEY=VALUE,... With latency=0s alone it has none.
func (f *Federation) SetConditions(conditions string) error {
	party, c, err := f.scenario.ParseConditions(conditions)
	if err != nil {
		return err
	}
	if !f.layout.serves(party) {
		return fmt.Errorf("%s is served by another process", party)
	}
	f.putConditions(party, c)
	return nil
}

func (f *Federation) putConditions(party string, c scenario.Conditions) {
	f.changing.Lock()
	defer f.changing.Unlock()
	seeded, running := f.seeded(party, c), f.current.Load()
	f.setup.conditions = maps.Clone(f.setup.conditions)
	f.setup.conditions[party] = seeded
	m := running.member(party)
	if running.open(m, seeded); m.condition != nil {
		m.condition(seeded)
	}
}

// Now returns the time on the clock that all the parties share.
func (f *Federation) Now() time.Time { return f.clock.Now() }

// AdvanceClock moves that clock on, or back if by is negative. It keeps running.
func (f *Federation) AdvanceClock(by time.Duration) { f.clock.Advance(by) }

// SetClock sets that clock, or puts it right if at is zero. It keeps running.
func (f *Federation) SetClock(at time.Time) {
	if at.IsZero() {
		f.clock.SetOffset(0)
		return
	}
	f.clock.SetOffset(time.Until(at))
}
