package idpsuite

import (
	"cmp"

	"github.com/fedrig/fedrig/internal/saml"
	"github.com/fedrig/fedrig/internal/xml/xmldoc"
	"github.com/fedrig/fedrig/suites/internal/cause"
	"github.com/fedrig/fedrig/suites/internal/check"
)

const (
	nameIDPolicy  = "SAML Core 3.4.1.1"
	unknownFormat = "urn:fedrig:test:nameid-format"
	policyHint    = "If you cannot issue the format, answer with InvalidNameIDPolicy. Do not issue another."
)

func format(uri string) change {
	return func(p *outgoingMessage) {
		setIn("NameIDPolicy", "Format", uri)(p)
		if uri == saml.Transient { // SAML Errata E14
			p.root.SelectElement("NameIDPolicy").RemoveAttr("AllowCreate")
		}
	}
}

// establishPersistentBefore asks once for a persistent identifier, before a request for another that may last.
// Some IdPs store the first that they make, and would give it to the checks of persistent ones.
func (u user) establishPersistentBefore(m *outgoingMessage) {
	switch xmldoc.Attr(m.root.SelectElement("NameIDPolicy"), "Format") {
	case "", saml.Transient, saml.Persistent:
	default:
		u.whyNot("first identifier", format(saml.Persistent))
	}
}

// about names the one user that the request is for.
func about(id saml.NameID) change {
	return func(p *outgoingMessage) {
		p.root.InsertChildAt(1, saml.AuthnRequest{Subject: id}.Element().SelectElement("Subject"))
	}
}

