package op

import (
	"net/url"
	"slices"

	"github.com/fedrig/fedrig/internal/oidc"
	"github.com/fedrig/fedrig/internal/vendors"
)

// readAsVendor drops what the vendor ignores, and refuses what it does.
func (p *Provider) readAsVendor(request *Request, parameters url.Values) error {
	traits := p.config.Traits
	if traits.NeverForces.Value {
		request.MaxAge, request.Prompt = nil, slices.DeleteFunc(request.Prompt, func(word string) bool { return word == "login" })
	}
	request.Offline = traits.RefreshOnce.Value && parameters.Get("access_type") == "offline"
	if refused := traits.Refuses(parameters.Get("scope")); refused != nil {
		return &oidc.Error{Code: oidc.InvalidScope, Description: refused.Cause}
	}
	return nil
}

func (p *Provider) accountOf(given grant) vendors.Account {
	return vendors.Account{Env: p.config.Env, Issuer: p.config.Issuer, Audience: given.ClientID, Username: given.User, Pseudonym: given.ClientID + " " + given.Subject}
}

// refreshable reports whether a code brings a refresh token.
func (p *Provider) refreshable(request Request, given grant) bool {
	if !p.config.Traits.RefreshOnce.Value {
		return true
	}
	return request.Offline && (p.offlineUsers.Add(given.ClientID+" "+given.Subject, true) || request.Prompts("consent"))
}

func (p *Provider) vendorDiscovery(metadata oidc.Metadata) oidc.Object {
	holder := oidc.Object{}
	oidc.Set(holder, "document", metadata)
	document, _ := oidc.Get[oidc.Object](holder, "document")
	p.config.Traits.ApplyToDiscovery(document)
	return document
}
