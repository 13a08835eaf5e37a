package fedrigtest_test

import (
	"bytes"
	"io"
	"net/http"
	"os"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/go-ldap/ldap/v3"

	"github.com/fedrig/fedrig/federation"
	"github.com/fedrig/fedrig/fedrigtest"
	"github.com/fedrig/fedrig/mocks"
)

// TestMain keeps the keys out of the user's cache.
func TestMain(m *testing.M) {
	cache, err := os.MkdirTemp("", "fedrig-test-")
	if err != nil {
		panic(err)
	}
	defer os.RemoveAll(cache)
	_ = os.Setenv("XDG_CACHE_HOME", cache)
	m.Run()
}

func fetch(address string) []byte {
	response, err := http.Get(address)
	if err != nil {
		panic(err)
	}
	defer response.Body.Close()
	body, _ := io.ReadAll(response.Body)
	return body
}

func TestFederationsInParallelShareNothing(t *testing.T) {
	for i := range 4 {
		t.Run(strconv.Itoa(i), func(t *testing.T) {
			t.Parallel()
			f := fedrigtest.Start(t, "logins4life")
			f.AdvanceClock(time.Duration(i) * 24 * time.Hour)
			own := "test-user-of-" + strconv.Itoa(i)
			if err := f.PutUser("facebook", mocks.User{Username: own, Password: fedrigtest.Password}); err != nil {
				t.Fatal(err)
			}
			browser := fedrigtest.NewBrowser(t, nil).Visit(f.Party("accounts").URL).Click("Home University").LogIn("home-user", fedrigtest.Password)
			browser.Click("Add an account").Click("Facebook").LogIn(own, fedrigtest.Password).Click("Allow")
			if linked := strings.Count(browser.Text(), "Remove"); linked != 2 {
				t.Errorf("want the home account and one more, got %d: %s", linked, browser.Text())
			}
			if days := int(time.Until(f.Now()).Round(time.Hour).Hours()) / 24; days != i {
				t.Errorf("the clock is %d days ahead, want %d", days, i)
			}
		})
	}
}

func TestSingleMocksServe(t *testing.T) {
	for name, mock := range map[string]fedrigtest.Mock{"facebook": fedrigtest.Facebook(t), "github": fedrigtest.GitHub(t), "twitter": fedrigtest.Twitter(t), "openid": fedrigtest.OpenID(t)} {
		if text := fedrigtest.NewBrowser(t, nil).Visit(mock.URL).LogIn(fedrigtest.Username, fedrigtest.Password).Text(); !strings.Contains(text, "Test User") {
			t.Errorf("%s shows %s", name, text)
		}
	}
	connection, err := ldap.DialURL(fedrigtest.Directory(t).URL)
	if err != nil {
		t.Fatal(err)
	}
	defer connection.Close()
	dn := "uid=" + fedrigtest.Username + ",ou=people," + fedrigtest.BaseDN
	if connection.Bind(dn, "wrong") == nil || connection.Bind(dn, fedrigtest.Password) != nil {
		t.Error("want a bind with the right password only")
	}
}

func TestIdPsOfDifferentNamesHaveDifferentKeys(t *testing.T) {
	certificate := func(name string) []byte {
		return bytes.Split(fedrigtest.IdP(t, name).Metadata(), []byte("X509Certificate>"))[1]
	}
	if one := certificate("one"); bytes.Equal(one, certificate("two")) || !bytes.Equal(one, certificate("one")) {
		t.Error("want one key for each name")
	}
}

// BenchmarkStart times a start and a stop, with the keys cached and with new ones.
func BenchmarkStart(b *testing.B) {
	for _, run := range []struct {
		name  string
		start func(*exampleT)
	}{
		{"logins4life", func(t *exampleT) { fedrigtest.Start(t, "logins4life") }},
		{"logins4life/new-keys", func(t *exampleT) {
			fedrigtest.Start(t, "logins4life", func(o *federation.Options) { o.Keys = "" })
		}},
		{"idp", func(t *exampleT) { fedrigtest.IdP(t, "university") }},
		{"idp/new-keys", func(t *exampleT) { fedrigtest.IdP(t, "idp-"+strconv.FormatInt(time.Now().UnixNano(), 36)) }},
	} {
		once := func() {
			t := &exampleT{}
			run.start(t)
			t.end()
		}
		b.Run(run.name, func(b *testing.B) {
			once()
			for b.Loop() {
				once()
			}
		})
	}
}
