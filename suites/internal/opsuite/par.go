package opsuite

import (
	"net/http"

	"github.com/fedrig/fedrig/internal/oidc"
	"github.com/fedrig/fedrig/internal/web"
	"github.com/fedrig/fedrig/suites/internal/cause"
	"github.com/fedrig/fedrig/suites/internal/check"
	"github.com/fedrig/fedrig/suites/internal/testrp"
)

func (u user) pushing(q *testrp.Request) oidc.Call {
	u.needAdvertised(u.Provider.PAREndpoint != "", "a pushed_authorization_request_endpoint")
	return u.Post(u.Provider.PAREndpoint, q.Values)
}

// push is for a pushed request that has to work.
func (u user) push() (q *testrp.Request, reference string) {
	q = u.NewRequest()
	reply := u.Call(u.pushing(q))
	if reply.Members.Text("request_uri") == "" {
		u.Unknown("a sound pushed request, which this check builds on, got %s", reply)
	}
	return q, reply.Members.Text("request_uri")
}

// follow sends the browser with a reference to a pushed request, and with further parameters.
func (u user) follow(q *testrp.Request, reference string, pairs ...string) testrp.Response {
	u.Begin(&testrp.Request{Values: oidc.Parameters(append(pairs, "client_id", u.Client.ID, "request_uri", reference)...)})
	a := u.Proceed(q)
	u.NeedUnderstood("a pushed request", a)
	return a
}

func (u user) needPushedLogin() (q *testrp.Request, reference string) {
	q, reference = u.push()
	if a := u.follow(q, reference); !a.Granted() {
		u.Unknown("a sound pushed request, which this check builds on, led to %s", a)
	}
	return q, reference
}

func (u user) refusesPush(what string, call oidc.Call) {
	u.push()
	u.Differs("a pushed request " + what)
	u.Require(!u.Call(call).Members.Has("request_uri"), "a pushed request %s got a request_uri: expected an error", what)
}

func parChecks() []Check {
	return []Check{
		{
			ID: "op.par.login", Level: check.Must, Impact: check.Interop, Cause: cause.OPTokenReplyWrong,
			Source: "RFC 9126 2.2, 4", Fault: "op.created-as-200",
			Requirement: "A pushed request gets HTTP 201 with a request_uri and its lifetime, which leads to a code and tokens.",
			Hint:        "Answer 201 with request_uri and expires_in.",
			Run: asUser(func(u user) {
				q := u.NewRequest()
				reply := u.Call(u.pushing(q))
				if reply.Members.Text("request_uri") == "" {
					u.Abandon("a pushed request got %s: expected a request_uri", reply)
				}
				seconds, _ := oidc.Get[int](reply.Members, "expires_in")
				u.Require(reply.Status == http.StatusCreated && seconds > 0, "it got HTTP %d with the expires_in %s", reply.Status, reply.Members.Show("expires_in"))
				a := u.follow(q, reply.Members.Text("request_uri"))
				if u.Require(a.Granted() && a.Parameters.Get("state") == q.Get("state"), "its request_uri led to %s: expected a code with the pushed state", a) {
					tokens := u.Call(u.Redemption(a))
					u.Require(testrp.HasTokens(tokens), "its code got %s", tokens)
				}
			}),
		},
		{
			ID: "op.par.needs-secret", Level: check.Must, Impact: check.Security, Cause: cause.OPClientNotAuthenticated,
			Source: "RFC 9126 2.1", Fault: "op.ignores-client-secret",
			Requirement: "A client that has a secret cannot push a request without it.",
			Hint:        "Authenticate the client as the token endpoint does.",
			Run: asUser(func(u user) {
				u = u.asConfidential()
				call := u.pushing(u.NewRequest())
				authenticatedAs(oidc.Credentials{ID: u.Client.ID, Method: oidc.NoSecret})(&call)
				u.refusesPush("with only the client_id", call)
			}),
		},
		{
			ID: "op.par.only-post", Level: check.Should, Impact: check.Formal, Cause: cause.OPTakesInvalid,
			Source: "RFC 9126 2.1, 2.3", Fault: "op.pushes-by-get",
			Requirement: "A request cannot be pushed by GET.",
			Hint:        "Answer HTTP 405.",
			Run: asUser(func(u user) {
				call := u.pushing(u.NewRequest())
				if call.Form.Has("client_secret") {
					u.Skip("the client's secret would have to go in a URL")
				}
				u.refusesPush("by GET", oidc.Call{URL: web.WithQuery(call.URL, call.Form.Encode()), Authorization: call.Authorization, Direct: true})
			}),
		},
		{
			ID: "op.par.no-request-uri", Level: check.Must, Impact: check.Formal, Cause: cause.OPTakesInvalid,
			Source: "RFC 9126 2.1", Fault: "op.ignores-request-objects",
			Requirement: "A pushed request that has a request_uri itself is refused.",
			Hint:        "Answer invalid_request.",
			Run: asUser(func(u user) {
				_, reference := u.push()
				u.refusesPush("with a request_uri", u.pushing(u.NewRequest(with("request_uri", reference))))
			}),
		},
		{
			ID: "op.par.bound-to-client", Level: check.Must, Impact: check.Security, Cause: cause.OPGrantNotBound,
			Source: "RFC 9126 2.2", Fault: "op.pushed-for-any-client",
			Requirement: "A request_uri is refused with another client's ID.",
			Hint:        "Store the client with the pushed request, and compare client_id with it.",
			Run: asUser(func(u user) {
				u.needPushedLogin()
				second := u.asSecond()
				a := second.follow(u.push())
				u.Require(!a.Granted(), "one client's request_uri, with another's client_id, got %s", a)
			}),
		},
		{
			ID: "op.par.single-use", Level: check.Should, Impact: check.Formal, Cause: cause.OPTakesInvalid,
			Source: "RFC 9126 4", Fault: "op.pushed-reusable",
			Requirement: "A request_uri that has led to a code is refused afterwards.",
			Hint:        "Spend it when the code is issued, so that a reload before that still works.",
			Run: asUser(func(u user) {
				a := u.follow(u.needPushedLogin())
				u.Require(!a.Granted(), "a request_uri got %s a second time", a)
			}),
		},
		{
			ID: "op.par.pushed-values-count", Level: check.Must, Impact: check.Security, Cause: cause.OPGrantNotBound,
			Source: "RFC 9126 4; OIDC Core 6.3.3", Fault: "op.query-overrides-pushed",
			Requirement: "A parameter beside the request_uri does not replace the one that was pushed.",
			Hint:        "Read only client_id and request_uri from the URL.",
			Run: asUser(func(u user) {
				u.needPushedLogin()
				q, reference := u.push()
				a := u.follow(q, reference, "state", "fedrig-other-state")
				u.Require(a.Parameters.Get("state") != "fedrig-other-state" || !a.Granted(), "the code came with the state from the URL: expected the pushed one")
			}),
		},
	}
}
