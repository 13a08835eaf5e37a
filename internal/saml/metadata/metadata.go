// Package metadata reads and writes SAML 2.0 metadata.
package metadata

import (
	"crypto/x509"
	"regexp"
	"slices"
	"strings"
	"time"
)

// Namespaces.
const (
	NS                 = "urn:oasis:names:tc:SAML:2.0:metadata"
	nsUI               = "urn:oasis:names:tc:SAML:metadata:ui"
	nsShib             = "urn:mace:shibboleth:metadata:1.0"
	nsDiscovery        = "urn:oasis:names:tc:SAML:profiles:SSO:idp-discovery-protocol"
	nsAlgorithm        = "urn:oasis:names:tc:SAML:metadata:algsupport"
	nsEntityAttributes = "urn:oasis:names:tc:SAML:metadata:attribute"
	nsAssertion        = "urn:oasis:names:tc:SAML:2.0:assertion"
	protocol           = "urn:oasis:names:tc:SAML:2.0:protocol"
)

// The bindings.
const (
	Redirect = "urn:oasis:names:tc:SAML:2.0:bindings:HTTP-Redirect"
	POST     = "urn:oasis:names:tc:SAML:2.0:bindings:HTTP-POST"
	Artifact = "urn:oasis:names:tc:SAML:2.0:bindings:HTTP-Artifact"
	SOAP     = "urn:oasis:names:tc:SAML:2.0:bindings:SOAP"
	PAOS     = "urn:oasis:names:tc:SAML:2.0:bindings:PAOS"
)

// Entity is one party. A role that it lacks in SAML 2.0 is nil.
type Entity struct {
	ID string
	// ValidUntil is the earliest of the entity's own and its aggregates', or zero.
	ValidUntil time.Time
	IdP, SP    *Role
	// Authority holds the attribute services in its Login.
	Authority        *Role
	EntityAttributes []EntityAttribute
	// Contact is the technical contact's mailto URL.
	Contact string
	// Registrar is the federation that registered the entity. It is read, and not written.
	Registrar string
}

// EntityAttribute is an attribute of an entity itself, such as its category.
type EntityAttribute struct {
	Name   string
	Values []string
}

// Role is an entity as IdP or as SP.
type Role struct {
	EntityID string
	// Name is for people. It falls back to the entity ID.
	Name       string
	Signing    []*x509.Certificate
	Encryption []EncryptionKey
	// Login holds an IdP's single sign-on services, or an SP's AssertionConsumerServices.
	Login, Logout []Endpoint
	// ArtifactResolution holds the ArtifactResolutionServices.
	ArtifactResolution []Endpoint
	// Logo, Information, Privacy and ErrorURL are URLs.
	Logo, Information, Privacy, ErrorURL string
	// Algorithms are the digest and signing methods that the role declares.
	Algorithms []string
	Formats    []string
	// SignedRequests is an IdP's WantAuthnRequestsSigned, or an SP's AuthnRequestsSigned.
	SignedRequests bool
	// WantAssertionsSigned is an SP's.
	WantAssertionsSigned bool
	// Scopes are an IdP's; Discovery is where an SP takes a WAYF's answer, the default first.
	Scopes    []Scope
	Discovery []string
	// Requested are the attributes that an SP asks for.
	Requested []RequestedAttribute
	// EntityAttributes are those of the entity that an SP was read from.
	EntityAttributes []EntityAttribute
	// Authority is that of the entity that an IdP was read from, or nil.
	Authority *Role
}

// EncryptionKey is a key with the algorithms that its owner lists for it.
type EncryptionKey struct {
	Certificate *x509.Certificate
	Methods     []string
}

// Endpoint is an address that takes messages in one binding.
type Endpoint struct {
	Binding, Location, ResponseLocation string
	// Index and Default are the attributes as written, and only an indexed endpoint has them.
	Index, Default string
}

// Scope is a domain that an IdP may put after the @ of a scoped attribute.
type Scope struct {
	Value  string
	Regexp bool
}

// Covers reports whether a domain is in the scope.
func (s Scope) Covers(domain string) bool {
	if !s.Regexp {
		return strings.EqualFold(s.Value, domain)
	}
	matched, err := regexp.MatchString("^(?:"+s.Value+")$", domain)
	return err == nil && matched
}

// Prefer returns the first endpoint in the first of the bindings that has one.
func Prefer(endpoints []Endpoint, bindings ...string) (Endpoint, bool) {
	for _, binding := range bindings {
		if i := slices.IndexFunc(endpoints, func(e Endpoint) bool { return e.Binding == binding }); i >= 0 {
			return endpoints[i], true
		}
	}
	return Endpoint{}, false
}

// DefaultRank orders by isDefault: first what is marked as the default, and last what is marked otherwise (SAML Metadata 2.2.3).
func DefaultRank(isDefault string) int {
	switch isDefault {
	case "true", "1":
		return 0
	case "":
		return 1
	}
	return 2
}

// DefaultACS returns an SP's default among its ACSs for HTTP-POST: the one
// marked so, else the first not marked otherwise, else the first.
func (r *Role) DefaultACS() (Endpoint, bool) {
	for _, marks := range [][]string{{"true", "1"}, {""}, {"false", "0"}} {
		for _, endpoint := range r.Login {
			if endpoint.Binding == POST && slices.Contains(marks, endpoint.Default) {
				return endpoint, true
			}
		}
	}
	return Endpoint{}, false
}
