package proxy

import (
	"fmt"
	"log/slog"
	"net/http"
	"net/url"
	"slices"

	"github.com/fedrig/fedrig/internal/fault"
	"github.com/fedrig/fedrig/internal/loa"
	"github.com/fedrig/fedrig/internal/page"
	"github.com/fedrig/fedrig/internal/saml"
	"github.com/fedrig/fedrig/internal/web"
)

const loginStopped = "The login cannot go on"

// offer is the methods that can meet a Request: always, or only with a link to a home account.
type offer struct{ always, ifLinked []*Method }

func (o offer) all() []*Method { return slices.Concat(o.always, o.ifLinked) }

func (p *Proxy) offer(request saml.Admitted) offer {
	var o offer
	_, linkSuffices := p.config.Scale.Meet(request.Demand, loa.Linked)
	linkSuffices = linkSuffices && p.homeMethod() != nil
	for _, method := range p.Methods() {
		_, suffices := p.config.Scale.Meet(request.Demand, method.Level)
		switch count := request.Scoping.ProxyCount; {
		case count != nil && *count == 0 && method.Directory == nil && p.holds(fault.ProxyCountZero):
			// Only the home login is not proxying (SAML Core 3.4.1.5.1).
		case suffices || !p.holds(fault.ChooserFilter):
			o.always = append(o.always, method)
		case linkSuffices:
			o.ifLinked = append(o.ifLinked, method)
		}
	}
	if !p.holds(fault.ChooserSections) {
		return offer{always: o.all()}
	}
	return o
}

func (p *Proxy) chooserURL(a attempt) string { return p.config.Base.URL("/choose?flow=" + a.ID) }

type choice struct {
	*Method
	URL string
}

type chooserView struct {
	Site, Notice, Cancel, Flow, Home string
	Needed                           loa.Level
	StepUp                           bool
	Always, IfLinked                 []choice
}

const choiceList = `<ul class="choices">{{range .}}<li><a href="{{.URL}}">{{.Title}}</a> <span class="muted">Level {{.Level}} · {{.Protocol}}</span></li>{{end}}</ul>`

var chooserPage = page.Define[chooserView](`
{{with .Notice}}<p class="notice bad" role="alert">{{.}}</p>{{end}}
<p><strong>{{.Site}}</strong> needs {{if .StepUp}}a higher level of assurance than your login has: {{else}}level of assurance {{end}}{{.Needed}} or higher.</p>
{{with .Always}}<section>{{if $.IfLinked}}<h2>Always enough</h2>{{end}}` + choiceList + `</section>{{end}}
{{with .IfLinked}}<section><h2>Only if you have linked it</h2>
<p class="muted">These reach level 1.5 once they are linked to your {{$.Home}} account.</p>` + choiceList + `</section>{{end}}
<form method="post" action="{{.Cancel}}" class="actions"><input type="hidden" name="flow" value="{{.Flow}}"><button class="plain">Cancel</button></form>`)

func (p *Proxy) showChooser(w http.ResponseWriter, r *http.Request, a attempt) {
	choices := func(methods []*Method) (list []choice) {
		for _, method := range methods {
			list = append(list, choice{method, p.loginURL(method) + "?flow=" + a.ID})
		}
		return list
	}
	offered := p.offer(a.Request)
	view := chooserView{
		Site: a.Request.SP.Name, Notice: a.Notice, Cancel: p.config.Base.URL("/cancel"), Flow: a.ID,
		Needed: p.config.Scale.Lowest(a.Request.Demand), Always: choices(offered.always), IfLinked: choices(offered.ifLinked),
	}
	if home := p.homeMethod(); home != nil {
		view.Home = home.Title
	}
	now, err := p.current(r)
	view.StepUp = err == nil && now.assurance < view.Needed
	chooserPage.Render(w, p.frame(r, "Choose how to log in"), view)
}

func (p *Proxy) loginURL(method *Method) string {
	return p.config.Base.URL("/login/" + url.PathEscape(method.Name))
}

func (p *Proxy) cancel(w http.ResponseWriter, r *http.Request, a attempt) {
	message := "The login was cancelled."
	if a.Request.Demand != nil {
		message += fmt.Sprintf(" This needs level of assurance %s or higher.", p.config.Scale.Lowest(a.Request.Demand))
	}
	p.giveUp(w, r, a, saml.Failure(saml.NoAuthnContext, message))
}

// setback tells the user of a login that failed, at the chooser if there is one and else at the site.
func (p *Proxy) setback(w http.ResponseWriter, r *http.Request, a attempt, status saml.Status) {
	if a.Direct {
		p.giveUp(w, r, a, status)
		return
	}
	p.config.Env.Log.Info("Login failed upstream", "party", p.config.Site.Title, "login", a.Request.ID, "cause", status.Message)
	p.attempts.Update(a.ID, func(a *attempt) { a.Notice = status.Message })
	web.Redirect(w, r, p.chooserURL(a))
}

func (p *Proxy) giveUp(w http.ResponseWriter, r *http.Request, a attempt, status saml.Status) {
	if _, err := p.attempts.Take(r, a.ID); err != nil {
		p.stop(w, r, a, err)
		return
	}
	p.idp.Refuse(w, r, a.Request, status)
}

// stop ends an attempt on a page of the proxy.
func (p *Proxy) stop(w http.ResponseWriter, r *http.Request, a attempt, cause error) {
	p.party.Problem(w, r, http.StatusBadRequest, loginStopped, cause, slog.String("login", a.Request.ID))
}

// resume finds the browser's attempt, or else tells it why not.
func (p *Proxy) resume(w http.ResponseWriter, r *http.Request, id string) (attempt, bool) {
	a, err := p.attempts.Get(r, id)
	if err != nil {
		p.party.Problem(w, r, http.StatusBadRequest, loginStopped, err)
	}
	a.ID = id
	return a, err == nil
}

func (p *Proxy) withAttempt(serve func(http.ResponseWriter, *http.Request, attempt)) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		if a, found := p.resume(w, r, r.FormValue("flow")); found {
			serve(w, r, a)
		}
	}
}

// withMethod serves only a method that the chooser offered.
func (p *Proxy) withMethod(serve func(http.ResponseWriter, *http.Request, attempt, *Method)) http.HandlerFunc {
	return p.withAttempt(func(w http.ResponseWriter, r *http.Request, a attempt) {
		name := r.PathValue("method")
		if name == "" {
			name = r.FormValue("method")
		}
		var offered []string
		for _, method := range p.offer(a.Request).all() {
			if offered = append(offered, method.Name); method.Name == name {
				serve(w, r, a, method)
				return
			}
		}
		p.stop(w, r, a, fmt.Errorf("that way to log in is not on offer for this site, which needs level %s: it is %.50q, and on offer are %q",
			p.config.Scale.Lowest(a.Request.Demand), name, offered))
	})
}

// begin starts the login that the user chose.
func (p *Proxy) begin(w http.ResponseWriter, r *http.Request, a attempt, method *Method) {
	switch {
	case method.Directory != nil:
		p.askPassword(w, r, a, method, page.PasswordForm{})
	case method.Provider != nil:
		p.beginSocial(w, r, a, method)
	case method.WAYF != "":
		p.askWAYF(w, r, a, method)
	default:
		p.askIdP(w, r, a, method, method.IdPs[0])
	}
}
