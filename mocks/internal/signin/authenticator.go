// Package signin is what every mock provider logs users in with: the password form, one-time
// codes, passkeys, the login session and the consent page.
package signin

import (
	"errors"
	"fmt"
	"net/http"
	"time"

	"github.com/fedrig/fedrig/internal/ambient"
	"github.com/fedrig/fedrig/internal/identity/loa"
	"github.com/fedrig/fedrig/internal/web"
	"github.com/fedrig/fedrig/internal/web/page"
	"github.com/fedrig/fedrig/mocks"
)

const loginStopped = "The login cannot go on"

// Session is one browser's login at a mock.
type Session struct {
	ID   web.SessionID
	User mocks.User
	// At is when the user last typed the password.
	At time.Time
	// Method is how, and Level what that reached. Ticked holds the values of the boxes that were ticked.
	Method string
	Level  loa.Level
	Ticked []string
}

// Request asks the authenticator who the user is. Exactly one of Done and Cancelled
// runs, unless the user walks away. Either may run during a later HTTP request,
// so neither should read the protocol's parameters from r.
type Request struct {
	// Force asks for the password even if there is a session.
	Force bool
	// Purpose is a sentence on why the user is asked. Username fills in the form.
	Purpose, Username string
	// Accepts, if set, says which levels will do. Other methods are not offered.
	Accepts func(loa.Level) bool

	Done      func(w http.ResponseWriter, r *http.Request, session Session)
	Cancelled func(w http.ResponseWriter, r *http.Request)

	// ticked is from the password form, which need not be the login's last page.
	ticked []string
}

// Authenticator logs the users of one mock in and out.
type Authenticator struct {
	// These are set before it serves. The first method is the default. SessionValid, if set, may end a session early.
	Methods      []Method
	Boxes        []page.Option
	SessionValid func(r *http.Request, session Session) bool
	// Links are on a user's home page, each with a URL as its value.
	Links []page.Option
	// LogOut, if set, ends a session in place of the Log out button's own handler, and writes the response.
	LogOut func(w http.ResponseWriter, r *http.Request, session Session)

	env      ambient.Env
	base     web.Base
	site     page.Site
	users    mocks.UserStore
	sessions *web.Sessions[Session]
	waiting  *web.Flows[Request]
	// factors serves the pages of the methods that need more than the password form.
	factors     *http.ServeMux
	factorCount int
}

// New returns an authenticator at which nobody is logged in.
func New(env ambient.Env, base web.Base, site page.Site, users mocks.UserStore) *Authenticator {
	env = env.WithDefaults()
	if site.Home == "" {
		site.Home = base.URL("/")
	}
	return &Authenticator{
		Methods: []Method{{Title: "Password"}}, env: env, base: base, site: site, users: users,
		sessions: web.NewSessions[Session](env, base),
		waiting:  web.NewFlows[Request](env, base), factors: http.NewServeMux(),
	}
}

// Routes adds the home page and the targets of the login and logout forms.
func (a *Authenticator) Routes(mux *http.ServeMux) {
	mux.HandleFunc("GET /{$}", a.home)
	mux.HandleFunc("POST /login", a.login)
	if a.factorCount > 0 {
		mux.Handle("/login/", a.factors)
	}
	mux.HandleFunc("POST /logout", a.logout)
}

// Require answers the request at once from the session, or else asks for a password.
func (a *Authenticator) Require(w http.ResponseWriter, r *http.Request, request Request) {
	if session, ok := a.Current(r); ok && !request.Force && request.accepts(session.Level) {
		request.Done(w, r, session)
		return
	}
	a.form(a.waiting.Begin(w, r, request), request, r).Render(w, a.Frame(r, "Log in"))
}

// Current returns the session of the browser that sent r.
func (a *Authenticator) Current(r *http.Request) (Session, bool) {
	id, session, ok := a.sessions.Current(r)
	session.ID = id
	if ok && a.SessionValid != nil && !a.SessionValid(r, session) {
		a.End(id)
		return Session{}, false
	}
	return session, ok
}

