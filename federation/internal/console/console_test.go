package console_test

import (
	"bytes"
	"crypto/x509"
	"encoding/base64"
	"encoding/pem"
	"fmt"
	"io"
	"io/fs"
	"mime/multipart"
	"net/http"
	"path"
	"reflect"
	"regexp"
	"strings"
	"testing"

	"github.com/PuerkitoBio/goquery"
	"golang.org/x/text/encoding/unicode"

	"github.com/fedrig/fedrig/federation"
	"github.com/fedrig/fedrig/federation/scenarios"
	"github.com/fedrig/fedrig/fedrigtest"
	"github.com/fedrig/fedrig/internal/agent"
	"github.com/fedrig/fedrig/internal/files/userfile/filetest"
	"github.com/fedrig/fedrig/mocks"
)

const password, granted = "test-password", "Access granted"

func TestMain(m *testing.M) { filetest.ShareState(m) }

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func start(t *testing.T, scenario string, changes ...func(*federation.Options)) *federation.Federation {
	return fedrigtest.Start(t, scenario, append(changes, func(o *federation.Options) { o.Console = true })...)
}

// developer is at the console, and every step must work.
type developer struct {
	agent.Driver
	t *testing.T
}

func atConsole(t *testing.T, f *federation.Federation) developer {
	return developer{agent.NewHTTP(f.Client().Transport), t}.visit(f.URL() + "/").click("Open the console")
}

func (d developer) did(err error) developer {
	d.t.Helper()
	if err != nil {
		d.t.Fatal(err)
	}
	return d
}

func (d developer) visit(address string) developer {
	d.t.Helper()
	return d.did(d.Visit(d.t.Context(), address))
}

// click takes each label with any text beside it after an @.
func (d developer) click(labels ...string) developer {
	d.t.Helper()
	for _, label := range labels {
		label, beside, _ := strings.Cut(label, " @ ")
		d.did(agent.Click(d.t.Context(), d, label, beside))
	}
	return d
}

func (d developer) fill(label, text string) developer {
	d.t.Helper()
	return d.did(agent.Fill(d.t.Context(), d, label, text))
}

func (d developer) sees(phrases ...string) developer {
	d.t.Helper()
	for _, phrase := range phrases {
		if !d.Page().Shows(phrase) {
			d.t.Fatalf("expected %q on %s: %s", phrase, d.Page().URL, d.Page().Text())
		}
	}
	return d
}

func (d developer) find(selector string) *goquery.Selection {
	return goquery.NewDocumentFromNode(d.Page().Root).Find(selector)
}

// shopOf is a developer's own SP, which trusts an IdP of the federation.
func shopOf(t *testing.T, idp federation.Party) federation.Party {
	return fedrigtest.StartYAML(t, fmt.Sprintf("name: shop\nparties: {real: {idp: {metadata: %q}}, shop: {sp: {}}}", idp.Metadata)).Party("shop")
}

func logIn(t *testing.T, site federation.Party, username string) string {
	t.Helper()
	return fedrigtest.NewBrowser(t, nil).Visit(site.URL+"/").LogIn(username, password).Text()
}

var outsideAsset = regexp.MustCompile(`<script|<link rel="stylesheet|\ssrc=|url\(|@import`)

func TestEveryPageOfEveryBuiltInScenarioIsWholeAndLabelled(t *testing.T) {
	for _, file := range must(fs.Glob(scenarios.Files(), "*/scenario.yaml")) {
		t.Run(path.Dir(file), func(t *testing.T) {
			f := start(t, path.Dir(file))
			d := atConsole(t, f)
			cards := d.find(".card").Length()
			if omitted := len(f.Parties()) - cards; cards == 0 || d.Page().Shows(fmt.Sprintf("Parties not drawn: %d.", omitted)) != (omitted > 0) {
				t.Errorf("the map has %d cards for %d parties", cards, len(f.Parties()))
			}
			pages := []string{"/", "/connect", "/users", "/faults", "/clock"}
			for _, address := range d.find(".card").Map(func(_ int, card *goquery.Selection) string { return card.AttrOr("href", "") }) {
				pages = append(pages, strings.TrimPrefix(address, "/_console"))
			}
			for _, page := range pages {
				if status, _, markup := ask(t, "GET", f.ConsoleURL()+page); status != http.StatusOK || outsideAsset.MatchString(markup) || strings.Contains(markup, "ZgotmplZ") {
					t.Errorf("%s gave %d, and must need no script or asset: %q", page, status, outsideAsset.FindString(markup))
				}
				d.visit(f.ConsoleURL() + page).find("input:not([type=hidden]), select, textarea").Each(func(_ int, field *goquery.Selection) {
					if field.Closest("label").Length()+d.find(`label[for="`+field.AttrOr("id", "")+`"]`).Length() != 1 {
						t.Errorf("%s has no label for %s", page, field.AttrOr("name", ""))
					}
				})
			}
			d.click("Map", "Reset everything").sees("as it was at the start")
		})
	}
}

