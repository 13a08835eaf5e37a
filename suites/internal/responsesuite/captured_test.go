package responsesuite_test

import (
	"crypto"
	"crypto/rsa"
	"crypto/x509"
	"encoding/base64"
	"fmt"
	"net/url"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/fedrig/fedrig/internal/agent/probe"
	"github.com/fedrig/fedrig/internal/files/userfile/filetest"
	"github.com/fedrig/fedrig/internal/saml"
	"github.com/fedrig/fedrig/internal/saml/metadata"
	"github.com/fedrig/fedrig/internal/xml/xmldoc"
	"github.com/fedrig/fedrig/internal/xml/xmlsec"
	"github.com/fedrig/fedrig/reports"
	"github.com/fedrig/fedrig/suites"
	"github.com/fedrig/fedrig/suites/internal/document/doctest"
)

func issued() time.Time { return time.Date(2020, 1, 31, 12, 0, 0, 0, time.UTC) }

// protected returns a sound Response of the test IdP, after any changes to it.
func protected(t *testing.T, protection saml.Protection, changes ...func(*saml.Assertion)) string {
	t.Helper()
	parties := doctest.Parties(t)
	acs, until := parties.SP(1).URL(probe.LoginPath), issued().Add(5*time.Minute)
	response := saml.Response{Header: parties.IdP().Header(acs), Status: saml.Status{Code: saml.Success}, Assertion: &saml.Assertion{
		ID: parties.Env.XMLID(), Issuer: parties.IdP().EntityID(), IssueInstant: issued(), Subject: saml.NameID{Value: "test-user"},
		Bearers: []saml.Bearer{{Recipient: acs, NotOnOrAfter: until}}, NotOnOrAfter: until, Audiences: [][]string{{parties.SP(1).EntityID()}},
		Authn: &saml.AuthnStatement{Instant: issued(), SessionIndex: "1", Class: "urn:example:class"},
	}}
	response.IssueInstant = issued()
	for _, change := range changes {
		change(response.Assertion)
	}
	protection.Key.Key, protection.Key.Certificate, protection.Cipher = parties.Key.Key, parties.Key.Certificate, xmlsec.AES128GCM
	root, err := response.Protect(protection, parties.Env.Rand)
	doctest.Need(t, err)
	return string(xmldoc.Bytes(root))
}

func captured(t *testing.T, text string) suites.Target {
	t.Helper()
	return suites.Target{Response: filetest.Write(t, "response", text), Cert: doctest.CertificateFile(t, doctest.Parties(t).Key), At: issued()}
}

func TestEveryWayOfSavingAResponse(t *testing.T) {
	message := protected(t, saml.Protection{SignResponse: true})
	encoded := base64.StdEncoding.EncodeToString([]byte(message))
	wrapped := regexp.MustCompile(`.{76}`).ReplaceAllString(encoded, "$0\r\n")
	form := url.Values{"RelayState": {"a=b"}, "SAMLResponse": {wrapped}}.Encode()
	for way, text := range map[string]string{
		"XML": "\ufeff" + message + "\r\n", "base64": encoded, "wrapped base64": wrapped, "escaped base64": url.QueryEscape(encoded),
		"unpadded and quoted": `"` + strings.TrimRight(encoded, "=") + `"`, "a form body": form + "&other=1", "an unescaped body": "SAMLResponse=" + encoded + "\n",
		"an HTTP request": "POST /acs HTTP/1.1\r\nHost: sp.example\r\n\r\n" + form, "a curl command": "curl https://sp.example/acs --data-raw '" + form + "'",
		"a browser's form data": "SAMLResponse: " + encoded + "\nRelayState: x", "form data on lines of its own": "SAMLResponse\n" + encoded + "\nRelayState\nx",
		"the page":     `<!doctype html><form><input type="hidden" name="SAMLResponse" value="` + strings.ReplaceAll(encoded, "+", "&#43;") + `"></form>`,
		"a bare field": `<input type="hidden" name="SAMLResponse" value="` + encoded + `">`,
	} {
		t.Run(way, func(t *testing.T) {
			report := run(t, suites.Options{Target: captured(t, text)})
			if doctest.Result(t, report, "signature.valid").Status != reports.Pass || doctest.Findings(report) != "" {
				t.Errorf("the findings are %q", doctest.Findings(report))
			}
		})
	}
}

func TestOtherFilesAreRefusedWithTheCause(t *testing.T) {
	for text, want := range map[string]string{
		"": "it is empty", "SAMLRequest=abcd": "it holds a SAMLRequest", "AAAA": "base64, but not of XML", "what is this?": "neither XML, nor base64",
		"<html><title>Error</title>":                         `an HTML page ("Error") with no SAMLResponse field`,
		`<LogoutResponse xmlns="` + saml.NSProtocol + `"/>`:  "the message is <LogoutResponse>",
		`<!DOCTYPE a [<!ENTITY b SYSTEM "file">]><a>&b;</a>`: "a DTD (<!DOCTYPE>) is not allowed",
		"SAMLResponse=s0nUtwMA":                              "HTTP-Redirect",
	} {
		if _, err := suites.Run(t.Context(), suites.Options{Suites: []string{"response"}, Target: captured(t, text)}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want: %s", text, err, want)
		}
	}
}

