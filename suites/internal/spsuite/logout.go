package spsuite

import (
	"encoding/base64"
	"errors"
	"net/url"
	"regexp"
	"strings"

	"github.com/fedrig/fedrig/internal/saml"
	"github.com/fedrig/fedrig/internal/saml/metadata"
	"github.com/fedrig/fedrig/internal/web"
	"github.com/fedrig/fedrig/internal/xml/xmldoc"
	"github.com/fedrig/fedrig/suites/internal/cause"
	"github.com/fedrig/fedrig/suites/internal/check"
)

const (
	participantRules = "SAML Core 3.7.3.1"
	findSessions     = "Find sessions by NameID and SessionIndex, not by the browser's cookie."
	verifyLogout     = "Act on a LogoutRequest only after verifying its signature with the IdP's keys."
)

func logoutChecks() []Check {
	return []Check{
		{
			ID:          "sp.logout.by-redirect",
			Level:       check.Must,
			Impact:      check.Security,
			Cause:       cause.SPLogoutIgnored,
			Source:      participantRules,
			Requirement: "If the SP lists the binding, a LogoutRequest by HTTP-Redirect ends the session.",
			Hint:        findSessions,
			Fault:       "sp.keeps-session",
			Covers:      []string{"SDP-SP24", "SDP-SP26", "IIP-SP15"},
			Run:         endsBy(metadata.Redirect),
		},
		{
			ID:          "sp.logout.by-post",
			Level:       check.Must,
			Impact:      check.Security,
			Cause:       cause.SPLogoutIgnored,
			Source:      participantRules,
			Requirement: "If the SP lists the binding, a LogoutRequest by HTTP-POST ends the session.",
			Hint:        "A cross-site POST brings no SameSite cookie. " + findSessions,
			Fault:       "sp.refuses-logout-by-post",
			Run:         endsBy(metadata.POST),
		},
		{
			ID:          "sp.logout.by-soap",
			Level:       check.Must,
			Impact:      check.Security,
			Cause:       cause.SPLogoutIgnored,
			Source:      participantRules,
			Requirement: "If the SP lists the binding, a LogoutRequest by SOAP ends the session.",
			Hint:        findSessions,
			Fault:       "sp.refuses-logout-by-soap",
			Run:         endsBy(metadata.SOAP),
		},
		{
			ID:          "sp.logout.redirect-is-listed",
			Level:       check.Must,
			Impact:      check.Interop,
			Cause:       cause.SPRefusesValidLogout,
			Source:      "SDP-SP26, SDP-SP32, IIP-SP15",
			Requirement: "An SP that offers logout takes it by the Redirect binding.",
			Hint:        "Publish a SingleLogoutService for HTTP-Redirect.",
			Fault:       "sp.lists-no-redirect-logout",
			Profiles:    []check.Profile{check.SAML2Int, check.IIP},
			Covers:      []string{"SDP-SP26", "SDP-SP32", "IIP-SP15"},
			Run: func(t *check.T, lab *Lab) {
				equal(t, "the best binding of its SingleLogoutServices", lab.logoutEndpoints(t, anyChannel...)[0].Binding, metadata.Redirect)
			},
		},
		{
			ID:          "sp.logout.without-session-index",
			Level:       check.Must,
			Impact:      check.Interop,
			Cause:       cause.SPRefusesValidLogout,
			Source:      participantRules,
			Requirement: "A LogoutRequest with no SessionIndex ends every session of the user.",
			Hint:        findSessions,
			Fault:       "sp.logout-ends-one",
			Run: func(t *check.T, lab *Lab) {
				if lab.tested.NameID != "" {
					t.Skip("a conforming SP would then refuse every login of --name-id until the request expires")
				}
				user := lab.newUser()
				f, second := lab.twoSessions(t, user)
				third := lab.loggedIn(t, user) // or an SP that ends the browser's session and any one other would pass by chance
				detach(f.root.SelectElement("SessionIndex"))
				f.ends("a LogoutRequest with no SessionIndex", second, third)
			},
		},
		{
			ID:          "sp.logout.several-session-indexes",
			Level:       check.Must,
			Impact:      check.Interop,
			Cause:       cause.SPRefusesValidLogout,
			Source:      participantRules,
			Requirement: "A LogoutRequest with two SessionIndexes ends both sessions.",
			Hint:        findSessions,
			Fault:       "sp.logout-ends-one",
			Run: func(t *check.T, lab *Lab) {
				f, other := lab.twoSessions(t, lab.usualUser())
				xmldoc.AddText(f.root, "samlp:SessionIndex", other.sent.sessionIndex)
				f.ends("a LogoutRequest with both SessionIndexes", other)
			},
		},
		{
			ID:          "sp.logout.late-assertion",
			Level:       check.Must,
			Impact:      check.Formal,
			Cause:       cause.SPLogoutRace,
			Source:      "SAML Core 3.7.3.1",
			Requirement: "An assertion that arrives after the LogoutRequest for its session gives no session.",
			Hint:        "Remember the NameID and SessionIndex of each LogoutRequest until it expires, and refuse assertions that match.",
			Fault:       "sp.forgets-logouts",
			Run:         refusesLateAssertion,
		},
		{
			ID:          "sp.logout.lower-case-escapes",
			Level:       check.Must,
			Impact:      check.Interop,
			Cause:       cause.SPRefusesValidLogout,
			Source:      "SAML Bindings 3.4.4.1",
			Requirement: "The session ends on a signed redirect whose escapes are in lower case.",
			Hint:        "Verify the query's bytes as they came; never encode the values again.",
			Fault:       "sp.refuses-lower-case-escapes",
			Run:         verifiesLogout("a signed redirect whose escapes are in lower case", lowerCaseEscapes, metadata.Redirect),
		},
		{
			ID:          "sp.logout.second-key",
			Level:       check.Should,
			Impact:      check.Interop,
			Cause:       cause.SPRefusesValidLogout,
			Source:      "IIP-MD07",
			Requirement: "The session ends on a LogoutRequest that is signed with the second key in the IdP's metadata.",
			Hint:        tryEveryKey,
			Fault:       "sp.uses-first-key-only",
			Profiles:    []check.Profile{check.IIP},
			Covers:      []string{"IIP-MD07"},
			Run:         verifiesLogout("a LogoutRequest that is signed with the second key in the IdP's metadata", func(f *logoutRequest) { f.key = &f.lab.idp.Second }, anyChannel...),
		},
		{
			ID:          "sp.logout.encrypted-id",
			Level:       check.Must,
			Impact:      check.Interop,
			Cause:       cause.SPRefusesValidLogout,
			Source:      "IIP-SP16",
			Requirement: "The session ends on a LogoutRequest with an EncryptedID.",
			Hint:        "Decrypt an EncryptedID in a LogoutRequest.",
			Fault:       "sp.refuses-encrypted-id",
			Profiles:    []check.Profile{check.IIP},
			Covers:      []string{"IIP-SP16"},
			Run: endsDespite("a LogoutRequest with an EncryptedID", func(f *logoutRequest) {
				nameID := f.root.SelectElement("NameID")
				nameID.CreateAttr("xmlns:saml", saml.NSAssertion)
				encrypted(f.sent)
				f.sent.encrypt(nameID, "EncryptedID")
			}, anyChannel...),
		},

		{
			ID:          "sp.logout.unsigned",
			Level:       check.Must,
			Impact:      check.Interop,
			Cause:       cause.SPLogoutUnauthenticated,
			Source:      participantRules,
			Requirement: "The session outlives an unsigned LogoutRequest.",
			Hint:        verifyLogout,
			Fault:       "sp.accepts-unsigned-logout",
			Run:         survives("an unsigned LogoutRequest", func(f *logoutRequest) { f.key = nil }),
		},
		{
			ID:          "sp.logout.wrong-key",
			Level:       check.Must,
			Impact:      check.Interop,
			Cause:       cause.SPLogoutUnauthenticated,
			Source:      participantRules,
			Requirement: "The session outlives a LogoutRequest that is signed with an unknown key.",
			Hint:        verifyLogout,
			Fault:       "sp.accepts-unsigned-logout",
			Run:         survives("a LogoutRequest that is signed with an unknown key", func(f *logoutRequest) { f.key = &f.lab.idp.Untrusted }),
		},
		{
			ID:          "sp.logout.altered",
			Level:       check.Must,
			Impact:      check.Interop,
			Cause:       cause.SPLogoutUnauthenticated,
			Source:      participantRules,
			Requirement: "The session outlives a LogoutRequest that was changed after signing.",
			Hint:        verifyLogout,
			Fault:       "sp.accepts-unsigned-logout",
			Run:         survives("a LogoutRequest that was changed after signing", alteredLogout),
		},
		{
			ID:          "sp.logout.destination-mismatch",
			Level:       check.Must,
			Impact:      check.Formal,
			Cause:       cause.SPRecipientIgnored,
			Source:      "SAML Core 3.2.1",
			Requirement: "The session outlives a LogoutRequest whose Destination is another address.",
			Hint:        "Compare Destination with the address at which the request arrived.",
			Fault:       "sp.accepts-any-destination",
			Run:         survives("a LogoutRequest whose Destination is another address", func(f *logoutRequest) { f.root.CreateAttr("Destination", otherACS) }),
		},
		{
			ID:          "sp.logout.other-user",
			Level:       check.Should,
			Impact:      check.Interop,
			Cause:       cause.SPLogoutTooWide,
			Source:      participantRules,
			Requirement: "The session outlives a LogoutRequest for another user.",
			Hint:        findSessions,
			Fault:       "sp.logout-ignores-subject",
			Run:         survives("a LogoutRequest for another user", func(f *logoutRequest) { otherName(f.root.SelectElement("NameID")) }),
		},
		{
			ID:          "sp.logout.other-session",
			Level:       check.Should,
			Impact:      check.Interop,
			Cause:       cause.SPLogoutTooWide,
			Source:      participantRules,
			Requirement: "The session outlives a LogoutRequest for another session of the user.",
			Hint:        findSessions,
			Fault:       "sp.logout-ignores-session-index",
			Run:         survives("a LogoutRequest for another session of the user", func(f *logoutRequest) { f.root.SelectElement("SessionIndex").SetText(f.lab.idp.Env.XMLID()) }),
		},
	}
}

