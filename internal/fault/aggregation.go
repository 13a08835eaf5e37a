package fault

// Rules for a discovery service, whether a linking service's or an IdP's.
const (
	QuerySigned     Rule = "query.signature"
	LoginSigned     Rule = "login.signature"
	LoginCurrent    Rule = "login.time"
	LoginAudience   Rule = "login.audience"
	ReferralSigned  Rule = "referral.signature"
	ReferralOfLogin Rule = "referral.login"
	ReferralOnce    Rule = "referral.replay"
)

// Rules for whoever issues referrals or follows them.
const (
	ReferralEncrypted  Rule = "referral.encrypted"
	GatherConcurrently Rule = "gather.concurrent"
	GatherDeadline     Rule = "gather.deadline"
	GatherPartial      Rule = "gather.partial"
)

// Rules of the linking service.
const (
	LinkJoined         Rule = "link.joined"
	LinkLevelStored    Rule = "link.level-stored"
	LinkLevelMet       Rule = "link.level-met"
	LinkNickname       Rule = "link.nickname"
	LinkRemoved        Rule = "link.removed"
	LinkTerminated     Rule = "link.terminated"
	LinkCSRF           Rule = "link.csrf"
	LinkOwner          Rule = "link.owner"
	LinkOthersHidden   Rule = "link.others-hidden"
	LinkAggregates     Rule = "link.aggregates"
	LinkPolicyDenies   Rule = "link-policy.default"
	LinkPolicySite     Rule = "link-policy.site"
	LinkPolicyAnySite  Rule = "link-policy.any-site"
	LinkPolicyAsks     Rule = "link-policy.asks"
	LinkPolicyOwner    Rule = "link-policy.owner"
	LinkPolicyTicked   Rule = "link-policy.ticked"
	LinkPolicyWithdraw Rule = "link-policy.withdrawn"
)

// Rules of an IdP whose accounts can be linked.
const (
	ReferWhenTicked   Rule = "refer.ticked"
	ReferWhenAsked    Rule = "refer.aggregate-identities"
	ReferPassword     Rule = "refer.password"
	ReferSealed       Rule = "refer.attributes-encrypted"
	ReferNameless     Rule = "refer.nameless"
	ReferOpaque       Rule = "refer.opaque"
	ReferFresh        Rule = "refer.fresh-subject"
	ReferSessionLevel Rule = "refer.session-level"
	LinkedRegistered  Rule = "linked.registration-level"
	LinkedTrust       Rule = "linked.trust"
	LinkedRecipient   Rule = "linked.recipient"
)

// Rules for a gathered assertion: an IdP keeps to them in writing one, and a site in reading it.
const (
	GatheredSubject  Rule = "gathered.subject"
	GatheredAudience Rule = "gathered.audience"
	GatheredSigned   Rule = "gathered.signature"
)

// Rules of a site that aggregates.
const (
	SiteFollows    Rule = "site.follows-referrals"
	SiteWhenNeeded Rule = "site.aggregates-when-needed"
	SiteTokenOnce  Rule = "site.token-replay"
)

