package responserules

import (
	"cmp"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/beevik/etree"

	"github.com/fedrig/fedrig/internal/saml"
	"github.com/fedrig/fedrig/internal/xml/xmldoc"
	"github.com/fedrig/fedrig/suites/internal/cause"
	"github.com/fedrig/fedrig/suites/internal/check"
	"github.com/fedrig/fedrig/suites/internal/document"
	"github.com/fedrig/fedrig/suites/internal/document/schema"
)

const pseudonyms = "SAML Core 8.3.7, 8.3.8"

func nameIDChecks() []Check {
	return []Check{
		{
			ID:          "response.subject.name-id",
			Alias:       "idp.subject.name-id",
			Level:       check.Must,
			Impact:      check.Formal,
			Cause:       cause.ResponseProfile,
			Source:      "saml2int SDP-IDP12",
			Requirement: "The Subject has a NameID, by which it can be logged out.",
			Hint:        "Issue a transient NameID to every SP that asks for no other.",
			Fault:       "idp.subject-without-name-id",
			Profiles:    []check.Profile{check.SAML2Int},
			Covers:      []string{"SDP-IDP12"},
			Run: inAssertions(func(t *check.T, c *Capture) {
				c.needDecrypted(t, "EncryptedID")
				t.Require(len(c.nameIDs()) > 0, "the Subject has no NameID: expected one")
			}),
		},
		{
			ID:          "response.subject.same-principal",
			Alias:       "idp.subject.same-principal",
			Level:       check.Must,
			Impact:      check.Interop,
			Cause:       cause.ResponseAddressing,
			Source:      "SAML Profiles 4.1.4.2, Errata E26",
			Requirement: "All the assertions of a Response are about the same user.",
			Hint:        "Send one assertion, or give each the same Subject.",
			Fault:       "idp.asserts-two-subjects",
			Run:         inAssertions(samePrincipal),
		},
		{
			ID:          "response.subject.format-defined",
			Alias:       "idp.subject.format-defined",
			Level:       check.Should,
			Impact:      check.Formal,
			Cause:       cause.ResponseForm,
			Source:      "SAML Core 8.3",
			Requirement: "A NameID format in SAML's own namespace is one that SAML defines.",
			Hint:        "unspecified and emailAddress have 1.1 in their URIs; persistent and transient have 2.0.",
			Fault:       "idp.misspells-name-id-format",
			Run: eachNameID(false, func(t *check.T, _ *Capture, id *etree.Element) {
				meant, misspelt := document.MisspeltFormat(document.Attr(id, "Format"))
				t.Require(!misspelt, "the Format of the NameID is %q: expected %s", document.Attr(id, "Format"), meant)
			}),
		},
		{
			ID:          "response.subject.pseudonym-length",
			Alias:       "idp.subject.pseudonym-length",
			Level:       check.Must,
			Impact:      check.Formal,
			Cause:       cause.ResponseForm,
			Source:      pseudonyms,
			Requirement: "A persistent or transient identifier has at most 256 characters.",
			Hint:        "Use a hash, or a key into a table, in place of a long encrypted value.",
			Fault:       "idp.long-name-id",
			Run: eachNameID(true, func(t *check.T, _ *Capture, id *etree.Element) {
				t.Require(utf8.RuneCountInString(xmldoc.Text(id)) <= 256, "the NameID is %s: expected at most 256 characters", schema.Quote(xmldoc.Text(id)))
			}),
		},
		{
			ID:          "response.subject.pseudonym-opaque",
			Alias:       "idp.subject.pseudonym-opaque",
			Level:       check.Must,
			Impact:      check.Security,
			Cause:       cause.IdentifierNotPrivate,
			Source:      pseudonyms,
			Requirement: "A persistent or transient identifier is not the user's name or address.",
			Hint:        "Issue a random or hashed value, or else give the NameID another format.",
			Fault:       "idp.name-id-reveals-user",
			Run:         eachNameID(true, opaque),
		},
		{
			ID:          "response.subject.pseudonym-qualifiers",
			Alias:       "idp.subject.pseudonym-qualifiers",
			Level:       check.Must,
			Impact:      check.Formal,
			Cause:       cause.ResponseForm,
			Source:      "SAML Core 8.3.7, 8.3.8",
			Requirement: "The qualifiers of a persistent or transient identifier, if any, name the IdP that made it and the SP.",
			Hint:        "NameQualifier is the IdP and SPNameQualifier the SP. They may differ only for an identifier that another IdP made, or one for an affiliation.",
			Fault:       "idp.swaps-name-qualifiers",
			Run:         eachNameID(true, qualifiers),
		},
	}
}

