// Package accounts is the site at which users link, rename and remove their
// accounts. It is an SP of the proxy, and shares the proxy's database.
package accounts

import (
	"errors"
	"fmt"
	"net/http"
	"slices"

	"github.com/fedrig/fedrig/internal/ambient"
	"github.com/fedrig/fedrig/internal/fault"
	"github.com/fedrig/fedrig/internal/fault/hook"
	"github.com/fedrig/fedrig/internal/identity/loa"
	"github.com/fedrig/fedrig/internal/saml"
	"github.com/fedrig/fedrig/internal/saml/sso"
	"github.com/fedrig/fedrig/internal/store"
	"github.com/fedrig/fedrig/internal/store/expiring"
	"github.com/fedrig/fedrig/internal/web"
	"github.com/fedrig/fedrig/internal/web/page"
	"github.com/fedrig/fedrig/internal/xml/xmlsec"
)

// Config describes the site.
type Config struct {
	Env      ambient.Env
	Base     web.Base
	Site     page.Site
	EntityID string
	Key      xmlsec.KeyPair
	Scale    loa.Scale
	Faults   fault.Set
	Store    *store.Store
	// Place holds sessions and whatever else replicas must share.
	Place expiring.Place
	// Provider returns the name that people know an issuer by.
	Provider func(issuer string) string
}

// Site is a running account site.
type Site struct {
	http.Handler
	config   Config
	party    *sso.Party
	sp       *sso.SP[loginState]
	sessions *web.Sessions[session]
	editor   hook.AccountEditor
}

type session struct {
	// Proven are the accounts that the user has logged in with and holds, the first login first.
	Proven []string
	// Undecided is a proven account that awaits merge, move or cancel.
	Undecided string
	Notice    notice
	// Asserted is the level of the first login, which an IdP may have put above or below that of its account.
	Asserted loa.Level
}

// loginState is the session that adds an account. It is empty for an ordinary login.
type loginState struct{ Adding web.SessionID }

// userRequest is a request from a user who is logged in.
type userRequest struct {
	id web.SessionID
	session
	owner  store.Account
	linked []store.Account
}

// New returns the site, which trusts no IdP yet.
func New(config Config) *Site {
	s := &Site{config: config, sessions: web.NewSessions[session](config.Env, config.Base).Share(config.Place.Named("sessions"))}
	s.editor = fault.Decorate(config.Faults, hook.AccountEditor{
		Link: s.linker(store.IfAlone), Merge: s.linker(store.Merge), Move: s.linker(store.Move), Remove: config.Store.Remove, Rename: config.Store.Rename,
	})
	routes := http.NewServeMux()
	s.party = sso.New(sso.Config{
		Env: config.Env, Base: config.Base, Name: config.Site.Title, Key: config.Key, Faults: config.Faults,
		Place: config.Place, Routes: routes, Frame: s.frame, EndSession: func(id web.SessionID) { s.sessions.End(id) },
	})
	s.sp = sso.NewSP(s.party, sso.SPConfig[loginState]{EntityID: config.EntityID, OnResult: s.handleResult})
	routes.HandleFunc("GET /{$}", s.page(s.showList))
	routes.HandleFunc("GET /login", func(w http.ResponseWriter, r *http.Request) { s.logInAtProxy(w, r, true, loginState{}) })
	routes.HandleFunc("GET /rename", s.page(s.showRename))
	routes.HandleFunc("GET /remove", s.page(s.showRemove))
	routes.HandleFunc("POST /add", s.form(s.add))
	routes.HandleFunc("POST /decide", s.form(s.decide))
	routes.HandleFunc("POST /rename", s.form(s.rename))
	routes.HandleFunc("POST /remove", s.form(s.remove))
	routes.HandleFunc("POST /logout", s.party.ServeLogOut(func(r *http.Request) (web.SessionID, bool) {
		id, _, found := s.sessions.Current(r)
		return id, found
	}))
	s.Handler = web.Guard(config.Env.Log, config.Site, s.party.Handler())
	return s
}

// Metadata returns the site's metadata.
func (s *Site) Metadata() []byte { return s.sp.Metadata() }

// Trust takes the proxy's metadata.
func (s *Site) Trust(document []byte) error { return s.party.Trust(document) }

var errNotLoggedIn = errors.New("you are not logged in, or your session has ended")

// authenticate takes the first proven account that still exists for the owner.
func (s *Site) authenticate(r *http.Request) (userRequest, error) {
	id, held, _ := s.sessions.Current(r)
	for _, accountID := range held.Proven {
		linked, err := s.config.Store.Linked(r.Context(), accountID)
		if err != nil {
			return userRequest{}, err
		}
		if i := slices.IndexFunc(linked, func(a store.Account) bool { return a.ID == accountID }); i >= 0 {
			return userRequest{id: id, session: held, owner: linked[i], linked: linked}, nil
		}
	}
	return userRequest{}, errNotLoggedIn
}

func (s *Site) logInAtProxy(w http.ResponseWriter, r *http.Request, force bool, p loginState) {
	s.sp.LogIn(w, r, "", saml.AuthnRequest{ForceAuthn: force, RequestedContext: s.config.Scale.AtLeast(loa.One)}, p)
}

type handler func(http.ResponseWriter, *http.Request, userRequest)

func (s *Site) page(serve handler) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		switch v, err := s.authenticate(r); {
		case errors.Is(err, errNotLoggedIn):
			s.logInAtProxy(w, r, false, loginState{})
		case err != nil:
			s.unavailable(w, err)
		default:
			serve(w, r, v)
		}
	}
}

func (s *Site) form(serve handler) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		v, err := s.authenticate(r)
		if s.unavailable(w, err) {
			return
		}
		if err == nil && !v.id.Posted(r) && s.config.Faults.Holds(fault.AccountsCSRF) {
			err = errors.New("the form did not come from a page of this session: reload the page and try again")
		}
		if err != nil {
			s.party.Problem(w, r, http.StatusForbidden, "Nothing was changed", err)
			return
		}
		serve(w, r, v)
	}
}

// unavailable shows the page for an error of the database, and reports whether err was one.
func (s *Site) unavailable(w http.ResponseWriter, err error) bool {
	failed := errors.Is(err, store.ErrFailed)
	if failed {
		web.ShowUnavailable(w, s.config.Env.Log, s.config.Site, err)
	}
	return failed
}

// level is that of the login that the session rests on, as the account is linked now.
func (r userRequest) level() loa.Level {
	account := r.owner
	if account.ID == r.Proven[0] && r.Asserted != loa.None && r.Asserted != loa.Linked {
		account.Level = r.Asserted
	}
	return account.Assurance()
}

func (s *Site) frame(r *http.Request, title string) page.Frame {
	if v, err := s.authenticate(r); err == nil {
		return s.frameOf(v, title)
	}
	return page.Frame{Site: s.config.Site, Title: title}
}

func (s *Site) frameOf(r userRequest, title string) page.Frame {
	return page.Frame{Site: s.config.Site, Title: title, Login: page.Login{
		Text:      fmt.Sprintf("Logged in with %s at level %s", s.config.Provider(r.owner.Issuer), r.level()),
		LogoutURL: s.config.Base.URL("/logout"), CSRF: r.id.CSRFToken(),
	}}
}
