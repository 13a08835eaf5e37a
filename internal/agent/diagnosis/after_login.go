package diagnosis

import (
	"fmt"
	"net/http"
	"slices"

	"github.com/fedrig/fedrig/internal/agent"
	"github.com/fedrig/fedrig/reports"
)

// hopsAfterLogin returns the request that began a login at a site, and those since a test party last answered it.
// There are none of those if the login began at a test party, or never came back from one.
func (e Evidence) hopsAfterLogin() (began agent.Hop, back []agent.Hop) {
	if len(e.Hops) == 0 || isAtTestParty(e.Hops[0]) {
		return began, nil
	}
	for i, hop := range slices.Backward(e.Hops) {
		if isAtTestParty(hop) {
			return e.Hops[0], e.Hops[i+1:]
		}
	}
	return began, nil
}

// statusAfterLogin reads the statuses after the test party's answer, which tell a refused login from a refused user.
func statusAfterLogin(e Evidence, advice Advice) Finding {
	began, back := e.hopsAfterLogin()
	if len(back) == 0 {
		return Finding{}
	}
	first, last, protected := back[0], back[len(back)-1], agent.WithoutQuery(began.URL)
	sentOn := len(back) > 1 && agent.WithoutQuery(last.URL) == protected
	switch {
	case first.Status == http.StatusNotFound || first.Status == http.StatusMethodNotAllowed:
		return Finding{reports.WrongReturnAddress, fmt.Sprintf("The target takes no login at %s: it answered HTTP %d.", agent.WithoutQuery(first.URL), first.Status),
			"See which address the target's SAML or OpenID Connect module serves. " + advice.ReturnAddress}
	case sentOn && last.Status == http.StatusNotFound:
		return Finding{reports.PageNotFound, fmt.Sprintf("The login was accepted, but %s does not exist.", protected), "Give a page that exists and needs a login."}
	case sentOn && (last.Status == http.StatusForbidden || last.Status == http.StatusUnauthorized) && len(last.Withheld) == 0:
		return Finding{reports.AccessDenied, fmt.Sprintf("The login was accepted, but %s then denied the test user with HTTP %d.", protected, last.Status),
			"Give the attributes or claims that its access rule asks for, with --attribute NAME=VALUE."}
	}
	return Finding{}
}