func aggregationFaults() (all Set) {
	add := func(role Role, name, effect string, rule Rule) {
		all = append(all, Fault{Name: string(role) + "." + name, Effect: effect, Off: []Rule{rule}})
	}
	for _, role := range []Role{Linking, IdP} {
		add(role, "takes-unsigned-discovery", "The signature of a discovery query is not verified.", QuerySigned)
		add(role, "takes-forged-login", "The signature of the login in a discovery query is not verified.", LoginSigned)
		add(role, "takes-expired-login", "A discovery query may rest on an expired login and referral.", LoginCurrent)
		add(role, "takes-login-for-others", "A discovery query may rest on a login at another site.", LoginAudience)
		add(role, "takes-forged-referral", "The signature of a referral is not verified.", ReferralSigned)
		add(role, "takes-referral-of-others", "A referral works with any login.", ReferralOfLogin)
		add(role, "takes-replayed-referral", "A referral works more than once.", ReferralOnce)
		add(role, "plain-referral", "The persistent identifier in a referral is not encrypted.", ReferralEncrypted)
	}
	for _, role := range []Role{Linking, SP} {
		add(role, "gathers-in-turn", "Linked IdPs are asked one after another.", GatherConcurrently)
		add(role, "gathers-without-deadline", "A slow linked IdP is waited for.", GatherDeadline)
		add(role, "hides-partial-result", "A linked IdP that gave nothing is left out in silence.", GatherPartial)
	}

	add(Linking, "keeps-accounts-apart", "An added account gets an entry of its own.", LinkJoined)
	add(Linking, "stores-highest-level", "Every link is registered at level 4.", LinkLevelStored)
	add(Linking, "ignores-link-level", "A link is used in a session above its registration level.", LinkLevelMet)
	add(Linking, "forgets-nickname", "A new nickname is not stored.", LinkNickname)
	add(Linking, "keeps-unlinked", "An unlinked account stays linked.", LinkRemoved)
	add(Linking, "unlinks-silently", "An IdP is not told that its account was unlinked.", LinkTerminated)
	add(Linking, "ignores-csrf", "Forms need no CSRF token.", LinkCSRF)
	add(Linking, "ignores-owner", "Anyone may change any link.", LinkOwner)
	add(Linking, "names-other-accounts", "Each referral lists the IdPs of the user's other accounts.", LinkOthersHidden)
	add(Linking, "never-aggregates", "A site that asks for attributes gets referrals.", LinkAggregates)
	add(Linking, "releases-by-default", "An account with no rule is released.", LinkPolicyDenies)
	add(Linking, "ignores-rule-site", "A rule for one site holds for all.", LinkPolicySite)
	add(Linking, "ignores-any-site-rule", "A rule for any site does nothing.", LinkPolicyAnySite)
	add(Linking, "never-asks", "The user is not asked when no rule exists.", LinkPolicyAsks)
	add(Linking, "asks-anyone", "Whoever has the address of a question may answer it.", LinkPolicyOwner)
	add(Linking, "releases-unticked", "Accounts that the user did not tick are released too.", LinkPolicyTicked)
	add(Linking, "keeps-withdrawn-rule", "A withdrawn rule stays in force.", LinkPolicyWithdraw)

	add(IdP, "refers-unticked", "A referral is sent though the box is not ticked.", ReferWhenTicked)
	add(IdP, "ignores-aggregate-identities", "The token service sends no referral.", ReferWhenAsked)
	add(IdP, "token-without-password", "The token service takes any password.", ReferPassword)
	add(IdP, "plain-attributes-in-login", "A login that is to be passed on has readable attributes.", ReferSealed)
	add(IdP, "names-user-to-linking", "The linking service is given the user's attributes.", ReferNameless)
	add(IdP, "username-as-link", "The linking service's identifier for an account is the username.", ReferOpaque)
	add(IdP, "one-transient-per-user", "A user's transient identifier is the same at every login.", ReferFresh)
	add(IdP, "asserts-method-level", "A login has its method's level, whatever the user was registered at.", ReferSessionLevel)
	add(IdP, "ignores-registration-level", "A linked account is released in a session above its registration level.", LinkedRegistered)
	add(IdP, "accepts-any-login", "A linked account is released on a login at an IdP that is distrusted.", LinkedTrust)
	add(IdP, "encrypts-to-asker", "A linked account's attributes are encrypted to whoever asked.", LinkedRecipient)
	add(IdP, "linked-about-stranger", "A linked account's attributes are asserted of another subject.", GatheredSubject)
	add(IdP, "linked-for-stranger", "A linked account's attributes are asserted for another audience.", GatheredAudience)
	add(IdP, "linked-unsigned", "A linked account's attributes are not signed.", GatheredSigned)

	add(SP, "ignores-referrals", "Referrals are not followed.", SiteFollows)
	add(SP, "always-aggregates", "Referrals are followed though the first attributes are enough.", SiteWhenNeeded)
	add(SP, "takes-replayed-token", "A selector's token works more than once.", SiteTokenOnce)
	add(SP, "gathers-any-subject", "Gathered assertions about another subject are accepted.", GatheredSubject)
	add(SP, "gathers-any-audience", "Gathered assertions for another site are accepted.", GatheredAudience)
	add(SP, "gathers-unsigned", "The signatures of gathered assertions are not verified.", GatheredSigned)

	return append(all,
		Fault{Name: "linking.omits-name-id-policy", Effect: "Login requests have no NameIDPolicy.", Edit: remove("NameIDPolicy")},
		Fault{Name: "linking.omits-requester", Effect: "A login on a site's behalf has no RequesterID.", Edit: remove("Scoping")})
}
