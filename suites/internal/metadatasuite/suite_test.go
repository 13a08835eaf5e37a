package metadatasuite_test

import (
	"crypto"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/fedrig/fedrig/internal/files/userfile/filetest"
	"github.com/fedrig/fedrig/internal/saml/metadata"
	"github.com/fedrig/fedrig/internal/testenv"
	"github.com/fedrig/fedrig/internal/xml/xmldoc"
	"github.com/fedrig/fedrig/internal/xml/xmlsec"
	"github.com/fedrig/fedrig/reports"
	"github.com/fedrig/fedrig/suites"
	"github.com/fedrig/fedrig/suites/internal/document/doctest"
)

func TestMain(m *testing.M) { filetest.ShareState(m) }

func run(t testing.TB, options suites.Options) *reports.Report {
	t.Helper()
	return doctest.Run(t, "metadata", options)
}

func TestTheCorpusReadsCountsAndVerifiesAsItsIndexSays(t *testing.T) {
	const bare = "signature.present validity.stated"
	findings := map[string]string{
		"adfs-sustainsys":          "endpoint.consumer-binding signature.valid validity.stated",
		"agg-switch-aaitest-later": "endpoint.consumer-binding endpoint.tls key.strength role.name-id-formats signature.present ui.hints",
		"azure-ad-2013":            "signature.valid validity.stated",
		"entra":                    "validity.stated",
		"google":                   "signature.present",
		"okta":                     bare,
		"onelogin":                 "contact.mailto " + bare,
		"onelogin-two-certs":       "contact.mailto " + bare,
		"shibboleth-idp-abes":      "contact.mailto " + bare,
		"shibboleth-samltest":      "signature.present",
		"shibboleth-testshib":      bare,
		"simplesamlphp-idp-feide":  "contact.mailto key.strength " + bare,
		"simplesamlphp-sp":         bare,
		"spid-aruba":               "validity.stated",
		"surfconext-proxy":         "contact.mailto role.name-id-formats signature.strength validity.not-expired",
	}
	for _, row := range doctest.Index(t, "metadata") {
		name := strings.TrimSuffix(row["file"], ".xml")
		t.Run(name, func(t *testing.T) {
			target := suites.Target{Metadata: testenv.Corpus(t, "metadata", row["file"]), At: time.Date(2026, 1, 1, 0, 0, 0, 0, time.UTC)}
			verdict, _, _ := strings.Cut(row["signature"], " ")
			if verdict == "VERIFIES" {
				target.Cert = testenv.Corpus(t, "metadata", name+".crt")
			}
			report := run(t, suites.Options{Target: target})
			if got, want := fmt.Sprint(*report.Metadata), fmt.Sprintf("{%s %s %s}", row["entities"], row["idp_roles"], row["sp_roles"]); got != want {
				t.Errorf("counted %s, want %s", got, want)
			}
			want := map[string]reports.Status{"VERIFIES": reports.Pass, "DOES": reports.Fail, "unsigned": reports.Skip}[verdict]
			if got := doctest.Result(t, report, "signature.valid"); got.Status != want {
				t.Errorf("the signature is %s (%s), but the index says %s", got.Status, got.Message, row["signature"])
			}
			if want, examined := findings[name]; examined && doctest.Findings(report) != want {
				t.Errorf("the findings are %q, want %q", doctest.Findings(report), want)
			}
		})
	}
}

func TestSignatureValidJudgesTheCryptographyAlone(t *testing.T) {
	parties := doctest.Parties(t)
	signed := func(style xmlsec.Style) string {
		root, key := metadata.Aggregate(parties.IdP().AsIdP()), parties.Second
		root.CreateAttr("ID", "_aggregate")
		root.CreateAttr("validUntil", "2001-01-01T00:00:00Z")
		key.Style = style
		doctest.Need(t, xmlsec.Sign(root, key, parties.Env.Rand))
		return string(xmldoc.Bytes(root))
	}
	sound, unsigned := signed(xmlsec.Style{}), string(parties.IdP().AsIdP().Bytes())
	altered := strings.Replace(sound, "test-idp", "evil-idp", 1)
	wrapped := `<EntitiesDescriptor xmlns="` + metadata.NS + `">` + sound + `</EntitiesDescriptor>`
	right, wrong := doctest.CertificateFile(t, parties.Second), doctest.CertificateFile(t, parties.Untrusted)
	for _, c := range []struct {
		what, text, cert string
		want             reports.Status
		says             string
	}{
		{"expired", sound, right, reports.Pass, ""},
		{"with SHA-1", signed(xmlsec.Style{Hash: crypto.SHA1, Digest: crypto.SHA1}), right, reports.Pass, ""},
		{"over the whole document", signed(xmlsec.Style{WholeDocument: true}), right, reports.Pass, ""},
		{"by another key", sound, wrong, reports.Fail, "made with the key of the certificate in its KeyInfo"},
		{"altered", altered, right, reports.Fail, "changed after it was signed"},
		{"unsigned", unsigned, right, reports.Fail, "is not signed"},
		{"wrapped in an unsigned group", wrapped, right, reports.Fail, "is not signed"},
		{"with no --cert", sound, "", reports.Unknown, "intact"},
		{"altered, with no --cert", altered, "", reports.Fail, "changed after it was signed"},
		{"with no key at all", signed(xmlsec.Style{NoKeyInfo: true}), "", reports.Unknown, "--cert"},
		{"unsigned, with no --cert", unsigned, "", reports.Skip, "no signature"},
		{"by an algorithm that we lack", strings.Replace(sound, "rsa-sha256", "rsa-whirlpool", 1), right, reports.Unknown, "not supported"},
	} {
		target := suites.Target{Metadata: filetest.Write(t, "metadata.xml", c.text), Cert: c.cert}
		if got := doctest.Result(t, run(t, suites.Options{Target: target}), "signature.valid"); got.Status != c.want || !strings.Contains(got.Message, c.says) {
			t.Errorf("%s: got %s (%s), want %s (%s)", c.what, got.Status, got.Message, c.want, c.says)
		}
	}
}

func TestWhatTheTestPartiesPublishBreaksNoRuleOfTheCore(t *testing.T) {
	parties := suites.TestParties{}
	idp, err := parties.IdP()
	doctest.Need(t, err)
	sps, err := parties.SPs(3)
	doctest.Need(t, err)
	for _, data := range [][]byte{idp, sps} {
		for _, c := range run(t, suites.Options{Target: suites.Target{Metadata: filetest.Write(t, "own.xml", string(data))}}).Checks {
			if c.Status == reports.Fail || c.Status == reports.Error {
				t.Errorf("%s: %s", c.ID, c.Message)
			}
		}
	}
}

func TestOneDefectIsOneFinding(t *testing.T) {
	// These faults break the signature too, or take it away.
	unsigning := []string{"metadata.omits-enveloped-transform", "metadata.adds-xpath-transform", "metadata.unsigned"}
	doctest.ExpectOneFindingEach(t, "metadata", unsigning)
}
