package catalogue

import (
	"bytes"
	"net/url"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync"
	"time"
	"unicode/utf8"

	"github.com/beevik/etree"

	"github.com/fedrig/fedrig/internal/fault"
	"github.com/fedrig/fedrig/internal/saml"
	"github.com/fedrig/fedrig/internal/saml/metadata"
	"github.com/fedrig/fedrig/internal/xml/xmldoc"
)

const authnRequest = "AuthnRequest"

var (
	longFraction    = regexp.MustCompile(`\.\d{4}`)
	lowerCaseEscape = regexp.MustCompile(`%\d[a-f]`)
)

func refusesAuthnRequest(name, what string, matches matcher) fault.Fault {
	return refusesIncoming(name, "An AuthnRequest "+what+" is refused.", authnRequest, matches)
}

func idpRequestFaults() fault.Set {
	refuses := refusesAuthnRequest
	return fault.Set{
		refuses("idp.refuses-redirect", "by HTTP-Redirect", byBinding(metadata.Redirect)),
		refuses("idp.refuses-post", "by HTTP-POST", byBinding(metadata.POST)),
		editsMetadata("idp.offers-no-post", "The metadata has no SingleSignOnService for HTTP-POST.", remove(".//SingleSignOnService[@Binding='"+metadata.POST+"']")),
		editsMetadata("idp.offers-no-redirect", "The metadata has no SingleSignOnService for HTTP-Redirect.", remove(".//SingleSignOnService[@Binding='"+metadata.Redirect+"']")),
		refuses("idp.refuses-no-destination", "with no Destination", lacking(".[@Destination]")),
		refuses("idp.refuses-other-prefixes", "whose prefix is not samlp", func(in fault.Incoming) bool { return in.Root.Space != "samlp" }),
		refuses("idp.refuses-comments", "that holds a comment", func(in fault.Incoming) bool { return bytes.Contains(in.Document, []byte("<!--")) }),
		refuses("idp.refuses-other-encodings", "that is not in UTF-8", func(in fault.Incoming) bool { return !utf8.Valid(in.Document) }),
		refuses("idp.refuses-wrapped-base64", "whose base64 has line breaks", func(in fault.Incoming) bool { return strings.Contains(in.Encoded, "\n") }),
		refuses("idp.refuses-long-fractions", "with more than three fractional digits in its time", func(in fault.Incoming) bool {
			return longFraction.MatchString(xmldoc.Attr(in.Root, "IssueInstant"))
		}),
		refuses("idp.refuses-skewed-request", "from a clock that is a minute off", func(in fault.Incoming) bool {
			issued, _ := time.Parse(time.RFC3339, xmldoc.Attr(in.Root, "IssueInstant"))
			return time.Since(issued).Abs() > time.Minute
		}),
		refuses("idp.refuses-extensions", "with Extensions", containing("Extensions")),
		refuses("idp.refuses-provider-name", "with a ProviderName", containing(".[@ProviderName]")),
		refuses("idp.refuses-scoping", "with Scoping", containing("Scoping")),
		refuses("idp.refuses-no-relay-state", "with no RelayState", func(in fault.Incoming) bool { return in.RelayState == "" }),
		editsIncoming("idp.cuts-request-id", "A request's ID is cut to 64 characters.", authnRequest, func(request *etree.Element) {
			id := xmldoc.Attr(request, "ID")
			request.CreateAttr("ID", id[:min(len(id), 64)])
		}),
		editsIncoming("idp.answers-earlier-request", "Each request is taken for the one before it.", authnRequest, previousRequestID()),
		editsIncoming("idp.fills-in-requests", "A request that lacks its ID is given one.", authnRequest, func(request *etree.Element) {
			request.CreateAttr("ID", request.SelectAttrValue("ID", "_none"))
		}),
		without("idp.ignores-destination", "The Destination of a message is not checked.", fault.MessageDestination),
		without("idp.ignores-version", "The version of a message is not checked.", fault.MessageVersion),
		decorated("idp.ignores-issuer", "An SP is known by the ACS URL, whatever the Issuer.", fault.Wrap(resolveSPByACS)),
		without("idp.ignores-request-age", "A request of any age is taken.", fault.MessageFresh),
		decorated("idp.accepts-dtd", "A request may have a DTD.", skipDTD()),

		reroutes("idp.drops-relay-state", "RelayState is not returned.", "Response", dropRelayState),
		reroutes("idp.escapes-relay-state", "RelayState is URL-encoded once too often.", "Response", func(route *fault.Route) {
			route.RelayState = url.QueryEscape(route.RelayState)
		}),
		reroutes("idp.cuts-relay-state", "RelayState is cut to 64 bytes.", "Response", func(route *fault.Route) {
			route.RelayState = route.RelayState[:min(len(route.RelayState), 64)]
		}),
	}
}

