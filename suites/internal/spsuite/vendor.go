package spsuite

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/fedrig/fedrig/internal/saml"
	"github.com/fedrig/fedrig/internal/saml/metadata"
	"github.com/fedrig/fedrig/internal/vendors"
	"github.com/fedrig/fedrig/suites/internal/cause"
	"github.com/fedrig/fedrig/suites/internal/check"
	"github.com/fedrig/fedrig/suites/internal/vendorcheck"
)

type vendorSearch = vendorcheck.Search[vendors.SAML]

var vendorSuite = vendorcheck.Suite[*Lab, vendors.SAML]{
	Name: "sp", Begin: beginVendor,
	Aspects: []vendorcheck.Aspect[*Lab, vendors.SAML]{
		{
			Rule: "login", Cause: cause.VendorLogin, Applies: func(vendors.SAML) bool { return true },
			Requirement: "The %s IdP takes the SP's request, and its Response gives a session, by default or under settings that a customer can make.",
			Hint:        "The finding names the trait and the change. `fedrig up idp --like NAME` serves that IdP, to debug against.",
		},
		{
			Rule: "methods", Cause: cause.VendorMethods, Applies: func(t vendors.SAML) bool { return len(t.Methods.Value) > 1 }, Run: tryMethods,
			Requirement: "Users of the %s IdP get a session however they log in there, as with a passkey.",
			Hint:        "Many libraries ask for PasswordProtectedTransport by default. Switch that off, and take any class.",
		},
		{
			Rule: "groups", Cause: cause.VendorGroups, Applies: func(t vendors.SAML) bool { return t.Groups != vendors.Groups{} },
			Requirement: "Users of the %s IdP get a session however many groups they are in.",
			Hint:        vendorcheck.GroupsHint,
			Run: func(s *vendorSearch, lab *Lab) {
				vendorcheck.TryGroups(s, s.Traits().Groups, func(count int) vendorcheck.Try[vendors.SAML] { return vendorLogin{s: s, lab: lab, groups: count}.try })
			},
		},
		{
			Rule: "logout", Level: check.Should, Cause: cause.VendorLogout, Run: tryLogout,
			Applies: func(t vendors.SAML) bool {
				return vendors.IsSet(t.Logout) && len(t.RequestBindings(frontChannel...)) > 0
			},
			Requirement: "If the SP offers logout, a LogoutRequest from the %s IdP ends the session.",
			Hint:        "Take logout by HTTP-Redirect, and verify its signature over the query as it came.",
		},
	},
	Faults: map[string]string{
		"sp.vendor.adfs.login":        "sp.refuses-consent",
		"sp.vendor.adfs.groups":       "sp.refuses-groups",
		"sp.vendor.adfs.logout":       "sp.refuses-lower-case-escapes",
		"sp.vendor.entra.login":       "sp.refuses-default-namespace",
		"sp.vendor.entra.methods":     "sp.asks-for-password",
		"sp.vendor.entra.groups":      "sp.refuses-several-values",
		"sp.vendor.entra.logout":      "sp.lists-no-redirect-logout",
		"sp.vendor.google.login":      "sp.refuses-other-prefixes",
		"sp.vendor.google.groups":     "sp.refuses-several-values",
		"sp.vendor.keycloak.login":    "sp.refuses-typed-values",
		"sp.vendor.keycloak.groups":   "sp.refuses-groups",
		"sp.vendor.keycloak.logout":   "sp.keeps-session",
		"sp.vendor.okta.login":        "sp.refuses-issuer-format",
		"sp.vendor.onelogin.login":    "sp.refuses-typed-values",
		"sp.vendor.onelogin.groups":   "sp.refuses-groups",
		"sp.vendor.ping.login":        "sp.refuses-typed-values",
		"sp.vendor.ping.groups":       "sp.refuses-groups",
		"sp.vendor.shibboleth.login":  "sp.refuses-other-prefixes",
		"sp.vendor.shibboleth.logout": "sp.keeps-session",
	},
}

