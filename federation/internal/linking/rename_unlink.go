package linking

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"strings"

	"github.com/fedrig/fedrig/federation/internal/nickname"
	"github.com/fedrig/fedrig/internal/fault"
	"github.com/fedrig/fedrig/internal/saml"
	"github.com/fedrig/fedrig/internal/web/page"
)

// withAccount serves a request about the account that it names, if that is the user's.
func (s *Service) withAccount(serve func(http.ResponseWriter, *http.Request, userRequest, Account)) handler {
	return func(w http.ResponseWriter, r *http.Request, v userRequest) {
		id := r.FormValue("account")
		if _, owned := v.entry.byID(id); !owned && s.config.Faults.Holds(fault.LinkOwner) {
			s.finish(w, r, v, "", errNoAccount)
			return
		}
		entry, err := s.config.Links.entryOf(r.Context(), id)
		account, found := entry.byID(id)
		if err == nil && !found {
			err = errNoAccount
		}
		if err != nil {
			s.finish(w, r, v, "", err)
			return
		}
		serve(w, r, v, account)
	}
}

func (s *Service) rename(w http.ResponseWriter, r *http.Request, v userRequest, account Account) {
	account.Nickname = strings.TrimSpace(r.PostFormValue("nickname"))
	err := nickname.Check(account.Nickname)
	if err != nil {
		s.showAccount(w, v, renamePage, renameTitle, account, page.Sentence(err.Error()))
		return
	}
	err = s.editor.Rename(r.Context(), v.owner.ID, account.ID, account.Nickname)
	s.finish(w, r, v, "The account was renamed.", err)
}

func (s *Service) unlink(w http.ResponseWriter, r *http.Request, v userRequest, account Account) {
	if err := s.editor.Remove(r.Context(), v.owner.ID, account.ID); err != nil {
		s.finish(w, r, v, "", err)
		return
	}
	outcome := notice{"The account was unlinked.", "good"}
	if err := s.terminate(context.WithoutCancel(r.Context()), account); err != nil {
		s.config.Env.Log.Warn("An IdP was not told of an unlinked account", "party", s.party.Name, "idp", account.IdP, "cause", err.Error())
		outcome = notice{fmt.Sprintf("The account was unlinked, but %s could not be told. A site that was referred to it in the last %.0f minutes may still get an answer.",
			nameIn(s.idps, account.IdP), (saml.Lifetime + saml.ClockSkew).Minutes()), "bad"}
	}
	if _, err := s.authenticate(r); errors.Is(err, errNotLoggedIn) {
		s.party.LogOut(w, r, v.id)
		return
	}
	s.goHome(w, r, v.id, outcome)
}

// terminate has the IdP refuse the referrals that sites hold already.
func (s *Service) terminate(ctx context.Context, account Account) error {
	idp := s.idps.Find(account.IdP)
	switch {
	case !s.config.Faults.Holds(fault.LinkTerminated):
		return nil
	case idp == nil:
		return errors.New("it is no longer trusted here")
	}
	return s.idwsfParty().Terminate(ctx, idp, account.PersistentID)
}
