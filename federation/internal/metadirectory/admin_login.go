package metadirectory

import (
	"errors"
	"net/http"

	"github.com/fedrig/fedrig/internal/web"
	"github.com/fedrig/fedrig/internal/web/page"
)

const administrator = "admin"

// adminLogin lets the administrator in: by a form, or from a script by HTTP Basic authentication.
type adminLogin struct {
	base     web.Base
	site     page.Site
	password string
	sessions *web.Sessions[struct{}]
	// waiting holds the address to go on to.
	waiting *web.Flows[string]
}

func newAdminLogin(config Config) adminLogin {
	return adminLogin{config.Base, config.Site, config.AdminPassword, web.NewSessions[struct{}](config.Env, config.Base), web.NewFlows[string](config.Env, config.Base)}
}

func (l adminLogin) isAdministrator(username, password string) bool {
	return username == administrator && web.SameSecret(password, l.password)
}

func (l adminLogin) frame(r *http.Request, title string) page.Frame {
	frame := page.Frame{Site: l.site, Title: title}
	if id, _, found := l.sessions.Current(r); found {
		frame.Login = page.Login{Text: "Logged in as " + administrator, LogoutURL: l.base.URL("/logout"), CSRF: id.CSRFToken()}
	}
	return frame
}

func (l adminLogin) refuse(w http.ResponseWriter, r *http.Request, status int, title string, cause error) {
	frame := l.frame(r, title)
	frame.Status = status
	page.Problem(w, frame, cause)
}

// guard wants a session, and with any method but GET a form of that session.
func (l adminLogin) guard(serve http.HandlerFunc) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		username, password, scripted := r.BasicAuth()
		id, _, found := l.sessions.Current(r)
		switch reads := r.Method == http.MethodGet; {
		case l.isAdministrator(username, password), found && (reads || id.Posted(r)):
			serve(w, r)
		case scripted:
			http.Error(w, page.WrongPassword, http.StatusForbidden)
		case reads:
			l.showForm(w, r, l.waiting.Begin(w, r, web.WithQuery(l.base.URL(r.URL.EscapedPath()), r.URL.RawQuery)), "")
		default:
			l.refuse(w, r, http.StatusForbidden, unchanged, errors.New("the form did not come from a page of the administrator's session, or is larger than 2 MiB"))
		}
	}
}

func (l adminLogin) showForm(w http.ResponseWriter, r *http.Request, flow, problem string) {
	form := page.PasswordForm{Action: l.base.URL("/login"), Flow: flow, Purpose: "For the administrator.", Username: administrator, Error: problem}
	form.Render(w, l.frame(r, "Log in"))
}

func (l adminLogin) logIn(w http.ResponseWriter, r *http.Request) {
	flow := r.PostFormValue("flow")
	switch next, err := l.waiting.Get(r, flow); {
	case err != nil:
		l.refuse(w, r, http.StatusBadRequest, "The login cannot go on", err)
	case r.PostFormValue("cancel") != "":
		web.Redirect(w, r, l.site.Portal)
	case !l.isAdministrator(r.PostFormValue("username"), r.PostFormValue("password")):
		l.showForm(w, r, flow, page.WrongPassword)
	default:
		l.sessions.Start(w, r, struct{}{})
		web.Redirect(w, r, next)
	}
}

func (l adminLogin) logOut(w http.ResponseWriter, r *http.Request) {
	id, _, _ := l.sessions.Current(r)
	l.sessions.End(id)
	web.Redirect(w, r, l.base.URL("/"))
}
