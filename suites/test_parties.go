package suites

import (
	"encoding/pem"
	"fmt"

	"github.com/fedrig/fedrig/internal/agent/probe"
	"github.com/fedrig/fedrig/internal/ambient"
	"github.com/fedrig/fedrig/internal/saml/metadata"
	"github.com/fedrig/fedrig/suites/internal/check"
	"github.com/fedrig/fedrig/suites/internal/target"
)

const maxTestSPs = 100

// TestParties gives the metadata that a target must trust before it can be checked.
type TestParties struct {
	// State and Listen must be the same as when the checks run.
	State, Listen string
}

// IdP returns the metadata of the test IdP.
func (t TestParties) IdP() ([]byte, error) {
	parties, err := t.parties()
	if err != nil {
		return nil, err
	}
	return parties.IdP().AsIdP().Bytes(), nil
}

// IdPValues is what an SP's admin form asks for in place of metadata.
type IdPValues struct {
	LoginURL, Issuer string
	// Certificate is in PEM.
	Certificate []byte
}

// IdPValues returns those of the test IdP. An SP that has only these is checked with Target.IdPValues.
func (t TestParties) IdPValues() (IdPValues, error) {
	parties, err := t.parties()
	if err != nil {
		return IdPValues{}, err
	}
	idp := parties.IdP()
	return IdPValues{idp.URL(probe.LoginPath), idp.EntityID(), pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: idp.Key.Certificate.Raw})}, nil
}

// SPs returns the metadata of the first test SP or, for a greater count, an aggregate.
func (t TestParties) SPs(count int) ([]byte, error) { return t.SPsFor(string(check.Core), count) }

// SPsFor is SPs with those that a profile adds: refeds has one for each entity category, and one with none.
func (t TestParties) SPsFor(profile string, count int) ([]byte, error) {
	if err := validateProfile(profile); err != nil {
		return nil, err
	}
	if count < 1 || count > maxTestSPs {
		return nil, fmt.Errorf("the count is %d: expected 1 to %d", count, maxTestSPs)
	}
	parties, err := t.parties()
	if err != nil {
		return nil, err
	}
	entities := make([]*metadata.Entity, count)
	for i := range entities {
		entities[i] = parties.SP(i + 1).AsSP()
	}
	if profile == string(check.REFEDS) || profile == EveryProfile {
		for _, sp := range parties.CategorySPs() {
			entities = append(entities, sp.AsSP())
		}
	}
	if len(entities) == 1 {
		return entities[0].Bytes(), nil
	}
	return metadata.Indented(metadata.Aggregate(entities...)), nil
}

func (t TestParties) parties() (probe.Parties, error) {
	parties, err := probe.NewParties(ambient.Env{}.WithDefaults(), t.State)
	if err == nil && t.Listen != "" {
		parties.BackChannel, err = target.BackChannelURL(t.Listen)
	}
	return parties, err
}
