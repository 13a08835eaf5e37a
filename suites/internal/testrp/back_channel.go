package testrp

import (
	"fmt"
	"net/url"
	"strings"
	"time"

	"github.com/fedrig/fedrig/internal/oidc"
)

// Call asks the provider on the back channel, and keeps both messages for the report.
func (u User) Call(call oidc.Call) oidc.Reply {
	endpoint, _, _ := strings.Cut(call.URL, "?")
	sent := oidc.ReadableParameters(call.Form) + call.JSON.Readable()
	if scheme, _, _ := strings.Cut(call.Authorization, " "); scheme != "" {
		sent = "Authorization: " + scheme + " [redacted]\n" + sent
	}
	u.record("Request sent to "+endpoint, sent)
	reply, err := u.Provider.Send(u.Context(), call)
	u.Need(u.Browser.Secrets().HideIn(err))
	for _, name := range oidc.SecretNames {
		u.conceal(reply.Members.Text(name))
	}
	if reply.Members.Has("error_description") {
		oidc.Set(reply.Members, "error_description", u.hide(reply.Members.Text("error_description")))
	}
	u.record(fmt.Sprintf("HTTP %d from %s", reply.Status, endpoint), reply.Members.Readable())
	return reply
}

// Assertion returns the claims of a client assertion (Core 9).
func (u User) Assertion() oidc.Object {
	claims, now := oidc.Object{}, u.Provider.Env.Now()
	claims.SetText("iss", u.Client.ID)
	claims.SetText("sub", u.Client.ID)
	claims.SetText("aud", u.Provider.TokenEndpoint)
	claims.SetText("jti", u.Provider.Env.Token())
	oidc.Set(claims, "iat", now.Unix())
	oidc.Set(claims, "exp", now.Add(time.Minute).Unix())
	return claims
}

// Sign signs as the test client.
func (u User) Sign(key oidc.Key, claims oidc.Object) string {
	token, err := key.Sign(u.Provider.Key.Header("JWT"), claims.Bytes())
	u.Need(err)
	return token
}

// Post returns a call that the client authenticates.
func (u User) Post(endpoint string, parameters url.Values) oidc.Call {
	credentials := u.Client.Credentials
	if credentials.Method == oidc.PrivateKeyJWT {
		credentials.Secret = u.Sign(u.Provider.Key, u.Assertion())
	}
	u.conceal(credentials.Secret)
	return credentials.Post(endpoint, parameters)
}

// Redemption returns the token request for a response's code.
func (u User) Redemption(r Response) oidc.Call {
	return u.Post(u.Provider.TokenEndpoint, oidc.Parameters(
		"grant_type", oidc.GrantCode, "code", r.Parameters.Get("code"), "redirect_uri", r.Request.Get("redirect_uri"), "code_verifier", r.Request.Verifier))
}

// HasTokens reports whether a reply gives anything away.
func HasTokens(reply oidc.Reply) bool {
	return reply.Members.Text("access_token")+reply.Members.Text("id_token")+reply.Members.Text("refresh_token") != ""
}

// UserInfo asks with an access token.
func (u User) UserInfo(accessToken string) oidc.Reply {
	return u.Call(oidc.Call{URL: u.Provider.UserInfoEndpoint, Authorization: "Bearer " + accessToken})
}

// Verify validates the signature of a token from the provider.
func (u User) Verify(token oidc.JWT) error {
	if token.HasMAC() {
		return token.VerifyMAC(u.Client.Secret)
	}
	keys, err := oidc.FetchKeySet(u.Context(), u.Provider.Send, u.Provider.KeysURI)
	if err != nil {
		return err
	}
	return token.Verify(keys)
}

// EndSession sends a logout request, and agrees if the user is asked.
func (u User) EndSession(parameters url.Values, byPOST bool) Response {
	u.Browser.Intercept(parameters.Get("post_logout_redirect_uri"))
	u.Navigate("Logout request", u.Provider.EndSessionEndpoint, parameters, byPOST)
	return u.Proceed(nil)
}
