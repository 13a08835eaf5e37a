// Package responserules checks one Response by what it holds. The idp suite
// applies it to a live login, and the response suite to a captured message.
package responserules

import (
	"crypto/x509"
	"errors"
	"fmt"
	"regexp"
	"time"

	"github.com/beevik/etree"

	"github.com/fedrig/fedrig/internal/saml"
	"github.com/fedrig/fedrig/internal/xml/xmldoc"
	"github.com/fedrig/fedrig/internal/xml/xmlsec"
	"github.com/fedrig/fedrig/suites/internal/document"
	"github.com/fedrig/fedrig/suites/internal/document/schema"
)

// Context is what is known of a Response from outside it. A rule that
// needs something that is unset skips, or checks only the rest.
type Context struct {
	// At is when it was received, and AtNote what a finding about time says of that.
	At     time.Time
	AtNote string
	// Issuer is the IdP's entity ID, and Trusted its signing keys.
	Issuer  string
	Trusted []*x509.Certificate
	// OffersLogout is set if its metadata has a SingleLogoutService.
	OffersLogout bool
	// Audience, ACS and RequestID are the SP's entity ID, the address that the Response came to, and the request's ID.
	Audience, ACS, RequestID string
	// Keys can decrypt for the SP.
	Keys []xmlsec.KeyPair
}

// Capture is a Response that has been read, verified and decrypted as far as it can be.
type Capture struct {
	Context
	response *etree.Element
	// bySOAP means that it came in an envelope, not in a form; resolved, for an artifact.
	bySOAP, resolved, hasDTD bool
	// assertions are the ones that can be read, and encrypted counts the others.
	assertions        []*etree.Element
	encrypted         int
	signatures        []verified
	encryptedElements []encryptedElement
	validator         schema.Validator
}

type verified struct {
	document.Signature
	err error
}

// encryptedElement is an EncryptedAssertion, EncryptedID or EncryptedAttribute, with what it held or why that is not known.
type encryptedElement struct {
	*etree.Element
	plain *etree.Element
	err   error
}

var doctype = regexp.MustCompile(`(?s)<!DOCTYPE[^\[>]*(\[.*?\]\s*)?>`)

// Read takes the XML of a Response. It fails only if that is no XML, or no Response.
func Read(data []byte, known Context) (*Capture, error) {
	c := &Capture{Context: known}
	root, err := xmldoc.Parse(data)
	if errors.Is(err, xmldoc.ErrDTD) {
		// The DTD is reported, never read. A message that needs it stays refused.
		if bare, again := xmldoc.Parse(doctype.ReplaceAll(data, nil)); again == nil {
			root, err, c.hasDTD = bare, nil, true
		}
	}
	if err != nil {
		return nil, err
	}
	if err := c.unwrap(root); err != nil {
		return nil, err
	}
	// Decrypting changes the tree, so whatever is around an encrypted element is verified and validated first.
	c.verify(c.response, false)
	c.validator.Validate(c.response)
	for _, child := range c.response.ChildElements() {
		switch {
		case xmldoc.Is(child, saml.NSAssertion, "Assertion"):
			c.admit(child, false)
		case xmldoc.Is(child, saml.NSAssertion, "EncryptedAssertion"):
			if plain := c.decrypt(child, "Assertion"); plain != nil {
				c.admit(plain, true)
			} else {
				c.encrypted++
			}
		}
	}
	return c, nil
}

// Issuer returns whom the XML of a Response names as its issuer, or else as that of its assertion.
func Issuer(data []byte) (string, error) {
	c, err := Read(data, Context{})
	if err != nil {
		return "", err
	}
	for _, issuer := range document.Below(c.parts(), saml.NSAssertion, "Issuer") {
		return xmldoc.Text(issuer), nil
	}
	return "", nil
}

const nsSOAP = "http://schemas.xmlsoap.org/soap/envelope/"

func (c *Capture) unwrap(el *etree.Element) error {
	if body := xmldoc.Child(el, nsSOAP, "Body"); xmldoc.Is(el, nsSOAP, "Envelope") && body != nil && len(body.ChildElements()) > 0 {
		el, c.bySOAP = body.ChildElements()[0], true
	}
	if inner := xmldoc.Child(el, saml.NSProtocol, "Response"); xmldoc.Is(el, saml.NSProtocol, "ArtifactResponse") && inner != nil {
		c.verify(el, false)
		el, c.bySOAP, c.resolved = inner, true, true
	}
	if !xmldoc.Is(el, saml.NSProtocol, "Response") {
		return fmt.Errorf("the message is <%s> in the namespace %q: expected a Response in %s", el.Tag, xmldoc.Namespace(el, el.Space), saml.NSProtocol)
	}
	c.response = el
	return nil
}

func (c *Capture) verify(el *etree.Element, decrypted bool) {
	for _, signature := range document.Signatures(el) {
		err := signature.Verify(c.Trusted)
		// It may have been signed as a document of its own, where it inherited no namespaces.
		if err != nil && decrypted && xmlsec.Verify(el.Copy(), c.Trusted) == nil {
			err = nil
		}
		c.signatures = append(c.signatures, verified{signature, err})
	}
}

func (c *Capture) admit(assertion *etree.Element, decrypted bool) {
	c.assertions = append(c.assertions, assertion)
	c.verify(assertion, decrypted)
	for _, el := range xmldoc.Children(child(assertion, "Subject"), saml.NSAssertion, "EncryptedID") {
		c.decrypt(el, "NameID")
	}
	for _, el := range below([]*etree.Element{assertion}, "AttributeStatement", "EncryptedAttribute") {
		c.decrypt(el, "Attribute")
	}
}

var errNoKey = errors.New("no key was given to decrypt it (--key)")

// decrypt returns what is in an encrypted element, or nil.
func (c *Capture) decrypt(el *etree.Element, wanted string) *etree.Element {
	result := encryptedElement{Element: el, err: errNoKey}
	for _, key := range c.Keys {
		plain, err := xmlsec.Decrypt(el, key)
		if err != nil {
			// A key that cannot decrypt at all says less than one that was tried.
			if !errors.Is(result.err, xmlsec.ErrUndecryptable) && !errors.Is(result.err, xmlsec.ErrUnsupported) {
				result.err = err
			}
			continue
		}
		result.err = fmt.Errorf("it holds <%s>, not an %s", plain.FullTag(), wanted)
		// An EncryptedID may hold other kinds of identifier (SAML Core 2.2.4).
		if wanted == "NameID" || xmldoc.Is(plain, saml.NSAssertion, wanted) {
			result.plain, result.err = plain, nil
			c.validator.Validate(plain)
		}
		break
	}
	c.encryptedElements = append(c.encryptedElements, result)
	return result.plain
}
