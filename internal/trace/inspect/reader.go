package inspect

import (
	"crypto/x509"
	"slices"
	"time"

	"github.com/go-jose/go-jose/v4"

	"github.com/fedrig/fedrig/internal/saml/metadata"
	"github.com/fedrig/fedrig/internal/xml/xmlsec"
)

// Key is a private key, with words for it such as "the key of moodle".
type Key struct {
	Name string
	xmlsec.KeyPair
}

// Reader reads exchanges in the order in which they happened, and validates each message in the light of those before it.
// The zero value decodes only. It is not safe for concurrent use.
type Reader struct {
	Keys     []Key
	Entities []*metadata.Entity
	// Certificates are trusted for any sender that no entity describes.
	Certificates []*x509.Certificate
	// Signers are those of parties that have no metadata, such as a PDP or an operator. They are tried last, and decide no check.
	Signers []*x509.Certificate
	// KeySet is trusted for JWTs, as Certificates are.
	KeySet []jose.JSONWebKey
	// AssumeSolePeer takes the only IdP or SP among Entities for the sender or the receiver, whatever the message says.
	AssumeSolePeer bool
	// Plaintexts holds assertions as they were before their sender encrypted them, by the ID of the Response.
	Plaintexts map[string][]byte
	Validate   Validator

	requests  []authnRequest
	flow      Protocol
	nonces    []string
	published []jose.JSONWebKey
	// undelivered are the messages that a browser was given to deliver.
	undelivered []*Message
}

// Read returns the messages that a request carried, and those in its answer. A message that a browser
// was handed earlier and now delivers is the same pointer both times.
func (r *Reader) Read(e Exchange) (request, response []*Message) {
	request = fromRequest(e)
	response = fromResponse(e, request)
	for i, m := range request {
		at := slices.IndexFunc(r.undelivered, func(sent *Message) bool {
			return sent.same(m) && sent.Flaw == m.Flaw && WithoutQuery(sent.address) == WithoutQuery(m.address)
		})
		if at < 0 {
			r.decode(m, e.At)
			continue
		}
		request[i] = r.undelivered[at]
		r.undelivered = slices.Delete(r.undelivered, at, at+1)
	}
	for _, m := range response {
		r.decode(m, e.At)
		if !m.BackChannel && (m.address != "" || !response[0].BackChannel) {
			r.undelivered = append(r.undelivered, m)
		}
	}
	return request, response
}

func (r *Reader) decode(m *Message, at time.Time) {
	m.At = at
	switch {
	case m.root != nil:
		r.decodeXML(m, at)
	case m.token != "":
		r.decodeJWT(m, at)
	case m.Name == authorizationRequest:
		r.flow = m.Protocol
		if m.values.Has("nonce") {
			r.nonces = append(r.nonces, m.values.Get("nonce"))
		}
	case m.Protocol == OAuth2 && r.flow == OIDC:
		m.Protocol = OIDC
	}
	m.sanitize()
}
