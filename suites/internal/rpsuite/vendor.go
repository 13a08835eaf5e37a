package rpsuite

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/fedrig/fedrig/internal/oidc"
	"github.com/fedrig/fedrig/internal/vendors"
	"github.com/fedrig/fedrig/suites/internal/cause"
	"github.com/fedrig/fedrig/suites/internal/check"
	"github.com/fedrig/fedrig/suites/internal/protected"
	"github.com/fedrig/fedrig/suites/internal/testop"
	"github.com/fedrig/fedrig/suites/internal/vendorcheck"
)

type vendorSearch = vendorcheck.Search[vendors.OIDC]

var vendorSuite = vendorcheck.Suite[*Lab, vendors.OIDC]{
	Name: "rp", Begin: beginVendor,
	Aspects: []vendorcheck.Aspect[*Lab, vendors.OIDC]{
		{
			Rule: "login", Cause: cause.VendorLogin,
			Applies: func(t vendors.OIDC) bool {
				return t.Groups == vendors.Groups{} || slices.ContainsFunc(vendors.Keys(t), func(key string) bool { return !strings.HasPrefix(key, "groups-") })
			},
			Requirement: "The %s provider takes the client's request, and its tokens give a session, by default or under settings that a customer can make.",
			Hint:        "The finding names the trait and the change. `fedrig up op --like NAME` serves that provider, to debug against.",
		},
		{
			Rule: "groups", Cause: cause.VendorGroups, Applies: func(t vendors.OIDC) bool { return t.Groups != vendors.Groups{} },
			Requirement: "Users of the %s provider get a session however many groups they are in.",
			Hint:        vendorcheck.GroupsHint,
			Run: func(s *vendorSearch, lab *Lab) {
				vendorcheck.TryGroups(s, s.Traits().Groups, func(count int) vendorcheck.Try[vendors.OIDC] { return vendorLogin{s: s, lab: lab, groups: count}.try })
			},
		},
		{
			Rule: "optional-claims", Cause: cause.VendorOptional, Applies: func(t vendors.OIDC) bool { return len(t.Optional.Value) > 0 }, Run: tryOptionalClaims,
			Requirement: "Users of the %s provider get a session without the claims that only some of them have.",
			Hint:        "Key accounts by iss and sub, and ask the user for anything else that you need.",
		},
	},
	Faults: map[string]string{
		"rp.vendor.adfs.login":            "rp.needs-email-in-userinfo",
		"rp.vendor.entra.login":           "rp.needs-verified-email",
		"rp.vendor.entra.groups":          "rp.refuses-long-values",
		"rp.vendor.entra.optional-claims": "rp.needs-email",
		"rp.vendor.google.login":          "rp.asks-for-offline-access",
		"rp.vendor.keycloak.login":        "rp.validates-access-token",
		"rp.vendor.okta.login":            "rp.needs-names-in-id-token",
		"rp.vendor.okta.groups":           "rp.refuses-groups",
		"rp.vendor.onelogin.groups":       "rp.refuses-groups",
	},
}

// changes are for a client that cannot take a trait.
var changes = map[string]string{
	"ignored-scopes":        "Key accounts by iss and sub, and let each customer map the other claims.",
	"issuer-without-scheme": "Take this provider's iss with and without its scheme.",
	"audience-as-string":    "Take an aud that is a string.",
	"added-claims":          "Pass over claims that you do not know.",
	"userinfo-claims":       "Take claims from the ID token where UserInfo lacks them.",
	"access-token":          "Treat the access token as opaque: it is for another audience.",
	"groups-name":           "Let each customer name the claim that holds groups.",
	"groups-as":             "Let each customer map groups by their object IDs.",
	"groups-form":           "Take groups that are joined in one string.",
	"token-lifetime":        "Take tokens of any lifetime.",
}

func beginVendor(s *vendorSearch, lab *Lab) (*Lab, vendorcheck.Login[vendors.OIDC]) {
	lab = lab.forVendors(s.T)
	login := vendorLogin{s: s, lab: lab}
	return lab, vendorcheck.Login[vendors.OIDC]{Try: login.try, StillWorks: func() { lab.stillWorks(s.T) }, Advise: login.advise}
}

// forVendors returns a lab that knows a session whatever claims it has. In place of the built-in client it has
// a second one that asks for no acr and no max_age, which some vendors ignore.
func (l *Lab) forVendors(t *check.T) *Lab {
	if l.vendorLab != nil {
		return l.vendorLab
	}
	second := *l
	if l.tested.BuiltIn {
		second.page = protected.Page{}
		t.Need(second.host("", 0))
		second.learnLoggedOut(t)
		second.learnLoggedIn(t)
	}
	user := l.user("")
	values := []string{user.Subject}
	for name := range user.Claims {
		values = append(values, user.Claims.Texts(name)...)
	}
	second.page = second.page.Disregarding(values...)
	l.vendorLab = &second
	return l.vendorLab
}

