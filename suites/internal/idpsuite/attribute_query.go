package idpsuite

import (
	"slices"

	"github.com/beevik/etree"

	"github.com/fedrig/fedrig/internal/saml"
	"github.com/fedrig/fedrig/internal/saml/soap"
	"github.com/fedrig/fedrig/internal/xml/xmldoc"
	"github.com/fedrig/fedrig/suites/internal/cause"
	"github.com/fedrig/fedrig/suites/internal/check"
)

const (
	attributeQuery  = "SAML Core 3.3.2.3"
	queryProcessing = "SAML Core 3.3.4"
)

func queryChecks() []Check {
	return []Check{
		{
			ID:          "idp.query.answered",
			Level:       check.Must,
			Impact:      check.Interop,
			Cause:       cause.IdPQuery,
			Source:      "SAML Core 3.2.2, 3.3.2.3",
			Requirement: "The AttributeService answers a signed AttributeQuery with a Response.",
			Hint:        "Refuse with a status. A SOAP fault is for what is not SAML.",
			Fault:       "idp.refuses-queries",
			Run: asNewUser(func(u user) {
				a := u.callAsSP(u.query(u.queried()))
				if u.Require(a.is("Response"), "a query got %s: expected a Response", a) {
					u.expectAttr(a.root, "InResponseTo", a.requestID)
					u.expectIssuer(a.root, false)
				}
			}),
		},
		{
			ID:          "idp.query.same-subject",
			Level:       check.Must,
			Impact:      check.Interop,
			Cause:       cause.IdPQueryOtherSubject,
			Source:      queryProcessing,
			Requirement: "Each assertion in the answer has the very NameID of the query.",
			Hint:        "Copy the NameID from the query, with all its attributes.",
			Fault:       "idp.query-other-subject",
			Run: asNewUser(func(u user) {
				id, a := u.fullAnswer()
				for _, assertion := range u.assertions(a) {
					found := u.nameIn(child(assertion, "Subject"))
					u.Require(found == id, "the subject is %s: expected %s", describe(found), describe(id))
				}
			}),
		},
		{
			ID:          "idp.query.signatures",
			Level:       check.Must,
			Impact:      check.Interop,
			Cause:       cause.SignatureInvalid,
			Source:      anyResponse,
			Requirement: "Each signature in the answer is valid.",
			Hint:        "Sign with a key of the AttributeAuthorityDescriptor, and put signed XML into the envelope as it is.",
			Fault:       "idp.query-altered",
			Run: asNewUser(func(u user) {
				_, a := u.fullAnswer()
				if !u.expectSignaturesValid(u.lab.authority.Signing, append(u.assertions(a), a.root)...) {
					u.Skip("nothing in the answer is signed, which TLS can make up for")
				}
			}),
		},
		{
			ID:          "idp.query.named-attributes",
			Level:       check.Should,
			Impact:      check.Formal,
			Cause:       cause.IdPQuery,
			Source:      attributeQuery,
			Requirement: "A query that names an attribute gets no other.",
			Hint:        "Filter by the query, after your release policy.",
			Fault:       "idp.query-ignores-names",
			Run: asNewUser(func(u user) {
				id, a := u.fullAnswer()
				released := u.attributes(a)
				if len(released) < 2 {
					u.Skip("only one attribute is released, so there is none to leave out")
				}
				name := xmldoc.Attr(released[0], "Name")
				var others []string
				for _, attribute := range u.attributes(u.queryFor(id, released[0])) {
					if found := xmldoc.Attr(attribute, "Name"); found != name {
						others = append(others, found)
					}
				}
				u.Require(len(others) == 0, "a query for %s also got %q: expected nothing else", name, others)
			}),
		},
		{
			ID:          "idp.query.named-values",
			Level:       check.Must,
			Impact:      check.Formal,
			Cause:       cause.IdPQuery,
			Source:      attributeQuery,
			Requirement: "A query that names a value gets no other value of that attribute.",
			Hint:        "Filter the values too.",
			Fault:       "idp.query-ignores-values",
			Run: asNewUser(func(u user) {
				id, a := u.fullAnswer()
				attribute, wanted := u.attributes(a)[0], "fedrig-no-such-value"
				for _, other := range u.attributes(a) {
					if held := values(other); len(held) > 1 && held[0] != "" {
						attribute, wanted = other, held[0]
					}
				}
				var others []string
				for _, found := range u.attributes(u.queryFor(id, attribute, wanted)) {
					if xmldoc.Attr(found, "Name") == xmldoc.Attr(attribute, "Name") {
						others = append(others, slices.DeleteFunc(values(found), func(value string) bool { return value == wanted })...)
					}
				}
				u.Require(len(others) == 0, "a query for the value %q got %q: expected no other", wanted, others)
			}),
		},
		{
			ID:          "idp.query.nothing-to-say",
			Level:       check.Must,
			Impact:      check.Formal,
			Cause:       cause.IdPQuery,
			Source:      queryProcessing,
			Requirement: "A query that nothing matches gets no assertion.",
			Hint:        "Answer with Success and no assertion.",
			Fault:       "idp.query-always-asserts",
			Run: asNewUser(func(u user) {
				id, _ := u.fullAnswer()
				a := u.queryFor(id, xmldoc.Add(nil, "saml:Attribute", "Name", "urn:fedrig:test:attribute", "NameFormat", "urn:oasis:names:tc:SAML:2.0:attrname-format:uri"))
				u.Require(!a.hasAssertion(), "a query for an unknown attribute got %s: expected no assertion", a)
			}),
		},
		{
			ID:          "idp.query.unknown-subject",
			Level:       check.Must,
			Impact:      check.Formal,
			Cause:       cause.IdPQuery,
			Source:      queryProcessing,
			Requirement: "A query about a user that the IdP does not know gets no assertion.",
			Hint:        "Answer with UnknownPrincipal.",
			Fault:       "idp.query-always-asserts",
			Run: asNewUser(func(u user) {
				id, _ := u.fullAnswer()
				id.Value = u.sp.Env.XMLID()
				a := u.callAsSP(u.query(id))
				u.Require(!a.hasAssertion(), "a query about an unknown user got %s: expected no assertion", a)
			}),
		},
		{
			ID:          "idp.query.unauthenticated",
			Level:       check.Should,
			Impact:      check.Security,
			Cause:       cause.IdPBackChannelOpen,
			Source:      anyRequest + " (security advice)",
			Requirement: "Attributes go only to a sender who proves to be the SP.",
			Hint:        "Verify the signature of the query with the keys in the SP's metadata.",
			Fault:       "idp.trusts-any-caller",
			Run: asNewUser(func(u user) {
				id, _ := u.fullAnswer()
				u.Require(!u.call(u.query(id, unsigned), soap.Request{}).hasAssertion(), "an unsigned query got an assertion: expected none")
				u.Require(!u.call(u.query(id, forged), soap.Request{}).hasAssertion(), "a query signed with an untrusted key got an assertion: expected none")
			}),
		},
	}
}

