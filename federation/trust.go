package federation

import (
	"cmp"
	"crypto/sha256"
	"errors"
	"fmt"
	"slices"

	"github.com/fedrig/fedrig/federation/internal/proxy"
	"github.com/fedrig/fedrig/federation/internal/wayf"
	"github.com/fedrig/fedrig/internal/loa"
	"github.com/fedrig/fedrig/internal/metadata"
	"github.com/fedrig/fedrig/internal/scenario"
)

func (f *assembly) trust(added outsider) error {
	parsed, err := metadata.Parse(added.document)
	if err != nil {
		return err
	}
	if len(parsed.Entities) == 1 && len(parsed.Problems) > 0 {
		return errors.Join(parsed.Problems...)
	}
	for _, problem := range parsed.Problems {
		f.env.Log.Warn("Part of the metadata was left out", "cause", problem.Error())
	}
	used, expired := 0, 0
	for _, entity := range parsed.Entities {
		if f.owns(entity.ID) {
			continue
		}
		takers, err := f.trustEntity(entity, added.terms)
		if err != nil {
			return err
		}
		used += takers
		if !entity.ValidUntil.IsZero() && entity.ValidUntil.Before(f.env.Now()) {
			expired++
		}
	}
	if expired > 0 {
		f.env.Log.Warn("Metadata past its validUntil is trusted, as asked", "entities", expired)
	}
	if used == 0 {
		return errors.New("it holds nothing that this scenario can use: expected a SAML 2.0 SP for an IdP or proxy, or an IdP for a proxy")
	}
	return nil
}

// owns spots our own parties, which an aggregate may well include.
func (f *assembly) owns(entityID string) bool {
	return slices.ContainsFunc(f.members, func(m *member) bool {
		return m.EntityID == entityID || (m.settings.Proxy != nil && m.settings.Proxy.SPEntityID.Value == entityID)
	})
}

// trustEntity returns how many parties have a use for the entity.
func (f *assembly) trustEntity(entity *metadata.Entity, terms scenario.Trust) (takers int, err error) {
	document := entity.Bytes()
	for _, m := range f.members {
		role := m.settings.Role
		asClient := entity.SP != nil && (role == scenario.RoleProxy || role == scenario.RoleIdP || role == scenario.RoleLinking)
		asIdP := entity.IdP != nil && (role == scenario.RoleProxy || (role == scenario.RoleSP && m.settings.SP.IdP.Value == "" && !m.settings.SP.Federated()))
		if m.settings.Outside != "" {
			continue
		}
		if asClient || asIdP {
			takers, err = takers+1, errors.Join(err, m.saml.Trust(document))
		} else if discovery, isWAYF := m.handler.(*wayf.WAYF); isWAYF {
			err = errors.Join(err, discovery.Trust(document))
		} else if pdp, isPDP := m.handler.(*decider); isPDP && entity.SP != nil {
			takers, err = takers+1, errors.Join(err, pdp.server.Trust(document))
		}
	}
	if f.proxy != nil && entity.SP != nil {
		f.proxy.SetRelease(entity.ID, *cmp.Or(terms.Release, &[]string{proxy.Everything}))
	}
	if f.proxy != nil && entity.IdP != nil {
		f.proxy.Offer(proxy.Method{
			// The dot keeps it apart from any party's name.
			Name:  fmt.Sprintf("idp.%.8x", sha256.Sum256([]byte(entity.ID))),
			Title: entity.IdP.Name, Protocol: samlProtocol, Level: cmp.Or(terms.Level, loa.Two), IdPs: []string{entity.ID},
		})
	}
	return takers, err
}
