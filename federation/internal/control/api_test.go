package control_test

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"golang.org/x/text/encoding/unicode"

	"github.com/fedrig/fedrig/federation"
	"github.com/fedrig/fedrig/federation/internal/control"
	"github.com/fedrig/fedrig/fedrigtest"
	"github.com/fedrig/fedrig/internal/files/userfile/filetest"
)

const (
	password = "test-password"
	granted  = "Access granted"
	lab      = `
name: lab
parties:
  university:
    idp:
      users: [{username: test-user, password: test-password, attributes: {mail: test-user@university.example}}]
      generated: {username: "user-{n}", password: test-password}
  wiki: {sp: {}}
  google:
    oidc: &users {users: [{username: test-user, password: test-password}], clients: [{id: listed, secret: s, redirect-uris: "http://app.example/back"}]}
  facebook: {facebook: *users}
  twitter: {twitter: *users}
`
)

func TestMain(m *testing.M) { filetest.ShareState(m) }

// Each part shows what its operations do to a login. Together they must use every one that is described.
func TestEveryOperationWorksAsDescribed(t *testing.T) {
	c := newClient(t, fedrigtest.StartYAML(t, lab, withConsole))
	c.expect(200, "GET /openapi.json", "")
	c.expect(200, "GET /parties", "", `"name":"wiki"`, `"uses":["university"]`)
	for _, part := range []struct {
		name string
		run  func(*client)
	}{{"users", users}, {"clients", clients}, {"trust", trust}, {"faults", faults}, {"conditions", conditions}, {"like", like}, {"clock", clock}, {"recording", recording}} {
		t.Run(part.name, func(t *testing.T) {
			own := *c
			own.t = t
			own.expect(204, "POST /reset", "")
			part.run(&own)
		})
	}
	var described []string
	for path, item := range c.description.Paths.Map() {
		for method := range item.Operations() {
			described = append(described, method+" "+path)
			if !c.succeeded[method+" "+path] {
				t.Errorf("%s %s was never tried", method, path)
			}
		}
	}
	served := control.Operations()
	slices.Sort(served)
	slices.Sort(described)
	if !slices.Equal(served, described) {
		t.Errorf("served: %q\ndescribed: %q", served, described)
	}
}

func users(c *client) {
	const added = "/parties/university/users/test%2Fnew"
	logIn := func() *fedrigtest.Browser { return c.visit("wiki").LogIn("test/new", "other") }
	sent := c.expect(200, "PUT "+added, `{"password": "other", "level": "1", "attributes": {"displayName": ["Test <Néw>"], "sn": ["Gone"]}}`)
	c.expect(200, "PUT "+added, sent)
	c.expect(200, "PUT "+added+"/attributes/urn:example:colour", `["red", "blue"]`)
	c.expect(200, "DELETE "+added+"/attributes/SN", "", `{"displayName":["Test <Néw>"],"urn:example:colour":["red","blue"]}`)
	c.sees(logIn(), granted, "Test <Néw> at level 1", "blue")

	var edits sync.WaitGroup
	for i := range 8 {
		edits.Go(func() { c.send(c.request(fmt.Sprintf("PUT %s/attributes/a%d", added, i), `["kept"]`)) })
	}
	edits.Wait()
	if strings.Count(c.expect(200, "GET "+added, ""), "kept") != 8 {
		c.t.Error("of edits side by side, one was lost")
	}
	c.expect(204, "DELETE "+added, "")
	c.sees(logIn(), "wrong")

	c.expect(200, "PUT /parties/university/users/user-7/attributes/mail", `["seven@university.example"]`)
	c.sees(c.visit("wiki").LogIn("user-7", password), "seven@university.example")
	c.expect(200, "PUT /parties/university/users/test-user/attributes/MAIL", `["changed@university.example"]`, `{"mail":["changed@`)
	c.expect(204, "POST /reset", "")
	c.expect(200, "GET /parties/university/users", "", `["test-user@university.example"]}}],"generated":{"username":"user-{n}"`)
}

