package metadata

import (
	"cmp"
	"errors"
	"fmt"
	"net/url"
	"slices"
	"strings"
	"time"

	"github.com/beevik/etree"

	"github.com/fedrig/fedrig/internal/files/textfile"
	"github.com/fedrig/fedrig/internal/xml/xmldoc"
	"github.com/fedrig/fedrig/internal/xml/xmlsec"
)

// Document is the entities of one file.
type Document struct {
	Entities []*Entity
	// Problems are the keys, endpoints and dates that could not be used. One bad
	// entry must not keep a whole federation out.
	Problems []error
}

// ErrUnusableEndpoint is in the problem of an endpoint that no browser may be sent to.
var ErrUnusableEndpoint = errors.New("expected an http or https URL")

// ErrUnreadableExpiry is in the problem of a validUntil that is no time.
var ErrUnreadableExpiry = errors.New("expected a time such as 2030-01-31T12:00:00Z")

// Parse reads one entity or an aggregate. It skips roles that are not SAML 2.0 IdPs or SPs.
func Parse(data []byte) (*Document, error) {
	root, err := ParseRoot(data)
	if err != nil {
		return nil, err
	}
	return Read(root)
}

// Read is Parse for a tree. The entities are in the order of Descriptors.
func Read(root *etree.Element) (*Document, error) {
	document := &Document{}
	return document, document.read(root, time.Time{})
}

// ParseRoot returns a metadata document as it stands.
func ParseRoot(data []byte) (*etree.Element, error) {
	root, err := xmldoc.Parse(data)
	return root, checkRoot(data, root, err)
}

// ParseTree is a slower ParseRoot that also gives the line of each element.
func ParseTree(data []byte) (*etree.Element, xmldoc.Lines, error) {
	root, lines, err := xmldoc.ParseWithLines(data)
	return root, lines, checkRoot(data, root, err)
}

// checkRoot says why what was parsed is not metadata, if it is not.
func checkRoot(data []byte, root *etree.Element, unparsed error) error {
	const expected = "expected an EntityDescriptor or EntitiesDescriptor in " + NS
	if xmldoc.Is(root, NS, "EntityDescriptor") || xmldoc.Is(root, NS, "EntitiesDescriptor") {
		return nil
	}
	if cause := textfile.Sniff(data); cause != "" {
		return errors.New(cause + ": expected SAML metadata")
	}
	switch {
	case unparsed != nil:
		return unparsed
	case root.Tag == "EntityDescriptor" || root.Tag == "EntitiesDescriptor":
		return fmt.Errorf("the root element <%s> is in the namespace %q: %s", root.FullTag(), xmldoc.Namespace(root, root.Space), expected)
	}
	return fmt.Errorf("the root element is <%s>: %s", root.FullTag(), expected)
}

func (d *Document) read(el *etree.Element, validUntil time.Time) error {
	stated := xmldoc.Attr(el, "validUntil")
	switch own, ok := xmldoc.ParseDateTime(stated); {
	case !ok && stated != "":
		d.Problems = append(d.Problems, fmt.Errorf("the validUntil of %s is %q: %w", cmp.Or(xmldoc.Attr(el, "entityID"), el.Tag), stated, ErrUnreadableExpiry))
	case ok && (validUntil.IsZero() || own.Before(validUntil)):
		validUntil = own
	}
	if xmldoc.Is(el, NS, "EntitiesDescriptor") {
		for _, child := range el.ChildElements() {
			if err := d.read(child, validUntil); err != nil {
				return err
			}
		}
	}
	if !xmldoc.Is(el, NS, "EntityDescriptor") {
		return nil
	}
	id := strings.TrimSpace(xmldoc.Attr(el, "entityID"))
	if id == "" {
		return errors.New("an EntityDescriptor has no entityID")
	}
	entity := &Entity{
		ID: id, ValidUntil: validUntil, Registrar: xmldoc.Attr(extension(el, "RegistrationInfo"), "registrationAuthority"),
		IdP:       d.readRole(id, el, "IDPSSODescriptor", "SingleSignOnService", "WantAuthnRequestsSigned"),
		SP:        d.readRole(id, el, "SPSSODescriptor", "AssertionConsumerService", "AuthnRequestsSigned"),
		Authority: d.readRole(id, el, "AttributeAuthorityDescriptor", "AttributeService", ""),
	}
	for _, attribute := range xmldoc.Children(xmldoc.Child(xmldoc.Child(el, NS, "Extensions"), nsEntityAttributes, "EntityAttributes"), nsAssertion, "Attribute") {
		read := EntityAttribute{Name: xmldoc.Attr(attribute, "Name")}
		for _, value := range xmldoc.Children(attribute, nsAssertion, "AttributeValue") {
			read.Values = append(read.Values, xmldoc.Text(value))
		}
		entity.EntityAttributes = append(entity.EntityAttributes, read)
	}
	if entity.SP != nil {
		entity.SP.EntityAttributes = entity.EntityAttributes
	}
	if entity.IdP != nil {
		entity.IdP.Authority = entity.Authority
	}
	for _, contact := range xmldoc.Children(el, NS, "ContactPerson") {
		if xmldoc.Attr(contact, "contactType") == "technical" {
			entity.Contact = cmp.Or(entity.Contact, xmldoc.Text(xmldoc.Child(contact, NS, "EmailAddress")))
		}
	}
	d.Entities = append(d.Entities, entity)
	return nil
}

