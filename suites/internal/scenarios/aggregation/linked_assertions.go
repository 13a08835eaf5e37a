package aggregation

import (
	"errors"

	"github.com/beevik/etree"

	"github.com/fedrig/fedrig/internal/saml"
	"github.com/fedrig/fedrig/internal/saml/idwsf"
	"github.com/fedrig/fedrig/internal/saml/metadata"
	"github.com/fedrig/fedrig/internal/xml/xmlsec"
	"github.com/fedrig/fedrig/suites/internal/cause"
	"github.com/fedrig/fedrig/suites/internal/check"
	"github.com/fedrig/fedrig/suites/internal/scenarios/stage"
)

func gatheredChecks() []stage.Check {
	return []stage.Check{
		{
			ID:          "aggregation.assertion.same-subject",
			Level:       check.Must,
			Impact:      check.Security,
			Cause:       cause.AssertionUnprotected,
			Source:      paper + "3.2",
			Requirement: "A linked IdP asserts its attributes of the login's transient identifier.",
			Hint:        "Copy the NameID of the login into the linked account's assertion.",
			Fault:       "idp.linked-about-stranger",
			Run: inLab(func(l *lab) {
				q, _, assertion := l.gathered()
				l.t.Require(assertion.Subject.Value == q.login.Subject.Value && assertion.Subject.Format == saml.Transient,
					"the subject is %q: expected the login's transient %q", assertion.Subject.Value, q.login.Subject.Value)
			}),
		},
		{
			ID:          "aggregation.assertion.site-audience",
			Level:       check.Must,
			Impact:      check.Security,
			Cause:       cause.AssertionUnprotected,
			Source:      paper + "3.2",
			Requirement: "A linked IdP addresses its assertion to the site.",
			Hint:        "Take the audience from the referral's site, not from the sender of the query.",
			Fault:       "idp.linked-for-stranger",
			Run: inLab(func(l *lab) {
				q, _, assertion := l.gathered()
				err := assertion.AddressedTo(q.sender.EntityID)
				l.t.Require(err == nil, "%v", err)
			}),
		},
		{
			ID:          "aggregation.assertion.signed-by-idp",
			Level:       check.Must,
			Impact:      check.Security,
			Cause:       cause.AssertionUnprotected,
			Source:      paper + "3.2",
			Requirement: "A linked IdP signs its own assertion.",
			Hint:        "Sign the assertion with the IdP's key before you encrypt it.",
			Fault:       "idp.linked-unsigned",
			Run: inLab(func(l *lab) {
				q, el, _ := l.gathered()
				err := xmlsec.Verify(el, l.providerOf(q.to).Signing)
				l.t.Require(err == nil, "the assertion of %s: %v", q.to.Title, err)
			}),
		},
		{
			ID:          "aggregation.site.another-user",
			Level:       check.Must,
			Impact:      check.Security,
			Cause:       cause.QueryNotValidated,
			Source:      paper + "3.2",
			Requirement: "A site refuses a gathered assertion about another user.",
			Hint:        "Compare each gathered assertion's NameID with the login's.",
			Fault:       "sp.gathers-any-subject",
			Run:         inLab(siteRefuses("idp.linked-about-stranger")),
		},
		{
			ID:          "aggregation.site.another-audience",
			Level:       check.Must,
			Impact:      check.Security,
			Cause:       cause.QueryNotValidated,
			Source:      paper + "3.2",
			Requirement: "A site refuses a gathered assertion for another site.",
			Hint:        "Require the site's entity ID in each gathered assertion's AudienceRestriction.",
			Fault:       "sp.gathers-any-audience",
			Run:         inLab(siteRefuses("idp.linked-for-stranger")),
		},
		{
			ID:          "aggregation.site.unsigned-assertion",
			Level:       check.Must,
			Impact:      check.Security,
			Cause:       cause.QueryNotValidated,
			Source:      paper + "5",
			Requirement: "A site refuses a gathered assertion that its IdP did not sign, so the linking service cannot make one up.",
			Hint:        "Verify each gathered assertion with the metadata of its own IdP.",
			Fault:       "sp.gathers-unsigned",
			Run:         inLab(siteRefuses("idp.linked-unsigned")),
		},
	}
}

// gathered returns the second account's assertion, decrypted with the site's key and not checked.
func (l *lab) gathered() (query, *etree.Element, saml.Assertion) {
	site := l.site(bySite())
	l.linkAll()
	q := l.toIdP(site)
	var idps metadata.Peers
	idps.Add(l.providerOf(q.to))
	result := q.sender.Gather(l.t.Context(), q.login, []idwsf.Endpoint{q.referral}, &idps, idwsf.Query{Deadline: idwsf.MaxDeadline})[0]
	if result.Response == nil {
		l.t.Need(errors.New(q.to.Title + " gave no assertion: " + result.Problem))
	}
	el, err := saml.OpenAssertion(result.Response, q.sender.Key)
	l.t.Need(err)
	assertion, err := saml.ReadAssertion(el, q.sender.Key)
	l.t.Need(err)
	return q, el, assertion
}

// siteRefuses breaks the linked IdPs, and wants the site to notice whoever brings their assertions.
func siteRefuses(fault string) func(*lab) {
	return func(l *lab) {
		l.linkAll()
		l.breakParties(fault)
		for _, r := range []route{bySite(), byLinking()} {
			site := l.site(r)
			user := l.visitSite(site, l.home)
			l.expectGot(user, site, l.home)
			l.t.Require(user.Page().Shows("its assertion is refused"), "expected the refusal on %s", user.Page())
		}
	}
}
