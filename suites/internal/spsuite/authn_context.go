package spsuite

import (
	"cmp"
	"slices"

	"github.com/beevik/etree"

	"github.com/fedrig/fedrig/internal/identity/loa"
	"github.com/fedrig/fedrig/internal/saml"
	"github.com/fedrig/fedrig/internal/xml/xmldoc"
	"github.com/fedrig/fedrig/suites/internal/cause"
	"github.com/fedrig/fedrig/suites/internal/check"
)

const (
	classPrefix = "urn:oasis:names:tc:SAML:2.0:ac:classes:"
	// byAddress says only that the user had some IP address.
	byAddress    = classPrefix + "InternetProtocol"
	compareClass = "Compare the assertion's class with what was asked for: a user can edit an unsigned request, and an IdP may ignore it."
)

func contextChecks() []Check {
	return []Check{
		{
			ID:          "sp.context.too-low",
			Level:       check.Should,
			Impact:      check.Security,
			Cause:       cause.SPContextIgnored,
			Source:      "SAML Core 3.3.2.2.1",
			Requirement: "An assertion of a weaker class than the SP asked for gives no session.",
			Hint:        compareClass,
			Fault:       "sp.ignores-level",
			Covers:      []string{"IIP-SP07"},
			Run:         refuses("an assertion of a weaker class than the SP asked for", func(d *responseBuilder) { d.at(atClass).SetText(d.asked.tooLow(d.t)) }).run,
		},
		{
			ID:          "sp.context.without-class",
			Level:       check.Should,
			Impact:      check.Security,
			Cause:       cause.SPContextIgnored,
			Source:      "SAML Core 3.3.2.2.1",
			Requirement: "An assertion that has no class, where the SP asked for one, gives no session.",
			Hint:        compareClass,
			Fault:       "sp.ignores-level",
			Run: refuses("an assertion that has no class, where the SP asked for one", func(d *responseBuilder) {
				d.asked.tooLow(d.t)
				all(addAfter(atClass, "<saml:AuthnContextDeclRef>urn:fedrig:test:declaration</saml:AuthnContextDeclRef>"), drop(atClass))(d)
			}).run,
		},
		{
			ID:          "sp.context.any-that-meets-the-request",
			Level:       check.Should,
			Impact:      check.Interop,
			Cause:       cause.SPRefusesOptionalContent,
			Source:      "SAML Core 3.3.2.2.1",
			Requirement: "An assertion of another class that the SP's request allows gives a session.",
			Hint:        "Take every class that the request allows.",
			Fault:       "sp.refuses-highest-level",
			Covers:      []string{"IIP-SP07"},
			Run:         accepts("an assertion of another class that the SP's request allows", func(d *responseBuilder) { d.at(atClass).SetText(d.asked.alsoEnough(d.t)) }).run,
		},
	}
}

func (r request) needContext(t *check.T) *etree.Element {
	context := r.child("RequestedAuthnContext")
	if context == nil {
		t.Skip("the SP asks for no authentication context")
	}
	return context
}

func (r request) comparison() loa.Comparison {
	return cmp.Or(loa.Comparison(xmldoc.Attr(r.child("RequestedAuthnContext"), "Comparison")), loa.Exact)
}

func (r request) classes() (classes []string) {
	for _, el := range xmldoc.Children(r.child("RequestedAuthnContext"), saml.NSAssertion, "AuthnContextClassRef") {
		classes = append(classes, xmldoc.Text(el))
	}
	return classes
}

// lowest is the least level that the request takes, or None if its classes are not levels that we know.
func (r request) lowest() loa.Level {
	if slices.ContainsFunc(r.classes(), func(class string) bool { return (loa.Scale{}).Level(class) == loa.None }) || len(r.classes()) == 0 {
		return loa.None
	}
	return loa.Scale{}.Lowest(&loa.RequestedContext{Comparison: r.comparison(), Classes: r.classes()})
}

// enough returns a class that meets the request.
func (r request) enough() string {
	switch {
	case len(r.classes()) == 0:
		return loa.PasswordClass
	case r.comparison() != loa.Better:
		return r.classes()[0]
	case r.lowest() != loa.None:
		return loa.Scale{}.URI(r.lowest())
	}
	return classPrefix + "SmartcardPKI"
}

func (r request) alsoEnough(t *check.T) string {
	classes := r.classes()
	switch {
	case len(classes) == 0:
		return classPrefix + "X509"
	case len(classes) > 1 && r.comparison() != loa.Better:
		return classes[len(classes)-1]
	case r.lowest() == loa.None || r.lowest() == loa.Four || r.comparison() == loa.Exact || r.comparison() == loa.Maximum:
		t.Skip("no other class is known to meet the SP's request")
	}
	return loa.Scale{}.URI(loa.Four)
}

func (r request) tooLow(t *check.T) string {
	r.needContext(t)
	classes := r.classes()
	anything := slices.Contains(classes, byAddress) || slices.Contains(classes, classPrefix+"unspecified")
	if len(classes) == 0 || anything || r.comparison() == loa.Maximum || r.lowest() == loa.One {
		t.Skip("no login is too weak for the SP's request")
	}
	if r.lowest() > loa.One {
		return loa.Scale{}.URI(loa.One)
	}
	return byAddress
}
