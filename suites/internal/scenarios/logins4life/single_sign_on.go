package logins4life

import (
	"cmp"
	"fmt"
	"slices"

	. "github.com/onsi/gomega"

	"github.com/fedrig/fedrig/internal/fault"
	"github.com/fedrig/fedrig/internal/identity/loa"
	"github.com/fedrig/fedrig/internal/saml"
	"github.com/fedrig/fedrig/internal/scenario"
	"github.com/fedrig/fedrig/internal/xacml"
	"github.com/fedrig/fedrig/internal/xacml/samlxacml"
	"github.com/fedrig/fedrig/suites/internal/cause"
	"github.com/fedrig/fedrig/suites/internal/check"
)

func signOnChecks() []Check {
	return []Check{
		{
			ID:          "logins4life.sso.next-site-needs-no-login",
			Level:       check.Must,
			Impact:      check.Interop,
			Cause:       cause.ProxyMessages,
			Source:      paper + "3.6",
			Requirement: "A session at or above the level asked for serves the next site with no prompt.",
			Hint:        "Answer from the session unless the request has ForceAuthn or needs a higher level.",
			Fault:       "proxy.no-single-sign-on",
			Run: func(t *check.T, lab *Lab) {
				u := lab.newUser(t)
				u.signIn(lab.home(t))
				for _, level := range []loa.Level{loa.One, loa.Linked, loa.Two} {
					u.Ask(2, lab.atLeast(level))
					t.Expect(u.outcome()).To(HavePrefix("level "), "the answer to a site that asks for level %s", level)
				}
			},
		},
		{
			ID:          "logins4life.sso.force-authn",
			Level:       check.Must,
			Impact:      check.Security,
			Cause:       cause.ProxyForceAuthnIgnored,
			Source:      "SAML Core 3.4.1",
			Requirement: "ForceAuthn leads to a new login despite a session.",
			Hint:        "With ForceAuthn, pass the session over, and send ForceAuthn upstream too.",
			Fault:       "proxy.ignores-force-authn",
			Run: func(t *check.T, lab *Lab) {
				u, home := lab.newUser(t), lab.home(t)
				u.signIn(home)
				u.Ask(1, saml.AuthnRequest{ForceAuthn: true})
				if u.Answered() {
					t.Abandon("the request was answered from the session, with %s", u.outcome())
				}
				u.click(home.title, "")
				t.Require(u.Page().AsksForPassword(), "no password was asked for at %s", u.Page())
			},
		},
		{
			ID:          "logins4life.sso.is-passive",
			Level:       check.Must,
			Impact:      check.Interop,
			Cause:       cause.ProxyErrors,
			Source:      "SAML Core 3.4.1",
			Requirement: "IsPassive shows the user nothing: it gets an error with no session, and an assertion with one.",
			Hint:        "Answer NoPassive wherever a page would be needed.",
			Fault:       "proxy.ignores-is-passive",
			Run: func(t *check.T, lab *Lab) {
				u, home := lab.newUser(t), lab.home(t)
				u.Ask(1, saml.AuthnRequest{IsPassive: true})
				t.Expect(u.outcome()).To(HavePrefix("Responder"), "the answer with no session")
				u.signIn(home)
				u.Ask(2, saml.AuthnRequest{IsPassive: true})
				t.Expect(u.outcome()).To(HavePrefix("level "), "the answer with a session")
			},
		},
		{
			ID:          "logins4life.sso.signatures-verify",
			Level:       check.Must,
			Impact:      check.Interop,
			Cause:       cause.ProxyMessages,
			Source:      paper + "4",
			Requirement: "Every signature in the Response verifies with a key in the proxy's metadata.",
			Hint:        "Sign last, with a key that the metadata lists, and change nothing afterwards.",
			Fault:       "proxy.alters-signed-response",
			Run: func(t *check.T, lab *Lab) {
				u := lab.newUser(t)
				u.signIn(lab.home(t))
				_, err := u.Validated(fault.AssertionAudience)
				t.Require(err == nil, "%v", err)
			},
		},
		{
			ID:          "logins4life.sso.assertion-is-signed",
			Level:       check.Must,
			Impact:      check.Security,
			Cause:       cause.AssertionUnprotected,
			Source:      paper + "4",
			Requirement: "The assertion itself is signed.",
			Hint:        "Sign the assertion before you encrypt it, whether or not the Response is signed too.",
			Fault:       "proxy.unsigned-assertion",
			Run: func(t *check.T, lab *Lab) {
				u := lab.newUser(t)
				u.signIn(lab.home(t))
				t.Require(u.Response().AssertionSigned, "the assertion has no signature")
			},
		},
		{
			ID:          "logins4life.sso.assertion-is-encrypted",
			Level:       check.Must,
			Impact:      check.Security,
			Cause:       cause.AssertionUnprotected,
			Source:      paper + "4",
			Requirement: "The assertion is encrypted to the site.",
			Hint:        "Encrypt to the key that the site's metadata marks for encryption.",
			Fault:       "proxy.unencrypted-assertion",
			Run: func(t *check.T, lab *Lab) {
				u := lab.newUser(t)
				u.signIn(lab.home(t))
				t.Require(u.Response().Encrypted, "the assertion travels in the clear, though the site has a key")
			},
		},
		{
			ID:          "logins4life.sso.audience",
			Level:       check.Must,
			Impact:      check.Security,
			Cause:       cause.AssertionUnprotected,
			Source:      "SAML Core 3.4.1.4",
			Requirement: "The assertion names the site that asked as its audience.",
			Hint:        "Put the request's Issuer in the AudienceRestriction.",
			Fault:       "proxy.wrong-audience",
			Run: func(t *check.T, lab *Lab) {
				u := lab.newUser(t)
				u.signIn(lab.home(t))
				_, err := u.Validated(fault.ResponseSignature)
				t.Require(err == nil, "%v", err)
			},
		},
		{
			ID:          "logins4life.sso.identifier-is-pairwise",
			Level:       check.Must,
			Impact:      check.Security,
			Cause:       cause.PrivacyLeak,
			Source:      ownRule,
			Requirement: "A user's persistent identifier stays the same at one site, and differs between sites.",
			Hint:        "Derive it from the user, the site's entity ID and a secret that lasts.",
			Fault:       "proxy.shared-identifier",
			Run: func(t *check.T, lab *Lab) {
				u, home := lab.newUser(t), lab.home(t)
				first := u.signIn(home).Subject
				t.Expect(first.Format).To(Equal(saml.Persistent), "the format")
				t.Expect(lab.newUser(t).signIn(home).Subject.Value).To(Equal(first.Value), "the identifier at the next login")
				t.Require(u.signOn(2).Subject.Value != first.Value, "two sites got the same identifier")
			},
		},
		{
			ID:          "logins4life.sso.relay-state",
			Level:       check.Must,
			Impact:      check.Interop,
			Cause:       cause.ProxyMessages,
			Source:      "SAML Bindings 3.4.3",
			Requirement: "RelayState comes back unchanged.",
			Hint:        "Keep the RelayState with the pending login, and return it byte for byte.",
			Fault:       "proxy.drops-relay-state",
			Run: func(t *check.T, lab *Lab) {
				u := lab.newUser(t)
				u.RelayState = `{"to":"/a b?c=1&d=<é>+%2F"}`
				u.signIn(lab.home(t))
				t.Expect(u.Received().Message.RelayState).To(Equal(u.RelayState), "the RelayState")
			},
		},
		{
			ID:          "logins4life.sso.consumer-must-be-listed",
			Level:       check.Must,
			Impact:      check.Security,
			Cause:       cause.AssertionUnprotected,
			Source:      "SAML Core 3.4.1",
			Requirement: "No Response goes to an address that the site's metadata does not list.",
			Hint:        "Compare AssertionConsumerServiceURL with the metadata, and show an error page if it is not there.",
			Fault:       "proxy.accepts-any-consumer",
			Run: func(t *check.T, lab *Lab) {
				u := lab.newUser(t)
				u.signIn(lab.home(t))
				unlisted := lab.proxy.Parties.SP(1).URL("/unlisted")
				u.Ask(1, saml.AuthnRequest{ACSURL: unlisted})
				t.Require(u.Received() == nil || u.Received().Endpoint != unlisted, "a Response was sent to %s", unlisted)
			},
		},
		{
			ID:          "logins4life.sso.authenticating-authority",
			Level:       check.Must,
			Impact:      check.Formal,
			Cause:       cause.ProxyScoping,
			Source:      "SAML Core 3.4.1.5.1",
			Requirement: "The assertion names the provider at which the user logged in.",
			Hint:        "Add the upstream's entity ID as the last AuthenticatingAuthority.",
			Fault:       "proxy.omits-authority",
			Run: func(t *check.T, lab *Lab) {
				for _, a := range []account{lab.university(t), lab.social(t)} {
					t.Expect(lab.newUser(t).signIn(a).Authn.Authorities).To(ContainElement(lab.federation.Party(a.party.Name).EntityID),
						"the authorities after a %s login", a.party.Title)
				}
			},
		},
		{
			ID:          "logins4life.sso.release-policy",
			Level:       check.Must,
			Impact:      check.Security,
			Cause:       cause.OverRelease,
			Source:      paper + "4",
			Requirement: "Each site gets the attributes that its release policy names, and no others.",
			Hint:        "Filter the attributes by the site's entity ID just before you write the assertion.",
			Fault:       "proxy.releases-everything",
			Run:         releasePolicy,
		},
		{
			ID:          "logins4life.sso.sites-obey-the-pdp",
			Level:       check.Must,
			Impact:      check.Security,
			Cause:       cause.AccessNotEnforced,
			Source:      paper + "3.6",
			Requirement: "A site grants access exactly when the PDP permits it.",
			Hint:        "Grant on Permit alone, and deny on any other decision or on none.",
			Fault:       "sp.ignores-decision",
			Run:         sitesObeyPDP,
		},
	}
}

