package fedrigtest_test

import (
	"context"
	"fmt"
	"log"
	"net/http"
	"net/http/httptest"
	"os"
	"slices"
	"strings"
	"time"

	"github.com/coreos/go-oidc/v3/oidc"
	"golang.org/x/oauth2"

	"github.com/fedrig/fedrig/fedrigtest"
	"github.com/fedrig/fedrig/mocks"
)

func ExampleStart() {
	t := &exampleT{} // in a test, its *testing.T
	defer t.end()

	federation := fedrigtest.Start(t, "logins4life")
	browser := fedrigtest.NewBrowser(t, nil).Visit(federation.Party("moodle").URL)
	browser.Click("Home University").LogIn("home-user", "test-password")

	fmt.Println(strings.Contains(browser.Text(), "Access granted"))
	// Output: true
}

func ExampleStartYAML() {
	t := &exampleT{}
	defer t.end()

	federation := fedrigtest.StartYAML(t, `
parties:
  university: {idp: {users: [{username: test-user, password: test-password}]}}
  library: {sp: {}}
`)
	library := federation.Party("library").URL
	browser := fedrigtest.NewBrowser(t, nil).Visit(library).LogIn("test-user", "test-password")
	fmt.Println(strings.Contains(browser.Text(), "Access granted"))

	federation.AdvanceClock(9 * time.Hour) // sessions last eight
	fmt.Println(strings.Contains(browser.Visit(library).Text(), "Password"))
	// Output:
	// true
	// true
}

func ExampleIdP() {
	t := &exampleT{}
	defer t.end()

	idp := fedrigtest.IdP(t, "university")
	// This site stands for your own SP, which reads idp.MetadataURL.
	site := fedrigtest.StartYAML(t, "parties: {site: {sp: {}}}\ntrust: ['"+idp.MetadataURL+"']").Party("site")
	if err := idp.Trust(fetch(site.Metadata)); err != nil {
		t.Fatalf("%v", err)
	}
	idp.Users.Put(mocks.User{Username: "test-staff", Password: "test-password", Attributes: []mocks.Attribute{
		{Name: "displayName", Values: []string{"Test Staff"}},
	}})

	browser := fedrigtest.NewBrowser(t, nil).Visit(site.URL).LogIn("test-staff", "test-password")
	fmt.Println(strings.Contains(browser.Text(), "Logged in as Test Staff"))
	// Output: true
}

func ExampleOIDC() {
	t := &exampleT{}
	defer t.end()
	app := httptest.NewServer(http.NotFoundHandler())
	defer app.Close()

	mock := fedrigtest.OIDC(t, "provider", mocks.Client{ID: "app", Secret: "test-secret", RedirectURIs: []string{app.URL + "/callback"}})

	provider, err := oidc.NewProvider(context.Background(), mock.URL)
	if err != nil {
		t.Fatalf("%v", err)
	}
	client := oauth2.Config{ClientID: "app", ClientSecret: "test-secret", Endpoint: provider.Endpoint(), RedirectURL: app.URL + "/callback", Scopes: []string{"openid", "email"}}
	browser := fedrigtest.NewBrowser(t, nil).Visit(client.AuthCodeURL("state")).LogIn(fedrigtest.Username, fedrigtest.Password).Click("Allow")
	token, err := client.Exchange(context.Background(), browser.URL().Query().Get("code"))
	if err != nil {
		t.Fatalf("%v", err)
	}
	user, err := provider.UserInfo(context.Background(), oauth2.StaticTokenSource(token))
	if err != nil {
		t.Fatalf("%v", err)
	}
	fmt.Println(user.Email)
	// Output: test-user@test.example
}

// exampleT stands for the *testing.T that an example lacks.
type exampleT struct{ cleanups []func() }

func (*exampleT) Helper()                                {}
func (*exampleT) Fatalf(format string, arguments ...any) { log.Panicf(format, arguments...) }
func (t *exampleT) Cleanup(cleanup func())               { t.cleanups = append(t.cleanups, cleanup) }

func (t *exampleT) TempDir() string {
	folder, err := os.MkdirTemp("", "fedrig-example-")
	if err != nil {
		t.Fatalf("%v", err)
	}
	t.Cleanup(func() { _ = os.RemoveAll(folder) })
	return folder
}

func (t *exampleT) end() {
	for _, cleanup := range slices.Backward(t.cleanups) {
		cleanup()
	}
}
