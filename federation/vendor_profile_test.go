package federation_test

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/fedrig/fedrig/federation"
	"github.com/fedrig/fedrig/internal/files/userfile/filetest"
	"github.com/fedrig/fedrig/internal/vendors"
	"github.com/fedrig/fedrig/mocks"
)

const likeUsers = "users: [{username: test-user, password: test-password, attributes: {mail: test-user@tenant.example, groups: [a, b]}}]"

func TestOurSiteLogsInAtAnIdPLikeEachVendor(t *testing.T) {
	f := start(t, filetest.Write(t, "tenant.yaml", "parties: {idp: {idp: {like: entra, traits: {groups-as: names}, "+likeUsers+"}}, site: {sp: {}}}"), federation.Options{})
	if id := f.Party("idp").EntityID; !regexp.MustCompile(`^https://sts\.windows\.net/[0-9a-f-]{36}/$`).MatchString(id) {
		t.Errorf("the entity ID is %s", id)
	}
	newUser(t, f).visit("site").sees("Entra ID-like").logIn("test-user").sees(granted, "claims/emailaddress test-user@tenant.example", "claims/groups a")
	for _, profile := range vendors.Names() {
		must(t, f.SetLike(t.Context(), "idp", mocks.Like{Profile: profile}))
		newUser(t, f).visit("site").sees("-like").lacks("mock SAML").logIn("test-user").sees(granted)
	}
	must(t, f.Reset(t.Context()))
	newUser(t, f).visit("site").sees("Entra ID-like")
}

func TestAProfileOfOnesOwnIsBesideTheScenario(t *testing.T) {
	profile := filetest.Write(t, "acme.yaml", "title: Acme\nsaml: {traits: [{source: a test, attributes: {Address: '<{mail}>'}}]}")
	path := filepath.Join(filepath.Dir(profile), "own.yaml")
	must(t, os.WriteFile(path, []byte("parties: {idp: {idp: {like: acme.yaml, entity-id: 'urn:own', "+likeUsers+"}}, site: {sp: {}}}"), 0o600))
	newUser(t, start(t, path, federation.Options{})).visit("site").sees("Acme-like").logIn("test-user").sees(granted, "Address <test-user@tenant.example>")
	if f := start(t, path, federation.Options{Like: mocks.Like{Profile: "okta"}}); f.Party("idp").EntityID != "urn:own" {
		t.Errorf("the entity ID is %s", f.Party("idp").EntityID)
	}
}

func TestWrongChoicesOfAProfile(t *testing.T) {
	okta := federation.Options{Like: mocks.Like{Profile: "okta"}}
	for _, c := range []struct {
		parties string
		options federation.Options
		want    string
	}{
		{"a: {idp: {like: azure}}", federation.Options{}, `.yaml:2: there is no vendor profile "azure": expected a YAML file or one of adfs, entra`},
		{"a: {oidc: {like: ping}}", federation.Options{}, ".yaml:2: the profile ping has no traits for OpenID Connect"},
		{"a: {idp: {traits: {sign: all}}}", federation.Options{}, `.yaml:2: found "all": expected both`},
		{"a: {facebook: {like: google}}", federation.Options{}, ".yaml:2: a takes no vendor profile"},
		{"a: {oidc: {like: google, url: 'http://a.invalid'}}", federation.Options{}, ".yaml:2: a is outside software"},
		{"a: {sp: {}}", okta, "need a scenario with a mock IdP"},
		{"{a: {idp: {}}, b: {oidc: {}}}", okta, `--like-party is "": expected one of a, b`},
	} {
		s, err := federation.Load(filetest.Write(t, "wrong.yaml", "parties:\n  "+c.parties))
		if err == nil {
			_, err = federation.Start(t.Context(), s, c.options)
		}
		if err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s gave %v, want %s", c.parties, err, c.want)
		}
	}
}

func TestTheProxyClaimsNoForcedLoginThatTheProviderDidNotMake(t *testing.T) {
	for _, login := range []string{"op", "{party: op, federated: true}"} {
		// The second sends an auth_time, which is within any allowance for clock skew.
		for settings, forces := range map[string]bool{"like: google": false, "traits: {ignores-prompt-login: true}": false, "like: okta": true} {
			f := start(t, filetest.Write(t, "force.yaml", fmt.Sprintf(
				"parties: {proxy: {proxy: {logins: [%s]}}, op: {oidc: {%s, %s}}, site: {sp: {}}}", login, settings, likeUsers)), federation.Options{})
			u := newUser(t, f).visit("site").logIn("test-user").click("Allow").sees(granted)
			f.AdvanceClock(20 * time.Second)
			u.did(u.Visit(t.Context(), f.Party("site").URL+"/login?force"))
			if forces {
				u.logIn("test-user").sees(granted)
			} else if page := u.Page(); page.Shows(granted) || !page.Shows("did not") && !page.Shows("auth_time") {
				t.Errorf("with %s and %s, the forced login led to %s", login, settings, page)
			}
		}
	}
}

func TestMetadataMistakesAreRefusedByNameOrTolerated(t *testing.T) {
	site := loneSite(t, federation.Options{})
	sound := string(get(t, site.Party("shop").Metadata))
	for trait, document := range map[string]string{
		"tolerate-unusable-endpoints": regexp.MustCompile(`(SingleLogoutService [^>]*Location=")[^"]*`).ReplaceAllString(sound, "$1"),
		"tolerate-pem-certificates":   regexp.MustCompile(`(X509Certificate>)([^<\s]+)`).ReplaceAllString(sound, "$1-----BEGIN CERTIFICATE-----\n$2\n-----END CERTIFICATE-----"),
	} {
		if err := start(t, "idp", federation.Options{}).Trust([]byte(document)); err == nil || !strings.Contains(err.Error(), "--trait "+trait) {
			t.Errorf("got %v, want %s named", err, trait)
		}
		idp := start(t, "idp", federation.Options{Like: mocks.Like{Traits: []string{trait}}})
		must(t, idp.Trust([]byte(document)))
		must(t, site.Trust(get(t, idp.Party("idp").Metadata)))
		newUser(t, site).visit("shop").logIn("test-staff").sees(granted)
	}
}
