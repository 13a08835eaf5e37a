package aggregation

import (
	"bytes"
	"net/http"
	"net/url"
	"slices"
	"strings"

	"github.com/beevik/etree"

	"github.com/fedrig/fedrig/federation"
	"github.com/fedrig/fedrig/internal/saml"
	"github.com/fedrig/fedrig/internal/saml/idwsf"
	"github.com/fedrig/fedrig/internal/saml/wstrust"
	"github.com/fedrig/fedrig/internal/scenario"
	"github.com/fedrig/fedrig/internal/xml/xmldoc"
	"github.com/fedrig/fedrig/internal/xml/xmlsec"
)

// observed is all that one party was sent.
type observed struct {
	party    *scenario.Party
	messages []*etree.Element
	// loose has the URLs, headers and form fields.
	loose []string
}

// mark returns the place in the traffic that has been reached.
func (l *lab) mark() (serial uint64) {
	for _, e := range l.Exchanges() {
		serial = e.Serial
	}
	return serial
}

// observedBy is sentTo, decrypted.
func (l *lab) observedBy(party *scenario.Party, after uint64) observed {
	s, key := l.sentTo(party, after), l.keyOf(party)
	for _, message := range s.messages {
		decryptAll(message, key)
	}
	return s
}

// sentTo reads the traffic after a mark: the requests that reached a party, and the answers to its own calls.
func (l *lab) sentTo(party *scenario.Party, after uint64) observed {
	s := observed{party: party}
	for _, e := range l.Exchanges() {
		switch {
		case e.Serial <= after || (e.From != party.Name && e.To != party.Name):
		case e.Truncated:
			l.t.Unknown("an exchange with %s was too long to be recorded whole", e.URL)
		case e.To == party.Name:
			s.readRequest(l, e)
		default:
			s.read(string(e.ResponseBody))
		}
	}
	return s
}

func (o *observed) readRequest(l *lab, e federation.Exchange) {
	request, err := http.NewRequestWithContext(l.t.Context(), e.Method, e.URL, bytes.NewReader(e.RequestBody))
	l.t.Need(err)
	request.Header, o.loose = e.RequestHeader, append(o.loose, request.URL.Path)
	for _, values := range e.RequestHeader {
		o.loose = append(o.loose, values...)
	}
	if !strings.Contains(request.Header.Get("Content-Type"), "form") && len(e.RequestBody) > 0 {
		o.read(string(e.RequestBody))
	}
	l.t.Need(request.ParseForm())
	for name, values := range request.Form {
		if name == "SAMLRequest" || name == "SAMLResponse" {
			in, err := saml.Receive(request)
			l.t.Need(err)
			o.messages = append(o.messages, in.Root)
		} else {
			o.read(strings.Join(values, " "))
		}
	}
}

func (o *observed) read(text string) {
	if root, err := xmldoc.Parse([]byte(text)); err == nil {
		o.messages = append(o.messages, root)
	} else {
		o.loose = append(o.loose, text)
	}
}

func decryptAll(el *etree.Element, key xmlsec.KeyPair) {
	if xmldoc.Child(el, xmlsec.NSEncryption, "EncryptedData") != nil {
		_, _ = xmlsec.Decrypt(el, key) // which adds the plain element, unless it is for another party
	}
	for _, child := range el.ChildElements() {
		decryptAll(child, key)
	}
}

// all returns the elements of that local name, or with * every element.
func (o observed) all(name string) (found []*etree.Element) {
	var visit func(*etree.Element)
	visit = func(el *etree.Element) {
		if name == "*" || el.Tag == name {
			found = append(found, el)
		}
		for _, child := range el.ChildElements() {
			visit(child)
		}
	}
	for _, message := range o.messages {
		visit(message)
	}
	return found
}

// words returns the texts and attribute values of the messages.
func (o observed) words() (words []string) {
	for _, el := range o.all("*") {
		words = append(words, xmldoc.Text(el))
		for _, attribute := range el.Attr {
			words = append(words, attribute.Value)
		}
	}
	return words
}

func (o observed) holds(text string) bool {
	return slices.ContainsFunc(append(o.words(), o.loose...), func(word string) bool { return strings.Contains(word, text) })
}

// expectUnreadable wants a party never to have been sent these.
func (l *lab) expectUnreadable(o observed, what string, secrets ...string) {
	for _, secret := range secrets {
		l.t.Require(!o.holds(secret), "%s could read %s, %.60q: expected it nowhere in what it was sent", o.party.Title, what, secret)
	}
}

// needSeen ends a check whose search would find nothing, were anything there.
func (l *lab) needSeen(o observed, texts ...string) {
	for _, text := range texts {
		if !o.holds(text) {
			l.t.Unknown("%s was never sent %.60q, so the login did not go as far as the check needs", o.party.Title, text)
		}
	}
}

// persistentID returns the identifier that an account's IdP gave the linking service first.
func (l *lab) persistentID(a account) string {
	for _, id := range l.observedBy(l.linking, 0).all("NameID") {
		if xmldoc.Attr(id, "Format") == saml.Persistent && xmldoc.Attr(id, "NameQualifier") == a.idp.Entity.ID.Value {
			return xmldoc.Text(id)
		}
	}
	l.t.Unknown("%s gave the linking service no persistent identifier", a.idp.Title)
	return ""
}

// calls returns those from one party to another whose body holds an element of that name.
func (l *lab) calls(from, to *scenario.Party, element string) []federation.Exchange {
	return slices.DeleteFunc(l.Exchanges(), func(e federation.Exchange) bool {
		var body observed
		if e.From == from.Name && strings.HasPrefix(e.URL, l.URL(to)+"/") {
			body.read(string(e.RequestBody))
		}
		return len(body.all(element)) == 0
	})
}

func (o observed) hasReferral() bool { return o.holds(idwsf.ReferralAttribute) }

// lastCard returns the token that the selector last sent a site.
func (l *lab) lastCard(site *scenario.Party) (address string, form url.Values) {
	for _, e := range l.Exchanges() {
		if fields, _ := url.ParseQuery(string(e.RequestBody)); e.To == site.Name && fields.Has(wstrust.TokenField) {
			address, form = e.URL, fields
		}
	}
	if address == "" {
		l.t.Unknown("no token reached %s", site.Title)
	}
	return address, form
}
