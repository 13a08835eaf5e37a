package shibboleth

import (
	"context"
	"fmt"
	"net/http"
	"slices"

	"github.com/beevik/etree"

	"github.com/fedrig/fedrig/internal/saml"
	"github.com/fedrig/fedrig/internal/saml/idwsf"
	"github.com/fedrig/fedrig/internal/saml/metadata"
	"github.com/fedrig/fedrig/internal/saml/soap"
	"github.com/fedrig/fedrig/internal/web/page"
)

func (a *aggregator) ticked(pending pendingAssertion) bool {
	return slices.Contains(pending.session.Ticked, linkedBox)
}

// trim cuts a grant down to what the linking service, or a site that may pass it on, is to have.
// It reports false for any other grant.
func (a *aggregator) trim(pending *pendingAssertion) bool {
	request, grant := pending.request, &pending.grant
	switch {
	case request.Issuer == a.LinkingService:
		if a.knowsNoUser(request.Issuer) {
			grant.Attributes = nil
		}
		grant.FreshNameID = request.Format == saml.Transient
	case request.Format == saml.Transient, a.ticked(*pending) && (request.Format == "" || request.Format == saml.Unspecified) && acceptsTransient(request.SP):
		grant.FreshNameID, grant.Attributes = true, onlyRequested(grant.Attributes, request.SP.Requested, request.Attributes)
	default:
		return false
	}
	return true
}

// trimFirst is the step before consent, so that the user is asked only about what will be sent.
func (a *aggregator) trimFirst(w http.ResponseWriter, r *http.Request, pending pendingAssertion) {
	a.trim(&pending)
	a.proceed(w, r, pending)
}

// refer is the step that fits a browser login for linking or for aggregation.
func (a *aggregator) refer(w http.ResponseWriter, r *http.Request, pending pendingAssertion) {
	// Trimmed again, since the steps between may add identifiers.
	if !a.trim(&pending) { // a lasting identifier must not be passed on, so it comes with no referral
		a.proceed(w, r, pending)
		return
	}
	request, grant, username, ticked := pending.request, &pending.grant, pending.session.User.Username, a.ticked(pending)
	amend := func(amendment func(*saml.Assertion) error) {
		grant.Edits = append(slices.Clip(grant.Edits), amendment)
	}
	switch {
	case request.Issuer == a.LinkingService && grant.FreshNameID:
		amend(func(outer *saml.Assertion) error { return a.enclose(r.Context(), outer, request, username, ticked) })
	case request.Issuer == a.LinkingService:
		grant.Subject = saml.NameID{Format: saml.Persistent, Value: a.accountIDs.Of(username), NameQualifier: a.entityID, SPNameQualifier: a.LinkingService}
	case ticked && saml.RecipientOf(request.SP) != nil:
		amend(func(login *saml.Assertion) error { return a.makeLogin(login, request.SP, username, true) })
	}
	if request.RequestedContext == nil {
		grant.Class = a.scale.URI(pending.session.Level)
	}
	a.proceed(w, r, pending)
}

func acceptsTransient(sp *metadata.Role) bool {
	return len(sp.Formats) == 0 || slices.Contains(sp.Formats, saml.Transient)
}

func (a *aggregator) makeLogin(login *saml.Assertion, site *metadata.Role, username string, withReferral bool) error {
	if !withReferral {
		a.idwsfParty().MakeLogin(login, site, nil)
		return nil
	}
	_, idps := a.party.Peers()
	service := idps.Find(a.LinkingService)
	if service == nil {
		return fmt.Errorf("the linking service %q is not trusted here", a.LinkingService)
	}
	referral, err := a.idwsfParty().Refer(service, idwsf.Referral{Account: a.accountIDs.Of(username), Login: idwsf.LoginID(*login), Site: site.EntityID})
	a.idwsfParty().MakeLogin(login, site, &referral)
	return err
}

// loginSpec describes a login for a site that did not itself send the browser here.
type loginSpec struct {
	site      *metadata.Role
	username  string
	authn     saml.AuthnStatement
	requested []metadata.RequestedAttribute
	// Only a card's login has a bearer, so that the site takes no other as a token.
	referral, card bool
}

func (a *aggregator) newLogin(ctx context.Context, o loginSpec) (*etree.Element, error) {
	site := o.site
	attributes, err := a.releasedWithoutPrompt(ctx, site, o.username)
	if err != nil {
		return nil, err
	}
	self := a.idwsfParty()
	login := self.Assertion(saml.NameID{Format: saml.Transient, Value: a.role.TransientID(o.username), NameQualifier: a.entityID, SPNameQualifier: site.EntityID}, site.EntityID)
	if o.card {
		login.Bearers = []saml.Bearer{{Recipient: site.EntityID, NotOnOrAfter: login.NotOnOrAfter}}
	}
	login.Authn, login.Attributes = &o.authn, onlyRequested(attributes, site.Requested, o.requested)
	if err := a.makeLogin(&login, site, o.username, o.referral); err != nil {
		return nil, err
	}
	return login.Signed(self.Key, self.Env.Rand)
}

// enclose serves the linking service as proxy: inside its own assertion goes a login for the site that it names.
func (a *aggregator) enclose(ctx context.Context, outer *saml.Assertion, request saml.ValidRequest, username string, ticked bool) error {
	site, err := a.proxiedSite(request)
	if err != nil {
		return fmt.Errorf("the last RequesterID must name the site: %w", err)
	}
	authn := saml.AuthnStatement{Instant: outer.Authn.Instant, Class: outer.Authn.Class, SessionNotOnOrAfter: outer.Authn.SessionNotOnOrAfter}
	login, err := a.newLogin(ctx, loginSpec{site: site, username: username, authn: authn, requested: request.Attributes, referral: ticked})
	outer.Extend = idwsf.Enclosing(login)
	return err
}

func (a *aggregator) proxiedSite(request saml.ValidRequest) (*metadata.Role, error) {
	var requester string
	if all := request.Scoping.Requesters; len(all) > 0 {
		requester = all[len(all)-1] // each proxy adds the party that asked it
	}
	return a.site(requester)
}

func (a *aggregator) refuseSOAP(w http.ResponseWriter, cause error) {
	a.shared.Env.Log.Warn("SOAP request refused", "party", a.shared.Name, "cause", cause.Error())
	page.NoteRefusal(w, cause.Error())
	soap.Refuse(w, &soap.Fault{Code: soap.Client, Reason: cause.Error()})
}