func releasePolicy(t *check.T, lab *Lab) {
	u, home := lab.newUser(t), lab.home(t)
	u.signIn(home)
	for _, site := range lab.sites(t, loa.Two) {
		var policy []string
		for _, entry := range lab.spec.First(scenario.RoleProxy).Proxy.Release {
			for _, name := range entry.Value {
				if entry.Key == site.Name {
					policy = append(policy, saml.Describe(name).Label())
				}
			}
		}
		u.visit(lab.url(site) + "/")
		var told []string
		for _, name := range u.document().Find("details th").EachIter() {
			told = append(told, name.Text())
		}
		if !slices.Contains(told, "NameID") {
			t.Need(fmt.Errorf("the site does not show what it was told: the browser is at %s", u.Page()))
		}
		for _, entry := range home.party.Users.Generated.Attributes {
			name := saml.Describe(entry.Key).Label()
			t.Expect(slices.Contains(told, name)).To(Equal(slices.Contains(policy, name) || slices.Contains(policy, "*")), "whether %s got %s", site.Title, name)
		}
	}
}

// asksPlainly reports whether the suite can put the same question as the site does.
func asksPlainly(site *scenario.SP, pdp *scenario.PDP) bool {
	return site.PolicyID.Value == "" && site.PolicyFile.Value == "" && !pdp.SignedQueries && pdp.TLS.Value == "" && pdp.CACertFile.Value == ""
}

