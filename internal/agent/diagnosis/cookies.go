package diagnosis

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/fedrig/fedrig/internal/agent"
	"github.com/fedrig/fedrig/internal/ambient"
	"github.com/fedrig/fedrig/reports"
)

// droppedCookie gives way to a target that says what else is wrong.
func droppedCookie(e Evidence, _ Advice) Finding {
	i := slices.IndexFunc(e.Hops, func(hop agent.Hop) bool { return len(hop.Dropped) > 0 })
	if i < 0 || targetsWords(e, Advice{}).Kind != "" {
		return Finding{}
	}
	note := e.Hops[i].Dropped[0]
	found := Finding{reports.CookieLost, fmt.Sprintf("Browsers drop the cookie %s that %s sets: %s.", note.Name, e.Hops[i].URL.Host, note.Reason), cookieAdvice(note)}
	if strings.Contains(e.Err.Error(), passwordRefused) {
		found.NextStep += " A wrong password would look the same, so try it in a browser too."
	}
	return found
}

// loopbackAlias finds a login that begins under one name of this machine, and comes back under another.
func loopbackAlias(e Evidence, _ Advice) Finding {
	began, back := e.hopsAfterLogin()
	if len(back) == 0 {
		return Finding{}
	}
	from, to := began.URL, back[0].URL
	if from.Hostname() == to.Hostname() || from.Port() != to.Port() || !ambient.IsLoopback(from.Hostname()) || !ambient.IsLoopback(to.Hostname()) {
		return Finding{}
	}
	return Finding{reports.CookieLost, fmt.Sprintf("The login began at %s and came back to %s, which gets none of the first's cookies.", from.Host, to.Host),
		"Use one name in --url, in the target's settings and in its metadata."}
}

// withheldCookie also names what else is suspected, since many targets do without such a cookie.
func withheldCookie(e Evidence, advice Advice) Finding {
	for _, hop := range slices.Backward(e.Hops) {
		if len(hop.Withheld) > 0 {
			note := hop.Withheld[0]
			found := Finding{reports.CookieLost, fmt.Sprintf("Browsers withhold the cookie %s from %s %s: %s.", note.Name, hop.Method, agent.WithoutQuery(hop.URL), note.Reason), cookieAdvice(note)}
			if other := cmp.Or(slightClockSkew(e, advice), e.Suspected); other.Kind != "" {
				found.NextStep += " If the login does not need it, look further. " + other.Cause + " " + other.NextStep
			}
			return found
		}
	}
	return Finding{}
}

func cookieAdvice(note agent.CookieNote) string {
	switch {
	case strings.Contains(note.Reason, "Secure"):
		return "Serve the target over HTTPS, and mark the cookie Secure. Behind a reverse proxy, the target may need X-Forwarded-Proto to know that it is."
	case strings.Contains(note.Reason, "SameSite"):
		return "Give a cookie that the login needs on the way back SameSite=None and Secure."
	case strings.Contains(note.Reason, "Domain"):
		return "Correct the target's cookie domain, or reach it by its public name, with --resolve HOST:PORT:ADDRESS if DNS does not know that."
	}
	return "Correct the cookie in the target's settings."
}
