package opsuite

import (
	"io"
	"net/http"
	"net/url"
	"slices"
	"strings"
	"sync"

	"github.com/fedrig/fedrig/internal/agent"
	"github.com/fedrig/fedrig/internal/oidc"
	"github.com/fedrig/fedrig/internal/web"
	"github.com/fedrig/fedrig/suites/internal/cause"
	"github.com/fedrig/fedrig/suites/internal/check"
)

// exchange is a request of the browser, and the head of its answer.
type exchange struct {
	endpoint    string
	hasPassword bool
	status      int
	header      http.Header
}

// exchanges are those of one browser. It is safe for concurrent use.
type exchanges struct {
	mutex sync.Mutex
	seen  []exchange
}

func (u user) observe() *exchanges {
	e := &exchanges{}
	u.Browser.Observe(func(r *http.Request, response *http.Response) {
		e.mutex.Lock()
		defer e.mutex.Unlock()
		e.seen = append(e.seen, exchange{agent.WithoutQuery(r.URL), posts(r, u.lab.flags.Password), response.StatusCode, response.Header.Clone()})
	})
	return e
}

func posts(r *http.Request, password string) bool {
	if r.Method != http.MethodPost || r.GetBody == nil || password == "" {
		return false
	}
	body, err := r.GetBody()
	if err != nil {
		return false
	}
	text, _ := io.ReadAll(body) // it is in memory
	decoded, _ := url.QueryUnescape(string(text))
	return strings.Contains(decoded, password)
}

func (e *exchanges) where(holds func(exchange) bool) []exchange {
	e.mutex.Lock()
	defer e.mutex.Unlock()
	return slices.DeleteFunc(slices.Clone(e.seen), func(x exchange) bool { return !holds(x) })
}

func (e *exchanges) pages() []exchange {
	return e.where(func(x exchange) bool {
		return x.status == http.StatusOK && strings.HasPrefix(x.header.Get("Content-Type"), "text/html")
	})
}

func (u user) expectNoStore(what string, header http.Header) {
	control := strings.Join(header.Values("Cache-Control"), ", ")
	u.Require(strings.Contains(strings.ToLower(control), "no-store"), "%s has the Cache-Control %q: expected no-store", what, control)
}

// loginPage opens the first page that a user with no session sees.
func (u user) loginPage() *agent.Page {
	u.Begin(u.NewRequest())
	if u.Browser.Received() != nil || u.Browser.Page().Status != http.StatusOK {
		u.Skip("the provider shows no login page")
	}
	return u.Browser.Page()
}

func pageChecks() []Check {
	return []Check{
		{
			ID: "op.page.no-307", Level: check.Must, Impact: check.Security, Cause: cause.OPLeaks,
			Source: "RFC 9700 4.12", Fault: "op.redirects-by-307",
			Requirement: "The request that carries the password is not redirected by 307 or 308, which would post it on.",
			Hint:        "Redirect with 303.",
			Run: asNewUser(func(u user) {
				seen := u.observe()
				u.Ask()
				posted := seen.where(func(x exchange) bool { return x.hasPassword })
				if len(posted) == 0 {
					u.Skip("the login posts no password")
				}
				for _, x := range posted {
					repeats := x.status == http.StatusTemporaryRedirect || x.status == http.StatusPermanentRedirect
					u.Require(!repeats, "the password, posted to %s, was answered with HTTP %d", x.endpoint, x.status)
				}
			}),
		},
		{
			ID: "op.page.clickjacking", Level: check.Must, Impact: check.Security, Cause: cause.OPLoginPageUnguarded,
			Source: "RFC 9700 4.16; OIDC Core 3.1.2.3", Fault: "op.can-be-framed",
			Requirement: "The login and consent pages cannot be framed by other sites.",
			Hint:        "Send Content-Security-Policy: frame-ancestors 'none', and X-Frame-Options: DENY for older browsers.",
			Run: asNewUser(func(u user) {
				seen := u.observe()
				page := u.loginPage()
				pages := seen.pages()
				u.Given(len(pages) > 0, "the login page did not come as text/html")
				shown := pages[len(pages)-1]
				otherSite, _ := url.Parse(elsewhere) // it is a constant
				u.Require(!agent.AllowsFraming(shown.header, page.URL, otherSite), "%s has neither frame-ancestors nor X-Frame-Options that keeps other sites out", shown.endpoint)
			}),
		},
		{
			ID: "op.page.no-cors", Level: check.Must, Impact: check.Security, Cause: cause.OPLoginPageUnguarded,
			Source: "RFC 9700 2.6", Fault: "op.cors-everywhere",
			Requirement: "The authorization endpoint does not allow CORS.",
			Hint:        "Allow CORS endpoint by endpoint, and not for the whole server.",
			Run: asUser(func(u user) {
				origin := strings.TrimSuffix(elsewhere, "/callback")
				call := oidc.Call{URL: web.WithQuery(u.Provider.AuthorizationEndpoint, u.NewRequest(with("prompt", "none")).Encode()), Origin: origin, Direct: true}
				allowed := u.Call(call).Header.Get("Access-Control-Allow-Origin")
				u.Require(allowed != "*" && allowed != origin, "it answered a request from another site with Access-Control-Allow-Origin: %s", allowed)
			}),
		},
		{
			ID: "op.page.no-third-parties", Level: check.Should, Impact: check.Security, Cause: cause.OPLeaks,
			Source: "RFC 9700 4.2.4", Fault: "op.loads-third-party-script",
			Requirement: "The login page loads nothing from other sites.",
			Hint:        "Serve scripts, styles and images yourself. Another site's script can read the password.",
			Run: asNewUser(func(u user) {
				hosts := u.loginPage().ThirdParties()
				u.Require(len(hosts) == 0, "the login page loads from %s", strings.Join(hosts, ", "))
			}),
		},
	}
}
