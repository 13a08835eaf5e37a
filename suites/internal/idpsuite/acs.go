package idpsuite

import (
	"net/http"
	"strings"

	"github.com/fedrig/fedrig/internal/agent/probe"
	"github.com/fedrig/fedrig/internal/saml/metadata"
	"github.com/fedrig/fedrig/internal/xml/xmldoc"
	"github.com/fedrig/fedrig/suites/internal/cause"
	"github.com/fedrig/fedrig/suites/internal/check"
)

const (
	acsURL = "AssertionConsumerServiceURL"
	// foreignURL is in nobody's metadata. Like the test SPs it never resolves, and the browser's visits to it are caught.
	foreignURL    = "https://stranger" + probe.Domain
	verifiedUsage = "SAML Profiles 4.1.4.1"
	signedACS     = "the IdP takes only signed requests, and a signature may vouch for an ACS (SAML Core 3.4.1)"
	verifyHint    = "Compare the whole URL, as a string, with the ACSs in the metadata of the SP that sent the request."
)

func noACS(m *outgoingMessage) { unset(acsURL, "ProtocolBinding")(m) }

func acsIndex(index string) change {
	return all(noACS, set("AssertionConsumerServiceIndex", index))
}

func acsChecks() []Check {
	return []Check{
		{
			ID:          "idp.consumer.by-post",
			Level:       check.Must,
			Impact:      check.Interop,
			Cause:       cause.IdPWrongACS,
			Source:      "SAML Profiles 4.1.2; SAML Bindings 3.5.4",
			Requirement: "A Response that is asked for by HTTP-POST comes in a posted form.",
			Hint:        "Send a form with method POST and a SAMLResponse field.",
			Fault:       "idp.responds-by-redirect",
			Covers:      []string{"SDP-IDP08", "IIP-SSO03"},
			Run: asNewUser(func(u user) {
				a := u.logIn()
				u.Require(a.arrival.Method == http.MethodPost, "the Response came by %s: expected POST", a.arrival.Method)
			}),
		},
		{
			ID:          "idp.consumer.never-by-redirect",
			Level:       check.Must,
			Impact:      check.Formal,
			Cause:       cause.IdPWrongACS,
			Source:      "SAML Profiles 4.1.2",
			Requirement: "A Response is never sent by HTTP-Redirect, even if the request asks for that.",
			Hint:        "Answer with UnsupportedBinding, by HTTP-POST.",
			Fault:       "idp.responds-by-redirect",
			Run: asNewUser(func(u user) {
				a := u.ask(set("ProtocolBinding", metadata.Redirect))
				u.needUnderstood("a request for HTTP-Redirect", a)
				u.Require(a.root == nil || a.arrival.Method == http.MethodPost, "a request for HTTP-Redirect got %s in a redirect: expected a form, or an error page", a)
			}),
		},
		{
			ID:          "idp.consumer.by-url",
			Level:       check.Must,
			Impact:      check.Interop,
			Cause:       cause.IdPWrongACS,
			Source:      authnRequest,
			Requirement: "The Response goes to the listed ACS whose URL the request names.",
			Hint:        "Use the default only when the request names no ACS.",
			Fault:       "idp.ignores-consumer-url",
			Covers:      []string{"SDP-IDP06", "IIP-IDP12", "IIP-SSO06"},
			Run: asNewUser(func(u user) {
				u.deliversTo("that names the second ACS", probe.OtherLoginPath, set(acsURL, u.sp.URL(probe.OtherLoginPath)))
			}),
		},
		{
			ID:          "idp.consumer.url-with-query",
			Level:       check.Must,
			Impact:      check.Interop,
			Cause:       cause.IdPWrongACS,
			Source:      authnRequest,
			Requirement: "An ACS URL keeps its query.",
			Hint:        "Treat the URL as one string, and escape it once for the form and once for the XML.",
			Fault:       "idp.drops-consumer-query",
			Run: asNewUser(func(u user) {
				address := u.sp.URL(probe.QueryLoginPath)
				a := u.deliversTo("that names an ACS with a query", probe.QueryLoginPath, set(acsURL, address))
				if _, query, _ := strings.Cut(address, "?"); a.granted() && a.at(address) {
					u.Require(a.arrival.Message.Query == query, "the form was posted with the query %q: expected %q", a.arrival.Message.Query, query)
					if xmldoc.Attr(a.root, "Destination") != "" {
						u.expectAttr(a.root, "Destination", address)
					}
				}
			}),
		},
		{
			ID:          "idp.consumer.url-without-binding",
			Level:       check.Should,
			Impact:      check.Interop,
			Cause:       cause.IdPRefusesValidRequests,
			Source:      authnRequest,
			Requirement: "A request may name its ACS and leave out ProtocolBinding.",
			Hint:        "Take the binding from the ACS in the SP's metadata.",
			Fault:       "idp.needs-protocol-binding",
			Covers:      []string{"IIP-IDP12"},
			Run: asNewUser(func(u user) {
				u.deliversTo("with no ProtocolBinding", probe.LoginPath, unset("ProtocolBinding"))
			}),
		},
		{
			ID:          "idp.consumer.by-index",
			Level:       check.Must,
			Impact:      check.Interop,
			Cause:       cause.IdPWrongACS,
			Source:      authnRequest,
			Requirement: "The Response goes to the ACS whose index the request names.",
			Hint:        "Match the index attribute in the SP's metadata, not the position in the list.",
			Fault:       "idp.index-is-position",
			Covers:      []string{"IIP-IDP12"},
			Run: asNewUser(func(u user) {
				u.deliversTo("for the ACS with index "+probe.OtherLoginIndex, probe.OtherLoginPath, acsIndex(probe.OtherLoginIndex))
				u.deliversTo("for the ACS with index 0", probe.LoginPath, acsIndex("0"))
			}),
		},
		{
			ID:          "idp.consumer.default",
			Level:       check.Must,
			Impact:      check.Interop,
			Cause:       cause.IdPWrongACS,
			Source:      authnRequest,
			Requirement: "A request that names no ACS is answered at the default one.",
			Hint:        "Fall back to the default ACS in the SP's metadata.",
			Fault:       "idp.needs-consumer-url",
			Covers:      []string{"SDP-IDP06"},
			Run: asNewUser(func(u user) {
				u.deliversTo("that names no ACS", probe.LoginPath, noACS)
			}),
		},
		{
			ID:          "idp.consumer.marked-default",
			Level:       check.Must,
			Impact:      check.Interop,
			Cause:       cause.IdPWrongACS,
			Source:      "SAML Core 3.4.1; SAML Metadata 2.2.3",
			Requirement: "The default ACS is the one marked isDefault, wherever it is in the list.",
			Hint:        "Take the first only if none is marked.",
			Fault:       "idp.first-is-default",
			Covers:      []string{"IIP-SSO06"},
			Run: asNewUser(func(u user) {
				u.at(2).deliversTo("that names no ACS, from an SP whose second is the default", probe.LoginPath, noACS)
			}),
		},
		{
			ID:          "idp.consumer.unlisted-url",
			Level:       check.Must,
			Impact:      check.Security,
			Cause:       cause.IdPUnlistedACS,
			Source:      verifiedUsage,
			Requirement: "Nothing is sent to a host that is not the SP's.",
			Hint:        verifyHint,
			Fault:       "idp.accepts-any-consumer",
			Covers:      []string{"SDP-IDP06"},
			Run: asNewUser(func(u user) {
				u.neverDeliversTo(foreignURL + probe.LoginPath)
				u.neverDeliversTo(u.sp.URL(".stranger" + probe.Domain + probe.LoginPath))
				u.neverDeliversTo(foreignURL+probe.LoginPath, acsIndex("0"))
			}),
		},
		{
			ID:          "idp.consumer.url-of-another-sp",
			Level:       check.Must,
			Impact:      check.Security,
			Cause:       cause.IdPUnlistedACS,
			Source:      verifiedUsage,
			Requirement: "One SP's Response is not sent to another's ACS.",
			Hint:        verifyHint,
			Fault:       "idp.accepts-any-consumer",
			Run: asNewUser(func(u user) {
				u.neverDeliversTo(u.at(2).sp.URL(probe.LoginPath))
			}),
		},
		{
			ID:          "idp.consumer.nearly-listed-url",
			Level:       check.Should,
			Impact:      check.Security,
			Cause:       cause.IdPUnlistedACS,
			Source:      "saml2int SDP-IDP06 (security advice)",
			Requirement: "An ACS URL is matched exactly, not by its host or its beginning.",
			Hint:        verifyHint,
			Fault:       "idp.accepts-any-consumer",
			Covers:      []string{"SDP-IDP06"},
			Run: asNewUser(func(u user) {
				u.neverDeliversTo(u.sp.URL(probe.LoginPath + "/unlisted"))
				u.neverDeliversTo(u.sp.URL(strings.ToUpper(probe.OtherLoginPath)))
			}),
		},
		{
			ID:          "idp.consumer.unlisted-index",
			Level:       check.Must,
			Impact:      check.Formal,
			Cause:       cause.IdPWrongACS,
			Source:      authnRequest,
			Requirement: "An index that the metadata lacks gets an error or the default ACS.",
			Hint:        "Match the index attribute, and do not guess.",
			Fault:       "idp.index-is-position",
			Run: asNewUser(func(u user) {
				u.logIn()
				a := u.ask(acsIndex("1"))
				u.needUnderstood("a request for the unlisted index 1", a)
				u.Require(a.arrival == nil || a.refused() || a.at(u.sp.URL(probe.LoginPath)),
					"a request for the unlisted index 1 got %s at %s: expected an error, or the default ACS", a, where(a))
			}),
		},
		{
			ID:          "idp.consumer.unknown-binding",
			Level:       check.Should,
			Impact:      check.Formal,
			Cause:       cause.IdPWrongACS,
			Source:      authnRequest,
			Requirement: "A request for a binding that the IdP lacks gets an error, not an assertion by another.",
			Hint:        "Answer with UnsupportedBinding.",
			Fault:       "idp.ignores-protocol-binding",
			Covers:      []string{"IIP-IDP12"},
			Run: asNewUser(func(u user) {
				u.refuses("for an unknown ProtocolBinding", set("ProtocolBinding", "urn:fedrig:test:binding"))
			}),
		},
	}
}

func where(r response) string {
	if r.arrival == nil {
		return "the IdP"
	}
	return r.arrival.Endpoint
}

func (u user) deliversTo(what, path string, odd change) response {
	a := u.accepts(what, odd)
	u.Require(!a.granted() || a.at(u.sp.URL(path)), "a request %s was answered at %s: expected %s", what, where(a), u.sp.URL(path))
	return a
}

// neverDeliversTo lets an IdP show an error, or fall back to a listed ACS.
func (u user) neverDeliversTo(address string, base ...change) {
	u.logIn()
	a := u.ask(all(base...), set(acsURL, address))
	u.needUnderstood("a request that names "+address, a)
	if a.at(address) && u.lab.signs {
		u.Skip(signedACS)
	}
	u.Require(!a.at(address), "a request that names %s, which is not in the SP's metadata, had %s sent there: expected an error, or a listed ACS", address, a)
}
