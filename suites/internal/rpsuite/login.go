package rpsuite

import (
	"net/http"
	"net/url"
	"slices"
	"strings"

	"github.com/fedrig/fedrig/internal/agent"
	"github.com/fedrig/fedrig/internal/agent/probe"
	"github.com/fedrig/fedrig/internal/oidc/op"
	"github.com/fedrig/fedrig/internal/web"
	"github.com/fedrig/fedrig/suites/internal/cause"
	"github.com/fedrig/fedrig/suites/internal/check"
)

// returnParameters are those by which common frameworks are told where to go after a login.
var returnParameters = []string{"next", "rd", "url", "redirect", "redirect_to", "redirect_url", "return_to", "returnTo", "ReturnUrl", "origin", "continue", "target_link_uri"}

// loginStarts returns the protected address, and each of the client's own that it passes on its way to the provider.
func (v *visitor) loginStarts() []string {
	starts := []string{v.lab.page.URL}
	own, _ := v.Page().Resolve(v.lab.page.URL) // the flag was validated
	v.Observe(func(r *http.Request, response *http.Response) {
		address := agent.WithoutQuery(r.URL)
		if r.Method == http.MethodGet && response.StatusCode/100 == 3 && agent.Origin(r.URL) == agent.Origin(own) && !slices.Contains(starts, address) {
			starts = append(starts, address)
		}
	})
	v.ask()
	v.Observe(nil)
	return starts
}

func (v *visitor) expectNoOpenRedirect(start, destination string) {
	query := url.Values{}
	for _, name := range returnParameters {
		query.Set(name, destination)
	}
	_ = v.Survive(v.Visit(v.T.Context(), web.WithQuery(start, query.Encode())))
	_, _ = v.lab.steps.Through(v.T.Context(), v.Browser) // refusing such an address is a right answer
	if v.lab.provider.Received(v.Browser, op.AuthorizationPath) != nil {
		v.answer(v.proceed())
	}
	left := slices.ContainsFunc(v.AllReceived(), func(arrival *probe.Received) bool {
		return strings.Contains(arrival.Endpoint, "://elsewhere"+probe.Domain)
	})
	v.T.Require(!left, "a login that began at %s, with %s as the address to return to, led there", start, destination)
}

func loginChecks() []Check {
	return []Check{
		{
			ID: "rp.login.two-at-once", Level: check.Should, Impact: check.Interop, Cause: cause.RPLoginFlow,
			Source: "Interoperability advice: users open tabs and walk away", Fault: "rp.one-login-at-a-time",
			Requirement: "Of two logins that one browser has begun, as in two tabs, the earlier can still be finished.",
			Hint:        "Keep each pending login under its own state, and not in one cookie or session key.",
			Run: asVisitor(func(v *visitor) {
				first := v.ask()
				v.ask()
				v.answer(first)
				v.expectSession("the answer to the earlier of two logins")
			}),
		},
		{
			ID: "rp.login.no-open-redirect", Level: check.Must, Impact: check.Security, Cause: cause.RPOpenRedirect,
			Source: "RFC 9700 2.1, 4.11.1", Fault: "rp.open-redirect",
			Requirement: "A login does not end on another site that a usual parameter, such as next or returnTo, names.",
			Hint:        `Allow only paths on the client's own origin, and mind //host and /\host.`,
			Run: asVisitor(func(v *visitor) {
				host := strings.TrimPrefix(elsewhere, "https://")
				for _, start := range v.loginStarts() {
					for _, destination := range []string{elsewhere + "/", "//" + host + "/", `/\` + host + "/"} {
						v.lab.newVisitor(v.T).expectNoOpenRedirect(start, destination)
					}
				}
			}),
		},
		{
			ID: "rp.login.callback-leaks-no-code", Level: check.Should, Impact: check.Security, Cause: cause.RPLeaks,
			Source: "RFC 9700 4.2.4", Fault: "rp.stays-at-callback",
			Requirement: "A page whose address holds the code loads nothing from other sites.",
			Hint:        "Redirect from the callback, so that the code is in no page's address.",
			Run: asVisitor(func(v *visitor) {
				a := v.answer(v.ask())
				hosts := v.landing.ThirdParties()
				v.T.Require(!strings.Contains(v.landing.URL.String(), a.Code) || len(hosts) == 0, "the page at the callback loads from %s", strings.Join(hosts, ", "))
			}),
		},
	}
}
