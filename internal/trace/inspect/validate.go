package inspect

import (
	"cmp"
	"crypto"
	"crypto/x509"
	"slices"
	"time"

	"github.com/fedrig/fedrig/internal/saml"
	"github.com/fedrig/fedrig/internal/saml/metadata"
	"github.com/fedrig/fedrig/internal/xml/xmldoc"
	"github.com/fedrig/fedrig/reports"
)

// ValidationInput is a SAML message with what is known around it. federation.Message converts from it, and documents the fields.
type ValidationInput struct {
	Document                 []byte
	Binding, URL, RelayState string
	At                       time.Time
	Sender                   []byte
	Trusted                  []*x509.Certificate
	Receiver, RequestID      string
	Keys                     []crypto.Signer
}

// Validator applies the suites' rules, which live above this package.
type Validator func(ValidationInput) []reports.Check

// authnRequest is an AuthnRequest that was seen.
type authnRequest struct {
	id, issuer, relayState string
	answered               bool
}

func (r *Reader) validate(m *Message, sender *metadata.Role, used []Key, at time.Time) {
	subject := m.protocolMessage()
	c := ValidationInput{Document: m.Document, Binding: m.binding, URL: m.address, RelayState: m.values.Get("RelayState"), At: at, Trusted: r.Certificates}
	switch {
	case m.Protocol != SAML || xmldoc.Namespace(subject, subject.Space) != saml.NSProtocol:
		return
	case subject.Tag == "AuthnRequest":
		r.requests = append(r.requests, authnRequest{id: xmldoc.Attr(subject, "ID"), issuer: issuerOf(subject), relayState: c.RelayState})
		fallthrough
	case subject.Tag == "LogoutRequest":
		if m.root != subject || sender != nil && !r.isSP(sender) {
			return // the rules are for what an SP sends through a browser
		}
		if sender != nil {
			c.Sender = (&metadata.Entity{ID: sender.EntityID, SP: sender}).Bytes()
		}
	case subject.Tag == "Response" && (m.binding != metadata.SOAP || subject != m.content): // not the answer to a query
		if sender != nil {
			c.Sender = (&metadata.Entity{ID: sender.EntityID, IdP: sender}).Bytes()
		}
		c.Receiver, c.RequestID = r.matchRequest(m)
		if sp := r.soleSPBeside(sender); sp != nil {
			c.Receiver, c.URL = sp.EntityID, cmp.Or(c.URL, acsOf(sp, xmldoc.Attr(subject, "Destination")))
		}
		c.Keys = r.decryptionKeys(c.Receiver, used)
	default:
		return
	}
	if r.Validate != nil {
		m.Verdict = verdict(r.Validate(c))
	}
}

func verdict(checks []reports.Check) *Verdict {
	if len(checks) == 0 {
		return nil
	}
	v := &Verdict{}
	for _, c := range checks {
		switch c.Status {
		case reports.Pass:
			v.Passed++
		case reports.Fail, reports.Warn:
			c.Message, c.Messages, c.Seconds = Redact(c.Message), nil, 0
			v.Findings = append(v.Findings, c)
		case reports.Unknown, reports.Error:
			v.Undecided++
		}
	}
	slices.SortStableFunc(v.Findings, func(a, b reports.Check) int { return cmp.Compare(a.Status, b.Status) }) // fail, then warn
	return v
}

// matchRequest returns the SP that a Response is for and the ID of its request, as far as either is certain.
func (r *Reader) matchRequest(m *Message) (sp, requestID string) {
	answers, relayState := xmldoc.Attr(m.protocolMessage(), "InResponseTo"), m.values.Get("RelayState")
	at := slices.IndexFunc(r.requests, func(q authnRequest) bool { return q.id == answers })
	if at < 0 && relayState != "" {
		// Several may wait under one RelayState, such as the address to return to. Then none is certain.
		waits := func(q authnRequest) bool { return !q.answered && q.relayState == relayState }
		at = slices.IndexFunc(r.requests, waits)
		if slices.ContainsFunc(r.requests[at+1:], waits) {
			at = -1
		}
	}
	if at >= 0 {
		r.requests[at].answered = true
		return r.requests[at].issuer, r.requests[at].id
	}
	for _, entity := range r.Entities {
		if entity.SP != nil && m.To != "" && slices.ContainsFunc(entity.SP.Login, func(e metadata.Endpoint) bool { return e.Location == m.To }) {
			if sp != "" && sp != entity.ID {
				return "", ""
			}
			sp = entity.ID
		}
	}
	return sp, ""
}

// soleSPBeside returns the SP that the user has named as the receiver, by giving no other's metadata. A proxy that sends is not it.
func (r *Reader) soleSPBeside(sender *metadata.Role) *metadata.Role {
	sps := slices.DeleteFunc(slices.Clone(r.Entities), func(e *metadata.Entity) bool { return e.SP == nil || (sender != nil && e.ID == sender.EntityID) })
	if !r.AssumeSolePeer || len(sps) != 1 {
		return nil
	}
	return sps[0].SP
}

// acsOf returns the ACS that a Response names if the SP has that one, and else the SP's default.
func acsOf(sp *metadata.Role, destination string) string {
	if destination == "" || slices.ContainsFunc(sp.Login, func(e metadata.Endpoint) bool { return e.Location == destination }) {
		return destination
	}
	usual, _ := sp.DefaultACS() // with none, no address is compared
	return usual.Location
}

// decryptionKeys returns the keys that worked, and those that should have. With any other, a valid message would seem undecryptable.
func (r *Reader) decryptionKeys(receiver string, used []Key) (keys []crypto.Signer) {
	for _, key := range used {
		keys = append(keys, key.Key)
	}
	for _, entity := range r.Entities {
		if entity.ID != receiver || entity.SP == nil || len(entity.SP.Encryption) != 1 || len(keys) > 0 {
			continue
		}
		for _, key := range r.Keys {
			if public, ok := key.Key.Public().(interface{ Equal(crypto.PublicKey) bool }); ok && public.Equal(entity.SP.Encryption[0].Certificate.PublicKey) {
				keys = append(keys, key.Key)
			}
		}
	}
	return keys
}
