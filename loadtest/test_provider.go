package loadtest

import (
	"cmp"
	"crypto/hmac"
	"encoding/base64"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"slices"
	"strings"
	"time"

	"github.com/fedrig/fedrig/internal/agent/probe"
	"github.com/fedrig/fedrig/internal/oidc"
	"github.com/fedrig/fedrig/internal/oidc/op"
	"github.com/fedrig/fedrig/internal/state"
	"github.com/fedrig/fedrig/internal/text/mismatch"
	"github.com/fedrig/fedrig/internal/web"
)

const testTokenLifetime = time.Hour

// testProvider is the OpenID provider of a client under load, at the addresses and with the key of `fedrig check rp`.
// It keeps nothing: a code holds its own grant, so any shard with the same state folder can redeem it.
type testProvider struct {
	issuer string
	base   web.Base
	client oidc.Credentials
	site   *site
	key    oidc.Key
	secret []byte
}

// testGrant is what a code or an access token stands for.
type testGrant struct {
	User      int            `json:"u"`
	At        int64          `json:"t"`
	Nonce     string         `json:"n,omitempty"`
	ACR       string         `json:"a,omitempty"`
	Challenge oidc.Challenge `json:"c,omitzero"`
}

func newTestProvider(t rpTarget, s *site, parties probe.Parties, stateRoot string) (*testProvider, error) {
	p := &testProvider{issuer: t.issuer(), client: oidc.Credentials{ID: t.ClientID, Secret: t.ClientSecret}, site: s}
	if err := oidc.CheckIssuer(p.issuer); err != nil {
		return nil, fmt.Errorf("--base-url: %w", err)
	}
	folder, err := state.Open(stateRoot, probe.StateFolder)
	if err != nil {
		return nil, err
	}
	var failures [3]error
	p.base, failures[0] = web.ParseBase(p.issuer)
	p.key, failures[1] = oidc.NewKey(parties.Key.Key)
	p.secret, failures[2] = folder.Salt("codes")
	return p, errors.Join(failures[:]...)
}

func (p *testProvider) encode(grant testGrant) string {
	content, _ := json.Marshal(grant) // it holds only strings and numbers
	return base64.RawURLEncoding.EncodeToString(append(oidc.MAC("HS256", p.secret, content), content...))
}

func (p *testProvider) decode(text string) (grant testGrant, valid bool) {
	const macSize = 32
	data, err := base64.RawURLEncoding.DecodeString(text)
	valid = err == nil && len(data) > macSize && hmac.Equal(data[:macSize], oidc.MAC("HS256", p.secret, data[macSize:])) && json.Unmarshal(data[macSize:], &grant) == nil
	return grant, valid && time.Since(time.Unix(grant.At, 0)) < testTokenLifetime
}

// authorize answers a request that a virtual user's browser has brought.
func (p *testProvider) authorize(request url.Values, user int) (oidc.Response, error) {
	if request.Get("client_id") != p.client.ID {
		return oidc.Response{}, mismatch.Of("the client_id", request.Get("client_id"), p.client.ID)
	}
	types := oidc.Words(request.Get("response_type"))
	grant := testGrant{
		User: user, At: time.Now().Unix(), Nonce: request.Get("nonce"), ACR: append(oidc.Words(request.Get("acr_values")), "")[0],
		Challenge: oidc.Challenge{Value: request.Get("code_challenge"), Method: request.Get("code_challenge_method")},
	}
	response := oidc.Response{
		RedirectURI: request.Get("redirect_uri"), Mode: cmp.Or(request.Get("response_mode"), oidc.DefaultMode(types)),
		Parameters: oidc.Parameters("state", request.Get("state"), "iss", p.issuer),
	}
	if response.Mode == oidc.Fragment || slices.Contains(types, oidc.Token) {
		return response, fmt.Errorf("the client asks for the response type %.50q by %.50s, which only a script can read, and load runs none", request.Get("response_type"), response.Mode)
	}
	if slices.Contains(types, oidc.Code) {
		response.Parameters.Set("code", p.encode(grant))
	}
	if !slices.Contains(types, oidc.IDToken) {
		return response, nil
	}
	token, err := p.idToken(grant, response.Parameters.Get("code"))
	response.Parameters.Set("id_token", token)
	return response, err
}

func (p *testProvider) userClaims(user int) oidc.Object {
	claims := oidc.Object{}
	claims.SetText("sub", cmp.Or(numbered(p.site.nameID, user), testUser(user)))
	claims.SetText("name", "Fedrig Test Account")
	claims.SetText("preferred_username", testUser(user))
	claims.SetText("email", testMail(user))
	oidc.Set(claims, "email_verified", true)
	given := map[string][]string{}
	for _, pair := range p.site.attributes {
		given[pair[0]] = append(given[pair[0]], numbered(pair[1], user))
	}
	for name, values := range given {
		claims.SetAttribute(name, values...)
	}
	return claims
}

