package fault

// Rules for when sessions end.
const (
	SessionTimesOut    Rule = "session.times-out"
	SessionFromLogin   Rule = "session.from-login"
	LogoutProbes       Rule = "logout.probes"
	RevocationHeeded   Rule = "revocation.heeded"
	RevocationPassedOn Rule = "revocation.passed-on"
	SessionRechecked   Rule = "session.rechecked"
)

func sessionEndFaults() Set {
	return Set{
		without("idp.session-never-times-out", "The IdP's session outlasts its lifetime.", SessionTimesOut),
		without("idp.session-limit-slides", "SessionNotOnOrAfter is counted from the assertion, not from the login.", SessionFromLogin),
		without("idp.logout-probes-nobody", "A logout sends the browser to an SP that is down.", LogoutProbes),
		without("idp.remembers-revoked", "A user who was removed from the store is still vouched for.", RevocationHeeded),
		without("idp.revocation-stays-local", "No SP is told that an account has been closed.", RevocationPassedOn),
		spWithout("logout-probes-nobody", "A logout sends the browser to an IdP that is down.", LogoutProbes),
		spWithout("never-rechecks", "The IdP is not asked again about a session's user.", SessionRechecked),
	}
}
