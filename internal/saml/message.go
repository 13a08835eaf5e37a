// Package saml writes, reads, transports and validates SAML 2.0 messages. Writers
// and readers take what they are given, right or wrong; only the named rules refuse.
package saml

import (
	"cmp"
	"errors"
	"fmt"
	"time"

	"github.com/beevik/etree"

	"github.com/fedrig/fedrig/internal/xml/xmldoc"
)

// Namespaces.
const (
	NSProtocol  = "urn:oasis:names:tc:SAML:2.0:protocol"
	NSAssertion = "urn:oasis:names:tc:SAML:2.0:assertion"
)

// Header is what every request and response begins with.
type Header struct {
	ID, Issuer, Destination string
	// Version is written as 2.0 when empty.
	Version      string
	IssueInstant time.Time `json:"Issued"`
	InResponseTo string
}

func (h Header) element(tag string, attributes ...string) *etree.Element {
	el := xmldoc.Add(nil, "samlp:"+tag, append([]string{
		"xmlns:samlp", NSProtocol, "xmlns:saml", NSAssertion, "ID", h.ID, "Version", cmp.Or(h.Version, "2.0"),
		"IssueInstant", formatTime(h.IssueInstant), "Destination", h.Destination, "InResponseTo", h.InResponseTo,
	}, attributes...)...)
	xmldoc.AddText(el, "saml:Issuer", h.Issuer)
	return el
}

// fieldReader gathers what is malformed in a message, so that its parts read as expressions.
type fieldReader struct{ err error }

func (r *fieldReader) fail(err error) {
	if r.err == nil {
		r.err = err
	}
}

func (r *fieldReader) header(el *etree.Element, tag string) Header {
	if !xmldoc.Is(el, NSProtocol, tag) {
		r.fail(fmt.Errorf("the message is a <%s>: expected a SAML 2.0 %s", el.FullTag(), tag))
	}
	header := Header{
		ID: xmldoc.Attr(el, "ID"), Issuer: xmldoc.Text(xmldoc.Child(el, NSAssertion, "Issuer")),
		Destination: xmldoc.Attr(el, "Destination"), Version: xmldoc.Attr(el, "Version"),
		IssueInstant: r.time(el, "IssueInstant"), InResponseTo: xmldoc.Attr(el, "InResponseTo"),
	}
	if header.ID == "" || header.IssueInstant.IsZero() {
		r.fail(errors.New("the message lacks its ID or its IssueInstant"))
	}
	return header
}

// time reads an attribute as an xs:dateTime.
func (r *fieldReader) time(el *etree.Element, name string) time.Time {
	text, present := xmldoc.LookupAttr(el, "", name)
	if !present {
		return time.Time{}
	}
	t, readable := xmldoc.ParseDateTime(text)
	if !readable {
		r.fail(fmt.Errorf("%s of the %s is %q: expected a time such as 2030-01-31T12:00:00Z", name, el.Tag, text))
		return time.Time{}
	}
	if t.IsZero() {
		return t.Add(time.Nanosecond) // year 1 is long past, which is not the same as unset
	}
	return t
}

func formatTime(t time.Time) string {
	if t.IsZero() {
		return ""
	}
	return t.UTC().Format("2006-01-02T15:04:05.999Z")
}

func formatFlag(set bool) string {
	if set {
		return "true"
	}
	return ""
}

func addTexts(parent *etree.Element, tag string, values []string) {
	for _, value := range values {
		xmldoc.AddText(parent, tag, value)
	}
}

func texts(parent *etree.Element, namespace, name string) []string {
	var values []string
	for _, el := range xmldoc.Children(parent, namespace, name) {
		values = append(values, xmldoc.Text(el))
	}
	return values
}
