package vendors

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/fedrig/fedrig/internal/files/yamlfile"
	"github.com/fedrig/fedrig/internal/oidc"
)

// OIDC is the traits of an OpenID provider. docs/vendors.md describes each. A check looks for the one that a client refuses in this order.
type OIDC struct {
	Discovery Trait[Discovery]               `yaml:"discovery"`
	Paths     Trait[yamlfile.Mapping[Alias]] `yaml:"paths"`

	ScopeAliases  Trait[yamlfile.Mapping[string]] `yaml:"scope-aliases"`
	ImpliesOpenID Trait[bool]                     `yaml:"implies-openid"`
	RefuseScopes  Trait[[]string]                 `yaml:"refuse-scopes"`
	IgnoredScopes Trait[[]string]                 `yaml:"ignored-scopes"`
	NeverForces   Trait[bool]                     `yaml:"ignores-prompt-login"`

	Pairwise       Trait[bool]                     `yaml:"pairwise"`
	BareIssuer     Trait[bool]                     `yaml:"issuer-without-scheme"`
	SingleAudience Trait[bool]                     `yaml:"audience-as-string"`
	Added          Trait[yamlfile.Mapping[string]] `yaml:"added-claims"`
	Omitted        Trait[[]string]                 `yaml:"omitted-claims"`
	Optional       Trait[[]string]                 `yaml:"optional-claims"`
	NotInIDToken   Trait[[]string]                 `yaml:"not-in-id-token"`
	UserInfo       Trait[[]string]                 `yaml:"userinfo-claims"`
	AccessToken    Trait[AccessToken]              `yaml:"access-token"`
	Groups         `yaml:",inline"`

	TokenLifetime   Trait[time.Duration] `yaml:"token-lifetime"`
	RefreshLifetime Trait[time.Duration] `yaml:"refresh-lifetime"`
	RefreshOnce     Trait[bool]          `yaml:"refresh-token-on-first-offline-access"`
}

// Discovery changes the discovery document.
type Discovery struct {
	Omit  []string                   `yaml:"omit"`
	Lists yamlfile.Mapping[[]string] `yaml:"lists"`
}

// Alias is an endpoint under a further path. Rename gives members of its JSON answer other names.
type Alias struct {
	Endpoint endpoint                 `yaml:"endpoint,required"`
	Rename   yamlfile.Mapping[string] `yaml:"rename"`
}

// UnmarshalText takes the short form.
func (a *Alias) UnmarshalText(text []byte) error { return a.Endpoint.UnmarshalText(text) }

// AccessToken makes the access token a JWT for another audience, in whose entry of the claim Roles the user's groups are.
type AccessToken struct {
	Audience string `yaml:"audience,required"`
	Roles    string `yaml:"roles"`
}

func (OIDC) protocol() string { return "OpenID Connect" }

// requiredClaims are those without which there is no ID token (OIDC Core 2).
var requiredClaims = []string{"iss", "sub", "aud", "exp", "iat"}

func (o OIDC) validate() error {
	for _, entry := range o.Paths.Value {
		if !strings.HasPrefix(entry.Key, "/") {
			return entry.At.Errorf("the path is %q: expected one that begins with /", entry.Key)
		}
	}
	for _, entry := range o.Added.Value {
		if oidc.IsTokenClaim(entry.Key) {
			return entry.At.Errorf("the claim %s is the protocol's own: expected one about the user or the tenant", entry.Key)
		}
	}
	for _, list := range []Trait[[]string]{o.Omitted, o.Optional, o.NotInIDToken} {
		if i := slices.IndexFunc(list.Value, func(name string) bool { return slices.Contains(requiredClaims, name) }); i >= 0 {
			return list.At.Errorf("every ID token has %s: expected other claims", list.Value[i])
		}
	}
	for _, lifetime := range []Trait[time.Duration]{o.TokenLifetime, o.RefreshLifetime} {
		if IsSet(lifetime) && (lifetime.Value < time.Second || lifetime.Value > 30*24*time.Hour) {
			return lifetime.At.Errorf("the lifetime is %s: expected one from 1s to 720h", lifetime.Value)
		}
	}
	if o.GroupsForm.Value == "repeated" {
		return o.GroupsForm.At.Errorf("a claim cannot be repeated: expected values, comma-joined or semicolon-joined")
	}
	if oidc.IsTokenClaim(o.GroupsName.Value) {
		return o.GroupsName.At.Errorf("the claim %s is the protocol's own: expected another name", o.GroupsName.Value)
	}
	return o.Groups.validate()
}

// Scopes returns the words of a scope, as the vendor reads them.
func (o OIDC) Scopes(scope string) []string {
	words := oidc.Words(scope)
	for i, word := range words {
		if at := slices.IndexFunc(o.ScopeAliases.Value, func(alias yamlfile.Entry[string]) bool { return alias.Key == word }); at >= 0 {
			words[i] = o.ScopeAliases.Value[at].Value
		}
	}
	if o.ImpliesOpenID.Value && (slices.Contains(words, "email") || slices.Contains(words, "profile")) {
		words = append(words, oidc.ScopeOpenID)
	}
	return words
}

// Refuses returns why a request gets invalid_scope, or nil.
func (o OIDC) Refuses(scope string) *Refused {
	refused := slices.DeleteFunc(oidc.Words(scope), func(word string) bool { return !slices.Contains(o.RefuseScopes.Value, word) })
	if len(refused) == 0 {
		return nil
	}
	names := strings.Join(refused, " and ")
	return &Refused{Cause: fmt.Sprintf("the request's scope has %s, which is not valid at this provider", names), Change: "Leave " + names + " out of the scope."}
}

// Lifetime returns that of an ID token and an access token.
func (o OIDC) Lifetime(usual time.Duration) time.Duration {
	return cmp.Or(o.TokenLifetime.Value, usual)
}

// ApplyToDiscovery changes a discovery document.
func (o OIDC) ApplyToDiscovery(document oidc.Object) {
	for _, name := range o.Discovery.Value.Omit {
		delete(document, name)
	}
	for _, list := range o.Discovery.Value.Lists {
		oidc.Set(document, list.Key, list.Value)
	}
}
