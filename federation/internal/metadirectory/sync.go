package metadirectory

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/fedrig/fedrig/federation/internal/ldapclient"
	"github.com/fedrig/fedrig/internal/fault"
)

// maxChanges bounds the report of changes. The log has them all.
const maxChanges = 10_000

// outcome is what one run did, and what it could not.
type outcome struct {
	At                      time.Time
	Opened, Changed, Closed int
	Problems                []string
}

func (o outcome) String() string {
	return fmt.Sprintf("Accounts: %d opened, %d changed, %d closed.", o.Opened, o.Changed, o.Closed)
}

type change struct {
	at                     time.Time
	username, what, detail string
}

func (m *Metadirectory) runNow(ctx context.Context) outcome {
	m.mutex.Lock()
	defer m.mutex.Unlock()
	return m.run(ctx)
}

// run changes nothing until every registry has had a good export, since it cannot know who is in one that has not.
func (m *Metadirectory) run(ctx context.Context) outcome {
	r := &syncRun{Metadirectory: m, first: m.last.At.IsZero(), outcome: outcome{At: m.config.Env.Now()}}
	for _, in := range m.inputs {
		in.problem = m.refresh(ctx, in)
		r.note(in.problem)
	}
	if m.hasEveryExport() {
		r.note(r.reconcile(ctx))
	}
	known := map[string]bool{}
	for _, problem := range m.last.Problems {
		known[problem] = true
	}
	for _, problem := range r.Problems {
		if !known[problem] && ctx.Err() == nil {
			m.config.Env.Log.Warn("The metadirectory needs attention", "party", m.config.Site.Title, "cause", problem)
		}
	}
	m.last, m.changes = r.outcome, m.changes[max(0, len(m.changes)-maxChanges):]
	return r.outcome
}

func (m *Metadirectory) hasEveryExport() bool {
	return !slices.ContainsFunc(m.inputs, func(in *input) bool { return in.taken.IsZero() })
}

// syncRun is a run under way.
type syncRun struct {
	*Metadirectory
	outcome
	first bool
	// existing and holders are by username, which spared lists too.
	existing map[string]account
	holders  map[string]string
	spared   map[string]bool
}

func (r *syncRun) note(problem error) {
	if problem != nil {
		r.Problems = append(r.Problems, problem.Error())
	}
}

func (r *syncRun) recordChange(count *int, username, what, detail string) {
	*count++
	r.changes = append(r.changes, change{r.At, username, what, detail})
	r.config.Env.Log.Info("An account was "+what, "party", r.config.Site.Title, "username", username, "detail", detail)
}

func (r *syncRun) reconcile(ctx context.Context) error {
	accounts, err := r.accounts(ctx)
	if err != nil {
		return err
	}
	if r.holders, err = r.config.Store.Holders(ctx); err != nil {
		return err
	}
	r.existing, r.spared = map[string]account{}, map[string]bool{}
	for _, a := range accounts {
		r.existing[a.username] = a
	}
	troubled := map[string]bool{}
	for _, p := range r.people() {
		r.spared[p.username] = true // under another key too, which may be a slip
		err := r.provision(ctx, p)
		if errors.Is(err, ldapclient.ErrUnavailable) {
			return err
		}
		if err != nil {
			troubled[p.key] = true
			r.note(p.at.Errorf("%w", err))
		}
	}
	for _, a := range accounts {
		if a.key != "" && !r.spared[a.username] && !troubled[a.key] && r.config.Faults.Holds(fault.RegistryDepartures) {
			if err := r.close(ctx, a); errors.Is(err, ldapclient.ErrUnavailable) {
				return err
			} else if err != nil {
				r.note(fmt.Errorf("closing %s: %w", a.username, err))
			}
		}
	}
	return nil
}

// provision never gives a username to a second person, who would inherit the first one's identifiers and consents.
func (r *syncRun) provision(ctx context.Context, p *person) error {
	a, exists := r.existing[p.username]
	switch holder := cmp.Or(a.key, r.holders[p.username], p.key); {
	case exists && a.key == "":
		return fmt.Errorf("the directory has an account %s that the metadirectory did not make: expected another uid", p.username)
	case holder != p.key:
		return fmt.Errorf("the uid %s was given to %s %s, and this row has %s: expected a new uid for a new person", p.username, r.config.Key, holder, p.key)
	case exists && r.config.Faults.Holds(fault.RegistryChanges):
		changed, err := r.update(ctx, a, p)
		if err == nil && len(changed) > 0 {
			r.recordChange(&r.Changed, p.username, "changed", strings.Join(changed, ", "))
		}
		return err
	case exists, !r.first && !r.config.Faults.Holds(fault.RegistryArrivals):
		return nil
	}
	err := r.create(ctx, p)
	if err == nil {
		r.holders[p.username] = p.key
		r.recordChange(&r.Opened, p.username, "opened", r.config.Key+" "+p.key)
	}
	return err
}

// close keeps the username for its holder first. Until then, the account itself says whose it is.
func (r *syncRun) close(ctx context.Context, a account) error {
	if err := r.config.Store.Reserve(ctx, a.username, a.key); err != nil {
		return err
	}
	err := r.remove(ctx, a)
	if err == nil {
		r.recordChange(&r.Closed, a.username, "closed", r.config.Key+" "+a.key)
	}
	return err
}
