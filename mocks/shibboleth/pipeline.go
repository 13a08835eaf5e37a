package shibboleth

import (
	"context"
	"errors"
	"net/http"
	"slices"

	"github.com/fedrig/fedrig/internal/saml"
	"github.com/fedrig/fedrig/internal/saml/metadata"
	"github.com/fedrig/fedrig/internal/saml/sso"
	"github.com/fedrig/fedrig/internal/web/page"
	"github.com/fedrig/fedrig/mocks"
	"github.com/fedrig/fedrig/mocks/internal/signin"
)

// pendingAssertion is an assertion on its way from a login to an SP.
type pendingAssertion struct {
	request saml.ValidRequest
	session signin.Session
	grant   sso.Authentication
	// interactive is false for an ECP client and a passive request, which can be shown no page.
	interactive bool
	// available is all that the user has, and grounds say for the audit trail why the grant has what it has.
	available saml.Attributes
	grounds   string
	next      int
}

// step may change a pending assertion. It calls proceed, now or in a later request, or else it refuses.
type step func(w http.ResponseWriter, r *http.Request, pending pendingAssertion)

// filter narrows what an SP is told of a user on the back channel, where no step runs.
type filter func(ctx context.Context, sp *metadata.Role, user mocks.User, attributes saml.Attributes) (saml.Attributes, error)

func (i *IdP) proceed(w http.ResponseWriter, r *http.Request, pending pendingAssertion) {
	if pending.next == len(i.steps) {
		if i.queryOnly {
			pending.grant.Edits = slices.Insert(slices.Clone(pending.grant.Edits), 0, withhold)
		}
		i.role.IssueAssertion(w, r, pending.request, pending.grant)
		return
	}
	pending.next++
	i.steps[pending.next-1](w, r, pending)
}

func withhold(assertion *saml.Assertion) error {
	assertion.Attributes = nil
	return nil
}

// begin starts from what the store says of the user now, which may be long after the login.
func (i *IdP) begin(w http.ResponseWriter, r *http.Request, request saml.ValidRequest, session signin.Session, interactive bool) {
	class, met := i.contextClass(w, r, request, session.Level)
	if !met {
		return
	}
	user, err := i.store.LookUp(r.Context(), session.User.Username)
	switch {
	case errors.Is(err, mocks.ErrNoUser):
		i.authenticator.End(session.ID)
		i.role.SendError(w, r, request, saml.Failure(saml.AuthnFailed, "This account has been closed."))
	case err != nil:
		i.role.SendError(w, r, request, saml.Status{Code: saml.Responder, Message: page.Sentence("the user store could not be asked: " + err.Error())})
	default:
		session.User = user
		i.proceed(w, r, pendingAssertion{request: request, session: session, interactive: interactive, grant: sso.Authentication{
			Session: session.ID, User: user.Username, Method: session.Method, Instant: session.At, Class: class, Attributes: attributesOf(user),
		}})
	}
}

// released answers the attribute authority. A user who has gone has no attributes.
func (i *IdP) released(ctx context.Context, sp *metadata.Role, username string) (saml.Attributes, error) {
	user, err := i.store.LookUp(ctx, username)
	if errors.Is(err, mocks.ErrNoUser) {
		return nil, nil
	}
	attributes := attributesOf(user)
	for _, narrow := range i.filters {
		if err == nil {
			attributes, err = narrow(ctx, sp, user, attributes)
		}
	}
	return attributes, err
}

func attributesOf(user mocks.User) (attributes saml.Attributes) {
	for _, attribute := range user.Attributes {
		attributes = attributes.With(saml.Texts(attribute.Name, attribute.Values...))
	}
	return attributes
}
