package saml

import (
	"crypto/x509"
	"io"
	"strings"

	"github.com/beevik/etree"

	"github.com/fedrig/fedrig/internal/fault"
	"github.com/fedrig/fedrig/internal/xml/xmldoc"
	"github.com/fedrig/fedrig/internal/xml/xmlsec"
)

// Response answers an AuthnRequest.
type Response struct {
	Header
	Status Status
	// Assertion is nil unless the status is Success.
	Assertion *Assertion
}

// Protection says what of a Response is signed and encrypted.
type Protection struct {
	Key                         xmlsec.KeyPair
	SignResponse, SignAssertion bool
	// Recipient, if set, is whom the assertion is encrypted to.
	Recipient *x509.Certificate
	Cipher    xmlsec.Cipher
	// KeyBesideData puts the EncryptedKey after the EncryptedData.
	KeyBesideData bool
	// RewriteXML, if set, changes the XML before anything is signed.
	RewriteXML func(root *etree.Element)
	// EncryptNameID also encrypts the NameID inside an encrypted assertion.
	EncryptNameID bool
	// Faults edit the message between the steps.
	Faults fault.Set
	// OnPlaintext, if set, sees each assertion just before it is encrypted.
	OnPlaintext func(assertion *etree.Element)
}

// Protect writes the response: it signs the assertion, encrypts it, and signs the whole.
func (r Response) Protect(p Protection, random io.Reader) (*etree.Element, error) {
	root := r.element("Response")
	r.Status.addTo(root)
	if r.Assertion != nil {
		assertion := r.Assertion.element()
		root.AddChild(assertion)
		if r.Assertion.Extend != nil {
			if err := r.Assertion.Extend(assertion); err != nil {
				return nil, err
			}
		}
	}
	p.Faults.Apply(fault.BeforeSigning, root)
	if p.RewriteXML != nil {
		p.RewriteXML(root)
	}
	assertions := xmldoc.Children(root, NSAssertion, "Assertion")
	for _, assertion := range assertions {
		if err := p.protect(assertion, random); err != nil {
			return nil, err
		}
	}
	p.Faults.Apply(fault.AfterEncrypting, root)
	if p.SignResponse || len(assertions) == 0 {
		if err := xmlsec.Sign(root, p.Key, random); err != nil {
			return nil, err
		}
	}
	p.Faults.Apply(fault.AfterSigning, root)
	return root, nil
}

func (p Protection) protect(assertion *etree.Element, random io.Reader) error {
	if id := xmldoc.Child(assertion, NSAssertion, "Subject", "NameID"); id != nil && p.Recipient != nil && p.EncryptNameID {
		if err := p.encrypt(id, "EncryptedID", random); err != nil {
			return err
		}
	}
	if p.SignAssertion {
		if err := xmlsec.Sign(assertion, p.Key, random); err != nil {
			return err
		}
	}
	if p.Recipient == nil {
		return nil
	}
	if p.OnPlaintext != nil {
		p.OnPlaintext(assertion)
	}
	return p.encrypt(assertion, "EncryptedAssertion", random)
}

// encrypt puts a container with that name, and el's own prefix, in the place of el.
func (p Protection) encrypt(el *etree.Element, name string, random io.Reader) error {
	declaration := strings.TrimSuffix("xmlns:"+el.Space, ":")
	el.CreateAttr(declaration, NSAssertion)
	parts, err := xmlsec.Encryption{Cipher: p.Cipher, KeyBesideData: p.KeyBesideData}.Encrypt(el, random, xmlsec.Recipient{Certificate: p.Recipient})
	if err != nil {
		return err
	}
	container, parent := xmldoc.Add(nil, name), el.Parent()
	container.Space = el.Space
	if xmldoc.Namespace(parent, el.Space) != NSAssertion {
		container.CreateAttr(declaration, NSAssertion)
	}
	for _, part := range parts {
		container.AddChild(part)
	}
	parent.InsertChildAt(el.Index(), container)
	parent.RemoveChild(el)
	return nil
}
