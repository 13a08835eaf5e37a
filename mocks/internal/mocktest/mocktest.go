// Package mocktest has the fixtures for tests of the mocks: a server on loopback,
// an application to return to, a clock, and users with browsers.
package mocktest

import (
	"encoding/json"
	"io"
	"net/http"
	"net/http/httptest"
	"net/url"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/fedrig/fedrig/internal/agent"
	"github.com/fedrig/fedrig/internal/ambient"
	"github.com/fedrig/fedrig/mocks"
)

const (
	// Password is that of every test user.
	Password = "test-password"
	// Name is the display name of test-user. It would break out of careless HTML or JSON.
	Name = `Tést <b>"User"</b> & Co`
	// Secret is that of the client test-app. It needs escaping everywhere.
	Secret = "s/e+c@r&e t"
)

// Users returns test-user, other-user, and load-N for any N.
func Users() mocks.Users {
	attribute := func(name string, values ...string) mocks.Attribute {
		return mocks.Attribute{Name: name, Values: values}
	}
	return mocks.Users{
		Listed: []mocks.User{
			{Username: "test-user", Password: Password, Attributes: []mocks.Attribute{
				attribute("displayName", Name), attribute("givenName", "Test"), attribute("sn", "User"), attribute("mail", "test-user@mock.example"),
			}},
			{Username: "other-user", Password: Password},
		},
		Generated: &mocks.User{Username: "load-{n}", Password: Password, Attributes: []mocks.Attribute{attribute("mail", "load-{n}@mock.example")}},
	}
}

// Fixture is one mock under a path prefix, and the applications registered with it.
type Fixture struct {
	T    *testing.T
	Env  mocks.Env
	Site mocks.Site
	// Clients are test-app and other-app. Both return to Callback.
	Clients  []mocks.Client
	Callback string

	ahead atomic.Int64
}

// Start serves the mock that build returns until the test ends.
func Start(t *testing.T, build func(*Fixture) (http.Handler, error)) *Fixture {
	t.Helper()
	app := httptest.NewServer(http.HandlerFunc(func(http.ResponseWriter, *http.Request) {}))
	t.Cleanup(app.Close)
	server := httptest.NewUnstartedServer(nil)
	t.Cleanup(server.Close)
	s := &Fixture{T: t, Site: mocks.Site{URL: "http://" + server.Listener.Addr().String() + "/under/prefix"}, Callback: app.URL + "/app/callback"}
	s.Env.Now = func() time.Time { return time.Now().Add(time.Duration(s.ahead.Load())) }
	s.Clients = []mocks.Client{
		{ID: "test-app", Secret: Secret, Name: "Test <i>app</i>", RedirectURIs: []string{s.Callback, s.Callback + "?own=query"}},
		{ID: "other-app", Secret: "other-secret", RedirectURIs: []string{s.Callback}},
	}
	handler, err := build(s)
	s.Must(err)
	server.Config.Handler = handler
	server.Start()
	return s
}

// Advance moves the mock's clock.
func (f *Fixture) Advance(d time.Duration) { f.ahead.Add(int64(d)) }

// Must ends the test on an error.
func (f *Fixture) Must(err error) {
	f.T.Helper()
	if err != nil {
		f.T.Fatal(err)
	}
}

// With returns a copy of values with each pair of name and value set. An empty value removes its name.
func With(values url.Values, pairs ...string) url.Values {
	changed, _ := url.ParseQuery(values.Encode())
	for i := 0; i < len(pairs); i += 2 {
		changed.Set(pairs[i], pairs[i+1])
		if pairs[i+1] == "" {
			changed.Del(pairs[i])
		}
	}
	return changed
}

// Reply is the answer to a call from an application.
type Reply struct {
	Status int
	Header http.Header
	Body   string
}

// Request prepares a call to a path of the mock, with the form in the query of a GET and in the body of a POST.
func (f *Fixture) Request(method, path string, form url.Values) *http.Request {
	f.T.Helper()
	address, body := f.Site.URL+path, form.Encode()
	if method == http.MethodGet {
		address, body = address+"?"+body, ""
	}
	request, err := http.NewRequestWithContext(f.T.Context(), method, address, strings.NewReader(body))
	f.Must(err)
	request.Header.Set("Content-Type", "application/x-www-form-urlencoded")
	return request
}

// Send makes a call.
func (f *Fixture) Send(request *http.Request) Reply {
	f.T.Helper()
	response, err := http.DefaultClient.Do(request)
	f.Must(err)
	defer response.Body.Close()
	body, err := io.ReadAll(response.Body)
	f.Must(err)
	return Reply{Status: response.StatusCode, Header: response.Header, Body: string(body)}
}

// Call is Request, then Send.
func (f *Fixture) Call(method, path string, form url.Values) Reply {
	f.T.Helper()
	return f.Send(f.Request(method, path, form))
}

// JSON decodes a reply that must have that status.
func JSON[T any](t *testing.T, reply Reply, status int) (decoded T) {
	t.Helper()
	if err := json.Unmarshal([]byte(reply.Body), &decoded); err != nil || reply.Status != status {
		t.Fatalf("got HTTP %d %s (%v), want JSON with HTTP %d", reply.Status, reply.Body, err, status)
	}
	return decoded
}

// User is a browser whose every step must succeed.
type User struct {
	*agent.HTTP
	fixture *Fixture
}

// NewUser returns a browser with no cookies.
func (f *Fixture) NewUser() User {
	transport := ambient.NewTransport()
	f.T.Cleanup(transport.CloseIdleConnections)
	return User{agent.NewHTTP(transport), f}
}

// Tab returns a second window on the same cookies.
func (u User) Tab() User { return User{u.NewTab(), u.fixture} }

// Open visits a path of the mock.
func (u User) Open(path string, query url.Values) User {
	u.fixture.T.Helper()
	u.fixture.Must(u.Visit(u.fixture.T.Context(), u.fixture.Site.URL+path+"?"+query.Encode()))
	return u
}

// LogIn submits the password form.
func (u User) LogIn(username string) User {
	u.fixture.T.Helper()
	u.fixture.Must(agent.LogIn(u.fixture.T.Context(), u, username, Password))
	return u
}

// Click presses a button.
func (u User) Click(label string) User {
	u.fixture.T.Helper()
	u.fixture.Must(agent.Click(u.fixture.T.Context(), u, label, ""))
	return u
}

// Sees requires a page of the mock with that status and phrase.
func (u User) Sees(status int, phrase string) User {
	u.fixture.T.Helper()
	if p := u.Page(); p.Status != status || !p.Shows(phrase) || !strings.HasPrefix(p.URL.String(), u.fixture.Site.URL) {
		u.fixture.T.Fatalf("want HTTP %d and %q, got %s", status, phrase, p)
	}
	return u
}

// Answer requires the browser to be back at the application, and returns what it brought.
func (u User) Answer() url.Values {
	u.fixture.T.Helper()
	if agent.WithoutQuery(u.Page().URL) != u.fixture.Callback {
		u.fixture.T.Fatalf("want the application's callback, got %s", u.Page())
	}
	return u.Page().URL.Query()
}
