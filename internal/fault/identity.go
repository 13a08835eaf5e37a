package fault

// The rules of release, provisioning, audit and roaming.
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

	RegistryArrivals   Rule = "registry.arrivals"
	RegistryChanges    Rule = "registry.changes"
	RegistryDepartures Rule = "registry.departures"
	RegistryJoined     Rule = "registry.joined"
	RegistryAuthority  Rule = "registry.authority"
	RegistryWhole      Rule = "registry.whole"
	ReportEveryValue   Rule = "report.every-value"
	ReportOrphans      Rule = "report.orphans"
	ReportFormulas     Rule = "report.formulas"

	GateClosedAtFirst Rule = "gate.closed"
	GateRules         Rule = "gate.rules"
	GateTimeLimit     Rule = "gate.time-limit"
	GateLogout        Rule = "gate.logout"
	GateNameless      Rule = "gate.nameless"
	GateOwnParties    Rule = "gate.own-parties"
)

func identityFaults() Set {
	without := func(name, effect string, rule Rule) Fault { return Fault{Name: name, Effect: effect, Off: []Rule{rule}} }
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

		without("metadirectory.misses-arrivals", "Nobody gets an account after the first run.", RegistryArrivals),
		without("metadirectory.misses-changes", "An account is never changed.", RegistryChanges),
		without("metadirectory.misses-departures", "An account is never closed.", RegistryDepartures),
		without("metadirectory.splits-people", "A person in two registries becomes two.", RegistryJoined),
		without("metadirectory.last-source-wins", "The last registry that has a value overwrites the authoritative one.", RegistryAuthority),
		without("metadirectory.trusts-any-file", "Whatever can be read of a registry file counts as all of it.", RegistryWhole),
		without("metadirectory.reports-first-value", "The report of holders looks at one value of each attribute.", ReportEveryValue),
		without("metadirectory.overlooks-orphans", "The report of orphans looks only at accounts that the metadirectory made.", ReportOrphans),
		without("metadirectory.writes-formulas", "Cells of a CSV report are not guarded against formulas.", ReportFormulas),

		without("gate.open-before-login", "Every party can be reached with no login.", GateClosedAtFirst),
		without("gate.admits-any-login", "Any login opens the gate.", GateRules),
		without("gate.no-time-limit", "Access lasts as long as any session.", GateTimeLimit),
		without("gate.outlives-logout", "Access goes on after a logout.", GateLogout),
		without("gate.asks-for-name", "The gate asks for the user's name and a persistent identifier.", GateNameless),
		without("gate.reaches-strangers", "The gate also reaches loopback addresses that are no party's.", GateOwnParties),
	}
}
