package inspect

import (
	"cmp"
	"slices"
	"strings"

	"github.com/beevik/etree"

	"github.com/fedrig/fedrig/internal/saml"
	"github.com/fedrig/fedrig/internal/saml/metadata"
	"github.com/fedrig/fedrig/internal/xml/xmldoc"
)

// readXML tells what a document is. The reader decrypts it and lists its facts.
func (m *Message) readXML(document []byte) {
	root, err := xmldoc.Parse(document)
	m.Document = document
	if err != nil {
		m.Protocol, m.Name, m.Text, m.Unreadable = XML, cmp.Or(m.Parameter, "Document"), Redact(string(document)), true
		m.Flaw = "the XML cannot be read: " + err.Error()
		if strings.Contains(m.Flaw, "unexpected EOF") {
			m.Flaw += ". It may have been cut short"
		}
		if m.Parameter != "" {
			m.Protocol = SAML
		}
		return
	}
	m.root, m.content = root, root
	if body := sibling(root, "Body"); root.Tag == "Envelope" && body != nil {
		m.unwrap(body)
	}
	m.Protocol, m.Name, m.Origin = protocolOf(m.content), m.content.Tag, issuerOf(m.content)
	switch inner := m.artifactMessage(); {
	case m.Protocol == XML && m.binding != "" && m.Parameter == "":
		m.Protocol = SOAP
	case inner != nil:
		m.Name += " with a " + inner.Tag
		m.noteStatus(inner)
	case m.Protocol == SAML && m.content.FindElement("Assertion//Decision") != nil:
		m.Protocol = SAMLXACML
	case xmldoc.Namespace(m.content, m.content.Space) == metadata.NS:
		m.Name, m.Published = "Metadata", true
	case m.Name == "XRDS":
		m.Published = true
	}
	m.noteStatus(m.content)
}

// sibling returns a child in its parent's namespace, whichever version of SOAP that is.
func sibling(parent *etree.Element, name string) *etree.Element {
	return xmldoc.Child(parent, xmldoc.Namespace(parent, parent.Space), name)
}

func (m *Message) unwrap(body *etree.Element) {
	m.setBinding(metadata.SOAP)
	if header := sibling(m.root, "Header"); header != nil {
		for _, entry := range header.ChildElements() {
			if space := xmldoc.Namespace(entry, entry.Space); space == saml.NSECP || strings.HasPrefix(space, "urn:liberty:paos:") {
				m.setBinding(metadata.PAOS)
			}
			if entry.Tag == "Action" {
				m.note("Action", xmldoc.Text(entry))
			}
		}
	}
	if children := body.ChildElements(); len(children) > 0 {
		m.content = children[0]
	}
	if fault := sibling(body, "Fault"); fault != nil {
		text := func(path string) string { return xmldoc.Text(fault.FindElement(path)) }
		m.Error = "SOAP fault " + joinNonEmpty(": ", text("faultcode")+text("Code/Value"), text("faultstring")+text("Reason/Text"))
	}
}

// artifactMessage returns the message in an ArtifactResponse, or nil.
func (m *Message) artifactMessage() *etree.Element {
	if !xmldoc.Is(m.content, saml.NSProtocol, "ArtifactResponse") {
		return nil
	}
	response, _ := saml.ReadArtifactResponse(m.content) // a malformed one may still hold a message
	return response.Message
}

func (m *Message) noteStatus(el *etree.Element) {
	if status := saml.ReadStatus(el); status.Code != "" && status.Code != saml.Success {
		m.Error = joinNonEmpty(": ", "the status is "+status.String(), status.Message)
	}
	if status := el.SelectElement("Status"); m.Protocol == IDWSF && status != nil && !isOrdinaryStatus(uriSuffix(xmldoc.Attr(status, "code"))) {
		m.Error = joinNonEmpty(": ", "the status is "+xmldoc.Attr(status, "code"), xmldoc.Attr(status, "comment"))
	}
}

// isOrdinaryStatus reports whether a status of ID-WSF is an ordinary outcome, and no refusal.
func isOrdinaryStatus(code string) bool {
	return slices.Contains([]string{"OK", "Partial", "NoResults", "InteractionRequired"}, code)
}

func protocolOf(el *etree.Element) Protocol {
	space := xmldoc.Namespace(el, el.Space)
	has := func(part string) bool { return strings.Contains(space, part) }
	switch {
	case has(":xacml:") && has("saml"):
		return SAMLXACML
	case has(":xacml:"):
		return XACML
	case has("urn:oasis:names:tc:SAML:"):
		return SAML
	case has("urn:liberty:"):
		return IDWSF
	case has("ws-trust"), strings.HasSuffix(space, "/trust"):
		return WSTrust
	case has("xri://$xrds"):
		return OpenID
	}
	return XML
}

// indented returns a document for people. It changes el.
func indented(el *etree.Element) string {
	walk(el, func(part *etree.Element) {
		if isSecret.MatchString(part.Tag) && xmldoc.Text(part) != "" {
			part.SetText(redacted)
		}
		if isSecret.MatchString(xmldoc.Attr(part, "Name")) || isSecret.MatchString(xmldoc.Attr(part, "FriendlyName")) {
			for _, value := range part.SelectElements("AttributeValue") {
				value.SetText(redacted)
			}
		}
	})
	el.IndentWithSettings(&etree.IndentSettings{Spaces: 2, PreserveLeafWhitespace: true})
	return string(xmldoc.Bytes(el))
}
