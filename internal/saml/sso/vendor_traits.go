package sso

import (
	"errors"
	"net/http"
	"strings"

	"github.com/fedrig/fedrig/internal/saml"
	"github.com/fedrig/fedrig/internal/vendors"
	"github.com/fedrig/fedrig/internal/web"
)

var noTraits vendors.SAML

func (p *Party) traits() *vendors.SAML {
	if p.Traits == nil {
		return &noTraits
	}
	return p.Traits
}

type serveRequest = func(http.ResponseWriter, *http.Request, saml.ValidRequest)

// asVendor refuses the requests that the vendor does, and hides from serve what the vendor ignores.
func (i *IdP) asVendor(serve serveRequest) serveRequest {
	traits := i.party.Traits
	if traits == nil || serve == nil {
		return serve
	}
	return func(w http.ResponseWriter, r *http.Request, request saml.ValidRequest) {
		if refused := traits.Refuses(request); refused != nil {
			i.refuseAsVendor(w, r, request, refused)
			return
		}
		if traits.DecidesContext() {
			request.DeferredContext, request.RequestedContext = request.RequestedContext, nil
		}
		request.ForceAuthn = request.ForceAuthn && !traits.IgnoresForceAuthn.Value
		serve(w, r, request)
	}
}

func (i *IdP) refuseAsVendor(w http.ResponseWriter, r *http.Request, request saml.ValidRequest, refused *vendors.Refused) {
	if refused.Status.Code == "" {
		i.party.Problem(w, r, http.StatusBadRequest, requestRefused, errors.New(refused.Status.Message))
		return
	}
	i.SendError(w, r, request, refused.Status)
}

func (i *IdP) vendorLogin(request saml.ValidRequest, authn Authentication) vendors.Login {
	login := vendors.Login{Request: request, Method: authn.Method}
	if i.party.Traits != nil {
		login.Account = vendors.Account{
			Env: i.party.Env, Issuer: i.config.EntityID, Audience: request.Issuer, Username: authn.User, Pseudonym: i.pseudonym(request.Issuer, authn.User),
		}
	}
	return login
}

// ssoURL returns the address that a request came to. An SP that has older metadata leaves the vendor's query out.
func (i *IdP) ssoURL(r *http.Request) string {
	address, query := i.party.Base.URL(ssoPath), i.party.traits().Query(i.config.EntityID)
	if name, _, _ := strings.Cut(query, "="); query != "" && r.URL.Query().Has(name) {
		return web.WithQuery(address, query)
	}
	return address
}
