package idpsuite

import (
	"bytes"
	"encoding/binary"
	"slices"
	"strings"
	"time"
	"unicode/utf16"

	"github.com/beevik/etree"

	"github.com/fedrig/fedrig/internal/saml"
	"github.com/fedrig/fedrig/internal/saml/metadata"
	"github.com/fedrig/fedrig/suites/internal/cause"
	"github.com/fedrig/fedrig/suites/internal/check"
)

const manySpellings = "Interoperability advice: XML has many spellings of one document"

func requestSyntaxChecks() []Check {
	return []Check{
		{
			ID:          "idp.request.any-prefix",
			Level:       check.Should,
			Impact:      check.Interop,
			Cause:       cause.IdPRefusesValidRequests,
			Source:      manySpellings,
			Requirement: "Elements are known by their namespaces, whatever the prefixes.",
			Hint:        "Match on namespace and local name, never on samlp: or saml:.",
			Fault:       "idp.refuses-other-prefixes",
			Run: asNewUser(func(u user) {
				u.accepts("with the prefixes ns0 and ns1", prefixes("ns0", "ns1"))
				u.accepts("in the default namespace", prefixes("", "saml2"))
			}),
		},
		{
			ID:          "idp.request.any-layout",
			Level:       check.Should,
			Impact:      check.Interop,
			Cause:       cause.IdPRefusesValidRequests,
			Source:      manySpellings,
			Requirement: "An XML declaration, comments and indentation change nothing.",
			Hint:        "Read the request with an XML parser, and pass over nodes that are no elements.",
			Fault:       "idp.refuses-comments",
			Run: asNewUser(func(u user) {
				u.accepts("with an XML declaration", rewritten(prefixed(`<?xml version="1.0" encoding="UTF-8"?>`+"\r\n")))
				u.accepts("that is indented", func(p *outgoingMessage) { p.root.IndentWithSettings(&etree.IndentSettings{Spaces: 2}) })
				u.accepts("with a comment inside", func(p *outgoingMessage) { p.root.InsertChildAt(0, etree.NewComment(" from a test SP ")) })
				u.accepts("with a comment before it", rewritten(prefixed("<!-- from a test SP -->")))
			}),
		},
		{
			ID:          "idp.request.any-encoding",
			Level:       check.Should,
			Impact:      check.Interop,
			Cause:       cause.IdPRefusesValidRequests,
			Source:      manySpellings,
			Requirement: "A request is read in the encoding that it declares.",
			Hint:        "Hand the parser the decoded bytes, not a string.",
			Fault:       "idp.refuses-other-encodings",
			Run: asNewUser(func(u user) {
				u.accepts("in UTF-8 with a byte order mark", rewritten(prefixed("\ufeff")))
				u.accepts("in UTF-16", rewritten(inUTF16))
				u.accepts("in ISO-8859-1", rewritten(func(document []byte) []byte {
					return prefixed(`<?xml version="1.0" encoding="ISO-8859-1"?>`)(bytes.ReplaceAll(document, []byte("ë"), []byte{0xeb}))
				}), set("ProviderName", "Tëst"))
			}),
		},
		{
			ID:          "idp.request.wrapped-base64",
			Level:       check.Should,
			Impact:      check.Interop,
			Cause:       cause.IdPRefusesValidRequests,
			Source:      "SAML Bindings 3.5.4",
			Requirement: "The base64 in a form may be broken into lines.",
			Hint:        "Ignore line breaks when decoding.",
			Fault:       "idp.refuses-wrapped-base64",
			Run: asNewUser(func(u user) {
				u.accepts("with CRLF after every 76 characters of base64", func(p *outgoingMessage) {
					p.base64 = func(text string) string {
						return string(bytes.Join(slices.Collect(slices.Chunk([]byte(text), 76)), []byte("\r\n")))
					}
				}, by(metadata.POST))
			}),
		},
		{
			ID:          "idp.request.any-precision",
			Level:       check.Should,
			Impact:      check.Interop,
			Cause:       cause.IdPRefusesValidRequests,
			Source:      "SAML Core 1.3.3",
			Requirement: "A time may have any number of fractional digits.",
			Hint:        "Parse times as xs:dateTime, not by one fixed pattern.",
			Fault:       "idp.refuses-long-fractions",
			Run: asNewUser(func(u user) {
				for _, fraction := range []string{"", ".1", ".1234567", ".123456789"} {
					issued := u.sp.Env.Now().UTC().Add(-time.Second).Format("2006-01-02T15:04:05") + fraction + "Z"
					u.accepts("issued at "+issued, set("IssueInstant", issued))
				}
			}),
		},
	}
}

func prefixes(protocol, assertion string) change {
	return func(p *outgoingMessage) {
		unset("xmlns:samlp", "xmlns:saml")(p)
		p.root.CreateAttr(strings.TrimSuffix("xmlns:"+protocol, ":"), saml.NSProtocol)
		p.root.CreateAttr("xmlns:"+assertion, saml.NSAssertion)
		for _, el := range append(p.root.ChildElements(), p.root) {
			el.Space = map[string]string{"samlp": protocol, "saml": assertion}[el.Space]
		}
	}
}

func prefixed(prolog string) func([]byte) []byte {
	return func(document []byte) []byte { return append([]byte(prolog), document...) }
}

func inUTF16(document []byte) (encoded []byte) {
	for _, unit := range utf16.Encode([]rune("\ufeff" + `<?xml version="1.0" encoding="UTF-16"?>` + string(document))) {
		encoded = binary.LittleEndian.AppendUint16(encoded, unit)
	}
	return encoded
}