func TestSignatureValidJudgesTheCryptographyAlone(t *testing.T) {
	styled := func(style xmlsec.Style) string {
		return protected(t, saml.Protection{SignResponse: true, SignAssertion: true, Key: xmlsec.KeyPair{Style: style}})
	}
	inner, hidden := protected(t, saml.Protection{SignAssertion: true}), doctest.Parties(t).Second.Certificate
	assertion := regexp.MustCompile(`<saml:Assertion.*</saml:Assertion>`)
	genuine, forged := assertion.FindString(inner), assertion.FindString(protected(t, saml.Protection{}))
	for what, c := range map[string]struct {
		text string
		want reports.Status
	}{
		"with SHA-1":                {styled(xmlsec.Style{Hash: crypto.SHA1, Digest: crypto.SHA1}), reports.Pass},
		"over the whole document":   {styled(xmlsec.Style{WholeDocument: true}), reports.Pass},
		"inclusive":                 {styled(xmlsec.Style{Inclusive: true}), reports.Pass},
		"around a sealed assertion": {protected(t, saml.Protection{SignResponse: true, Recipient: hidden}), reports.Pass},
		"inside a sealed assertion": {protected(t, saml.Protection{SignAssertion: true, Recipient: hidden}), reports.Unknown},
		"unsigned":                  {protected(t, saml.Protection{}), reports.Fail},
		"altered":                   {strings.Replace(inner, "test-user", "evil-user", 1), reports.Fail},
		"beside a forged assertion": {strings.Replace(inner, genuine, forged+genuine, 1), reports.Fail},
		"within a forged assertion": {strings.Replace(inner, genuine, strings.Replace(forged, "</saml:Conditions>", "</saml:Conditions><saml:Advice>"+genuine+"</saml:Advice>", 1), 1), reports.Fail},
	} {
		target := captured(t, c.text)
		target.At = time.Time{} // long expired
		if got := doctest.Result(t, run(t, suites.Options{Target: target}), "signature.valid"); got.Status != c.want {
			t.Errorf("%s: got %s (%s), want %s", what, got.Status, got.Message, c.want)
		}
	}
}

func TestTimesAreJudgedAtTheMomentNamedOrElseNow(t *testing.T) {
	target := captured(t, protected(t, saml.Protection{SignResponse: true}))
	for _, c := range []struct {
		at   time.Time
		want reports.Status
		says string
	}{
		{issued().Add(10*time.Minute - time.Second), reports.Pass, ""},
		{issued().Add(10 * time.Minute), reports.Fail, "is 2020-01-31T12:05:00Z: expected it after 2020-01-31T12:10:00Z"},
		{time.Time{}, reports.Fail, "(now, since --at names no other moment)"},
	} {
		target.At = c.at
		if got := doctest.Result(t, run(t, suites.Options{Target: target}), "conditions.not-expired"); got.Status != c.want || !strings.Contains(got.Message, c.says) {
			t.Errorf("at %v: got %s (%s)", c.at, got.Status, got.Message)
		}
	}
}

func TestOneSoundBearerConfirmationIsEnough(t *testing.T) {
	text := protected(t, saml.Protection{SignResponse: true}, func(a *saml.Assertion) {
		a.Bearers = append([]saml.Bearer{{Recipient: "https://other.example/acs", NotBefore: issued()}}, a.Bearers...)
	})
	if got := doctest.Findings(run(t, suites.Options{Target: captured(t, text)})); got != "" {
		t.Errorf("the findings are %q", got)
	}
}

func TestTheKeyOpensTheAssertionAndTheIssuerPicksTheIdP(t *testing.T) {
	parties := doctest.Parties(t)
	key, err := rsa.GenerateKey(parties.Env.Rand, 1024)
	doctest.Need(t, err)
	other := parties.IdP().AsIdP()
	other.ID = "https://other.example/idp"
	aggregate := string(metadata.Indented(metadata.Aggregate(other, parties.IdP().AsIdP())))
	for _, c := range []struct {
		recipient          *x509.Certificate
		metadata, findings string
	}{
		{&x509.Certificate{PublicKey: key.Public()}, aggregate, ""},
		{&x509.Certificate{PublicKey: key.Public()}, string(other.Bytes()), "assertion.issuer message.issuer"},
		{parties.Second.Certificate, aggregate, "encryption.decryptable"},
	} {
		target := captured(t, protected(t, saml.Protection{SignAssertion: true, Recipient: c.recipient}))
		target.Cert, target.Metadata = "", filetest.Write(t, "metadata.xml", c.metadata)
		target.Key = filetest.Write(t, "key", fmt.Sprintln(base64.StdEncoding.EncodeToString(x509.MarshalPKCS1PrivateKey(key))))
		report := run(t, suites.Options{Target: target})
		opened := doctest.Result(t, report, "subject.bearer").Status == reports.Pass
		if doctest.Findings(report) != c.findings || opened == (c.findings == "encryption.decryptable") {
			t.Errorf("the findings are %q, want %q; opened: %t", doctest.Findings(report), c.findings, opened)
		}
	}
}
