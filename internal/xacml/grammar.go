package xacml

import (
	"slices"
	"strings"

	"github.com/beevik/etree"

	"github.com/fedrig/fedrig/internal/xacml/datatype"
	"github.com/fedrig/fedrig/internal/xml/xmldoc"
)

// grammar lists the supported elements of one namespace. Checking a document
// against it first means that nothing is ignored, and keeps the readers thin.
type grammar struct {
	namespace string
	elements  map[string]content
}

// content is a production, parsed.
type content struct {
	production
	attributeTerms, childTerms []term
}

func newGrammar(namespace string, productions map[string]production) grammar {
	g := grammar{namespace, map[string]content{}}
	for tag, p := range productions {
		g.elements[tag] = content{p, terms(p.attributes), terms(p.children)}
	}
	return g
}

// production is written as in a DTD: terms with spaces between them, each being
// names joined by | and followed by ?, * or + unless it occurs exactly once.
// The order of children is free.
type production struct{ attributes, children string }

// These stand in place of children. The second may also stand among attributes.
const (
	textOnly = "#text"
	anything = "#anything"
)

type term struct {
	names              []string
	required, repeated bool
}

func terms(list string) []term {
	var parsed []term
	for field := range strings.FieldsSeq(list) {
		mark := field[len(field)-1]
		parsed = append(parsed, term{
			names:    strings.Split(strings.TrimRight(field, "?*+"), "|"),
			required: mark != '?' && mark != '*', repeated: mark == '*' || mark == '+',
		})
	}
	return parsed
}

func termOf(allowed []term, name string) int {
	return slices.IndexFunc(allowed, func(t term) bool { return slices.Contains(t.names, name) })
}

func (g grammar) check(el *etree.Element) error {
	rule := g.elements[el.Tag]
	if err := rule.checkAttributes(el); err != nil {
		return err
	}
	switch {
	case rule.children == anything:
		return nil
	case rule.children == textOnly && len(el.ChildElements()) > 0:
		return errorAt(el, "<%s> may hold only text", el.Tag)
	case rule.children == textOnly:
		return nil
	case xmldoc.Text(el) != "":
		return errorAt(el, "<%s> may not hold text", el.Tag)
	}
	return g.checkChildren(el, rule.childTerms)
}

func (c content) checkAttributes(el *etree.Element) error {
	allowed := c.attributeTerms
	open := c.children == anything || termOf(allowed, anything) >= 0
	for _, attr := range el.Attr {
		if attr.Space == "" && attr.Key != "xmlns" && !open && termOf(allowed, attr.Key) < 0 {
			return errorAt(el, "attribute %s of <%s> is not supported", attr.Key, el.Tag)
		}
	}
	for _, t := range allowed {
		if t.required && xmldoc.Attr(el, t.names[0]) == "" {
			return errorAt(el, "<%s> lacks the attribute %s", el.Tag, t.names[0])
		}
	}
	return nil
}

func (g grammar) checkChildren(el *etree.Element, allowed []term) error {
	seen := make([]bool, len(allowed))
	for _, child := range el.ChildElements() {
		i := termOf(allowed, child.Tag)
		switch {
		case !xmldoc.Is(child, g.namespace, child.Tag):
			return errorAt(child, "<%s> is not in the namespace %s", child.FullTag(), g.namespace)
		case i < 0 && slices.Contains(optionalElements, child.Tag):
			return faultAt(child, optional, StatusSyntaxError.Errorf("<%s> is an optional part of XACML that is not supported", child.Tag))
		case i < 0:
			return errorAt(child, "<%s> is not supported in <%s>", child.Tag, el.Tag)
		case seen[i] && !allowed[i].repeated:
			return errorAt(child, "<%s> is one too many in <%s>", child.Tag, el.Tag)
		}
		seen[i] = true
		if err := g.check(child); err != nil {
			return err
		}
	}
	for i, t := range allowed {
		if t.required && !seen[i] {
			return errorAt(el, "<%s> lacks <%s>", el.Tag, strings.Join(t.names, "> or <"))
		}
	}
	return nil
}

// flag reads an xs:boolean attribute, and refuses a misspelt one. An absent one is false.
func flag(el *etree.Element, name string) (bool, error) {
	text, present := xmldoc.LookupAttr(el, "", name)
	value, err := datatype.Parse(Boolean, text)
	if present && err != nil {
		return false, errorAt(el, "%s is %q; expected true or false", name, text)
	}
	return value == datatype.Boolean(true), nil
}

// uriAttr reads an xs:anyURI attribute.
func uriAttr(el *etree.Element, name string) string { return datatype.Collapse(xmldoc.Attr(el, name)) }

// readEach reads a list of elements, stopping at the first fault.
func readEach[T any](elements []*etree.Element, read func(*etree.Element) (T, error)) ([]T, error) {
	var all []T
	for _, el := range elements {
		item, err := read(el)
		if err != nil {
			return nil, err
		}
		all = append(all, item)
	}
	return all, nil
}
