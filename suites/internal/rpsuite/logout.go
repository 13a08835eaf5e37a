package rpsuite

import (
	"net/url"

	"github.com/fedrig/fedrig/internal/agent"
	"github.com/fedrig/fedrig/internal/oidc"
	"github.com/fedrig/fedrig/internal/oidc/op"
	"github.com/fedrig/fedrig/internal/web"
	"github.com/fedrig/fedrig/suites/internal/cause"
	"github.com/fedrig/fedrig/suites/internal/check"
	"github.com/fedrig/fedrig/suites/internal/protected"
	"github.com/fedrig/fedrig/suites/internal/testop"
)

// logOut logs the user in, and out at the client. The request is nil if the client sent the provider none.
func (v *visitor) logOut() (login *testop.Answer, request url.Values) {
	login = v.logIn()
	v.StartLogout(v.lab.flags.Logout, "")
	_, _ = v.lab.steps.Through(v.T.Context(), v.Browser) // it agrees to a question, and may well end on a page of the client
	if request := v.lab.provider.Received(v.Browser, op.EndSessionPath); request != nil {
		v.T.Attach("Logout request received", v.Secrets().Hide(oidc.ReadableParameters(request)))
		return login, request
	}
	if v.Received() == nil && v.Page().WaitsForUser() && v.lab.page.StateOf(v.Page()) != protected.LoggedIn {
		v.T.Unknown("logging out led to %s, which fedrig did not understand. If the user has to act there, give the steps with --login", v.Page())
	}
	return login, nil
}

// comeBack does what a provider does after a logout, for an address on the client's own origin.
func (v *visitor) comeBack(request url.Values) {
	back, err := v.Page().Resolve(request.Get("post_logout_redirect_uri"))
	own, _ := v.Page().Resolve(v.lab.page.URL) // the flag was validated
	if request.Has("post_logout_redirect_uri") && err == nil && agent.Origin(back) == agent.Origin(own) {
		_ = v.Survive(v.Redirect(v.T.Context(), testop.Party, web.WithQuery(back.String(), oidc.Parameters("state", request.Get("state")).Encode())))
	}
}

// notifyOfLogout sends what a provider owes the client that asked for a logout, which may wait for it (RP-Initiated Logout 2).
func (v *visitor) notifyOfLogout(login *testop.Answer) {
	if address := v.lab.flags.BackChannelLogoutURI; address != "" {
		login.PostLogout(address)
	}
	if v.lab.flags.FrontChannelLogoutURI != "" {
		v.loadLogoutFrame(v.lab.provider.Issuer, login.Claims.Text("sid"))
	}
}

func rpInitiatedLogoutChecks() []Check {
	return []Check{
		{
			ID: "rp.logout.ends-session", Level: check.Should, Impact: check.Security, Cause: cause.RPLogoutIgnored,
			Source: "RP-Initiated Logout 2", Fault: "rp.logout-keeps-session",
			Requirement: "Logging out at the client ends its session.",
			Hint:        "End the session before sending the browser to the provider. If the client waits to be notified, give its --backchannel-logout-uri or --frontchannel-logout-uri.",
			Run: asVisitor(func(v *visitor) {
				login, request := v.logOut()
				v.comeBack(request)
				if request != nil && v.HasSession() { // only then, since a client may refuse the user for a while after a logout token
					v.notifyOfLogout(login)
				}
				v.expectNoSession("a logout at the client")
			}),
		},
		{
			ID: "rp.logout.tells-provider", Level: check.Should, Impact: check.Interop, Cause: cause.RPLogoutWrong,
			Source: "RP-Initiated Logout 2", Fault: "rp.logout-keeps-session",
			Requirement: "Logging out at the client sends the browser to the provider's end_session_endpoint.",
			Hint:        "Otherwise the next click on Log in lets the same user back in without a password.",
			Run: asVisitor(func(v *visitor) {
				_, request := v.logOut()
				v.T.Require(request != nil, "expected a logout request, but logging out ended at %s", v.Page())
			}),
		},
		{
			ID: "rp.logout.request", Level: check.Should, Impact: check.Interop, Cause: cause.RPLogoutWrong,
			Source: "RP-Initiated Logout 2", Fault: "rp.logout-without-hint",
			Requirement: "The logout request has the session's ID token as its hint, and no other client's ID.",
			Hint:        "Keep the ID token with the session. Without it, providers ask the user, and many do not redirect.",
			Run: asVisitor(func(v *visitor) {
				login, request := v.logOut()
				if request == nil {
					v.T.Skip("there is no logout request to check: logging out ended at %s", v.Page())
				}
				v.T.Require(request.Get("id_token_hint") == login.IDToken(), "its id_token_hint is missing, or is not the ID token of this session")
				v.T.Require(!request.Has("client_id") || request.Get("client_id") == v.lab.flags.ClientID, "its client_id is %q", request.Get("client_id"))
			}),
		},
	}
}