func TestTheMapFollowsALoginFromLeftToRight(t *testing.T) {
	d := atConsole(t, start(t, "logins4life"))
	columns := d.find(".map ul").Map(func(_ int, column *goquery.Selection) string { return column.Text() })
	for i, title := range []string{"Digital Library", "University Login", "University Federation", "North University"} {
		if len(columns) != 4 || !strings.Contains(columns[i], title) {
			t.Fatalf("want %s in column %d of %q", title, i, columns)
		}
	}
	// Six sites use the proxy and five the PDP. The proxy has six logins, and the WAYF two IdPs.
	if lines := d.find(".map path").Length(); lines != 19 {
		t.Errorf("the map has %d lines", lines)
	}
}

func TestAnSPIsAddedInEachWayAndRemoved(t *testing.T) {
	f := start(t, "idp")
	shop := shopOf(t, f.Party("idp"))
	_, _, document := ask(t, "GET", shop.Metadata)
	d := atConsole(t, f).click("Your software")
	for _, add := range []func(){
		func() { d.fill("Metadata URL", shop.Metadata).click("Fetch and trust", "Fetch again") },
		func() { // as copied out of a file that was UTF-16
			d.fill("Metadata XML", "\n"+strings.Replace(document, "UTF-8", "UTF-16", 1)).click("Trust this metadata")
		},
		func() {
			d.fill("Entity ID", shop.EntityID).fill("ACS URL", " "+shop.URL+"/sp/acs").click("Trust this SP")
		},
	} {
		add()
		d.sees("is trusted", shop.EntityID, f.Party("idp").Metadata)
		if !strings.Contains(logIn(t, shop, "test-student"), granted) {
			t.Error("the login failed")
		}
		d.click("Map").sees("Your SP").click("Your software", "Remove").sees("no longer trusted")
		developer{agent.NewHTTP(f.Client().Transport), t}.visit(shop.URL + "/").sees("not trusted")
	}
}

func TestAnIdPIsAddedToTheProxy(t *testing.T) {
	f := start(t, "logins4life")
	idp := fedrigtest.Start(t, "idp", func(o *federation.Options) { o.Trust = []string{f.Party("proxy").SPMetadata} })
	d := atConsole(t, f).click("Your software").fill("Metadata URL", idp.Party("idp").Metadata).click("Fetch and trust", "Map").sees("Test University Your IdP")
	d.visit(f.Party("form").URL + "/").click("Test University").did(agent.LogIn(t.Context(), d, "test-staff", password)).sees(granted)
}

func TestAFormThatIsRefusedSaysWhyAndKeepsWhatWasTyped(t *testing.T) {
	f := start(t, "logins4life")
	for _, c := range []struct{ page, label, text, button, want string }{
		{"/connect", "Metadata XML", "<html></textarea><b>bold", "Trust this metadata", "HTML"},
		{"/connect", "Metadata URL", f.URL() + "/absent", "Fetch and trust", "404"},
		{"/connect", "Redirect URIs, one on each line", "back", "Register the client", "http or https"},
		{"/connect", "Client secret", "", "Register the client", "redirect URI"},
		{"/party/north/user?name=north-user", "Attributes", "mail = a\nsn: b", "Save", "Line 2"},
		{"/party/north/user", "Username", "north-user", "Save", "already"},
		{"/party/north", "Latency", `"slow"`, "Apply", "with its unit"},
		{"/clock", "Move it by", "soon", "Move", "such as 90s"},
	} {
		d := atConsole(t, f).visit(f.ConsoleURL()+c.page).fill(c.label, c.text).click(c.button)
		kept := goquery.NewDocumentFromNode(must(d.Page().Field(c.label))).Selection
		if alert := d.find("[role=alert]").Text(); !strings.Contains(alert, c.want) || kept.AttrOr("value", kept.Text()) != c.text {
			t.Errorf("%s: got %q and kept %q", c.label, alert, kept.AttrOr("value", kept.Text()))
		}
	}
}

func TestAUserIsAddedEditedWithoutLossAndRemoved(t *testing.T) {
	f := start(t, "logins4life")
	d := atConsole(t, f).click("Users", "Add a user to Home University").fill("Username", "test-new").
		fill("Attributes", "displayName = Test <i>New</i>\r\n\r\nmail=new@home.example").click("Save").sees("The user is saved", "Test <i>New</i>")
	developer{agent.NewHTTP(f.Client().Transport), t}.visit(f.Party("form").URL+"/").click("Home University").
		fill("username", "test-new").fill("password", password).click("Log in").sees(granted)
	d.click("Edit test-new", "Remove this user").sees("The user is removed")

	awkward := mocks.User{Username: "test a&b/c?", Password: " spaced ", Level: "1.5", Attributes: []mocks.Attribute{
		{Name: "urn:example:a=b", Values: []string{"x = y", "two\nlines", " padded ", `"quoted"`, "", "`raw`"}}, {Name: "empty"},
	}}
	d.did(f.PutUser("north", awkward)).click("Users", "Edit "+awkward.Username, "Save").sees("The user is saved")
	if users := must(f.Users("north")); !reflect.DeepEqual(users[len(users)-1], awkward) {
		t.Errorf("saving it unchanged made %q", users[len(users)-1])
	}
}