// idToken has a c_hash if it goes beside a code.
func (p *testProvider) idToken(grant testGrant, code string) (string, error) {
	claims, now := p.userClaims(grant.User), time.Now()
	claims.SetText("iss", p.issuer)
	claims.SetText("aud", p.client.ID)
	claims.SetText("nonce", grant.Nonce)
	claims.SetText("acr", grant.ACR)
	if code != "" {
		claims.SetText("c_hash", oidc.HalfHash(p.key.Public.Algorithm, code))
	}
	oidc.Set(claims, "auth_time", grant.At)
	oidc.Set(claims, "iat", now.Unix())
	oidc.Set(claims, "exp", now.Add(testTokenLifetime).Unix())
	return p.key.Sign(p.key.Header("JWT"), claims.Bytes())
}

// handler takes its paths with and without that of the issuer, which a reverse proxy may strip.
func (p *testProvider) handler() http.Handler {
	routes := http.NewServeMux()
	routes.HandleFunc("GET "+oidc.DiscoveryPath, p.discovery)
	routes.HandleFunc("GET "+op.KeysPath, func(w http.ResponseWriter, _ *http.Request) { oidc.WriteJSON(w, http.StatusOK, oidc.PublicSet(p.key)) })
	routes.HandleFunc("POST "+op.TokenPath, p.token)
	routes.HandleFunc(op.UserInfoPath, p.userInfo)
	prefix := strings.TrimPrefix(p.base.URL(""), p.base.Origin())
	return http.MaxBytesHandler(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if below, found := strings.CutPrefix(r.URL.Path, prefix+"/"); found {
			r.URL.Path, r.URL.RawPath = "/"+below, ""
		}
		routes.ServeHTTP(w, r)
	}), web.MaxBody)
}

func (p *testProvider) discovery(w http.ResponseWriter, _ *http.Request) {
	oidc.WriteJSON(w, http.StatusOK, oidc.Metadata{
		Issuer: p.issuer, AuthorizationEndpoint: p.base.URL(op.AuthorizationPath), TokenEndpoint: p.base.URL(op.TokenPath),
		UserInfoEndpoint: p.base.URL(op.UserInfoPath), KeysURI: p.base.URL(op.KeysPath), Scopes: []string{oidc.ScopeOpenID, "profile", "email"},
		ResponseTypes: []string{oidc.Code, "id_token", "code id_token"}, ResponseModes: []string{oidc.Query, oidc.FormPost}, SubjectTypes: []string{"public"},
		IDTokenAlgorithms: []string{p.key.Public.Algorithm}, AuthMethods: []string{oidc.SecretBasic, oidc.SecretPost, oidc.NoSecret},
		ChallengeMethods: []string{oidc.S256}, IssParameter: true,
	})
}

func (p *testProvider) token(w http.ResponseWriter, r *http.Request) {
	grant, valid := p.decode(r.PostFormValue("code"))
	if p.client.Secret != "" && !web.SameSecret(oidc.CredentialsIn(r).Secret, p.client.Secret) {
		oidc.WriteJSON(w, http.StatusUnauthorized, oidc.Error{Code: oidc.InvalidClient, Description: "the secret is not the one that fedrig was given"})
		return
	}
	if !valid || (grant.Challenge.Value != "" && grant.Challenge.Verify(r.PostFormValue("code_verifier")) != nil) {
		oidc.WriteJSON(w, http.StatusBadRequest, oidc.Error{Code: oidc.InvalidGrant, Description: "the code is not from a generator with this state folder, or the code_verifier is wrong"})
		return
	}
	token, err := p.idToken(grant, "")
	if err != nil {
		http.Error(w, err.Error(), http.StatusInternalServerError)
		return
	}
	reply := oidc.Object{}
	reply.SetText("id_token", token)
	reply.SetText("access_token", p.encode(testGrant{User: grant.User, At: grant.At}))
	reply.SetText("token_type", "Bearer")
	oidc.Set(reply, "expires_in", int(testTokenLifetime.Seconds()))
	oidc.WriteJSON(w, http.StatusOK, reply)
}

func (p *testProvider) userInfo(w http.ResponseWriter, r *http.Request) {
	grant, valid := p.decode(op.BearerToken(r))
	if !valid {
		w.Header().Set("WWW-Authenticate", `Bearer error="invalid_token"`)
		oidc.WriteJSON(w, http.StatusUnauthorized, oidc.Error{Code: oidc.InvalidToken})
		return
	}
	oidc.WriteJSON(w, http.StatusOK, p.userClaims(grant.User))
}
