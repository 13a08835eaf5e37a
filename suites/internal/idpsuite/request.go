package idpsuite

import (
	"github.com/fedrig/fedrig/internal/saml/metadata"
	"github.com/fedrig/fedrig/suites/internal/cause"
	"github.com/fedrig/fedrig/suites/internal/check"
)

const (
	anyRequest   = "SAML Core 3.2.1"
	authnRequest = "SAML Core 3.4.1"
	authnRules   = "SAML Core 3.4.1.4"
)

func requestChecks() []Check {
	return []Check{
		{
			ID:          "idp.request.by-redirect",
			Level:       check.Must,
			Impact:      check.Interop,
			Cause:       cause.IdPRefusesValidRequests,
			Source:      "SAML Bindings 3.4.4",
			Requirement: "The endpoint listed for HTTP-Redirect takes an AuthnRequest.",
			Hint:        "URL-decode SAMLRequest, decode the base64, and inflate it as raw DEFLATE.",
			Fault:       "idp.refuses-redirect",
			Covers:      []string{"SDP-IDP01", "SDP-IDP02", "IIP-SSO01", "IIP-SSO02"},
			Run: asNewUser(func(u user) {
				u.expectGranted("a request by HTTP-Redirect", u.ask(by(metadata.Redirect)))
			}),
		},
		{
			ID:          "idp.request.by-post",
			Level:       check.Must,
			Impact:      check.Interop,
			Cause:       cause.IdPRefusesValidRequests,
			Source:      "SAML Bindings 3.5.4",
			Requirement: "The endpoint listed for HTTP-POST takes an AuthnRequest.",
			Hint:        "Decode the base64 of the form's SAMLRequest. It is not deflated.",
			Fault:       "idp.refuses-post",
			Covers:      []string{"IIP-SSO02"},
			Run: asNewUser(func(u user) {
				u.expectGranted("a request by HTTP-POST", u.ask(by(metadata.POST)))
			}),
		},
		{
			ID:          "idp.request.redirect-offered",
			Level:       check.Must,
			Impact:      check.Interop,
			Cause:       cause.IdPMissingFeature,
			Source:      "saml2int SDP-IDP02; IIP-SSO02",
			Requirement: "The IdP offers HTTP-Redirect for requests.",
			Hint:        "List a SingleSignOnService with that binding.",
			Fault:       "idp.offers-no-redirect",
			Profiles:    []check.Profile{check.SAML2Int, check.IIP},
			Covers:      []string{"SDP-IDP02", "IIP-SSO02"},
			Run: asNewUser(func(u user) {
				u.expectOffered("SingleSignOnService", u.lab.idp.Login, metadata.Redirect)
			}),
		},
		{
			ID:          "idp.request.post-offered",
			Level:       check.Must,
			Impact:      check.Interop,
			Cause:       cause.IdPMissingFeature,
			Source:      "IIP-SSO02",
			Requirement: "The IdP offers HTTP-POST for requests.",
			Hint:        "List a SingleSignOnService with that binding.",
			Fault:       "idp.offers-no-post",
			Profiles:    []check.Profile{check.IIP},
			Covers:      []string{"IIP-SSO02"},
			Run: asNewUser(func(u user) {
				u.expectOffered("SingleSignOnService", u.lab.idp.Login, metadata.POST)
			}),
		},
		{
			ID:          "idp.request.without-destination",
			Level:       check.Should,
			Impact:      check.Interop,
			Cause:       cause.IdPRefusesValidRequests,
			Source:      anyRequest,
			Requirement: "An unsigned request needs no Destination.",
			Hint:        "Compare the Destination only if it is there, or the request is signed.",
			Fault:       "idp.refuses-no-destination",
			Run: asNewUser(func(u user) {
				if u.lab.signs {
					u.Skip("the IdP takes only signed requests, which need a Destination")
				}
				u.alwaysAccepts("with no Destination", unset("Destination"))
			}),
		},
	}
}

func (u user) expectOffered(service string, endpoints []metadata.Endpoint, binding string) {
	_, found := metadata.Prefer(endpoints, binding)
	u.Require(found, "the metadata has no %s for %s: expected one", service, short(binding))
}
