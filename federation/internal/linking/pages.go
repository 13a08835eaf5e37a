package linking

import (
	"maps"
	"net/http"
	"net/url"
	"slices"

	"github.com/fedrig/fedrig/internal/lists"
	"github.com/fedrig/fedrig/internal/saml/metadata"
	"github.com/fedrig/fedrig/internal/web"
	"github.com/fedrig/fedrig/internal/web/page"
)

// common is what every form needs.
type common struct{ Base, CSRF string }

const csrfField = `<input type="hidden" name="csrf" value="{{$.CSRF}}">`

func (s *Service) commonOf(v userRequest) common {
	return common{s.config.Base.URL(""), v.id.CSRFToken()}
}

type row struct {
	Account
	Provider string
	Ticked   bool
}

func (s *Service) rowOf(account Account) row {
	return row{Account: account, Provider: nameIn(s.idps, account.IdP)}
}

func (s *Service) rowsOf(entry Entry) (rows []row) {
	for _, account := range entry {
		rows = append(rows, s.rowOf(account))
	}
	return rows
}

type chooserView struct {
	Purpose string
	Choices []page.Option
}

var chooserPage = page.Define[chooserView](`<p>{{.Purpose}}</p>
<ul class="choices">{{range .Choices}}<li><a href="{{.Value}}">{{.Label}}</a></li>{{end}}</ul>`)

func (s *Service) showChooser(w http.ResponseWriter, r *http.Request, title, purpose string, idps []*metadata.Role, path string) {
	view := chooserView{Purpose: purpose}
	for _, idp := range idps {
		view.Choices = append(view.Choices, page.Option{Label: idp.Name, Value: web.WithQuery(s.config.Base.URL(path), "idp="+url.QueryEscape(idp.EntityID))})
	}
	chooserPage.Render(w, s.frame(r, title), view)
}

func (s *Service) showLogin(w http.ResponseWriter, r *http.Request) {
	s.showChooser(w, r, "Link your accounts",
		"Log in with any one of your accounts. This service is given a random identifier for it, and never your name or attributes.", s.linkable(), "/login")
}

type siteRow struct {
	ID, Name string
	Gets     []row
	// Ruled means that a rule names the site, and Asks that the user would be asked there.
	Ruled, Asks bool
}

type homeView struct {
	common
	Notice   notice
	Accounts []row
	Sites    []siteRow
}

var homePage = page.Define[homeView](`
{{with .Notice.Text}}<p class="notice {{$.Notice.Class}}" role="status">{{.}}</p>{{end}}
<p>An account is used only in a login whose level of assurance is no higher than the one that it was linked at.</p>
<table class="stack"><thead><tr><th>Provider</th><th>Nickname</th><th>Linked at</th><th></th></tr></thead>
<tbody>{{range .Accounts}}<tr><td><strong>{{.Provider}}</strong></td><td>{{.Nickname}}</td><td>Level&nbsp;{{.Level}}</td>
<td><div class="actions"><a class="button plain small" href="{{$.Base}}/rename?account={{.ID}}">Rename</a>
<a class="button plain small" href="{{$.Base}}/unlink?account={{.ID}}">Unlink</a></div></td></tr>{{end}}</tbody></table>
<div class="actions"><a class="button" href="{{.Base}}/link">Link an account</a></div>
<h2>Link release policy</h2>
<p>A site gets no account until you release it. A rule for one site comes before the rule for any site.</p>
<table class="stack"><thead><tr><th>Site</th><th>Gets</th><th></th></tr></thead>
<tbody>{{range .Sites}}<tr><td><strong>{{.Name}}</strong></td>
<td>{{range .Gets}}<div>{{.Provider}}: {{.Nickname}}</div>{{else}}<div>Nothing</div>{{end}}{{if .Asks}}<div class="muted">You will be asked there.</div>{{end}}</td>
<td><form method="post" action="{{$.Base}}/withdraw" class="actions">` + csrfField + `<input type="hidden" name="site" value="{{.ID}}">
<a class="button plain small" href="{{$.Base}}/policy?site={{.ID}}">Change</a>
{{if .Ruled}}<button class="plain small">Withdraw</button>{{end}}</form></td></tr>{{end}}</tbody></table>`)

