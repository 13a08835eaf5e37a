package aggregation

import (
	"time"

	"github.com/fedrig/fedrig/internal/saml"
	"github.com/fedrig/fedrig/internal/saml/idwsf"
	"github.com/fedrig/fedrig/internal/scenario"
	"github.com/fedrig/fedrig/internal/xml/xmldoc"
	"github.com/fedrig/fedrig/suites/internal/cause"
	"github.com/fedrig/fedrig/suites/internal/check"
	"github.com/fedrig/fedrig/suites/internal/scenarios/stage"
)

// A queryEdit makes a valid query wrong. earlier is another, which has been served.
type queryEdit func(q *query, earlier query)

// refusesQuery expects a refusal that names the cause, from a service that has just served a valid query.
func refusesQuery(valid func(*lab, *scenario.Party) query, edit queryEdit, cause string) func(*check.T, *stage.Lab) {
	return inLab(func(l *lab) {
		site := l.site(bySite())
		l.linkAll()
		earlier, q := valid(l, site), valid(l, site)
		earlier.needServed()
		edit(&q, earlier)
		q.expectRefused(cause)
	})
}

func forgeSender(q *query, _ query) { q.sender.Key = q.keyOf(q.third.idp) }

func alterLogin(q *query, _ query) {
	xmldoc.Child(q.login.Element, saml.NSAssertion, "Subject", "NameID").SetText(q.Env.XMLID())
}

func expireLogin(q *query, _ query) { q.AdvanceClock(saml.Lifetime + saml.ClockSkew + time.Minute) }

func sendAsAnotherSite(q *query, _ query) { q.sender = q.as(q.otherSite(q.site)) }

func forgeReferral(q *query, _ query) {
	forger := q.as(q.issuer)
	forger.Key = q.sender.Key
	forged := idwsf.Referral{Account: q.persistentID(q.account), Login: idwsf.LoginID(q.login.Assertion), Site: q.sender.EntityID}
	var err error
	q.referral, err = forger.Refer(q.providerOf(q.to), forged)
	q.t.Need(err)
}

func swapLogin(q *query, _ query) {
	otherUser := *q.lab
	otherUser.home = q.home.another()
	q.login = otherUser.toLinking(q.site).login
}

func replayQuery(q *query, earlier query) { *q = earlier }