// queried logs in for an identifier to ask about.
func (u user) queried() saml.NameID {
	if u.lab.authority == nil {
		u.Skip("the IdP's metadata has no AttributeAuthorityDescriptor")
	}
	return u.named(u.logIn(u.stableID()))
}

// query asks for all attributes, by name where the IdP gives no others.
func (u user) query(id saml.NameID, changes ...change) *outgoingMessage {
	needsNames := u.obstacle("query for all", func(u user) string {
		if a := u.callAsSP(u.bareQuery(id)); a.is("Response") && len(u.attributes(a)) == 0 {
			return "it gives none"
		}
		return ""
	}) != ""
	return u.bareQuery(id, func(p *outgoingMessage) {
		for _, attribute := range u.attributes(u.lab.control) {
			if needsNames {
				addName(p.root, attribute)
			}
		}
	}, all(changes...))
}

// addName names an attribute as the IdP did.
func addName(query, attribute *etree.Element) *etree.Element {
	return xmldoc.Add(query, "saml:Attribute", "Name", xmldoc.Attr(attribute, "Name"), "NameFormat", xmldoc.Attr(attribute, "NameFormat"))
}

func (u user) bareQuery(id saml.NameID, changes ...change) *outgoingMessage {
	return u.bySOAP(saml.AttributeQuery{Header: u.sp.Header(""), Subject: id}.Element(), u.lab.authority.Login, changes...)
}

// fullAnswer asks for all attributes, and ends the check unless some come.
func (u user) fullAnswer() (saml.NameID, response) {
	id := u.queried()
	a := u.callAsSP(u.query(id))
	if !a.is("Response") {
		u.Unknown("a valid query, which this check builds on, got %s", a)
	}
	if len(u.attributes(a)) == 0 {
		u.Skip("a query for all attributes, or for those of the login by name, got %s and no attribute: release some to the test SP", a)
	}
	return id, a
}

// queryFor asks for an attribute under the name and format that the IdP gave it.
func (u user) queryFor(id saml.NameID, attribute *etree.Element, wanted ...string) response {
	a := u.callAsSP(u.bareQuery(id, func(p *outgoingMessage) {
		named := addName(p.root, attribute)
		for _, value := range wanted {
			xmldoc.AddText(named, "saml:AttributeValue", value)
		}
	}))
	if !a.is("Response") {
		u.Abandon("a query that names an attribute got %s: expected a Response", a)
	}
	return a
}
