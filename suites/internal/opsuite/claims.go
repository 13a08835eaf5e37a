package opsuite

import (
	"fmt"
	"slices"

	"github.com/fedrig/fedrig/internal/agent/probe"
	"github.com/fedrig/fedrig/internal/oidc"
	"github.com/fedrig/fedrig/suites/internal/cause"
	"github.com/fedrig/fedrig/suites/internal/check"
	"github.com/fedrig/fedrig/suites/internal/testrp"
)

const unknownACR = "urn:fedrig:test:ac:classes:unknown"

func (u user) claimsParameter(request string) testrp.Change {
	u.needAdvertised(u.Provider.ClaimsParameter, "the claims parameter")
	return with("claims", request)
}

// pairwiseAt returns the same browser at a client with pairwise subjects, in the sector of a host.
func (u user) pairwiseAt(host string) user {
	u.needAdvertised(slices.Contains(u.Provider.SubjectTypes, "pairwise"), "pairwise subjects")
	return u.asRegistered("pairwise "+host, func(metadata oidc.Object) {
		metadata.SetText("subject_type", "pairwise")
		oidc.Set(metadata, "redirect_uris", []string{"https://" + host + probe.Domain + "/callback"})
		delete(metadata, "post_logout_redirect_uris")
	})
}

func (u user) subject() string { return u.claims(u.tokens()).Text("sub") }