// clients has another federation's proxy, which uses stock client libraries, for the user's application.
func clients(c *client) {
	for _, provider := range []string{"google", "facebook", "twitter"} {
		app := fedrigtest.StartYAML(c.t, fmt.Sprintf(`
name: app
parties:
  proxy: {proxy: {logins: [real]}}
  site: {sp: {}}
  real: {%s: {url: %q, client-id: test-app, client-secret: test-secret}}`, c.Party(provider).Role, c.Party(provider).URL))
		visit := func() *fedrigtest.Browser { return fedrigtest.NewBrowser(c.t, nil).Visit(app.Party("site").URL + "/") }
		path := "/parties/" + provider + "/clients"
		session := c.visit(provider).LogIn("test-user", password)
		c.expect(200, "PUT "+path+"/test-app", `{"secret": "test-secret", "name": "Test App", "redirect_uris": ["`+app.Party("proxy").URL+`/callback/real"]}`)
		c.sees(session.Visit(app.Party("site").URL+"/").Click("Allow"), granted)

		c.expect(200, "PUT /faults", `{"on": []}`) // which restarts the parties
		c.sees(visit().LogIn("test-user", password), "Test App")
		c.expect(200, "GET "+path, "", `"id":"listed"`, `"configured":true`, `"id":"test-app"`)
		c.expect(204, "DELETE "+path+"/test-app", "")
		if text := visit().Text(); strings.Contains(text, "Test App") {
			c.t.Errorf("%s still knows the client: %s", provider, text)
		}
	}
	c.expect(204, "POST /parties/google/keys", "")
	if _, keys := c.send(must(http.NewRequest(http.MethodGet, c.Party("google").URL+"/keys", nil))); strings.Count(string(keys), `"kid"`) != 2 {
		c.t.Errorf("after a rotation the keys are %s, want the old one and the new", keys)
	}
}

func trust(c *client) {
	shop := fedrigtest.StartYAML(c.t, fmt.Sprintf("name: shop\nparties: {real: {idp: {metadata: %q}}, shop: {sp: {}}}", c.Party("university").Metadata))
	visit := func() *fedrigtest.Browser { return fedrigtest.NewBrowser(c.t, nil).Visit(shop.Party("shop").URL + "/") }
	party := shop.Party("shop")
	_, document := c.send(must(http.NewRequest(http.MethodGet, party.Metadata, nil)))
	for _, body := range []string{
		`{"url": "` + party.Metadata + `", "level": "1", "release": ["mail"]}`, string(document), fmt.Sprintf(`{"metadata": %q}`, document),
		fmt.Sprintf(`{"entity_id": %q, "acs_url": "%s/sp/acs"}`, party.EntityID, party.URL),
	} {
		c.sees(visit(), "not trusted")
		c.expect(201, "POST /trust", body)
		id := idOf(c.expect(201, "POST /trust", body, `"entity_id":"`+party.EntityID, `"sp":true,"idp":false`))
		c.sees(visit().LogIn("test-user", password), granted)
		c.expect(204, "DELETE /trust/"+id, "")
	}

	var up atomic.Bool
	late := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		if !up.Load() {
			w.WriteHeader(http.StatusServiceUnavailable)
		}
		_, _ = w.Write(document)
	}))
	defer late.Close()
	c.expect(400, "POST /trust", `{"url": "`+late.URL+`"}`, "503")
	c.expect(204, "DELETE /trust/"+idOf(c.expect(202, "POST /trust", `{"url": "`+late.URL+`/never", "wait": true}`)), "")
	c.expect(202, "POST /trust", `{"url": "`+late.URL+`", "wait": true}`, "503")
	if ready, _ := c.send(must(http.NewRequest(http.MethodGet, c.URL()+"/readyz", nil))); ready.status != http.StatusOK {
		c.t.Errorf("a URL that the start did not ask for made /readyz give %d", ready.status)
	}
	up.Store(true)
	if listed := c.await("GET /trust", `"waiting":""`); strings.Contains(listed, "never") {
		c.t.Errorf("a URL that was withdrawn is listed: %s", listed)
	}
	c.sees(visit().LogIn("test-user", password), granted)
	c.expect(204, "POST /reset", "")
	c.sees(visit(), "not trusted")
}

func (c *client) await(line, phrase string) string {
	c.t.Helper()
	for deadline := time.Now().Add(time.Minute); ; time.Sleep(50 * time.Millisecond) {
		if answer := c.expect(200, line, ""); strings.Contains(answer, phrase) {
			return answer
		} else if time.Now().After(deadline) {
			c.t.Fatalf("%s never gave %s: %s", line, phrase, answer)
		}
	}
}

func faults(c *client) {
	if offered := c.expect(200, "GET /faults", "", `"on":[]`, `"name":"idp.wrong-audience"`); strings.Contains(offered, `"proxy.`) {
		c.t.Error("faults of a proxy are offered, and there is none")
	}
	c.expect(204, "PUT /faults/idp.wrong-audience", "")
	c.sees(c.visit("wiki").LogIn("test-user", password), "udience")
	c.expect(200, "GET /faults", "", `"on":["idp.wrong-audience"]`)
	c.expect(204, "DELETE /faults/idp.wrong-audience", "")
	session := c.visit("wiki").LogIn("test-user", password)
	c.expect(204, "DELETE /faults/idp.wrong-audience", "")
	c.sees(session.Visit(c.Party("wiki").URL+"/"), granted)
	c.expect(200, "PUT /faults", `{"on": ["idp.wrong-audience"]}`, `{"on":["idp.wrong-audience"]}`)
}

