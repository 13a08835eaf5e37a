package agent_test

import (
	"net/url"
	"strings"
	"testing"

	"github.com/fedrig/fedrig/internal/agent"
	"github.com/fedrig/fedrig/internal/ambient"
)

func TestPageSaysWhatIsWrong(t *testing.T) {
	shown, err := agent.ParsePage(&url.URL{Scheme: "http", Host: "a", Path: "/", RawQuery: "secret"}, 403, []byte(
		`<title>Unseen</title><main data-outcome=denied><p>No <b>way</b>!<p hidden><input type=password></p><button>Go</button><button>Go</button></main>`))
	if err != nil {
		t.Fatal(err)
	}
	if shown.Outcome() != "denied" || !shown.Shows("No  way!") || shown.Shows("Unseen") || shown.AsksForPassword() {
		t.Errorf("misread %s", shown)
	}
	_, absent := shown.Control("Stop", "")
	_, twice := shown.Control("Go", "")
	_, noField := shown.Field("Name")
	for want, got := range map[string]error{
		`no link or button "Stop" on http://a/ (HTTP 403), which says "No way! Go Go"`: absent,
		`2 links or buttons match "Go" on http://a/:`:                                  twice,
		`no field "Name" on http://a/`:                                                 noField,
	} {
		if got == nil || !strings.HasPrefix(got.Error(), want) {
			t.Errorf("got %v, want %s", got, want)
		}
	}
}

func TestTabsShareCookies(t *testing.T) {
	s, first := startSites(t), agent.NewHTTP(ambient.NewTransport())
	second := newUser(t, first.NewTab())
	setCookies(newUser(t, first), s.url("a", "/cookies/"), "lax=1; SameSite=Lax")
	second.visit(s.url("a", "/cookies/"))
	second.sees("[lax=1]")
}

func TestEndlessPostsEnd(t *testing.T) {
	err := agent.NewHTTP(ambient.NewTransport()).Visit(t.Context(), startSites(t).url("a", "/posts?left=-1"))
	if err == nil || !strings.HasPrefix(err.Error(), "still sent on after 200 pages") {
		t.Errorf("got %v", err)
	}
}

func TestAnAccentMatchesHoweverItIsComposed(t *testing.T) {
	const one, two = "Jyv\u00e4", "Jyva\u0308"
	for shown, typed := range map[string]string{one: two, two: one} {
		page, err := agent.ParsePage(&url.URL{}, 200, []byte("<form><label>"+shown+"<input></label><button>"+shown+"</button></form>"))
		if err != nil {
			t.Fatal(err)
		}
		_, noControl := page.Control(typed, typed)
		_, noField := page.Field(typed)
		if !page.Shows(typed) || page.Shows("Jyva") || noControl != nil || noField != nil || !strings.Contains(page.Text(), shown) {
			t.Errorf("%+q on a page with %+q: %v, %v", typed, shown, noControl, noField)
		}
	}
}

func TestATemplateOfSVGHidesNoForm(t *testing.T) {
	page, err := agent.ParsePage(&url.URL{}, 200, []byte(`<svg><template><foreignObject><form id=f></form></foreignObject></template></svg><input form=f>`))
	if err != nil {
		t.Fatal(err)
	}
	if form := page.Forms()[0]; form.Node == nil || len(form.Texts) != 1 {
		t.Errorf("got %+v: expected the form with its field", form)
	}
}
