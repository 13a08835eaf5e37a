package idpsuite

import (
	"crypto/x509"
	"slices"

	"github.com/fedrig/fedrig/internal/agent/probe"
	"github.com/fedrig/fedrig/internal/saml"
	"github.com/fedrig/fedrig/internal/saml/metadata"
	"github.com/fedrig/fedrig/internal/xml/xmldoc"
	"github.com/fedrig/fedrig/internal/xml/xmlsec"
	"github.com/fedrig/fedrig/suites/internal/cause"
	"github.com/fedrig/fedrig/suites/internal/check"
)

const (
	authorityRules = "SAML Core 3.7.3.2"
	findHint       = "Find the session by the NameID and SessionIndex in the request, not by the browser's cookie."
)

func logoutChecks() []Check {
	return []Check{
		{
			ID:          "idp.logout.offered",
			Level:       check.Must,
			Impact:      check.Interop,
			Cause:       cause.IdPMissingFeature,
			Source:      "saml2int SDP-IDP21, SDP-IDP25; IIP-IDP17, IIP-IDP18",
			Requirement: "The IdP offers single logout by HTTP-Redirect.",
			Hint:        "List a SingleLogoutService with that binding.",
			Fault:       "idp.offers-no-logout",
			Profiles:    []check.Profile{check.SAML2Int, check.IIP},
			Covers:      []string{"SDP-IDP21", "SDP-IDP25", "IIP-IDP17", "IIP-IDP18"},
			Run: asNewUser(func(u user) {
				u.expectOffered("SingleLogoutService", u.lab.idp.Logout, metadata.Redirect)
			}),
		},
		{
			ID:          "idp.logout.by-redirect",
			Level:       check.Should,
			Impact:      check.Interop,
			Cause:       cause.IdPLogoutFails,
			Source:      authorityRules,
			Requirement: "A LogoutRequest by HTTP-Redirect gets Success, and the session is then over.",
			Hint:        "End the session before you say Success.",
			Fault:       "idp.refuses-redirect-logout",
			Covers:      []string{"SDP-IDP25", "SDP-IDP31", "IIP-IDP18", "IIP-IDP20"},
			Run: asNewUser(func(u user) {
				u.expectLogout("a LogoutRequest by HTTP-Redirect", by(metadata.Redirect))
			}),
		},
		{
			ID:          "idp.logout.by-post",
			Level:       check.Should,
			Impact:      check.Interop,
			Cause:       cause.IdPLogoutFails,
			Source:      authorityRules,
			Requirement: "A LogoutRequest by HTTP-POST gets Success, and the session is then over.",
			Hint:        "A cross-site POST brings no SameSite=Lax cookie. " + findHint,
			Fault:       "idp.refuses-post-logout",
			Covers:      []string{"SDP-IDP31"},
			Run: asNewUser(func(u user) {
				u.expectLogout("a LogoutRequest by HTTP-POST", by(metadata.POST))
			}),
		},
		{
			ID:          "idp.logout.by-soap",
			Level:       check.Should,
			Impact:      check.Interop,
			Cause:       cause.IdPLogoutFails,
			Source:      authorityRules,
			Requirement: "A LogoutRequest by SOAP gets Success, and the session is then over.",
			Hint:        findHint,
			Fault:       "idp.keeps-session",
			Covers:      []string{"SDP-IDP31"},
			Run: asNewUser(func(u user) {
				u.expectLogout("a LogoutRequest by SOAP", by(metadata.SOAP))
			}),
		},
		{
			ID:          "idp.logout.truthful-status",
			Level:       check.Must,
			Impact:      check.Security,
			Cause:       cause.IdPLogoutUntruthful,
			Source:      "SAML Core 3.7.3.2",
			Requirement: "A LogoutResponse says Success if the session at the IdP is over, and only then.",
			Hint:        "End the session before answering, and answer with an error status if that fails.",
			Fault:       "idp.keeps-session",
			Run:         asNewUser(user.expectTruthfulStatus),
		},
		{
			ID:          "idp.logout.without-index",
			Level:       check.Should,
			Impact:      check.Interop,
			Cause:       cause.IdPLogoutFails,
			Source:      "SAML Core 3.7.1",
			Requirement: "A LogoutRequest with no SessionIndex ends the user's session.",
			Hint:        "With no index, end every session that has the NameID.",
			Fault:       "idp.refuses-logout-without-index",
			Run: asNewUser(func(u user) {
				u.needLogout()
				u.expectLogout("a LogoutRequest with no SessionIndex", func(p *outgoingMessage) {
					if p.root.SelectElement("SessionIndex") != nil {
						drop("SessionIndex")(p)
					}
				})
			}),
		},
		{
			ID:          "idp.logout.several-indexes",
			Level:       check.Should,
			Impact:      check.Interop,
			Cause:       cause.IdPLogoutFails,
			Source:      authorityRules,
			Requirement: "A LogoutRequest with several indexes ends each of those sessions.",
			Hint:        findHint,
			Fault:       "idp.logout-ends-one",
			Run: asNewUser(func(u user) {
				u.needLogout()
				other := u.inNewBrowser()
				here, there := u.join(u.stableID()), other.join(u.stableID())
				if here.subject != there.subject || there.index == "" {
					u.Skip("no two sessions share a NameID and have indexes, so one request cannot name both")
				}
				u.expectLoggedOut("a LogoutRequest with two indexes", u.logOut(here, func(p *outgoingMessage) { xmldoc.AddText(p.root, "samlp:SessionIndex", there.index) }))
				u.Require(!u.hasSession(), "the first session still signs the user on: expected it to be over")
				u.Require(!other.hasSession(), "the second session still signs the user on: expected it to be over")
			}),
		},
		{
			ID:          "idp.logout.spares-other-sessions",
			Level:       check.Should,
			Impact:      check.Interop,
			Cause:       cause.IdPLogoutTooWide,
			Source:      authorityRules,
			Requirement: "A logout leaves the same user's session in another browser alone.",
			Hint:        "End only the sessions whose SessionIndex the request has.",
			Fault:       "idp.logout-ignores-index",
			Run: asNewUser(func(u user) {
				u.needLogout()
				other := u.inNewBrowser()
				here, _ := u.join(u.stableID()), other.join(u.stableID())
				if here.index == "" {
					u.Skip("the assertion has no SessionIndex, so a logout names every session")
				}
				u.needAnswer(u.logOut(here))
				u.Require(other.hasSession(), "the other browser had to log in again: expected its session to go on")
			}),
		},
		{
			ID:          "idp.logout.another-subject",
			Level:       check.Should,
			Impact:      check.Interop,
			Cause:       cause.IdPLogoutTooWide,
			Source:      authorityRules,
			Requirement: "A LogoutRequest for another user does not end this user's session.",
			Hint:        findHint,
			Fault:       "idp.logout-ignores-subject",
			Run: asNewUser(func(u user) {
				u.needLogout()
				u.logOut(u.join(), func(p *outgoingMessage) { p.root.SelectElement("NameID").SetText(p.from.Env.XMLID()) })
				u.Require(u.hasSession(), "a LogoutRequest for another NameID ended the session: expected it to go on")
			}),
		},
		{
			ID:          "idp.logout.unsigned",
			Level:       check.Must,
			Impact:      check.Interop,
			Cause:       cause.IdPLogoutUnauthenticated,
			Source:      "SAML Core 3.7.3.2; SAML Profiles 4.4.4.1",
			Requirement: "An unsigned LogoutRequest ends no session.",
			Hint:        "The IdP must authenticate the sender, which through a browser takes a signature.",
			Fault:       "idp.accepts-unsigned-logout",
			Run: asNewUser(func(u user) {
				u.expectSessionKept("that is not signed", unsigned)
			}),
		},
		{
			ID:          "idp.logout.forged",
			Level:       check.Must,
			Impact:      check.Interop,
			Cause:       cause.IdPLogoutUnauthenticated,
			Source:      authorityRules,
			Requirement: "A LogoutRequest that is signed with an untrusted key ends no session.",
			Hint:        keysHint,
			Fault:       "idp.accepts-unsigned-logout",
			Run: asNewUser(func(u user) {
				u.expectSessionKept("signed with an untrusted key", forged)
			}),
		},
		{
			ID:          "idp.logout.wrong-destination",
			Level:       check.Must,
			Impact:      check.Formal,
			Cause:       cause.IdPTakesMalformed,
			Source:      anyRequest,
			Requirement: "A LogoutRequest that is addressed to another endpoint is discarded.",
			Hint:        "Compare the Destination with the URL at which the request came in.",
			Fault:       "idp.ignores-destination",
			Run: asNewUser(func(u user) {
				u.expectSessionKept("for another IdP", set("Destination", u.sp.IdP().URL(probe.LogoutPath)))
			}),
		},
		{
			ID:          "idp.logout.ended-session",
			Level:       check.Must,
			Impact:      check.Interop,
			Cause:       cause.IdPLogoutFails,
			Source:      "SAML Core 3.7.2",
			Requirement: "A LogoutRequest for a session that is already over still gets a LogoutResponse.",
			Hint:        "Sessions at SPs outlast the IdP's. Answer with any status, but answer.",
			Fault:       "idp.refuses-second-logout",
			Run: asNewUser(func(u user) {
				s := u.join()
				u.needAnswer(u.logOut(s))
				again := u.logOut(s)
				u.needOutcome(again)
				u.Require(again.is("LogoutResponse"), "a second LogoutRequest got %s: expected a LogoutResponse", again)
			}),
		},
		{
			ID:          "idp.logout.encrypted-id",
			Level:       check.Must,
			Impact:      check.Interop,
			Cause:       cause.IdPLogoutFails,
			Source:      "IIP-IDP19",
			Requirement: "A LogoutRequest may name the user in an EncryptedID.",
			Hint:        "Decrypt it with each of your encryption keys.",
			Fault:       "idp.refuses-encrypted-logout",
			Profiles:    []check.Profile{check.IIP},
			Covers:      []string{"IIP-IDP19"},
			Run: asNewUser(func(u user) {
				u.needLogout()
				u.expectLogout("a LogoutRequest with an EncryptedID", u.encryptedID())
			}),
		},
		{
			ID:          "idp.logout.asynchronous",
			Level:       check.Must,
			Impact:      check.Formal,
			Cause:       cause.IdPLogoutFails,
			Source:      "IIP-IDP17",
			Requirement: "A LogoutRequest with the asynchronous extension ends the session and gets no LogoutResponse.",
			Hint:        "Show the user the outcome yourself.",
			Fault:       "idp.answers-asynchronous-logout",
			Profiles:    []check.Profile{check.IIP},
			Covers:      []string{"IIP-IDP17"},
			Run: asNewUser(func(u user) {
				u.needBrowserLogout()
				u.needLogout()
				l := u.logOut(u.join(), func(p *outgoingMessage) {
					p.root.InsertChildAt(1, saml.LogoutRequest{Asynchronous: true}.Element().SelectElement("Extensions"))
				})
				u.Require(!l.is("LogoutResponse"), "an asynchronous LogoutRequest got %s: expected none", l)
				u.Require(!u.hasSession(), "the session still signs the user on: expected it to be over")
			}),
		},
	}
}

