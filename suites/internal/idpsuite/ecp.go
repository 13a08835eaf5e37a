package idpsuite

import (
	"slices"

	"github.com/beevik/etree"

	"github.com/fedrig/fedrig/internal/agent/probe"
	"github.com/fedrig/fedrig/internal/saml"
	"github.com/fedrig/fedrig/internal/saml/metadata"
	"github.com/fedrig/fedrig/internal/saml/soap"
	"github.com/fedrig/fedrig/internal/xml/xmldoc"
	"github.com/fedrig/fedrig/suites/internal/cause"
	"github.com/fedrig/fedrig/suites/internal/check"
)

const ecpProfile = "SAML Profiles 4.2"

func ecpChecks() []Check {
	return []Check{
		{
			ID:          "idp.ecp.offered",
			Level:       check.Must,
			Impact:      check.Interop,
			Cause:       cause.IdPMissingFeature,
			Source:      "IIP-IDP13, IIP-IDP14",
			Requirement: "The IdP offers ECP, with HTTP Basic authentication.",
			Hint:        "List a SingleSignOnService for SOAP, and take the user's password there.",
			Fault:       "idp.offers-no-ecp",
			Profiles:    []check.Profile{check.IIP},
			Covers:      []string{"IIP-IDP13", "IIP-IDP14"},
			Run: asNewUser(func(u user) {
				if _, found := metadata.Prefer(u.lab.idp.Login, metadata.SOAP); !found {
					u.Abandon("the metadata has no SingleSignOnService for SOAP: expected one")
				}
				a := u.askAsClient()
				u.Require(!deniesAccess(a.failure), "the user's password in HTTP Basic authentication got %s: expected it to be taken", a)
			}),
		},
		{
			ID:          "idp.ecp.logs-in",
			Level:       check.Must,
			Impact:      check.Interop,
			Cause:       cause.IdPECP,
			Source:      ecpProfile,
			Requirement: "The endpoint listed for SOAP answers an enhanced client's AuthnRequest.",
			Hint:        "Find the SP's ACS for PAOS in its metadata, and return the Response in a SOAP envelope.",
			Fault:       "idp.refuses-ecp",
			Covers:      []string{"IIP-IDP13", "IIP-IDP16"},
			Run: asNewUser(func(u user) {
				if a := u.askWithPassword(); u.expectGranted("a request by ECP", a) {
					u.expectAttr(a.root, "InResponseTo", a.requestID)
				}
			}),
		},
		{
			ID:          "idp.ecp.header",
			Level:       check.Must,
			Impact:      check.Interop,
			Cause:       cause.IdPECP,
			Source:      "SAML Profiles 4.2.4.4",
			Requirement: "The envelope has an ecp:Response header that names the SP's ACS, for the next actor to understand.",
			Hint:        "The client compares that URL with the one that the SP gave it.",
			Fault:       "idp.ecp-wrong-consumer",
			Run: asNewUser(func(u user) {
				entries := soap.Entries(u.logInAsClient().root, saml.NSECP, "Response")
				if len(entries) != 1 {
					u.Abandon("the envelope has %d ecp:Response headers: expected one", len(entries))
				}
				u.expectAttr(entries[0], acsURL, u.sp.URL(probe.PAOSPath))
				must, _ := xmldoc.LookupAttr(entries[0], soap.NS, "mustUnderstand")
				actor, _ := xmldoc.LookupAttr(entries[0], soap.NS, "actor")
				u.Require(must == "1" || must == "true", "mustUnderstand of the header is %q: expected 1", must)
				u.Require(actor == soap.NextActor, "the actor of the header is %q: expected %q", actor, soap.NextActor)
			}),
		},
		{
			ID:          "idp.ecp.recipient",
			Level:       check.Must,
			Impact:      check.Interop,
			Cause:       cause.IdPECP,
			Source:      "SAML Profiles 4.1.4.2, 4.2",
			Requirement: "The assertion has a bearer confirmation for the SP's PAOS ACS.",
			Hint:        "Use the same URL as in the ecp:Response header.",
			Fault:       "idp.wrong-bearer-recipient",
			Covers:      []string{"IIP-IDP13"},
			Run: asNewUser(func(u user) {
				var recipients []string
				for _, confirmation := range xmldoc.Children(child(u.assertion(u.logInAsClient()), "Subject"), saml.NSAssertion, "SubjectConfirmation") {
					if short(xmldoc.Attr(confirmation, "Method")) == "bearer" {
						recipients = append(recipients, xmldoc.Attr(child(confirmation, "SubjectConfirmationData"), "Recipient"))
					}
				}
				u.Require(slices.Contains(recipients, u.sp.URL(probe.PAOSPath)), "the bearer recipients are %q: expected %s", recipients, u.sp.URL(probe.PAOSPath))
			}),
		},
		{
			ID:          "idp.ecp.signatures",
			Level:       check.Must,
			Impact:      check.Interop,
			Cause:       cause.SignatureInvalid,
			Source:      "SAML Core 3.2.2; " + ecpProfile,
			Requirement: "The Response or its assertion is signed, and each signature is valid.",
			Hint:        "The client can change whatever is not signed. Put signed XML into the envelope as it is.",
			Fault:       "idp.alters-signed-response",
			Run: asNewUser(func(u user) {
				a := u.logInAsClient()
				u.Require(u.expectSignaturesValid(u.lab.idp.Signing, append(u.assertions(a), a.root)...), "neither the Response nor its assertion is signed: expected a signature")
			}),
		},
		{
			ID:          "idp.ecp.unlisted-consumer",
			Level:       check.Must,
			Impact:      check.Security,
			Cause:       cause.IdPUnlistedACS,
			Source:      "SAML Profiles 4.1.4.1, 4.2",
			Requirement: "The client is never told to take an assertion to a host that is not the SP's.",
			Hint:        verifyHint,
			Fault:       "idp.accepts-any-consumer",
			Covers:      []string{"IIP-IDP16"},
			Run: asNewUser(func(u user) {
				u.logInAsClient(u.asInBrowser())
				a := u.askWithPassword(u.asInBrowser(), set(acsURL, foreignURL+probe.PAOSPath))
				misled := a.hasAssertion() && slices.ContainsFunc(soap.Entries(a.root, saml.NSECP, "Response"), func(entry *etree.Element) bool {
					return xmldoc.Attr(entry, acsURL) == foreignURL+probe.PAOSPath
				})
				if misled && u.lab.signs {
					u.Skip(signedACS)
				}
				u.Require(!misled, "a request that names %s got an assertion to take there: expected an error, or the listed ACS", foreignURL+probe.PAOSPath)
			}),
		},
		{
			ID:          "idp.ecp.needs-credentials",
			Level:       check.Must,
			Impact:      check.Security,
			Cause:       cause.IdPNoCredentials,
			Source:      authnRules,
			Requirement: "A client that does not authenticate gets no assertion.",
			Hint:        "Answer with HTTP 401, or with AuthnFailed.",
			Fault:       "idp.ecp-needs-no-password",
			Run: asNewUser(func(u user) {
				u.logInAsClient()
				for _, client := range []struct{ what, name string }{{"no credentials", ""}, {"an unknown username", "fedrig-nobody-" + u.sp.Env.Token()[:8]}} {
					a := u.call(u.clientRequest(), soap.Request{Username: client.name, Password: u.sp.Env.Token(), Understood: []string{saml.NSECP}})
					u.Require(!a.hasAssertion(), "a client with %s got %s: expected no assertion", client.what, a)
				}
			}),
		},
	}
}

