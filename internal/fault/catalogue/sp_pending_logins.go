package catalogue

import (
	"errors"
	"net/http"
	"strings"
	"sync/atomic"

	"github.com/fedrig/fedrig/internal/fault"
	"github.com/fedrig/fedrig/internal/saml/sso"
	"github.com/fedrig/fedrig/internal/web"
)

// spPendingLoginFaults break an SP's record of the AuthnRequests that await a Response.
func spPendingLoginFaults() fault.Set {
	return fault.Set{
		decorated("sp.one-login-at-a-time", "Only the newest request can be answered.",
			fault.Wrap(func(sound sso.LoginStore) sso.LoginStore { return &newestLoginOnly{LoginStore: sound} })),
		decorated("sp.login-in-any-browser", "A login can be finished in another browser.",
			fault.Wrap(func(sound sso.LoginStore) sso.LoginStore { return loginInAnyBrowser{sound} })),
		decorated("sp.cookie-per-login", "Each request leaves a cookie, until there are too many to take.",
			fault.Wrap(func(sound sso.LoginStore) sso.LoginStore { return cookiePerLogin{sound} })),
	}
}

type newestLoginOnly struct {
	sso.LoginStore
	newest atomic.Pointer[string]
}

func (o *newestLoginOnly) Begin(w http.ResponseWriter, r *http.Request, id string, login sso.PendingLogin) {
	o.newest.Store(&id)
	o.LoginStore.Begin(w, r, id, login)
}

func (o *newestLoginOnly) Peek(id string) (sso.PendingLogin, bool) {
	if newest := o.newest.Load(); newest == nil || *newest != id {
		return nil, false
	}
	return o.LoginStore.Peek(id)
}

type loginInAnyBrowser struct{ sso.LoginStore }

func (b loginInAnyBrowser) Take(r *http.Request, id string) (sso.PendingLogin, error) {
	login, err := b.LoginStore.Take(r, id)
	if foreign, found := b.Peek(id); found && errors.Is(err, web.ErrFlowOtherBrowser) {
		return foreign, nil
	}
	return login, err
}

// usualHeaderLimit is where common web servers refuse a request header.
const usualHeaderLimit = 8190

type cookiePerLogin struct{ sso.LoginStore }

func (l cookiePerLogin) Begin(w http.ResponseWriter, r *http.Request, id string, login sso.PendingLogin) {
	l.LoginStore.Begin(w, r, id, login)
	http.SetCookie(w, &http.Cookie{Name: "login" + id, Value: strings.Repeat("x", 400), Path: "/"})
}

func (l cookiePerLogin) Take(r *http.Request, id string) (sso.PendingLogin, error) {
	if len(r.Header.Get("Cookie")) > usualHeaderLimit {
		return nil, errors.New("the Cookie header is too long")
	}
	return l.LoginStore.Take(r, id)
}
