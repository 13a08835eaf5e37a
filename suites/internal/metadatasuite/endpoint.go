package metadatasuite

import (
	"fmt"
	"net/url"
	"slices"
	"strconv"
	"strings"

	"github.com/beevik/etree"

	"github.com/fedrig/fedrig/internal/ambient"
	"github.com/fedrig/fedrig/internal/saml/metadata"
	"github.com/fedrig/fedrig/internal/xml/xmldoc"
	"github.com/fedrig/fedrig/suites/internal/cause"
	"github.com/fedrig/fedrig/suites/internal/check"
	"github.com/fedrig/fedrig/suites/internal/document"
)

const (
	bindingPrefix    = "urn:oasis:names:tc:SAML:2.0:bindings:"
	discoveryBinding = "urn:oasis:names:tc:SAML:profiles:SSO:idp-discovery-protocol"

	acsTag          = "md:AssertionConsumerService"
	signOnTag       = "md:SingleSignOnService"
	logoutTag       = "md:SingleLogoutService"
	backChannelTags = "md:ArtifactResolutionService md:AttributeService md:AuthnQueryService md:AuthzService md:NameIDMappingService"
	endpointTags    = signOnTag + " " + acsTag + " " + logoutTag + " " + backChannelTags +
		" md:ManageNameIDService md:AssertionIDRequestService idpdisc:DiscoveryResponse init:RequestInitiator"
)

// definedBindings are those of SAML Bindings, and the later SimpleSign.
var definedBindings = []string{"SOAP", "PAOS", "HTTP-Redirect", "HTTP-POST", "HTTP-Artifact", "URI", "HTTP-POST-SimpleSign"}

func endpointChecks() []Check {
	return []Check{
		{
			ID:          "metadata.endpoint.location",
			Level:       check.Must,
			Impact:      check.Interop,
			Cause:       cause.MetadataEndpoints,
			Source:      "SAML Metadata 2.2.2, Core 1.3.2",
			Requirement: "An endpoint of a binding that runs over HTTP is at an absolute http or https URL.",
			Hint:        "Set the software's public base URL, and escape any space.",
			Fault:       "metadata.relative-location",
			Run: surveying("endpoint of a binding over HTTP", eachLocation(endpointTags, func(s *survey, el *etree.Element, location string) {
				if overHTTP(el) {
					s.require(isWebURL(location), el, "<%s> is at %q: expected an http or https URL", el.Tag, location)
				}
			})),
		},
		{
			ID:          "metadata.endpoint.tls",
			Level:       check.Should,
			Impact:      check.Security,
			Cause:       cause.MetadataNoTLS,
			Source:      "saml2int SDP-IDP03, SDP-SP09, as advice",
			Requirement: "Every endpoint, unless it is on loopback, is protected by TLS.",
			Hint:        "Serve it over https. Behind a TLS proxy, tell the software its public scheme.",
			Fault:       "metadata.plain-http-endpoints",
			Run: surveying("endpoint", eachLocation(endpointTags, func(s *survey, el *etree.Element, location string) {
				s.require(!hasScheme(location, "http") || onLoopback(location), el, "<%s> is at %q: expected https", el.Tag, location)
			})),
		},
		{
			ID:          "metadata.endpoint.binding-defined",
			Level:       check.Should,
			Impact:      check.Interop,
			Cause:       cause.MetadataEndpoints,
			Source:      "SAML Metadata 2.2.2",
			Requirement: "A binding in SAML's own namespace is one that SAML defines.",
			Hint:        "Check the spelling and the case: HTTP-Redirect, HTTP-POST, HTTP-Artifact, SOAP, PAOS.",
			Fault:       "metadata.misspells-binding",
			Run: surveying("endpoint", each(endpointTags, func(s *survey, el *etree.Element) {
				s.require(!strings.HasPrefix(strings.ToLower(binding(el)), strings.ToLower(bindingPrefix)) || slices.Contains(definedBindings, strings.TrimPrefix(binding(el), bindingPrefix)),
					el, "<%s> has the binding %q: expected one that SAML defines", el.Tag, binding(el))
			})),
		},
		{
			ID:          "metadata.endpoint.consumer-binding",
			Level:       check.Should,
			Impact:      check.Formal,
			Cause:       cause.MetadataEndpoints,
			Source:      "SAML Profiles 4.1.2",
			Requirement: "No assertion consumer service offers HTTP-Redirect, by which a Response must not be sent.",
			Hint:        "Offer HTTP-POST or HTTP-Artifact, and drop this endpoint.",
			Fault:       "metadata.consumer-by-redirect",
			Run: surveying("assertion consumer service", each(acsTag, func(s *survey, el *etree.Element) {
				s.require(binding(el) != metadata.Redirect, el, "<%s> has the binding HTTP-Redirect: expected HTTP-POST or HTTP-Artifact", el.Tag)
			})),
		},
		{
			ID:          "metadata.endpoint.back-channel-binding",
			Level:       check.Should,
			Impact:      check.Formal,
			Cause:       cause.MetadataEndpoints,
			Source:      "SAML Metadata 2.4.2 to 2.4.7, as advice",
			Requirement: "A service that peers call directly has no binding that goes through a browser.",
			Hint:        "Artifact resolution and queries use the SOAP binding.",
			Fault:       "metadata.resolves-by-post",
			Run: surveying("service that peers call directly", each(backChannelTags, func(s *survey, el *etree.Element) {
				s.require(!strings.HasPrefix(binding(el), bindingPrefix+"HTTP-"), el, "<%s> has the binding %q: expected %s", el.Tag, binding(el), metadata.SOAP)
			})),
		},
		{
			ID:          "metadata.endpoint.no-response-location",
			Level:       check.Must,
			Impact:      check.Formal,
			Cause:       cause.MetadataEndpoints,
			Source:      "SAML Metadata 2.4.2, 2.4.3",
			Requirement: "Sign-on, artifact resolution and name mapping services have no ResponseLocation.",
			Hint:        "Leave it out: these services only take requests.",
			Fault:       "metadata.sign-on-response-location",
			Run: surveying("such service", each(signOnTag+" md:ArtifactResolutionService md:NameIDMappingService", func(s *survey, el *etree.Element) {
				s.require(!document.Has(el, "ResponseLocation"), el, "<%s> has a ResponseLocation: expected none", el.Tag)
			})),
		},
		{
			ID:          "metadata.endpoint.unique-index",
			Level:       check.Should,
			Impact:      check.Interop,
			Cause:       cause.MetadataEndpoints,
			Source:      "SAML Metadata 2.2.3, 2.4.4.1",
			Requirement: "Services of one kind in one role have different indexes.",
			Hint:        "Number them 0, 1, 2; a request picks one by its index.",
			Fault:       "metadata.repeats-index",
			Run: surveying("indexed service", amongIndexed(func(el *etree.Element) string {
				if number, err := strconv.Atoi(document.Attr(el, "index")); err == nil {
					return fmt.Sprint("the index ", number)
				}
				return ""
			})),
		},
		{
			ID:          "metadata.endpoint.single-default",
			Level:       check.Should,
			Impact:      check.Interop,
			Cause:       cause.MetadataEndpoints,
			Source:      "SAML Metadata 2.2.3, 2.4.4, as advice",
			Requirement: "At most one service of a kind is marked as the default.",
			Hint:        "Keep isDefault on one: only the first counts.",
			Fault:       "metadata.two-defaults",
			Run: surveying("indexed service", amongIndexed(func(el *etree.Element) string {
				if xmldoc.Flag(el, "isDefault") {
					return "isDefault"
				}
				return ""
			})),
		},
	}
}

