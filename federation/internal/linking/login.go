package linking

import (
	"errors"
	"fmt"
	"net/http"
	"slices"

	"github.com/fedrig/fedrig/internal/fault"
	"github.com/fedrig/fedrig/internal/fault/hook"
	"github.com/fedrig/fedrig/internal/identity/loa"
	"github.com/fedrig/fedrig/internal/saml"
	"github.com/fedrig/fedrig/internal/saml/sso"
	"github.com/fedrig/fedrig/internal/web"
)

const (
	// defaultNickname says nothing, since the service knows nothing.
	defaultNickname = "My account"
	// maxIdentifier is the limit of SAML Core 8.3.7.
	maxIdentifier = 256
)

// loginState is what a login at an IdP is for. With no field set it is an ordinary login here.
type loginState struct {
	// Linking is the session that adds the account, Question is what the user came to answer, and Request is a site's.
	Linking           web.SessionID
	Question, Request string
}

// register asks for a persistent identifier and nothing else (section 4.1 of the paper).
func (s *Service) register(w http.ResponseWriter, r *http.Request, idp string, force bool, p loginState) {
	s.sp.LogIn(w, r, idp, saml.AuthnRequest{Format: saml.Persistent, ForceAuthn: force}, p)
}

func (s *Service) logIn(w http.ResponseWriter, r *http.Request) {
	if idp := r.URL.Query().Get("idp"); idp != "" {
		s.register(w, r, idp, false, loginState{})
		return
	}
	s.showLogin(w, r)
}

// beginLink forces a new login, which proves the account and lets the user choose its level.
func (s *Service) beginLink(w http.ResponseWriter, r *http.Request, v userRequest) {
	s.register(w, r, r.PostFormValue("idp"), true, loginState{Linking: v.id})
}

func (s *Service) handleResult(w http.ResponseWriter, r *http.Request, p loginState, answer sso.LoginResult) {
	switch {
	case p.Request != "":
		s.proxyResponse(w, r, p.Request, answer)
	case p.Linking != "":
		s.link(w, r, p.Linking, answer)
	default:
		s.startSession(w, r, p.Question, answer)
	}
}

func (s *Service) accountIn(answer sso.LoginResult) (Account, error) {
	assertion := answer.Assertion
	switch {
	case assertion == nil:
		return Account{}, fmt.Errorf("%s did not log you in (%s). %s", answer.IdP.Name, answer.Status, answer.Status.Message)
	case assertion.Subject.Format != saml.Persistent || len(assertion.Subject.Value) > maxIdentifier:
		return Account{}, fmt.Errorf("%s gave no persistent identifier of up to %d characters, so the account cannot be linked", answer.IdP.Name, maxIdentifier)
	}
	level := fault.Decorate(s.config.Faults, hook.LinkLevel(max(s.config.Scale.Level(assertion.Authn.Class), loa.One)))
	return Account{Identity: Identity{answer.IdP.EntityID, assertion.Subject.Value}, Level: loa.Level(level), Nickname: defaultNickname}, nil
}

func (s *Service) startSession(w http.ResponseWriter, r *http.Request, questionID string, answer sso.LoginResult) {
	account, err := s.accountIn(answer)
	if err == nil && questionID != "" {
		account.ID, err = s.accountAsked(r.Context(), questionID, account)
	} else if err == nil {
		account.ID, err = s.config.Links.enrol(r.Context(), account)
	}
	if err != nil {
		s.refuse(w, r, err)
		return
	}
	previous, _, _ := s.sessions.Current(r)
	id := s.sessions.Start(w, r, session{Proven: []string{account.ID}})
	s.party.MoveParticipants(previous, id)
	s.sp.AddParticipant(id, answer.Assertion)
	if questionID != "" {
		web.Redirect(w, r, s.questionURL(questionID))
		return
	}
	web.Redirect(w, r, s.config.Base.URL("/"))
}

func (s *Service) link(w http.ResponseWriter, r *http.Request, began web.SessionID, answer sso.LoginResult) {
	v, err := s.authenticate(r)
	if err == nil && v.id != began {
		err = errors.New("the session that began linking this account has ended")
	}
	if err != nil {
		s.refuse(w, r, err)
		return
	}
	if answer.Assertion != nil {
		s.sp.AddParticipant(v.id, answer.Assertion)
	}
	account, err := s.accountIn(answer)
	added := 1
	if err == nil {
		account.ID, added, err = s.config.Links.link(r.Context(), v.owner.ID, account)
	}
	if err == nil && !slices.Contains(v.Proven, account.ID) {
		s.sessions.Update(v.id, func(held *session) { held.Proven = append(slices.Clip(held.Proven), account.ID) })
	}
	done := "The account was linked."
	switch {
	case added == 0:
		done = "That account was linked already. It is now registered at level " + account.Level.String() + "."
	case added > 1:
		done = "The account was linked, with the accounts that it was linked to before and their rules."
	}
	s.finish(w, r, v, done, err)
}
