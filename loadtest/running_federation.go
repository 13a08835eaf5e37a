package loadtest

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"slices"
	"strings"
	"time"

	"github.com/fedrig/fedrig/federation"
	"github.com/fedrig/fedrig/internal/ambient"
	"github.com/fedrig/fedrig/internal/files/userfile"
	"github.com/fedrig/fedrig/internal/saml/metadata"
	"github.com/fedrig/fedrig/internal/scenario"
)

// federationInfo is what a federation that is already running says of itself in /federation.json.
type federationInfo struct {
	Scenario string             `json:"scenario"`
	Parties  []federation.Party `json:"parties"`
	Faults   []string           `json:"faults"`
}

// startsFederation reports whether each run gets a new federation.
func (p *Plan) startsFederation() bool { return p.spec != nil && p.Federation == "" }

func (p *Plan) checkFederation() error {
	switch {
	case p.Federation == "":
		return nil
	case p.spec == nil:
		return errors.New("--federation goes with a plan that has a scenario")
	case !metadata.IsWebURL(p.Federation):
		return errors.New("--federation is not an http or https URL: expected the one that `fedrig up` printed")
	case p.isForbidden(p.Federation):
		return fmt.Errorf("the federation is on another machine: %w", errNotLoopback)
	case len(p.Conditions) > 0 || slices.ContainsFunc(p.workloads, func(w workload) bool { return len(w.conditions) > 0 }):
		return errors.New("conditions cannot be put on a federation that is already running: give them to `fedrig up`, and not to the load or its plan")
	}
	return nil
}

// discoverFederation keeps asking until the start, since a scheduler may start the shards first.
func (p *Plan) discoverFederation(ctx context.Context) (found federationInfo, err error) {
	address := strings.TrimSuffix(strings.TrimSuffix(p.Federation, "/federation.json"), "/") + "/federation.json"
	data, err := p.fetch(ctx, address)
	for err != nil && time.Until(p.Shard.StartAt) > time.Second && ambient.Sleep(ctx, time.Second/2) == nil {
		data, err = p.fetch(ctx, address)
	}
	if err != nil {
		return found, untestableError{fmt.Errorf("its federation.json: %w", err)}
	}
	if err := json.Unmarshal(data, &found); err != nil || len(found.Parties) == 0 {
		return found, errors.New("--federation lists no parties in federation.json: expected the URL that `fedrig up` printed")
	}
	if name := p.spec.Name.Value; found.Scenario != name {
		return found, fmt.Errorf("--federation serves the scenario %q, and the plan is for %q", found.Scenario, name)
	}
	for _, party := range p.spec.Parties {
		i := slices.IndexFunc(found.Parties, func(listed federation.Party) bool { return listed.Name == party.Name })
		if i < 0 {
			return found, fmt.Errorf("--federation has no party %s, so it is not the plan's scenario", party.Name)
		}
		if at := found.Parties[i].URL; party.Role != scenario.RoleDirectory && p.isForbidden(at) {
			return found, fmt.Errorf("party %s is at %s: %w", party.Name, at, errNotLoopback)
		}
	}
	return found, nil
}

func (p *Plan) fetch(ctx context.Context, address string) ([]byte, error) {
	client := p.newClient()
	defer client.CloseIdleConnections()
	return userfile.Fetch(ctx, client, address)
}

// newClient is for requests that are no part of the load.
func (p *Plan) newClient() *http.Client {
	return &http.Client{Transport: p.newTransport(0, DefaultTimeout, &counters{}), Timeout: DefaultTimeout}
}