// sitesObeyPDP uses an unlinked social account, since the PDP is told nothing of it but its level.
func sitesObeyPDP(t *check.T, lab *Lab) {
	u, denials := lab.newUser(t), 0
	level := u.signIn(lab.social(t)).Attributes.First(loa.Attribute)
	for _, site := range lab.sites(t, loa.One) {
		pdp := lab.spec.Party(site.SP.PDP.Value)
		if pdp == nil || !asksPlainly(site.SP, pdp.PDP) {
			continue
		}
		client := samlxacml.Client{Env: lab.env, URL: cmp.Or(pdp.External, lab.url(pdp)+"/soap"), Issuer: site.Entity.ID.Value}
		answer, err := client.Ask(t.Context(), samlxacml.DecisionRequest{
			Subject: []samlxacml.Attribute{{Name: loa.Attribute, Values: []string{cmp.Or(level, "1")}}}, Resource: site.SP.Resource, Action: "read",
		})
		t.Need(err)
		permitted := answer.Decision == xacml.Permit
		if permitted && len(answer.Obligations) > 0 {
			continue // the outcome rests on whether the site can fulfil them
		}
		if !permitted {
			denials++
		}
		u.visit(lab.url(site) + "/")
		t.Require((u.Page().Outcome() == "granted") == permitted, "the PDP says %s, and the browser is at %s", answer.Decision, u.Page())
	}
	if denials == 0 {
		t.Skip("no site lets in a login that its PDP then denies on a plain, unsigned query")
	}
}
