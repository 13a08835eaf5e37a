package target_test

import (
	"errors"
	"io"
	"net/http"
	"net/http/httptest"
	"net/http/httputil"
	"net/url"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/fedrig/fedrig/internal/agent/login"
	"github.com/fedrig/fedrig/internal/identity/totp"
	"github.com/fedrig/fedrig/suites/internal/check"
	"github.com/fedrig/fedrig/suites/internal/target"
)

const (
	totpPage   = `<form action=/otp method=post><label>One-time code <input name=otp></label><button name=login>Sign In</button></form>`
	totpSecret = "otpauth://totp/test-user?period=1&secret=JBSWY3DPEHPK3PXP"
)

func logInAt(t *testing.T, tested *target.Target, plan *login.Plan, address string) (got login.Result, err error) {
	t.Helper()
	if broken := check.Control(t.Context(), time.Minute, "the login", func(c *check.T) {
		b := tested.NewBrowser(c)
		c.Need(b.Visit(c.Context(), address))
		got, err = plan.Through(c.Context(), b)
	}); broken != nil {
		t.Fatal(broken)
	}
	return got, err
}

// codeSite shows its pages in turn. The last is answered only for a code that is right, by the given time at the latest.
func codeSite(t *testing.T, accepts func(attempt int32) bool, pages ...string) (address string, codes *atomic.Int32) {
	key, _ := totp.Parse(totpSecret)
	codes = &atomic.Int32{}
	var shown atomic.Int32
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("Content-Type", "text/html")
		if r.URL.Path == "/otp" && r.ParseForm() == nil {
			attempt, code := codes.Add(1), strings.Join(r.Form["d"], "")+r.FormValue("otp")+r.FormValue("credentials.passcode")
			for late := range 30 { // a busy machine is no fault
				if _, valid := key.Verify(code, time.Now().Add(-time.Duration(late)*time.Second)); valid && accepts(attempt) {
					http.Redirect(w, r, answer, http.StatusSeeOther)
					return
				}
			}
		}
		if r.URL.Path != "/favicon.ico" {
			_, _ = io.WriteString(w, "<!doctype html>"+pages[min(int(shown.Add(1)), len(pages))-1])
		}
	}))
	t.Cleanup(server.Close)
	return server.URL, codes
}

func withCodes(t *testing.T) *login.Plan {
	flags := account
	flags.TOTPSecret = totpSecret
	return newUser(t, nil, flags).plan
}

func TestAnOrdinaryCodePageNeedsNoSteps(t *testing.T) {
	t.Parallel()
	boxes := `<form action=/otp method=post>` + strings.Repeat(`<input name=d maxlength=1>`, 6)
	eachDriver(t, func(t *testing.T, driver string) {
		tested := reachBy(t, driver)
		for name, pages := range map[string]list{
			"Keycloak":         {keycloakLogin, totpPage},
			"Okta":             {oktaName, oktaPassword, `<a href=/sms>Text me</a> <a href=/app>Google Authenticator</a>`, `<form action=/otp method=post><input name=credentials.passcode><input type=submit value=Verify></form>`},
			"typed unseen":     {keycloakLogin, `<form action=/otp method=post><input type=password name=otp><button>Weiter</button></form>`},
			"a box each":       {keycloakLogin, boxes + `<button>Verify</button></form>`},
			"sent by itself":   {keycloakLogin, boxes + `</form><script>oninput = () => document.forms[0].d[5].value && document.forms[0].submit()</script>`},
			"beside the other": {`<form action=/otp method=post><input name=user><input type=password name=p><input name=otp><button>Log in</button></form>`},
		} {
			address, codes := codeSite(t, func(int32) bool { return true }, pages...)
			if got, err := logInAt(t, tested, withCodes(t), address); err != nil || !got.Prompted || codes.Load() != 1 {
				t.Errorf("%s: got %+v and %v after %d codes", name, got, err, codes.Load())
			}
		}
	})
}

func TestOnlyARunsFirstCodeGetsASecondTry(t *testing.T) {
	t.Parallel()
	tested := reachBy(t, "http")
	address, codes := codeSite(t, func(attempt int32) bool { return attempt == 2 }, keycloakLogin, totpPage)
	if _, err := logInAt(t, tested, withCodes(t), address); err != nil || codes.Load() != 2 {
		t.Errorf("got %v after %d codes", err, codes.Load())
	}
	plan := withCodes(t)
	address, codes = codeSite(t, func(int32) bool { return false }, keycloakLogin, totpPage)
	if _, err := logInAt(t, tested, plan, address); err == nil || !strings.Contains(err.Error(), "the one-time code was refused") {
		t.Errorf("got %v", err)
	}
	if _, err := logInAt(t, tested, plan, address); !errors.Is(err, login.ErrWithheld) || codes.Load() != 2 {
		t.Errorf("the next login gave %v, after %d codes in all", err, codes.Load())
	}
}

func TestACodeThatOverloadSentTwiceDoesNotCountAsRefused(t *testing.T) {
	t.Parallel()
	address, codes := codeSite(t, func(attempt int32) bool { return attempt == 3 }, keycloakLogin, totpPage, totpPage, totpPage, keycloakLogin, totpPage)
	site, err := url.Parse(address)
	if err != nil {
		t.Fatal(err)
	}
	gateway := httputil.NewSingleHostReverseProxy(site)
	gateway.ModifyResponse = func(response *http.Response) error {
		if response.Request.URL.Path == "/otp" && codes.Load() == 1 {
			response.StatusCode = http.StatusServiceUnavailable
		}
		return nil
	}
	server := httptest.NewServer(gateway)
	defer server.Close()
	plan := withCodes(t).Detached() // its first code gets no second try
	if _, err := logInAt(t, reachBy(t, "http"), plan, server.URL); err != nil || plan.Refused() || codes.Load() != 3 {
		t.Errorf("got %v after %d codes", err, codes.Load())
	}
}

func TestHTTPBasicAuthentication(t *testing.T) {
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if user, password, _ := r.BasicAuth(); user == account.User && password == account.Password {
			http.Redirect(w, r, answer, http.StatusSeeOther)
			return
		}
		w.Header().Set("WWW-Authenticate", `Basic realm="test"`)
		http.Error(w, "Unauthorized", http.StatusUnauthorized)
	}))
	defer server.Close()
	eachDriver(t, func(t *testing.T, driver string) {
		tested := reachBy(t, driver)
		if got, err := logInAt(t, tested, newUser(t, tested, account).plan, server.URL); err != nil || !got.Prompted {
			t.Errorf("got %+v and %v", got, err)
		}
	})
	tested := reachBy(t, "http")
	mistaken := newUser(t, tested, target.Flags{User: account.User, Password: "mistaken"}).plan
	if _, err := logInAt(t, tested, mistaken, server.URL); err == nil || !mistaken.Refused() {
		t.Errorf("a wrong password gave %v", err)
	}
}

func TestAPasswordFormThatOnlyAScriptShows(t *testing.T) {
	eachDriver(t, func(t *testing.T, driver string) {
		if _, err := newUser(t, reachBy(t, driver), account).through(t, list{adfsPaginated}, list{"/adfs/ls/ UserName=test-user&Password=" + sentPassword}); err != nil {
			t.Error(err)
		}
	})
}
