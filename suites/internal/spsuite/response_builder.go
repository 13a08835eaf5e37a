package spsuite

import (
	"cmp"
	"encoding/base64"
	"time"

	"github.com/beevik/etree"

	"github.com/fedrig/fedrig/internal/saml"
	"github.com/fedrig/fedrig/internal/saml/metadata"
	"github.com/fedrig/fedrig/internal/web/page"
	"github.com/fedrig/fedrig/internal/xml/xmldoc"
	"github.com/fedrig/fedrig/internal/xml/xmlsec"
	"github.com/fedrig/fedrig/suites/internal/check"
	"github.com/fedrig/fedrig/suites/internal/xmldiff"
)

// responseBuilder is a Response on its way out. It starts as the control's.
type responseBuilder struct {
	t     *check.T
	lab   *Lab
	asked request
	now   time.Time
	// note tells apart the Responses of one check.
	note string
	// control is the Response before the change under test, if there is one, and what describes that change.
	control *etree.Element
	what    string

	// model is what root was first written from.
	model           saml.Response
	root, assertion *etree.Element
	// subject, sessionIndex and attributes are the control's, whatever is done to the tree.
	subject      saml.NameID
	sessionIndex string
	attributes   saml.Attributes

	signResponse, signAssertion bool
	key                         xmlsec.KeyPair
	// encryption has no Cipher if assertions go in the clear.
	encryption xmlsec.Encryption
	recipients []xmlsec.Recipient
	// onSignature follows each signing. afterAssertion and afterResponse follow that stage, signed or not.
	onSignature                   func(signature *etree.Element)
	afterAssertion, afterResponse func()

	binding, acs, relayState string
	// write turns the XML into bytes, and encode those into a parameter.
	write      func(string) []byte
	encode     func([]byte) string
	resolution resolution
}

func (v *visitor) newResponse(asked request, changes ...change) *responseBuilder {
	l := v.lab
	idp, r := l.idp, l.format
	d := &responseBuilder{
		t: v.t, lab: l, asked: asked, now: idp.Env.Now().Truncate(time.Second), sessionIndex: idp.Env.XMLID(), attributes: l.attributes(v.user),
		signResponse: r.signResponse, signAssertion: r.signAssertion, key: idp.Key, encryption: xmlsec.Encryption{Cipher: r.cipher},
		onSignature: func(*etree.Element) {}, afterAssertion: func() {}, afterResponse: func() {},
		binding: metadata.POST, relayState: asked.RelayState,
		acs:   l.acs(asked.attr("AssertionConsumerServiceURL"), asked.attr("AssertionConsumerServiceIndex")),
		write: func(text string) []byte { return []byte(text) }, encode: base64.StdEncoding.EncodeToString,
	}
	d.key.Style = xmlsec.Style{Hash: r.hash, Digest: r.hash}
	if keys := l.keys(); len(keys) > 0 {
		d.recipients = []xmlsec.Recipient{{Certificate: keys[0].Certificate}}
	}
	d.subject.Format = cmp.Or(asked.format(), r.format)
	d.subject.Value = l.nameID(v.user, d.subject.Format)
	if d.subject.Format == saml.Persistent || d.subject.Format == saml.Transient {
		d.subject.NameQualifier = idp.EntityID()
		d.subject.SPNameQualifier = cmp.Or(xmldoc.Attr(asked.child("NameIDPolicy"), "SPNameQualifier"), l.sp.EntityID)
	}
	expiry := d.now.Add(saml.Lifetime)
	response := saml.Response{Header: idp.Header(d.acs), Status: saml.Status{Code: saml.Success}, Assertion: &saml.Assertion{
		ID: idp.Env.XMLID(), Issuer: idp.EntityID(), IssueInstant: d.now, Subject: d.subject,
		Bearers:   []saml.Bearer{{Recipient: d.acs, InResponseTo: asked.attr("ID"), NotOnOrAfter: expiry}},
		NotBefore: d.now.Add(-30 * time.Second), NotOnOrAfter: expiry, Audiences: [][]string{{l.sp.EntityID}},
		Authn: &saml.AuthnStatement{Instant: d.now, SessionIndex: d.sessionIndex, Class: asked.enough()}, Attributes: d.attributes,
	}}
	response.InResponseTo, response.IssueInstant = asked.attr("ID"), d.now
	var err error
	d.root, err = response.Protect(saml.Protection{}, idp.Env.Rand)
	v.t.Need(err)
	d.model, d.assertion = response, d.root.SelectElement("Assertion")
	all(changes...)(d)
	return d
}

// underTest marks the change that sets a Response apart from its valid control.
func underTest(what string, c change) change {
	return func(d *responseBuilder) {
		d.control, d.what = d.root.Copy(), what
		c(d)
	}
}

// difference prefers what the XML shows. The change is described in words if it is in the signature or the encoding.
func (b *responseBuilder) difference() string {
	sent := b.root.Copy()
	if b.assertion != nil && b.assertion.Parent() == nil { // it was encrypted
		sent.AddChild(b.assertion.Copy())
	}
	return cmp.Or(xmldiff.Describe(b.control, sent, "Signature", "EncryptedAssertion"), b.what+b.note)
}

// protect signs the assertion, encrypts every one that is a child of the Response, and signs that.
func (b *responseBuilder) protect() {
	if b.signAssertion && b.assertion != nil {
		b.sign(b.assertion)
	}
	b.afterAssertion()
	if b.encryption.Cipher != "" {
		for _, assertion := range b.root.SelectElements("Assertion") {
			b.encrypt(assertion, "EncryptedAssertion")
		}
	}
	if b.signResponse {
		b.sign(b.root)
	}
	b.afterResponse()
}

func (b *responseBuilder) sign(el *etree.Element) {
	b.t.Need(xmlsec.Sign(el, b.key, b.lab.idp.Env.Rand))
	b.onSignature(el.SelectElement("Signature"))
}

// encrypt puts a container with that name in el's place.
func (b *responseBuilder) encrypt(el *etree.Element, name string) {
	b.t.Attach(el.Tag+" before encryption", b.lab.idp.Readable(el))
	parts, err := b.encryption.Encrypt(el, b.lab.idp.Env.Rand, b.recipients...)
	b.t.Need(err)
	container := xmldoc.Add(nil, name)
	container.Space = el.Space
	if el.Space == "" || xmldoc.Namespace(el.Parent(), el.Space) == "" {
		container.Space = "saml"
		container.CreateAttr("xmlns:saml", saml.NSAssertion)
	}
	for _, part := range parts {
		container.AddChild(part)
	}
	insertAfter(el, container)
	detach(el)
}

func (b *responseBuilder) deliver(v *visitor) error {
	ctx, idp := v.t.Context(), b.lab.idp
	switch b.binding {
	case metadata.Artifact:
		return b.deliverByArtifact(v)
	case metadata.Redirect:
		return v.Deliver(ctx, idp, saml.Outbound{Root: b.root, Binding: b.binding, Location: b.acs, RelayState: b.relayState, Signer: &b.key})
	}
	document := b.write(string(xmldoc.Bytes(b.root)))
	if _, err := xmldoc.Parse(document); err != nil { // the browser records only what it can read
		v.t.Attach("Response sent to "+b.acs, string(document))
	}
	fields := []page.Field{{Name: "SAMLResponse", Value: b.encode(document)}}
	if b.relayState != "" {
		fields = append(fields, page.Field{Name: "RelayState", Value: b.relayState})
	}
	return v.Submit(ctx, idp, b.acs, fields...)
}
