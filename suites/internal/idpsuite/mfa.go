package idpsuite

import (
	"github.com/fedrig/fedrig/internal/identity/loa"
	"github.com/fedrig/fedrig/internal/saml/refeds"
	"github.com/fedrig/fedrig/suites/internal/cause"
	"github.com/fedrig/fedrig/suites/internal/check"
)

const (
	mfaFactorsSource = "REFEDS MFA Profile v1.2, 4 (second-hand)"
	mfaRequest       = "a request for " + refeds.MFA
)

var wantsMFA = requestContext(loa.Exact, refeds.MFA)

// mfaLogins are made once in a run, since each may have to wait for a one-time code.
type mfaLogins struct {
	// first is what a request for MFA got in a new browser.
	first response
	// The rest are what forced requests then got, if first has the class: with one factor withheld, and with both.
	withoutPassword, withoutSecondFactor, forced response
}

func mfaChecks() []Check {
	return []Check{
		{
			ID:          "idp.mfa.answered",
			Level:       check.Must,
			Impact:      check.Security,
			Cause:       cause.IdPContextIgnored,
			Source:      contextSource,
			Requirement: "A request for the REFEDS MFA class gets that class, or no assertion.",
			Hint:        unmetHint,
			Fault:       "idp.ignores-context",
			Profiles:    inREFEDS,
			Run: asNewUser(func(u user) {
				a := u.mfaLogins().first
				u.needSecondFactorGiven(a)
				u.Require(!a.granted() || u.isMFA(a), "%s got the class %q: expected the requested one, or an error status", mfaRequest, u.class(a))
			}),
		},
		{
			ID:          "idp.mfa.needs-second-factor",
			Level:       check.Must,
			Impact:      check.Security,
			Cause:       cause.IdPFalseMFA,
			Source:      mfaFactorsSource,
			Requirement: "A password alone never gets the MFA class.",
			Hint:        "Assert the class only after a second factor, whatever exemption the account or the network has.",
			Fault:       "idp.password-counts-as-mfa",
			Profiles:    inREFEDS,
			Run: asNewUser(func(u user) {
				u.needMFA()
				u.expectNoMFA(mfaRequest, u.withPasswordAlone().ask(wantsMFA))
			}),
		},
		{
			ID:          "idp.mfa.step-up",
			Level:       check.Must,
			Impact:      check.Security,
			Cause:       cause.IdPFalseMFA,
			Source:      mfaFactorsSource,
			Requirement: "A session by password alone does not get the MFA class.",
			Hint:        "Compare the request with the factors of the session before reusing it.",
			Fault:       "idp.password-counts-as-mfa",
			Profiles:    inREFEDS,
			Run: asNewUser(func(u user) {
				u.needMFA()
				u = u.withPasswordAlone()
				if a := u.ask(); !a.granted() {
					u.Skip("there is no session by password alone: an ordinary request with no second factor got %s", a)
				}
				u.expectNoMFA(mfaRequest+", in a session,", u.ask(wantsMFA))
			}),
		},
		{
			ID:          "idp.mfa.force-all-factors",
			Level:       check.Should,
			Impact:      check.Security,
			Cause:       cause.IdPForceAuthnIgnored,
			Source:      "REFEDS MFA Profile v1.2, 5.1.2.2 (second-hand)",
			Requirement: "ForceAuthn with the MFA class asks for every factor again, or gets an error status.",
			Hint:        "Under ForceAuthn, use neither the session nor a remembered device.",
			Fault:       "idp.ignores-force-authn",
			Profiles:    inREFEDS,
			Run: asNewUser(func(u user) {
				logins := u.needMFA()
				u.needPassword()
				if !logins.forced.granted() {
					u.expectRefused(mfaRequest+" with ForceAuthn", logins.forced)
				} else if !logins.forced.passage.Prompted {
					u.Abandon("%s with ForceAuthn got an assertion from the session: expected a new login", mfaRequest)
				}
				u.expectNoMFA(mfaRequest+" with ForceAuthn", logins.withoutSecondFactor)
				if u.isMFA(logins.withoutPassword) {
					u.needFactorsUnderControl()
					u.Require(false, "%s with ForceAuthn got it with no password: expected every factor to be asked for", mfaRequest)
				}
			}),
		},
		{
			ID:          "idp.mfa.force-new-instant",
			Level:       check.Should,
			Impact:      check.Interop,
			Cause:       cause.IdPAuthnInstant,
			Source:      "REFEDS MFA Profile v1.2, 5.1.2.1 (second-hand)",
			Requirement: "After a forced login with the MFA class, AuthnInstant is later than before.",
			Hint:        "Give the time of the earliest factor of the new login.",
			Fault:       "idp.fixed-authn-instant",
			Profiles:    inREFEDS,
			Run: asNewUser(func(u user) {
				logins := u.needMFA()
				if !u.isMFA(logins.forced) || !logins.forced.passage.Prompted {
					u.Skip("ForceAuthn leads to no new login with the MFA class: it got %s", logins.forced)
				}
				u.Require(u.authnInstant(logins.forced).After(u.authnInstant(logins.first)), "AuthnInstant did not advance with the forced login: expected a later time")
			}),
		},
	}
}

