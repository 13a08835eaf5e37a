package catalogue

import (
	"io"
	"maps"
	"net/http"
	"net/url"
	"slices"
	"time"

	"github.com/beevik/etree"

	"github.com/fedrig/fedrig/internal/fault"
	"github.com/fedrig/fedrig/internal/fault/hook"
	"github.com/fedrig/fedrig/internal/identity/loa"
	"github.com/fedrig/fedrig/internal/saml"
	"github.com/fedrig/fedrig/internal/saml/idwsf"
	"github.com/fedrig/fedrig/internal/saml/metadata"
)

func aggregationFaults() fault.Set {
	return fault.Set{
		without("linking.takes-unsigned-discovery", "The signature of a discovery query is not verified.", fault.QuerySigned),
		without("idp.takes-unsigned-discovery", "The signature of a discovery query is not verified.", fault.QuerySigned),
		without("linking.takes-forged-login", "The signature of the login in a discovery query is not verified.", fault.LoginSigned),
		without("idp.takes-forged-login", "The signature of the login in a discovery query is not verified.", fault.LoginSigned),
		without("linking.takes-expired-login", "A discovery query may rest on an expired login and referral.", fault.LoginCurrent),
		without("idp.takes-expired-login", "A discovery query may rest on an expired login and referral.", fault.LoginCurrent),
		without("linking.takes-login-for-others", "A discovery query may rest on a login at another site.", fault.LoginAudience),
		without("idp.takes-login-for-others", "A discovery query may rest on a login at another site.", fault.LoginAudience),
		without("linking.takes-forged-referral", "The signature of a referral is not verified.", fault.ReferralSigned),
		without("idp.takes-forged-referral", "The signature of a referral is not verified.", fault.ReferralSigned),
		without("linking.takes-referral-of-others", "A referral works with any login.", fault.ReferralOfLogin),
		without("idp.takes-referral-of-others", "A referral works with any login.", fault.ReferralOfLogin),
		without("linking.takes-replayed-referral", "A referral works more than once.", fault.ReferralOnce),
		without("idp.takes-replayed-referral", "A referral works more than once.", fault.ReferralOnce),
		decorated("linking.plain-referral", "The persistent identifier in a referral is not encrypted.", leaveInClear("saml:EncryptedAssertion")),
		decorated("idp.plain-referral", "The persistent identifier in a referral is not encrypted.", leaveInClear("saml:EncryptedAssertion")),
		decorated("linking.gathers-in-turn", "Linked IdPs are asked one after another.", gatherInTurn()),
		decorated("sp.gathers-in-turn", "Linked IdPs are asked one after another.", gatherInTurn()),
		decorated("linking.gathers-without-deadline", "A slow linked IdP is waited for.", replace(idwsf.Timeout(time.Hour))),
		decorated("sp.gathers-without-deadline", "A slow linked IdP is waited for.", replace(idwsf.Timeout(time.Hour))),
		decorated("linking.hides-partial-result", "A linked IdP that gave nothing is left out in silence.", change(hideMissingResults)),
		without("sp.hides-partial-result", "A linked IdP that gave nothing is left out in silence.", fault.GatherPartial),
		decorated("linking.keeps-accounts-apart", "An added account gets an entry of its own.", intercept(logInInsteadOfLinking)),
		decorated("linking.stores-highest-level", "Every link is registered at level 4.", replace(hook.LinkLevel(loa.Four))),
		without("linking.ignores-link-level", "A link is used in a session above its registration level.", fault.LinkLevelMet),
		decorated("linking.forgets-nickname", "A new nickname is not stored.", change(skipRename)),
		decorated("linking.keeps-unlinked", "An unlinked account stays linked.", change(skipRemove)),
		without("linking.unlinks-silently", "An IdP is not told that its account was unlinked.", fault.LinkTerminated),
		without("linking.ignores-csrf", "Forms need no CSRF token.", fault.LinkCSRF),
		{Name: "linking.ignores-owner", Effect: "Anyone may change any link.", Off: []fault.Rule{fault.LinkOwner}, Decorators: change(actAsOwner)},
		decorated("linking.names-other-accounts", "Each referral lists the IdPs of the user's other accounts.", fault.Wrap(nameOtherAccounts)),
		without("linking.never-aggregates", "A site that asks for attributes gets referrals.", fault.LinkAggregates),
		decorated("linking.releases-by-default", "An account with no rule is released.", fault.Wrap(releaseByDefault)),
		decorated("linking.ignores-rule-site", "A rule for one site holds for all.", fault.Wrap(ignoreRuleSite)),
		decorated("linking.ignores-any-site-rule", "A rule for any site does nothing.", replace[hook.LinkReleasePolicy](ignoreAnySiteRule)),
		without("linking.never-asks", "The user is not asked when no rule exists.", fault.LinkPolicyAsks),
		without("linking.asks-anyone", "Whoever has the address of a question may answer it.", fault.LinkPolicyOwner),
		decorated("linking.releases-unticked", "Accounts that the user did not tick are released too.", replace[hook.Ticked](func(string) bool { return true })),
		decorated("linking.keeps-withdrawn-rule", "A withdrawn rule stays in force.", editForm("/withdraw", dropField("site"))),
		decorated("idp.plain-attributes-in-login", "A login that is to be passed on has readable attributes.", leaveInClear("saml:EncryptedAttribute")),
		without("sp.gathers-any-subject", "Gathered assertions about another subject are accepted.", fault.GatheredSubject),
		without("sp.gathers-any-audience", "Gathered assertions for another site are accepted.", fault.GatheredAudience),
		without("sp.gathers-unsigned", "The signatures of gathered assertions are not verified.", fault.GatheredSigned),
		{Name: "linking.omits-name-id-policy", Effect: "Login requests have no NameIDPolicy.", Edit: remove("NameIDPolicy")},
		{Name: "linking.omits-requester", Effect: "A login on a site's behalf has no RequesterID.", Edit: remove("Scoping")},
	}
}

