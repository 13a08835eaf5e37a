package op

import (
	"maps"
	"strings"
	"time"

	"github.com/fedrig/fedrig/internal/oidc"
	"github.com/fedrig/fedrig/internal/vendors"
)

// grant is what a user has allowed a client. Its code and tokens are valid only while it is there.
type grant struct {
	ID, ClientID string
	Scopes       []string
	Subject, SID string
	// Issued is when it was given, and AuthTime when the user last logged in before that.
	Issued, AuthTime time.Time
	ACR              string
	Claims           oidc.Object
	// User and Offline are kept only for a vendor's traits.
	User    string `json:",omitempty"`
	Offline bool   `json:",omitempty"`
}

type issuedCode struct {
	Grant   string
	Request Request
	Issued  time.Time
	Uses    int
}

type accessToken struct {
	Grant  string
	Scopes []string
	Issued time.Time
}

type refreshToken struct {
	Grant string
	Uses  int
}

// claimsFor returns those that every token of ours has.
func (p *Provider) claimsFor(clientID, subject string, issued time.Time, lifetime time.Duration) oidc.Object {
	claims := oidc.Object{}
	claims.SetText("iss", p.config.Issuer)
	claims.SetText("sub", subject)
	oidc.Set(claims, "aud", []string{clientID})
	oidc.Set(claims, "iat", issued.Unix())
	oidc.Set(claims, "exp", issued.Add(lifetime).Unix())
	return claims
}

// loginClaims adds how the user logged in, if there is a user.
func (p *Provider) loginClaims(given grant, issued time.Time) oidc.Object {
	claims := p.claimsFor(given.ClientID, given.Subject, issued, p.tokenLifetime)
	claims.SetText("sid", given.SID)
	claims.SetText("acr", given.ACR)
	if !given.AuthTime.IsZero() {
		oidc.Set(claims, "auth_time", given.AuthTime.Unix())
	}
	return claims
}

func (p *Provider) newIDToken(given grant, nonce, access, code string, how vendors.Delivery) (string, error) {
	key, claims := p.signingKey(), p.loginClaims(given, p.config.Env.Now())
	maps.Copy(claims, given.Claims)
	claims.SetText("azp", given.ClientID)
	claims.SetText("nonce", nonce)
	for name, value := range map[string]string{"at_hash": access, "c_hash": code} {
		if value != "" {
			claims.SetText(name, oidc.HalfHash(key.Public.Algorithm, value))
		}
	}
	p.config.Traits.ApplyToIDToken(claims, p.accountOf(given), how)
	return p.steps.Sign(key, key.Header("JWT"), claims)
}

// accessClaims are those of a JWT access token (RFC 9068), and of an answer to introspection.
func (p *Provider) accessClaims(given grant, token accessToken) oidc.Object {
	claims := p.loginClaims(given, token.Issued)
	claims.SetText("client_id", given.ClientID)
	claims.SetText("scope", strings.Join(token.Scopes, " "))
	for _, name := range []string{"groups", "roles"} {
		if given.Claims.Has(name) {
			claims[name] = given.Claims[name]
		}
	}
	return claims
}

func (p *Provider) newAccessToken(client Client, given grant, scopes []string) (token string, err error) {
	token = p.steps.NewSecret()
	issued := accessToken{Grant: given.ID, Scopes: scopes, Issued: p.config.Env.Now()}
	if shaped := vendors.IsSet(p.config.Traits.AccessToken); shaped || client.JWTAccessTokens {
		key, claims := p.signingKey(), p.accessClaims(given, issued)
		if shaped {
			p.config.Traits.ApplyToAccessToken(claims, p.accountOf(given))
		}
		claims.SetText("jti", token)
		token, err = p.steps.Sign(key, key.Header("at+jwt"), claims)
	}
	p.accessTokens.Put(keyOf(token), issued)
	return token, err
}

// keyOf bounds what a table's key takes, since a JWT is long.
func keyOf(token string) string { return oidc.ChallengeOf(token) }

func (p *Provider) newRefreshToken(given grant) string {
	token := p.steps.NewSecret()
	p.refreshTokens.Put(token, refreshToken{Grant: given.ID})
	return token
}

func (p *Provider) findAccessToken(token string) (grant, accessToken, bool) {
	issued, _ := p.accessTokens.Get(keyOf(token))
	given, live := p.grants.Get(issued.Grant)
	return given, issued, live
}
