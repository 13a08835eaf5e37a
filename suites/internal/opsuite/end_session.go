package opsuite

import (
	"net/url"

	"github.com/fedrig/fedrig/internal/oidc"
	"github.com/fedrig/fedrig/suites/internal/cause"
	"github.com/fedrig/fedrig/suites/internal/check"
	"github.com/fedrig/fedrig/suites/internal/testrp"
)

// beforeLogout logs in, and returns the ordinary logout request. With --redirect-uri, that is where it returns to as well.
func (u user) beforeLogout() (grant, url.Values) {
	u.needAdvertised(u.Provider.EndSessionEndpoint != "", "an end_session_endpoint")
	g := u.inSession()
	return g, u.logoutRequest(g)
}

func (u user) logoutRequest(g grant) url.Values {
	u.claims(g)
	back := testrp.PostLogoutRedirectURI
	if u.Client.RedirectURI != testrp.RedirectURI {
		back = u.Client.RedirectURI
	}
	return oidc.Parameters("id_token_hint", g.idToken.Raw, "post_logout_redirect_uri", back, "state", u.Provider.Env.Token()+" +&=")
}

// logOut agrees if the user is asked, and never logs in.
func (u user) logOut(request url.Values, byPOST bool) testrp.Response {
	u.Plan = u.Plan.As("", "", nil)
	a := u.EndSession(request, byPOST)
	u.NeedUnderstood("the logout", a)
	return a
}

// needReturn is for a logout that has to come back to the client.
func (u user) needReturn(request url.Values) testrp.Response {
	a := u.logOut(request, false)
	if a.Arrival == nil {
		u.Skip("a sound logout did not come back, but stopped at %s. Register %s as the client's post-logout redirect URI", a.Stuck.Page, request.Get("post_logout_redirect_uri"))
	}
	return a
}

// refusingReturn is for a logout request that must not lead to its post_logout_redirect_uri.
func refusingReturn(what string, wrong func(u user, g grant, request url.Values)) func(*check.T, *Lab) {
	return asNewUser(func(u user) {
		g, request := u.beforeLogout()
		wrong(u, g, request)
		u.Differs("a logout request " + what)
		u.Plan = u.Plan.As("", "", nil)
		a := u.EndSession(request, false)
		if u.Require(a.Arrival == nil, "a logout request %s led to its post_logout_redirect_uri", what) {
			u.NeedUnderstood("the logout", a)
			u.Plan = u.lab.plan
			u.needReturn(u.logoutRequest(u.tokens()))
		}
	})
}

func (u user) expectLoggedOut(what string, request url.Values, byPOST bool) {
	u.Differs(what)
	a := u.logOut(request, byPOST)
	u.Require(!u.hasSession(), "the session outlived %s, which led to %s", what, describeLogout(a))
}

func describeLogout(a testrp.Response) string {
	if a.Arrival == nil {
		return a.Stuck.Page.String()
	}
	return a.Arrival.Endpoint
}