func conditions(c *client) {
	const path = "/parties/wiki/conditions"
	c.expect(200, "PUT "+path, `{"latency": "60ms", "jitter": "10ms", "error_rate": 1, "concurrency": 3}`)
	c.expect(200, "GET "+path, "", `{"latency":"60ms","jitter":"10ms","error_rate":1,"concurrency":3}`)
	began := time.Now()
	c.sees(c.visit("wiki"), "failed on purpose")
	if time.Since(began) < 50*time.Millisecond {
		c.t.Error("the answer came before its latency was over")
	}
	c.expect(200, "PUT "+path, `{}`, `"latency":"0s"`)
	c.sees(c.visit("wiki"), "Password")
}

func like(c *client) {
	const path = "/parties/university/like"
	c.expect(200, "PUT "+path, `{"profile": "entra", "traits": ["attributes={Address: '{mail}'}"]}`, `"title":"Entra ID-like"`)
	c.sees(c.visit("wiki").LogIn("test-user", password), "Address test-user@university.example")
	c.expect(400, "PUT "+path, `{"profile": "own.yaml"}`, "the profile is")
	c.expect(400, "PUT /parties/wiki/like", `{"profile": "entra"}`, "takes no vendor profile")
	c.expect(200, "PUT "+path, `{}`)
	c.expect(200, "GET "+path, "", `"title":""`, `"ping"`)
}

func clock(c *client) {
	session := c.visit("wiki").LogIn("test-user", password)
	c.expect(200, "POST /clock/advance", `{"by": "2d"}`, `"offset_seconds":172800`)
	c.expect(200, "POST /clock/advance", `{"by": "-1h"}`, `"offset_seconds":169200`)
	c.sees(session.Visit(c.Party("wiki").URL+"/"), "Password")
	c.expect(200, "PUT /clock", `{"now": "2031-05-06T12:00:00+02:00"}`)
	c.expect(200, "GET /clock", "", `"now":"2031-05-06T10:0`)
	c.expect(200, "DELETE /clock", "", `"offset_seconds":0}`)
}

func recording(c *client) {
	c.expect(200, "GET /logins", "", `"logins":[]`)
	c.expect(204, "PUT /faults/idp.wrong-audience", "")
	c.visit("wiki").LogIn("test-user", password)
	login := c.expect(200, "GET /logins/"+idOf(c.await("GET /logins", `"outcome":"failed"`)), "", `"name":"AuthnRequest"`, `"findings":[`, "test-user@university.example")
	if strings.Contains(login, "password="+password) {
		c.t.Error("a password was not redacted")
	}
	if last := c.expect(200, "GET /exchanges?party=university&limit=1", "", `"to":"university"`, `"method":"POST"`); strings.Count(last, `"serial"`) != 1 {
		c.t.Errorf("want one exchange, got %.500s", last)
	}
	c.expect(204, "DELETE /exchanges", "")
	c.expect(200, "GET /exchanges", "", `"exchanges":[]`)
}

func TestAResetBringsBackWhatTheStartTrusted(t *testing.T) {
	offer := control.TrustRequest{EntityID: "https://app.example/sp", ACS: "https://app.example/acs"}
	down := httptest.NewServer(http.NotFoundHandler())
	defer down.Close()
	c := newClient(t, fedrigtest.StartYAML(t, lab, withConsole, func(o *federation.Options) {
		o.Trust, o.AwaitTrust = []string{filetest.Write(t, "sp.xml", string(must(offer.Document()))), down.URL}, true
	}))
	c.expect(204, "DELETE /trust/1", "")
	c.expect(204, "DELETE /trust/2", "")
	c.expect(200, "GET /trust", "", "[]")
	c.expect(204, "POST /reset", "")
	c.expect(200, "GET /trust", "", offer.EntityID, down.URL, `"configured":true`)
}

