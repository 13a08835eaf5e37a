// Package schema holds documents to the SAML 2.0 schemas, and their values to SAML Core 1.3.
package schema

import (
	"fmt"
	"slices"
	"strings"

	"github.com/beevik/etree"

	"github.com/fedrig/fedrig/internal/xml/xmldoc"
)

// Kind sorts problems, so that each can be the finding of one check.
type Kind int

// The kinds up to Duplicate make a document invalid against the schemas. The rest do not.
const (
	// Structure is an element or attribute that is missing or out of place.
	Structure Kind = iota
	// Value is one that is not of its type, unless a later kind fits.
	Value
	Identifier
	Time
	Duplicate
	// Zone is a time that is not in UTC, Blank an empty string, and Relative a URI that is not absolute.
	Zone
	Blank
	Relative
	// Undefined is an element that a wildcard admits, but that its own schema does not know.
	Undefined
)

// Invalid reports whether a validator of XML Schema would refuse the document for it.
func (k Kind) Invalid() bool { return k <= Duplicate }

// Problem is one thing that is wrong with an element, or with its attribute if that is set.
type Problem struct {
	Kind      Kind
	Element   *etree.Element
	Attribute string
	Text      string
}

// Validator gathers the problems of one document, which may come in parts as it is decrypted.
type Validator struct {
	Problems []Problem
	ids      map[string]bool
	matcher  matcher
}

// Validate checks an element and all within it.
func (v *Validator) Validate(el *etree.Element) { v.visit(el, nameOf(el), true) }

func (v *Validator) note(kind Kind, el *etree.Element, attribute, text string, arguments ...any) {
	v.Problems = append(v.Problems, Problem{kind, el, attribute, fmt.Sprintf(text, arguments...)})
}

// visit is told whether el's place has been found sound, so that a misspelt element is reported once.
func (v *Validator) visit(el *etree.Element, n name, placed bool) {
	declared, known := declarations()[n]
	stray := -1
	switch {
	case known && v.typed(el, declared):
		v.attributes(el, declared)
		stray = v.content(el, n, declared)
	case !known && placed && slices.Contains(complete, n.prefix):
		v.note(Undefined, el, "", "<%s> is not an element of %s", el.FullTag(), xmldoc.Namespace(el, el.Space))
	}
	i := 0
	for child := range el.ChildElementsSeq() {
		v.visit(child, nameOf(child), stray < 0 || i < stray)
		i++
	}
}

// typed looks at xsi:type and xsi:nil, and reports whether the declaration still describes el.
func (v *Validator) typed(el *etree.Element, declared *declaration) bool {
	if null, _ := xmldoc.LookupAttr(el, xmldoc.NSInstance, "nil"); (null == "true" || null == "1") && (xmldoc.RawText(el) != "" || hasElements(el)) {
		v.note(Structure, el, "xsi:nil", "<%s> is marked as nil but has content: expected it to be empty", el.Tag)
	}
	qualified, given := xmldoc.LookupAttr(el, xmldoc.NSInstance, "type")
	if !given {
		if declared.content == abstract {
			v.note(Structure, el, "xsi:type", "<%s> has no xsi:type: expected one, since its own type is abstract", el.Tag)
		}
		return declared.content != abstract && declared.content != open
	}
	prefix, local, prefixed := strings.Cut(Trim(qualified), ":")
	if !prefixed {
		prefix, local = "", prefix
	}
	switch namespace := xmldoc.Namespace(el, prefix); {
	case prefixed && namespace == "":
		v.note(Structure, el, "xsi:type", "the xsi:type of <%s> is %q, but the prefix %s is not declared", el.Tag, qualified, prefix)
	case namespace == nsSchema && declared.content == open && builtIn[local] != "":
		v.attributes(el, &declaration{})
		v.simple(el, builtIn[local])
	case declared.content != abstract && declared.content != open:
		// A type from another schema may add to what is declared.
		return prefixes[namespace] != ""
	}
	return false
}