func previousRequestID() edit {
	var mutex sync.Mutex
	var earlier string
	return func(request *etree.Element) {
		mutex.Lock()
		defer mutex.Unlock()
		id := xmldoc.Attr(request, "ID")
		if earlier != "" {
			request.CreateAttr("ID", earlier)
		}
		earlier = id
	}
}

func idpSignatureFaults() fault.Set {
	refuses := refusesAuthnRequest
	inQuery := func(in fault.Incoming) bool { return strings.Contains(in.Query, "Signature=") }
	inXML := containing("Signature")
	return fault.Set{
		refuses("idp.refuses-signed-query", "that is signed in the query", inQuery),
		refuses("idp.refuses-signed-xml", "that is signed in the XML", inXML),
		refuses("idp.refuses-unsigned-request", "that is not signed", func(in fault.Incoming) bool { return !inQuery(in) && !inXML(in) }),
		refuses("idp.refuses-lower-case-escapes", "whose signed query has lower-case escapes", func(in fault.Incoming) bool {
			return inQuery(in) && lowerCaseEscape.MatchString(in.Query)
		}),
		refuses("idp.refuses-reordered-query", "whose signed query is in another order", func(in fault.Incoming) bool {
			return inQuery(in) && !strings.HasPrefix(in.Query, "SAMLRequest=")
		}),
		refuses("idp.refuses-prefix-list", "whose signature has InclusiveNamespaces", containing(".//InclusiveNamespaces")),
		refuses("idp.refuses-no-key-info", "whose signature has no KeyInfo", func(in fault.Incoming) bool { return inXML(in) && lacking("Signature/KeyInfo")(in) }),
		refuses("idp.refuses-ecdsa-request", "that is signed with ECDSA in the query", func(in fault.Incoming) bool { return strings.Contains(in.Query, "ecdsa-sha") }),
		without("idp.ignores-request-signature", "The signature of an AuthnRequest is neither needed nor verified.", fault.RequestSignature),
		decorated("idp.tries-first-key", "Only the first of an SP's signing keys is tried.", misreadSP(func(sp *metadata.Role) {
			sp.Signing = sp.Signing[:min(1, len(sp.Signing))]
		})),
	}
}

func idpACSFaults() fault.Set {
	return fault.Set{
		editsIncoming("idp.ignores-consumer-url", "A request's ACS URL is ignored.", authnRequest, removeAttr(acsURL)),
		editsIncoming("idp.drops-consumer-query", "An ACS URL loses its query.", authnRequest, func(request *etree.Element) {
			if bare, _, has := strings.Cut(xmldoc.Attr(request, acsURL), "?"); has {
				request.CreateAttr(acsURL, bare)
			}
		}),
		editsIncoming("idp.ignores-protocol-binding", "ProtocolBinding is ignored.", authnRequest, removeAttr("ProtocolBinding")),
		refusesIncoming("idp.needs-consumer-url", "An AuthnRequest with no ACS URL is refused.", authnRequest, lacking(".[@"+acsURL+"]")),
		refusesIncoming("idp.needs-protocol-binding", "An AuthnRequest with no ProtocolBinding is refused.", authnRequest, lacking(".[@ProtocolBinding]")),
		decorated("idp.index-is-position", "An ACS index is taken for a position in the list.", misreadSP(func(sp *metadata.Role) {
			for position := range sp.Login {
				sp.Login[position].Index = strconv.Itoa(position)
			}
		})),
		decorated("idp.first-is-default", "The first ACS is the default, whatever isDefault says.", misreadSP(func(sp *metadata.Role) {
			for i := range sp.Login {
				sp.Login[i].Default = ""
			}
		})),
		without("idp.accepts-any-consumer", "A Response goes to any address that a request names.", fault.RequestACS),
		reroutes("idp.responds-by-redirect", "Responses are sent by HTTP-Redirect.", "Response", func(route *fault.Route) { route.Binding = metadata.Redirect }),
	}
}

func resolveSPByACS(sound saml.SPResolver) saml.SPResolver {
	return func(request saml.AuthnRequest, sps *metadata.Peers) (*metadata.Role, error) {
		for _, sp := range sps.All() {
			if slices.ContainsFunc(sp.Login, func(acs metadata.Endpoint) bool { return acs.Location == request.ACSURL }) {
				return sp, nil
			}
		}
		return sound(request, sps)
	}
}

// misreadSP validates requests against a changed copy of the SP's metadata.
func misreadSP(change func(sp *metadata.Role)) fault.Decorators {
	return fault.Wrap(func(sound saml.SPResolver) saml.SPResolver {
		return func(request saml.AuthnRequest, sps *metadata.Peers) (*metadata.Role, error) {
			sp, err := sound(request, sps)
			if err != nil {
				return nil, err
			}
			misread := *sp
			misread.Login = slices.Clone(sp.Login)
			change(&misread)
			return &misread, nil
		}
	})
}