func TestABadRequestIsToldWhyAndChangesNothing(t *testing.T) {
	c := newClient(t, fedrigtest.StartYAML(t, lab, withConsole))
	const user, client = "PUT /parties/university/users/test-user", "PUT /parties/google/clients/"
	state := func() (all string) {
		for _, path := range []string{"/parties/university/users", "/parties/google/clients", "/parties/wiki/conditions", "/trust", "/faults"} {
			all += c.expect(200, "GET "+path, "")
		}
		return all
	}
	before := state()
	for _, bad := range []struct {
		status           int
		line, body, want string
	}{
		{404, "GET /parties/universty/users", "", `expected \"university\"`},
		{400, "GET /parties/wiki/users", "", "no test users"},
		{404, "GET /parties/university/users/nobody", "", "no user"},
		{404, "DELETE /parties/university/users/nobody", "", "nobody"},
		{404, "DELETE /parties/university/users/test-user/attributes/sn", "", "no attribute"},
		{400, user, "", "empty"},
		{400, user, "password=x", "not JSON"},
		{400, user, `{"password": "x"`, "not JSON"},
		{400, user, `{"password": "x"} {}`, "expected one value"},
		{400, user, `{}`, "needs a username and a password"},
		{400, user, `{"pasword": "x"}`, `expected \"password\"`},
		{400, user, `{"password": "x", "username": "other"}`, "username in the body"},
		{400, user, `{"password": "x", "level": "7"}`, "no level of assurance"},
		{400, user, `{"password": "x", "attributes": {"mail": "x"}}`, "expected a list"},
		{400, user + "/attributes/mail", `["a\u0001"]`, "XML cannot carry"},
		{400, user + "/attributes/mail", `null`, "empty"},
		{413, user, `{"password": "` + strings.Repeat("x", 2<<20) + `"}`, "2 MiB"},
		{400, client + "listed", `{"secret": "x", "redirect_uris": ["http://app.example/"]}`, "the scenario registers"},
		{400, client + "new", `{"secret": "x"}`, "redirect URI"},
		{400, client + "new", `{"backchannel_logout_url": "x"}`, `expected \"backchannel_logout_uri\"`},
		{400, client + "new", `{"secret": "x", "redirect_uris": ["/back"]}`, "http or https"},
		{400, "PUT /parties/facebook/clients/new", `{"redirect_uris": ["http://app.example/"]}`, "secret"},
		{400, "POST /parties/facebook/keys", "", "facebook"},
		{404, "DELETE /parties/google/clients/new", "", "no client"},
		{400, "GET /parties/wiki/clients", "", "registers no clients"},
		{400, "POST /trust", `{}`, "exactly one"},
		{400, "POST /trust", fmt.Sprintf(`{"url": %q}`, filetest.Write(t, "sp.xml", "<a/>")), "begins with http"},
		{400, "POST /trust", `{"url": "` + c.URL() + `/"}`, "HTML"},
		{400, "POST /trust", `{"url": "` + c.Party("wiki").Metadata + `"}`, "nothing that this scenario can use"},
		{400, "POST /trust", `{"entity_id": "https://app.example/sp"}`, "ACS URL"},
		{404, "DELETE /trust/99", "", "99"},
		{404, "PUT /faults/idp.nothing", "", "no fault"},
		{400, "PUT /faults", `{"on": ["idp.wrong-audience", "proxy.no-step-up"]}`, "would do nothing"},
		{400, "PUT /faults", `{}`, "missing"},
		{400, "PUT /parties/wiki/conditions", `{"latency": "200"}`, "with its unit"},
		{400, "PUT /parties/wiki/conditions", `{"jitter": "1s"}`, "more than the latency"},
		{400, "PUT /parties/wiki/conditions", `{"error_rate": 50}`, "from 0 to 1"},
		{400, "PUT /clock", `{"now": "2031-05-06 12:00"}`, "with its zone"},
		{400, "PUT /clock", `{"now": "0001-01-01T00:00:00Z"}`, "100 years"},
		{400, "POST /clock/advance", `{"by": "60000d"}`, "100 years"},
		{400, "POST /clock/advance", `{"by": "soon"}`, "such as 90s"},
		{404, "GET /logins/77", "", "no login"},
		{400, "GET /exchanges?limit=1001", "", "from 1 to 1000"},
		{404, "GET /exchanges?party=nobody", "", "nobody"},
	} {
		c.expect(bad.status, bad.line, bad.body, bad.want)
	}
	c.expect(200, "GET /clock", "", `"offset_seconds":0}`)
	if state() != before {
		t.Error("a request that was refused changed something")
	}
	for line, want := range map[string]string{"GET /fault": `\"/faults\"`, "GET /reset": `expected \"POST\"`} {
		if got, answer := c.send(c.request(line, "")); got.status < 404 || !strings.Contains(string(answer), want) {
			t.Errorf("%s gave %d %s, want %s", line, got.status, answer, want)
		}
	}
}

func TestABodyIsReadAsWindowsSavesItAndAsCurlSendsIt(t *testing.T) {
	c := newClient(t, fedrigtest.StartYAML(t, lab, withConsole))
	document := must(control.TrustRequest{EntityID: "https://app.example/é", ACS: "https://app.example/acs"}.Document())
	_, element, _ := strings.Cut(string(document), "?>")
	for _, text := range []string{`{"entity_id": "https://app.example/é",` + "\r\n" + `"acs_url": "https://app.example/acs"}`, element} {
		for _, body := range []string{text, "\ufeff" + text, must(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(text))} {
			r := c.request("POST /trust", body)
			r.Header.Set("Content-Type", "application/x-www-form-urlencoded")
			if got, answer := c.send(r); got.status != http.StatusCreated || !strings.Contains(string(answer), "app.example/é") {
				t.Errorf("%.40q gave %d %s", body, got.status, answer)
			}
		}
	}
}