func (u user) expectLogout(what string, odd change) {
	if !u.expectLoggedOut(what, u.logOut(u.join(), odd)) || !u.lab.control.passage.Prompted {
		return
	}
	u.Require(!u.hasSession(), "%s got Success, but the session still signs the user on: expected it to be over", what)
}

func (u user) expectTruthfulStatus() {
	u.needSessions()
	bindings := offered(u.lab.idp.Logout)
	if _, found := metadata.Prefer(u.lab.idp.Logout, metadata.SOAP); found || len(bindings) == 0 {
		bindings = append(bindings, metadata.SOAP)
	}
	answered := false
	for _, binding := range bindings {
		l := u.logOut(u.join(), by(binding))
		if !l.is("LogoutResponse") {
			continue
		}
		answered = true
		switch survived := u.hasSession(); {
		case l.succeeded():
			u.Require(!survived, "a LogoutRequest by %s got Success, but the session still signs the user on: expected it to be over", short(binding))
		case !survived && binding != metadata.POST: // a cross-site POST may lose the cookie, and leave the session
			u.Unknown("a LogoutRequest by %s got %s, and the browser has no session: it may have lost only its cookie", short(binding), l)
		default:
			u.Held()
		}
	}
	if !answered {
		u.Unknown("no LogoutRequest got a LogoutResponse")
	}
}