// End ends a session, if it still exists.
func (a *Authenticator) End(id web.SessionID) { a.sessions.End(id) }

// Frame returns the frame of a page for the browser that sent r.
func (a *Authenticator) Frame(r *http.Request, title string) page.Frame {
	if session, ok := a.Current(r); ok {
		return a.FrameFor(session, title)
	}
	return page.Frame{Site: a.site, Title: title}
}

// FrameFor is Frame for use in Request.Done, where the session may be newer than r's cookies.
func (a *Authenticator) FrameFor(session Session, title string) page.Frame {
	return page.Frame{Site: a.site, Title: title, Login: page.Login{
		Text:      "Logged in as " + session.User.Username,
		LogoutURL: a.base.URL("/logout"),
		CSRF:      session.ID.CSRFToken(),
	}}
}

// Refuse shows an error page.
func (a *Authenticator) Refuse(w http.ResponseWriter, r *http.Request, status int, title string, cause error) {
	frame := a.Frame(r, title)
	frame.Status = status
	page.Problem(w, frame, cause)
}

func (a *Authenticator) login(w http.ResponseWriter, r *http.Request) {
	flow, username := r.PostFormValue("flow"), r.PostFormValue("username")
	request, err := a.waiting.Get(r, flow)
	if err != nil {
		a.Refuse(w, r, http.StatusBadRequest, loginStopped, err)
		return
	}
	method, offered := a.posted(r, request)
	if r.PostFormValue("cancel") != "" || !offered {
		if _, err := a.waiting.Take(r, flow); err != nil {
			a.Refuse(w, r, http.StatusBadRequest, loginStopped, err)
			return
		}
		request.Cancelled(w, r)
		return
	}
	a.waiting.Update(flow, func(pending *Request) { pending.ticked = a.ticked(r) })
	switch user, err := a.users.Verify(r.Context(), username, r.PostFormValue("password")); {
	case errors.Is(err, mocks.ErrNoUser):
		form := a.form(flow, request, r)
		form.Username, form.Error = username, page.WrongPassword
		page.NoteRefusal(w, page.WrongPassword)
		form.Render(w, a.Frame(r, "Log in"))
	case err != nil:
		a.Refuse(w, r, http.StatusServiceUnavailable, loginStopped, fmt.Errorf("the user store could not be asked: %w", err))
	case a.Methods[method].AfterPassword != nil:
		a.Methods[method].AfterPassword(w, r, flow, user)
	default:
		a.Complete(w, r, flow, user, a.Methods[method])
	}
}

// Unstored returns the session of a login that has just happened, with no ID.
func (a *Authenticator) Unstored(user mocks.User, method Method) Session {
	return Session{User: user, At: a.env.Now(), Method: method.Title, Level: method.reached(user)}
}

// startSession keeps the session of a user who logs in again, so that the sites
// already attached to it still take part in its logout.
func (a *Authenticator) startSession(w http.ResponseWriter, r *http.Request, session Session) Session {
	if old, ok := a.Current(r); ok && old.User.Username == session.User.Username {
		if _, alive := a.sessions.Update(old.ID, func(s *Session) { *s = session }); alive {
			session.ID = old.ID
			return session
		}
	}
	session.ID = a.sessions.Start(w, r, session)
	return session
}

func (a *Authenticator) logout(w http.ResponseWriter, r *http.Request) {
	if session, ok := a.Current(r); ok {
		if !session.ID.Posted(r) {
			a.Refuse(w, r, http.StatusForbidden, "You are still logged in", errors.New("the form did not come from a page of this session"))
			return
		}
		if a.LogOut != nil {
			a.LogOut(w, r, session)
			return
		}
		a.End(session.ID)
	}
	a.goHome(w, r)
}
