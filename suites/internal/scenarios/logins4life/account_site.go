package logins4life

import (
	"fmt"
	"net/url"
	"strconv"
	"strings"

	"github.com/PuerkitoBio/goquery"
	. "github.com/onsi/gomega"

	"github.com/fedrig/fedrig/internal/saml"
	"github.com/fedrig/fedrig/internal/scenario"
	"github.com/fedrig/fedrig/suites/internal/check"
)

func (l *Lab) accountSite(t *check.T) string {
	site := l.spec.First(scenario.RoleAccounts)
	if site == nil {
		t.Skip("the scenario has no account management site")
	}
	return l.url(site)
}

// manage logs a new browser in at the account site with the first account, and adds the others.
func (l *Lab) manage(t *check.T, first account, added ...account) *user {
	u := l.newUser(t)
	u.visit(l.accountSite(t) + "/")
	u.logIn(first)
	for _, a := range added {
		u.add(a)
	}
	if rows := u.rows(); len(rows) < 1+len(added) {
		t.Need(fmt.Errorf("%d accounts were not linked: the browser is at %s", 1+len(added), u.Page()))
	}
	return u
}

func (u *user) add(a account) {
	u.click("Add an account", "")
	u.logIn(a)
}

// row is one account as the site lists it.
type row struct{ id, nickname string }

func (u *user) rows() []row {
	var rows []row
	for _, tr := range u.document().Find("tbody tr").EachIter() {
		link, _ := url.Parse(tr.Find("a").AttrOr("href", ""))
		if cells := tr.Find("td"); link != nil && link.Query().Has("account") {
			rows = append(rows, row{id: link.Query().Get("account"), nickname: cells.Eq(1).Text()})
		}
	}
	return rows
}

func (u *user) document() *goquery.Document { return goquery.NewDocumentFromNode(u.Page().Root) }

// post submits a form to the account site as its own page would, with or without the page's CSRF token.
func (u *user) post(path string, form url.Values, withToken bool) {
	site := u.lab.accountSite(u.T)
	u.visit(site + "/")
	if withToken {
		form.Set("csrf", u.document().Find("input[name=csrf]").AttrOr("value", ""))
	}
	u.T.Need(u.http.Post(u.T.Context(), site+path, form))
	u.visit(site + "/")
}

// together reports whether a test SP sees two accounts as one person, each in a browser of its own.
func (l *Lab) together(t *check.T, a, b account) bool {
	return l.newUser(t).signIn(a).Subject == l.newUser(t).signIn(b).Subject
}

// values returns what the scenario gives an account for an attribute.
func (a account) values(name string) []string {
	var values []string
	for _, entry := range a.party.Users.Generated.Attributes {
		for _, value := range entry.Value {
			if saml.Describe(entry.Key).URI == saml.Describe(name).URI {
				values = append(values, strings.ReplaceAll(value, scenario.Number, strconv.Itoa(a.number)))
			}
		}
	}
	return values
}

// expectAttributes wants every value that the account has at its provider.
func expectAttributes(t *check.T, assertion *saml.Assertion, a account, which func(saml.Definition) bool) {
	if len(a.party.Users.Generated.Attributes) == 0 {
		t.Skip("the generated users of %s have no attributes", a.party.Title)
	}
	for _, entry := range a.party.Users.Generated.Attributes {
		if got := assertion.Attributes.Find(entry.Key).Strings(); which(saml.Describe(entry.Key)) {
			t.Expect(got).To(ContainElements(a.values(entry.Key)), "the attribute %s from %s", entry.Key, a.party.Title)
		}
	}
}

func everyAttribute(saml.Definition) bool { return true }
