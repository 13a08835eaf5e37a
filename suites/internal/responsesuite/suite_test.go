package responsesuite_test

import (
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/fedrig/fedrig/internal/files/userfile/filetest"
	"github.com/fedrig/fedrig/internal/testenv"
	"github.com/fedrig/fedrig/reports"
	"github.com/fedrig/fedrig/suites"
	"github.com/fedrig/fedrig/suites/internal/document/doctest"
)

func TestMain(m *testing.M) { filetest.ShareState(m) }

func run(t testing.TB, options suites.Options) *reports.Report {
	t.Helper()
	return doctest.Run(t, "response", options)
}

func TestTheCorpusReadsAndVerifiesAsItsIndexSays(t *testing.T) {
	findings := map[string]string{"adfs-2013": "signature.strength", "okta-encrypted": "encryption.cipher", "shibboleth-artifact-soap": "encryption.cipher"}
	for _, row := range doctest.Index(t, "responses") {
		name := strings.TrimSuffix(row["file"], ".xml")
		t.Run(name, func(t *testing.T) {
			at, err := time.Parse(time.RFC3339, row["IssueInstant"])
			doctest.Need(t, err)
			target := suites.Target{Response: testenv.Corpus(t, "responses", row["file"]), Cert: testenv.Corpus(t, "responses", name+".crt"), At: at}
			report := run(t, suites.Options{Target: target})
			if valid := doctest.Result(t, report, "signature.valid"); valid.Status != reports.Pass || doctest.Findings(report) != findings[name] {
				t.Errorf("the signature is %s (%s), and the findings are %q", valid.Status, valid.Message, doctest.Findings(report))
			}
			for _, c := range report.Checks {
				inner := slices.Contains([]string{"assertion", "subject", "conditions", "statement", "attribute"}, strings.Split(c.ID, ".")[1])
				if inner && strings.Contains(row["notes"], "assertion encrypted") && c.Status != reports.Unknown && c.Status != reports.Skip {
					t.Errorf("with no key, %s is %s", c.ID, c.Status)
				}
			}
			target.Cert = doctest.CertificateFile(t, doctest.Parties(t).Untrusted)
			if valid := doctest.Result(t, run(t, suites.Options{Target: target}), "signature.valid"); valid.Status != reports.Fail {
				t.Errorf("with another certificate, the signature is %s", valid.Status)
			}
		})
	}
}

func TestOneDefectIsOneFinding(t *testing.T) {
	// These faults break a signature too, or take it away.
	unsigning := []string{"idp.omits-enveloped-transform", "idp.adds-xpath-transform", "idp.signs-no-response-part"}
	doctest.ExpectOneFindingEach(t, "response", unsigning)
}
