package linking

import (
	"context"
	"errors"
	"net/http"
	"slices"

	"github.com/fedrig/fedrig/internal/fault"
	"github.com/fedrig/fedrig/internal/saml/idwsf"
	"github.com/fedrig/fedrig/internal/web"
)

var (
	errNoQuestion = errors.New("this question was already answered, or has expired: go back to the site and log in again")
	errNotAsked   = errors.New("this question is for the user who logged in at the site, and you are logged in with another account")
)

// question asks the user about a site for which an account has no rule. The site knows
// its address, so only a login here with one of the user's accounts may see or answer it.
type question struct {
	Site, ReturnTo, Referral string
	// Account is the one that the user logged in with, at IdP. Offered are those that the site could be given.
	Account, IdP string
	Offered      []string
}

func (s *Service) questionURL(id string) string { return s.config.Base.URL(questionPath + "?id=" + id) }

func (s *Service) ask(query idwsf.ValidQuery, own Account, usable Entry) (idwsf.QueryResponse, error) {
	if err := query.CheckReturnTo(); err != nil {
		return idwsf.QueryResponse{}, err
	}
	id := s.config.Env.Token()
	s.questions.Put(id, question{
		Site: query.Site.EntityID, ReturnTo: query.ReturnTo, Referral: query.Referral.ID, Account: own.ID, IdP: own.IdP, Offered: usable.ids(),
	})
	return idwsf.QueryResponse{Code: idwsf.AskUser, Comment: "the user has no rule for this site", RedirectURL: s.questionURL(id)}, nil
}

// accountAsked returns the ID of an account that has just logged in, if it may answer a question. It stores nothing.
func (s *Service) accountAsked(ctx context.Context, questionID string, account Account) (string, error) {
	q, waiting := s.questions.Get(questionID)
	if !waiting {
		return "", errNoQuestion
	}
	entry, err := s.config.Links.entryOf(ctx, q.Account)
	if known, found := entry.byIdentity(account.Identity); found || err != nil {
		return known.ID, err
	}
	return "", errNotAsked
}

// offered returns the accounts of a question that are still linked, if the question is for this user.
func (s *Service) offered(ctx context.Context, v userRequest, q question) (Entry, error) {
	if _, theirs := v.entry.byID(q.Account); !theirs && s.config.Faults.Holds(fault.LinkPolicyOwner) {
		return nil, errNotAsked
	}
	entry, err := s.config.Links.entryOf(ctx, q.Account)
	return entry.only(func(account Account) bool { return slices.Contains(q.Offered, account.ID) }), err
}

func (s *Service) showQuestion(w http.ResponseWriter, r *http.Request) {
	id := r.URL.Query().Get("id")
	q, waiting := s.questions.Get(id)
	if !waiting {
		s.refuse(w, r, errNoQuestion)
		return
	}
	var offered Entry
	v, err := s.authenticate(r)
	if err == nil {
		offered, err = s.offered(r.Context(), v, q)
	}
	switch {
	case errors.Is(err, errNotLoggedIn), errors.Is(err, errNotAsked):
		s.register(w, r, q.IdP, false, loginState{Question: id}) // the user has a session there, so no password is asked
	case err != nil:
		s.refuse(w, r, err)
	default:
		s.showRelease(w, v, q.Site, offered, id)
	}
}

func (s *Service) takeAnswer(w http.ResponseWriter, r *http.Request, v userRequest) {
	id := r.PostFormValue("id")
	q, waiting := s.questions.Get(id)
	offered, err := s.offered(r.Context(), v, q)
	if !waiting {
		err = errNoQuestion
	}
	decisions := s.decisionsIn(r, offered)
	if err == nil && r.PostFormValue("remember") != "" {
		err = s.config.Links.decide(r.Context(), q.Account, q.Site, decisions)
	}
	if err != nil {
		s.refuse(w, r, err)
		return
	}
	if r.PostFormValue("remember") == "" {
		s.answers.Put(q.Referral, decisions)
	}
	s.questions.Take(id)
	web.Redirect(w, r, q.ReturnTo)
}
