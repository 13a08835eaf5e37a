package shibboleth

import (
	"slices"

	"github.com/fedrig/fedrig/internal/fault"
	"github.com/fedrig/fedrig/internal/fault/hook"
	"github.com/fedrig/fedrig/internal/saml"
	"github.com/fedrig/fedrig/internal/saml/metadata"
	"github.com/fedrig/fedrig/internal/saml/refeds"
	"github.com/fedrig/fedrig/mocks"
)

// Policy is a site policy: a value is released if one of its rules permits that.
type Policy struct{ Rules []ReleaseRule }

// ReleaseRule permits attributes to some SPs.
type ReleaseRule struct {
	// To holds entity IDs. With none the rule is for every SP.
	To []string
	// Attributes are permitted with the values listed or, if none is, with all.
	Attributes []mocks.Attribute
	// Requested narrows them to those that the SP's metadata asks for. With no Attributes it permits all of those.
	Requested bool
	// Category narrows the rule to the SPs of an entity category: a URI, or research-and-scholarship, anonymous, pseudonymous or
	// personalized. With no Attributes and no Requested, one of these four permits its bundle. With no To, the metadata declares support.
	Category string
}

func (p *Policy) describe() string {
	if p == nil {
		return "no site policy"
	}
	return "the site policy"
}

func (r ReleaseRule) isFor(sp *metadata.Role) bool {
	return (len(r.To) == 0 || slices.Contains(r.To, sp.EntityID)) &&
		(r.Category == "" || refeds.Tagged(sp.EntityAttributes, refeds.CategoryAttribute, r.Category))
}

func (r ReleaseRule) permits(sp *metadata.Role, requested bool, uri, value string) bool {
	if !r.isFor(sp) || (r.Requested && !requested) {
		return false
	}
	return (r.Requested && len(r.Attributes) == 0) || slices.ContainsFunc(r.Attributes, func(permitted mocks.Attribute) bool {
		return saml.Describe(permitted.Name).URI == uri && (len(permitted.Values) == 0 || slices.Contains(permitted.Values, value))
	})
}

func lists(requested []metadata.RequestedAttribute, uri string) bool {
	return slices.ContainsFunc(requested, func(attribute metadata.RequestedAttribute) bool { return saml.Describe(attribute.Name).URI == uri })
}

// permitted applies the policy. What one request asks for can only narrow the result: nobody has vetted it.
func (e *releaseEngine) permitted(attributes saml.Attributes, sp *metadata.Role, inRequest []metadata.RequestedAttribute) saml.Attributes {
	if e.Policy == nil {
		return attributes
	}
	inMetadata := fault.Decorate[hook.IsRequested](e.shared.Faults, func(sp *metadata.Role, uri string) bool { return lists(sp.Requested, uri) })
	identifier := e.withSubjectID(nil, sp, "") // an entity attribute asks for this one
	return attributes.Keep(func(uri, value string) bool {
		isIdentifier := identifier.Has(uri, nil)
		requested := isIdentifier || inMetadata(sp, uri)
		return (len(inRequest) == 0 || isIdentifier || lists(inRequest, uri)) &&
			slices.ContainsFunc(e.Policy.Rules, func(rule ReleaseRule) bool { return rule.permits(sp, requested, uri, value) })
	})
}