func endsBy(binding string) run {
	what := "a LogoutRequest by " + bindingNames(binding)
	return func(t *check.T, lab *Lab) { lab.newLogoutRequest(t, binding).ends(what) }
}

func endsDespite(what string, edit func(*logoutRequest), bindings ...string) run {
	return func(t *check.T, lab *Lab) {
		f := lab.newLogoutRequest(t, bindings...)
		edit(f)
		_, outcome := f.send()
		outlived := f.HasSession()
		if outlived {
			f.needLogout()
		}
		lab.stillWorks(t)
		t.Require(!outlived, "expected the session to end, but it outlived %s, which led to %s", what, outcome)
	}
}

// verifiesLogout is endsDespite for a request that is odd in its signature, which shows nothing at an SP that verifies none.
func verifiesLogout(what string, edit func(*logoutRequest), bindings ...string) run {
	return func(t *check.T, lab *Lab) {
		endsDespite(what, edit, bindings...)(t, lab)
		if !t.HasFindings() && lab.obeysForgedLogout(t, lab.logoutEndpoints(t, bindings...)[0]) {
			t.Unknown("the SP also obeys a LogoutRequest that is signed with an unknown key, so whether it can verify this one cannot be seen")
		}
	}
}

// survives tries each binding that the SP lists, and then the sound request.
func survives(what string, edit func(*logoutRequest)) run {
	return func(t *check.T, lab *Lab) {
		endpoints := lab.logoutEndpoints(t, anyChannel...)
		v := lab.loggedIn(t, lab.usualUser())
		for _, endpoint := range endpoints {
			f := v.newLogoutRequest(endpoint)
			edit(f)
			f.send()
			kept := v.HasSession()
			if !kept {
				lab.stillWorks(t)
			}
			if !t.Require(kept, "expected the session to stay, but %s, sent by %s, ended it", what, bindingNames(endpoint.Binding)) {
				return
			}
		}
		v.newLogoutRequest(endpoints[0]).needLogout()
	}
}