func claimsChecks() []Check {
	return []Check{
		{
			ID: "op.acr.values-accepted", Level: check.Must, Impact: check.Interop, Cause: cause.OPRefusesValid,
			Source: "OIDC Core 3.1.2.1, 15.1", Fault: "op.refuses-unknown-parameters",
			Requirement: "acr_values that the user's login meets cause no error.",
			Hint:        "It is enough to ignore the parameter.",
			Run: asUser(func(u user) {
				held := u.claims(u.lab.control).Text("acr")
				if held == "" && len(u.Provider.ACRValues) > 0 {
					u.Unknown("the ID token has no acr, so it is not known which of the advertised values the login meets")
				}
				if held == "" {
					held = "1"
				}
				u.accepts("with acr_values", with("acr_values", held))
			}),
		},
		{
			ID: "op.acr.reported", Level: check.Should, Impact: check.Interop, Cause: cause.OPIDTokenWrong,
			Source: "OIDC Core 3.1.2.1, 5.5.1.1", Fault: "op.no-acr",
			Requirement: "A provider that advertises acr values answers acr_values with an acr.",
			Hint:        "Send the acr of the session, even if it is none of those that were asked for.",
			Run: asUser(func(u user) {
				u.needAdvertised(len(u.Provider.ACRValues) > 0, "acr_values_supported")
				asked := u.Provider.ACRValues[0]
				if held := u.claims(u.lab.control).Text("acr"); held != "" {
					asked = held
				}
				u.Require(u.claims(u.tokens(with("acr_values", asked))).Text("acr") != "", "the ID token for acr_values=%s has no acr", asked)
			}),
		},
		{
			ID: "op.acr.not-echoed", Level: check.Should, Impact: check.Security, Cause: cause.OPIgnoresRequirements,
			Source: "OIDC Core 2, 5.5.1.1", Fault: "op.echoes-acr",
			Requirement: "The acr says what the login satisfied, and is never just what was asked for.",
			Hint:        "Take the acr from the session, and not from the request.",
			Run: asUser(func(u user) {
				u.logIn()
				a := u.ask("for an unknown acr", with("acr_values", unknownACR))
				u.Require(!a.Granted() || u.claims(u.redeem(a)).Text("acr") != unknownACR, "the ID token claims the acr %s, which means nothing", unknownACR)
			}),
		},
		{
			ID: "op.acr.essential-unmet", Level: check.Must, Impact: check.Security, Cause: cause.OPIgnoresRequirements,
			Source: "OIDC Core 5.5.1.1", Fault: "op.ignores-essential-acr",
			Requirement: "A request for an essential acr that cannot be met fails.",
			Hint:        "Answer unmet_authentication_requirements, and issue no weaker token.",
			Run: asUser(func(u user) {
				change := u.claimsParameter(fmt.Sprintf(`{"id_token":{"acr":{"essential":true,"values":[%q]}}}`, unknownACR))
				u.needAdvertised(len(u.Provider.ACRValues) > 0 || slices.Contains(u.Provider.Claims, "acr"), "acr")
				u.refuses("for an essential acr that is unknown", change)
			}),
		},
		{
			ID: "op.claims.by-name", Level: check.Should, Impact: check.Interop, Cause: cause.OPTokenReplyWrong,
			Source: "OIDC Core 5.5, 5.5.1", Fault: "op.ignores-claims-parameter",
			Requirement: "A claim that its scope would give is also given when it is asked for by name.",
			Hint:        "Read the claims parameter, or stop advertising it.",
			Run: atUserInfo(func(u user) {
				change := u.claimsParameter(`{"userinfo":{"name":{"essential":true},"email":{"essential":true}}}`)
				byScope := u.userClaims(u.withAllScopes())
				if !byScope.Has("name") && !byScope.Has("email") {
					u.Skip("no scope gives this client the user's name or email")
				}
				byName := u.userClaims(u.accepts("for name and email by the claims parameter", change))
				u.Require(byName.Has("name") || byName.Has("email"), "UserInfo has neither of the claims that were asked for")
			}),
		},
		{
			ID: "op.claims.unavailable", Level: check.Must, Impact: check.Interop, Cause: cause.OPRefusesValid,
			Source: "OIDC Core 5.5.1", Fault: "op.refuses-unknown-parameters",
			Requirement: "An essential claim that the user does not have causes no error.",
			Hint:        "Leave the claim out, and go on.",
			Run: asUser(func(u user) {
				u.accepts("for an essential claim that nobody has", u.claimsParameter(`{"id_token":{"fedrig_unknown":{"essential":true}}}`))
			}),
		},
		{
			ID: "op.claims.other-subject", Level: check.Must, Impact: check.Security, Cause: cause.OPIgnoresRequirements,
			Source: "OIDC Core 3.1.2.2, 5.5.1", Fault: "op.ignores-requested-subject",
			Requirement: "A request for one sub gets no token for another user.",
			Hint:        "Compare the sub of the claims parameter or the hint with the user of the session.",
			Run: asUser(func(u user) {
				const what = "for another user's sub"
				change := u.claimsParameter(`{"id_token":{"sub":{"value":"fedrig-another-user"}}}`)
				u.logIn()
				u.Plan = u.Plan.As("", "", nil) // being asked to log in as that user is a right answer
				u.Differs("a request " + what)
				a := u.Ask(change)
				u.Require(!a.Granted(), "a request %s got %s: expected an error or a login", what, a)
			}),
		},
		{
			ID: "op.pairwise.differs-by-sector", Level: check.Must, Impact: check.Security, Cause: cause.OPSubjectsLinkable,
			Source: "OIDC Core 8.1", Fault: "op.pairwise-ignores-sector",
			Requirement: "Pairwise clients on two hosts get two subjects for one user.",
			Hint:        "Hash the sector, the user and a secret together.",
			Run: asUser(func(u user) {
				u.Require(u.pairwiseAt("test-rp").subject() != u.pairwiseAt("second-test-rp").subject(), "both clients got the same sub")
			}),
		},
		{
			ID: "op.pairwise.stable", Level: check.Must, Impact: check.Interop, Cause: cause.OPIDTokenWrong,
			Source: "OIDC Core 8.1", Fault: "op.subject-changes",
			Requirement: "A pairwise client gets the same subject at each login, and at UserInfo.",
			Hint:        "Derive it from the sector, the user and a secret alone.",
			Run: asUser(func(u user) {
				u = u.pairwiseAt("test-rp")
				first, second := u.subject(), u.tokens()
				u.Require(u.claims(second).Text("sub") == first, "two logins of one user got two subjects")
				u.Require(u.Provider.UserInfoEndpoint == "" || u.userClaims(second).Text("sub") == first, "UserInfo has another sub than the ID token")
			}),
		},
	}
}
