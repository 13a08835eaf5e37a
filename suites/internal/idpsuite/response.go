package idpsuite

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/beevik/etree"

	"github.com/fedrig/fedrig/internal/agent/login"
	"github.com/fedrig/fedrig/internal/agent/probe"
	"github.com/fedrig/fedrig/internal/saml"
	"github.com/fedrig/fedrig/internal/xml/xmldoc"
	"github.com/fedrig/fedrig/internal/xml/xmlsec"
)

// response is what came of a request. It is read leniently, so that one fault of an IdP makes one finding.
type response struct {
	requestID string
	passage   login.Result
	// difference is what set the request apart from the valid control.
	difference string
	// stuck is the page on which the browser stopped, arrival what it brought to a test SP, and failure why a SOAP call got no message.
	stuck   *login.StuckError
	arrival *probe.Received
	failure error
	// root is nil unless a message came.
	root   *etree.Element
	status saml.Status
}

func (r response) holding(root *etree.Element) response {
	r.root, r.status = root, saml.ReadStatus(root)
	return r
}

func (r response) is(tag string) bool { return xmldoc.Is(r.root, saml.NSProtocol, tag) }

func (r response) hasAssertion() bool {
	return xmldoc.Child(r.root, saml.NSAssertion, "Assertion") != nil || xmldoc.Child(r.root, saml.NSAssertion, "EncryptedAssertion") != nil
}

func (r response) granted() bool {
	return r.is("Response") && r.status.Code == saml.Success && r.hasAssertion()
}

// refused reports an error Response, as against an error page.
func (r response) refused() bool { return r.is("Response") && r.status.Code != saml.Success }

func (r response) artifact() string   { return r.parameter("SAMLart") }
func (r response) relayState() string { return r.parameter("RelayState") }

func (r response) parameter(name string) string {
	if r.arrival == nil {
		return ""
	}
	return r.arrival.Parameters.Get(name)
}

// at reports whether the browser brought something to an address, whose query may have grown.
func (r response) at(address string) bool {
	bare, _, _ := strings.Cut(address, "?")
	return r.arrival != nil && strings.EqualFold(r.arrival.Endpoint, bare)
}

func (r response) String() string {
	switch {
	case r.failure != nil:
		return fmt.Sprintf("no SAML response (%v)", r.failure)
	case r.stuck != nil:
		return "the page " + r.stuck.Page.String()
	case r.granted():
		return "Success with an assertion"
	case r.artifact() != "":
		return "an artifact"
	case r.root == nil:
		return fmt.Sprintf("a visit to %s with no message that can be read (%v)", r.arrival.Endpoint, r.arrival.Err)
	case r.status.Code == "":
		return "a " + r.root.Tag + " with no status"
	case r.status.Message != "":
		return fmt.Sprintf("a %s with the status %s (%q)", r.root.Tag, r.status, r.status.Message)
	}
	return fmt.Sprintf("a %s with the status %s", r.root.Tag, r.status)
}

func child(el *etree.Element, path ...string) *etree.Element {
	return xmldoc.Child(el, saml.NSAssertion, path...)
}

// decrypted returns the children of one name, decrypted where they came encrypted. It changes nothing in parent.
func (u user) decrypted(parent *etree.Element, name, encryptedName string) []*etree.Element {
	found := xmldoc.Children(parent, saml.NSAssertion, name)
	for _, encrypted := range xmldoc.Children(parent, saml.NSAssertion, encryptedName) {
		plain, err := xmlsec.Decrypt(xmldoc.Detach(encrypted), u.sp.Key)
		if err != nil {
			u.Unknown("the %s cannot be read: %v", encryptedName, err)
		}
		found = append(found, plain)
	}
	return found
}

func (u user) assertions(r response) []*etree.Element {
	return u.decrypted(r.root, "Assertion", "EncryptedAssertion")
}

// assertion returns the one that speaks of the login, or else the first, or nil.
func (u user) assertion(r response) *etree.Element {
	assertions := u.assertions(r)
	i := slices.IndexFunc(assertions, func(el *etree.Element) bool { return child(el, "AuthnStatement") != nil })
	return cmp.Or(assertions[max(i, 0):]...)
}

// nameIn returns the NameID in a Subject or a LogoutRequest. It has no value if there is none.
func (u user) nameIn(parent *etree.Element) saml.NameID {
	el := cmp.Or(u.decrypted(parent, "NameID", "EncryptedID")...)
	return saml.NameID{
		Value: xmldoc.Text(el), Format: xmldoc.Attr(el, "Format"),
		NameQualifier: xmldoc.Attr(el, "NameQualifier"), SPNameQualifier: xmldoc.Attr(el, "SPNameQualifier"),
	}
}

func (u user) subject(r response) saml.NameID { return u.nameIn(child(u.assertion(r), "Subject")) }

func describe(id saml.NameID) string {
	return fmt.Sprintf("%q (Format %q, NameQualifier %q, SPNameQualifier %q)", id.Value, id.Format, id.NameQualifier, id.SPNameQualifier)
}

func (u user) attributes(r response) (found []*etree.Element) {
	for _, assertion := range u.assertions(r) {
		for _, statement := range xmldoc.Children(assertion, saml.NSAssertion, "AttributeStatement") {
			found = append(found, u.decrypted(statement, "Attribute", "EncryptedAttribute")...)
		}
	}
	return found
}

func values(attribute *etree.Element) (texts []string) {
	for _, value := range xmldoc.Children(attribute, saml.NSAssertion, "AttributeValue") {
		texts = append(texts, xmldoc.RawText(value))
	}
	return texts
}

func isSigned(el *etree.Element) bool {
	return xmldoc.Child(el, xmlsec.NSSignature, "Signature") != nil
}

// expectValid checks the outcome of a verification.
func (u user) expectValid(what string, err error) {
	if errors.Is(err, xmlsec.ErrUnsupported) {
		u.Unknown("the signature of the %s cannot be verified here: %v", what, err)
	}
	u.Require(err == nil, "the %s: %v: expected a valid signature by a key in the IdP's metadata", what, err)
}

// expectAttr wants one attribute of a message to have a value.
func (u user) expectAttr(message *etree.Element, name, expected string) {
	found := xmldoc.Attr(message, name)
	u.Require(found == expected, "%s of the %s is %q: expected %q", name, message.Tag, found, expected)
}

// expectIssuer wants the IdP's entity ID, if there is an Issuer or has to be one.
func (u user) expectIssuer(message *etree.Element, required bool) {
	issuer := child(message, "Issuer")
	u.Require(xmldoc.Text(issuer) == u.lab.idp.EntityID || (issuer == nil && !required),
		"the Issuer of the %s is %q: expected %q", message.Tag, xmldoc.Text(issuer), u.lab.idp.EntityID)
}

// expectDestination wants the address that a message came to, if there is a Destination or the message is signed.
func (u user) expectDestination(arrival *probe.Received) {
	message := arrival.Message
	if _, present := xmldoc.LookupAttr(message.Root, "", "Destination"); !present && !message.Signed() {
		u.Skip("the %s is not signed, so it needs no Destination, and has none", message.Root.Tag)
	}
	u.expectAttr(message.Root, "Destination", arrival.Endpoint)
}

func (u user) expectRelayState(r response, sent string) {
	u.Require(r.relayState() == sent, "RelayState came back as %q: expected %q", r.relayState(), sent)
}
