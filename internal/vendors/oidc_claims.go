package vendors

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"github.com/fedrig/fedrig/internal/oidc"
)

// Delivery says how an ID token travels, which decides some of its claims.
type Delivery struct {
	// InBrowser means that it comes from the authorization endpoint, and Alone that no access token can be had.
	InBrowser, Alone bool
}

// ApplyToIDToken changes the claims of an ID token, which has all that was released of the user.
func (o OIDC) ApplyToIDToken(claims oidc.Object, a Account, how Delivery) {
	for _, entry := range o.Added.Value {
		claims.SetAttribute(entry.Key, a.expand(entry.Value, claims.Texts)...)
	}
	hashes := oidc.Object{}
	for _, name := range []string{"at_hash", "c_hash"} {
		if how.InBrowser && claims.Has(name) { // the client must then verify it (OIDC Core 3.2.2.9, 3.3.2.10)
			hashes[name] = claims[name]
		}
	}
	if !how.Alone {
		deleteClaims(claims, o.NotInIDToken.Value)
	}
	o.shapeUser(claims, a)
	maps.Copy(claims, hashes)
	if audiences := claims.Texts("aud"); o.SingleAudience.Value && len(audiences) == 1 {
		claims.SetText("aud", audiences[0])
	}
	if _, bare, found := strings.Cut(claims.Text("iss"), "://"); o.BareIssuer.Value && found {
		claims.SetText("iss", bare)
	}
}

// ApplyToUserInfo changes an answer of the UserInfo endpoint.
func (o OIDC) ApplyToUserInfo(claims oidc.Object, a Account) {
	o.shapeUser(claims, a)
	for name := range claims {
		if IsSet(o.UserInfo) && name != "sub" && !slices.Contains(o.UserInfo.Value, name) {
			delete(claims, name)
		}
	}
}

// ApplyToAccessToken changes the claims of a JWT access token, where that trait is set.
func (o OIDC) ApplyToAccessToken(claims oidc.Object, a Account) {
	shape := o.AccessToken.Value
	claims.SetText("aud", shape.Audience)
	claims.SetText("azp", a.Audience)
	if shape.Roles != "" {
		type access struct {
			Roles []string `json:"roles"`
		}
		roles := append([]string{}, slices.Concat(claims.Texts("groups"), claims.Texts("roles"))...)
		deleteClaims(claims, []string{"groups", "roles"})
		oidc.Set(claims, shape.Roles, map[string]access{shape.Audience: {roles}})
	}
}

func deleteClaims(claims oidc.Object, names []string) {
	for _, name := range names {
		delete(claims, name)
	}
}

func (o OIDC) shapeUser(claims oidc.Object, a Account) {
	deleteClaims(claims, o.Omitted.Value)
	for _, standard := range oidc.StandardClaims {
		if slices.Contains(o.IgnoredScopes.Value, standard.Scope) {
			delete(claims, standard.Name)
		}
	}
	for _, name := range slices.Sorted(maps.Keys(claims)) {
		if o.Groups != (Groups{}) && o.IsGroups(name) {
			o.shapeGroups(claims, name, a)
		}
	}
}

// shapeGroups makes a link a distributed claim (OIDC Core 5.6.2).
func (o OIDC) shapeGroups(claims oidc.Object, own string, a Account) {
	values, link := o.values(a, claims.Texts(own))
	delete(claims, own)
	switch name := cmp.Or(o.GroupsName.Value, own); {
	case link != "":
		oidc.Set(claims, "_claim_names", map[string]string{name: "src1"})
		oidc.Set(claims, "_claim_sources", map[string]map[string]string{"src1": {"endpoint": link}})
	case o.separator() != "":
		claims.SetText(name, first(values))
	case len(values) > 0:
		oidc.Set(claims, name, values)
	}
}
