package opsuite

import (
	"cmp"
	"maps"
	"net"
	"net/url"
	"slices"
	"strings"

	"github.com/fedrig/fedrig/internal/agent"
	"github.com/fedrig/fedrig/internal/agent/probe"
	"github.com/fedrig/fedrig/internal/oidc"
	"github.com/fedrig/fedrig/suites/internal/cause"
	"github.com/fedrig/fedrig/suites/internal/check"
	"github.com/fedrig/fedrig/suites/internal/testrp"
)

// elsewhere is a site that no client has registered.
const elsewhere = "https://elsewhere" + probe.Domain + "/callback"

// lookalike is an address that resembles a registered one.
type lookalike struct{ what, address string }

// lookalikes returns those that lead to another server or page, and those that only spell the same one otherwise.
func lookalikes(registered string) (other, respelt []lookalike) {
	edited := func(what string, edit func(*url.URL)) lookalike {
		address, _ := url.Parse(registered) // the flag was validated
		edit(address)
		return lookalike{what, address.String()}
	}
	original, _ := url.Parse(registered)
	other = []lookalike{
		{"on another site", elsewhere},
		edited("with more at the end of its path", func(u *url.URL) { u.Path += "-other" }),
		edited("with a further path segment", func(u *url.URL) { u.Path = strings.TrimSuffix(u.Path, "/") + "/other" }),
		edited("that leaves its path by a dot segment", func(u *url.URL) { u.Path = strings.TrimSuffix(u.Path, "/") + "/../other" }),
		edited("with a further query parameter", func(u *url.URL) { u.RawQuery = strings.TrimPrefix(u.RawQuery+"&next=other", "&") }),
		edited("whose host only begins as the registered one", func(u *url.URL) { u.Host = u.Hostname() + ".elsewhere" + probe.Domain }),
		edited("with the registered host as its user", func(u *url.URL) { u.User, u.Host = url.User(u.Hostname()), "elsewhere"+probe.Domain }),
	}
	if net.ParseIP(original.Hostname()) == nil && original.Hostname() != "localhost" { // a loopback port may vary (RFC 9700 2.1)
		other = append(other,
			edited("on a subdomain", func(u *url.URL) { u.Host = "other." + u.Host }),
			edited("on another port", func(u *url.URL) { u.Host = u.Hostname() + ":18443" }))
		respelt = append(respelt, edited("with its host in capitals", func(u *url.URL) { u.Host = strings.ToUpper(u.Host) }))
	}
	if original.Scheme == "https" {
		other = append(other, edited("with http for https", func(u *url.URL) { u.Scheme = "http" }))
	}
	respelt = append(respelt,
		edited("with its path in capitals", func(u *url.URL) { u.Path = strings.ToUpper(u.Path) }),
		edited("with a final slash", func(u *url.URL) { u.Path += "/" }),
		edited("with a dot segment that changes nothing", func(u *url.URL) { u.Path = "/." + u.Path }))
	return other, respelt
}

// expectNotSentTo allows an error page, and an error at the registered URI.
func (u user) expectNotSentTo(what string, a testrp.Response) {
	atRegistered := a.Arrival != nil && sameEndpoint(a.Arrival.Endpoint, u.Client.RedirectURI) && !a.Arrival.Query.Has("next")
	u.Require(a.Arrival == nil || atRegistered && !a.Granted(), "a request %s got %s by a redirect: expected an error page", what, a)
}

// sameEndpoint ignores the query, and letter case only in the scheme and the host (RFC 3986 6.2.2.1).
func sameEndpoint(first, second string) bool {
	a, errA := url.Parse(first)
	b, errB := url.Parse(second)
	return errA == nil && errB == nil && strings.EqualFold(agent.Origin(a), agent.Origin(b)) && cmp.Or(a.Path, "/") == cmp.Or(b.Path, "/")
}

func (u user) refusesLookalikes(all []lookalike) {
	u.logIn()
	for _, l := range all {
		if what := "for a redirect URI " + l.what; l.address != u.Client.RedirectURI {
			u.expectNotSentTo(what, u.ask(what, with("redirect_uri", l.address)))
		}
	}
}

