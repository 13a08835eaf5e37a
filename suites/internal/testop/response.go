package testop

import (
	"cmp"
	"fmt"
	"maps"
	"net/http"
	"net/url"
	"slices"
	"sync"
	"time"

	"github.com/fedrig/fedrig/internal/agent/probe"
	"github.com/fedrig/fedrig/internal/oidc"
	"github.com/fedrig/fedrig/internal/oidc/op"
	"github.com/fedrig/fedrig/suites/internal/check"
)

// Party is the site from which the provider sends a browser off.
var Party = probe.Party{Name: "test-op"}

// User is whom an answer is about.
type User struct {
	Subject string
	Claims  oidc.Object
}

// NewUser returns one whose name is in each of its identifiers.
func NewUser(name string) User {
	claims := oidc.Object{}
	for claim, value := range map[string]string{
		"name": "Fedrig Test Account", "given_name": "Fedrig", "family_name": "Test", "preferred_username": name + "-uid", "email": name + "-mail@" + probe.Scope,
	} {
		claims.SetText(claim, value)
	}
	oidc.Set(claims, "email_verified", true)
	return User{name + "-id", claims}
}

// Answer is all that the provider says for one authorization request. A check may change it until it is sent.
type Answer struct {
	Request url.Values
	// Response has state and iss. Send adds the code and the tokens that the response type asks for.
	oidc.Response
	Code, AccessToken string
	// Header and Claims are those of the ID token, which Encode writes. With an empty one, there is none.
	Header, Claims oidc.Object
	Encode         func(header, claims oidc.Object) string
	// Reply is the token response but for its ID token, and is an error if it has that member.
	Reply, UserInfo oidc.Object

	t        *check.T
	browser  *probe.Browser
	provider *Provider
	idToken  string

	mutex sync.Mutex
	calls []Call
}

// Change makes an answer differ from the ordinary one.
type Change func(*Answer)

// Call is a request to the token endpoint or to UserInfo that named an answer.
type Call struct {
	Path        string
	Query, Form url.Values
	Header      http.Header
	Credentials oidc.Credentials
	// Refusal is empty if the provider answered it.
	Refusal string
}

// Watch has a browser come to rest at the provider's pages.
func (p *Provider) Watch(browser *probe.Browser) {
	browser.Intercept(p.URL(op.AuthorizationPath))
	browser.Intercept(p.URL(op.EndSessionPath))
}

// Received returns the parameters that a browser has brought to one of those pages, or nil if it is elsewhere.
func (p *Provider) Received(browser *probe.Browser, path string) url.Values {
	arrival, expected := browser.Received(), browser.Page().URL
	if endpoint, err := browser.Page().Resolve(p.URL(path)); err == nil {
		expected = endpoint
	}
	if arrival == nil || arrival.Endpoint != expected.String() {
		return nil
	}
	return arrival.Parameters
}

// SignedBy returns an Encode that signs with a key, whatever the header says.
func SignedBy(t *check.T, key oidc.Key) func(header, claims oidc.Object) string {
	return func(header, claims oidc.Object) string {
		token, err := key.Sign(header, claims.Bytes())
		t.Need(err)
		return token
	}
}

// claims returns those that every token has.
func (p *Provider) claims(subject string, lifetime time.Duration) oidc.Object {
	claims, now := oidc.Object{}, p.Env.Now()
	claims.SetText("iss", p.Issuer)
	claims.SetText("sub", subject)
	claims.SetText("aud", p.ClientID)
	oidc.Set(claims, "iat", now.Unix())
	oidc.Set(claims, "exp", now.Add(lifetime).Unix())
	return claims
}

// RequestedACR returns the values that a request asks for, in either way.
func RequestedACR(request url.Values) []string {
	claims, _ := oidc.ParseObject([]byte(request.Get("claims"))) // with none, each member is absent
	inToken, _ := oidc.Get[oidc.Object](claims, "id_token")
	acr, _ := oidc.Get[oidc.Object](inToken, "acr")
	return slices.Concat(acr.Texts("values"), acr.Texts("value"), oidc.Words(request.Get("acr_values")))
}