func queryChecks() []stage.Check {
	return []stage.Check{
		{
			ID:          "aggregation.linking-query.forged-sender",
			Level:       check.Must,
			Impact:      check.Security,
			Cause:       cause.QueryNotValidated,
			Source:      paper + "4.2.1",
			Requirement: "The linking service refuses a query that its sender did not sign.",
			Hint:        "Verify the signature over the whole envelope with the sender's metadata.",
			Fault:       "linking.takes-unsigned-discovery",
			Run:         refusesQuery((*lab).toLinking, forgeSender, "message cannot be trusted"),
		},
		{
			ID:          "aggregation.linking-query.altered-login",
			Level:       check.Must,
			Impact:      check.Security,
			Cause:       cause.QueryNotValidated,
			Source:      paper + "4.2.1",
			Requirement: "The linking service refuses a login that was changed to be about another user.",
			Hint:        "Verify the login's signature with the metadata of the IdP that issued it.",
			Fault:       "linking.takes-forged-login",
			Run:         refusesQuery((*lab).toLinking, alterLogin, "authentication assertion is refused"),
		},
		{
			ID:          "aggregation.linking-query.expired-login",
			Level:       check.Must,
			Impact:      check.Security,
			Cause:       cause.QueryNotValidated,
			Source:      paper + "4.2.1",
			Requirement: "The linking service refuses a login and referral that have expired.",
			Hint:        "Check NotOnOrAfter on both the login and the referral.",
			Fault:       "linking.takes-expired-login",
			Run:         refusesQuery((*lab).toLinking, expireLogin, "expired"),
		},
		{
			ID:          "aggregation.linking-query.login-for-another-site",
			Level:       check.Must,
			Impact:      check.Security,
			Cause:       cause.QueryNotValidated,
			Source:      paper + "4.2.1",
			Requirement: "The linking service refuses a login that was issued for another site.",
			Hint:        "Require the sender's entity ID in the login's AudienceRestriction.",
			Fault:       "linking.takes-login-for-others",
			Run:         refusesQuery((*lab).toLinking, sendAsAnotherSite, "authentication assertion is refused"),
		},
		{
			ID:          "aggregation.linking-query.forged-referral",
			Level:       check.Must,
			Impact:      check.Security,
			Cause:       cause.QueryNotValidated,
			Source:      paper + "4.2.1",
			Requirement: "The linking service refuses a referral that its issuer did not sign.",
			Hint:        "Verify the referral's signature with the metadata of the login's IdP.",
			Fault:       "linking.takes-forged-referral",
			Run:         refusesQuery((*lab).toLinking, forgeReferral, "referral is refused"),
		},
		{
			ID:          "aggregation.linking-query.referral-of-another-login",
			Level:       check.Must,
			Impact:      check.Security,
			Cause:       cause.QueryNotValidated,
			Source:      paper + "4.2.1",
			Requirement: "The linking service refuses a referral that comes with another user's login.",
			Hint:        "Compare the login that the referral names with the Issuer and ID of the one in the query.",
			Fault:       "linking.takes-referral-of-others",
			Run:         refusesQuery((*lab).toLinking, swapLogin, "another login"),
		},
		{
			ID:          "aggregation.linking-query.referral-replayed",
			Level:       check.Must,
			Impact:      check.Security,
			Cause:       cause.QueryNotValidated,
			Source:      paper + "4.2.1",
			Requirement: "The linking service refuses a referral that was used before.",
			Hint:        "Keep each referral's ID until it has expired, and refuse it the second time.",
			Fault:       "linking.takes-replayed-referral",
			Run:         refusesQuery((*lab).toLinking, replayQuery, "replay"),
		},
		{
			ID:          "aggregation.idp-query.forged-sender",
			Level:       check.Must,
			Impact:      check.Security,
			Cause:       cause.QueryNotValidated,
			Source:      paper + "4.2.1",
			Requirement: "A linked IdP refuses a query that its sender did not sign.",
			Hint:        "Verify the signature over the whole envelope with the sender's metadata.",
			Fault:       "idp.takes-unsigned-discovery",
			Run:         refusesQuery((*lab).toIdP, forgeSender, "message cannot be trusted"),
		},
		{
			ID:          "aggregation.idp-query.altered-login",
			Level:       check.Must,
			Impact:      check.Security,
			Cause:       cause.QueryNotValidated,
			Source:      paper + "4.2.1",
			Requirement: "A linked IdP refuses a login that was changed to be about another user.",
			Hint:        "Verify the login's signature with the metadata of the IdP that issued it.",
			Fault:       "idp.takes-forged-login",
			Run:         refusesQuery((*lab).toIdP, alterLogin, "authentication assertion is refused"),
		},
		{
			ID:          "aggregation.idp-query.expired-login",
			Level:       check.Must,
			Impact:      check.Security,
			Cause:       cause.QueryNotValidated,
			Source:      paper + "4.2.1",
			Requirement: "A linked IdP refuses a login and referral that have expired.",
			Hint:        "Check NotOnOrAfter on both the login and the referral.",
			Fault:       "idp.takes-expired-login",
			Run:         refusesQuery((*lab).toIdP, expireLogin, "expired"),
		},
		{
			ID:          "aggregation.idp-query.login-for-another-site",
			Level:       check.Must,
			Impact:      check.Security,
			Cause:       cause.QueryNotValidated,
			Source:      paper + "4.2.1",
			Requirement: "A linked IdP refuses a login that was issued for another site.",
			Hint:        "Require the site's entity ID in the login's AudienceRestriction.",
			Fault:       "idp.takes-login-for-others",
			Run:         refusesQuery((*lab).toIdP, sendAsAnotherSite, "authentication assertion is refused"),
		},
		{
			ID:          "aggregation.idp-query.forged-referral",
			Level:       check.Must,
			Impact:      check.Security,
			Cause:       cause.QueryNotValidated,
			Source:      paper + "4.2.1",
			Requirement: "A linked IdP refuses a referral that its issuer did not sign.",
			Hint:        "Verify the referral's signature with the metadata of the linking service.",
			Fault:       "idp.takes-forged-referral",
			Run:         refusesQuery((*lab).toIdP, forgeReferral, "referral is refused"),
		},
		{
			ID:          "aggregation.idp-query.referral-of-another-login",
			Level:       check.Must,
			Impact:      check.Security,
			Cause:       cause.QueryNotValidated,
			Source:      paper + "4.2.1",
			Requirement: "A linked IdP refuses a referral that comes with another user's login.",
			Hint:        "Compare the login that the referral names with the Issuer and ID of the one in the query.",
			Fault:       "idp.takes-referral-of-others",
			Run:         refusesQuery((*lab).toIdP, swapLogin, "another login"),
		},
		{
			ID:          "aggregation.idp-query.referral-replayed",
			Level:       check.Must,
			Impact:      check.Security,
			Cause:       cause.QueryNotValidated,
			Source:      paper + "4.2.1",
			Requirement: "A linked IdP refuses a referral that was used before.",
			Hint:        "Keep each referral's ID until it has expired, and refuse it the second time.",
			Fault:       "idp.takes-replayed-referral",
			Run:         refusesQuery((*lab).toIdP, replayQuery, "replay"),
		},
		{
			ID:          "aggregation.linking-query.after-unlinking",
			Level:       check.Must,
			Impact:      check.Security,
			Cause:       cause.QueryNotValidated,
			Source:      paper + "3.1",
			Requirement: "A referral to the linking service leads nowhere once its account is unlinked.",
			Hint:        "Read the links when the query comes, not when the referral is issued.",
			Fault:       "linking.keeps-unlinked",
			Run: inLab(func(l *lab) {
				site, user := l.site(bySite()), l.linkAll()
				l.toLinking(site).needServed()
				held := l.toLinking(site)
				unlink(user, l.home)
				answer := held.send()
				l.t.Require(answer.Code == idwsf.NoResults && len(answer.Endpoints) == 0,
					"the answer is %s with %d referrals: expected NoResults", answer.Code, len(answer.Endpoints))
			}),
		},
		{
			ID:          "aggregation.idp-query.after-unlinking",
			Level:       check.Must,
			Impact:      check.Security,
			Cause:       cause.QueryNotValidated,
			Source:      paper + "3.1",
			Requirement: "A linked IdP refuses a referral that a site was given before the account was unlinked.",
			Hint:        "Send the IdP a ManageNameIDRequest with Terminate, so that it refuses the referrals issued before.",
			Fault:       "linking.unlinks-silently",
			Run: inLab(func(l *lab) {
				site, user := l.site(bySite()), l.linkAll()
				l.toIdP(site).needServed()
				held := l.toIdP(site)
				unlink(user, l.second)
				held.expectRefused("no longer linked")
			}),
		},
	}
}
