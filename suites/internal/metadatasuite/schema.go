package metadatasuite

import (
	"github.com/beevik/etree"

	"github.com/fedrig/fedrig/suites/internal/cause"
	"github.com/fedrig/fedrig/suites/internal/check"
	"github.com/fedrig/fedrig/suites/internal/document/schema"
)

func schemaChecks() []Check {
	return []Check{
		{
			ID:          "metadata.document.schema",
			Level:       check.Must,
			Impact:      check.Interop,
			Cause:       cause.MetadataMalformed,
			Source:      "SAML Metadata 2",
			Requirement: "The document is valid against the metadata schema.",
			Hint:        "Order matters: in a role, Extensions come first, then keys, logout, NameID formats, and last sign-on or consumer services.",
			Fault:       "metadata.misplaces-keys",
			Run: surveying("", problems(func(p schema.Problem) bool {
				return p.Kind.Invalid() && p.Kind != schema.Duplicate && !inExtension(p.Element)
			})),
		},
		{
			ID:          "metadata.document.extension-schemas",
			Level:       check.Must,
			Impact:      check.Interop,
			Cause:       cause.MetadataMalformed,
			Source:      "the schemas of the metadata extensions",
			Requirement: "The user interface, attribute, algorithm, registration, discovery and scope extensions are valid against their schemas.",
			Hint:        "A Logo needs its height and width, a name its xml:lang, and a DiscoveryResponse its index.",
			Fault:       "metadata.logo-without-size",
			Run: surveying("", problems(func(p schema.Problem) bool {
				return p.Kind.Invalid() && p.Kind != schema.Duplicate && inExtension(p.Element)
			})),
		},
		{
			ID:          "metadata.document.unique-ids",
			Level:       check.Must,
			Impact:      check.Interop,
			Cause:       cause.MetadataMalformed,
			Source:      "SAML Metadata 2.3.1, 2.3.2",
			Requirement: "No two elements have the same ID.",
			Hint:        "Drop the ID and the signature of each entity that goes into an aggregate.",
			Fault:       "metadata.repeats-id",
			Run:         surveying("", problems(func(p schema.Problem) bool { return p.Kind == schema.Duplicate })),
		},
		{
			ID:          "metadata.document.utc-times",
			Level:       check.Must,
			Impact:      check.Formal,
			Cause:       cause.MetadataForm,
			Source:      "SAML Core 1.3.3",
			Requirement: "Every time is in UTC.",
			Hint:        "Convert to UTC and write 2030-01-31T12:00:00Z.",
			Fault:       "metadata.local-time",
			Run:         surveying("", problems(func(p schema.Problem) bool { return p.Kind == schema.Zone })),
		},
		{
			ID:          "metadata.document.strings",
			Level:       check.Should,
			Impact:      check.Formal,
			Cause:       cause.MetadataForm,
			Source:      "SAML Core 1.3.1",
			Requirement: "No name or other string is empty.",
			Hint:        "Fill it in, or leave the element out.",
			Fault:       "metadata.blank-name",
			Run:         surveying("", problems(func(p schema.Problem) bool { return p.Kind == schema.Blank })),
		},
		{
			ID:          "metadata.document.uris",
			Level:       check.Must,
			Impact:      check.Formal,
			Cause:       cause.MetadataForm,
			Source:      "SAML Core 1.3.2",
			Requirement: "Every URI is absolute.",
			Hint:        "Write the whole URI, with its scheme.",
			Fault:       "metadata.relative-privacy-url",
			Run:         surveying("", problems(func(p schema.Problem) bool { return p.Kind == schema.Relative })),
		},
		{
			ID:          "metadata.document.defined-elements",
			Level:       check.Should,
			Impact:      check.Formal,
			Cause:       cause.MetadataForm,
			Source:      "the schemas of the metadata extensions",
			Requirement: "Every element in the namespace of a standard extension is one that the extension defines.",
			Hint:        "Check the spelling and the case: consumers silently pass over what they do not know.",
			Fault:       "metadata.misspells-extension",
			Run:         surveying("", problems(func(p schema.Problem) bool { return p.Kind == schema.Undefined })),
		},
		{
			ID:          "metadata.document.extension-namespace",
			Level:       check.Must,
			Impact:      check.Formal,
			Cause:       cause.MetadataForm,
			Source:      "SAML Metadata 2.3.1, 2.3.2, 2.4.1",
			Requirement: "No extension is in a namespace of SAML Core.",
			Hint:        "Wrap an Attribute in mdattr:EntityAttributes.",
			Fault:       "metadata.bare-entity-attribute",
			Run: surveying("Extensions element", each("md:Extensions", func(s *survey, el *etree.Element) {
				for child := range el.ChildElementsSeq() {
					prefix := schema.Prefix(child)
					s.require(prefix != "saml" && prefix != "samlp", child, "<%s> stands directly in <Extensions>: expected an element of an extension", child.FullTag())
				}
			})),
		},
	}
}

func problems(wanted func(schema.Problem) bool) func(*survey) {
	return func(s *survey) {
		if s.validator == nil {
			s.validator = &schema.Validator{}
			s.validator.Validate(s.root)
		}
		s.looked++
		for _, p := range s.validator.Problems {
			if wanted(p) && !reportedElsewhere(p) {
				s.require(false, p.Element, "%s", p.Text)
			}
		}
	}
}

// reportedElsewhere holds the values that have a rule of their own.
func reportedElsewhere(p schema.Problem) bool {
	if p.Kind == schema.Relative {
		location := p.Attribute == "Location" || p.Attribute == "ResponseLocation"
		return p.Attribute == "entityID" || p.Element.Tag == "EmailAddress" || location && overHTTP(p.Element)
	}
	return p.Kind == schema.Value && is(p.Element, "ds:X509Certificate") && is(p.Element.Parent().Parent().Parent(), "md:KeyDescriptor")
}

func inExtension(el *etree.Element) bool {
	for ; el != nil; el = el.Parent() {
		if is(el.Parent(), "md:Extensions") && schema.Prefix(el) != "md" && schema.Prefix(el) != "" {
			return true
		}
	}
	return false
}
