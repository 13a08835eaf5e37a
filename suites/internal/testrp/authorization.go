package testrp

import (
	"errors"
	"fmt"
	"maps"
	"net/http"
	"net/url"
	"slices"
	"strings"

	"github.com/fedrig/fedrig/internal/agent/login"
	"github.com/fedrig/fedrig/internal/agent/probe"
	"github.com/fedrig/fedrig/internal/oidc"
	"github.com/fedrig/fedrig/internal/web"
	"github.com/fedrig/fedrig/internal/web/page"
	"github.com/fedrig/fedrig/suites/internal/check"
)

// User is one check's browser, at one client.
type User struct {
	*check.T
	Browser  *probe.Browser
	Plan     *login.Plan
	Provider *Provider
	Client   Client
}

// Request is an authorization request, with the verifier of its challenge.
type Request struct {
	url.Values
	Verifier string
	ByPOST   bool
}

// Change makes a request differ from the ordinary one.
type Change func(*Request)

// With sets parameters, given as names and values in turn.
func With(pairs ...string) Change {
	return func(q *Request) {
		for pair := range slices.Chunk(pairs, 2) {
			q.Set(pair[0], pair[1])
		}
	}
}

// Without removes parameters.
func Without(names ...string) Change {
	return func(q *Request) {
		for _, name := range names {
			q.Del(name)
		}
	}
}

// WithVerifier sets the verifier and its S256 challenge.
func WithVerifier(verifier string) Change {
	return func(q *Request) {
		q.Verifier = verifier
		With("code_challenge", oidc.ChallengeOf(verifier), "code_challenge_method", oidc.S256)(q)
	}
}

// WithoutPKCE leaves out the challenge, and so the verifier.
func WithoutPKCE(q *Request) {
	q.Verifier = ""
	Without("code_challenge", "code_challenge_method")(q)
}

// NewRequest builds the ordinary request, which is for a code with PKCE, and changes it.
func (u User) NewRequest(changes ...Change) *Request {
	env := u.Provider.Env
	q := &Request{Values: oidc.Parameters(
		"response_type", oidc.Code, "client_id", u.Client.ID, "redirect_uri", u.Client.RedirectURI, "scope", oidc.ScopeOpenID, "state", env.Token(), "nonce", env.Token())}
	WithVerifier(env.Token() + env.Token())(q)
	for _, change := range changes {
		change(q)
	}
	u.Browser.Conceal(q.Verifier)
	return q
}

// Response is where an authorization request led.
type Response struct {
	Request *Request
	// Arrival is nil if the browser stopped at a page of the provider. Otherwise Mode says where the Parameters were.
	Arrival    *probe.Received
	Parameters url.Values
	Mode       string
	Stuck      *login.StuckError
	Passage    login.Result
}

// Granted reports whether it holds a code or a token.
func (r Response) Granted() bool {
	return r.Parameters.Get("code")+r.Parameters.Get("id_token")+r.Parameters.Get("access_token") != ""
}

// ErrorCode returns the parameter error, or "".
func (r Response) ErrorCode() string { return r.Parameters.Get("error") }

func (r Response) String() string {
	switch {
	case r.Arrival == nil:
		return "no response: " + r.Stuck.Error()
	case r.Parameters.Get("code") != "":
		return "a code"
	case r.Granted():
		return "a token"
	case r.ErrorCode() != "":
		return fmt.Sprintf("the error %.300s", oidc.ErrorIn(r.Parameters))
	}
	return "a redirect with neither a code nor an error"
}

// Ask sends a request, and logs in if the provider wants that first.
func (u User) Ask(changes ...Change) Response {
	q := u.NewRequest(changes...)
	u.Begin(q)
	return u.Proceed(q)
}

// Begin sends a request, and does nothing at the page that it leads to.
func (u User) Begin(q *Request) {
	u.Browser.Intercept(u.Client.RedirectURI)
	u.Browser.Intercept(q.Get("redirect_uri"))
	u.Navigate("Authorization request", u.Provider.AuthorizationEndpoint, q.Values, q.ByPOST)
}

// Navigate sends the browser from the client's own site to an endpoint.
func (u User) Navigate(title, endpoint string, parameters url.Values, byPOST bool) {
	from := probe.RP
	u.record(title+" sent to "+endpoint, oidc.ReadableParameters(parameters))
	if !byPOST {
		u.Need(u.Browser.Redirect(u.Context(), from, web.WithQuery(endpoint, parameters.Encode())))
		return
	}
	var fields []page.Field
	for _, name := range slices.Sorted(maps.Keys(parameters)) {
		fields = append(fields, page.Field{Name: name, Value: parameters.Get(name)})
	}
	u.Need(u.Browser.Submit(u.Context(), from, endpoint, fields...))
}

// Proceed goes through whatever pages the provider shows, and reads what comes back.
func (u User) Proceed(q *Request) Response {
	passage, err := u.Plan.Through(u.Context(), u.Browser)
	stuck, stopped := errors.AsType[*login.StuckError](err)
	if !stopped {
		u.Need(err)
	}
	a := u.Read(q)
	a.Passage = passage
	if stopped {
		a.Stuck = stuck
	}
	return a
}

// Read returns what the browser has brought to the client, with nothing done at any page.
func (u User) Read(q *Request) Response {
	a := Response{Request: q, Arrival: u.Browser.Received(), Mode: oidc.Query}
	if a.Arrival == nil {
		a.Stuck = &login.StuckError{Page: u.Browser.Page()}
		return a
	}
	a.Parameters = maps.Clone(a.Arrival.Parameters)
	switch fragment := u.Browser.Page().URL.EscapedFragment(); {
	case a.Arrival.Method == http.MethodPost:
		a.Mode = oidc.FormPost
	case strings.Contains(fragment, "=") && fragment != "_=_":
		a.Mode = oidc.Fragment
		a.Parameters, _ = url.ParseQuery(fragment) // it keeps what it can read
	}
	for _, name := range oidc.SecretNames {
		u.conceal(a.Parameters.Get(name))
	}
	if a.Parameters.Has("error_description") {
		a.Parameters.Set("error_description", u.hide(a.Parameters.Get("error_description")))
	}
	u.record(fmt.Sprintf("Response received by %s at %s", a.Mode, a.Arrival.Endpoint), oidc.ReadableParameters(a.Parameters))
	return a
}

// NeedUnderstood ends a check that stopped at a page which waits for the user: it is neither an answer nor a refusal.
func (u User) NeedUnderstood(what string, r Response) {
	if r.Arrival == nil && r.Stuck.Page.WaitsForUser() {
		u.Unknown("%s led to %s, which fedrig did not understand. If the user has to act there, give the steps with --login", what, r.Stuck.Page)
	}
}

// conceal spares a value so short that it would be found in any text.
func (u User) conceal(secret string) {
	const shortest = 8
	if len(secret) >= shortest {
		u.Browser.Conceal(secret)
	}
}

func (u User) hide(text string) string { return u.Browser.Secrets().Hide(text) }

func (u User) record(title, text string) { u.Attach(u.hide(title), u.hide(text)) }