func (d *Document) readRole(id string, entity *etree.Element, tag, loginTag, signedFlag string) *Role {
	descriptors := xmldoc.Children(entity, NS, tag)
	i := slices.IndexFunc(descriptors, func(el *etree.Element) bool {
		return slices.Contains(strings.Fields(xmldoc.Attr(el, "protocolSupportEnumeration")), protocol)
	})
	if i < 0 {
		return nil
	}
	el := descriptors[i]
	extensions := xmldoc.Child(el, NS, "Extensions")
	role := &Role{
		EntityID: id,
		Name: cmp.Or(preferEnglish(xmldoc.Children(xmldoc.Child(extensions, nsUI, "UIInfo"), nsUI, "DisplayName")),
			preferEnglish(xmldoc.Children(xmldoc.Child(entity, NS, "Organization"), NS, "OrganizationDisplayName")), id),
		Login:              d.readEndpoints(id, xmldoc.Children(el, NS, loginTag)),
		Logout:             d.readEndpoints(id, xmldoc.Children(el, NS, "SingleLogoutService")),
		ArtifactResolution: d.readEndpoints(id, xmldoc.Children(el, NS, "ArtifactResolutionService")),
		Logo:               xmldoc.Text(xmldoc.Child(extensions, nsUI, "UIInfo", "Logo")),
		Information:        xmldoc.Text(xmldoc.Child(extensions, nsUI, "UIInfo", "InformationURL")),
		Privacy:            xmldoc.Text(xmldoc.Child(extensions, nsUI, "UIInfo", "PrivacyStatementURL")),
		ErrorURL:           xmldoc.Attr(el, "errorURL"),
		SignedRequests:     xmldoc.Flag(el, signedFlag),
		Requested:          ReadRequested(defaultService(el)),
	}
	role.WantAssertionsSigned = xmldoc.Flag(el, "WantAssertionsSigned")
	for _, format := range xmldoc.Children(el, NS, "NameIDFormat") {
		role.Formats = append(role.Formats, xmldoc.Text(format))
	}
	for _, holder := range []*etree.Element{xmldoc.Child(entity, NS, "Extensions"), extensions} {
		for _, scope := range xmldoc.Children(holder, nsShib, "Scope") {
			role.Scopes = append(role.Scopes, Scope{Value: xmldoc.Text(scope), Regexp: xmldoc.Flag(scope, "regexp")})
		}
		for _, method := range append(xmldoc.Children(holder, nsAlgorithm, "DigestMethod"), xmldoc.Children(holder, nsAlgorithm, "SigningMethod")...) {
			role.Algorithms = append(role.Algorithms, xmldoc.Attr(method, "Algorithm"))
		}
	}
	for _, response := range xmldoc.Children(extensions, nsDiscovery, "DiscoveryResponse") {
		if location := strings.TrimSpace(xmldoc.Attr(response, "Location")); IsWebURL(location) {
			at := len(role.Discovery)
			if xmldoc.Flag(response, "isDefault") {
				at = 0
			}
			role.Discovery = slices.Insert(role.Discovery, at, location)
		}
	}
	for _, descriptor := range xmldoc.Children(el, NS, "KeyDescriptor") {
		d.readKeys(role, descriptor)
	}
	return role
}

func (d *Document) readKeys(role *Role, descriptor *etree.Element) {
	var methods []string
	for _, method := range xmldoc.Children(descriptor, NS, "EncryptionMethod") {
		methods = append(methods, xmldoc.Attr(method, "Algorithm"))
	}
	use := xmldoc.Attr(descriptor, "use")
	for _, data := range xmldoc.Children(xmldoc.Child(descriptor, xmlsec.NSSignature, "KeyInfo"), xmlsec.NSSignature, "X509Data") {
		// Any further certificate in one X509Data is its issuer's, which is not the entity's key.
		text := xmldoc.Child(data, xmlsec.NSSignature, "X509Certificate")
		if text == nil {
			continue
		}
		certificate, err := readCertificate(xmldoc.Text(text))
		if err != nil {
			d.Problems = append(d.Problems, fmt.Errorf("%s has a certificate that cannot be read: %w", role.EntityID, err))
			continue
		}
		if use != "encryption" {
			role.Signing = append(role.Signing, certificate)
		}
		if use != "signing" {
			role.Encryption = append(role.Encryption, EncryptionKey{Certificate: certificate, Methods: methods})
		}
	}
}

func (d *Document) readEndpoints(id string, elements []*etree.Element) []Endpoint {
	var endpoints []Endpoint
	for _, el := range elements {
		attr := func(name string) string { return strings.TrimSpace(xmldoc.Attr(el, name)) }
		endpoint := Endpoint{
			Binding: attr("Binding"), Location: attr("Location"), ResponseLocation: attr("ResponseLocation"),
			Index: attr("index"), Default: attr("isDefault"),
		}
		// A browser is sent to these, so javascript: and its like must not get in.
		usable := IsWebURL(endpoint.Location) && IsWebURL(cmp.Or(endpoint.ResponseLocation, endpoint.Location))
		switch {
		case usable:
			endpoints = append(endpoints, endpoint)
		case endpoint.Binding == Redirect || endpoint.Binding == POST:
			d.Problems = append(d.Problems, fmt.Errorf("%s has a %s at %q: %w", id, el.Tag, endpoint.Location, ErrUnusableEndpoint))
		}
	}
	return endpoints
}

// IsWebURL reports whether a browser may be sent to an address.
func IsWebURL(address string) bool {
	u, err := url.Parse(address)
	return err == nil && (u.Scheme == "http" || u.Scheme == "https") && u.Host != ""
}

func preferEnglish(names []*etree.Element) string {
	for _, name := range names {
		if language, _ := xmldoc.LookupAttr(name, xmldoc.NSXML, "lang"); strings.HasPrefix(language, "en") {
			return xmldoc.Text(name)
		}
	}
	if len(names) == 0 {
		return ""
	}
	return xmldoc.Text(names[0])
}
