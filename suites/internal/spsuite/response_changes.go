package spsuite

import (
	"fmt"
	"time"

	"github.com/beevik/etree"

	"github.com/fedrig/fedrig/internal/saml"
	"github.com/fedrig/fedrig/internal/xml/xmldoc"
	"github.com/fedrig/fedrig/internal/xml/xmlsec"
)

// change is applied to a Response before it is signed.
type change func(*responseBuilder)

// Paths from the Response.
const (
	atResponse     = "."
	atAssertion    = "Assertion"
	atNameID       = "Assertion/Subject/NameID"
	atConfirmation = "Assertion/Subject/SubjectConfirmation"
	atBearer       = atConfirmation + "/SubjectConfirmationData"
	atConditions   = "Assertion/Conditions"
	atRestriction  = atConditions + "/AudienceRestriction"
	atAudience     = atRestriction + "/Audience"
	atAuthn        = "Assertion/AuthnStatement"
	atClass        = atAuthn + "/AuthnContext/AuthnContextClassRef"
	atAttributes   = "Assertion/AttributeStatement"
	atStatusCode   = "Status/StatusCode"
)

const (
	otherSP      = "https://other-sp.example/entity"
	otherACS     = "https://other-sp.example/consumer"
	otherIdP     = "https://other-idp.example/entity"
	otherRequest = "_a-request-that-was-never-sent"
	nsExtension  = "urn:fedrig:test:extension"
	nsSchema     = "http://www.w3.org/2001/XMLSchema"
	entityFormat = "urn:oasis:names:tc:SAML:2.0:nameid-format:entity"
	// beyondSkew is well over the five minutes that SDP-G01 allows, and withinSkew under the three that it requires.
	beyondSkew, withinSkew = 10 * time.Minute, 2 * time.Minute
)

func unchanged(*responseBuilder) {}

func all(changes ...change) change {
	return func(d *responseBuilder) {
		for _, c := range changes {
			c(d)
		}
	}
}

// noting names one of a check's several Responses.
func noting(note string, changes ...change) change {
	return all(append(changes, func(d *responseBuilder) { d.note = " (" + note + ")" })...)
}

func (b *responseBuilder) at(path string) *etree.Element {
	el := b.root.FindElement(path)
	if el == nil {
		b.t.Need(fmt.Errorf("the Response has no %s", path))
	}
	return el
}

func set(path, name, value string) change {
	return func(d *responseBuilder) { d.at(path).CreateAttr(name, value) }
}

func unset(path, name string) change { return func(d *responseBuilder) { d.at(path).RemoveAttr(name) } }

func setText(path, text string) change { return func(d *responseBuilder) { d.at(path).SetText(text) } }

func setTime(path, name string, fromNow time.Duration) change {
	return func(d *responseBuilder) { d.at(path).CreateAttr(name, d.now.Add(fromNow).UTC().Format(time.RFC3339)) }
}

func drop(path string) change {
	return func(d *responseBuilder) {
		if detach(d.at(path)) == d.assertion {
			d.assertion = nil
		}
	}
}

// add appends XML, which may use the prefixes in scope, to an element.
func add(path, xml string) change {
	return func(d *responseBuilder) { d.parse(xml, d.at(path)) }
}

// addAfter is add for a sibling.
func addAfter(path, xml string) change {
	return func(d *responseBuilder) { insertAfter(d.at(path), detach(d.parse(xml, d.at(path).Parent()))) }
}

func (b *responseBuilder) parse(xml string, parent *etree.Element) *etree.Element {
	el, err := xmldoc.ParseWithin([]byte(xml), parent)
	b.t.Need(err)
	return el
}

func detach(el *etree.Element) *etree.Element {
	if parent := el.Parent(); parent != nil {
		parent.RemoveChild(el)
	}
	return el
}

func insertAfter(sibling, el *etree.Element) { sibling.Parent().InsertChildAt(sibling.Index()+1, el) }
func insertBefore(sibling *etree.Element, el etree.Token) {
	sibling.Parent().InsertChildAt(sibling.Index(), el)
}

func everyElement(root *etree.Element) []*etree.Element {
	return append([]*etree.Element{root}, root.FindElements(".//*")...)
}

// The forms that a check can start from.

func plain(b *responseBuilder)         { b.encryption.Cipher = "" }
func bothSigned(b *responseBuilder)    { b.signResponse, b.signAssertion = true, true }
func responseOnly(b *responseBuilder)  { b.signResponse, b.signAssertion = true, false }
func assertionOnly(b *responseBuilder) { b.signResponse, b.signAssertion = false, true }
func unsigned(b *responseBuilder)      { b.signResponse, b.signAssertion = false, false }

func encrypted(b *responseBuilder) {
	if len(b.recipients) == 0 {
		b.t.Skip("the SP's metadata has no RSA key to encrypt to")
	}
	if b.encryption.Cipher == "" {
		b.encryption.Cipher = b.lab.ciphers()[0]
	}
}

// preferPlain returns a form in the clear, and then as the control encrypts it.
func preferPlain(form change) []change { return []change{all(form, plain), form} }

func signedBy(key xmlsec.KeyPair) change {
	return func(d *responseBuilder) { d.key.Key, d.key.Certificate = key.Key, key.Certificate }
}

var (
	errorStatus = all(set(atStatusCode, "Value", string(saml.Responder)), add(atStatusCode, `<samlp:StatusCode Value="`+string(saml.AuthnFailed)+`"/>`))
	failed      = all(errorStatus, drop(atAssertion), responseOnly)
	// unsolicited makes a Response that answers no request.
	unsolicited = all(unset(atResponse, "InResponseTo"), unset(atBearer, "InResponseTo"), func(d *responseBuilder) { d.relayState = "" })
)