// sitesOf also lists a site that is no longer trusted, so that its rules can be withdrawn.
func (s *Service) sitesOf(entry Entry) []string {
	sites := []string{AnySite}
	for _, site := range s.sites.All() {
		sites = append(sites, site.EntityID)
	}
	for _, account := range entry {
		sites = lists.AppendNew(sites, slices.Sorted(maps.Keys(account.Rules))...)
	}
	return sites
}

func (s *Service) showHome(w http.ResponseWriter, _ *http.Request, v userRequest) {
	if v.Notice != (notice{}) {
		s.sessions.Update(v.id, func(held *session) { held.Notice = notice{} })
	}
	view := homeView{common: s.commonOf(v), Notice: v.Notice, Accounts: s.rowsOf(v.entry)}
	for _, site := range s.sitesOf(v.entry) {
		listed := siteRow{ID: site, Name: "Any site", Gets: s.rowsOf(s.releasedTo(v.entry, site)), Ruled: v.entry.hasRuleFor(site)}
		if site != AnySite {
			listed.Name, listed.Asks = nameIn(s.sites, site), len(v.entry) > 1 && s.undecided(v.entry, site)
		}
		view.Sites = append(view.Sites, listed)
	}
	frame := s.frameOf(v, "Your linked accounts")
	frame.Outcome = page.Granted
	homePage.Render(w, frame, view)
}

type linkView struct {
	common
	IdPs []*metadata.Role
}

var linkPage = page.Define[linkView](`
<p>You will log in to the account, which is then linked at the level of that login. To change an account's level, link it again.</p>
<p class="muted">If it is linked to other accounts already, those and their rules come with it.</p>
<form method="post" action="{{.Base}}/link" class="actions">` + csrfField + `
{{range .IdPs}}<button name="idp" value="{{.EntityID}}">{{.Name}}</button>{{end}}<a class="button plain" href="{{.Base}}/">Cancel</a></form>`)

func (s *Service) showLink(w http.ResponseWriter, _ *http.Request, v userRequest) {
	linkPage.Render(w, s.frameOf(v, "Link an account"), linkView{s.commonOf(v), s.linkable()})
}

type accountView struct {
	common
	row
	Error   string
	LogsOut bool
}

const (
	renameTitle  = "Rename an account"
	accountField = csrfField + `<input type="hidden" name="account" value="{{.ID}}">`
	orCancel     = `<a class="button plain" href="{{.Base}}/">Cancel</a></div></form>`
)

var (
	renamePage = page.Define[accountView](`{{with .Error}}<p class="notice bad" role="alert">{{.}}</p>{{end}}
<p>No site or provider sees the nickname of your {{.Provider}} account. This service stores it, so leave your name out.</p>
<form method="post" action="{{.Base}}/rename">` + accountField + `
<label for="nickname">Nickname</label><input type="text" id="nickname" name="nickname" value="{{.Nickname}}" autofocus>
<div class="actions"><button>Save</button>` + orCancel)

	unlinkPage = page.Define[accountView](`
<p>This service will forget <strong>{{.Provider}}: {{.Nickname}}</strong> and its rules. A site keeps what it was told until you log out there.</p>
{{if .LogsOut}}<p class="notice">It is the account that you logged in with, so you will be logged out.</p>{{end}}
<form method="post" action="{{.Base}}/unlink">` + accountField + `<div class="actions"><button>Unlink</button>` + orCancel)
)

func (s *Service) showRename(w http.ResponseWriter, _ *http.Request, v userRequest, account Account) {
	s.showAccount(w, v, renamePage, renameTitle, account, "")
}

func (s *Service) showUnlink(w http.ResponseWriter, _ *http.Request, v userRequest, account Account) {
	s.showAccount(w, v, unlinkPage, "Unlink an account", account, "")
}

func (s *Service) showAccount(w http.ResponseWriter, v userRequest, template page.Template[accountView], title string, account Account, problem string) {
	otherProof := slices.ContainsFunc(v.entry, func(a Account) bool { return a.ID != account.ID && slices.Contains(v.Proven, a.ID) })
	frame := s.frameOf(v, title)
	frame.Narrow = true
	template.Render(w, frame, accountView{s.commonOf(v), s.rowOf(account), problem, !otherProof})
}