func (c *Capture) nameIDs() []*etree.Element {
	subjects := below(c.forLogin(), "Subject")
	return append(below(subjects, "NameID"), below(subjects, "EncryptedID", "NameID")...)
}

func eachNameID(onlyPseudonyms bool, run func(*check.T, *Capture, *etree.Element)) run {
	return inAssertions(func(t *check.T, c *Capture) {
		c.needDecrypted(t, "EncryptedID")
		if len(c.nameIDs()) == 0 {
			c.absent(t, "the Subject has no NameID")
		}
		ids := slices.DeleteFunc(c.nameIDs(), func(id *etree.Element) bool {
			return onlyPseudonyms && document.Attr(id, "Format") != saml.Persistent && document.Attr(id, "Format") != saml.Transient
		})
		if len(ids) == 0 {
			c.absent(t, "the NameID is neither persistent nor transient")
		}
		for _, id := range ids {
			run(t, c, id)
		}
	})
}

func opaque(t *check.T, c *Capture, id *etree.Element) {
	names := slices.Concat(c.valuesOf("uid"), c.valuesOf("mail"), c.valuesOf("eduPersonPrincipalName"))
	if len(names) == 0 {
		t.Skip("no uid, mail or eduPersonPrincipalName was released to compare the NameID with")
	}
	value := xmldoc.Text(id)
	t.Require(!slices.ContainsFunc(names, func(name string) bool { return strings.EqualFold(name, value) }),
		"the NameID is %q, which is also the user's uid, mail or eduPersonPrincipalName: expected an opaque value", value)
}

func qualifiers(t *check.T, c *Capture, id *etree.Element) {
	var audiences []string
	for _, audience := range below(c.forLogin(), "Conditions", "AudienceRestriction", "Audience") {
		audiences = append(audiences, xmldoc.Text(audience))
	}
	if c.Audience != "" {
		audiences = []string{c.Audience}
	}
	idp, sp := document.Attr(id, "NameQualifier"), document.Attr(id, "SPNameQualifier")
	issuer := cmp.Or(c.Issuer, xmldoc.Text(child(c.forLogin()[0], "Issuer")))
	// A proxy that passes an identifier on keeps the qualifier of the IdP that made it.
	passedOn := slices.ContainsFunc(below(c.forLogin(), "AuthnStatement", "AuthnContext", "AuthenticatingAuthority"),
		func(authority *etree.Element) bool { return xmldoc.Text(authority) == idp })
	if passedOn && idp != issuer {
		t.Skip("the identifier was made by %s, for a party that is not known here", idp)
	}
	t.Require(idp == "" || idp == issuer, "the NameQualifier is %q: expected %q", idp, issuer)
	t.Require(sp == "" || len(audiences) == 0 || slices.Contains(audiences, sp), "the SPNameQualifier is %q: expected one of %q", sp, audiences)
}

// samePrincipal compares only identifiers of one kind, since a user may have several.
func samePrincipal(t *check.T, c *Capture) {
	values := map[[3]string]string{}
	t.Held() // one identifier, or none, cannot disagree
	for _, id := range c.nameIDs() {
		kind := [3]string{document.Attr(id, "Format"), document.Attr(id, "NameQualifier"), document.Attr(id, "SPNameQualifier")}
		if kind[0] == saml.Transient {
			continue
		}
		values[kind] = cmp.Or(values[kind], xmldoc.Text(id))
		t.Require(values[kind] == xmldoc.Text(id), "the assertions name both %q and %q: expected one user", values[kind], xmldoc.Text(id))
	}
}
