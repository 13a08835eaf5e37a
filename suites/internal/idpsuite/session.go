package idpsuite

import (
	"time"

	"github.com/fedrig/fedrig/internal/agent/login"
	"github.com/fedrig/fedrig/internal/saml"
	"github.com/fedrig/fedrig/internal/saml/metadata"
	"github.com/fedrig/fedrig/internal/xml/xmldoc"
	"github.com/fedrig/fedrig/suites/internal/cause"
	"github.com/fedrig/fedrig/suites/internal/check"
	"github.com/fedrig/fedrig/suites/internal/document"
)

func forced(m *outgoingMessage)  { set("ForceAuthn", "true")(m) }
func passive(m *outgoingMessage) { set("IsPassive", "true")(m) }

func sessionChecks() []Check {
	const passiveHint = "When IsPassive is true and the user would have to do anything, answer with NoPassive at once."
	return []Check{
		{
			ID:          "idp.force.asks-again",
			Level:       check.Must,
			Impact:      check.Security,
			Cause:       cause.IdPForceAuthnIgnored,
			Source:      authnRequest,
			Requirement: "ForceAuthn makes a user with a session log in again.",
			Hint:        "Ask for the credentials whatever the session, or answer with an error.",
			Fault:       "idp.ignores-force-authn",
			Covers:      []string{"SDP-IDP07", "IIP-IDP06"},
			Run: asNewUser(func(u user) {
				u.needPassword()
				u.logIn()
				if a := u.ask(forced); u.expectAnswered("a request with ForceAuthn", a) {
					u.Require(a.passage.Prompted, "a request with ForceAuthn got an assertion from the session: expected a password prompt")
				}
			}),
		},
		{
			ID:          "idp.force.new-instant",
			Level:       check.Must,
			Impact:      check.Interop,
			Cause:       cause.IdPAuthnInstant,
			Source:      "SAML Core 3.4.1; saml2int SDP-IDP07",
			Requirement: "After a forced login, AuthnInstant is the time of that login.",
			Hint:        "Update the session's time of authentication.",
			Fault:       "idp.fixed-authn-instant",
			Covers:      []string{"SDP-IDP07"},
			Run: asNewUser(func(u user) {
				first := u.authnInstant(u.logIn())
				u.awaitTick(first)
				second := u.authnInstant(u.forcedLogin())
				u.Require(second.After(first), "AuthnInstant is %s after the forced login: expected a later time than %s", second, first)
			}),
		},
		{
			ID:          "idp.force.false-is-not-forced",
			Level:       check.Should,
			Impact:      check.Interop,
			Cause:       cause.IdPRefusesValidRequests,
			Source:      authnRequest,
			Requirement: "ForceAuthn and IsPassive that are false mean the same as none.",
			Hint:        "Read the values, not just whether the attributes are there.",
			Fault:       "idp.forces-when-present",
			Run: asNewUser(func(u user) {
				u.needSessions()
				u.accepts("with IsPassive false", set("IsPassive", "false"))
				a := u.accepts("with ForceAuthn false", set("ForceAuthn", "false"))
				u.Require(!a.passage.Prompted, "a request with ForceAuthn false asked for the password: expected the session to serve, as it does without it")
			}),
		},
		{
			ID:          "idp.force.numeric-boolean",
			Level:       check.Must,
			Impact:      check.Security,
			Cause:       cause.IdPForceAuthnIgnored,
			Source:      authnRequest,
			Requirement: "A boolean may be written as 1.",
			Hint:        "Read ForceAuthn, IsPassive and AllowCreate as xs:boolean.",
			Fault:       "idp.reads-only-true",
			Covers:      []string{"SDP-IDP07"},
			Run: asNewUser(func(u user) {
				u.logIn()
				u.forcedLogin()
				a := u.accepts(`with ForceAuthn="1" and AllowCreate="1"`, all(set("ForceAuthn", "1"), setIn("NameIDPolicy", "AllowCreate", "1")))
				u.Require(!a.granted() || a.passage.Prompted, `ForceAuthn="1" got an assertion from the session: expected a password prompt, as "true" gets`)
			}),
		},
		{
			ID:          "idp.passive.without-session",
			Level:       check.Must,
			Impact:      check.Interop,
			Cause:       cause.IdPPassive,
			Source:      authnRequest,
			Requirement: "A passive request from a user with no session gets a Response, and the user sees no page.",
			Hint:        passiveHint,
			Fault:       "idp.ignores-is-passive",
			Covers:      []string{"IIP-IDP05", "IIP-IDP07"},
			Run: asNewUser(func(u user) {
				u.askPassively("a passive request")
			}),
		},
		{
			ID:          "idp.passive.status",
			Level:       check.Should,
			Impact:      check.Formal,
			Cause:       cause.IdPStatusCodes,
			Source:      "SAML Core 3.2.2.2, as advice",
			Requirement: "A passive request that cannot be met gets the second-level status NoPassive.",
			Hint:        "SPs need that code to tell a missing session from a fault.",
			Fault:       "idp.error-lacks-detail",
			Run: asNewUser(func(u user) {
				u.expectDetail(u.ask(passive), saml.NoPassive)
			}),
		},
		{
			ID:          "idp.passive.with-session",
			Level:       check.Should,
			Impact:      check.Interop,
			Cause:       cause.IdPPassive,
			Source:      authnRequest,
			Requirement: "A passive request from a user with a session gets an assertion, and the user sees no page.",
			Hint:        "Answer from the session, as without IsPassive.",
			Fault:       "idp.never-passive",
			Covers:      []string{"IIP-IDP07"},
			Run: asNewUser(func(u user) {
				u.needSessions()
				u.logIn()
				if u.logIn().passage.Pages > 0 {
					u.Skip("the IdP shows a page at every sign-on, so it cannot be passive")
				}
				u.expectGranted("a passive request with a session", u.askPassively("a passive request with a session"))
			}),
		},
		{
			ID:          "idp.passive.with-force",
			Level:       check.Must,
			Impact:      check.Security,
			Cause:       cause.IdPForceAuthnIgnored,
			Source:      authnRequest,
			Requirement: "A request that is both passive and forced gets neither a prompt nor an assertion from the session.",
			Hint:        "Answer with NoPassive.",
			Fault:       "idp.ignores-force-authn",
			Run: asNewUser(func(u user) {
				u.needPassword()
				first := u.authnInstant(u.logIn())
				u.awaitTick(first)
				a := u.ask(passive, forced)
				if a.passage != (login.Result{}) || !a.granted() && !a.refused() {
					u.Skip("the IdP shows a page in spite of IsPassive, which idp.passive.without-session is about: the request got %s", a)
				}
				u.Require(a.refused() || u.authnInstant(a).After(first), "a passive and forced request got an assertion of the earlier login: expected an error status")
			}),
		},
		{
			ID:          "idp.session.keeps-instant",
			Level:       check.Should,
			Impact:      check.Security,
			Cause:       cause.IdPAuthnInstant,
			Source:      "SAML Core 3.4.1.4",
			Requirement: "An assertion from the session has the AuthnInstant of the login.",
			Hint:        "Keep the time of the login in the session. SPs tell its age by that.",
			Fault:       "idp.authn-instant-is-now",
			Run: asNewUser(func(u user) {
				u.needSessions()
				first := u.authnInstant(u.logIn())
				u.awaitTick(first)
				second := u.authnInstant(u.logIn())
				u.Require(second.Equal(first), "AuthnInstant is %s, with no new login: expected %s", second, first)
			}),
		},
		{
			ID:          "idp.session.by-post",
			Level:       check.Should,
			Impact:      check.Interop,
			Cause:       cause.IdPSessionLost,
			Source:      "SAML Bindings 3.5.4 (interoperability advice)",
			Requirement: "The session also serves a request that another site posts.",
			Hint:        "A cross-site POST brings no SameSite=Lax cookie. Redirect to a GET first, or set SameSite=None and Secure.",
			Fault:       "idp.loses-session-on-post",
			Run: asNewUser(func(u user) {
				u.needSessions()
				u.logIn()
				u.Require(!u.logIn(by(metadata.POST)).passage.Prompted, "a request by HTTP-POST asked for the password: expected the session to serve")
			}),
		},
	}
}

