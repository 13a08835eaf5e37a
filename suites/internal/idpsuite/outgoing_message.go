package idpsuite

import (
	"encoding/base64"
	"net/url"
	"strings"

	"github.com/beevik/etree"

	"github.com/fedrig/fedrig/internal/agent/probe"
	"github.com/fedrig/fedrig/internal/saml"
	"github.com/fedrig/fedrig/internal/saml/metadata"
	"github.com/fedrig/fedrig/internal/web"
	"github.com/fedrig/fedrig/internal/web/page"
	"github.com/fedrig/fedrig/internal/xml/xmldoc"
	"github.com/fedrig/fedrig/internal/xml/xmlsec"
	"github.com/fedrig/fedrig/suites/internal/check"
)

// outgoingMessage is a message from a test SP, open to change at each step of its encoding.
type outgoingMessage struct {
	t    *check.T
	from probe.Party
	root *etree.Element
	// control is root before the change under test, and what describes that change.
	control *etree.Element
	what    string
	// endpoints are the IdP's for this kind of message, and to is the one in use.
	endpoints  []metadata.Endpoint
	to         metadata.Endpoint
	relayState string
	signer     *xmlsec.KeyPair

	// tamper runs after an XML signature is made. The rest rewrite the document, its base64, each value in a query, and the signed query.
	tamper         func(*outgoingMessage)
	document       func([]byte) []byte
	base64, escape func(string) string
	query          func(pairs []string) []string
}

// change makes a message differ from the ordinary one.
type change func(*outgoingMessage)

func (m *outgoingMessage) apply(changes []change) *outgoingMessage {
	for _, c := range changes {
		c(m)
	}
	return m
}

func (m *outgoingMessage) isResponse() bool { return strings.HasSuffix(m.root.Tag, "Response") }

// underTest makes the message as it now stands the valid control of the changes that follow.
func underTest(what string) change {
	return func(p *outgoingMessage) { p.control, p.what = p.root.Copy(), what }
}

func all(changes ...change) change { return func(p *outgoingMessage) { p.apply(changes) } }

// by picks the binding, and so the Destination. It skips the check if the IdP does not offer it.
func by(binding string) change {
	return func(p *outgoingMessage) {
		var found bool
		p.to, found = metadata.Prefer(p.endpoints, binding)
		if !found {
			p.t.Skip("the IdP's metadata has no endpoint for the %s by %s", p.root.Tag, short(binding))
		}
		if p.isResponse() && p.to.ResponseLocation != "" {
			p.to.Location = p.to.ResponseLocation
		}
		p.root.CreateAttr("Destination", p.to.Location)
	}
}

func short(urn string) string { return urn[strings.LastIndex(urn, ":")+1:] }

func set(name, value string) change { return setIn(".", name, value) }

func setIn(path, name, value string) change {
	return func(p *outgoingMessage) { p.root.FindElement(path).CreateAttr(name, value) }
}

func unset(names ...string) change {
	return func(p *outgoingMessage) {
		for _, name := range names {
			p.root.RemoveAttr(name)
		}
	}
}

func drop(tag string) change {
	return func(p *outgoingMessage) { p.root.RemoveChild(p.root.SelectElement(tag)) }
}

func relayState(text string) change { return func(p *outgoingMessage) { p.relayState = text } }

func signed(m *outgoingMessage)   { m.signer = &m.from.Key }
func unsigned(m *outgoingMessage) { m.signer = nil }
func forged(m *outgoingMessage)   { m.signer = &m.from.Untrusted }

func styled(style xmlsec.Style) change {
	return func(p *outgoingMessage) {
		key := p.from.Key
		key.Style, p.signer = style, &key
	}
}

func rewritten(rewrite func([]byte) []byte) change {
	return func(p *outgoingMessage) { p.document = rewrite }
}

func orSame[T any](rewrite func(T) T, value T) T {
	if rewrite == nil {
		return value
	}
	return rewrite(value)
}

// signInPlace is for the bindings that carry the signature in the XML.
func (m *outgoingMessage) signInPlace() {
	if m.signer != nil {
		m.t.Need(xmlsec.Sign(m.root, *m.signer, m.from.Env.Rand))
	}
	if m.tamper != nil {
		m.tamper(m)
	}
}

// send has the browser take the message to the IdP.
func (m *outgoingMessage) send(b *probe.Browser) error {
	name := "SAMLRequest"
	if m.isResponse() {
		name = "SAMLResponse"
	}
	if m.to.Binding == metadata.POST {
		m.signInPlace()
	}
	document := orSame(m.document, xmldoc.Bytes(m.root))
	if m.to.Binding == metadata.Redirect {
		document = saml.Deflate(document)
	}
	fields := []page.Field{{Name: name, Value: orSame(m.base64, base64.StdEncoding.EncodeToString(document))}}
	if m.relayState != "" {
		fields = append(fields, page.Field{Name: "RelayState", Value: m.relayState})
	}
	if m.to.Binding == metadata.POST {
		return b.Submit(m.t.Context(), m.from, m.to.Location, fields...)
	}
	var pairs []string
	add := func(name, value string) { pairs = append(pairs, name+"="+orSame(m.escape, url.QueryEscape(value))) }
	for _, field := range fields {
		add(field.Name, field.Value)
	}
	if m.signer != nil {
		add("SigAlg", m.signer.SignatureMethod())
		signature, err := m.signer.SignBytes(m.from.Env.Rand, []byte(strings.Join(pairs, "&")))
		m.t.Need(err)
		add("Signature", base64.StdEncoding.EncodeToString(signature))
	}
	return b.Redirect(m.t.Context(), m.from, web.WithQuery(m.to.Location, strings.Join(orSame(m.query, pairs), "&")))
}
