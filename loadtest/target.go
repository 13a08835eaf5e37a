package loadtest

import (
	"context"
	"log/slog"
	"slices"
	"strings"

	"github.com/fedrig/fedrig/federation"
	"github.com/fedrig/fedrig/internal/agent/login"
	"github.com/fedrig/fedrig/internal/identity/totp"
	"github.com/fedrig/fedrig/internal/state"
	"github.com/fedrig/fedrig/internal/state/localca"
)

// target is what one run loads.
type target struct {
	urls         map[string]string
	subprocesses []*subprocess
	inProcess    *federation.Federation
	external     openTarget
	pages        map[Account]*login.Plan
	codes        *totp.Generators
	// dropDatabase is nil unless the run has one in PostgreSQL.
	dropDatabase func() error
}

func (t *target) partyURL(name string) string { return t.urls[name] }

func (t *target) close(log *slog.Logger) {
	t.stop(log)
	if t.dropDatabase == nil {
		return
	}
	if err := t.dropDatabase(); err != nil && log != nil {
		log.Error("The run's database was not dropped", "cause", err.Error())
	}
}

func (t *target) stop(log *slog.Logger) {
	if t.inProcess != nil {
		_ = t.inProcess.Close() // its database is thrown away
	}
	for _, c := range slices.Backward(t.subprocesses) {
		if logged := c.stop(); logged != "" && log != nil {
			log.Error("A process under load reported errors", "process", c.name, "log", logged)
		}
	}
}

// trustLocalCA lets the users verify a federation that serves HTTPS.
func (r *runner) trustLocalCA(context.Context) error {
	if !slices.ContainsFunc(r.variants, func(v *Plan) bool { return v.ServeTLS }) {
		return nil
	}
	folder, err := state.Open(r.State, localca.Folder)
	if err != nil {
		return err
	}
	authority, err := localca.Open(folder, localca.Name)
	if err == nil {
		r.plan.network.Trust(authority.Certificate)
	}
	return err
}

// start starts a new federation, if the plan needs one.
func (r *runner) start(ctx context.Context, p *Plan, w workload, seed uint64) (t *target, err error) {
	t = &target{urls: map[string]string{}, codes: &r.codes}
	if external := r.externals[p]; external != nil {
		t.external, t.pages = external.openTarget, external.pages
	}
	if !p.startsFederation() {
		for _, party := range r.existing.Parties {
			t.urls[party.Name] = party.URL
		}
		return t, nil
	}
	options := federation.Options{State: r.State, Faults: r.Faults, Log: r.Log, Seed: seed, Conditions: slices.Concat(w.conditions, p.Conditions), TLS: p.ServeTLS}
	if server := p.postgresURL(); server != "" {
		if options.Database, t.dropDatabase, err = createDatabase(ctx, server); err != nil {
			return nil, err
		}
	}
	if r.Isolation == IsolateNone {
		err = t.startInProcess(ctx, p, options)
	} else {
		for range 3 { // another program may take a port between its choice and its use
			if err = r.startSubprocesses(ctx, p, t, options); err == nil || !strings.Contains(err.Error(), "already in use") {
				break
			}
			t.stop(nil)
			t.subprocesses = nil
		}
	}
	if err != nil {
		t.close(nil)
	}
	return t, err
}

func (t *target) startInProcess(ctx context.Context, p *Plan, options federation.Options) error {
	running, err := federation.Start(ctx, p.Scenario(), options)
	if err != nil {
		return err
	}
	t.inProcess = running
	for _, party := range running.Parties() {
		t.urls[party.Name] = party.URL
	}
	return nil
}
