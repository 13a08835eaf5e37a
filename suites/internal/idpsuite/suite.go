// Package idpsuite is the idp suite: test SPs send an IdP requests, right and wrong, and check its answers.
package idpsuite

import (
	"slices"

	"github.com/fedrig/fedrig/suites/internal/check"
	"github.com/fedrig/fedrig/suites/internal/responserules"
)

// Untested returns the Kantara IDs of this role that no check covers.
func Untested() []check.Untested {
	const (
		permission = "It permits something and demands nothing."
		capability = "It asks what the software can be configured to do, and a run sees one configuration."
	)
	return []check.Untested{
		{ID: "SDP-IDP16", Reason: permission},
		{ID: "SDP-IDP17", Reason: permission},
		{ID: "SDP-IDP22", Reason: permission},
		{ID: "IIP-IDP01", Reason: capability},
		{ID: "IIP-IDP02", Reason: capability},
		{ID: "IIP-IDP03", Reason: capability},
		{ID: "IIP-IDP04", Reason: capability},
		{ID: "IIP-IDP09", Reason: capability},
		{ID: "IIP-IDP11", Reason: capability},
		{ID: "IIP-IDP15", Reason: "The key is for SPs that are set up for SASL or GSS-API, so its absence from a test SP's assertion shows nothing."},
		{ID: "IIP-IDP21", Reason: "It is about the identifiers of all users, and a run sees those of one."},
	}
}

// Check is a check of this suite.
type Check = check.Check[*Lab]

// Checks returns the suite: the rules for any Response, and then its own.
func Checks() []Check {
	var checks []Check
	for _, rule := range responserules.Checks() {
		rule.ID = rule.Alias
		checks = append(checks, check.Adapt(rule, func(t *check.T, lab *Lab) *responserules.Capture {
			t.Attach("Response to the ordinary login", lab.shown)
			return lab.capture
		}))
	}
	return reusingSessions(slices.Concat(
		checks, requestChecks(), requestSyntaxChecks(), requestContentChecks(), invalidRequestChecks(),
		acsChecks(), relayStateChecks(), signedRequestChecks(), policyChecks(), identifierChecks(),
		sessionChecks(), contextChecks(), errorChecks(), artifactChecks(), ecpChecks(), queryChecks(),
		logoutChecks(), logoutResponseChecks(), propagationChecks(), unsolicitedChecks(),
		categoryChecks(), privacyChecks(), eduPersonChecks(), assuranceChecks(), mfaChecks(),
	))
}

func asNewUser(run func(user)) func(*check.T, *Lab) {
	return func(t *check.T, lab *Lab) { run(lab.newUser(t)) }
}
