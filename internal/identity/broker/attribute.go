package broker

import (
	"slices"

	"github.com/fedrig/fedrig/internal/identity/loa"
)

// AccountAttribute tells the account site which account the user logged in with.
const AccountAttribute = "urn:fedrig:attribute:account"

// Reserved reports whether only the proxy may assert an attribute.
func Reserved(name string) bool { return name == loa.Attribute || name == AccountAttribute }

// Attribute is a fact about a user. Fronts and upstreams turn their own names into its URI.
type Attribute struct {
	Name   string
	Values []Value
	// SingleValued makes a home account's attribute replace that of a linked one.
	SingleValued bool `json:"-"`
}

// Value is text, or else an identifier kept whole, as in eduPersonTargetedID.
type Value struct {
	Text       string
	Identifier QualifiedID `json:"NameID"`
}

// QualifiedID is an identifier with the issuer and the site between which it holds.
type QualifiedID struct {
	Value, Format string
	Issuer        string `json:"NameQualifier"`
	Site          string `json:"SPNameQualifier"`
}

// TextAttribute returns an attribute with one value.
func TextAttribute(name, text string) Attribute {
	return Attribute{Name: name, Values: []Value{{Text: text}}}
}

// Attributes holds each name once.
type Attributes []Attribute

// Has reports whether an attribute has a value.
func (as Attributes) Has(name string) bool {
	i := as.index(name)
	return i >= 0 && len(as[i].Values) > 0
}

// Names returns the name of each attribute.
func (as Attributes) Names() []string {
	names := make([]string, len(as))
	for i, attribute := range as {
		names[i] = attribute.Name
	}
	return names
}

// WithoutReserved returns a copy with only what an upstream may assert.
func (as Attributes) WithoutReserved() Attributes {
	return slices.DeleteFunc(slices.Clone(as), func(a Attribute) bool { return Reserved(a.Name) })
}

// withHome returns a copy that has a home account's attributes too. Where only one value is allowed, home wins.
func (as Attributes) withHome(home Attributes) Attributes {
	merged := slices.Clone(as)
	for _, attribute := range home {
		i := merged.index(attribute.Name)
		switch {
		case i < 0:
			merged = append(merged, attribute)
		case attribute.SingleValued:
			merged = append(slices.Delete(merged, i, i+1), attribute)
		default:
			merged[i].Values = union(merged[i].Values, attribute.Values)
		}
	}
	return merged
}

func (as Attributes) index(name string) int {
	return slices.IndexFunc(as, func(a Attribute) bool { return a.Name == name })
}

// union takes linear time, since a user may be in thousands of groups.
func union(values, more []Value) []Value {
	seen := make(map[Value]bool, len(values))
	for _, value := range values {
		seen[value] = true
	}
	values = slices.Clip(values) // the session shares them
	for _, value := range more {
		if !seen[value] {
			seen[value] = true
			values = append(values, value)
		}
	}
	return values
}
