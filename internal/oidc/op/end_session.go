package op

import (
	"cmp"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"slices"

	"github.com/fedrig/fedrig/internal/fault"
	"github.com/fedrig/fedrig/internal/oidc"
	"github.com/fedrig/fedrig/internal/text/mismatch"
	"github.com/fedrig/fedrig/internal/web"
	"github.com/fedrig/fedrig/internal/web/page"
)

const confirmLogoutPath = EndSessionPath + "/confirm"

type logoutConfirmation struct{ Action, CSRF, Request, Home string }

var logoutConfirmationPage = page.Define[logoutConfirmation](`
<p>Do you want to log out here, and at every site that shares this login?</p>
<form method="post" action="{{.Action}}">
<input type="hidden" name="` + web.CSRFField + `" value="{{.CSRF}}"><input type="hidden" name="request" value="{{.Request}}">
<div class="actions"><button name="confirm" value="yes">Yes, log out</button><a class="button plain" href="{{.Home}}">Cancel</a></div>
</form>`)

// endSession asks the user, unless the hint is of this very session (RP-Initiated Logout 2).
func (p *Provider) endSession(w http.ResponseWriter, r *http.Request) {
	hint, next, err := p.readLogoutRequest(r.URL.Query())
	if err != nil {
		p.showError(w, r, err)
		return
	}
	session := p.config.Host.Session(r)
	participants, _ := p.participants.Get(string(session))
	if session == "" || slices.ContainsFunc(participants, func(joined participant) bool { return joined.SID == hint.Text("sid") }) {
		p.config.Host.LogOut(w, r, session, next)
		return
	}
	frame := p.config.Host.Frame(r, "Log out?")
	frame.Narrow, frame.Login.LogoutURL = true, "" // its button would not go back to the client
	logoutConfirmationPage.Render(w, frame, logoutConfirmation{p.config.Base.URL(confirmLogoutPath), session.CSRFToken(), r.URL.RawQuery, p.config.Base.URL("/")})
}

func (p *Provider) confirmLogout(w http.ResponseWriter, r *http.Request) {
	parameters, _ := url.ParseQuery(r.PostFormValue("request")) // as r.URL.Query did
	_, next, err := p.readLogoutRequest(parameters)
	session := p.config.Host.Session(r)
	if err == nil && session != "" && !session.Posted(r) {
		err = oidc.Because(oidc.InvalidRequest, errors.New("the form did not come from a page of this session"))
	}
	if err != nil {
		p.showError(w, r, err)
		return
	}
	p.config.Host.LogOut(w, r, session, next)
}

// readLogoutRequest returns the claims of the hint, and where to go afterwards, if anywhere.
func (p *Provider) readLogoutRequest(parameters url.Values) (hint oidc.Object, next string, err error) {
	if hint, err = p.readHint(parameters.Get("id_token_hint")); err != nil {
		return nil, "", err
	}
	named, next := parameters.Get("client_id"), parameters.Get("post_logout_redirect_uri")
	client, known := p.Client(cmp.Or(hint.Text("azp"), named))
	if hint == nil && named == "" { // that any client has registered the address confirms it too (RP-Initiated Logout 3)
		for _, other := range p.config.Clients.All() {
			if slices.Contains(other.afterLogout(), next) {
				client, known = other, true
			}
		}
	}
	allowed := client.afterLogout()
	err = p.config.Faults.Validate(fault.Validations{
		{Rule: fault.LogoutClientOfHint, Do: func() error {
			return unless(hint == nil || named == "" || named == hint.Text("azp"), oidc.InvalidRequest,
				"the client_id is %s, and the id_token_hint was issued to %q", mismatch.Quote(named), hint.Text("azp"))
		}},
		{Rule: fault.LogoutRedirectByHint, Do: func() error {
			return unless(next == "" || known, oidc.InvalidRequest, "the request names no known client, by id_token_hint or client_id, and none has registered its post_logout_redirect_uri")
		}},
		{Rule: fault.LogoutURIRegistered, Do: func() error {
			if next == "" || !known || slices.ContainsFunc(allowed, func(registered string) bool { return p.steps.Matches(registered, next) }) {
				return nil
			}
			return oidc.Because(oidc.InvalidRequest, fmt.Errorf("for the client %q, %w", client.ID, mismatch.Of("the post_logout_redirect_uri", next, allowed...)))
		}},
	})
	if next != "" {
		next = web.WithQuery(next, oidc.Parameters("state", parameters.Get("state")).Encode())
	}
	return hint, next, err
}

func (c Client) afterLogout() []string {
	if len(c.PostLogoutRedirectURIs) == 0 {
		return c.RedirectURIs
	}
	return c.PostLogoutRedirectURIs
}