func binding(el *etree.Element) string { return document.Attr(el, "Binding") }

// overHTTP leaves out SOAP, which may run over anything.
func overHTTP(endpoint *etree.Element) bool {
	b := binding(endpoint)
	return strings.HasPrefix(b, bindingPrefix+"HTTP-") || b == metadata.PAOS || b == discoveryBinding
}

func isWebURL(address string) bool {
	return metadata.IsWebURL(address) && !strings.ContainsAny(address, " \t\n")
}

func hasScheme(address, scheme string) bool {
	return len(address) > len(scheme) && strings.EqualFold(address[:len(scheme)+1], scheme+":")
}

func isHTTPS(address string) bool { return hasScheme(address, "https") && metadata.IsWebURL(address) }

func onLoopback(address string) bool {
	u, err := url.Parse(address)
	return err == nil && ambient.IsLoopback(strings.ToLower(u.Hostname()))
}

func eachLocation(names string, look func(*survey, *etree.Element, string)) func(*survey) {
	return each(names, func(s *survey, el *etree.Element) {
		for _, attribute := range []string{"Location", "ResponseLocation"} {
			if document.Has(el, attribute) {
				look(s, el, document.Attr(el, attribute))
			}
		}
	})
}

// amongIndexed wants no mark twice among the like services of one role.
func amongIndexed(mark func(*etree.Element) string) func(*survey) {
	return each(idpTag+" "+spTag, func(s *survey, role *etree.Element) {
		for _, services := range [][]*etree.Element{
			find(role, acsTag), find(role, "md:ArtifactResolutionService"),
			find(role, "md:AttributeConsumingService"), find(role, "md:Extensions", "idpdisc:DiscoveryResponse"),
		} {
			s.repeats(services, mark, func(el *etree.Element) string { return fmt.Sprintf("<%s> has %s", el.Tag, mark(el)) })
		}
	})
}
