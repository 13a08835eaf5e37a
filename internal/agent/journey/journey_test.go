package journey

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/fedrig/fedrig/internal/agent"
	"github.com/fedrig/fedrig/internal/files/userfile"
	"github.com/fedrig/fedrig/internal/files/userfile/filetest"
	"github.com/fedrig/fedrig/internal/files/yamlfile"
	"github.com/fedrig/fedrig/internal/scenario"
)

func prepared(t *testing.T, text string) ([]Step, error) {
	t.Helper()
	spec, err := scenario.Read(userfile.File{Name: "spec.yaml", Data: []byte(`parties:
  shop: {sp: {}}
  shop-two: {sp: {resource: till}}
  home: {directory: {base-dn: dc=home, scope: home.example, generated: {username: "home-{n}", password: secret}}}`)})
	if err != nil {
		t.Fatal(err)
	}
	var steps yamlfile.Located[[]Step]
	if err := yamlfile.Decode("steps.yaml", []byte(text), &steps); err != nil {
		return nil, err
	}
	return steps.Value, Prepare(steps.Value, steps.At, spec)
}

func TestWrongSteps(t *testing.T) {
	for step, want := range map[string]string{
		"{shows: text}":                "no verb: expected exactly one of visit, choose",
		"{click: ' '}":                 "with its text",
		"{click: A, expect: B}":        "has click and expect",
		"{visit: ' ', click: A}":       "has visit and click",
		"{clik: A}":                    `did you mean "click"`,
		"{expect: A, optional: true}":  "optional does not go with expect",
		"{click: A, outcome: denied}":  "expected within or optional",
		"{visit: shops}":               "one of the parties shop, shop-two",
		"{visit: home}":                `cannot visit "home"`,
		"{login: away-1}":              `no user "away-1"`,
		"{fill: Name}":                 "expected with beside it",
		"{clock: +2h}":                 "only in a trial",
		"{task: shop}":                 "expected granted or denied",
		"{task: shop, outcome: error}": "expected granted or denied",
	} {
		text := "- visit: shop\n- " + step + " #!\n- expect: A"
		_, err := prepared(t, text)
		filetest.Refused(t, err, "steps.yaml", text, want)
	}
	for text, want := range map[string]string{"[] #!": "check nothing", "- visit: shop #!": "check nothing", "- expect: A #!": "expected a visit"} {
		_, err := prepared(t, text)
		filetest.Refused(t, err, "steps.yaml", text, want)
	}
}

func TestStepsAreDescribedWithoutPasswords(t *testing.T) {
	steps, err := prepared(t, `[{visit: shop}, {login: home-1}, {fill: New Password, with: secret}, {fill: Name, with: A}, {task: shop, outcome: denied}]`)
	if got, want := fmt.Sprint(steps), "[visit shop login home-1 fill New Password fill Name task shop: denied]"; err != nil || got != want {
		t.Errorf("got %s and %v, want %s", got, err, want)
	}
}

func TestOnlyTextForAPlainFieldIsShown(t *testing.T) {
	site := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		fmt.Fprint(w, `<html><form><input name="nick"><input type="password" name="pin"></form>`)
	}))
	defer site.Close()
	user := User{Driver: agent.NewHTTP(site.Client().Transport)}
	if err := user.Driver.Visit(t.Context(), site.URL); err != nil {
		t.Fatal(err)
	}
	for field, isSecret := range map[string]bool{"nick": false, "pin": true, "absent": true} {
		step := Step{Fill: field, With: new("1234")}
		if shown, hidden := strings.Contains(user.Describe(step), "1234"), len(user.SecretsOf(step)) > 0; shown == isSecret || hidden != isSecret {
			t.Errorf("%s: described as %q, with the secrets %q", field, user.Describe(step), user.SecretsOf(step))
		}
	}
}

func TestTakingSteps(t *testing.T) {
	site := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		switch r.URL.Path {
		case "/shop/", "/shop-two/":
			fmt.Fprint(w, `<html><main data-outcome="granted">Welcome <a href="file">File</a> <a href="login">Enter</a></main>`)
		case "/shop/file":
			fmt.Fprint(w, "the file's text")
		case "/shop/login":
			fmt.Fprint(w, `<html><form action="echo"><input name="u"><input type="password" name="p"><label><input type="checkbox" name="k"> Keep</label><button>Go</button></form>`)
		default:
			fmt.Fprint(w, "<html>Got ", r.FormValue("u"), " ", r.FormValue("p"), r.FormValue("k"), ".")
		}
	}))
	defer site.Close()
	for _, test := range []struct{ steps, failure string }{
		{`{visit: shop}, {task: shop, outcome: granted, shows: Welcome}, {expect-not: Goodbye}`, ""},
		{`{visit: shop-two}, {task: till, outcome: granted}, {task: any label, outcome: granted}`, ""},
		{`{visit: shop}, {click: Enter}, {login: "home-{n}"}, {expect: "Got home-{n} secret."}, {expect: home-12}`, ""},
		{`{visit: shop/login}, {fill: u, with: "user {n}"}, {click: Go}, {expect: Got user 12}`, ""},
		{`{visit: shop}, {click: Allow, optional: true}, {login: home-1, optional: true}, {download: File, shows: text}`, ""},
		{`{visit: shop/login}, {tick: Keep}, {tick: Other, optional: true}, {login: home-1}, {expect: secreton.}`, ""},
		{`{visit: shop/login}, {tick: Go}, {expect: Got}`, `no tick box or radio button "Go"`},
		{`{visit: shop-two}, {task: shop, outcome: granted}`, "expected shop to be granted, but reached " + site.URL + "/shop-two/"},
		{`{visit: shop}, {task: till, outcome: granted}`, "expected till to be granted"},
		{`{visit: shop}, {task: shop, outcome: denied}`, "expected shop to be denied"},
		{`{visit: shop/unmarked}, {task: shop, outcome: denied}`, "expected shop to be denied"},
		{`{visit: shop}, {task: shop, outcome: granted, shows: Goodbye}`, `expected "Goodbye"`},
		{`{visit: shop}, {expect-not: Welcome}`, `did not expect "Welcome"`},
		{`{visit: shop}, {download: File, shows: other}`, `expected "other" in the file`},
		{`{visit: shop}, {click: Allow}, {expect: Welcome}`, `no link or button "Allow"`},
		{`{visit: shop}, {login: home-1}, {expect: Welcome}`, "no field for a password"},
	} {
		steps, err := prepared(t, "["+test.steps+"]")
		user := User{Driver: agent.NewHTTP(site.Client().Transport), Number: 12, PartyURL: func(name string) string { return site.URL + "/" + name }}
		for i := 0; i < len(steps) && err == nil; i++ {
			err = user.Take(t.Context(), steps[i])
		}
		if (err == nil) != (test.failure == "") || (err != nil && !strings.HasPrefix(err.Error(), test.failure)) {
			t.Errorf("%s: got %v, want %q", test.steps, err, test.failure)
		}
	}
}
