package metadatasuite

import (
	"slices"
	"strings"

	"github.com/beevik/etree"

	"github.com/fedrig/fedrig/internal/saml"
	"github.com/fedrig/fedrig/internal/saml/metadata"
	"github.com/fedrig/fedrig/suites/internal/cause"
	"github.com/fedrig/fedrig/suites/internal/check"
	"github.com/fedrig/fedrig/suites/internal/document"
)

const (
	anIdP = "SAML 2.0 IdP"
	anSP  = "SAML 2.0 SP"
)

// roleChecks are what saml2int asks of each role.
func roleChecks() []Check {
	return []Check{
		{
			ID:          "metadata.idp.sign-on-by-redirect",
			Level:       check.Must,
			Impact:      check.Interop,
			Cause:       cause.MetadataEndpoints,
			Source:      "saml2int SDP-IDP02, SDP-IDP33",
			Requirement: "An IdP has a sign-on service in the HTTP-Redirect binding.",
			Hint:        "Add one: it is the binding by which SPs must send their requests.",
			Fault:       "metadata.no-redirect-sign-on",
			Profiles:    []check.Profile{check.SAML2Int},
			Covers:      []string{"SDP-IDP02", "SDP-IDP33"},
			Run:         surveying(anIdP, eachRole(idpTag, offers(signOnTag, metadata.Redirect))),
		},
		{
			ID:          "metadata.idp.sign-on-over-tls",
			Level:       check.Must,
			Impact:      check.Security,
			Cause:       cause.MetadataNoTLS,
			Source:      "saml2int SDP-IDP03",
			Requirement: "Every sign-on service is protected by TLS.",
			Hint:        "Serve it over https: passwords go there.",
			Fault:       "metadata.plain-http-endpoints",
			Profiles:    []check.Profile{check.SAML2Int},
			Covers:      []string{"SDP-IDP03"},
			Run:         surveying(anIdP, eachRole(idpTag, overTLS(signOnTag))),
		},
		{
			ID:          "metadata.idp.logout-by-redirect",
			Level:       check.Must,
			Impact:      check.Interop,
			Cause:       cause.MetadataEndpoints,
			Source:      "saml2int SDP-IDP25, SDP-IDP33",
			Requirement: "An IdP has a logout service in the HTTP-Redirect binding.",
			Hint:        "Switch on single logout, and publish its endpoint.",
			Fault:       "metadata.no-redirect-logout",
			Profiles:    []check.Profile{check.SAML2Int},
			Covers:      []string{"SDP-IDP25", "SDP-IDP33"},
			Run:         surveying(anIdP, eachRole(idpTag, offers(logoutTag, metadata.Redirect))),
		},
		{
			ID:          "metadata.idp.error-url",
			Level:       check.Must,
			Impact:      check.Formal,
			Cause:       cause.MetadataDescription,
			Source:      "saml2int SDP-MD12",
			Requirement: "An IdP has an errorURL, and that is an https URL.",
			Hint:        "Name a page to which an SP can send a user for whom too little was released.",
			Fault:       "metadata.no-error-url",
			Profiles:    []check.Profile{check.SAML2Int},
			Covers:      []string{"SDP-MD12", "SDP-IDP33"},
			Run: surveying(anIdP, eachRole(idpTag, func(s *survey, role *etree.Element) {
				if address := document.Attr(role, "errorURL"); address == "" {
					s.require(false, role, "the IdP has no errorURL: expected an https URL")
				} else {
					s.require(isHTTPS(address), role, "the errorURL is %q: expected an https URL", address)
				}
			})),
		},
		{
			ID:          "metadata.sp.consumer-by-post",
			Level:       check.Must,
			Impact:      check.Interop,
			Cause:       cause.MetadataEndpoints,
			Source:      "saml2int SDP-SP08, SDP-SP39",
			Requirement: "An SP has an assertion consumer service in the HTTP-POST binding.",
			Hint:        "Add one: it is the only binding that every IdP must send by.",
			Fault:       "metadata.consumer-by-redirect",
			Profiles:    []check.Profile{check.SAML2Int},
			Covers:      []string{"SDP-SP08", "SDP-SP39"},
			Run:         surveying(anSP, eachRole(spTag, offers(acsTag, metadata.POST))),
		},
		{
			ID:          "metadata.sp.consumer-over-tls",
			Level:       check.Must,
			Impact:      check.Security,
			Cause:       cause.MetadataNoTLS,
			Source:      "saml2int SDP-SP09",
			Requirement: "Every assertion consumer service is protected by TLS.",
			Hint:        "Serve it over https: whoever reads a bearer assertion can use it.",
			Fault:       "metadata.plain-http-endpoints",
			Profiles:    []check.Profile{check.SAML2Int},
			Covers:      []string{"SDP-SP09"},
			Run:         surveying(anSP, eachRole(spTag, overTLS(acsTag))),
		},
		{
			ID:          "metadata.sp.logout-by-redirect",
			Level:       check.Must,
			Impact:      check.Interop,
			Cause:       cause.MetadataEndpoints,
			Source:      "saml2int SDP-SP26, SDP-SP39",
			Requirement: "An SP that offers logout offers it in the HTTP-Redirect binding.",
			Hint:        "Add that binding, or else publish no logout service.",
			Fault:       "metadata.no-redirect-logout",
			Profiles:    []check.Profile{check.SAML2Int},
			Covers:      []string{"SDP-SP26", "SDP-SP39"},
			Run: surveying("SP that offers logout", eachRole(spTag, func(s *survey, role *etree.Element) {
				if len(find(role, logoutTag)) > 0 {
					offers(logoutTag, metadata.Redirect)(s, role)
				}
			})),
		},
		{
			ID:          "metadata.sp.identifier-needs",
			Level:       check.Must,
			Impact:      check.Formal,
			Cause:       cause.MetadataDescription,
			Source:      "saml2int SDP-SP15",
			Requirement: "An SP says which subject identifier it needs.",
			Hint:        "Add the entity attribute " + saml.SubjectIDRequirement + " with one value: subject-id, pairwise-id, any or none.",
			Fault:       "metadata.no-identifier-signal",
			Profiles:    []check.Profile{check.SAML2Int},
			Covers:      []string{"SDP-SP15", "SDP-SP39"},
			Run:         surveying(anSP, eachRole(spTag, identifierNeeds)),
		},
	}
}

