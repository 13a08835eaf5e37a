package linking

import (
	"cmp"
	"errors"
	"net/http"
	"slices"

	"github.com/fedrig/fedrig/internal/saml"
	"github.com/fedrig/fedrig/internal/saml/idwsf"
	"github.com/fedrig/fedrig/internal/saml/metadata"
	"github.com/fedrig/fedrig/internal/saml/sso"
	"github.com/fedrig/fedrig/internal/web"
	"github.com/fedrig/fedrig/internal/web/page"
	"github.com/fedrig/fedrig/internal/xml/xmldoc"
)

const loginStopped = "The login cannot go on"

// candidates returns the IdPs at which a site's user may log in.
func (s *Service) candidates(request saml.ValidRequest) []*metadata.Role {
	listed := request.Scoping.IdPs
	return slices.DeleteFunc(s.linkable(), func(idp *metadata.Role) bool { return len(listed) > 0 && !slices.Contains(listed, idp.EntityID) })
}

// signOn serves a site that sends its user here first: the service is then a WAYF and a proxy.
func (s *Service) signOn(w http.ResponseWriter, r *http.Request, request saml.ValidRequest) {
	switch idps, count := s.candidates(request), request.Scoping.ProxyCount; {
	case count != nil && *count == 0:
		s.idp.SendError(w, r, request, saml.Failure(saml.ProxyCountExceeded, "The site forbids logging in at another provider."))
	case len(idps) == 0:
		s.idp.SendError(w, r, request, saml.Failure(saml.NoAvailableIDP, "The linking service knows no IdP that the site accepts."))
	case len(idps) == 1:
		s.forward(w, r, s.requests.Begin(w, r, request), request, idps[0].EntityID)
	case request.IsPassive:
		s.idp.SendError(w, r, request, saml.Failure(saml.NoPassive, "The user would have to choose an IdP."))
	default:
		s.showChooser(w, r, "Where are you from?", "Log in once, to go on to "+request.SP.Name+".", idps, choosePath+"?flow="+s.requests.Begin(w, r, request))
	}
}

func (s *Service) chosen(w http.ResponseWriter, r *http.Request) {
	flow, idp := r.URL.Query().Get("flow"), r.URL.Query().Get("idp")
	request, err := s.requests.Get(r, flow)
	if err == nil && !slices.ContainsFunc(s.candidates(request), func(role *metadata.Role) bool { return role.EntityID == idp }) {
		err = errors.New("that IdP is not among those on offer")
	}
	if err != nil {
		s.party.Problem(w, r, http.StatusBadRequest, loginStopped, err)
		return
	}
	s.forward(w, r, flow, request, idp)
}

// forward names the site as the requester, so that the IdP writes and encrypts the login for it.
func (s *Service) forward(w http.ResponseWriter, r *http.Request, flow string, asked saml.ValidRequest, idp string) {
	request := saml.AuthnRequest{
		Format: saml.Transient, ForceAuthn: asked.ForceAuthn, IsPassive: asked.IsPassive, RequestedContext: asked.RequestedContext, Attributes: asked.Attributes,
		Scoping: saml.Scoping{Requesters: append(slices.Clip(asked.Scoping.Requesters), asked.Issuer)},
	}
	if count := asked.Scoping.ProxyCount; count != nil {
		request.Scoping.ProxyCount = new(*count - 1)
	}
	s.sp.LogIn(w, r, idp, request, loginState{Request: flow})
}

// proxyResponse hands the site the IdP's own assertion, inside one that answers the site's request.
func (s *Service) proxyResponse(w http.ResponseWriter, r *http.Request, flow string, answer sso.LoginResult) {
	request, err := s.requests.Take(r, flow)
	if err != nil {
		s.party.Problem(w, r, http.StatusBadRequest, loginStopped, err)
		return
	}
	if answer.Assertion == nil {
		s.idp.SendError(w, r, request, saml.Failure(cmp.Or(answer.Status.Detail, saml.AuthnFailed), answer.IdP.Name+" did not log you in. "+answer.Status.Message))
		return
	}
	var login idwsf.Login
	outer, err := xmldoc.Parse(answer.AssertionXML)
	if err == nil {
		login, err = s.idwsfParty().ReadLogin(idwsf.Enclosed(outer), s.idps, request.Issuer)
	}
	if err != nil {
		s.idp.SendError(w, r, request, saml.Failure(saml.AuthnFailed, page.Sentence(answer.IdP.Name+" sent no login for the site: "+err.Error())))
		return
	}
	// No cookie has this session. It only carries a logout between the site and the IdP.
	passage := web.SessionID(s.config.Env.Token())
	s.sp.AddParticipant(passage, answer.Assertion)
	s.idp.IssueAssertion(w, r, request, sso.Authentication{
		Session: passage, Instant: login.Authn.Instant, Class: login.Authn.Class, SessionNotOnOrAfter: login.Authn.SessionNotOnOrAfter, Authorities: []string{login.Issuer},
		Subject: saml.NameID{Format: saml.Transient, Value: login.Subject.Value, NameQualifier: s.config.EntityID, SPNameQualifier: request.Issuer},
		Edits: []func(*saml.Assertion) error{func(assertion *saml.Assertion) error {
			assertion.Extend = idwsf.Enclosing(login.Element)
			return nil
		}},
	})
}
