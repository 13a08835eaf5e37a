package fault

// Rules of the roaming gate.
const (
	GateClosedAtFirst Rule = "gate.closed"
	GateRules         Rule = "gate.rules"
	GateTimeLimit     Rule = "gate.time-limit"
	GateLogout        Rule = "gate.logout"
	GateNameless      Rule = "gate.nameless"
	GateOwnParties    Rule = "gate.own-parties"
)

func gateFaults() Set {
	return Set{
		without("gate.open-before-login", "Every party can be reached with no login.", GateClosedAtFirst),
		without("gate.admits-any-login", "Any login opens the gate.", GateRules),
		without("gate.no-time-limit", "Access lasts as long as any session.", GateTimeLimit),
		without("gate.outlives-logout", "Access goes on after a logout.", GateLogout),
		without("gate.asks-for-name", "The gate asks for the user's name and a persistent identifier.", GateNameless),
		without("gate.reaches-strangers", "The gate also reaches loopback addresses that are no party's.", GateOwnParties),
	}
}
