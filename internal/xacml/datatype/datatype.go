// Package datatype reads, compares and writes values of the data types of XACML.
package datatype

import (
	"errors"
	"fmt"
	"strings"
)

// ID is the URI of a data type.
type ID string

const schema = "http://www.w3.org/2001/XMLSchema#"

// The mandatory data types, and the one optional type, which has no parser.
const (
	StringID            ID = schema + "string"
	BooleanID           ID = schema + "boolean"
	IntegerID           ID = schema + "integer"
	DoubleID            ID = schema + "double"
	TimeID              ID = schema + "time"
	DateID              ID = schema + "date"
	DateTimeID          ID = schema + "dateTime"
	DayTimeDurationID   ID = schema + "dayTimeDuration"
	YearMonthDurationID ID = schema + "yearMonthDuration"
	AnyURIID            ID = schema + "anyURI"
	HexBinaryID         ID = schema + "hexBinary"
	Base64BinaryID      ID = schema + "base64Binary"
	RFC822NameID        ID = "urn:oasis:names:tc:xacml:1.0:data-type:rfc822Name"
	X500NameID          ID = "urn:oasis:names:tc:xacml:1.0:data-type:x500Name"
	IPAddressID         ID = "urn:oasis:names:tc:xacml:2.0:data-type:ipAddress"
	DNSNameID           ID = "urn:oasis:names:tc:xacml:2.0:data-type:dnsName"
	XPathExpressionID   ID = "urn:oasis:names:tc:xacml:3.0:data-type:xpathExpression"
)

// XPathExpression2ID is the type of a resource-id that names XML nodes in XACML 2.0.
// It is a string to policies, since the XPath functions of 2.0 take strings.
const XPathExpression2ID ID = "urn:oasis:names:tc:xacml:2.0:data-type:xpath-expression"

// Value is a parsed value. The zero value of each implementation knows its
// type, which lets generic code derive a signature from a Go function.
type Value interface {
	Type() ID
	// Text returns a form that Parse reads as the same value.
	Text() string
}

// parsers take text whose whitespace has been dealt with.
var parsers = map[ID]func(string) (Value, error){
	StringID:            func(text string) (Value, error) { return String(text), nil },
	AnyURIID:            parseAnyURI,
	BooleanID:           parseBoolean,
	IntegerID:           parseInteger,
	DoubleID:            parseDouble,
	TimeID:              parseTime,
	DateID:              parseDate,
	DateTimeID:          parseDateTime,
	DayTimeDurationID:   parseDayTimeDuration,
	YearMonthDurationID: parseYearMonthDuration,
	HexBinaryID:         parseHexBinary,
	Base64BinaryID:      parseBase64Binary,
	RFC822NameID:        parseRFC822Name,
	X500NameID:          parseX500Name,
	IPAddressID:         parseIPAddress,
	DNSNameID:           parseDNSName,
}

// Name is the short name, as function identifiers and the JSON profile spell it.
func (id ID) Name() string { return string(id[strings.LastIndexAny(string(id), "#:")+1:]) }

// Named is the reverse of Name for the standard's types. Any other name is taken for a URI.
func Named(name string) ID {
	if name == XPathExpressionID.Name() {
		return XPathExpressionID
	}
	for id := range parsers {
		if id.Name() == name {
			return id
		}
	}
	return ID(name)
}

// Current returns the URI that XACML 3.0 has for the type. The durations had others before.
func (id ID) Current() ID {
	const draft, second = "http://www.w3.org/TR/2002/WD-xquery-operators-20020816#", "urn:oasis:names:tc:xacml:2.0:data-type:"
	switch id {
	case draft + "dayTimeDuration", second + "dayTimeDuration":
		return DayTimeDurationID
	case draft + "yearMonthDuration", second + "yearMonthDuration":
		return YearMonthDurationID
	case XPathExpression2ID:
		return StringID
	}
	return id
}

// Known reports whether Parse reads the type.
func (id ID) Known() bool { return parsers[id.Current()] != nil }

var (
	// ErrSyntax marks text that is no value of its type.
	ErrSyntax = errors.New("cannot be read")
	// ErrRange marks a value that is valid, but too large or too precise to be held exactly.
	ErrRange = errors.New("is out of range")
)

// Space is the whitespace of XML.
const Space = " \t\r\n"

// Parse reads a value.
func Parse(id ID, text string) (Value, error) {
	if id == StringID {
		return String(text), nil
	}
	parse := parsers[id.Current()]
	if parse == nil {
		return nil, fmt.Errorf("the data type %s is not supported", id)
	}
	value, err := parse(strings.Trim(text, Space))
	if err != nil {
		return nil, fmt.Errorf("%.100q %w as %s", text, err, id.Name())
	}
	return value, nil
}

// Canonical returns the canonical form of XML Schema 1.0, or else the text as it was written.
func Canonical(value Value) string {
	if v, ok := value.(interface{ canonical() string }); ok {
		return v.canonical()
	}
	return value.Text()
}

// Collapse treats whitespace as XML Schema does for every type but string.
func Collapse(text string) string {
	if !strings.ContainsAny(text, Space) {
		return text
	}
	return strings.Join(strings.FieldsFunc(text, func(r rune) bool { return strings.ContainsRune(Space, r) }), " ")
}
