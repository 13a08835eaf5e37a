package matchers_test

import (
	"bytes"
	"crypto/rsa"
	"crypto/x509"
	"encoding/pem"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/onsi/gomega/types"

	"github.com/fedrig/fedrig/internal/agent/probe"
	"github.com/fedrig/fedrig/internal/files/userfile/filetest"
	"github.com/fedrig/fedrig/internal/saml"
	"github.com/fedrig/fedrig/internal/xml/xmldoc"
	"github.com/fedrig/fedrig/internal/xml/xmlsec"
	"github.com/fedrig/fedrig/reports"
	"github.com/fedrig/fedrig/suites"
	"github.com/fedrig/fedrig/suites/internal/document/doctest"
	"github.com/fedrig/fedrig/suites/matchers"
)

func TestMain(m *testing.M) { filetest.ShareState(m) }

// expect wants an outcome that begins with "match", "mismatch" or "error", and whose message has the phrase.
func expect(t *testing.T, actual any, matcher types.GomegaMatcher, outcome, phrase string) {
	t.Helper()
	matches, err := matcher.Match(actual)
	got := "mismatch: " + matcher.FailureMessage(actual)
	if err != nil {
		got = fmt.Sprint("error: ", err)
	} else if matches {
		got = "match: " + matcher.NegatedFailureMessage(actual)
	}
	if !strings.HasPrefix(got, outcome) || !strings.Contains(got, phrase) {
		t.Errorf("want %s with %q, got %s", outcome, phrase, got)
	}
}

func TestResults(t *testing.T) {
	passed, skipped := reports.Check{ID: "a.b.good", Status: reports.Pass}, reports.Check{ID: "a.b.moot", Status: reports.Skip}
	failed, untested := reports.Check{ID: "a.b.bad", Status: reports.Fail, Message: "the finding"}, reports.Check{ID: "a.b.lost", Status: reports.Error}
	report := func(checks ...reports.Check) *reports.Report { return &reports.Report{Checks: checks} }

	expect(t, passed, matchers.Pass(), "match", "a.b.good")
	expect(t, &failed, matchers.Pass(), "mismatch", "the finding")
	expect(t, skipped, matchers.Pass(), "mismatch", "skip")
	expect(t, untested, matchers.Pass(), "error", "a.b.lost")
	expect(t, reports.Check{}, matchers.Pass(), "error", "could not be tested")
	expect(t, untested, matchers.HaveStatus(reports.Error), "match", "")
	expect(t, reports.Trial{Name: "walk", Status: reports.Fail}, matchers.Pass(), "mismatch", "walk")
	expect(t, reports.Trial{Name: "walk", Status: reports.Pass}, matchers.Pass(), "match", "walk")

	expect(t, report(passed, skipped), matchers.Pass(), "match", "")
	expect(t, *report(passed, failed), matchers.Pass(), "mismatch", "the finding")
	expect(t, report(skipped), matchers.Pass(), "error", "could not be tested")
	expect(t, (*reports.Report)(nil), matchers.Pass(), "error", "<nil>")
	expect(t, report(passed, failed), matchers.HaveCheck("a.b.bad", reports.Fail), "match", "the finding")
	expect(t, report(passed, failed), matchers.HaveCheck("a.b.good", reports.Fail), "mismatch", "a.b.good")
	expect(t, report(passed), matchers.HaveCheck("a.b.god", reports.Fail), "error", "a.b.god is not among")
}

func TestMetadata(t *testing.T) {
	sound, err := suites.TestParties{}.IdP()
	doctest.Need(t, err)
	expired := strings.Replace(string(sound), "entityID=", `validUntil="2001-01-01T00:00:00Z" entityID=`, 1)
	valid := matchers.BeValidMetadata
	expect(t, sound, valid(matchers.Rules{}), "match", "")
	expect(t, expired, valid(matchers.Rules{}), "mismatch", "metadata.validity")
	expect(t, expired, valid(matchers.Rules{Skip: []string{"metadata.validity"}}), "match", "")
	expect(t, sound, valid(matchers.Rules{Cert: doctest.Parties(t).Key.Certificate.Raw}), "mismatch", "metadata.signature")
	expect(t, sound, valid(matchers.Rules{Metadata: sound}), "error", "Rules.Cert")
	expect(t, []byte(nil), valid(matchers.Rules{}), "error", "it is empty")
	expect(t, "<html><title>Sign in</title></html>", valid(matchers.Rules{}), "error", "HTML page")
	expect(t, 7, valid(matchers.Rules{}), "error", "int 7")
}