func (u user) forcedLogin() response {
	a := u.ask(forced)
	u.needUnderstood("a request with ForceAuthn", a)
	if !a.granted() || !a.passage.Prompted {
		u.Skip("ForceAuthn leads to no new login by password: it got %s", a)
	}
	return a
}

// askPassively wants a Response with nothing shown to the user on the way.
func (u user) askPassively(what string, changes ...change) response {
	a := u.ask(passive, all(changes...))
	if a.passage.Prompted {
		u.Abandon("%s asked for the password: expected a Response at once", what)
	}
	u.Require(a.granted() || a.refused(), "%s got %s: expected a Response, with an assertion or an error status", what, a)
	if a.passage.Pages > 0 {
		u.Unknown("%s led through a page that had to be clicked, which a script may do unseen: try --driver browser", what)
	}
	return a
}

func (u user) needErrorStatus(r response) response {
	u.needUnderstood("the request", r)
	if !r.refused() {
		u.Skip("there is no error status to check: the request got %s", r)
	}
	return r
}

func (u user) expectDetail(r response, detail saml.Code) {
	u.needErrorStatus(r)
	u.Require(r.status.Detail == detail, "the status is %s: expected the second-level code %s", r.status, short(string(detail)))
}

func (u user) authnInstant(r response) time.Time {
	statement := child(u.assertion(r), "AuthnStatement")
	instant, readable := document.Time(statement, "AuthnInstant")
	if !readable {
		u.Unknown("AuthnInstant is %q, which is no time", xmldoc.Attr(statement, "AuthnInstant"))
	}
	return instant
}

// awaitTick waits until the IdP's clock must read later than an instant, which takes a second if it writes whole ones.
func (u user) awaitTick(instant time.Time) {
	tick := 20 * time.Millisecond
	if instant.Nanosecond() == 0 {
		tick = time.Second
	}
	select {
	case <-time.After(tick):
	case <-u.Context().Done():
	}
}