// NewAnswer returns the ordinary answer, with changes. It has the first acr that is asked for.
func (p *Provider) NewAnswer(t *check.T, browser *probe.Browser, request url.Values, user User, changes ...Change) *Answer {
	a := &Answer{
		Request: request, Code: p.Env.Token(), AccessToken: p.Env.Token(), Header: p.Key.Header("JWT"), Claims: p.claims(user.Subject, time.Hour),
		Encode: SignedBy(t, p.Key), Reply: oidc.Object{}, UserInfo: maps.Clone(user.Claims), t: t, browser: browser, provider: p,
		Response: oidc.Response{
			RedirectURI: request.Get("redirect_uri"), Mode: cmp.Or(request.Get("response_mode"), oidc.DefaultMode(oidc.Words(request.Get("response_type")))),
			Parameters: oidc.Parameters("state", request.Get("state"), "iss", p.Issuer),
		},
	}
	maps.Copy(a.Claims, user.Claims)
	a.Claims["auth_time"] = a.Claims["iat"]
	a.Claims.SetText("nonce", request.Get("nonce"))
	a.Claims.SetText("sid", p.Env.Token())
	a.Claims.SetText("acr", append(RequestedACR(request), "")[0])
	a.UserInfo.SetText("sub", user.Subject)
	a.Reply.SetText("token_type", "Bearer")
	oidc.Set(a.Reply, "expires_in", 3600)
	for _, change := range changes {
		change(a)
	}
	return a
}

// Refusal makes an answer an error response.
func Refusal(code, description string) Change {
	return func(a *Answer) {
		a.Code, a.AccessToken, a.Claims = "", "", nil
		maps.Copy(a.Parameters, oidc.Parameters("error", code, "error_description", description))
	}
}

// Wants reports whether the response type has a word.
func (a *Answer) Wants(word string) bool {
	return slices.Contains(oidc.Words(a.Request.Get("response_type")), word)
}

// Issue makes the code and the tokens valid, and puts in the response those that go through the browser.
func (a *Answer) Issue() {
	if a.idToken != "" || a.Code == "" {
		return
	}
	inBrowser := map[string]string{}
	if a.Wants(oidc.Code) {
		inBrowser["code"] = a.Code
	}
	if a.Wants(oidc.Token) {
		inBrowser["access_token"], inBrowser["token_type"] = a.AccessToken, "Bearer"
	}
	if a.Claims != nil {
		a.addHashes()
		a.idToken = a.Encode(a.Header, a.Claims)
		a.Reply.SetText("id_token", a.idToken)
	}
	if a.Wants(oidc.IDToken) && a.idToken != "" {
		inBrowser["id_token"] = a.idToken
	}
	for name, value := range inBrowser {
		a.Parameters.Set(name, value)
	}
	if !a.Reply.Has("error") {
		a.Reply.SetText("access_token", a.AccessToken)
	}
	for _, secret := range []string{a.Code, a.AccessToken, a.idToken} {
		a.browser.Conceal(secret)
		a.provider.answers.Put(secret, a)
	}
}

// addHashes ties an ID token that goes through the browser to what comes beside it (Core 3.2.2.10, 3.3.2.11).
func (a *Answer) addHashes() {
	if a.Wants(oidc.IDToken) && a.Wants(oidc.Token) {
		a.Claims.SetText("at_hash", oidc.HalfHash("RS256", a.AccessToken))
	}
	if a.Wants(oidc.IDToken) && a.Wants(oidc.Code) {
		a.Claims.SetText("c_hash", oidc.HalfHash("RS256", a.Code))
	}
}

// IDToken returns the token that was issued, or "".
func (a *Answer) IDToken() string { return a.idToken }

// Send issues the answer, and carries it to the client in a browser, which need not be the one that asked.
func (a *Answer) Send(browser *probe.Browser) error {
	a.Issue()
	browser.Conceal(a.Code)
	a.record(fmt.Sprintf("Response sent by %s to %s", a.Mode, a.RedirectURI), oidc.ReadableParameters(a.Parameters))
	return browser.NavigateAs(a.t.Context(), Party, a.Response.Send)
}

func (a *Answer) record(title, text string) {
	secrets := a.browser.Secrets()
	a.t.Attach(secrets.Hide(title), secrets.Hide(text))
}

// Calls returns those to one endpoint so far.
func (a *Answer) Calls(path string) []Call {
	a.mutex.Lock()
	defer a.mutex.Unlock()
	return slices.DeleteFunc(slices.Clone(a.calls), func(call Call) bool { return call.Path != path })
}
