package metadata

import (
	"cmp"
	"slices"
	"strings"

	"github.com/beevik/etree"

	"github.com/fedrig/fedrig/internal/xml/xmldoc"
)

// RequestedAttribute is an attribute that an SP asks for, in its metadata or in a request.
type RequestedAttribute struct {
	// Name is as on the wire.
	Name     string
	Required bool
}

// AddRequested writes one RequestedAttribute for each. The prefix md must be declared.
func AddRequested(parent *etree.Element, attributes []RequestedAttribute) {
	for _, attribute := range attributes {
		format, required := "basic", ""
		if strings.Contains(attribute.Name, ":") {
			format = "uri"
		}
		if attribute.Required {
			required = "true"
		}
		xmldoc.Add(parent, "md:RequestedAttribute", "Name", attribute.Name,
			"NameFormat", "urn:oasis:names:tc:SAML:2.0:attrname-format:"+format, "isRequired", required)
	}
}

// ReadRequested reads the RequestedAttribute children of parent, which may be nil.
func ReadRequested(parent *etree.Element) (attributes []RequestedAttribute) {
	for _, el := range xmldoc.Children(parent, NS, "RequestedAttribute") {
		attributes = append(attributes, RequestedAttribute{Name: strings.TrimSpace(xmldoc.Attr(el, "Name")), Required: xmldoc.Flag(el, "isRequired")})
	}
	return attributes
}

// defaultService picks an SP's AttributeConsumingService as SAML Metadata 2.2.3 picks a default endpoint.
func defaultService(descriptor *etree.Element) *etree.Element {
	services := xmldoc.Children(descriptor, NS, "AttributeConsumingService")
	if len(services) == 0 {
		return nil
	}
	rank := func(service *etree.Element) int {
		return DefaultRank(strings.TrimSpace(xmldoc.Attr(service, "isDefault")))
	}
	return slices.MinFunc(services, func(a, b *etree.Element) int { return cmp.Compare(rank(a), rank(b)) })
}
