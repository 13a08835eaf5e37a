package inspect

import (
	"crypto/x509"
	"errors"
	"time"

	"github.com/beevik/etree"

	"github.com/fedrig/fedrig/internal/saml"
	"github.com/fedrig/fedrig/internal/saml/metadata"
	"github.com/fedrig/fedrig/internal/xml/xmldoc"
	"github.com/fedrig/fedrig/internal/xml/xmlsec"
)

// maxSecurityElements bounds the signatures and envelopes that one message can make us try keys on.
const maxSecurityElements = 32

// decodeXML verifies and decrypts a document from the outside in, since decrypting changes what was signed.
func (r *Reader) decodeXML(m *Message, at time.Time) {
	sender := r.sender(m)
	if sender != nil {
		m.Origin = addressOf(sender)
	} else if acs := xmldoc.Attr(m.content, "AssertionConsumerServiceURL"); acs != "" {
		m.Origin = acs
	}
	o := xmlSecurityWalker{Reader: r, message: m, trusted: r.Certificates}
	if sender != nil {
		o.trusted = sender.Signing
	}
	if m.binding == metadata.Redirect && m.values.Has("Signature") {
		in, err := saml.Captured(m.Document, m.binding, m.address, "")
		if err == nil {
			err = in.Verify(o.trusted)
		}
		o.noteSignature("the query", m.values.Get("SigAlg"), o.trusted, err)
	}
	o.visit(m.root)
	m.Text = indented(m.root)
	if !m.Published {
		m.noteSAML(m.protocolMessage())
	}
	m.Facts = append(m.Facts, o.facts...)
	r.validate(m, sender, o.keys, at)
}

// xmlSecurityWalker verifies and decrypts the elements of one document.
type xmlSecurityWalker struct {
	*Reader
	message *Message
	trusted []*x509.Certificate
	facts   []Field
	// keys are those that decrypted something.
	keys []Key
}

func (w *xmlSecurityWalker) visit(el *etree.Element) {
	if len(w.facts) >= maxSecurityElements {
		return
	}
	if signature := xmldoc.Child(el, xmlsec.NSSignature, "Signature"); signature != nil && el.Tag != "Security" {
		trusted := w.trusted
		// An assertion may be another party's, as in attribute aggregation and ID-WSF.
		if issuer := issuerOf(el); issuer != "" && issuer != issuerOf(w.message.content) {
			trusted = w.signingKeys(issuer)
		}
		err := xmlsec.Verify(el, trusted)
		if err != nil && xmlsec.Verify(el.Copy(), trusted) == nil {
			err = nil // it was signed as a document of its own
		}
		for i := 0; len(trusted) == 0 && i < len(w.Signers); i++ {
			if xmlsec.Verify(el, w.Signers[i:i+1]) == nil {
				trusted, err = w.Signers[i:i+1], nil
			}
		}
		w.noteSignature("the "+el.Tag, xmldoc.Attr(xmldoc.Child(signature, xmlsec.NSSignature, "SignedInfo", "SignatureMethod"), "Algorithm"), trusted, err)
	}
	if data := xmldoc.Child(el, xmlsec.NSEncryption, "EncryptedData"); data != nil {
		cipher := uriSuffix(xmldoc.Attr(xmldoc.Child(data, xmlsec.NSEncryption, "EncryptionMethod"), "Algorithm"))
		w.facts = append(w.facts, Field{el.Tag, joinNonEmpty(": ", cipher, w.decrypt(el))})
	}
	for _, child := range el.ChildElements() {
		w.visit(child)
	}
}

func (w *xmlSecurityWalker) noteSignature(what, algorithm string, trusted []*x509.Certificate, err error) {
	outcome := "verifies"
	switch {
	case len(trusted) == 0 && len(w.Signers) > 0:
		outcome = "the sender has no metadata here, and no other certificate at hand fits"
	case len(trusted) == 0:
		outcome = "not checked, since the sender's certificate is not at hand"
	case err != nil:
		outcome = err.Error()
	}
	w.facts = append(w.facts, Field{"Signature of " + what, joinNonEmpty(": ", uriSuffix(algorithm), outcome)})
}

// decrypt puts the content of an envelope in the place of its cipher text, and says how that went.
func (w *xmlSecurityWalker) decrypt(envelope *etree.Element) string {
	outcome := "no key at hand opens it"
	for _, key := range w.Keys {
		plain, err := xmlsec.DecryptWeak(envelope, key.KeyPair) // nobody outside learns the result
		if err == nil {
			w.keys = append(w.keys, key)
			replaceCipherText(envelope, plain, " decrypted ")
			return "opened with " + key.Name
		}
		if errors.Is(err, xmlsec.ErrUnsupported) {
			outcome = err.Error()
		}
	}
	if plaintext := w.Plaintexts[xmldoc.Attr(envelope.Parent(), "ID")]; plaintext != nil && envelope.Tag == "EncryptedAssertion" {
		if plain, err := xmldoc.ParseWithin(plaintext, envelope); err == nil {
			replaceCipherText(envelope, plain, " as it was before it was encrypted ")
			outcome = "shown as it was before its sender encrypted it"
		}
	} else if certificate := xmlsec.EncryptedFor(envelope); certificate != nil {
		outcome += "; it is for " + xmlsec.Describe(certificate)
	}
	return outcome
}

func replaceCipherText(envelope, plain *etree.Element, comment string) {
	for _, child := range envelope.ChildElements() {
		if child != plain {
			envelope.RemoveChild(child)
		}
	}
	envelope.InsertChildAt(plain.Index(), etree.NewComment(comment))
}

// protocolMessage returns the message proper, which an artifact's answer only wraps.
func (m *Message) protocolMessage() *etree.Element {
	if inner := m.artifactMessage(); inner != nil {
		return inner
	}
	return m.content
}
