// Package selector is an identity selector in the manner of CardSpace, as a web page that scripts and people can
// drive. It reads a site's policy by WS-MetadataExchange, and gets a token for it from an IdP by WS-Trust.
package selector

import (
	"errors"
	"fmt"
	"net/http"
	"slices"

	"github.com/fedrig/fedrig/internal/ambient"
	"github.com/fedrig/fedrig/internal/saml"
	"github.com/fedrig/fedrig/internal/saml/wstrust"
	"github.com/fedrig/fedrig/internal/web"
	"github.com/fedrig/fedrig/internal/web/page"
	"github.com/fedrig/fedrig/internal/xml/xmldoc"
)

// Peer is a site or an IdP, with its base URL. The selector calls no others.
type Peer struct{ Name, Title, URL string }

// Config describes the selector. There is a card for each IdP.
type Config struct {
	Env         ambient.Env
	Base        web.Base
	Site        page.Site
	Sites, IdPs []Peer
}

type selector struct{ Config }

// New returns the selector's pages. It keeps no state.
func New(config Config) http.Handler {
	s, routes := selector{config}, http.NewServeMux()
	routes.HandleFunc("GET /{$}", func(w http.ResponseWriter, _ *http.Request) {
		sitesPage.Render(w, page.Frame{Site: s.Site, Title: "Log in with a card"}, sitesView{s.Base.URL(""), s.Sites})
	})
	routes.HandleFunc("GET /sites/{site}", s.serveCards)
	routes.HandleFunc("POST /sites/{site}", s.serveCards)
	return config.Base.Mount(routes)
}

type sitesView struct {
	Base  string
	Sites []Peer
}

var sitesPage = page.Define[sitesView](`<p>This page stands in for a program on your own computer. These sites take its cards.</p>
<ul class="choices">{{range .Sites}}<li><a href="{{$.Base}}/sites/{{.Name}}">{{.Title}}</a></li>{{end}}</ul>`)

type cardsView struct {
	Action, Card, Username, Error string
	Claims                        []string
	Cards                         []Peer
	Referrals, Linked             bool
}

var cardsPage = page.Define[cardsView](`{{with .Error}}<p class="notice bad" role="alert">{{.}}</p>{{end}}
{{with .Claims}}<p>Its policy asks for {{range $i, $name := .}}{{if $i}}, {{end}}<code>{{$name}}</code>{{end}}.</p>{{end}}
<form method="post" action="{{.Action}}"><fieldset><legend>Card</legend>
{{range .Cards}}<label class="option"><input type="radio" name="card" value="{{.Name}}"{{if eq .Name $.Card}} checked{{end}}> {{.Title}}</label>{{end}}</fieldset>
<label for="username">Username</label><input type="text" id="username" name="username" value="{{.Username}}" autocomplete="off" autocapitalize="none">
<label for="password">Password</label><input type="password" id="password" name="password" autocomplete="off">
{{if .Referrals}}<label class="option"><input type="checkbox" name="linked" value="yes"{{if .Linked}} checked{{end}}> Use my linked cards in this transaction</label>{{end}}
<div class="actions"><button>Send the card</button></div></form>`)

type consentView struct {
	wstrust.ConsentRequest
	Action, Card string
}

var consentPage = page.Define[consentView](`<p>The card's provider needs your consent, which it will remember. The site will receive{{if .Claims}}:{{else}} no attributes.{{end}}</p>
{{with .Claims}}<table>{{range .}}<tr><th scope="row">{{.Tag}}</th><td>{{.Value}}</td></tr>{{end}}</table>{{end}}
<form method="post" action="{{.Action}}"><input type="hidden" name="card" value="{{.Card}}"><input type="hidden" name="context" value="{{.Context}}">
<div class="actions"><button name="accept" value="yes">Accept</button><button class="plain">Decline</button></div></form>`)

func named(peers []Peer, name string) (Peer, bool) {
	if i := slices.IndexFunc(peers, func(p Peer) bool { return p.Name == name }); i >= 0 {
		return peers[i], true
	}
	return Peer{}, false
}

func (s selector) serveCards(w http.ResponseWriter, r *http.Request) {
	site, known := named(s.Sites, r.PathValue("site"))
	if !known {
		page.Problem(w, page.Frame{Site: s.Site, Title: "No such site", Status: http.StatusNotFound}, errors.New("no site of that name takes cards"))
		return
	}
	frame := page.Frame{Site: s.Site, Title: "Send a card to " + site.Title, Narrow: true}
	policy, err := wstrust.FetchPolicy(r.Context(), s.Env, site.URL+wstrust.PolicyPath)
	if err != nil {
		frame.Status = http.StatusBadGateway
		page.Problem(w, frame, fmt.Errorf("%s gave no policy for cards: %w", site.Title, err))
		return
	}
	view := cardsView{Action: s.Base.URL("/sites/" + site.Name), Cards: s.IdPs, Card: s.IdPs[0].Name, Referrals: policy.Referrals}
	if r.Method == http.MethodPost {
		view.Card, view.Username, view.Linked = r.PostFormValue("card"), r.PostFormValue("username"), r.PostFormValue("linked") != ""
		if err = s.send(w, r, policy, view); err == nil {
			return
		}
		if asking, asked := errors.AsType[*wstrust.ConsentError](err); asked {
			frame.Title = "Share this with " + site.Title + "?"
			frame.Narrow = false // the values would break in mid-word
			consentPage.Render(w, frame, consentView{asking.ConsentRequest, view.Action, view.Card})
			return
		}
		view.Error = page.Sentence(err.Error())
		page.NoteRefusal(w, err.Error())
	}
	for _, claim := range policy.Claims {
		view.Claims = append(view.Claims, saml.Describe(claim).Label())
	}
	cardsPage.Render(w, frame, view)
}

// send has the browser take a token to the site, which alone can read it.
func (s selector) send(w http.ResponseWriter, r *http.Request, policy wstrust.Policy, form cardsView) error {
	idp, known := named(s.IdPs, form.Card)
	if !known {
		return errors.New("choose one of the cards")
	}
	request := wstrust.Request{
		Username: form.Username, Password: r.PostFormValue("password"), Site: policy.Site, Claims: policy.Claims, Aggregate: form.Linked && policy.Referrals,
		Interactive: true, Context: r.PostFormValue("context"), Consents: r.PostFormValue("accept") != "",
	}
	token, err := request.Send(r.Context(), s.Env, idp.URL+wstrust.ServicePath)
	if err != nil {
		return fmt.Errorf("%s issued no token: %w", idp.Title, err)
	}
	page.AutoPost(w, policy.Recipient, page.Field{Name: wstrust.TokenField, Value: string(xmldoc.Bytes(token))})
	return nil
}
