package shibboleth

import (
	"errors"
	"net/http"

	"github.com/fedrig/fedrig/internal/identity/loa"
	"github.com/fedrig/fedrig/internal/saml"
	"github.com/fedrig/fedrig/internal/web"
	"github.com/fedrig/fedrig/internal/web/page"
	"github.com/fedrig/fedrig/mocks"
	"github.com/fedrig/fedrig/mocks/internal/signin"
)

// contextClass returns the context class to assert of a login at a level. If none meets the request, it refuses it.
func (i *IdP) contextClass(w http.ResponseWriter, r *http.Request, request saml.ValidRequest, level loa.Level) (string, bool) {
	if request.RequestedContext == nil && level == loa.Two && len(i.authenticator.Methods) == 1 {
		return loa.PasswordClass, true // what a real one says when nobody asks
	}
	claim, met := i.scale.Satisfy(request.RequestedContext, level)
	if !met {
		i.role.SendError(w, r, request, saml.Failure(saml.NoAuthnContext, "Logins here have level of assurance "+level.String()+". "+i.scale.Shortfall(request.RequestedContext, level)))
	}
	return claim.Class, met
}

func (i *IdP) signOn(w http.ResponseWriter, r *http.Request, request saml.ValidRequest) {
	if _, met := i.contextClass(w, r, request, i.highest()); !met {
		return
	}
	enough := func(level loa.Level) bool {
		_, met := i.scale.Satisfy(request.RequestedContext, level)
		return met
	}
	previous, loggedIn := i.authenticator.Current(r)
	if request.IsPassive && (request.ForceAuthn || !loggedIn || !enough(previous.Level)) {
		i.role.SendError(w, r, request, saml.Failure(saml.NoPassive, "The request has IsPassive, and the user would have to log in."))
		return
	}
	i.authenticator.Require(w, r, signin.Request{
		Force: request.ForceAuthn, Purpose: "To go on to " + request.SP.Name + ".", Accepts: enough,
		Done: func(w http.ResponseWriter, r *http.Request, session signin.Session) {
			if previous.ID != session.ID {
				i.party.MoveParticipants(previous.ID, session.ID)
			}
			i.begin(w, r, request, session, !request.IsPassive)
		},
		Cancelled: func(w http.ResponseWriter, r *http.Request) {
			i.role.SendError(w, r, request, saml.Failure(saml.AuthnFailed, "The login was cancelled."))
		},
	})
}

// signOnECP logs an ECP client in afresh each time, by HTTP Basic authentication.
func (i *IdP) signOnECP(w http.ResponseWriter, r *http.Request, request saml.ValidRequest) {
	method := i.passwordMethod()
	if _, met := i.contextClass(w, r, request, method.Level); !met {
		return
	}
	username, password, _ := r.BasicAuth()
	user, err := i.store.Verify(r.Context(), username, password)
	switch {
	case errors.Is(err, mocks.ErrNoUser):
		w.Header().Set("WWW-Authenticate", `Basic realm="fedrig", charset="UTF-8"`)
		http.Error(w, "This address needs the username and password of a test account.", http.StatusUnauthorized)
	case err != nil:
		http.Error(w, page.Sentence("the user store could not be asked: "+err.Error()), http.StatusServiceUnavailable)
	default:
		session := i.authenticator.Unstored(user, method)
		session.ID = web.SessionID(i.shared.Env.Token())
		i.begin(w, r, request, session, false)
	}
}
