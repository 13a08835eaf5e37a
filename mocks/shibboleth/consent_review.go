package shibboleth

import (
	"errors"
	"net/http"

	"github.com/fedrig/fedrig/internal/web"
	"github.com/fedrig/fedrig/internal/web/page"
	"github.com/fedrig/fedrig/mocks"
	"github.com/fedrig/fedrig/mocks/internal/signin"
)

type reviewView struct {
	Consents     []Consent
	Action, CSRF string
}

var reviewPage = page.Define[reviewView](`
{{range .Consents}}<form method="post" action="{{$.Action}}"><h2>{{.Title}}</h2>
<p class="muted">{{.SP}}, agreed on {{.At.UTC.Format "2006-01-02 at 15:04"}} UTC</p>` + sharedBlock + `
<input type="hidden" name="` + web.CSRFField + `" value="{{$.CSRF}}"><input type="hidden" name="sp" value="{{.SP}}">
<div class="actions"><button class="plain small">Withdraw</button></div></form>
{{else}}<p>You share nothing with any service.</p>{{end}}
<p class="muted">Once you withdraw, the service is told nothing more until you agree again. It keeps what it has been told.</p>`)

func (e *releaseEngine) review(w http.ResponseWriter, r *http.Request, session signin.Session) {
	frame := e.authenticator.FrameFor(session, "What you share")
	consents, err := e.Consents.Consents(r.Context(), e.consentOwner(session))
	if err != nil {
		web.ShowUnavailable(w, e.shared.Env.Log, frame.Site, err)
		return
	}
	reviewPage.Render(w, frame, reviewView{consents, e.shared.Base.URL(consentsPath), session.ID.CSRFToken()})
}

func (e *releaseEngine) withdraw(w http.ResponseWriter, r *http.Request) {
	session, _ := e.authenticator.Current(r)
	if !session.ID.Posted(r) {
		e.authenticator.Refuse(w, r, http.StatusForbidden, "Nothing was withdrawn", errors.New("the form did not come from a page of your session here"))
		return
	}
	sp := r.PostFormValue("sp")
	_, given, err := e.consentOf(r.Context(), e.consentOwner(session), sp)
	if given {
		if err = e.Consents.Withdraw(r.Context(), e.consentOwner(session), sp); err == nil {
			err = e.record(r.Context(), mocks.TrailEntry{User: session.User.Username, Peer: sp, Outcome: "withdrawn"}, nil)
		}
	}
	if err != nil {
		web.ShowUnavailable(w, e.shared.Env.Log, e.authenticator.Frame(r, "").Site, err)
		return
	}
	web.Redirect(w, r, e.shared.Base.URL(consentsPath))
}
