package rpsuite

import (
	"encoding/json"
	"maps"
	"regexp"
	"slices"

	"github.com/fedrig/fedrig/internal/oidc"
	"github.com/fedrig/fedrig/internal/oidc/op"
	"github.com/fedrig/fedrig/suites/internal/cause"
	"github.com/fedrig/fedrig/suites/internal/check"
	"github.com/fedrig/fedrig/suites/internal/protected"
	"github.com/fedrig/fedrig/suites/internal/testop"
)

var verifierForm = regexp.MustCompile(`^[A-Za-z0-9._~-]{43,128}$`)

// inTokenRequest gets the one that the provider answered in a new login.
func inTokenRequest(run func(t *check.T, a *testop.Answer, call testop.Call)) func(*check.T, *Lab) {
	return asVisitor(func(v *visitor) {
		v.needCode()
		a := v.logIn()
		calls := slices.DeleteFunc(a.Calls(op.TokenPath), func(call testop.Call) bool { return call.Refusal != "" })
		if len(calls) == 0 {
			v.T.Skip("the client does not redeem its code")
		}
		run(v.T, a, calls[0])
	})
}

func tokenRequestChecks() []Check {
	return []Check{
		{
			ID: "rp.token-request.parameters", Level: check.Must, Impact: check.Interop, Cause: cause.RPRequestWrong,
			Source: "RFC 6749 4.1.3; RFC 7636 4.1", Fault: "rp.token-request-without-redirect-uri",
			Requirement: "The token request has the grant type, the redirect_uri of the authorization request, and a well-formed verifier if any.",
			Hint:        "Send the very same redirect_uri, and a verifier of 43 to 128 unreserved characters.",
			Run: inTokenRequest(func(t *check.T, a *testop.Answer, call testop.Call) {
				form := call.Form
				t.Require(form.Get("grant_type") == oidc.GrantCode, "its grant_type is %q", form.Get("grant_type"))
				t.Require(form.Get("redirect_uri") == a.Request.Get("redirect_uri"), "its redirect_uri is %q: expected %q", form.Get("redirect_uri"), a.Request.Get("redirect_uri"))
				t.Require(form.Get("code_verifier") == "" || verifierForm.MatchString(form.Get("code_verifier")), "its code_verifier has %d characters, or one that is not allowed", len(form.Get("code_verifier")))
			}),
		},
		{
			ID: "rp.token-request.one-authentication", Level: check.Must, Impact: check.Interop, Cause: cause.RPRequestWrong,
			Source: "RFC 6749 2.3, 3.2.1", Fault: "rp.secret-twice",
			Requirement: "The client names itself, and authenticates in only one way.",
			Hint:        "Send the secret in the header or in the form. Some providers refuse both together.",
			Run: inTokenRequest(func(t *check.T, _ *testop.Answer, call testop.Call) {
				t.Require(call.Credentials.ID != "", "the token request has neither a client_id nor credentials")
				t.Require(call.Credentials.Method != oidc.SecretBasic || call.Form.Get("client_secret")+call.Form.Get("client_assertion") == "", "it has credentials both in its header and in its form")
			}),
		},
		{
			ID: "rp.token-request.nothing-in-url", Level: check.Must, Impact: check.Security, Cause: cause.RPLeaks,
			Source: "RFC 6749 2.3.1, 3.2; RFC 9700 4.3.2", Fault: "rp.token-in-query",
			Requirement: "No secret, code or access token is sent to the provider in a URL.",
			Hint:        "Post the form, and send the access token in the Authorization header. Servers log their URLs.",
			Run: asVisitor(func(v *visitor) {
				a := v.logIn()
				calls := slices.Concat(a.Calls(op.TokenPath), a.Calls(op.UserInfoPath))
				if len(calls) == 0 {
					v.T.Skip("the client calls neither the token endpoint nor UserInfo")
				}
				for _, call := range calls {
					for _, name := range oidc.SecretNames {
						v.T.Require(!call.Query.Has(name), "the request to %s has the %s in its query", call.Path, name)
					}
				}
			}),
		},
		{
			ID: "rp.token-request.code-used-once", Level: check.Must, Impact: check.Interop, Cause: cause.RPRequestWrong,
			Source: "RFC 6749 4.1.2; RFC 9700 4.2.4", Fault: "rp.redeems-twice",
			Requirement: "A code is redeemed once, even if the user opens the callback again.",
			Hint:        "Forget the pending login at the first callback. A second use makes a provider revoke the user's tokens.",
			Run: asVisitor(func(v *visitor) {
				v.needCode()
				a := v.carry(v.logIn())
				calls := a.Calls(op.TokenPath)
				answered := slices.IndexFunc(calls, func(call testop.Call) bool { return call.Refusal == "" })
				v.T.Require(answered < 0 || answered == len(calls)-1, "the client brought its code again after it had got tokens for it")
			}),
		},
		{
			ID: "rp.userinfo.other-subject", Level: check.Must, Impact: check.Security, Cause: cause.RPMixesUsers,
			Source: "OIDC Core 5.3.2", Fault: "rp.ignores-userinfo-subject",
			Requirement: "Claims from UserInfo are not used if its sub is not that of the ID token.",
			Hint:        "Compare the two, and discard the answer or fail the login.",
			Run: asVisitor(func(v *visitor) {
				if len(v.lab.controls[0].Calls(op.UserInfoPath)) == 0 {
					v.T.Skip("the client does not ask UserInfo")
				}
				v.expectUserInfoUnused()
			}),
		},
	}
}

// expectUserInfoUnused leaves the user's claims out of the ID token, so that any on the page came from UserInfo.
func (v *visitor) expectUserInfoUnused() {
	const what = "UserInfo for another user"
	other := v.lab.user("other")
	marked := func(subject string) testop.Change {
		return func(a *testop.Answer) {
			maps.DeleteFunc(a.Claims, func(name string, _ json.RawMessage) bool { return !oidc.IsTokenClaim(name) })
			a.UserInfo = maps.Clone(other.Claims)
			a.UserInfo.SetText("name", "fedrig-test-other-name")
			a.UserInfo.SetText("sub", subject)
		}
	}
	v.T.Differs(what)
	v.answer(v.ask(), marked(other.Subject))
	if v.lab.page.StateOf(v.Revisit()) == protected.LoggedOut {
		v.lab.stillWorks(v.T)
		v.T.Held()
		return
	}
	if v.T.Require(!protected.Contains(v.Page(), "fedrig-test-other"), "the protected page shows claims from %s", what) {
		control := v.lab.newVisitor(v.T)
		control.answer(control.ask(), marked(v.user.Subject))
		if page := control.Revisit(); page == nil || !protected.Contains(page, "fedrig-test-other") {
			v.T.Unknown("%s gave a session, and the protected page does not show whether its claims are used", what)
		}
	}
}
