package shibboleth

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"slices"

	"github.com/beevik/etree"

	"github.com/fedrig/fedrig/internal/fault"
	"github.com/fedrig/fedrig/internal/saml"
	"github.com/fedrig/fedrig/internal/saml/idwsf"
	"github.com/fedrig/fedrig/internal/saml/metadata"
	"github.com/fedrig/fedrig/internal/saml/wstrust"
	"github.com/fedrig/fedrig/internal/web/page"
	"github.com/fedrig/fedrig/mocks"
	"github.com/fedrig/fedrig/mocks/internal/signin"
)

// serveTokens is the token service of the CardSpace mapping.
func (a *aggregator) serveTokens(w http.ResponseWriter, r *http.Request) {
	message, readable := idwsf.Receive(w, r)
	if !readable {
		return
	}
	request, err := wstrust.ReadRequest(message.Body)
	var user mocks.User
	var site *metadata.Role
	if err == nil && request.Context != "" {
		request, user, err = a.answerForCard(r.Context(), request)
	} else if err == nil {
		user, err = a.cardHolder(r.Context(), request)
	}
	if err == nil {
		site, err = a.site(request.Site)
	}
	if err == nil {
		err = a.issueToken(r.Context(), w, message, request, site, user)
	}
	if err != nil {
		a.refuseSOAP(w, err)
	}
}

// cardHolder checks the password in a token request.
func (a *aggregator) cardHolder(ctx context.Context, request wstrust.Request) (mocks.User, error) {
	user, err := a.store.Verify(ctx, request.Username, request.Password)
	takesPasswords := slices.ContainsFunc(a.authenticator.Methods, func(m signin.Method) bool { return m.Start == nil })
	if errors.Is(err, mocks.ErrNoUser) || !takesPasswords {
		return mocks.User{}, errors.New("the username or password is wrong")
	} else if err != nil {
		return mocks.User{}, fmt.Errorf("the user store could not be asked: %w", err)
	}
	return user, nil
}

// issueToken answers with a token, or with a question that must come first.
func (a *aggregator) issueToken(ctx context.Context, w http.ResponseWriter, message idwsf.Message, request wstrust.Request, site *metadata.Role, user mocks.User) error {
	question, err := a.askForCard(ctx, site, user, request)
	if err != nil {
		return err
	}
	if question != nil {
		wstrust.RequestConsent(w, message, *question)
		return nil
	}
	token, err := a.token(ctx, request, site, user)
	if err != nil {
		return err
	}
	page.NoteGrant(w)
	wstrust.Issue(w, message, request.Site, token)
	return nil
}

func claimsOf(request wstrust.Request) (requested []metadata.RequestedAttribute) {
	for _, claim := range request.Claims {
		requested = append(requested, metadata.RequestedAttribute{Name: claim})
	}
	return requested
}

func (a *aggregator) token(ctx context.Context, request wstrust.Request, site *metadata.Role, user mocks.User) (*etree.Element, error) {
	session := a.authenticator.Unstored(user, a.passwordMethod())
	authn := saml.AuthnStatement{Instant: session.At, Class: a.scale.URI(session.Level)}
	login, err := a.newLogin(ctx, loginSpec{
		site: site, username: user.Username, authn: authn, requested: claimsOf(request), referral: request.Aggregate && a.shared.Faults.Holds(fault.ReferWhenAsked), card: true,
	})
	if err != nil {
		return nil, err
	}
	return saml.EncryptFor(site, "saml:EncryptedAssertion", login, a.shared.Env.Rand)
}
