package federation_test

import (
	"bytes"
	"encoding/json"
	"net/http/httptest"
	"net/http/httputil"
	"net/url"
	"os"
	"strings"
	"testing"

	"github.com/shirou/gopsutil/v4/net"

	"github.com/fedrig/fedrig/federation"
	"github.com/fedrig/fedrig/internal/saml/metadata"
	"github.com/fedrig/fedrig/internal/testenv"
)

func TestHealthAndListing(t *testing.T) {
	inBothModes(t, func(t *testing.T, options federation.Options) {
		f := start(t, "logins4life", options)
		if got := string(get(t, f.URL()+"/healthz")); got != "ok\n" {
			t.Errorf("/healthz says %q", got)
		}
		// Maps, so that the names on the wire are tested and not our own structs.
		var listing struct{ Parties, Users []map[string]string }
		must(t, json.Unmarshal(get(t, f.URL()+"/federation.json"), &listing))
		roles, documents := map[string]int{}, 0
		for _, party := range listing.Parties {
			roles[party["role"]]++
			for _, key := range []string{"name", "role", "url", "entity_id", "metadata", "sp_metadata"} {
				if _, has := party[key]; !has {
					t.Errorf("%v has no %s", party, key)
				}
			}
			for key, wantOwnID := range map[string]bool{"metadata": true, "sp_metadata": false} {
				if party[key] == "" {
					continue
				}
				parsed, err := metadata.Parse(get(t, party[key]))
				must(t, err)
				documents++
				if (parsed.Entities[0].ID == party["entity_id"]) != wantOwnID {
					t.Errorf("the %s of %v is for %s", key, party, parsed.Entities[0].ID)
				}
			}
		}
		if roles["proxy"] != 1 || roles["idp"] != 2 || roles["sp"] != 5 || roles["pdp"] != 1 || documents != 10 {
			t.Errorf("got the roles %v and %d metadata documents", roles, documents)
		}
		for _, account := range listing.Users {
			if account["password"] != password {
				t.Errorf("wrong password in %v", account)
			}
			if account["party"] != "home" {
				newUser(t, f).visit(account["party"]).logIn(account["username"]).sees("Logged in as")
			}
		}
		if len(listing.Users) != 7 {
			t.Errorf("got %d users, want one for each provider", len(listing.Users))
		}
		u := newUser(t, f)
		u.did(u.Visit(t.Context(), f.URL())).click("Student Data System", "Home University").logIn("home-user").sees(granted)
	})
}

func TestEverythingListensOnLoopbackByDefault(t *testing.T) {
	start(t, "logins4life", federation.Options{})
	start(t, edited(t, "base-dn:", "listen: ':0'\n      base-dn:"), federation.Options{Listen: ":0"})
	sockets, err := net.ConnectionsPid("tcp", int32(os.Getpid()))
	must(t, err)
	listening := 0
	for _, socket := range sockets {
		if socket.Status == "LISTEN" {
			listening++
			if socket.Laddr.IP != "127.0.0.1" {
				t.Errorf("listening on %s", socket.Laddr.IP)
			}
		}
	}
	if listening < 4 {
		t.Errorf("found %d listeners, want HTTP and LDAP twice", listening)
	}
}

func TestAStartThatCannotWorkSaysWhy(t *testing.T) {
	busy := listen(t).Addr().String()
	for _, test := range []struct {
		scenario string
		options  federation.Options
		want     string
	}{
		{"idp", federation.Options{Listen: busy}, busy + " is already in use"},
		{edited(t, "base-dn:", "listen: "+busy+"\n      base-dn:"), federation.Options{}, "party home: mock LDAP directory cannot listen on " + busy},
		{"idp", federation.Options{Listen: "8700"}, "expected HOST:PORT"},
		{"idp", federation.Options{BaseURL: "login.example"}, "expected http://HOST"},
		{"idp", federation.Options{BaseURL: "http://localhost", Sites: true}, "cannot go with --base-url"},
		{"idp", federation.Options{Faults: []string{"proxy.no-step-up"}}, "would do nothing"},
		{"idp", federation.Options{State: edited(t)}, "state folder"},
	} {
		if _, err := tryStart(t, test.scenario, test.options); err == nil || !strings.Contains(err.Error(), test.want) {
			t.Errorf("%+v: got %v, want %q", test.options, err, test.want)
		}
	}
	if _, err := federation.Start(t.Context(), federation.Scenario{}, federation.Options{}); err == nil {
		t.Error("the zero Scenario started")
	}
}

func TestABaseURLWithAPathBehindAReverseProxy(t *testing.T) {
	address := testenv.FreeAddress(t)
	front := httptest.NewServer(httputil.NewSingleHostReverseProxy(&url.URL{Scheme: "http", Host: address}))
	defer front.Close()
	f := start(t, "logins4life", federation.Options{Listen: address, BaseURL: front.URL + "/lab/one/"})
	if got, want := f.Party("form").URL, front.URL+"/lab/one/form"; got != want {
		t.Errorf("the form is at %s, want %s", got, want)
	}
	get(t, front.URL+"/lab/one/healthz")
	for _, way := range waysToLogIn {
		u := newUser(t, f).visit("form").click(way.choices...).logIn(way.username).click(way.consent...).sees(granted)
		u.click("Log out").sees("ended here and at every site").hasNoSession()
	}
}

func TestAccountsAndKeysOutliveARestart(t *testing.T) {
	inBothModes(t, func(t *testing.T, options federation.Options) {
		options.Listen, options.KeepAccounts = testenv.FreeAddress(t), true
		// A copy of the keys, so that the database is this test's own.
		start(t, "logins4life", federation.Options{})
		options.State = t.TempDir()
		must(t, os.CopyFS(options.State, os.DirFS(os.Getenv("XDG_STATE_HOME")+"/fedrig")))

		first := start(t, "logins4life", options)
		u := newUser(t, first).visit("accounts").click("Home University").logIn("home-1").add("Twitter", "twitter-1")
		before, document := u.visit("moodle").sees(granted).Page().Text(), get(t, first.Party("proxy").Metadata)
		must(t, first.Close())

		second := start(t, "logins4life", options)
		// The page shows the NameID, the level and the attributes.
		byTwitter := func(f *federation.Federation) user {
			return newUser(t, f).visit("moodle").click("Twitter").logIn("twitter-1").click("Allow")
		}
		byTwitter(second).sees(before, "NameID", "level 1.5")
		if !bytes.Equal(get(t, second.Party("proxy").Metadata), document) {
			t.Error("the proxy's metadata changed")
		}
		must(t, second.Close())

		options.KeepAccounts = false
		byTwitter(start(t, "logins4life", options)).sees("Access denied")
	})
}

func TestALoginByOpenIDConnectIsCountedAtTheProxy(t *testing.T) {
	f := start(t, "two-protocols", federation.Options{})
	newUser(t, f).visit("form").click("Home University").logIn("home-1").sees(granted)
	if _, metrics := status(t, f, "/metrics"); !strings.Contains(metrics, `fedrig_logins_total{party="proxy"} 1`) {
		t.Error("the login was not counted")
	}
}
