// Package document holds what the checks of Responses and of metadata share.
package document

import (
	"math"
	"slices"
	"strings"
	"time"

	"github.com/beevik/etree"

	"github.com/fedrig/fedrig/internal/xml/xmldoc"
	"github.com/fedrig/fedrig/suites/internal/document/schema"
)

// Skew is the most that saml2int lets two clocks differ (SDP-G01). Only what is further out is a finding.
const Skew = 5 * time.Minute

// Attr returns an attribute without the whitespace around it, as XML Schema reads all but strings.
func Attr(el *etree.Element, name string) string { return schema.Trim(xmldoc.Attr(el, name)) }

// Has reports whether el has an attribute, even an empty one.
func Has(el *etree.Element, name string) bool {
	_, present := xmldoc.LookupAttr(el, "", name)
	return present
}

// Time reads an attribute as a time. It reports false if that is absent or malformed.
func Time(el *etree.Element, name string) (time.Time, bool) {
	return schema.ParseTime(xmldoc.Attr(el, name))
}

// Stamp writes a time for a finding.
func Stamp(t time.Time) string { return t.UTC().Format(time.RFC3339) }

// Moment returns the time at which a document is checked and, if the user named none, a note for findings that says so.
func Moment(at, now time.Time) (time.Time, string) {
	if at.IsZero() {
		return now, "(now, since --at names no other moment)"
	}
	return at, ""
}

// Walk visits el and every element within it, in document order.
func Walk(el *etree.Element, visit func(*etree.Element)) {
	visit(el)
	for child := range el.ChildElementsSeq() {
		Walk(child, visit)
	}
}

// Below returns the children of each parent that have a namespace and name.
func Below(parents []*etree.Element, namespace, name string) []*etree.Element {
	var found []*etree.Element
	for _, parent := range parents {
		found = append(found, xmldoc.Children(parent, namespace, name)...)
	}
	return found
}

// IDBits is the most bits that an ID can hold, going by the smallest usual alphabet that spells it.
func IDBits(id string) float64 {
	id = strings.TrimPrefix(id, "_")
	digits := strings.ReplaceAll(id, "-", "")
	switch {
	case strings.Trim(digits, "0123456789") == "":
		return float64(len(digits)) * math.Log2(10)
	case strings.Trim(digits, "0123456789abcdefABCDEF") == "":
		return float64(len(digits)) * 4
	}
	return float64(len(id)) * 6
}

const samlURN = "urn:oasis:names:tc:SAML:"

// nameIDFormats are those of SAML Core 8.3, and the one of 3.4.1.1.
var nameIDFormats = []string{
	"1.1:nameid-format:unspecified", "1.1:nameid-format:emailAddress", "1.1:nameid-format:X509SubjectName",
	"1.1:nameid-format:WindowsDomainQualifiedName", "2.0:nameid-format:kerberos", "2.0:nameid-format:entity",
	"2.0:nameid-format:persistent", "2.0:nameid-format:transient", "2.0:nameid-format:encrypted",
}

// MisspeltFormat reports whether a NameID format poses as one of SAML's own without being one, and what was meant.
func MisspeltFormat(format string) (meant string, misspelt bool) {
	if !strings.HasPrefix(strings.ToLower(format), strings.ToLower(samlURN)) || !strings.Contains(strings.ToLower(format), ":nameid-format:") ||
		slices.Contains(nameIDFormats, strings.TrimPrefix(format, samlURN)) {
		return "", false
	}
	for _, defined := range nameIDFormats {
		if strings.HasSuffix(strings.ToLower(defined), strings.ToLower(format[strings.LastIndex(format, ":"):])) {
			return samlURN + defined, true
		}
	}
	return "one that SAML Core 8.3 defines", true
}