func policyChecks() []Check {
	return []Check{
		{
			ID:          "idp.policy.optional",
			Level:       check.Must,
			Impact:      check.Interop,
			Cause:       cause.IdPRefusesValidRequests,
			Source:      authnRequest,
			Requirement: "A request needs no NameIDPolicy.",
			Hint:        "Without one, issue any identifier.",
			Fault:       "idp.needs-name-id-policy",
			Covers:      []string{"IIP-IDP10"},
			Run: asNewUser(func(u user) {
				u.accepts("with no NameIDPolicy", drop("NameIDPolicy"))
			}),
		},
		{
			ID:          "idp.policy.unspecified",
			Level:       check.Should,
			Impact:      check.Interop,
			Cause:       cause.IdPRefusesValidRequests,
			Source:      nameIDPolicy,
			Requirement: "A request for the unspecified format gets some identifier.",
			Hint:        "Treat that format as if none were named.",
			Fault:       "idp.refuses-unspecified-format",
			Run: asNewUser(func(u user) {
				u.accepts("for the unspecified format", format(saml.Unspecified))
			}),
		},
		{
			ID:          "idp.policy.without-allow-create",
			Level:       check.Should,
			Impact:      check.Interop,
			Cause:       cause.IdPRefusesValidRequests,
			Source:      nameIDPolicy,
			Requirement: "A request that does not allow a new identifier still logs a known user in.",
			Hint:        "AllowCreate is about storing a lasting identifier, so it does not hinder a transient one.",
			Fault:       "idp.needs-allow-create",
			Run: asNewUser(func(u user) {
				u.logIn()
				u.accepts("with AllowCreate false", setIn("NameIDPolicy", "AllowCreate", "false"))
				u.accepts("with no AllowCreate", func(p *outgoingMessage) { p.root.SelectElement("NameIDPolicy").RemoveAttr("AllowCreate") })
			}),
		},
		{
			ID:          "idp.policy.transient",
			Level:       check.Must,
			Impact:      check.Interop,
			Cause:       cause.IdPPolicyIgnored,
			Source:      "SAML Core 3.4.1.1, Errata E15",
			Requirement: "A request for a transient identifier gets one, or an error status.",
			Hint:        policyHint,
			Fault:       "idp.always-persistent",
			Covers:      []string{"IIP-IDP10"},
			Run:         asNewUser(func(u user) { u.expectFormat(saml.Transient) }),
		},
		{
			ID:          "idp.policy.persistent",
			Level:       check.Must,
			Impact:      check.Interop,
			Cause:       cause.IdPPolicyIgnored,
			Source:      "SAML Core 3.4.1.1, Errata E15",
			Requirement: "A request for a persistent identifier gets one, or an error status.",
			Hint:        policyHint,
			Fault:       "idp.ignores-name-id-policy",
			Covers:      []string{"IIP-IDP10"},
			Run:         asNewUser(func(u user) { u.expectFormat(saml.Persistent) }),
		},
		{
			ID:          "idp.policy.email-address",
			Level:       check.Must,
			Impact:      check.Interop,
			Cause:       cause.IdPPolicyIgnored,
			Source:      "SAML Core 3.4.1.1, Errata E15",
			Requirement: "A request for a mail address as identifier gets one, or an error status.",
			Hint:        policyHint,
			Fault:       "idp.ignores-name-id-policy",
			Run:         asNewUser(func(u user) { u.expectFormat(saml.EmailAddress) }),
		},
		{
			ID:          "idp.policy.unknown-format",
			Level:       check.Must,
			Impact:      check.Formal,
			Cause:       cause.IdPPolicyIgnored,
			Source:      nameIDPolicy,
			Requirement: "A request for a format that the IdP does not know gets an error status.",
			Hint:        policyHint,
			Fault:       "idp.ignores-name-id-policy",
			Covers:      []string{"IIP-IDP05", "IIP-IDP10"},
			Run: asNewUser(func(u user) {
				u.expectRefused("a request for the format "+unknownFormat, u.ask(format(unknownFormat)))
			}),
		},
		{
			ID:          "idp.policy.encrypted",
			Level:       check.Must,
			Impact:      check.Formal,
			Cause:       cause.IdPPolicyIgnored,
			Source:      nameIDPolicy,
			Requirement: "A request for an encrypted identifier gets an EncryptedID, or an error status.",
			Hint:        policyHint,
			Fault:       "idp.ignores-name-id-policy",
			Run: asNewUser(func(u user) {
				if a := u.ask(format("urn:oasis:names:tc:SAML:2.0:nameid-format:encrypted")); u.expectAnswered("a request for an encrypted identifier", a) {
					u.Require(child(u.assertion(a), "Subject", "EncryptedID") != nil, "the Subject has no EncryptedID: expected one, or an error status")
				}
			}),
		},
		{
			ID:          "idp.policy.required-formats",
			Level:       check.Must,
			Impact:      check.Interop,
			Cause:       cause.IdPMissingFeature,
			Source:      "IIP-SSO05",
			Requirement: "The IdP can issue both transient and persistent identifiers.",
			Hint:        "Switch both formats on for the test SP.",
			Fault:       "idp.lacks-persistent",
			Profiles:    []check.Profile{check.IIP},
			Covers:      []string{"IIP-SSO05"},
			Run: asNewUser(func(u user) {
				for _, uri := range []string{saml.Transient, saml.Persistent} {
					obstacle := u.lacks(uri)
					u.Require(obstacle == "", "a request for a %s identifier got %s: expected one", short(uri), obstacle)
				}
			}),
		},
		{
			ID:          "idp.policy.listed-formats",
			Level:       check.Should,
			Impact:      check.Interop,
			Cause:       cause.IdPPolicyIgnored,
			Source:      "saml2int SDP-MD04",
			Requirement: "Each NameIDFormat in the IdP's metadata can be had.",
			Hint:        "List only the formats that you issue, and give the test account what they need.",
			Fault:       "idp.lacks-persistent",
			Profiles:    []check.Profile{check.SAML2Int},
			Covers:      []string{"SDP-MD04"},
			Run: asNewUser(func(u user) {
				if len(u.lab.idp.Formats) == 0 {
					u.Skip("the metadata lists no NameIDFormat")
				}
				for _, uri := range u.lab.idp.Formats {
					obstacle := u.lacks(uri)
					u.Require(obstacle == "", "a request for the listed format %s got %s: expected such an identifier", uri, obstacle)
				}
			}),
		},
		{
			ID:          "idp.policy.own-qualifier",
			Level:       check.Should,
			Impact:      check.Interop,
			Cause:       cause.IdPRefusesValidRequests,
			Source:      nameIDPolicy,
			Requirement: "An SP may name itself as the SPNameQualifier.",
			Hint:        "Treat that as if no qualifier were named.",
			Fault:       "idp.refuses-sp-name-qualifier",
			Run: asNewUser(func(u user) {
				u.accepts("with the SP's own SPNameQualifier", setIn("NameIDPolicy", "SPNameQualifier", u.sp.EntityID()))
			}),
		},
		{
			ID:          "idp.policy.foreign-qualifier",
			Level:       check.Must,
			Impact:      check.Formal,
			Cause:       cause.IdPPolicyIgnored,
			Source:      "SAML Core 3.4.1.1, Errata E15",
			Requirement: "A request for an identifier in another's namespace gets one from there, or an error status.",
			Hint:        "Unless the SP belongs to that affiliation, answer with InvalidNameIDPolicy.",
			Fault:       "idp.ignores-name-id-policy",
			Run: asNewUser(func(u user) {
				const affiliation = foreignURL + "/affiliation"
				if a := u.ask(setIn("NameIDPolicy", "SPNameQualifier", affiliation)); u.expectAnswered("a request with a foreign SPNameQualifier", a) {
					found := u.subject(a).SPNameQualifier
					u.Require(found == affiliation, "the SPNameQualifier is %q: expected %q, or an error status", found, affiliation)
				}
			}),
		},
		{
			ID:          "idp.policy.requested-subject",
			Level:       check.Must,
			Impact:      check.Formal,
			Cause:       cause.IdPPolicyIgnored,
			Source:      authnRules,
			Requirement: "A request that names the user gets that very identifier, or an error status.",
			Hint:        "Return the identifier of the request's Subject, or answer with an error.",
			Fault:       "idp.ignores-subject",
			Covers:      []string{"IIP-SSO07"},
			Run: asNewUser(func(u user) {
				id := u.named(u.logIn(u.stableID()))
				if a := u.ask(about(id)); u.expectAnswered("a request that names the user", a) {
					u.Require(u.subject(a).Matches(id), "the subject is %s: expected %s", describe(u.subject(a)), describe(id))
				}
			}),
		},
		{
			ID:          "idp.policy.another-subject",
			Level:       check.Must,
			Impact:      check.Formal,
			Cause:       cause.IdPPolicyIgnored,
			Source:      "SAML Core 3.4.1.4; SAML Profiles 4.1.4.1",
			Requirement: "A request for another user than the one who logs in gets an error status.",
			Hint:        "Compare the request's Subject with the user, or refuse any request that has one.",
			Fault:       "idp.ignores-subject",
			Covers:      []string{"IIP-SSO07"},
			Run: asNewUser(func(u user) {
				id := u.named(u.logIn())
				id.Value = "nobody-" + u.sp.Env.Token() + "@stranger.example"
				// An IdP may ask again until the named user logs in, which must not count against the password.
				u.plan = u.plan.Detached()
				a := u.ask(about(id))
				if a.stuck != nil && a.passage.Prompted && a.stuck.Page.Status < 400 {
					u.Unknown("the IdP waits for the named user to log in, at %s", a.stuck.Page)
				}
				u.expectRefused("a request for an unknown user", a)
			}),
		},
	}
}

func (u user) expectFormat(uri string) {
	if a := u.ask(format(uri)); u.expectAnswered("a request for the format "+short(uri), a) {
		found := u.subject(a).Format
		u.Require(found == uri, "the Format of the NameID is %q: expected %q, or an error status", found, uri)
	}
}

// lacks says what a request for a format gets instead, or nothing if it gets that.
func (u user) lacks(uri string) string {
	return u.obstacle(uri, func(u user) string {
		a := u.ask(format(uri))
		if !a.granted() {
			return a.String()
		}
		encrypted := child(u.assertion(a), "Subject", "EncryptedID") != nil && short(uri) == "encrypted"
		if found := u.subject(a).Format; found != uri && uri != saml.Unspecified && !encrypted {
			return "the format " + cmp.Or(found, "unspecified")
		}
		return ""
	})
}

// stableID asks for an identifier that is the same in every session, if the IdP has one.
func (u user) stableID() change {
	if u.lacks(saml.Persistent) != "" {
		return all()
	}
	return format(saml.Persistent)
}

// named returns the subject of a login, for checks that have to name it again.
func (u user) named(r response) saml.NameID {
	id := u.subject(r)
	if id.Value == "" {
		u.Skip("the assertion has no NameID by which to name the user")
	}
	return id
}
