package fault

// Rules for what an IdP releases, on whose word, and what record is kept.
const (
	ReleaseFollowsPolicy   Rule = "release.policy"
	ReleaseFollowsMetadata Rule = "release.metadata"
	ReleaseOnBackChannel   Rule = "release.back-channel"

	ConsentAsked       Rule = "consent.asked"
	ConsentRefusal     Rule = "consent.refusal"
	ConsentRemembered  Rule = "consent.remembered"
	ConsentAskedAgain  Rule = "consent.asked-again"
	ConsentWithdrawal  Rule = "consent.withdrawal"
	ConsentNarrowsOnly Rule = "consent.narrows-only"
	ConsentWithoutPage Rule = "consent.without-page"

	TrailKeepsIdentifier Rule = "trail.identifier"
	TrailKeepsGrounds    Rule = "trail.grounds"
	TrailForAuditors     Rule = "trail.auditors"

	CertificateLevel  Rule = "certificate.level"
	CertificateIssuer Rule = "certificate.issuer"
	CertificateTime   Rule = "certificate.time"
	CertificateHolder Rule = "certificate.holder"
)

func releaseFaults() Set {
	return Set{
		without("idp.ignores-release-policy", "Every SP gets every attribute.", ReleaseFollowsPolicy),
		without("idp.ignores-requested-attributes", "A release rule takes every attribute as requested.", ReleaseFollowsMetadata),
		without("idp.query-skips-release", "An attribute query is answered without regard to policy or consent.", ReleaseOnBackChannel),
		without("idp.never-asks-consent", "Attributes are released without consent.", ConsentAsked),
		without("idp.ignores-refusal", "A refusal counts as consent.", ConsentRefusal),
		without("idp.forgets-consent", "Consent lasts for one session.", ConsentRemembered),
		without("idp.consent-covers-more", "One consent covers whatever is released later.", ConsentAskedAgain),
		without("idp.keeps-withdrawn-consent", "Withdrawing consent does nothing.", ConsentWithdrawal),
		without("idp.consent-widens-policy", "What a user once agreed to is released, whatever the policy says now.", ConsentNarrowsOnly),
		without("idp.consent-only-on-pages", "ECP and passive requests need no consent.", ConsentWithoutPage),
		without("idp.trail-omits-identifier", "The audit trail lacks the NameID that was issued.", TrailKeepsIdentifier),
		without("idp.trail-open-to-all", "Any user may read the audit trail.", TrailForAuditors),
		without("sp.trail-omits-grounds", "The audit trail lacks the rule and the attributes behind a decision.", TrailKeepsGrounds),
		without("idp.certificate-adds-nothing", "A login by certificate has the level of a password.", CertificateLevel),
		without("idp.accepts-foreign-certificate", "A client certificate from any issuer is accepted.", CertificateIssuer),
		without("idp.accepts-expired-certificate", "An expired client certificate is accepted.", CertificateTime),
		without("idp.accepts-unknown-certificate", "A client certificate needs no account behind it.", CertificateHolder),
	}
}
