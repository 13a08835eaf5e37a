package fault

// Rules for a site that asks for a clearance.
const (
	ClearanceMet     Rule = "clearance.met"
	ClearanceOrdered Rule = "clearance.ordered"
	ClearancePresent Rule = "clearance.present"
	ClearanceCeiling Rule = "clearance.ceiling"
)

func clearanceFaults() Set {
	return Set{
		{Name: "sp.always-forces-login", Effect: "Every AuthnRequest has ForceAuthn.", Edit: idpOnly("AuthnRequest", idpSets(".", "ForceAuthn", "true"))},
		spWithout("ignores-clearance", "Any known clearance will do.", ClearanceMet),
		spWithout("wants-exact-clearance", "A clearance above the one needed is denied.", ClearanceOrdered),
		spWithout("admits-without-clearance", "A user with no clearance gets in.", ClearancePresent),
		spWithout("ignores-clearance-ceiling", "A partner is believed above the clearance that it is trusted for.", ClearanceCeiling),
	}
}