// leaveInClear keeps what belongs in one kind of container from being encrypted.
func leaveInClear(skipped string) fault.Decorators {
	return fault.Wrap(func(sound idwsf.Encrypter) idwsf.Encrypter {
		return func(to *metadata.Role, container string, el *etree.Element, random io.Reader) (*etree.Element, error) {
			if container == skipped {
				return el, nil
			}
			return sound(to, container, el, random)
		}
	})
}

func gatherInTurn() fault.Decorators { return replace[idwsf.Scheduler](func(call func()) { call() }) }

func hideMissingResults(answer *idwsf.QueryResponse) {
	answer.Results = slices.DeleteFunc(answer.Results, func(result idwsf.Result) bool { return result.Response == nil })
	answer.Code = idwsf.OK
}

// logInInsteadOfLinking takes the form that adds an account for an ordinary login.
func logInInsteadOfLinking(w http.ResponseWriter, r *http.Request, sound http.Handler) {
	if r.Method == http.MethodPost && r.URL.Path == "/link" {
		idp := r.PostFormValue("idp")
		r = withPath(r, "/login")
		r.Method, r.URL.RawQuery = http.MethodGet, url.Values{"idp": {idp}}.Encode()
	}
	sound.ServeHTTP(w, r)
}

func nameOtherAccounts(referrals hook.Referrals) hook.Referrals {
	var linked saml.Attributes
	for _, referral := range referrals {
		linked = linked.With(saml.Texts(idwsf.NSAggregation+":linked", referral.IdP))
	}
	for i := range referrals {
		referrals[i].More = linked
	}
	return referrals
}

func releaseByDefault(sound hook.LinkReleasePolicy) hook.LinkReleasePolicy {
	return func(rules map[string]bool, site string) (bool, bool) {
		released, ruled := sound(rules, site)
		return released || !ruled, ruled
	}
}

func ignoreRuleSite(sound hook.LinkReleasePolicy) hook.LinkReleasePolicy {
	return func(rules map[string]bool, site string) (bool, bool) {
		if released, ruled := sound(rules, site); ruled {
			return released, true
		}
		anywhere := slices.Contains(slices.Collect(maps.Values(rules)), true)
		return anywhere, anywhere
	}
}

func ignoreAnySiteRule(rules map[string]bool, site string) (released, ruled bool) {
	released, ruled = rules[site]
	return released, ruled
}
