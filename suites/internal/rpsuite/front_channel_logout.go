package rpsuite

import (
	"github.com/fedrig/fedrig/internal/oidc"
	"github.com/fedrig/fedrig/internal/web"
	"github.com/fedrig/fedrig/suites/internal/cause"
	"github.com/fedrig/fedrig/suites/internal/check"
	"github.com/fedrig/fedrig/suites/internal/testop"
)

// loadLogoutFrame loads the client's front-channel logout URI in a frame of the provider's page.
func (v *visitor) loadLogoutFrame(issuer, sid string) {
	address := web.WithQuery(v.lab.flags.FrontChannelLogoutURI, oidc.Parameters("iss", issuer, "sid", sid).Encode())
	v.T.Need(v.LoadInFrame(v.T.Context(), testop.Party, address))
}

// withFrontChannel logs in, and gives a check the iss and the sid of that session.
func withFrontChannel(run func(v *visitor, issuer, sid string)) func(*check.T, *Lab) {
	return asVisitor(func(v *visitor) {
		if v.lab.flags.FrontChannelLogoutURI == "" {
			v.T.Skip("give the client's --frontchannel-logout-uri, if it has one")
		}
		run(v, v.lab.provider.Issuer, v.logIn().Claims.Text("sid"))
	})
}

func frontChannelLogoutChecks() []Check {
	return []Check{
		{
			ID: "rp.front-channel.ends-session", Level: check.Should, Impact: check.Security, Cause: cause.RPLogoutIgnored,
			Source: "Front-Channel Logout 2", Fault: "rp.ignores-logouts",
			Requirement: "Loading the logout URI in a frame of the provider's site, with iss and sid, ends the session.",
			Hint:        "Find the session by sid. Browsers send no SameSite=Lax cookie with such a frame.",
			Run: withFrontChannel(func(v *visitor, issuer, sid string) {
				v.loadLogoutFrame(issuer, sid)
				v.expectNoSession("a front-channel logout")
			}),
		},
		{
			ID: "rp.front-channel.other-issuer", Level: check.Should, Impact: check.Formal, Cause: cause.RPLenient,
			Source: "Front-Channel Logout 2", Fault: "rp.any-token-logs-out",
			Requirement: "A front-channel logout with another iss, or another sid, ends no session.",
			Hint:        "Compare both with those of the session's ID token.",
			Run: withFrontChannel(func(v *visitor, issuer, sid string) {
				v.loadLogoutFrame(elsewhere, sid)
				v.loadLogoutFrame(issuer, v.lab.provider.Env.Token())
				if v.T.Require(v.HasSession(), "a front-channel logout with another iss or another sid ended the session") {
					v.needEnded(func() { v.loadLogoutFrame(issuer, sid) })
				}
			}),
		},
	}
}
