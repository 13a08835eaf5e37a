package proxysuite

import (
	"github.com/fedrig/fedrig/internal/agent/probe"
	"github.com/fedrig/fedrig/internal/saml"
	"github.com/fedrig/fedrig/suites/internal/cause"
	"github.com/fedrig/fedrig/suites/internal/check"
	"github.com/fedrig/fedrig/suites/internal/relay"
)

const (
	participantRules = "SAML Core 3.7.3.1"
	authorityRules   = "SAML Core 3.7.3.2"
)

// session is a login through the proxy, with the assertion on each side of it.
type session struct {
	*user
	upstream, downstream *saml.Assertion
}

func (l *Lab) session(t *check.T) session {
	if len(l.proxy.AsIdP.Logout) == 0 || len(l.proxy.AsSP.Logout) == 0 {
		t.Skip("the proxy's metadata does not offer single logout in both roles")
	}
	s := session{}
	s.user = l.logIn(t, func(a *relay.UpstreamResponse) { s.upstream = a.Assertion })
	s.downstream = s.Assertion()
	return s
}

func (s session) endAtSP(failing ...probe.Party) relay.Logout {
	s.RequestLogout(s.Proxy.Parties.SP(1), s.downstream, true)
	return s.FollowLogout(failing...)
}

func (s session) endUpstream() relay.Logout {
	s.RequestLogout(s.Proxy.Parties.IdP(), s.upstream, true)
	return s.FollowLogout()
}

func logoutChecks() []Check {
	return []Check{
		{
			ID:          "proxy.logout.reaches-the-upstream",
			Level:       check.Should,
			Impact:      check.Interop,
			Cause:       cause.ProxyLogoutIgnored,
			Source:      authorityRules,
			Requirement: "An SP's logout goes on to the upstream IdP, with the NameID and SessionIndex that the upstream gave.",
			Hint:        "Keep the upstream's NameID and SessionIndex with the session.",
			Fault:       "proxy.logout-skips-upstream",
			Run: func(t *check.T, lab *Lab) {
				s := lab.session(t)
				s.endAtSP().ExpectTold(t, s.upstream)
			},
		},
		{
			ID:          "proxy.logout.upstream-failure-is-reported",
			Level:       check.Should,
			Impact:      check.Security,
			Cause:       cause.ProxyLogoutIgnored,
			Source:      authorityRules,
			Requirement: "If the upstream does not confirm a logout, the SP is not told plain Success.",
			Hint:        "Answer Success with the second-level status PartialLogout.",
			Fault:       "proxy.omits-second-status",
			Run: func(t *check.T, lab *Lab) {
				seen := lab.session(t).endAtSP(lab.proxy.Parties.IdP())
				if len(seen.Requests) == 0 {
					t.Skip("the proxy does not pass a logout upstream")
				}
				t.Require(seen.Answer != "Success", "the SP was told Success: expected PartialLogout")
			},
		},
		{
			ID:          "proxy.logout.upstream-ends-the-session",
			Level:       check.Must,
			Impact:      check.Security,
			Cause:       cause.ProxyLogoutIgnored,
			Source:      participantRules,
			Requirement: "A logout from the upstream IdP ends the proxy's session.",
			Hint:        "Find the session by the upstream's NameID and SessionIndex, and end it in both roles.",
			Fault:       "proxy.keeps-session",
			Run: func(t *check.T, lab *Lab) {
				s := lab.session(t)
				if !s.HasSession() {
					t.Skip("the proxy keeps no session")
				}
				s.endUpstream()
				t.Require(!s.HasSession(), "the next request was answered from the session: expected a new login")
			},
		},
		{
			ID:          "proxy.logout.upstream-reaches-the-sps",
			Level:       check.Should,
			Impact:      check.Interop,
			Cause:       cause.ProxyLogoutIgnored,
			Source:      authorityRules,
			Requirement: "A logout from the upstream IdP goes on to the proxy's SPs.",
			Hint:        "Send each SP of the session a LogoutRequest before answering the upstream.",
			Fault:       "proxy.logout-skips-sites",
			Run: func(t *check.T, lab *Lab) {
				s := lab.session(t)
				s.endUpstream().ExpectTold(t, s.downstream)
			},
		},
		{
			ID:          "proxy.logout.upstream-is-answered",
			Level:       check.Must,
			Impact:      check.Interop,
			Cause:       cause.ProxyLogoutIgnored,
			Source:      "SAML Core 3.7.2",
			Requirement: "After telling its SPs, the proxy answers the upstream's LogoutRequest.",
			Hint:        "Keep the upstream's request while the browser visits the SPs, then send the LogoutResponse.",
			Fault:       "proxy.leaves-logout-unanswered",
			Run: func(t *check.T, lab *Lab) {
				s := lab.session(t)
				answer := s.endUpstream().Answer
				t.Require(answer != relay.Unanswered, "the browser stopped at %s: expected a LogoutResponse", s.Page())
			},
		},
	}
}
