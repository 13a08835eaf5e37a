package main

import (
	"bytes"
	"encoding/base64"
	"encoding/json"
	"fmt"
	"net/url"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/fedrig/fedrig/federation"
	"github.com/fedrig/fedrig/internal/agent"
	"github.com/fedrig/fedrig/internal/files/userfile/filetest"
	"github.com/fedrig/fedrig/internal/oidc"
	"github.com/fedrig/fedrig/internal/state"
)

// capturedLogin is what a browser saw of a login at the proxy.
type capturedLogin struct {
	state, redirect, form, har string
	// metadata is the address of the proxy's, and receiver and otherSP those of two sites'.
	metadata, receiver, otherSP string
}

func captureLogin(t *testing.T) (c capturedLogin) {
	t.Helper()
	var mutex sync.Mutex
	var entries []string
	c.state = filepath.Join(os.Getenv("XDG_STATE_HOME"), "fedrig")
	s, err := federation.Load("logins4life")
	if err != nil {
		t.Fatal(err)
	}
	posted := make(chan struct{})
	f, err := federation.Start(t.Context(), s, federation.Options{State: c.state, Record: func(e federation.Exchange) {
		mutex.Lock()
		defer mutex.Unlock()
		if e.From != "" {
			return
		}
		text := func(value string) []byte { quoted, _ := json.Marshal(value); return quoted }
		entries = append(entries, fmt.Sprintf(`{"startedDateTime": %q, "request": {"method": %q, "url": %s, "postData": {"text": %s}},
"response": {"status": %d, "redirectURL": %s, "content": {"text": %s}}}`, e.At.Format(time.RFC3339Nano), e.Method, text(e.URL),
			text(string(e.RequestBody)), e.Status, text(e.ResponseHeader.Get("Location")), text(string(e.ResponseBody))))
		if strings.Contains(e.URL, "SAMLRequest=") {
			c.redirect = e.URL
		}
		if bytes.Contains(e.RequestBody, []byte("SAMLResponse=")) {
			c.form = string(e.RequestBody)
			close(posted)
		}
	}})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = f.Close() })
	user := agent.NewHTTP(f.Client().Transport)
	if err = user.Visit(t.Context(), f.Party("form").URL+"/"); err == nil {
		if err = agent.Click(t.Context(), user, "Home University", ""); err == nil {
			err = agent.LogIn(t.Context(), user, "home-1", "test-password")
		}
	}
	if err != nil {
		t.Fatal(err)
	}
	<-posted
	mutex.Lock()
	defer mutex.Unlock()
	c.har, c.metadata = `{"log": {"version": "1.2", "entries": [`+strings.Join(entries, ",\n")+`]}}`, f.Party("proxy").Metadata
	c.receiver, c.otherSP = f.Party("form").Metadata, f.Party("library").Metadata
	return c
}