// traitAdvice is for an SP that cannot take a trait.
var traitAdvice = map[string]string{
	"encrypt":                       "Take an assertion that is not encrypted, and one in each of AES-CBC and AES-GCM.",
	"key-beside-data":               "Look for the EncryptedKey beside the EncryptedData too.",
	"sign":                          "Take a signature on the Response alone, on the assertion alone, or on both.",
	"sign-assertion-if-wanted":      "Take a signed assertion in a signed Response.",
	"hash":                          "Take signatures by RSA with SHA-256.",
	"signature-prefix":              "Find the Signature by its namespace, and not by the prefix ds.",
	"key-info":                      "Take the key from the IdP's metadata, whatever KeyInfo holds.",
	"prefixes":                      "Find elements by their namespace, and not by a prefix.",
	"ids":                           "Treat an ID as opaque text.",
	"issuer-format":                 "Take an Issuer with the entity Format.",
	"consent":                       "Pass over the Consent attribute.",
	"attributes-first":              "Take statements in any order.",
	"session-index-is-assertion-id": "Treat the SessionIndex as opaque text.",
	"times":                         "Take an assertion that is valid for a minute or for over an hour, and allow for clock skew.",
	"whole-seconds":                 "Take times with no fraction.",
	"audience-prefix":               "Make the SP's entity ID a URI.",
	"name-id":                       "Take any format of NameID, with or without qualifiers, as opaque text.",
	"attributes":                    "Let each customer map the names of attributes.",
	"name-format":                   "Find an attribute by its Name alone.",
	"value-types":                   "Take values that have an xsi:type.",
	"groups-name":                   "Let each customer name the attribute that holds groups.",
	"groups-as":                     "Let each customer map groups by their object IDs.",
	"groups-form":                   "Take groups in repeated attributes, and joined in one value.",
	"methods":                       "Take any authentication context class, unless a customer asks for one.",
	"ignores-requested-context":     "Take any authentication context class, unless a customer asks for one.",
}

func beginVendor(s *vendorSearch, lab *Lab) (*Lab, vendorcheck.Login[vendors.SAML]) {
	lab = lab.forVendors(s.T)
	return lab, vendorcheck.Login[vendors.SAML]{
		Try: vendorLogin{s: s, lab: lab}.try, StillWorks: func() { lab.stillWorks(s.T) },
		Advise: func(key string, _ vendors.SAML) string {
			return cmp.Or(traitAdvice[key], "Take a Response with the trait "+key+".")
		},
	}
}

// tryMethods makes one finding of the methods that fail alike.
func tryMethods(s *vendorSearch, lab *Lab) {
	var obstacles []vendorcheck.Obstacle
	titles := map[string][]string{}
	for _, method := range s.Traits().Methods.Value {
		obstacle := s.Obstacle(vendorLogin{s: s, lab: lab, method: method.Title}.try)
		if obstacle == nil {
			continue
		}
		if titles[obstacle.Change] == nil {
			obstacles = append(obstacles, *obstacle)
		}
		titles[obstacle.Change] = append(titles[obstacle.Change], method.Title)
	}
	for _, obstacle := range obstacles {
		s.Fail("users who log in by: "+strings.Join(titles[obstacle.Change], ", "), obstacle, traitAdvice["methods"])
	}
}

func tryLogout(s *vendorSearch, lab *Lab) {
	const limit = "a logout at the IdP leaves the session at the SP"
	lab.logoutEndpoints(s.T, anyChannel...)
	obstacle := s.Obstacle(func(traits vendors.SAML) *vendorcheck.Obstacle {
		bindings := traits.RequestBindings(frontChannel...)
		i := slices.IndexFunc(bindings, func(binding string) bool {
			_, listed := metadata.Prefer(lab.sp.Logout, binding)
			return listed
		})
		if i < 0 {
			names := bindingNames(bindings...)
			return &vendorcheck.Obstacle{Limit: limit, Cause: "the SP's metadata has no SingleLogoutService for " + names, Change: "Take logout by " + names + "."}
		}
		v, obstacle := vendorLogin{s: s, lab: lab, fresh: true}.run(traits)
		if obstacle != nil && obstacle.Limit == "" {
			return obstacle
		}
		f := v.newLogoutRequest(lab.logoutEndpoints(s.T, bindings[i])[0])
		traits.RewriteXML(f.root)
		f.address = func(message saml.Outbound) (string, error) {
			message.LowerCaseEscapes = traits.LowerCaseEscapes.Value
			return message.URL(lab.idp.Env.Rand)
		}
		f.send()
		if !v.HasSession() {
			return nil
		}
		return &vendorcheck.Obstacle{Limit: limit, Cause: fmt.Sprintf("the session outlived a LogoutRequest by %s", bindingNames(bindings[i]))}
	})
	if obstacle != nil {
		s.Fail("every user", *obstacle, "Read a LogoutRequest by namespace, verify its signature over the query as it came, and end the session that it names.")
	}
}
