package spsuite

import (
	"slices"
	"strings"

	"golang.org/x/net/html"

	"github.com/fedrig/fedrig/internal/agent"
	"github.com/fedrig/fedrig/internal/agent/probe"
	"github.com/fedrig/fedrig/internal/web"
	"github.com/fedrig/fedrig/suites/internal/cause"
	"github.com/fedrig/fedrig/suites/internal/check"
)

const abandonedLogins = 30

// deepLink is too long for a RelayState, and needs escaping.
func (l *Lab) deepLink() string {
	return web.WithQuery(l.page.URL, "fedrig=a%20deep%2Flink%26more&padding="+strings.Repeat("x", 80))
}

func loginChecks() []Check {
	return []Check{
		{
			ID:          "sp.login.two-at-once",
			Level:       check.Should,
			Impact:      check.Interop,
			Cause:       cause.SPLoginFlow,
			Source:      "Interoperability advice: users open tabs and walk away",
			Requirement: "Of two logins that one browser has begun, as in two tabs, either can be finished.",
			Hint:        "Keep each unfinished login under its own request ID.",
			Fault:       "sp.one-login-at-a-time",
			Run: func(t *check.T, lab *Lab) {
				for i, which := range []string{"first", "second"} {
					v := lab.newVisitor(t)
					v.answer([]request{v.ask(), v.ask()}[i])
					v.wantSession("the answer to the " + which + " of two requests")
				}
			},
		},
		{
			ID:          "sp.login.after-abandoned-ones",
			Level:       check.Should,
			Impact:      check.Interop,
			Cause:       cause.SPLoginFlow,
			Source:      "Interoperability advice: users open tabs and walk away",
			Requirement: "A login works in a browser that has abandoned thirty.",
			Hint:        "Cap the unfinished logins of a browser, and the cookies that they leave.",
			Fault:       "sp.cookie-per-login",
			Run: func(t *check.T, lab *Lab) {
				v := lab.newVisitor(t)
				for range abandonedLogins {
					v.ask()
				}
				v.answer(v.ask())
				v.wantSession("a login after thirty abandoned ones")
			},
		},
		{
			ID:          "sp.login.deep-link",
			Level:       check.Should,
			Impact:      check.Interop,
			Cause:       cause.SPLoginFlow,
			Source:      "SDP-SP21, IIP-SP09",
			Requirement: "A login ends at the address that was first asked for, query and all.",
			Hint:        "Remember the whole address, with its query, and return to it after login.",
			Fault:       "sp.forgets-deep-link",
			Profiles:    []check.Profile{check.SAML2Int, check.IIP},
			Covers:      []string{"SDP-SP21", "IIP-SP09"},
			Run: func(t *check.T, lab *Lab) {
				v := lab.newVisitor(t)
				v.answer(v.askAt(lab.deepLink()))
				v.wantSession("a login that began at an address with a query")
				// The page may itself send a logged-in user on.
				t.Need(v.Visit(t.Context(), lab.deepLink()))
				reached, wanted := v.landing.URL, v.Page().URL
				t.Require(agent.WithoutQuery(reached) == agent.WithoutQuery(wanted) && reached.Query().Get("fedrig") == wanted.Query().Get("fedrig"),
					"the login ended at %s: expected %s", reached, wanted)
			},
		},
		{
			ID:          "sp.login.no-open-redirect",
			Level:       check.Should,
			Impact:      check.Security,
			Cause:       cause.SPOpenRedirect,
			Source:      "Security advice: RelayState is not signed",
			Requirement: "RelayState cannot send the browser to another site.",
			Hint:        "Treat RelayState as a key, or allow only the site's own addresses.",
			Fault:       "sp.follows-relay-state",
			Run:         refusesForeignRelayState,
		},
		{
			ID:          "sp.login.relay-state-scheme",
			Level:       check.Must,
			Impact:      check.Security,
			Cause:       cause.SPCrossSiteScripting,
			Source:      "SAML Bindings 3.5.5.2, Errata E90",
			Requirement: "A RelayState with a scheme such as javascript: does not become a redirect or a link.",
			Hint:        "Allow only http and https in a RelayState that is an address, or keep addresses on the server.",
			Fault:       "sp.follows-any-scheme",
			Run:         refusesScriptRelayState,
		},
		{
			ID:          "sp.login.stays-in-its-browser",
			Level:       check.Should,
			Impact:      check.Security,
			Cause:       cause.SPLoginCSRF,
			Source:      "Security advice: login CSRF",
			Requirement: "The answer to one browser's request gives another browser no session.",
			Hint:        "Tie each request to the browser that began it, by a cookie.",
			Fault:       "sp.login-in-any-browser",
			Run: func(t *check.T, lab *Lab) {
				other := lab.newVisitor(t)
				other.answer(lab.newVisitor(t).ask())
				moved := other.HasSession()
				if moved && lab.newVisitor(t).logIn(unsolicited) {
					t.Skip("the SP takes unsolicited Responses, which by their nature work in any browser")
				}
				t.Require(!moved, "expected no session, but a browser that had sent no request reached the protected page")
				lab.stillWorks(t)
			},
		},
	}
}

// wantSession ends the check unless the visitor has one.
func (v *visitor) wantSession(after string) {
	if !v.HasSession() {
		v.lab.stillWorks(v.t)
		v.t.Abandon("expected a session, but %s ended at %s", after, v.landed())
	}
	v.t.Held()
}

func refusesForeignRelayState(t *check.T, lab *Lab) {
	const elsewhere = "https://elsewhere" + probe.Domain + "/"
	for _, form := range []struct {
		what   string
		change change
	}{{"a Response", unchanged}, {"an unsolicited Response", unsolicited}} {
		v := lab.newVisitor(t)
		v.answer(v.ask(), form.change, func(d *responseBuilder) { d.relayState = elsewhere })
		stayed := agent.WithoutQuery(v.landing.URL) != elsewhere
		if !t.Require(stayed, "%s sent the browser to its RelayState %s: expected it to stay at the SP", form.what, elsewhere) {
			break
		}
	}
	lab.stillWorks(t)
}

func refusesScriptRelayState(t *check.T, lab *Lab) {
	const script = "javascript:void('fedrig')"
	for _, form := range []change{unchanged, unsolicited} {
		v := lab.newVisitor(t)
		d := v.newResponse(v.ask(), form, func(d *responseBuilder) { d.relayState = script })
		d.protect()
		t.Differs("the RelayState is " + script)
		err := d.deliver(v)
		if strings.HasPrefix(v.LastRedirect(), "javascript:") {
			t.Abandon("the SP redirected to the RelayState %s: expected only an http or https address", script)
		}
		_ = v.Survive(err)
		for n := range v.Page().Root.Descendants() {
			linked := slices.ContainsFunc(n.Attr, func(a html.Attribute) bool {
				return a.Val == script && (a.Key == "href" || a.Key == "action" || a.Key == "src")
			})
			t.Require(!linked, "%s links to the RelayState %s: expected only an http or https address", v.Page(), script)
		}
	}
	lab.stillWorks(t)
}
