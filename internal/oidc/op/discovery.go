package op

import (
	"net/http"
	"slices"

	"github.com/fedrig/fedrig/internal/oidc"
	"github.com/fedrig/fedrig/internal/vendors"
)

var (
	scopes      = []string{oidc.ScopeOpenID, "profile", "email", "phone", "address", "groups", oidc.ScopeOfflineAccess}
	modes       = []string{oidc.Query, oidc.Fragment, oidc.FormPost}
	authMethods = []string{oidc.SecretBasic, oidc.SecretPost, oidc.PrivateKeyJWT, oidc.NoSecret}
	grantTypes  = []string{oidc.GrantCode, oidc.GrantRefresh, oidc.GrantClientCredentials}
)

// responseTypes has the words of each in alphabetical order.
func (p *Provider) responseTypes() []string {
	if !p.config.Implicit {
		return []string{oidc.Code}
	}
	return []string{oidc.Code, "id_token", "id_token token", "code id_token", "code token", "code id_token token"}
}

func (p *Provider) discovery(w http.ResponseWriter, r *http.Request) {
	browser, direct := p.config.Base, p.config.Base.AsReached(r)
	metadata := oidc.Metadata{
		Issuer: p.config.Issuer, AuthorizationEndpoint: browser.URL(AuthorizationPath), EndSessionEndpoint: browser.URL(EndSessionPath),
		TokenEndpoint: direct.URL(TokenPath), UserInfoEndpoint: direct.URL(UserInfoPath), KeysURI: direct.URL(KeysPath),
		PAREndpoint: direct.URL(PARPath), RevocationEndpoint: direct.URL(RevocationPath), IntrospectionEndpoint: direct.URL(IntrospectionPath),

		Scopes: scopes, ResponseTypes: p.responseTypes(), ResponseModes: modes, GrantTypes: grantTypes, ACRValues: p.config.ACRValues,
		SubjectTypes: []string{"pairwise"}, AuthMethods: authMethods, ChallengeMethods: []string{oidc.PlainChallenge, oidc.S256},
		Claims: []string{"iss", "sub", "aud", "azp", "exp", "iat", "auth_time", "nonce", "acr", "at_hash", "sid", "groups"},

		ClaimsParameter: true, RequestURIParameter: new(false), IssParameter: true,
		BackChannelLogout: true, BackChannelLogoutSession: true, FrontChannelLogout: true, FrontChannelLogoutSession: true,
	}
	for _, claim := range oidc.StandardClaims {
		metadata.Claims = append(metadata.Claims, claim.Name)
	}
	for _, key := range p.publishedKeys() {
		metadata.IDTokenAlgorithms = slices.Compact(append(metadata.IDTokenAlgorithms, key.Public.Algorithm))
	}
	for _, algorithm := range oidc.Asymmetric {
		metadata.AssertionAlgorithms = append(metadata.AssertionAlgorithms, string(algorithm))
	}
	if !p.config.PairwiseOnly {
		metadata.SubjectTypes = []string{"public", "pairwise"}
	}
	if p.config.Implicit {
		metadata.GrantTypes = append(slices.Clip(grantTypes), "implicit")
	}
	if p.config.OpenRegistration {
		metadata.RegistrationEndpoint = direct.URL(RegistrationPath)
	}
	if vendors.IsSet(p.config.Traits.Discovery) {
		oidc.WriteJSON(w, http.StatusOK, p.vendorDiscovery(metadata))
		return
	}
	oidc.WriteJSON(w, http.StatusOK, metadata)
}