func TestAnEditedUserKeepsTheTOTPSecret(t *testing.T) {
	f := start(t, "mfa")
	before := must(f.Users("idp"))[0].TOTPSecret
	atConsole(t, f).click("Users", "Edit test-staff").fill("Password", "another").click("Save").sees("The user is saved")
	if after := must(f.Users("idp"))[0]; before == "" || after.TOTPSecret != before || after.Password != "another" {
		t.Errorf("got %+v, want the new password and the secret %q", after, before)
	}
}

func TestAMockSiteIsNotShownAsTheUsersClient(t *testing.T) {
	d := atConsole(t, start(t, "two-protocols"))
	if d.Page().Shows("Your client") || d.click("Your software").Page().Shows("oidc/callback") {
		t.Errorf("got %s", d.Page().Text())
	}
}

func TestClientsConditionsAndTheClockAreChangedAndReset(t *testing.T) {
	f := start(t, "logins4life")
	authorize := f.Party("google").URL + "/authorize?response_type=code&scope=openid&client_id=test-app&redirect_uri=http://app.example/two"
	d := atConsole(t, f).click("Your software", "Google (OpenID Connect)").fill("redirect-uris", "http://app.example/one\nhttp://app.example/two").
		click("Register the client").sees("The client is registered", "openid-configuration").visit(authorize).sees("continue to test-app")
	d.visit(f.ConsoleURL()).click("Your software", "Remove").visit(authorize).sees("client_id")

	d.visit(f.ConsoleURL()+"/party/form").fill("Error rate", "100%").click("Apply", "Map").sees("error-rate=1").
		click("Clock", "+1 day", "−5 minutes").sees("23 hours 55 minutes ahead of the real time").click("Put it right").sees("The real time").
		fill("Set it to", "2020-01-01T00:00:00Z").click("Set").sees("behind the real time").visit(f.Party("form").URL + "/").sees("failed on purpose")
	d.visit(f.ConsoleURL()).click("Reset everything", "Clock").sees("The real time").visit(f.Party("form").URL + "/").sees("Choose how to log in")
}

func TestAVendorProfileIsSwitched(t *testing.T) {
	f := start(t, "idp")
	d := atConsole(t, f).visit(f.ConsoleURL()+"/party/idp").click("keycloak").fill("traits", "sign=all").click("Switch").sees("expected both")
	if got := d.find("#profile [selected]").Text() + " " + d.find("#traits").Text(); got != "keycloak sign=all\n" {
		t.Errorf("the form now has %q", got)
	}
	d.fill("traits", "sign=both").click("Switch").sees("now behaves as chosen", "Keycloak-like")
	d.visit(f.Party("idp").URL + "/").sees("mock Keycloak-like SAML")
}

func TestCertificatesAreThoseInUse(t *testing.T) {
	f := start(t, "idp", func(o *federation.Options) { o.TLS = true })
	d := atConsole(t, f)
	authority := x509.NewCertPool()
	authority.AppendCertsFromPEM(must(agent.Download(t.Context(), d, "the certificate authority")))
	response, err := f.Client().Get(f.URL())
	if err != nil {
		t.Fatal(err)
	}
	defer response.Body.Close()
	if _, err := response.TLS.PeerCertificates[0].Verify(x509.VerifyOptions{Roots: authority}); err != nil {
		t.Error(err)
	}
	signing, _ := pem.Decode(must(agent.Download(t.Context(), d.click("Test University").sees("/idp/sso"), "Download as PEM")))
	if !bytes.Contains(must(d.Fetch(t.Context(), f.Party("idp").Metadata)), []byte(base64.StdEncoding.EncodeToString(signing.Bytes))) {
		t.Error("the certificate is not that of the metadata")
	}
}

func TestMetadataIsUploadedAsAFile(t *testing.T) {
	f := start(t, "idp")
	_, _, document := ask(t, "GET", shopOf(t, f.Party("idp")).Metadata)
	saved := must(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(strings.Replace(document, "UTF-8", "UTF-16", 1)))
	for content, want := range map[string]string{saved: "shop.shop.example", "": "is empty", strings.Repeat("x", 2<<20): "by its URL"} {
		var body bytes.Buffer
		form := multipart.NewWriter(&body)
		must(io.WriteString(must(form.CreateFormFile("file", "sp.xml")), content))
		form.Close()
		response, err := f.Client().Post(f.ConsoleURL()+"/connect", form.FormDataContentType(), &body)
		if err != nil {
			t.Fatal(err)
		}
		if shown := must(io.ReadAll(response.Body)); !bytes.Contains(shown, []byte(want)) {
			t.Errorf("a file of %d bytes gave %s, without %q", len(content), response.Status, want)
		}
		response.Body.Close()
	}
}
