package vendors

import (
	"cmp"
	"slices"
	"strings"
	"time"

	"github.com/fedrig/fedrig/internal/saml"
)

// Login is what an assertion is made from.
type Login struct {
	Account
	Request saml.ValidRequest
	// Method is a title.
	Method string
}

func (s SAML) valuesOf(login Login, template string, attributes saml.Attributes) []string {
	return login.expand(template, func(name string) []string {
		if name == "method-references" {
			return s.Method(login.Method).References
		}
		return attributes.Find(name).Strings()
	})
}

// Subject returns the NameID, where that trait is set. It has no value if the user lacks what it is made from.
func (s SAML) Subject(login Login, attributes saml.Attributes) saml.NameID {
	id, _ := s.nameIDFor(login.Request.Format)
	subject := saml.NameID{Format: id.Format.uri(), Value: first(s.valuesOf(login, id.Value, attributes)), SPNameQualifier: login.Request.SPNameQualifier}
	if id.Qualified {
		subject.NameQualifier, subject.SPNameQualifier = login.Issuer, login.Audience
	}
	return subject
}

// AssertionID returns a new one, or else the usual one.
func (s SAML) AssertionID(a Account, usual string) string {
	return cmp.Or(a.text(string(s.IDs.Value.Assertion)), usual)
}

// ApplyToHeader changes that of any message.
func (s SAML) ApplyToHeader(header *saml.Header, a Account) {
	header.ID = cmp.Or(a.text(string(s.IDs.Value.Response)), header.ID)
	header.IssueInstant = s.rounded(header.IssueInstant)
}

func (s SAML) rounded(at time.Time) time.Time {
	if s.WholeSeconds.Value {
		return at.Truncate(time.Second)
	}
	return at
}

// ApplyToAssertion changes all but the ID, the NameID and the SessionIndex, which the caller must also remember for a logout.
func (s SAML) ApplyToAssertion(assertion *saml.Assertion, login Login) {
	now := s.rounded(assertion.IssueInstant)
	assertion.IssueInstant, assertion.NotBefore, assertion.NotOnOrAfter = now, s.rounded(assertion.NotBefore), s.rounded(assertion.NotOnOrAfter)
	if IsSet(s.Times) {
		assertion.NotBefore, assertion.NotOnOrAfter = now.Add(s.Times.Value.NotBefore), now.Add(s.Times.Value.Conditions)
	}
	for i := range assertion.Bearers {
		bearer := &assertion.Bearers[i]
		bearer.NotOnOrAfter = s.rounded(bearer.NotOnOrAfter)
		if IsSet(s.Times) {
			bearer.NotOnOrAfter = now.Add(s.Times.Value.Confirmation)
		}
	}
	if IsSet(s.AudiencePrefix) && !strings.Contains(login.Audience, ":") {
		assertion.Audiences = [][]string{{s.AudiencePrefix.Value + login.Audience}}
	}
	if authn := assertion.Authn; authn != nil {
		authn.Instant = s.rounded(authn.Instant)
		if IsSet(s.Methods) && (s.DecidesContext() || login.Request.RequestedContext == nil) {
			authn.Class = string(s.Method(login.Method).Class)
		}
	}
	assertion.Attributes = s.attributes(login, assertion.Attributes)
}

func (s SAML) attributes(login Login, own saml.Attributes) (sent saml.Attributes) {
	if !IsSet(s.Attributes) && s.Groups == (Groups{}) {
		return own
	}
	isGroups := func(a saml.Attribute) bool { return s.IsGroups(a.Name) }
	if !IsSet(s.Attributes) {
		sent = slices.DeleteFunc(slices.Clone(own), isGroups)
	}
	for _, entry := range s.Attributes.Value {
		sent = appendAttribute(sent, entry.Key, s.valuesOf(login, entry.Value, own)...)
	}
	for _, groups := range own {
		if !isGroups(groups) {
			continue
		}
		name := cmp.Or(s.GroupsName.Value, groups.Name)
		if slices.ContainsFunc(sent, func(a saml.Attribute) bool { return a.Name == name }) {
			continue
		}
		values, link := s.values(login.Account, groups.Strings())
		size := max(len(values), 1)
		if s.GroupsForm.Value == "repeated" {
			size = 1
		}
		for some := range slices.Chunk(values, size) {
			sent = appendAttribute(sent, name, some...)
		}
		if link != "" {
			sent = appendAttribute(sent, s.GroupsLimit.Value.Attribute, link)
		}
	}
	return sent
}

// appendAttribute keeps the name as it is, and merges nothing.
func appendAttribute(attributes saml.Attributes, name string, values ...string) saml.Attributes {
	if len(values) == 0 {
		return attributes
	}
	return append(attributes, saml.Attribute{Name: name, Values: saml.Texts(name, values...).Values})
}