func offers(service, wanted string) func(*survey, *etree.Element) {
	return func(s *survey, role *etree.Element) {
		s.require(slices.ContainsFunc(find(role, service), func(el *etree.Element) bool { return binding(el) == wanted }),
			role, "<%s> has no %s in the binding %s: expected one", role.Tag, strings.TrimPrefix(service, "md:"), strings.TrimPrefix(wanted, bindingPrefix))
	}
}

func overTLS(service string) func(*survey, *etree.Element) {
	return func(s *survey, role *etree.Element) {
		for _, el := range find(role, service) {
			if location := document.Attr(el, "Location"); strings.HasPrefix(binding(el), bindingPrefix) {
				s.require(hasScheme(location, "https"), el, "<%s> is at %q: expected https", el.Tag, location)
			}
		}
	}
}

func identifierNeeds(s *survey, role *etree.Element) {
	var values []string
	// The nearest holder counts: the role, its entity, or a group around that.
	for holder := role; holder != nil && len(values) == 0; holder = holder.Parent() {
		values = ownAttribute(holder, saml.SubjectIDRequirement)
	}
	s.require(len(values) == 1 && slices.Contains([]string{"subject-id", "pairwise-id", "any", "none"}, values[0]),
		role, "the entity attribute subject-id:req has the values %q: expected one of subject-id, pairwise-id, any or none", values)
}

// findLeading is find for a path that starts at one of the first children.
// The schema puts Extensions first or second, which spares a walk through every entity of a group.
func findLeading(holder *etree.Element, path []string) []*etree.Element {
	for child := range holder.ChildElementsSeq() {
		if is(child, path[0]) {
			return find(child, path[1:]...)
		}
		if !is(child, "ds:Signature") {
			break
		}
	}
	return nil
}