func (u user) isMFA(r response) bool { return r.granted() && u.class(r) == refeds.MFA }

func (u user) withPasswordAlone() user {
	u.plan = u.lab.plan.As(u.lab.flags.User, u.lab.flags.Password, nil)
	return u
}

func (u user) mfaLogins() *mfaLogins {
	logins := u.lab.mfa
	if logins == nil {
		u = u.inNewBrowser()
		logins = &mfaLogins{first: u.ask(wantsMFA)}
		if u.isMFA(logins.first) {
			noPassword := u
			noPassword.plan = u.plan.As(u.lab.flags.User, "", u.plan.TOTP)
			u.awaitTick(u.authnInstant(logins.first))
			logins.forced = u.ask(wantsMFA, forced)
			// Last, because an abandoned login may end the session, and a right password may start a weaker one.
			logins.withoutPassword = noPassword.ask(wantsMFA, forced)
			logins.withoutSecondFactor = u.withPasswordAlone().ask(wantsMFA, forced)
		}
	}
	if !u.Troubled() {
		u.lab.mfa = logins
	}
	if logins.first.root != nil {
		u.Attach("Response to "+mfaRequest, u.sp.Readable(logins.first.root))
	}
	return logins
}

func (u user) needSecondFactorGiven(r response) {
	if r.stuck != nil && r.stuck.Page.WaitsForUser() {
		u.Unknown("%s led to %s. If that asks for a second factor, give a valid --totp-secret, --passkey or --login", mfaRequest, r)
	}
}

// needMFA ends a check on an IdP that does not give the test account the class.
func (u user) needMFA() *mfaLogins {
	logins := u.mfaLogins()
	u.needSecondFactorGiven(logins.first)
	if !u.isMFA(logins.first) {
		u.Skip("the IdP does not assert the MFA class: %s got %s", mfaRequest, logins.first)
	}
	return logins
}

// expectNoMFA is for a request to which the user gave no second factor.
func (u user) expectNoMFA(what string, r response) {
	if u.isMFA(r) {
		u.needFactorsUnderControl()
	}
	u.Require(!u.isMFA(r), "%s got it with no second factor: expected a prompt for one, or an error status", what)
}

// needFactorsUnderControl ends a check in which the browser may have given a factor that the suite cannot withhold.
func (u user) needFactorsUnderControl() {
	u.needPassword()
	flags := u.lab.flags
	if flags.Passkey || flags.ClientCert != "" || (flags.Login != "" && flags.TOTPSecret == "") {
		u.Unknown("a passkey, a client certificate or a step of --login may have been a factor, and cannot be withheld")
	}
}
