package spsuite

import (
	"encoding/base64"
	"encoding/binary"
	"slices"
	"strings"
	"unicode/utf16"

	"github.com/beevik/etree"
	"golang.org/x/text/encoding/charmap"

	"github.com/fedrig/fedrig/internal/saml"
	"github.com/fedrig/fedrig/internal/xml/xmldoc"
	"github.com/fedrig/fedrig/suites/internal/cause"
	"github.com/fedrig/fedrig/suites/internal/check"
)

const (
	wellFormed  = "Interoperability advice: XML has many spellings of one document"
	useAParser  = "Hand the bytes to an XML parser as they came, and read values from its tree."
	byNamespace = "Match elements by namespace and local name, never by prefix."
)

func syntaxChecks() []Check {
	return []Check{
		{
			ID:          "sp.xml.base64-line-breaks",
			Level:       check.Should,
			Impact:      check.Interop,
			Cause:       cause.SPRefusesXMLSpellings,
			Source:      "SAML Bindings 3.5.4",
			Requirement: "A Response in base64 with a line break every 76 characters gives a session.",
			Hint:        "Ignore whitespace when decoding base64.",
			Fault:       "sp.refuses-wrapped-base64",
			Run: accepts("a Response in base64 with a line break every 76 characters", func(d *responseBuilder) {
				d.encode = func(document []byte) string { return wrapped(base64.StdEncoding.EncodeToString(document), "\r\n") }
			}).run,
		},
		{
			ID:          "sp.xml.declaration",
			Level:       check.Should,
			Impact:      check.Interop,
			Cause:       cause.SPRefusesXMLSpellings,
			Source:      wellFormed,
			Requirement: "A Response that begins with an XML declaration gives a session.",
			Hint:        useAParser,
			Fault:       "sp.refuses-declaration",
			Run:         accepts("a Response that begins with an XML declaration", prefixed(`<?xml version="1.0" encoding="UTF-8" standalone="no"?>`+"\n")).run,
		},
		{
			ID:          "sp.xml.byte-order-mark",
			Level:       check.Should,
			Impact:      check.Interop,
			Cause:       cause.SPRefusesXMLSpellings,
			Source:      wellFormed,
			Requirement: "A Response that begins with a UTF-8 byte order mark gives a session.",
			Hint:        useAParser,
			Fault:       "sp.refuses-byte-order-mark",
			Run:         accepts("a Response that begins with a UTF-8 byte order mark", prefixed("\uFEFF")).run,
		},
		{
			ID:          "sp.xml.utf-16",
			Level:       check.Should,
			Impact:      check.Interop,
			Cause:       cause.SPRefusesXMLSpellings,
			Source:      wellFormed,
			Requirement: "A Response in UTF-16 gives a session.",
			Hint:        useAParser,
			Fault:       "sp.refuses-utf-16",
			Run: accepts("a Response in UTF-16", func(d *responseBuilder) {
				d.write = func(text string) []byte {
					document, _ := binary.Append(nil, binary.LittleEndian, utf16.Encode([]rune("\uFEFF"+`<?xml version="1.0" encoding="UTF-16"?>`+text)))
					return document
				}
			}).run,
		},
		{
			ID:          "sp.xml.declared-encoding",
			Level:       check.Should,
			Impact:      check.Interop,
			Cause:       cause.SPRefusesXMLSpellings,
			Source:      wellFormed,
			Requirement: "A Response that is declared and written as ISO-8859-1 gives a session.",
			Hint:        useAParser,
			Fault:       "sp.refuses-latin-1",
			Run: accepts("a Response that is declared and written as ISO-8859-1", func(d *responseBuilder) {
				d.write = func(text string) []byte {
					document, err := charmap.ISO8859_1.NewEncoder().String(`<?xml version="1.0" encoding="ISO-8859-1"?>` + text)
					if err != nil {
						d.t.Skip("the values to send cannot be written in ISO-8859-1")
					}
					return []byte(document)
				}
			}).on(preferPlain(withAttribute(saml.Texts("o", "Université")))...).run,
		},
		{
			ID:          "sp.xml.indented",
			Level:       check.Should,
			Impact:      check.Interop,
			Cause:       cause.SPRefusesXMLSpellings,
			Source:      wellFormed,
			Requirement: "An indented Response with CRLF line ends gives a session.",
			Hint:        "Skip the text between elements, and verify before changing any whitespace.",
			Fault:       "sp.refuses-indentation",
			Run: accepts("an indented Response with CRLF line ends", func(d *responseBuilder) {
				d.root.IndentWithSettings(&etree.IndentSettings{Spaces: 2})
				d.write = func(text string) []byte { return []byte(strings.ReplaceAll(text, "\n", "\r\n")) }
			}).run,
		},
		{
			ID:          "sp.xml.comments",
			Level:       check.Should,
			Impact:      check.Interop,
			Cause:       cause.SPRefusesXMLSpellings,
			Source:      wellFormed,
			Requirement: "A Response with comments between its elements gives a session.",
			Hint:        "Skip comments between elements; a signature does not cover them.",
			Fault:       "sp.refuses-comments",
			Run: accepts("a Response with comments between its elements", func(d *responseBuilder) {
				insertBefore(d.at("Status"), etree.NewComment(" a comment "))
				insertBefore(d.at(atConditions), etree.NewComment(" a comment "))
			}).run,
		},
		{
			ID:          "sp.xml.default-namespace",
			Level:       check.Should,
			Impact:      check.Interop,
			Cause:       cause.SPRefusesXMLSpellings,
			Source:      wellFormed,
			Requirement: "An assertion whose elements are in the default namespace gives a session.",
			Hint:        byNamespace,
			Fault:       "sp.refuses-default-namespace",
			Run:         accepts("an assertion whose elements are in the default namespace", func(d *responseBuilder) { rename(d.assertion, "saml", "") }).run,
		},
		{
			ID:          "sp.xml.other-prefixes",
			Level:       check.Should,
			Impact:      check.Interop,
			Cause:       cause.SPRefusesXMLSpellings,
			Source:      wellFormed,
			Requirement: "A Response with the prefixes ns0 and ns1 gives a session.",
			Hint:        byNamespace,
			Fault:       "sp.refuses-other-prefixes",
			Run: accepts("a Response with the prefixes ns0 and ns1", func(d *responseBuilder) {
				rename(d.root, "samlp", "ns0")
				rename(d.root, "saml", "ns1")
			}).run,
		},
		{
			ID:          "sp.xml.namespace-on-ancestor",
			Level:       check.Should,
			Impact:      check.Interop,
			Cause:       cause.SPRefusesXMLSpellings,
			Source:      wellFormed,
			Requirement: "A signed assertion whose prefix is declared only on the Response gives a session.",
			Hint:        "Canonicalise the assertion in place, with the declarations that it inherits.",
			Fault:       "sp.refuses-inherited-namespace",
			Run:         accepts("a signed assertion whose prefix is declared only on the Response", unset(atAssertion, "xmlns:saml")).on(all(plain, bothSigned), plain).run,
		},
		{
			ID:          "sp.xml.cdata",
			Level:       check.Should,
			Impact:      check.Interop,
			Cause:       cause.SPRefusesXMLSpellings,
			Source:      wellFormed,
			Requirement: "An Audience in a CDATA section gives a session.",
			Hint:        useAParser,
			Fault:       "sp.refuses-cdata",
			Run:         accepts("an Audience in a CDATA section", func(d *responseBuilder) { d.at(atAudience).SetCData(d.lab.sp.EntityID) }).on(preferPlain(unchanged)...).run,
		},
		{
			ID:          "sp.xml.character-references",
			Level:       check.Should,
			Impact:      check.Interop,
			Cause:       cause.SPRefusesXMLSpellings,
			Source:      wellFormed,
			Requirement: "A Response with character references in its values gives a session.",
			Hint:        useAParser,
			Fault:       "sp.refuses-character-references",
			Run: accepts("a Response with character references in its values", func(d *responseBuilder) {
				d.write = func(text string) []byte { return []byte(strings.ReplaceAll(text, "test-idp", "test&#x2D;idp")) }
			}).run,
		},
		{
			ID:          "sp.xml.dtd",
			Level:       check.Should,
			Impact:      check.Formal,
			Cause:       cause.SPTakesMalformed,
			Source:      "IIP-G03",
			Requirement: "A Response with a DTD gives no session.",
			Hint:        "Configure the XML parser to refuse any DOCTYPE.",
			Fault:       "sp.accepts-dtd",
			Covers:      []string{"IIP-G03"},
			Run:         refuses("a Response with a DTD", prefixed(`<!DOCTYPE samlp:Response [<!ENTITY unused "text">]>`)).run,
		},
		{
			ID:          "sp.xml.external-entity",
			Level:       check.Should,
			Impact:      check.Security,
			Cause:       cause.SPExternalEntities,
			Source:      "Security advice: XML external entities (XXE)",
			Requirement: "The SP fetches nothing that the DTD of a Response names (XXE).",
			Hint:        "Refuse any DTD, or switch off external entities and external DTDs in the parser.",
			Fault:       "sp.resolves-external-entities",
			Run:         fetchesNoEntity,
		},
	}
}

func prefixed(prolog string) change {
	return func(d *responseBuilder) { d.write = func(text string) []byte { return []byte(prolog + text) } }
}

func wrapped(text, lineEnd string) string {
	var lines []string
	for line := range slices.Chunk([]byte(text), 76) {
		lines = append(lines, string(line))
	}
	return strings.Join(lines, lineEnd)
}

// rename changes a prefix, and its declarations, in and below an element.
func rename(root *etree.Element, from, to string) {
	for _, el := range everyElement(root) {
		if el.Space == from {
			el.Space = to
		}
		if namespace := xmldoc.Namespace(el, from); el.RemoveAttr("xmlns:"+from) != nil {
			el.CreateAttr(strings.TrimSuffix("xmlns:"+to, ":"), namespace)
		}
	}
}
