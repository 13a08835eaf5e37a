package catalogue

import (
	"bytes"
	"io"
	"maps"
	"net/http"
	"net/http/httptest"
	"regexp"
	"strings"
	"sync/atomic"

	"github.com/beevik/etree"

	"github.com/fedrig/fedrig/internal/xml/xmldoc"
)

// pdpWireFault changes a request before a sound PDP reads it, or the answer afterwards.
type pdpWireFault struct {
	name, effect  string
	before, after func(*pdpExchange)
}

// pdpExchange holds the request's header and body at first, and then the answer's.
type pdpExchange struct {
	header http.Header
	body   []byte
	status int
	// kept outlives the exchange.
	kept *atomic.Pointer[etree.Element]
}

func (f pdpWireFault) wrap(sound http.Handler) http.Handler {
	var kept atomic.Pointer[etree.Element]
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		x := &pdpExchange{header: r.Header, kept: &kept}
		x.body, _ = io.ReadAll(r.Body) // the PDP refuses what was cut short
		if f.before != nil {
			f.before(x)
		}
		r.Body = io.NopCloser(bytes.NewReader(x.body))
		answer := httptest.NewRecorder()
		sound.ServeHTTP(answer, r)
		x.header, x.body, x.status = answer.Header(), answer.Body.Bytes(), answer.Code
		if f.after != nil {
			f.after(x)
		}
		maps.Copy(w.Header(), x.header)
		w.WriteHeader(x.status)
		_, _ = w.Write(x.body)
	})
}

func pdpWireFaults() []pdpWireFault {
	const soap, xml, json = "text/xml", "application/xacml+xml", "application/xacml+json"
	return append(pdpReadingFaults(), []pdpWireFault{
		{name: "pdp.soap-as-html", effect: "It labels SOAP answers text/html.", after: pdpRelabel(soap, "text/html")},
		{name: "pdp.fault-with-200", effect: "It sends SOAP faults with HTTP status 200.", after: pdpRestatus(soap, 500, 200)},
		{name: "pdp.any-envelope", effect: "It takes an envelope in any namespace for SOAP 1.1.",
			before: pdpRewrite(soap, `(<\w+:Envelope xmlns:\w+=")[^"]*`, "${1}http://schemas.xmlsoap.org/soap/envelope/")},
		{name: "pdp.takes-dtd", effect: "It reads a query that has a DTD.", before: pdpRewrite(soap, `(?s)<!DOCTYPE.*?\]>`, "")},
		{name: "pdp.no-link", effect: "Its entry point does not link to the PDP resource.", after: func(x *pdpExchange) {
			x.header.Del("Link")
			pdpRewrite("", "relation/pdp", "relation/other")(x)
		}},
		{name: "pdp.rest-created", effect: "It answers XML requests with HTTP status 201.", after: pdpRestatus(xml, 200, 201)},
		{name: "pdp.rest-as-text", effect: "It labels XML responses text/plain.", after: pdpRelabel(xml, "text/plain")},
		{name: "pdp.rest-crashes", effect: "It answers bad XML with HTTP status 500.", after: pdpRestatus(xml, 400, 500)},
		{name: "pdp.any-media-type", effect: "It reads whatever is not labelled JSON as XML.", before: func(x *pdpExchange) {
			if !strings.Contains(x.header.Get("Content-Type"), "json") {
				x.header.Set("Content-Type", xml)
			}
		}},
		{name: "pdp.cacheable", effect: "It lets decisions be cached for an hour.", after: func(x *pdpExchange) { x.header.Set("Cache-Control", "max-age=3600") }},
		{name: "pdp.json-as-text", effect: "It labels JSON responses text/plain.", after: pdpRelabel(json, "text/plain")},
		{name: "pdp.json-crashes", effect: "It answers bad JSON with HTTP status 500.", after: pdpRestatus(json, 400, 500)},
		{name: "pdp.json-lower-case", effect: "It writes the member Response in lower case.", after: pdpRewrite(json, `"Response"`, `"response"`)},
		{name: "pdp.json-no-shorthand", effect: "It does not know the category AccessSubject by that name.", before: pdpRewrite(json, `"AccessSubject"`, `"Subject"`)},
		{name: "pdp.json-all-strings", effect: "It reads a JSON number with no DataType as a string.", before: pdpRewrite(json, `("Value":\s*)([\d.]+)`, `$1"$2"`)},
	}...)
}

func (e *pdpExchange) is(mediaType string) bool {
	return strings.HasPrefix(e.header.Get("Content-Type"), mediaType)
}

func pdpRelabel(from, to string) func(*pdpExchange) {
	return func(x *pdpExchange) {
		if x.is(from) {
			x.header.Set("Content-Type", to)
		}
	}
}

func pdpRestatus(mediaType string, from, to int) func(*pdpExchange) {
	return func(x *pdpExchange) {
		if x.is(mediaType) && x.status == from {
			x.status = to
		}
	}
}

func pdpRewrite(mediaType, pattern, replacement string) func(*pdpExchange) {
	return func(x *pdpExchange) {
		if x.is(mediaType) {
			x.body = regexp.MustCompile(pattern).ReplaceAll(x.body, []byte(replacement))
		}
	}
}

// misread edits the body, if that is XML.
func (e *pdpExchange) misread(change edit) {
	if root, err := xmldoc.Parse(e.body); err == nil {
		change(root)
		e.body = xmldoc.Bytes(root)
	}
}