// twoSessions logs one user in with two browsers, and builds the LogoutRequest for the end of the first session.
func (l *Lab) twoSessions(t *check.T, as user) (*logoutRequest, *visitor) {
	endpoint := l.logoutEndpoints(t, anyChannel...)[0]
	first, second := l.loggedIn(t, as), l.loggedIn(t, as)
	if !first.HasSession() {
		t.Skip("the SP keeps only one session for each user")
	}
	return first.newLogoutRequest(endpoint), second
}

var percentEscape = regexp.MustCompile(`%[0-9A-F]{2}`)

func lowerCaseEscapes(r *logoutRequest) {
	r.address = func(message saml.Outbound) (string, error) {
		random := r.lab.idp.Env.Rand
		message.Location, message.Signer = "", nil
		query, err := message.URL(random)
		if err != nil {
			return "", err
		}
		query = percentEscape.ReplaceAllStringFunc(query[1:]+"&SigAlg="+url.QueryEscape(r.key.SignatureMethod()), strings.ToLower)
		signature, err := r.key.SignBytes(random, []byte(query))
		return web.WithQuery(r.endpoint.Location, query+"&Signature="+url.QueryEscape(base64.StdEncoding.EncodeToString(signature))), err
	}
}

// alteredLogout gives the request the signature of one for another user.
func alteredLogout(r *logoutRequest) {
	r.afterSigning = otherName(r.root.SelectElement("NameID"))
	r.address = func(message saml.Outbound) (string, error) {
		signed, signedErr := message.URL(r.lab.idp.Env.Rand)
		r.afterSigning()
		message.Signer = nil
		altered, err := message.URL(r.lab.idp.Env.Rand)
		_, signature, _ := strings.Cut(signed, "&SigAlg=")
		return altered + "&SigAlg=" + signature, errors.Join(signedErr, err)
	}
}