func tryOptionalClaims(s *vendorSearch, lab *Lab) {
	v := lab.newVisitor(s.T)
	v.user = lab.otherUser("newcomer")
	v.answer(v.ask())
	admitsNewUsers := v.HasSession()
	for _, claim := range s.Traits().Optional.Value {
		if obstacle := s.Obstacle(vendorLogin{s: s, lab: lab, lacks: claim, newUser: admitsNewUsers}.try); obstacle != nil {
			s.Fail("users with no "+claim+" claim", *obstacle, "Do without "+claim+": key accounts by iss and sub.")
		}
	}
}

// otherUser is in the same groups as the usual one.
func (l *Lab) otherUser(name string) testop.User {
	user := l.user(name)
	for claim, value := range l.given {
		if (vendors.Groups{}).IsGroups(claim) {
			user.Claims[claim] = value
		}
	}
	return user
}

// vendorLogin is a login at the test provider, which answers as a vendor's would under its own issuer and key.
type vendorLogin struct {
	s   *vendorSearch
	lab *Lab
	// With no groups, the user is in those of --attribute.
	groups int
	// lacks is a claim that the user does not have. A client may need it only of a new user.
	lacks   string
	newUser bool
}

func (l vendorLogin) try(traits vendors.OIDC) *vendorcheck.Obstacle {
	v := l.lab.newVisitor(l.s.T)
	if l.newUser {
		v.user = l.lab.otherUser("without-" + l.lacks)
	}
	delete(v.user.Claims, l.lacks)
	if l.groups > 0 {
		names := append(slices.DeleteFunc(slices.Sorted(maps.Keys(l.lab.given)), func(name string) bool { return !traits.IsGroups(name) }), "groups")
		oidc.Set(v.user.Claims, names[0], vendorcheck.Groups(l.groups, l.lab.given.Texts(names[0])))
	}
	request := v.ask()
	if refused := traits.Refuses(request.Get("scope")); refused != nil {
		return &vendorcheck.Obstacle{Cause: "the provider refuses, because " + refused.Cause, Change: refused.Change}
	}
	v.answer(request, func(a *testop.Answer) { v.shape(a, traits) })
	if !v.HasSession() {
		return &vendorcheck.Obstacle{Cause: "the answer led to " + v.landed()}
	}
	if l.lab.showsEmail && !protected.Contains(v.Page(), v.user.Claims.Text("email")) {
		return &vendorcheck.Obstacle{Limit: "users arrive without their e-mail address", Cause: "the protected page no longer shows it"}
	}
	return nil
}

func (v *visitor) shape(a *testop.Answer, traits vendors.OIDC) {
	p := v.lab.provider
	account := vendors.Account{Env: p.Env, Issuer: p.Issuer, Audience: p.ClientID, Username: v.user.Subject, Pseudonym: v.user.Subject}
	issued, _ := a.Claims.Time("iat")
	lifetime := traits.Lifetime(time.Hour)
	oidc.Set(a.Claims, "exp", issued.Add(lifetime).Unix())
	oidc.Set(a.Reply, "expires_in", int(lifetime.Seconds()))
	if vendors.IsSet(traits.AccessToken) {
		claims := maps.Clone(a.Claims)
		delete(claims, "nonce")
		claims.SetText("jti", a.AccessToken)
		traits.ApplyToAccessToken(claims, account)
		a.AccessToken = a.Encode(a.Header, claims)
	}
	traits.ApplyToIDToken(a.Claims, account, vendors.Delivery{InBrowser: a.Wants(oidc.IDToken), Alone: !a.Wants(oidc.Code) && !a.Wants(oidc.Token)})
	traits.ApplyToUserInfo(a.UserInfo, account)
}

// advise names the very claims that the client needs, where the trait is a list of them.
func (l vendorLogin) advise(key string, traits vendors.OIDC) string {
	list, advice := &traits.Omitted, "Do without %s, which this provider does not send."
	switch key {
	case "omitted-claims":
	case "not-in-id-token":
		list, advice = &traits.NotInIDToken, "Fetch %s from UserInfo."
	default:
		return cmp.Or(changes[key], "Take an answer with the trait "+key+".")
	}
	all := list.Value
	needed := slices.DeleteFunc(slices.Clone(all), func(claim string) bool {
		list.Value = []string{claim}
		return l.try(traits) == nil
	})
	if len(needed) == 0 { // any one of them will do
		needed = all
	}
	return fmt.Sprintf(advice, strings.Join(needed, " and "))
}
