package idpsuite

import (
	"cmp"

	"github.com/fedrig/fedrig/internal/saml"
)

const (
	nameIDPolicy  = "SAML Core 3.4.1.1"
	unknownFormat = "urn:fedrig:test:nameid-format"
	policyHint    = "If you cannot issue the format, answer with InvalidNameIDPolicy. Do not issue another."
)

func format(uri string) change { return setIn("NameIDPolicy", "Format", uri) }

// about names the one user that the request is for.
func about(id saml.NameID) change {
	return func(p *parcel) {
		p.root.InsertChildAt(1, saml.AuthnRequest{Subject: id}.Element().SelectElement("Subject"))
	}
}

func policyRules() []rule {
	return []rule{
		must("policy.optional", authnRequest, "needs-name-id-policy",
			"A request needs no NameIDPolicy.", "Without one, issue any identifier.", func(u user) {
				u.accepts("with no NameIDPolicy", drop("NameIDPolicy"))
			}).covers("IIP-IDP10"),
		should("policy.unspecified", nameIDPolicy, "refuses-unspecified-format",
			"A request for the unspecified format gets some identifier.", "Treat that format as if none were named.", func(u user) {
				u.accepts("for the unspecified format", format(saml.Unspecified))
			}),
		should("policy.without-allow-create", nameIDPolicy, "needs-allow-create",
			"A request that does not allow a new identifier still logs a known user in.", "AllowCreate is about storing a lasting identifier, so it does not hinder a transient one.", func(u user) {
				u.logIn()
				u.accepts("with AllowCreate false", setIn("NameIDPolicy", "AllowCreate", "false"))
				u.accepts("with no AllowCreate", func(p *parcel) { p.root.SelectElement("NameIDPolicy").RemoveAttr("AllowCreate") })
			}),
		must("policy.transient", nameIDPolicy, "always-persistent",
			"A request for a transient identifier gets one, or an error status.", policyHint, func(u user) { u.honours(saml.Transient) }).covers("IIP-IDP10"),
		must("policy.persistent", nameIDPolicy, "ignores-name-id-policy",
			"A request for a persistent identifier gets one, or an error status.", policyHint, func(u user) { u.honours(saml.Persistent) }).covers("IIP-IDP10"),
		must("policy.email-address", nameIDPolicy, "ignores-name-id-policy",
			"A request for a mail address as identifier gets one, or an error status.", policyHint, func(u user) { u.honours(saml.EmailAddress) }),
		must("policy.unknown-format", nameIDPolicy, "ignores-name-id-policy",
			"A request for a format that the IdP does not know gets an error status.", policyHint, func(u user) {
				u.expectRefused("a request for the format "+unknownFormat, u.ask(format(unknownFormat)))
			}).covers("IIP-IDP05", "IIP-IDP10"),
		must("policy.encrypted", nameIDPolicy, "ignores-name-id-policy",
			"A request for an encrypted identifier gets an EncryptedID, or an error status.", policyHint, func(u user) {
				if a := u.ask(format("urn:oasis:names:tc:SAML:2.0:nameid-format:encrypted")); u.expectAnswered("a request for an encrypted identifier", a) {
					u.Require(child(u.assertion(a), "Subject", "EncryptedID") != nil, "the Subject has no EncryptedID: expected one, or an error status")
				}
			}),
		must("policy.required-formats", "IIP-SSO05", "lacks-persistent",
			"The IdP can issue both transient and persistent identifiers.", "Switch both formats on for the test SP.", func(u user) {
				for _, uri := range []string{saml.Transient, saml.Persistent} {
					obstacle := u.lacks(uri)
					u.Require(obstacle == "", "a request for a %s identifier got %s: expected one", short(uri), obstacle)
				}
			}).onlyFor("IIP-SSO05"),
		should("policy.listed-formats", "saml2int SDP-MD04", "lacks-persistent",
			"Each NameIDFormat in the IdP's metadata can be had.", "List only the formats that you issue, and give the test account what they need.", func(u user) {
				if len(u.lab.idp.Formats) == 0 {
					u.Skip("the metadata lists no NameIDFormat")
				}
				for _, uri := range u.lab.idp.Formats {
					obstacle := u.lacks(uri)
					u.Require(obstacle == "", "a request for the listed format %s got %s: expected such an identifier", uri, obstacle)
				}
			}).onlyFor("SDP-MD04"),
		should("policy.own-qualifier", nameIDPolicy, "refuses-sp-name-qualifier",
			"An SP may name itself as the SPNameQualifier.", "Treat that as if no qualifier were named.", func(u user) {
				u.accepts("with the SP's own SPNameQualifier", setIn("NameIDPolicy", "SPNameQualifier", u.sp.EntityID()))
			}),
		must("policy.foreign-qualifier", nameIDPolicy, "ignores-name-id-policy",
			"A request for an identifier in another's namespace gets one from there, or an error status.",
			"Unless the SP belongs to that affiliation, answer with InvalidNameIDPolicy.", func(u user) {
				const affiliation = stranger + "/affiliation"
				if a := u.ask(setIn("NameIDPolicy", "SPNameQualifier", affiliation)); u.expectAnswered("a request with a foreign SPNameQualifier", a) {
					found := u.subject(a).SPNameQualifier
					u.Require(found == affiliation, "the SPNameQualifier is %q: expected %q, or an error status", found, affiliation)
				}
			}),
		must("policy.requested-subject", authnRules, "ignores-subject",
			"A request that names the user gets that very identifier, or an error status.", "Return the identifier of the request's Subject, or answer with an error.", func(u user) {
				id := u.named(u.logIn(u.lasting()))
				if a := u.ask(about(id)); u.expectAnswered("a request that names the user", a) {
					u.Require(u.subject(a).Names(id), "the subject is %s: expected %s", describe(u.subject(a)), describe(id))
				}
			}).covers("IIP-SSO07"),
		must("policy.another-subject", "SAML Core 3.4.1.4; SAML Profiles 4.1.4.1", "ignores-subject",
			"A request for another user than the one who logs in gets an error status.", "Compare the request's Subject with the user, or refuse any request that has one.", func(u user) {
				id := u.named(u.logIn())
				id.Value = "nobody-" + u.sp.Env.Token() + "@stranger.example"
				// An IdP may ask again until the named user logs in, which must not count against the password.
				var err error
				u.plan, err = u.lab.flags.LoginPlan()
				u.Need(err)
				a := u.ask(about(id))
				if a.stuck != nil && a.passage.Prompted && a.stuck.Page.Status < 400 {
					u.Unknown("the IdP waits for the named user to log in, at %s", a.stuck.Page)
				}
				u.expectRefused("a request for an unknown user", a)
			}).covers("IIP-SSO07"),
	}
}

func (u user) honours(uri string) {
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

// lasting asks for an identifier that is the same in every session, if the IdP has one.
func (u user) lasting() change {
	if u.lacks(saml.Persistent) != "" {
		return all()
	}
	return format(saml.Persistent)
}

// named returns the subject of a login, for checks that have to name it again.
func (u user) named(a answer) saml.NameID {
	id := u.subject(a)
	if id.Value == "" {
		u.Skip("the assertion has no NameID by which to name the user")
	}
	return id
}