func TestDecode(t *testing.T) {
	c := captureLogin(t)
	form, _ := url.ParseQuery(c.form)
	encoded := form.Get("SAMLResponse")
	document, _ := base64.StdEncoding.DecodeString(encoded)
	har, noKeys := filetest.Write(t, "login.har", c.har), t.TempDir()
	decode := func(t *testing.T, code int, arguments ...string) *invocation {
		t.Helper()
		return runFedrig(t, code, append([]string{"decode", "--state", c.state}, arguments...)...)
	}

	t.Run("a URL", func(t *testing.T) {
		decode(t, 0, c.redirect).prints("<samlp:AuthnRequest", "\n  <saml:Issuer").logs("AuthnRequest, by HTTP-Redirect", " 0 did not")
	})
	for way, text := range map[string]string{"a form body": c.form, "base64": encoded, "XML": string(document)} {
		t.Run(way, func(t *testing.T) {
			file := filetest.Write(t, "saved.txt", text)
			decode(t, 0, file, "--metadata", c.metadata).prints("<saml:NameID").
				logs("opened with logins4life/form.rsa.pem", "rsa-sha256: verifies", " 0 did not.\n")
			if raw := decode(t, 0, file, "--raw"); raw.stdout.String() != string(document) {
				t.Errorf("the bytes are not those that were sent: %s", raw)
			}
		})
	}
	t.Run("standard input", func(t *testing.T) {
		var out bytes.Buffer
		root := newRoot()
		root.SetArgs([]string{"decode", "--state", noKeys})
		root.SetIn(strings.NewReader(encoded))
		root.SetOut(&out)
		root.SetErr(&out)
		if err := root.Execute(); err != nil || !strings.Contains(out.String(), "no key at hand opens it") || strings.Contains(out.String(), "<saml:NameID") {
			t.Errorf("got %v and %s", err, &out)
		}
	})
	t.Run("a key", func(t *testing.T) {
		runFedrig(t, 0, "decode", encoded, "--state", noKeys, "--key", filepath.Join(c.state, "logins4life", "form.rsa.pem")).prints("<saml:NameID")
	})
	t.Run("findings", func(t *testing.T) {
		decode(t, 0, encoded, "--cert", filepath.Join(c.state, "logins4life", "north.rsa.pem")).logs("FAIL response.signature.valid", "expected the key of")
		decode(t, 0, encoded, "--at", "2000-01-01T00:00:00Z").logs("FAIL response.")
	})
	t.Run("the receiver's metadata", func(t *testing.T) {
		decode(t, 0, encoded, "--metadata", c.metadata, "--metadata", c.receiver).logs(" 0 did not")
		decode(t, 0, encoded, "--metadata", c.metadata, "--metadata", c.otherSP).logs("FAIL response.conditions.audience", "FAIL response.message.destination")
	})
	t.Run("a HAR file's own time and failures", func(t *testing.T) {
		stamps := regexp.MustCompile(`"startedDateTime": "\d{4}`)
		early := filetest.Write(t, "early.har", stamps.ReplaceAllString(c.har, `"startedDateTime": "2001`))
		runFedrig(t, 0, "check", "response", early, "--metadata", c.metadata).prints("when the capture says")
		refused := `{"log": {"entries": [{"request": {"url": "https://sp.example/acs", "postData": {"text": %q}}, "response": {"status": %d, "content": {"text": "<h1>Stale request</h1>"}}}]}}`
		decode(t, 0, filetest.Write(t, "refused.har", fmt.Sprintf(refused, c.form, 400))).logs(`answered with HTTP 400, "Stale request"`)
		decode(t, 2, filetest.Write(t, "broken.har", fmt.Sprintf(refused, "", 500))).logs("https://sp.example/acs answered with HTTP 500")
	})
	t.Run("a HAR file", func(t *testing.T) {
		if all := decode(t, 0, har).prints("=== 1. SAML: AuthnRequest", "=== 2. SAML: Response"); strings.Contains(all.stdout.String(), "=== 3") {
			t.Errorf("a message that was handed over and delivered is one: %s", all)
		}
		var listed []struct{ Name string }
		if err := json.Unmarshal([]byte(decode(t, 0, har, "--json").stdout.String()), &listed); err != nil || fmt.Sprint(listed) != "[{AuthnRequest} {Response}]" {
			t.Errorf("got %v and %v", listed, err)
		}
		if raw := decode(t, 0, har, "--pick", "2", "--raw"); raw.stdout.String() != string(document) {
			t.Errorf("the bytes are not those that were sent: %s", raw)
		}
	})
	t.Run("bad input", func(t *testing.T) {
		for want, arguments := range map[string][]string{
			"expected 1 to 2": {har, "--pick", "3"}, "choose one for --raw": {har, "--raw"}, "absent.har": {"absent.har"}, "never fetched": {c.metadata},
			"expected now, or a time": {encoded, "--at", "noon"}, "--key: ": {encoded, "--key", har}, "cut short": {c.redirect[:strings.Index(c.redirect, "=")+200]},
		} {
			decode(t, 2, arguments...).logs(want)
		}
	})
}

func TestOnlyTheKeysThatWereGivenVerifyAJWT(t *testing.T) {
	root := t.TempDir()
	folder, err := state.Open(root, "op")
	noError(t, err)
	var keys []oidc.Key
	for _, name := range []string{"current", "stale"} {
		pair, err := folder.Key(name, state.ECDSA)
		noError(t, err)
		key, err := oidc.NewKey(pair.Key)
		noError(t, err)
		keys = append(keys, key)
	}
	token, err := keys[0].Sign(keys[0].Header("JWT"), []byte(`{"iat": 1893456000}`))
	noError(t, err)
	keySet := func(key oidc.Key) string {
		encoded, err := json.Marshal(oidc.PublicSet(key))
		noError(t, err)
		return filetest.Write(t, "keys.json", string(encoded))
	}
	decode := func(code int, arguments ...string) *invocation {
		return runFedrig(t, code, append([]string{"decode", "--state", root}, arguments...)...)
	}
	decode(0, token, "--at", "2029-12-31T23:00:00Z").logs("verifies with op/current", "1h0m0s in the future")
	decode(0, token, "--jwks", keySet(keys[0])).logs("ES256: verifies with the key set")
	decode(0, token, "--jwks", keySet(keys[1])).logs("does not verify with the key set")
	decode(0, token, "--cert", folder.Path("stale.ecdsa.pem")).logs("does not verify with the certificate")
	decode(2, token, "--jwks", filetest.Write(t, "discovery.json", `{"jwks_uri": "https://op.example/keys"}`)).logs("give its jwks_uri")
	decode(2, filetest.Write(t, "cut.txt", token[:strings.LastIndex(token, ".")])).logs("cut short")
}
