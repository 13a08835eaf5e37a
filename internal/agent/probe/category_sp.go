package probe

import (
	"cmp"

	"github.com/fedrig/fedrig/internal/saml"
	"github.com/fedrig/fedrig/internal/saml/metadata"
	"github.com/fedrig/fedrig/internal/saml/refeds"
)

// CategorySP is a test SP that asks for nothing but by its entity category, which is zero for the one that has none.
type CategorySP struct {
	Party
	Category refeds.Category
}

// CategorySPs returns one test SP for each REFEDS category, and one with no category.
func (p Parties) CategorySPs() (sps []CategorySP) {
	for _, category := range append(refeds.Categories(), refeds.Category{}) {
		sps = append(sps, CategorySP{Party{Parties: p, Name: "test-sp-" + cmp.Or(category.Name, "no-category")}, category})
	}
	return sps
}

// AsSP returns metadata that meets the registration criteria of every category.
func (s CategorySP) AsSP() *metadata.Entity {
	role := s.role()
	role.Encryption = []metadata.EncryptionKey{{Certificate: s.Key.Certificate}}
	role.Login = []metadata.Endpoint{{Binding: metadata.POST, Location: s.URL(LoginPath), Index: "0", Default: "true"}}
	role.Formats, role.Information, role.Privacy = []string{saml.Transient}, s.URL("/about"), s.URL("/privacy")
	entity := &metadata.Entity{ID: s.EntityID(), SP: role, Contact: "mailto:test-contact@" + s.Name + Domain}
	if s.Category.URI != "" {
		entity.EntityAttributes = []metadata.EntityAttribute{{Name: refeds.CategoryAttribute, Values: []string{s.Category.URI}}}
	}
	return entity
}