func (l *Lab) obeysForgedLogout(t *check.T, endpoint metadata.Endpoint) bool {
	f := l.loggedIn(t, l.usualUser()).newLogoutRequest(endpoint)
	f.key = &l.idp.Untrusted
	f.send()
	return !f.HasSession()
}

// refusesLateAssertion holds back the second assertion of a session until that session has been logged out.
func refusesLateAssertion(t *check.T, lab *Lab) {
	if lab.tested.NameID != "" {
		t.Skip("an SP may then refuse every login of --name-id until the request expires")
	}
	endpoint := lab.logoutEndpoints(t, anyChannel...)[0]
	first, late := lab.loggedIn(t, lab.newUser()), lab.newVisitor(t)
	late.user = first.user
	held := late.newResponse(late.ask(), set(atAuthn, "SessionIndex", first.sent.sessionIndex))
	held.protect()
	first.newLogoutRequest(endpoint).send()
	if first.HasSession() {
		t.Skip("not even a plain LogoutRequest by %s ends a session, so this one shows nothing", bindingNames(endpoint.Binding))
	}
	t.Differs("the assertion has the NameID and SessionIndex of an earlier LogoutRequest")
	late.send(held)
	t.Require(!late.HasSession(), "expected no session, but an assertion of a session that had been logged out led to the protected page")
	lab.stillWorks(t)
}
