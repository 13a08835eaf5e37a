package federation_test

import (
	"bytes"
	"compress/flate"
	"encoding/base64"
	"io"
	"maps"
	"net/http"
	"regexp"
	"testing"

	"github.com/fedrig/fedrig/federation"
)

// change is a wrong message, made by replacing a pattern in the XML of a right one.
type change struct{ name, pattern, replacement, want string }

// rewrite returns the message for the POST binding. A SAMLRequest is taken to have come by redirect.
func (c change) rewrite(t *testing.T, m message, parameter string) message {
	t.Helper()
	xml, err := base64.StdEncoding.DecodeString(m.values.Get(parameter))
	if err == nil && parameter == "SAMLRequest" {
		xml, err = io.ReadAll(flate.NewReader(bytes.NewReader(xml)))
	}
	must(t, err)
	pattern := regexp.MustCompile(c.pattern)
	if !pattern.Match(xml) {
		t.Fatalf("no %s in %s", c.pattern, xml)
	}
	m.values = maps.Clone(m.values)
	m.values.Set(parameter, base64.StdEncoding.EncodeToString(pattern.ReplaceAll(xml, []byte(c.replacement))))
	return m
}

var unreadable = []change{
	{"DTD", `<samlp:(Response|AuthnRequest) `, `<!DOCTYPE a [<!ENTITY e "text">]>$0`, "DTD"},
	{"cut short", `</samlp:(Response|AuthnRequest)>`, "", "cannot be read"},
}

func (u user) isRefused(why string) {
	u.t.Helper()
	u.sees(why)
	if u.Page().Status != http.StatusBadRequest {
		u.t.Errorf("got HTTP %d, want 400", u.Page().Status)
	}
}

// responseTo holds back the Response that is on its way to the proxy or to the form site.
func (u user) responseTo(party string) message {
	u.t.Helper()
	u.visit("form").click("Another university", "North University")
	return u.intercept(party, "/sp/acs", func() { u.logIn("north-1") })
}

// isStrangerTo allows the session at the proxy that comes before its Response to a site.
func (u user) isStrangerTo(party string) {
	u.t.Helper()
	if party == "proxy" {
		u.hasNoSession()
		return
	}
	tab := u.tab()
	tab.intercept("proxy", "/idp/sso", func() { tab.visit(party) })
}

func atEachConsumer(t *testing.T, scenario string, test func(t *testing.T, f *federation.Federation, party string)) {
	inBothModes(t, func(t *testing.T, options federation.Options) {
		f := start(t, scenario, options)
		for _, party := range []string{"proxy", "form"} {
			t.Run(party, func(t *testing.T) { test(t, f, party) })
		}
	})
}

func TestAWrongResponse(t *testing.T) {
	unencrypted := edited(t, "      logins:", "      encrypt: none\n      logins:", "scope: north.example", "scope: north.example\n      encrypt: none")
	atEachConsumer(t, unencrypted, func(t *testing.T, f *federation.Federation, party string) {
		u := newUser(t, f)
		genuine := u.responseTo(party)
		for _, wrong := range append([]change{
			{"other subject", `</saml:NameID>`, "x$0", "cannot be trusted"},
			{"no signatures", `(?s)<ds:Signature[ >].*?</ds:Signature>`, "", "cannot be trusted"},
			{"other subject under the assertion's signature alone", `(?s)<ds:Signature[ >].*?</ds:Signature>(.*?)(</saml:NameID>)`, "${1}x$2", "ssertion cannot be trusted"},
			{"second assertion", `(?s)<ds:Signature[ >].*?</ds:Signature>(.*?)(<saml:Assertion .*</saml:Assertion>)`, "$1$2$2", "expected one"},
			{"expired", `(?s)IssueInstant="\d{4}(.*?)<ds:Signature[ >].*?</ds:Signature>(.*)`, `IssueInstant="2004$1$2`, "IssueInstant is 2004"},
		}, unreadable...) {
			t.Log(wrong.name)
			u.post(wrong.rewrite(t, genuine, "SAMLResponse")).isRefused(wrong.want)
			u.isStrangerTo(party)
		}
		u.post(genuine).sees(granted)
	})
}

func TestAReplayedResponse(t *testing.T) {
	atEachConsumer(t, "logins4life", func(t *testing.T, f *federation.Federation, party string) {
		u := newUser(t, f)
		used := u.responseTo(party)
		u.post(used).sees(granted).click("Log out")
		u.post(used).isRefused("replay")
		u.hasNoSession()

		used.values["RelayState"] = u.responseTo(party).values["RelayState"]
		u.post(used).isRefused("InResponseTo")
		u.isStrangerTo(party)
	})
}

func TestAResponseFromAnotherBrowser(t *testing.T) {
	atEachConsumer(t, "logins4life", func(t *testing.T, f *federation.Federation, party string) {
		began, other := newUser(t, f), newUser(t, f).visit("form")
		other.post(began.responseTo(party)).isRefused("another browser")
		other.hasNoSession()
		// Nor does the answer wait there for the browser that began the login.
		began.did(began.Visit(t.Context(), other.Page().URL.String())).isRefused("already completed")
		began.isStrangerTo(party)
	})
}

func TestAnExpiredAssertion(t *testing.T) {
	inBothModes(t, func(t *testing.T, options federation.Options) {
		options.Faults = []string{"idp.expired-assertion"}
		u := newUser(t, start(t, "logins4life", options))
		u.post(u.responseTo("proxy")).isRefused("expired at")
		u.hasNoSession()
	})
}

func TestAWrongRequest(t *testing.T) {
	inBothModes(t, func(t *testing.T, options federation.Options) {
		f := start(t, "logins4life", options)
		for party, next := range map[string]string{"proxy": chooser, "north": "Password"} {
			u := newUser(t, f)
			genuine := u.intercept(party, "/idp/sso", func() {
				u.visit("form")
				if party == "north" {
					u.click("Another university", "North University")
				}
			})
			for _, wrong := range append([]change{
				{"stranger", `</saml:Issuer>`, "x$0", "not trusted here"},
				{"unlisted consumer", `/sp/acs"`, `/elsewhere"`, "no AssertionConsumerService"},
				{"other destination", `/idp/sso"`, `/elsewhere"`, "Destination"},
				{"expired", `IssueInstant="\d{4}`, `IssueInstant="2004`, "IssueInstant is 2004"},
			}, unreadable...) {
				t.Log(party, wrong.name)
				u.post(wrong.rewrite(t, genuine, "SAMLRequest")).isRefused(wrong.want)
			}
			// A request proves nothing, so a second use, as by a reload, only asks for a login again.
			for range 2 {
				u.post(change{pattern: "^"}.rewrite(t, genuine, "SAMLRequest")).sees(next).hasNoSession()
			}
		}
	})
}