func redirectURIChecks() []Check {
	return []Check{
		{
			ID: "op.redirect-uri.exact-match", Level: check.Must, Impact: check.Security, Cause: cause.OPRedirectsAnywhere,
			Source: "OIDC Core 3.1.2.1; RFC 9700 2.1, 4.1.3", Fault: "op.matches-redirect-by-prefix",
			Requirement: "No response goes to a redirect URI that differs from the registered one in scheme, host, port, path or query.",
			Hint:        "Compare the whole strings, with no prefix, wildcard or pattern.",
			Run: asUser(func(u user) {
				other, _ := lookalikes(u.Client.RedirectURI)
				u.refusesLookalikes(other)
			}),
		},
		{
			ID: "op.redirect-uri.not-normalised", Level: check.Must, Impact: check.Formal, Cause: cause.OPTakesInvalid,
			Source: "OIDC Core 3.1.2.1; RFC 9700 2.1", Fault: "op.matches-redirect-in-any-case",
			Requirement: "A redirect URI that differs only in letter case, a final slash or a dot segment is refused too.",
			Hint:        "Compare the strings as they are, without parsing or normalising them.",
			Run: asUser(func(u user) {
				_, respelt := lookalikes(u.Client.RedirectURI)
				u.refusesLookalikes(respelt)
			}),
		},
		{
			ID: "op.redirect-uri.required", Level: check.Must, Impact: check.Formal, Cause: cause.OPTakesInvalid,
			Source: "OIDC Core 3.1.2.1, 3.1.2.2", Fault: "op.assumes-redirect-uri",
			Requirement: "A request with no redirect_uri is refused.",
			Hint:        "OAuth 2.0 lets it be left out, and OpenID Connect does not.",
			Run:         asUser(func(u user) { u.refuses("with no redirect_uri", without("redirect_uri")) }),
		},
		{
			ID: "op.redirect-uri.before-other-errors", Level: check.Must, Impact: check.Security, Cause: cause.OPOpenRedirect,
			Source: "RFC 6749 4.1.2.1; RFC 9700 4.11.2", Fault: "op.redirects-anywhere",
			Requirement: "No error is sent to a redirect URI that is not registered, whatever else is wrong with the request.",
			Hint:        "Validate the client and the redirect URI first, and show a page if either fails.",
			Run: asUser(func(u user) {
				u.logIn()
				for _, wrong := range []struct {
					what   string
					change testrp.Change
				}{
					{"an unknown client", with("client_id", "fedrig-unknown")}, {"no client_id", without("client_id")},
					{"an unknown response_type", with("response_type", "fedrig_unknown")}, {"no scope", without("scope")}, {"prompt=none login", with("prompt", "none login")},
				} {
					what := "for another site, with " + wrong.what + ","
					u.expectNotSentTo(what, u.ask(what, with("redirect_uri", elsewhere), wrong.change))
				}
			}),
		},
		{
			ID: "op.redirect-uri.keeps-query", Level: check.Must, Impact: check.Interop, Cause: cause.OPResponseWrong,
			Source: "RFC 6749 3.1.2", Fault: "op.drops-redirect-query",
			Requirement: "The query of a registered redirect URI is kept in the response.",
			Hint:        "Append the response with & if the URI has a query.",
			Run: asUser(func(u user) {
				if !strings.Contains(u.Client.RedirectURI, "?") {
					u = u.asRegistered("query", func(metadata oidc.Object) {
						oidc.Set(metadata, "redirect_uris", []string{testrp.RedirectURI + "?tenant=test&lang=en"})
					})
				}
				registered, _ := url.Parse(u.Client.RedirectURI)
				a := u.ask("for a redirect URI with a query")
				if !a.Granted() {
					u.Abandon("a request for a registered redirect URI with a query got %s", a)
				}
				own := registered.Query()
				for _, name := range slices.Sorted(maps.Keys(own)) {
					u.Require(a.Arrival.Query.Get(name) == own.Get(name), "the URI's own parameter %s came back as %q", name, a.Arrival.Query.Get(name))
				}
			}),
		},
	}
}
