package fault

// Rules for an IdP's user store.
const (
	StorePassword       Rule = "store.password"
	StoreBindsUsername  Rule = "store.binds-username"
	StoreEveryRow       Rule = "store.every-row"
	StoreKeepsPasswords Rule = "store.keeps-passwords"
	StoreGroups         Rule = "store.groups"
	StoreLoginNames     Rule = "store.login-names"
	StoreDisabled       Rule = "store.disabled"
)

// Rules for when sessions end.
const (
	SessionTimesOut    Rule = "session.times-out"
	SessionFromLogin   Rule = "session.from-login"
	LogoutProbes       Rule = "logout.probes"
	RevocationHeeded   Rule = "revocation.heeded"
	RevocationPassedOn Rule = "revocation.passed-on"
	SessionRechecked   Rule = "session.rechecked"
)

// Rules for a site that asks for a clearance.
const (
	ClearanceMet     Rule = "clearance.met"
	ClearanceOrdered Rule = "clearance.ordered"
	ClearancePresent Rule = "clearance.present"
	ClearanceCeiling Rule = "clearance.ceiling"
)

// Rules for the page on which an administrator changes a party's partners.
const (
	PartnersPassword      Rule = "partners.password"
	PartnersOnlyAdded     Rule = "partners.only-added"
	PartnersAdded         Rule = "partners.added"
	PartnersDisabled      Rule = "partners.disabled"
	PartnersSessions      Rule = "partners.sessions"
	PartnersEnabled       Rule = "partners.enabled"
	LogoutDespiteDisabled Rule = "logout.despite-disabled"
)

func circleFaults() Set {
	return Set{
		idpWithout("idp.sql-ignores-password", "A SQL user store takes any password.", StorePassword),
		idpWithout("idp.sql-pastes-username", "The username is pasted into the query of a test database.", StoreBindsUsername),
		idpWithout("idp.sql-reads-one-row", "Only the first row of a SQL user store's answer is read.", StoreEveryRow),
		idpWithout("idp.sql-releases-password", "The password column of a test database is released as an attribute.", StoreKeepsPasswords),
		idpWithout("idp.ignores-groups", "A directory's groups give no attributes.", StoreGroups),
		idpWithout("idp.one-login-name", "Users of Active Directory cannot log in by userPrincipalName.", StoreLoginNames),
		idpWithout("idp.ignores-disabled-account", "A session outlives the disabling of its Active Directory account.", StoreDisabled),

		idpWithout("idp.session-never-times-out", "The IdP's session outlasts its lifetime.", SessionTimesOut),
		idpWithout("idp.session-limit-slides", "SessionNotOnOrAfter is counted from the assertion, not from the login.", SessionFromLogin),
		idpWithout("idp.logout-probes-nobody", "A logout sends the browser to an SP that is down.", LogoutProbes),
		idpWithout("idp.remembers-revoked", "A user who was removed from the store is still vouched for.", RevocationHeeded),
		idpWithout("idp.revocation-stays-local", "No SP is told that an account has been closed.", RevocationPassedOn),
		spWithout("logout-probes-nobody", "A logout sends the browser to an IdP that is down.", LogoutProbes),
		spWithout("never-rechecks", "The IdP is not asked again about a session's user.", SessionRechecked),

		{Name: "sp.always-forces-login", Effect: "Every AuthnRequest has ForceAuthn.", Edit: idpOnly("AuthnRequest", idpSets(".", "ForceAuthn", "true"))},
		spWithout("ignores-clearance", "Any known clearance will do.", ClearanceMet),
		spWithout("wants-exact-clearance", "A clearance above the one needed is denied.", ClearanceOrdered),
		spWithout("admits-without-clearance", "A user with no clearance gets in.", ClearancePresent),
		spWithout("ignores-clearance-ceiling", "A partner is believed above the clearance that it is trusted for.", ClearanceCeiling),

		spWithout("partners-need-no-password", "Anyone may change the partners.", PartnersPassword),
		spWithout("trusts-candidates", "An IdP is trusted before it has been added.", PartnersOnlyAdded),
		spWithout("forgets-added-partner", "A partner that was added is not trusted.", PartnersAdded),
		spWithout("trusts-disabled-partner", "A disabled IdP is still trusted.", PartnersDisabled),
		idpWithout("idp.trusts-disabled-partner", "A disabled SP still gets assertions.", PartnersDisabled),
		spWithout("keeps-sessions-of-disabled", "The sessions of a disabled IdP's users still give access.", PartnersSessions),
		spWithout("disables-for-good", "A disabled partner cannot be enabled.", PartnersEnabled),
		spWithout("refuses-logout-of-disabled", "A disabled IdP's LogoutRequest is refused.", LogoutDespiteDisabled),
	}
}
