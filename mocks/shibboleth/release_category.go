package shibboleth

import (
	"fmt"
	"slices"
	"strings"

	"github.com/fedrig/fedrig/internal/saml"
	"github.com/fedrig/fedrig/internal/saml/metadata"
	"github.com/fedrig/fedrig/internal/saml/refeds"
	"github.com/fedrig/fedrig/mocks"
)

// setUpCategories gives each rule its category's URI and bundle, and declares support for those that are open to all SPs.
func (e *releaseEngine) setUpCategories() error {
	if e.Policy == nil {
		return nil
	}
	e.Policy = &Policy{Rules: slices.Clone(e.Policy.Rules)}
	var supported []string
	for i := range e.Policy.Rules {
		rule := &e.Policy.Rules[i]
		if rule.Category == "" {
			continue
		}
		if err := rule.resolveCategory(); err != nil {
			return err
		}
		if len(rule.To) == 0 && !slices.Contains(supported, rule.Category) {
			supported = append(supported, rule.Category)
		}
		e.supplyIdentifiers(*rule)
	}
	if len(supported) > 0 {
		e.party.MetadataEdits = append(e.party.MetadataEdits, func(entity *metadata.Entity) {
			entity.EntityAttributes = append(entity.EntityAttributes, metadata.EntityAttribute{Name: refeds.SupportAttribute, Values: supported})
		})
	}
	return nil
}

func (r *ReleaseRule) resolveCategory() error {
	category, hasBundle := refeds.Find(r.Category)
	if !hasBundle {
		if !strings.Contains(r.Category, ":") {
			return fmt.Errorf("a release rule has the category %q: expected research-and-scholarship, anonymous, pseudonymous, personalized or a URI", r.Category)
		}
		return nil
	}
	r.Category = category.URI
	if len(r.Attributes) == 0 && !r.Requested {
		for _, name := range category.Bundle {
			r.Attributes = append(r.Attributes, mocks.Attribute{Name: name})
		}
	}
	return nil
}

// supplyIdentifiers makes the subject-id or pairwise-id that a rule permits, since its category asks for them in place of subject-id:req.
func (e *releaseEngine) supplyIdentifiers(rule ReleaseRule) {
	for _, attribute := range rule.Attributes {
		name, add := saml.Describe(attribute.Name).Short, e.withSubjectID
		if rule.Requested || (name != "subject-id" && name != "pairwise-id") {
			continue
		}
		e.withSubjectID = func(attributes saml.Attributes, sp *metadata.Role, user string) saml.Attributes {
			if rule.isFor(sp) {
				asking := &metadata.Role{EntityID: sp.EntityID, EntityAttributes: []metadata.EntityAttribute{{Name: saml.SubjectIDRequirement, Values: []string{name}}}}
				attributes = add(attributes, asking, user)
			}
			return add(attributes, sp, user)
		}
	}
}
