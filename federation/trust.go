package federation

import (
	"cmp"
	"errors"
	"slices"

	"github.com/fedrig/fedrig/federation/internal/control"
	"github.com/fedrig/fedrig/federation/internal/roles"
	"github.com/fedrig/fedrig/internal/saml/metadata"
	"github.com/fedrig/fedrig/internal/saml/sso"
	"github.com/fedrig/fedrig/internal/vendors"
)

// trustDocument returns the entities that some party has a use for.
func trustDocument(assembly *roles.Assembly, added externalTrust) (used []control.Entity, err error) {
	document := added.document
	if tolerates(assembly, func(t vendors.SAML) bool { return t.ToleratePEM.Value }) {
		document = metadata.WithoutPEMLines(document)
	}
	parsed, err := metadata.Parse(document)
	if err != nil {
		return nil, err
	}
	if err := refusalOf(assembly, parsed); err != nil {
		return nil, err
	}
	for _, problem := range parsed.Problems {
		assembly.Env.Log.Warn("Part of the metadata was left out", "cause", problem.Error())
	}
	expired := 0
	for _, entity := range parsed.Entities {
		if assembly.Owns(entity.ID) {
			continue
		}
		isUsed, err := assembly.TrustExternal(entity, added.terms)
		if err != nil {
			return nil, err
		}
		if isUsed {
			used = append(used, control.Entity{ID: entity.ID, Name: cmp.Or(entity.SP, entity.IdP).Name, SP: entity.SP != nil, IdP: entity.IdP != nil})
		}
		if !entity.ValidUntil.IsZero() && entity.ValidUntil.Before(assembly.Env.Now()) {
			expired++
		}
	}
	if expired > 0 {
		assembly.Env.Log.Warn("Metadata past its validUntil is trusted, as asked", "entities", expired)
	}
	if len(used) == 0 {
		return nil, errors.New("it holds nothing that this scenario can use: expected a SAML 2.0 SP for an IdP or proxy, or an IdP for a proxy")
	}
	return used, nil
}

// tolerates reports whether some mock IdP has a trait.
func tolerates(assembly *roles.Assembly, has func(vendors.SAML) bool) bool {
	return slices.ContainsFunc(assembly.Members, func(m *roles.Member) bool {
		return m.Settings.IdP != nil && m.Settings.CanBeLike() && has(assembly.Like(m).SAML)
	})
}

// refusalOf refuses a single entity that has a problem, and names the trait that would let it in.
func refusalOf(assembly *roles.Assembly, parsed *metadata.Document) (refusal error) {
	if len(parsed.Entities) != 1 {
		return nil
	}
	hasMock := tolerates(assembly, func(vendors.SAML) bool { return true })
	for _, problem := range parsed.Problems {
		switch unusable := errors.Is(problem, metadata.ErrUnusableEndpoint); {
		case errors.Is(problem, metadata.ErrUnreadableExpiry): // what has expired is trusted too
			continue
		case unusable && tolerates(assembly, func(t vendors.SAML) bool { return t.TolerateBadEndpoint.Value }):
			continue
		case unusable && hasMock:
			problem = sso.Tolerable(problem, "tolerate-unusable-endpoints")
		case errors.Is(problem, metadata.ErrPEM) && hasMock:
			problem = sso.Tolerable(problem, "tolerate-pem-certificates")
		}
		refusal = errors.Join(refusal, problem)
	}
	return refusal
}
