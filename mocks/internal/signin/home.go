package signin

import (
	"net/http"

	"github.com/fedrig/fedrig/internal/web"
	"github.com/fedrig/fedrig/internal/web/page"
	"github.com/fedrig/fedrig/mocks"
)

type homeView struct {
	mocks.User
	Links []page.Option
}

var homePage = page.Define[homeView](`
<p class="notice good">Logged in as <strong>{{.Username}}</strong>. Sites that send you here will not need your password again.</p>
{{with .Attributes}}<table>
<thead><tr><th>Attribute</th><th>Value</th></tr></thead>
<tbody>{{range .}}<tr><td>{{.Name}}</td><td>{{range .Values}}<div>{{.}}</div>{{end}}</td></tr>{{end}}</tbody>
</table>{{end}}
{{with .Links}}<div class="actions">{{range .}}<a class="button plain" href="{{.Value}}">{{.Label}}</a>{{end}}</div>{{end}}`)

func (a *Authenticator) home(w http.ResponseWriter, r *http.Request) {
	if session, ok := a.Current(r); ok {
		homePage.Render(w, a.FrameFor(session, "Your account"), homeView{session.User, a.Links})
		return
	}
	a.Require(w, r, Request{
		Purpose:   "Use a test account of " + a.site.Title + ".",
		Done:      func(w http.ResponseWriter, r *http.Request, _ Session) { a.goHome(w, r) },
		Cancelled: a.goHome,
	})
}

func (a *Authenticator) goHome(w http.ResponseWriter, r *http.Request) {
	web.Redirect(w, r, a.base.URL("/"))
}