// expectSessionKept wants the session to outlast a LogoutRequest that is wrong in one way, in each binding.
func (u user) expectSessionKept(what string, wrong change) {
	u.needLogout()
	for _, binding := range []string{metadata.Redirect, metadata.SOAP, metadata.POST} {
		if _, found := metadata.Prefer(u.lab.idp.Logout, binding); !found {
			continue
		}
		l := u.logOut(u.join(), by(binding), wrong)
		survived := u.hasSession()
		if !survived && binding == metadata.POST && !l.succeeded() {
			// A cross-site POST brings no SameSite cookie, so even an error page may set a new one over it.
			u.Unknown("a LogoutRequest by HTTP-POST %s got %s, and yet the browser lost its session", what, l)
		}
		u.Require(survived, "a LogoutRequest by %s %s ended the session: expected it to go on", short(binding), what)
	}
}

// encryptedID uses the first cipher that the IdP lists, or else the one that the profile requires.
func (u user) encryptedID() change {
	i := slices.IndexFunc(u.lab.idp.Encryption, func(key metadata.EncryptionKey) bool { return key.Certificate.PublicKeyAlgorithm == x509.RSA })
	if i < 0 {
		u.Skip("the IdP's metadata has no RSA key for encryption")
	}
	key, cipher := u.lab.idp.Encryption[i], xmlsec.AES128GCM
	if i := slices.IndexFunc(key.Methods, func(method string) bool { return slices.Contains(xmlsec.Ciphers(), xmlsec.Cipher(method)) }); i >= 0 {
		cipher = xmlsec.Cipher(key.Methods[i])
	}
	return func(p *outgoingMessage) {
		plain := p.root.SelectElement("NameID")
		data, err := xmlsec.Encrypt(xmldoc.Detach(plain), key.Certificate, cipher, p.from.Env.Rand)
		u.Need(err)
		encrypted := xmldoc.Add(nil, "saml:EncryptedID")
		encrypted.AddChild(data)
		p.root.InsertChildAt(plain.Index(), encrypted)
		p.root.RemoveChild(plain)
	}
}
