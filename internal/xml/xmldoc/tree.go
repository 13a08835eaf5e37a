package xmldoc

import (
	"strings"
	"time"

	"github.com/beevik/etree"
)

// Namespaces of XML itself.
const (
	NSXML      = "http://www.w3.org/XML/1998/namespace"
	NSInstance = "http://www.w3.org/2001/XMLSchema-instance"
)

// The readers in this file take a nil element for an absent one, so that calls chain.

// Declared returns the prefix that attr declares, if it is a namespace
// declaration. The default namespace has the empty prefix.
func Declared(attr etree.Attr) (prefix string, ok bool) {
	if attr.Space == "xmlns" {
		return attr.Key, true
	}
	return "", attr.Space == "" && attr.Key == "xmlns"
}

// Namespace returns the URI that prefix has at el, or "".
func Namespace(el *etree.Element, prefix string) string {
	if prefix == "xml" {
		return NSXML
	}
	for ; el != nil; el = el.Parent() {
		for i := range el.Attr {
			if declared, ok := Declared(el.Attr[i]); ok && declared == prefix {
				return el.Attr[i].Value
			}
		}
	}
	return ""
}

// Is reports whether el has that namespace and local name.
func Is(el *etree.Element, namespace, name string) bool {
	return el != nil && el.Tag == name && Namespace(el, el.Space) == namespace
}

// Children returns the children of el with that namespace and local name.
func Children(el *etree.Element, namespace, name string) []*etree.Element {
	if el == nil {
		return nil
	}
	var found []*etree.Element
	for _, token := range el.Child {
		if child, ok := token.(*etree.Element); ok && Is(child, namespace, name) {
			found = append(found, child)
		}
	}
	return found
}

// Child follows a path of local names, all in one namespace, taking the first match of each.
func Child(el *etree.Element, namespace string, path ...string) *etree.Element {
	for _, name := range path {
		el = firstChild(el, namespace, name)
	}
	return el
}

func firstChild(el *etree.Element, namespace, name string) *etree.Element {
	if el == nil {
		return nil
	}
	for _, token := range el.Child {
		if child, ok := token.(*etree.Element); ok && Is(child, namespace, name) {
			return child
		}
	}
	return nil
}

// Attr returns the value of an attribute that has no prefix, or "".
func Attr(el *etree.Element, name string) string {
	value, _ := LookupAttr(el, "", name)
	return value
}

// LookupAttr returns the attribute with that namespace, "" for none, and local name.
func LookupAttr(el *etree.Element, namespace, name string) (string, bool) {
	if el == nil {
		return "", false
	}
	for _, attr := range el.Attr {
		if attr.Key == name && (attr.Space == "") == (namespace == "") && (attr.Space == "" || Namespace(el, attr.Space) == namespace) {
			return attr.Value, true
		}
	}
	return "", false
}

// Flag reads an xs:boolean attribute. An absent one is false.
func Flag(el *etree.Element, name string) bool {
	value := strings.TrimSpace(Attr(el, name))
	return value == "true" || value == "1"
}

// ParseDateTime reads an xs:dateTime. SAML times are UTC, so one with no zone is too (SAML Core 1.3.3).
func ParseDateTime(text string) (time.Time, bool) {
	for _, layout := range []string{time.RFC3339, "2006-01-02T15:04:05"} {
		if t, err := time.Parse(layout, strings.TrimSpace(text)); err == nil {
			return t, true
		}
	}
	return time.Time{}, false
}

// RawText joins all the text directly inside el. A comment does not cut it
// short, since a signature does not cover comments.
func RawText(el *etree.Element) string {
	if el == nil {
		return ""
	}
	if len(el.Child) == 1 {
		if data, ok := el.Child[0].(*etree.CharData); ok {
			return data.Data
		}
	}
	var text strings.Builder
	for _, token := range el.Child {
		if data, ok := token.(*etree.CharData); ok {
			text.WriteString(data.Data)
		}
	}
	return text.String()
}

// Text is RawText without the XML whitespace around it.
func Text(el *etree.Element) string { return strings.Trim(RawText(el), " \t\r\n") }

// Add appends a child element, with attributes given as name, value, name, value.
// An attribute whose value is empty is left out. With a nil parent it makes a root.
func Add(parent *etree.Element, tag string, attributes ...string) *etree.Element {
	el := etree.NewElement(tag)
	el.Attr = make([]etree.Attr, 0, len(attributes)/2)
	for i := 0; i+1 < len(attributes); i += 2 {
		if attributes[i+1] != "" {
			el.CreateAttr(attributes[i], attributes[i+1])
		}
	}
	if parent != nil {
		reserveChildren(parent)
		parent.AddChild(el)
	}
	return el
}

// reserveChildren spares an element's first few children a new list each.
func reserveChildren(parent *etree.Element) {
	if cap(parent.Child) == 0 {
		parent.Child = make([]etree.Token, 0, 4)
	}
}

// AddText is Add for an element that holds text.
func AddText(parent *etree.Element, tag, text string, attributes ...string) *etree.Element {
	el := Add(parent, tag, attributes...)
	el.SetText(text)
	return el
}
