package metadatasuite

import (
	"slices"
	"strings"

	"github.com/beevik/etree"

	"github.com/fedrig/fedrig/internal/saml"
	"github.com/fedrig/fedrig/suites/internal/cause"
	"github.com/fedrig/fedrig/suites/internal/check"
	"github.com/fedrig/fedrig/suites/internal/document"
)

const groupTags = entityTag + " md:EntitiesDescriptor"

func extensionChecks() []Check {
	return []Check{
		{
			ID:          "metadata.extension.not-repeated",
			Level:       check.Must,
			Impact:      check.Formal,
			Cause:       cause.MetadataForm,
			Source:      "SAML Metadata UI 2.1, 2.2, Entity Attributes 2.3, Registration 2.1",
			Requirement: "UIInfo, DiscoHints, EntityAttributes and RegistrationInfo each stand once at most in one Extensions.",
			Hint:        "Add to the element that is there, in place of adding a second.",
			Fault:       "metadata.repeats-entity-attributes",
			Run: surveying("such extension", each("md:Extensions", func(s *survey, el *etree.Element) {
				s.repeats(find(el, "mdui:UIInfo mdui:DiscoHints mdattr:EntityAttributes mdrpi:RegistrationInfo"), tag, repeated)
			})),
		},
		{
			ID:          "metadata.extension.entity-attributes-placed",
			Level:       check.Should,
			Impact:      check.Formal,
			Cause:       cause.MetadataForm,
			Source:      "SAML Entity Attributes 2.3",
			Requirement: "EntityAttributes are in the Extensions of an entity or a group.",
			Hint:        "Move them up from the role: they mean nothing there.",
			Fault:       "metadata.entity-attributes-in-role",
			Run: surveying("EntityAttributes element", each("mdattr:EntityAttributes", func(s *survey, el *etree.Element) {
				// saml2int can be read as asking for this one attribute in the role.
				if slices.ContainsFunc(el.ChildElements(), func(a *etree.Element) bool { return document.Attr(a, "Name") != saml.SubjectIDRequirement }) {
					placedIn(groupTags)(s, el)
				} else {
					placedIn(groupTags+" "+spTag)(s, el)
				}
			})),
		},
		{
			ID:          "metadata.extension.registration-placed",
			Level:       check.Must,
			Impact:      check.Formal,
			Cause:       cause.MetadataForm,
			Source:      "SAML Metadata Registration 2.1",
			Requirement: "RegistrationInfo is in the Extensions of an entity or a group.",
			Hint:        "Move it up from the role.",
			Fault:       "metadata.registration-in-role",
			Run:         surveying("RegistrationInfo", each("mdrpi:RegistrationInfo", placedIn(groupTags))),
		},
		{
			ID:          "metadata.extension.discovery-placed",
			Level:       check.Should,
			Impact:      check.Formal,
			Cause:       cause.MetadataForm,
			Source:      "SAML Discovery Protocol",
			Requirement: "A DiscoveryResponse is in the Extensions of an SP role.",
			Hint:        "Move it into the SPSSODescriptor, where discovery services look for it.",
			Fault:       "metadata.discovery-in-entity",
			Run:         surveying("DiscoveryResponse", each("idpdisc:DiscoveryResponse", placedIn(spTag))),
		},
		{
			ID:          "metadata.extension.discovery-binding",
			Level:       check.Should,
			Impact:      check.Formal,
			Cause:       cause.MetadataForm,
			Source:      "SAML Discovery Protocol",
			Requirement: "A DiscoveryResponse has the binding of the discovery protocol.",
			Hint:        "Write " + discoveryBinding + " as its Binding.",
			Fault:       "metadata.discovery-by-redirect",
			Run: surveying("DiscoveryResponse", each("idpdisc:DiscoveryResponse", func(s *survey, el *etree.Element) {
				s.require(binding(el) == discoveryBinding, el, "the DiscoveryResponse has the binding %q: expected %s", binding(el), discoveryBinding)
			})),
		},
	}
}

// placedIn wants an element in the Extensions of one of the holders.
func placedIn(holders string) func(*survey, *etree.Element) {
	wanted := strings.NewReplacer("md:", "", " ", " or ").Replace(holders)
	return func(s *survey, el *etree.Element) {
		holder := el.Parent()
		extended := is(holder, "md:Extensions")
		if extended {
			holder = holder.Parent()
		}
		s.require(extended && is(holder, holders), el, "<%s> belongs to <%s>: expected it in the Extensions of %s", el.Tag, holder.Tag, wanted)
	}
}
