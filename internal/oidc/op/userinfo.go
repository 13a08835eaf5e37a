package op

import (
	"errors"
	"maps"
	"net/http"
	"slices"
	"strings"

	"github.com/fedrig/fedrig/internal/oidc"
)

// BearerToken returns the access token of a request, from its header, form or query (RFC 6750 2).
func BearerToken(r *http.Request) string {
	if scheme, token, _ := strings.Cut(r.Header.Get("Authorization"), " "); strings.EqualFold(scheme, "Bearer") {
		return strings.TrimSpace(token)
	}
	return r.FormValue("access_token")
}

// userInfo refuses as RFC 6750 3.1 says: with no error code if no token came.
func (p *Provider) userInfo(w http.ResponseWriter, r *http.Request) {
	token := BearerToken(r)
	given, issued, live := p.findAccessToken(token)
	switch jwt, _ := oidc.ParseJWT(token); {
	case token == "":
		p.diagnosed(w, errors.New("no token was sent: expected Authorization: Bearer, with the access_token"))
		w.Header().Set("WWW-Authenticate", "Bearer")
		w.WriteHeader(http.StatusUnauthorized)
	case !live && strings.Count(token, ".") == 2 && jwt.Header.Text("typ") != "at+jwt":
		p.writeError(w, oidc.Because(oidc.InvalidToken, errors.New("the token is a JWT, as the id_token is: expected the access_token")))
	case !live:
		p.writeError(w, errorf(oidc.InvalidToken, "the access token was never issued here, was revoked, or is older than %s", p.tokenLifetime))
	case !slices.Contains(issued.Scopes, oidc.ScopeOpenID):
		w.Header().Set("WWW-Authenticate", `Bearer error="insufficient_scope", scope="openid"`)
		oidc.WriteJSON(w, http.StatusForbidden, p.diagnosed(w, errorf("insufficient_scope", "the access token lacks the scope openid, as one from client credentials does")))
	default:
		claims := oidc.Object{}
		maps.Copy(claims, given.Claims)
		if len(issued.Scopes) < len(given.Scopes) { // a refresh has narrowed it
			claims = claims.Released(issued.Scopes, nil)
		}
		claims.SetText("sub", given.Subject)
		p.config.Traits.ApplyToUserInfo(claims, p.accountOf(given))
		oidc.WriteJSON(w, http.StatusOK, claims)
	}
}
