package roles

import (
	"context"
	"fmt"
	"slices"

	"github.com/fedrig/fedrig/internal/files/userfile"
	"github.com/fedrig/fedrig/internal/saml/metadata"
	"github.com/fedrig/fedrig/internal/scenario"
)

// externalParty is real SAML software in a party's place. Its owner tells it whom to trust.
type externalParty struct{ entity *metadata.Entity }

func (p externalParty) Metadata() []byte   { return p.entity.Bytes() }
func (p externalParty) Trust([]byte) error { return nil }

// readExternalParties comes before any party is built, since they need the entity IDs.
func (a *Assembly) readExternalParties(ctx context.Context) error {
	for _, m := range a.Members {
		if m.Settings.External == "" || m.Settings.Entity == nil {
			continue
		}
		if a.ExternalEntities[m.Name] == nil {
			if err := a.readExternalParty(ctx, m.Settings); err != nil {
				return m.Settings.Line.Errorf("party %s: %w", m.Name, err)
			}
		}
		entity := a.ExternalEntities[m.Name]
		m.EntityID, m.SAML, m.Metadata = entity.ID, externalParty{entity}, ""
		if metadata.IsWebURL(m.Settings.External) {
			m.Metadata = m.Settings.External
		}
		m.URL = roleIn(entity, m.Settings.Role).Login[0].Location
	}
	return nil
}

func roleIn(entity *metadata.Entity, role scenario.Role) *metadata.Role {
	if role == scenario.RoleIdP {
		return entity.IdP
	}
	return entity.SP
}

func (a *Assembly) readExternalParty(ctx context.Context, party *scenario.Party) error {
	take := func(file userfile.File) error {
		document, err := metadata.Parse(file.Data)
		if err != nil {
			return fmt.Errorf("metadata %s: %w", file.Name, err)
		}
		fitting := slices.DeleteFunc(document.Entities, func(entity *metadata.Entity) bool {
			role := roleIn(entity, party.Role)
			return role == nil || len(role.Login) == 0
		})
		if i := slices.IndexFunc(fitting, func(entity *metadata.Entity) bool { return entity.ID == party.Entity.ID.Value }); i >= 0 {
			fitting = fitting[i : i+1]
		}
		if len(fitting) != 1 {
			return fmt.Errorf("metadata %s has %d entities that could be a SAML 2.0 %s: expected one, or an entity-id that picks one", file.Name, len(fitting), party.Role)
		}
		a.ExternalEntities[party.Name] = fitting[0]
		return nil
	}
	file, err := a.ReadMetadata(ctx, a.Scenario.File, party.External)
	switch {
	case err == nil:
		return take(file)
	case a.Options.AwaitTrust && metadata.IsWebURL(party.External):
		return a.Await(ctx, party.External, take, func(error) {})
	}
	return err
}