func hasElements(el *etree.Element) bool {
	for range el.ChildElementsSeq() {
		return true
	}
	return false
}

func (v *Validator) attributes(el *etree.Element, declared *declaration) {
	for _, attr := range el.Attr {
		if _, declares := xmldoc.Declared(attr); declares {
			continue
		}
		i := slices.IndexFunc(declared.attributes, func(a attribute) bool { return a.prefix == attr.Space && a.local == attr.Key })
		if i >= 0 {
			v.value(el, attr.FullKey(), declared.attributes[i].simpleType, attr.Value)
			continue
		}
		namespace := xmldoc.Namespace(el, attr.Space)
		if attr.Space == "" || namespace != xmldoc.NSInstance && (!declared.extensible || namespace == xmldoc.Namespace(el, el.Space)) {
			v.note(Structure, el, attr.FullKey(), "<%s> has the attribute %s, which its schema does not allow", el.Tag, attr.FullKey())
		}
	}
	for _, wanted := range declared.attributes {
		if wanted.required && !slices.ContainsFunc(el.Attr, func(a etree.Attr) bool { return a.Space == wanted.prefix && a.Key == wanted.local }) {
			v.note(Structure, el, wanted.String(), "<%s> lacks the attribute %s", el.Tag, wanted)
		}
	}
}

func (v *Validator) value(el *etree.Element, attribute, simpleType, value string) {
	if kind, expected := validateValue(simpleType, value); expected != "" {
		v.note(kind, el, attribute, "%s is %s: expected %s", Place(el, attribute), Quote(value), expected)
	} else if simpleType == "id" {
		if v.ids == nil {
			v.ids = map[string]bool{}
		}
		if v.ids[Trim(value)] {
			v.note(Duplicate, el, attribute, "%s is %s, which an earlier element has too: expected each ID once", Place(el, attribute), Quote(value))
		}
		v.ids[Trim(value)] = true
	}
}

func (v *Validator) simple(el *etree.Element, simpleType string) {
	if hasElements(el) {
		v.note(Structure, el, "", "<%s> holds an element: expected only text", el.Tag)
		return
	}
	v.value(el, "", simpleType, xmldoc.RawText(el))
}

// content returns the position of the first child that is out of place, or -1.
func (v *Validator) content(el *etree.Element, n name, declared *declaration) int {
	if simpleType, isSimple := strings.CutPrefix(declared.content, "="); isSimple {
		v.simple(el, simpleType)
		return 0
	}
	m := &v.matcher
	*m = matcher{own: n.prefix, children: m.children[:0], expected: m.expected[:0]}
	for _, token := range el.Child {
		switch token := token.(type) {
		case *etree.Element:
			m.children = append(m.children, nameOf(token))
		case *etree.CharData:
			if !declared.mixed && Trim(token.Data) != "" {
				v.note(Structure, el, "", "<%s> holds the text %s: expected only elements", el.Tag, Quote(Trim(token.Data)))
			}
		}
	}
	satisfied := m.match(&declared.model)
	if m.at < len(m.children) {
		child := el.ChildElements()[m.at]
		v.note(Structure, child, "", "<%s> is out of place in <%s>: expected %s", child.FullTag(), el.Tag, m.expectation())
		return m.at
	}
	if !satisfied {
		v.note(Structure, el, "", "<%s> ends too soon: expected %s", el.Tag, m.expectation())
	}
	return -1
}

// Place names an element, or its attribute, for a finding.
func Place(el *etree.Element, attribute string) string {
	if attribute == "" {
		return "<" + el.Tag + ">"
	}
	return "the " + attribute + " of <" + el.Tag + ">"
}

// Quote shows a value in a finding, cut short if it is long.
func Quote(value string) string {
	const most = 120
	if runes := []rune(value); len(runes) > most {
		return fmt.Sprintf("%q… (%d characters)", string(runes[:most]), len(runes))
	}
	return fmt.Sprintf("%q", value)
}
