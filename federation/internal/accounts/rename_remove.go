package accounts

import (
	"errors"
	"net/http"
	"slices"
	"strings"

	"github.com/fedrig/fedrig/federation/internal/nickname"
	"github.com/fedrig/fedrig/internal/store"
	"github.com/fedrig/fedrig/internal/web"
	"github.com/fedrig/fedrig/internal/web/page"
)

// notice is shown once, above the list.
type notice struct {
	Text string
	Bad  bool
}

func done(text string) notice { return notice{Text: text} }

func failed(what string, cause error) notice {
	return notice{Text: page.Sentence(what + ": " + strings.TrimSpace(cause.Error())), Bad: true}
}

// fail claims nothing after an error of the database, which may have stored the change and lost the answer.
func (s *Site) fail(w http.ResponseWriter, r *http.Request, v userRequest, what string, cause error) {
	if !s.unavailable(w, cause) {
		s.finish(w, r, v, failed(what, cause))
	}
}

// finish goes back to the list.
func (s *Site) finish(w http.ResponseWriter, r *http.Request, v userRequest, n notice) {
	s.sessions.Update(v.id, func(held *session) { held.Notice, held.Undecided = n, "" })
	web.Redirect(w, r, s.config.Base.URL("/"))
}

func (s *Site) rename(w http.ResponseWriter, r *http.Request, v userRequest) {
	id, name := r.PostFormValue("account"), strings.TrimSpace(r.PostFormValue("nickname"))
	if err := nickname.Check(name); err != nil {
		s.showAccount(w, r, v, renamePage, renameTitle, accountView{Nickname: name, Error: page.Sentence(err.Error())})
		return
	}
	if err := s.editor.Rename(r.Context(), v.owner.ID, id, name); err != nil {
		s.fail(w, r, v, "Nothing was renamed", err)
		return
	}
	s.finish(w, r, v, done("The account was renamed."))
}

func (s *Site) remove(w http.ResponseWriter, r *http.Request, v userRequest) {
	if err := s.editor.Remove(r.Context(), v.owner.ID, r.PostFormValue("account")); err != nil {
		s.fail(w, r, v, "Nothing was removed", err)
		return
	}
	if _, err := s.authenticate(r); errors.Is(err, errNotLoggedIn) {
		s.party.LogOut(w, r, v.id)
		return
	}
	s.finish(w, r, v, done("The account was removed."))
}

// isLastLogin reports whether removing an account leaves the session with none that the user logged in with.
func (r userRequest) isLastLogin(accountID string) bool {
	return !slices.ContainsFunc(r.linked, func(a store.Account) bool { return a.ID != accountID && slices.Contains(r.Proven, a.ID) })
}
