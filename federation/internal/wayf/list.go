package wayf

import (
	"net/http"
	"net/url"
	"slices"

	"github.com/fedrig/fedrig/internal/web"
	"github.com/fedrig/fedrig/internal/web/page"
)

// shortList is the most that a fixed list has without a search box.
const shortList = 8

type entry struct{ EntityID, Title, URL string }

type listView struct {
	Home    string
	Entries []entry
	// Back is empty when no site is asking. Site is set where many may be.
	Back, Site string
	// Request holds the site's parameters, which a search keeps.
	Request    url.Values
	Searchable bool
	Words      string
	// Action is set if the choice is posted, so that it can be remembered.
	Action, Remembered string
}

var listPage = page.Define[listView](`
{{with .Remembered}}<form class="notice" method="post" action="{{$.Home}}forget">This browser remembers {{.}}. <button class="small plain">Forget my choice</button></form>{{end}}
{{if .Back}}<p>Choose the university that gave you your account{{with .Site}}, to log in to {{.}}{{end}}.</p>{{else}}<p>Sites send you here to choose one of these:</p>{{end}}
{{if .Searchable}}<form role="search" action="{{.Home}}">{{range $name, $values := .Request}}<input type="hidden" name="{{$name}}" value="{{index $values 0}}">{{end}}
<label for="q">Name or e-mail address</label><div style="display:flex;gap:.6rem;margin-bottom:1rem"><input type="search" id="q" name="q" value="{{.Words}}"><button>Search</button></div></form>{{end}}
{{if not .Entries}}<p class="notice">{{if .Words}}No institution matches your search.{{else}}No institution is known at present.{{end}}</p>
{{else if .Action}}<form method="post" action="{{.Action}}"><button disabled hidden aria-hidden="true"></button>
<label class="option"><input type="checkbox" name="remember" value="yes"> Remember my choice</label>
<p class="muted">You are then not asked again, until you undo it on <a href="{{.Home}}">this service's first page</a>.</p>
<ul class="choices">{{range .Entries}}<li style="padding:0"><button class="plain" name="idp" value="{{.EntityID}}"
style="width:100%;height:100%;padding:.7rem .9rem;border:0;background:none;font-weight:600;text-align:left;white-space:normal">{{.Title}}</button></li>{{end}}</ul></form>
{{else if .Back}}<ul class="choices">{{range .Entries}}<li><a href="{{.URL}}">{{.Title}}</a></li>{{end}}</ul>
{{else}}<ul>{{range .Entries}}<li>{{.Title}}</li>{{end}}</ul>{{end}}
{{with .Back}}<div class="actions"><a class="button plain" href="{{.}}">Cancel</a></div>{{end}}`)

func (wayf *WAYF) ask(w http.ResponseWriter, r *http.Request) {
	query, remembered := r.URL.Query(), wayf.remembered(r)
	words := query.Get("q")
	query.Del("q")
	if len(query) == 0 {
		wayf.show(w, listView{Words: words, Remembered: remembered.Title}, request{})
		return
	}
	switch q, err := wayf.read(query); {
	case err != nil:
		wayf.refuse(w, err)
	case q.unknownPolicy != nil && q.passive: // a passive request may be shown no page
		web.Redirect(w, r, q.responseURL(""))
	case q.unknownPolicy != nil:
		wayf.refuse(w, q.unknownPolicy)
	case q.passive, remembered.EntityID != "":
		web.Redirect(w, r, q.responseURL(remembered.EntityID))
	default:
		for name := range query {
			if !slices.Contains(parameters(), name) {
				query.Del(name)
			}
		}
		wayf.show(w, listView{Words: words, Request: query}, q)
	}
}

func (wayf *WAYF) show(w http.ResponseWriter, view listView, r request) {
	idps, federated := wayf.all(), len(wayf.config.Feeds) > 0
	view.Home, view.Back, view.Searchable = wayf.config.Base.URL("/"), r.returnURL, federated || len(idps) > shortList || view.Words != ""
	if federated {
		view.Site = r.site
	}
	if wayf.config.Remember && r.returnURL != "" {
		view.Action = web.WithQuery(view.Home, view.Request.Encode())
	}
	for _, idp := range search(idps, view.Words) {
		view.Entries = append(view.Entries, entry{idp.EntityID, idp.Title, r.responseURL(idp.EntityID)})
	}
	listPage.Render(w, wayf.frame(), view)
}