func TestResponses(t *testing.T) {
	parties := doctest.Parties(t)
	issued, consumer := time.Date(2020, 1, 31, 12, 0, 0, 0, time.UTC), parties.SP(1).URL(probe.LoginPath)
	seal := func(sealing saml.Protection) []byte {
		response := saml.Response{Header: parties.IdP().Header(consumer), Status: saml.Status{Code: saml.Success}, Assertion: &saml.Assertion{
			ID: parties.Env.XMLID(), Issuer: parties.IdP().EntityID(), IssueInstant: issued, Subject: saml.NameID{Value: "test-user"},
			Bearers: []saml.Bearer{{Recipient: consumer, NotOnOrAfter: issued.Add(time.Minute)}}, Audiences: [][]string{{parties.SP(1).EntityID()}},
			Authn: &saml.AuthnStatement{Instant: issued, SessionIndex: "1", Class: "urn:example:class"},
		}}
		response.IssueInstant, sealing.Key, sealing.SignResponse, sealing.SignAssertion, sealing.Cipher = issued, parties.Key, true, true, xmlsec.AES128GCM
		root, err := response.Protect(sealing, parties.Env.Rand)
		doctest.Need(t, err)
		return xmldoc.Bytes(root)
	}
	idp, err := suites.TestParties{}.IdP()
	doctest.Need(t, err)
	sound, signer, valid := seal(saml.Protection{}), parties.Key.Certificate.Raw, matchers.BeValidResponse
	expect(t, sound, valid(matchers.Rules{Cert: signer, At: issued}), "match", "")
	expect(t, xmlsec.EncodeBase64(sound), valid(matchers.Rules{Metadata: idp, At: issued}), "match", "")
	expect(t, sound, valid(matchers.Rules{Cert: signer, At: issued.Add(time.Hour)}), "mismatch", "NotOnOrAfter")
	expect(t, sound, valid(matchers.Rules{Cert: parties.Untrusted.Certificate.Raw, At: issued}), "mismatch", "response.signature.valid")
	expect(t, bytes.Replace(sound, []byte("test-user"), []byte("test-boss"), 1), valid(matchers.Rules{Cert: signer, At: issued}), "mismatch", "response.signature.valid")
	expect(t, sound, valid(matchers.Rules{}), "error", "the IdP's keys")
	expect(t, seal(saml.Protection{Recipient: parties.Second.Certificate}), valid(matchers.Rules{Cert: signer, At: issued}), "error", "Rules.Key")

	key, err := rsa.GenerateKey(parties.Env.Rand, 2048)
	doctest.Need(t, err)
	withKey := valid(matchers.Rules{Cert: signer, At: issued, Key: pem.EncodeToMemory(&pem.Block{Type: "RSA PRIVATE KEY", Bytes: x509.MarshalPKCS1PrivateKey(key)})})
	encrypted := seal(saml.Protection{Recipient: &x509.Certificate{PublicKey: key.Public()}})
	expect(t, encrypted, withKey, "match", "")
	root, err := xmldoc.Parse(bytes.Replace(encrypted, []byte(xmlsec.AES128GCM), []byte(xmlsec.NSEncryption+"tripledes-cbc"), 1))
	doctest.Need(t, err)
	root.RemoveChild(root.SelectElement("Signature"))
	doctest.Need(t, xmlsec.Sign(root, parties.Key, parties.Env.Rand))
	expect(t, xmldoc.Bytes(root), withKey, "error", "EncryptedAssertion cannot be read")
}
