package fault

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

func partnerFaults() Set {
	return Set{
		spWithout("partners-need-no-password", "Anyone may change the partners.", PartnersPassword),
		spWithout("trusts-candidates", "An IdP is trusted before it has been added.", PartnersOnlyAdded),
		spWithout("forgets-added-partner", "A partner that was added is not trusted.", PartnersAdded),
		spWithout("trusts-disabled-partner", "A disabled IdP is still trusted.", PartnersDisabled),
		without("idp.trusts-disabled-partner", "A disabled SP still gets assertions.", PartnersDisabled),
		spWithout("keeps-sessions-of-disabled", "The sessions of a disabled IdP's users still give access.", PartnersSessions),
		spWithout("disables-for-good", "A disabled partner cannot be enabled.", PartnersEnabled),
		spWithout("refuses-logout-of-disabled", "A disabled IdP's LogoutRequest is refused.", LogoutDespiteDisabled),
	}
}
