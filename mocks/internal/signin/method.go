package signin

import (
	"net/http"
	"slices"
	"strconv"

	"github.com/fedrig/fedrig/internal/identity/loa"
	"github.com/fedrig/fedrig/internal/web/page"
	"github.com/fedrig/fedrig/mocks"
)

// Method is one way to log in.
type Method struct {
	Title string
	Level loa.Level
	// Start is nil for a method on the password form. Otherwise it returns the address at
	// which a login goes on. Whatever serves that ends with Authenticator.Complete.
	Start func(flow string) string
	// AfterPassword, if set, asks for more once the password is right. It too ends with Authenticator.Complete.
	AfterPassword func(w http.ResponseWriter, r *http.Request, flow string, user mocks.User)
	// Enrol, if set, returns the address at which a user sets the method up.
	Enrol func(flow string) page.Option
}

// reached returns the lower of a method's level and the one that the user was registered at.
func (m Method) reached(user mocks.User) loa.Level {
	if registered, err := loa.Parse(user.Level); user.Level != "" && err == nil {
		return min(m.Level, registered)
	}
	return m.Level
}

func (r Request) accepts(level loa.Level) bool { return r.Accepts == nil || r.Accepts(level) }

// form offers the methods that could satisfy a request.
func (a *Authenticator) form(flow string, request Request, r *http.Request) page.PasswordForm {
	form := page.PasswordForm{Action: a.base.URL("/login"), Flow: flow, Purpose: request.Purpose, Username: request.Username}
	chosen, _ := a.posted(r, request)
	for i, method := range a.Methods {
		switch {
		case !request.accepts(method.Level):
		case method.Start != nil:
			form.Others = append(form.Others, page.Option{Label: method.Title, Value: method.Start(flow)})
			if method.Enrol != nil {
				form.Others = append(form.Others, method.Enrol(flow))
			}
		default:
			form.Methods = append(form.Methods, page.Option{Label: method.Title, Value: strconv.Itoa(i), Chosen: i == chosen})
		}
	}
	form.NoPassword = len(form.Methods) == 0
	for _, box := range a.Boxes {
		box.Chosen = slices.Contains(r.PostForm["tick"], box.Value)
		form.Boxes = append(form.Boxes, box)
	}
	return form
}

// posted returns the index of the password method that was chosen, or else of the first on offer.
func (a *Authenticator) posted(r *http.Request, request Request) (index int, offered bool) {
	usable := func(m Method) bool { return m.Start == nil && request.accepts(m.Level) }
	if index, err := strconv.Atoi(r.PostForm.Get("method")); err == nil && index >= 0 && index < len(a.Methods) && usable(a.Methods[index]) {
		return index, true
	}
	index = slices.IndexFunc(a.Methods, usable)
	return index, index >= 0
}

func (a *Authenticator) ticked(r *http.Request) (values []string) {
	for _, box := range a.Boxes {
		if slices.Contains(r.PostForm["tick"], box.Value) {
			values = append(values, box.Value)
		}
	}
	return values
}

// Complete ends a login whose user a method has identified. The browser must be the one that began it.
func (a *Authenticator) Complete(w http.ResponseWriter, r *http.Request, flow string, user mocks.User, method Method) {
	request, err := a.waiting.Take(r, flow)
	if err != nil {
		a.Refuse(w, r, http.StatusBadRequest, loginStopped, err)
		return
	}
	session := a.Unstored(user, method)
	session.Ticked = request.ticked
	request.Done(w, r, a.startSession(w, r, session))
}