func endSessionChecks() []Check {
	return []Check{
		{
			ID: "op.logout.ends-session", Level: check.Must, Impact: check.Security, Cause: cause.OPLogoutIncomplete,
			Source: "RP-Initiated Logout 2", Fault: "op.logout-keeps-session",
			Requirement: "After a logout request with the user's ID token, the next request needs a login.",
			Hint:        "End the provider's own session, and not only the client's tokens.",
			Run: asNewUser(func(u user) {
				g, _ := u.beforeLogout()
				u.expectLoggedOut("a logout request with only a hint", oidc.Parameters("id_token_hint", g.idToken.Raw), false)
			}),
		},
		{
			ID: "op.logout.by-post", Level: check.Must, Impact: check.Interop, Cause: cause.OPRefusesValid,
			Source: "RP-Initiated Logout 2", Fault: "op.only-get",
			Requirement: "A logout request is taken by POST.",
			Hint:        "A POST from the client's site brings no SameSite=Lax cookie, so go round by GET, or find the session by the hint.",
			Run: asNewUser(func(u user) {
				g, _ := u.beforeLogout()
				u.expectLoggedOut("a logout request by POST", oidc.Parameters("id_token_hint", g.idToken.Raw), true)
			}),
		},
		{
			ID: "op.logout.without-parameters", Level: check.Must, Impact: check.Interop, Cause: cause.OPRefusesValid,
			Source: "RP-Initiated Logout 2", Fault: "op.logout-needs-hint",
			Requirement: "A logout request with no parameters ends the session, once the user has agreed.",
			Hint:        "Every parameter is optional. Ask the user in place of showing an error.",
			Run: asNewUser(func(u user) {
				u.beforeLogout()
				u.expectLoggedOut("a logout request with no parameters", url.Values{}, false)
			}),
		},
		{
			ID: "op.logout.asks-without-hint", Level: check.Must, Impact: check.Security, Cause: cause.OPLogoutUnguarded,
			Source: "RP-Initiated Logout 2", Fault: "op.logout-never-asks",
			Requirement: "A logout request with no hint ends no session until the user agrees.",
			Hint:        "Show a confirmation page, whose form has a CSRF token.",
			Run: asNewUser(func(u user) {
				u.beforeLogout()
				u.Navigate("Logout request", u.Provider.EndSessionEndpoint, url.Values{}, false)
				u.Require(u.hasSession(), "a link from another site ended the session with no question")
			}),
		},
		{
			ID: "op.logout.returns-state", Level: check.Should, Impact: check.Interop, Cause: cause.OPLogoutMessagesBad,
			Source: "RP-Initiated Logout 2, 3", Fault: "op.logout-drops-state",
			Requirement: "The browser comes back to the post_logout_redirect_uri with the state, and with none if there was none.",
			Hint:        "Append the state as it came.",
			Run: asNewUser(func(u user) {
				_, request := u.beforeLogout()
				returned := u.needReturn(request).Parameters.Get("state")
				u.Require(returned == request.Get("state"), "the state came back as %q: expected %q", returned, request.Get("state"))
				request = u.logoutRequest(u.tokens())
				request.Del("state")
				a := u.logOut(request, false)
				u.Require(a.Arrival != nil && a.Parameters.Get("state") == "", "a logout with no state led to %s, with the state %q", describeLogout(a), a.Parameters.Get("state"))
			}),
		},
		{
			ID: "op.logout.twice", Level: check.Should, Impact: check.Interop, Cause: cause.OPRefusesValid,
			Source: "RP-Initiated Logout 2, 4", Fault: "op.logout-needs-session",
			Requirement: "A logout request for a session that has just ended is no error, and comes back to the client.",
			Hint:        "Validate the request, and redirect, whether or not there is a session.",
			Run: asNewUser(func(u user) {
				_, request := u.beforeLogout()
				u.needReturn(request)
				a := u.logOut(request, false)
				u.Require(a.Arrival != nil, "the same logout request again led to %s", describeLogout(a))
			}),
		},
		{
			ID: "op.logout.unregistered-uri", Level: check.Must, Impact: check.Security, Cause: cause.OPOpenRedirect,
			Source: "RP-Initiated Logout 3", Fault: "op.logout-redirects-anywhere",
			Requirement: "A logout does not lead to a post_logout_redirect_uri on another site.",
			Hint:        "Compare it with the client's registered ones.",
			Run: refusingReturn("for another site", func(_ user, _ grant, request url.Values) {
				request.Set("post_logout_redirect_uri", elsewhere)
			}),
		},
		{
			ID: "op.logout.uri-exact-match", Level: check.Must, Impact: check.Formal, Cause: cause.OPTakesInvalid,
			Source: "RP-Initiated Logout 3", Fault: "op.matches-redirect-by-prefix",
			Requirement: "A logout does not lead to a registered post_logout_redirect_uri with a query added.",
			Hint:        "Compare the whole strings.",
			Run: refusingReturn("with a query added to its URI", func(_ user, _ grant, request url.Values) {
				request.Set("post_logout_redirect_uri", request.Get("post_logout_redirect_uri")+"?next=other")
			}),
		},
		{
			ID: "op.logout.uri-needs-client", Level: check.Must, Impact: check.Security, Cause: cause.OPOpenRedirect,
			Source: "RP-Initiated Logout 3", Fault: "op.logout-redirects-anywhere",
			Requirement: "A logout that names no client does not lead to another site.",
			Hint:        "With neither a hint nor a client_id, end on a page of the provider.",
			Run: refusingReturn("with no hint, for another site,", func(_ user, _ grant, request url.Values) {
				request.Del("id_token_hint")
				request.Set("post_logout_redirect_uri", elsewhere)
			}),
		},
		{
			ID: "op.logout.forged-hint", Level: check.Must, Impact: check.Security, Cause: cause.OPLogoutUnguarded,
			Source: "RP-Initiated Logout 2, 4", Fault: "op.hints-not-verified",
			Requirement: "A logout request whose hint another key signed does not lead back to the client.",
			Hint:        "Verify the hint's signature before reading the client from it.",
			Run: refusingReturn("with a hint that another key signed", func(u user, g grant, request url.Values) {
				request.Set("id_token_hint", u.forge(g))
			}),
		},
		{
			ID: "op.logout.unsigned-hint", Level: check.Must, Impact: check.Security, Cause: cause.OPLogoutUnguarded,
			Source: "RP-Initiated Logout 2, 4", Fault: "op.hints-not-verified",
			Requirement: "A logout request whose hint has the algorithm none does not lead back to the client.",
			Hint:        "Allow only the algorithms that the provider signs with.",
			Run: refusingReturn("with an unsigned hint", func(u user, g grant, request url.Values) {
				request.Set("id_token_hint", oidc.Unsigned(u.claims(g)))
			}),
		},
		{
			ID: "op.logout.client-of-hint", Level: check.Must, Impact: check.Formal, Cause: cause.OPTakesInvalid,
			Source: "RP-Initiated Logout 2, 4", Fault: "op.logout-ignores-client-id",
			Requirement: "A logout request whose client_id is not that of its hint does not lead back to the client.",
			Hint:        "Compare the two when both are there.",
			Run: refusingReturn("with another client_id than its hint's", func(u user, _ grant, request url.Values) {
				request.Set("client_id", "fedrig-another-client")
				if second := u.lab.flags.SecondClientID; second != "" {
					request.Set("client_id", second)
				}
			}),
		},
	}
}
