package oidc

import (
	"errors"
	"fmt"
	"net/http"
	"slices"

	"github.com/fedrig/fedrig/internal/identity/loa"
	"github.com/fedrig/fedrig/internal/oidc"
	"github.com/fedrig/fedrig/internal/oidc/op"
	"github.com/fedrig/fedrig/internal/web"
	"github.com/fedrig/fedrig/internal/web/page"
	"github.com/fedrig/fedrig/mocks"
	"github.com/fedrig/fedrig/mocks/internal/signin"
	"github.com/fedrig/fedrig/mocks/internal/social"
)

const loggedOutPath = "/logged-out"

// host puts the login and consent pages behind the protocol. It is an op.Host.
type host struct {
	social.Front
	scale    loa.Scale
	provider *op.Provider
}

var permissions = []signin.Permission{
	{Name: oidc.ScopeOpenID, Text: "The ID of your account"},
	{Name: "profile", Text: "Your name"},
	{Name: "email", Text: "Your email address"},
	{Name: "phone", Text: "Your phone number"},
	{Name: "address", Text: "Your postal address"},
	{Name: "groups", Text: "Your groups"},
	{Name: oidc.ScopeOfflineAccess, Text: "Access while you are logged out"},
}

func (h *host) Authenticate(w http.ResponseWriter, r *http.Request, request op.Request, client op.Client) {
	refuse := func(w http.ResponseWriter, r *http.Request, code string, cause error) {
		h.provider.Refuse(w, r, request, oidc.Because(code, cause))
	}
	consent := signin.ConsentRequest{
		Client: client.ID, Name: client.Name, Permissions: permissionsOf(request), Again: request.Prompts("consent"),
		Allowed: func(w http.ResponseWriter, r *http.Request, session signin.Session) {
			h.provider.Grant(w, r, request, h.login(request, session))
		},
		Cancelled: func(w http.ResponseWriter, r *http.Request) {
			refuse(w, r, oidc.AccessDenied, errors.New("the user cancelled"))
		},
	}
	session, loggedIn := h.Authenticator.Current(r)
	age := h.Env.Now().Sub(session.At)
	switch fresh := loggedIn && request.Accepts(age); {
	case !request.Prompts("none"):
		h.Authorize(w, r, signin.Request{Force: !fresh || request.Prompts("select_account"), Username: request.LoginHint}, consent)
	case !loggedIn:
		refuse(w, r, oidc.LoginRequired, errors.New("prompt is none, and the browser brought no session: a frame on another site gets no cookie"))
	case !fresh:
		refuse(w, r, oidc.LoginRequired, fmt.Errorf("prompt is none, and the login is %.0f s old, which is more than max_age allows", age.Seconds()))
	case !h.Consent.Given(session.User.Username, consent):
		refuse(w, r, oidc.ConsentRequired, errors.New("prompt is none, and the user has not yet allowed this client these scopes"))
	default:
		consent.Allowed(w, r, session)
	}
}

// permissionsOf counts a claim that is asked for by name as its scope.
func permissionsOf(request op.Request) []signin.Permission {
	return slices.DeleteFunc(slices.Clone(permissions), func(p signin.Permission) bool {
		return !slices.Contains(request.Scopes, p.Name) && !slices.ContainsFunc(request.Claims, func(name string) bool {
			return !oidc.IsTokenClaim(name) && oidc.ClaimFor(name).Scope == p.Name
		})
	})
}

// login has the same subject for every client, of 21 digits as Google's are.
func (h *host) login(request op.Request, session signin.Session) op.Login {
	claim := h.scale.Claim(session.Level)
	if requested, met := h.scale.Satisfy(&loa.RequestedContext{Classes: request.ACRValues}, session.Level); met && len(request.ACRValues) > 0 && !slices.Contains(request.ACRValues, claim.Class) {
		claim = requested
	}
	return op.Login{
		Session: session.ID, User: social.NumericID(21, "oidc", session.User.Username), AuthTime: session.At, ACR: claim.Class, Claims: claimsOf(session.User),
	}
}

func claimsOf(user mocks.User) oidc.Object {
	claims := oidc.Object{}
	claims.SetText("name", user.DisplayName())
	if user.Value("mail")+user.Value("email") != "" {
		oidc.Set(claims, "email_verified", true)
	}
	for _, attribute := range user.Attributes {
		claims.SetAttribute(attribute.Name, attribute.Values...)
	}
	return claims
}

func (h *host) Session(r *http.Request) web.SessionID {
	if session, loggedIn := h.Authenticator.Current(r); loggedIn {
		return session.ID
	}
	return ""
}

func (h *host) Frame(r *http.Request, title string) page.Frame {
	return h.Authenticator.Frame(r, title)
}

func (h *host) LogOut(w http.ResponseWriter, r *http.Request, session web.SessionID, next string) {
	h.Authenticator.End(session)
	pending := h.provider.EndSession(session)
	if next == "" {
		next = h.Base.URL(loggedOutPath)
	}
	if len(pending.Frames) > 0 {
		page.LogoutFrames(w, pending.Frames, next)
		return
	}
	web.Redirect(w, r, next)
}

var loggedOutPage = page.Define[string](`
<p class="notice good">Your session here has ended, and each site that listens for a logout has been told.</p>
<div class="actions"><a class="button" href="{{.}}">Log in again</a></div>`)

func (h *host) showLoggedOut(w http.ResponseWriter, r *http.Request) {
	if h.Session(r) != "" {
		web.Redirect(w, r, h.Base.URL("/"))
		return
	}
	loggedOutPage.Render(w, h.Frame(r, "You are logged out"), h.Base.URL("/"))
}