// asInBrowser signs only if the IdP insists.
func (u user) asInBrowser() change {
	if u.lab.signs {
		return signed
	}
	return unsigned
}

func (u user) clientRequest(changes ...change) *outgoingMessage {
	request := saml.AuthnRequest{Header: u.sp.Header(""), ACSURL: u.sp.URL(probe.PAOSPath), Binding: metadata.PAOS}
	return u.bySOAP(request.Element(), u.lab.idp.Login, changes...)
}

// askAsClient sends the ordinary request once in a run, and the password again only if that worked.
func (u user) askAsClient(changes ...change) response {
	p := u.clientRequest(changes...)
	if u.lab.flags.User == "" || u.lab.flags.Password == "" {
		u.Skip("ECP needs --user and --password")
	}
	if u.lab.ecp == nil {
		first := u.callWithPassword(u.clientRequest())
		u.Given(!u.Troubled(), "the request by ECP got %s", first)
		u.lab.ecp = &first
	}
	if len(changes) == 0 || !u.lab.ecp.granted() {
		if u.lab.ecp.root != nil {
			u.Attach("Response to the enhanced client", u.sp.Readable(u.lab.ecp.root))
		}
		return *u.lab.ecp
	}
	return u.callWithPassword(p)
}

func (u user) callWithPassword(m *outgoingMessage) response {
	return u.call(m, soap.Request{Username: u.lab.flags.User, Password: u.lab.flags.Password, Understood: []string{saml.NSECP}})
}

func (u user) askWithPassword(changes ...change) response {
	a := u.askAsClient(changes...)
	if first := u.lab.ecp; deniesAccess(first.failure) || first.status.Detail == saml.AuthnFailed {
		u.Unknown("the user's password in HTTP Basic authentication got %s, and fedrig has no other credential for ECP", first)
	}
	return a
}

func (u user) logInAsClient(changes ...change) response {
	a := u.askWithPassword(changes...)
	if !a.granted() {
		u.Unknown("a valid request by ECP, which this check builds on, got %s", a)
	}
	return a
}
