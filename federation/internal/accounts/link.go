package accounts

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"slices"

	"github.com/fedrig/fedrig/internal/identity/broker"
	"github.com/fedrig/fedrig/internal/saml"
	"github.com/fedrig/fedrig/internal/saml/sso"
	"github.com/fedrig/fedrig/internal/store"
	"github.com/fedrig/fedrig/internal/web"
)

var errTransient = errors.New("that provider gives only a transient identifier, so its account cannot be stored or linked")

// add forces a new login, which is the user's proof of holding the account.
func (s *Site) add(w http.ResponseWriter, r *http.Request, v userRequest) {
	s.logInAtProxy(w, r, true, loginState{Adding: v.id})
}

func (s *Site) handleResult(w http.ResponseWriter, r *http.Request, p loginState, answer sso.LoginResult) {
	accountID, refusal := accountIn(answer)
	if p.Adding == "" {
		s.logIn(w, r, answer.Assertion, accountID, refusal)
		return
	}
	v, err := s.authenticate(r)
	if s.unavailable(w, err) {
		return
	}
	if err != nil || v.id != p.Adding {
		s.party.Problem(w, r, http.StatusForbidden, "Nothing was changed", errors.New("the session that began adding this account has ended"))
		return
	}
	if answer.Assertion != nil {
		s.sp.AddParticipant(v.id, answer.Assertion)
	}
	switch {
	case refusal != nil:
		s.finish(w, r, v, failed("No account was added", refusal))
	case slices.ContainsFunc(v.linked, func(a store.Account) bool { return a.ID == accountID }):
		s.finish(w, r, v, done("That account is already one of yours."))
	default:
		s.link(w, r, v, accountID, s.editor.Link)
	}
}

func accountIn(answer sso.LoginResult) (string, error) {
	if answer.Assertion == nil {
		return "", fmt.Errorf("the login did not succeed (%s). %s", answer.Status, answer.Status.Message)
	}
	if id := answer.Assertion.Attributes.First(broker.AccountAttribute); id != "" {
		return id, nil
	}
	return "", errTransient
}

func (s *Site) logIn(w http.ResponseWriter, r *http.Request, assertion *saml.Assertion, accountID string, refusal error) {
	if refusal == nil {
		// Without its row the session would count for nothing, and the browser would go round for ever.
		_, refusal = s.config.Store.Get(r.Context(), accountID)
	}
	if s.unavailable(w, refusal) {
		return
	}
	if refusal != nil {
		s.showDenied(w, r, refusal)
		return
	}
	s.sp.AddParticipant(s.sessions.Start(w, r, session{Proven: []string{accountID}, Asserted: s.config.Scale.Level(assertion.Authn.Class)}), assertion)
	web.Redirect(w, r, s.config.Base.URL("/"))
}

type linkFunc = func(ctx context.Context, owner, account string) error

func (s *Site) linker(way store.LinkMode) linkFunc {
	return func(ctx context.Context, owner, account string) error {
		return s.config.Store.Link(ctx, owner, account, way)
	}
}

func (s *Site) link(w http.ResponseWriter, r *http.Request, v userRequest, accountID string, link linkFunc) {
	switch err := link(r.Context(), v.owner.ID, accountID); {
	case errors.Is(err, store.ErrLinkedElsewhere):
		s.sessions.Update(v.id, func(held *session) { held.Undecided = accountID })
		web.Redirect(w, r, s.config.Base.URL("/"))
	case err != nil:
		s.fail(w, r, v, "No account was added", err)
	default:
		s.sessions.Update(v.id, func(held *session) { held.Proven = append(slices.Clip(held.Proven), accountID) })
		s.finish(w, r, v, done("The account was added."))
	}
}

func (s *Site) decide(w http.ResponseWriter, r *http.Request, v userRequest) {
	choice := r.PostFormValue("choice")
	switch {
	case v.Undecided == "" || v.Undecided != r.PostFormValue("account"):
		s.finish(w, r, v, failed("Nothing was changed", errors.New("that question was already answered")))
	case choice == "merge":
		s.link(w, r, v, v.Undecided, s.editor.Merge)
	case choice == "move":
		s.link(w, r, v, v.Undecided, s.editor.Move)
	default:
		s.finish(w, r, v, done("Nothing was changed."))
	}
}
