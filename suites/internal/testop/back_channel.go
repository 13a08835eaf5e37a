package testop

import (
	"errors"
	"net/http"
	"slices"
	"time"

	"github.com/fedrig/fedrig/internal/oidc"
	"github.com/fedrig/fedrig/internal/oidc/op"
	"github.com/fedrig/fedrig/internal/text/mismatch"
	"github.com/fedrig/fedrig/internal/web"
)

func callOf(r *http.Request) Call {
	_ = r.ParseForm() // what cannot be read is then missing
	return Call{Path: r.URL.Path, Query: r.URL.Query(), Form: r.PostForm, Header: r.Header.Clone(), Credentials: oidc.CredentialsIn(r)}
}

// token is as strict as a sound provider, since a client may rely on that, as it does with PKCE.
func (p *Provider) token(w http.ResponseWriter, r *http.Request) {
	call := callOf(r)
	a, known := p.answers.Get(r.FormValue("code"))
	if !known || a.Code != r.FormValue("code") {
		oidc.WriteJSON(w, http.StatusBadRequest, oidc.Error{Code: oidc.InvalidGrant, Description: "the code was never issued here, and only codes are taken"})
		return
	}
	a.mutex.Lock()
	status, refusal := a.refusalOf(call)
	if refusal != nil {
		call.Refusal = refusal.Description
	}
	a.calls = append(a.calls, call)
	a.mutex.Unlock()
	a.record("Token request received", oidc.ReadableParameters(call.Form))
	switch {
	case refusal != nil:
		a.record("Token request refused", refusal.Error())
		oidc.WriteJSON(w, status, oidc.Error{Code: refusal.Code, Description: oidc.Plain(refusal.Description)})
	case a.Reply.Has("error"):
		oidc.WriteJSON(w, http.StatusBadRequest, a.Reply)
	default:
		a.record("Token response sent", a.Reply.Readable())
		oidc.WriteJSON(w, http.StatusOK, a.Reply)
	}
}

func (a *Answer) refusalOf(call Call) (status int, refusal *oidc.Error) {
	p, sent := a.provider, call.Credentials
	challenge := oidc.Challenge{Value: a.Request.Get("code_challenge"), Method: a.Request.Get("code_challenge_method")}
	secret := sent.Secret
	if secret == "" {
		secret = call.Query.Get("client_secret") // a check reports that
	}
	var err error
	switch {
	case sent.ID != "" && sent.ID != p.ClientID:
		return http.StatusUnauthorized, &oidc.Error{Code: oidc.InvalidClient, Description: mismatch.Of("the client's ID", sent.ID, p.ClientID).Error()}
	case p.ClientSecret != "" && !web.SameSecret(secret, p.ClientSecret):
		return http.StatusUnauthorized, &oidc.Error{Code: oidc.InvalidClient, Description: "the client's secret is not --client-secret: " + mismatch.Secret(secret)}
	case slices.ContainsFunc(a.calls, func(earlier Call) bool { return earlier.Path == op.TokenPath && earlier.Refusal == "" }):
		err = errors.New("the code was used before")
	case challenge.Value != "":
		err = challenge.Verify(call.Form.Get("code_verifier"))
	case call.Form.Get("code_verifier") != "":
		err = errors.New("a code_verifier was sent, and the authorization request had no code_challenge")
	}
	if err != nil {
		return http.StatusBadRequest, &oidc.Error{Code: oidc.InvalidGrant, Description: err.Error()}
	}
	return http.StatusOK, nil
}

func (p *Provider) userInfo(w http.ResponseWriter, r *http.Request) {
	call, token := callOf(r), op.BearerToken(r)
	a, known := p.answers.Get(token)
	if !known || a.AccessToken != token {
		w.Header().Set("WWW-Authenticate", `Bearer error="invalid_token"`)
		oidc.WriteJSON(w, http.StatusUnauthorized, oidc.Error{Code: oidc.InvalidToken})
		return
	}
	a.mutex.Lock()
	a.calls = append(a.calls, call)
	a.mutex.Unlock()
	a.record("UserInfo sent", a.UserInfo.Readable())
	oidc.WriteJSON(w, http.StatusOK, a.UserInfo)
}

// logoutToken returns a new answer whose ID token's parts are those of a logout token for this one's session (Back-Channel Logout 2.4).
func (a *Answer) logoutToken() *Answer {
	p := a.provider
	claims := p.claims(a.Claims.Text("sub"), 2*time.Minute)
	claims.SetText("sid", a.Claims.Text("sid"))
	claims.SetText("jti", p.Env.Token())
	oidc.Set(claims, "events", map[string]struct{}{oidc.BackChannelLogoutEvent: {}})
	return &Answer{Header: p.Key.Header("logout+jwt"), Claims: claims, Encode: SignedBy(a.t, p.Key), t: a.t, browser: a.browser, provider: p}
}

// PostLogout sends a logout token, with changes, to a client.
func (a *Answer) PostLogout(address string, changes ...Change) oidc.Reply {
	logout := a.logoutToken()
	for _, change := range changes {
		change(logout)
	}
	form := oidc.Parameters("logout_token", logout.Encode(logout.Header, logout.Claims))
	a.record("Logout token sent to "+address, oidc.ReadableParameters(form))
	reply, err := oidc.NewSender(a.provider.Env.Client)(a.t.Context(), oidc.Call{URL: address, Form: form})
	a.t.Need(err)
	return reply
}
