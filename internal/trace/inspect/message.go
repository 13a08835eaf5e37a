// Package inspect finds the messages of federated login in HTTP exchanges and in what people save of them.
// It decodes and decrypts each, hides its secrets, and validates it.
package inspect

import (
	"bytes"
	"net/http"
	"net/url"
	"strings"
	"time"

	"github.com/beevik/etree"

	"github.com/fedrig/fedrig/internal/xml/xmldoc"
	"github.com/fedrig/fedrig/reports"
)

// Protocol is the family that a message belongs to.
type Protocol string

// The protocols. SOAP and XML stand for content that is none of the others.
const (
	SAML         Protocol = "SAML"
	SAMLXACML    Protocol = "SAML-XACML"
	XACML        Protocol = "XACML"
	IDWSF        Protocol = "ID-WSF"
	WSTrust      Protocol = "WS-Trust"
	WSFederation Protocol = "WS-Federation"
	SOAP         Protocol = "SOAP"
	XML          Protocol = "XML"
	OAuth2       Protocol = "OAuth 2.0"
	OIDC         Protocol = "OpenID Connect"
	OAuth1       Protocol = "OAuth 1.0a"
	OpenID       Protocol = "OpenID 2.0"
	JWT          Protocol = "JWT"
)

// Exchange is a request with its answer. Any part may be missing.
type Exchange struct {
	At             time.Time
	Method, URL    string
	RequestHeader  http.Header
	RequestBody    []byte
	Status         int
	ResponseHeader http.Header
	ResponseBody   []byte
}

// Field is a named value.
type Field struct {
	Name  string `json:"name"`
	Value string `json:"value"`
}

// Message is one protocol message, made readable. What it has for JSON holds no password or client secret.
type Message struct {
	Protocol Protocol `json:"protocol"`
	Name     string   `json:"name"`
	// Binding is how it travelled, such as HTTP-POST, and To the address that it was sent to, where those are known.
	Binding string `json:"binding,omitempty"`
	To      string `json:"to,omitempty"`
	// Facts are what one looks for first.
	Facts []Field `json:"facts,omitempty"`
	// Text is the whole of it: indented, and decrypted as far as it can be.
	Text string `json:"text"`
	// Error is the failure that the message reports. Flaw is what is wrong with its encoding.
	Error string `json:"error,omitempty"`
	Flaw  string `json:"flaw,omitempty"`
	// Answer is the HTTP error with which its receiver answered it, in a capture that shows that.
	Answer string `json:"answer,omitempty"`
	// Verdict is nil unless rules were applied.
	Verdict *Verdict `json:"verdict,omitempty"`

	// Document is the XML as it was sent, and Parameter the name that it came under.
	Document  []byte `json:"-"`
	Parameter string `json:"-"`
	Deflated  bool   `json:"-"`
	// Unreadable means that there is nothing to it but the Flaw.
	Unreadable bool `json:"-"`
	// BackChannel marks what servers say to each other, and Published what is published for all, such as metadata.
	BackChannel, Published bool `json:"-"`
	// At is when it was sent, or zero.
	At time.Time `json:"-"`
	// Origin is an address or entity ID of the sender, if the message tells.
	Origin string `json:"-"`

	// address is To with its whole query, and binding the URI of a SAML binding.
	address, binding string
	values           url.Values
	// root is the document's element, and content the one that matters in it.
	root, content *etree.Element
	token         string
}

// Verdict is what the suites' rules make of a message.
type Verdict struct {
	// Findings are the checks that failed or warned. Undecided counts those that lacked a key.
	Findings  []reports.Check `json:"findings,omitempty"`
	Passed    int             `json:"passed"`
	Undecided int             `json:"undecided"`
}

// same reports whether two are one message, as when a browser delivers what it was handed.
func (m *Message) same(other *Message) bool {
	if m.Document != nil {
		return bytes.Equal(m.Document, other.Document)
	}
	return m.Name == other.Name && m.Text == other.Text
}

// note adds a fact, unless it is empty.
func (m *Message) note(name, value string) {
	if value != "" {
		m.Facts = append(m.Facts, Field{name, value})
	}
}

// sanitize makes a message fit to be shown, on a terminal too.
func (m *Message) sanitize() {
	for _, text := range []*string{&m.Name, &m.To, &m.Error, &m.Flaw, &m.Answer} {
		*text = Redact(*text)
	}
	for i, fact := range m.Facts {
		m.Facts[i] = Field{xmldoc.Legal(fact.Name), redactValue(fact.Name, fact.Value)}
	}
	m.Text = xmldoc.Legal(m.Text)
}

// uriSuffix returns the end of a URN or URL, such as HTTP-POST or rsa-sha256.
func uriSuffix(uri string) string { return uri[strings.LastIndexAny(uri, ":#/")+1:] }

// joinNonEmpty leaves out the parts that are empty.
func joinNonEmpty(separator string, parts ...string) string {
	var kept []string
	for _, part := range parts {
		if part != "" {
			kept = append(kept, part)
		}
	}
	return strings.Join(kept, separator)
}
