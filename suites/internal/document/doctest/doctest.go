// Package doctest helps to test the suites that check a document.
package doctest

import (
	"encoding/pem"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/fedrig/fedrig/internal/agent/probe"
	"github.com/fedrig/fedrig/internal/ambient"
	"github.com/fedrig/fedrig/internal/files/userfile/filetest"
	"github.com/fedrig/fedrig/internal/testenv"
	"github.com/fedrig/fedrig/internal/xml/xmlsec"
	"github.com/fedrig/fedrig/reports"
	"github.com/fedrig/fedrig/suites"
)

// Need ends the test on an error.
func Need(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// Parties returns the test parties of the default state folder.
func Parties(t testing.TB) probe.Parties {
	t.Helper()
	parties, err := probe.NewParties(ambient.Env{}.WithDefaults(), "")
	Need(t, err)
	return parties
}

// CertificateFile writes a key's certificate, and returns the path.
func CertificateFile(t testing.TB, key xmlsec.KeyPair) string {
	t.Helper()
	return filetest.Write(t, "signer.pem", string(pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: key.Certificate.Raw})))
}

// Run runs one suite.
func Run(t testing.TB, suite string, options suites.Options) *reports.Report {
	t.Helper()
	options.Suites = []string{suite}
	report, err := suites.Run(t.Context(), options)
	Need(t, err)
	return report
}

// ExpectOneFindingEach wants the fault of each check of the core to trip no other, but for those that also spoil a signature.
func ExpectOneFindingEach(t *testing.T, suite string, unsigning []string) {
	t.Helper()
	checks, err := suites.List(suites.Options{Suites: []string{suite}})
	Need(t, err)
	for _, c := range checks {
		want := []string{strings.TrimPrefix(c.ID, suite+".")}
		if slices.Contains(unsigning, c.Fault) {
			want = append(want, "signature.valid")
		}
		if got := Findings(Run(t, suite, suites.Options{Faults: []string{c.Fault}})); got != strings.Join(slices.Sorted(slices.Values(want)), " ") {
			t.Errorf("%s trips %q, want %q", c.Fault, got, want)
		}
	}
}

// Result returns that of the check topic.rule.
func Result(t testing.TB, report *reports.Report, id string) reports.Check {
	t.Helper()
	i := slices.IndexFunc(report.Checks, func(c reports.Check) bool { return strings.HasSuffix(c.ID, "."+id) })
	if i < 0 {
		t.Fatalf("%s did not run", id)
	}
	return report.Checks[i]
}

// Findings lists, sorted, the topic.rule of each check that failed, warned or broke.
func Findings(report *reports.Report) string {
	var ids []string
	for _, c := range report.Checks {
		if _, id, _ := strings.Cut(c.ID, "."); c.Status == reports.Fail || c.Status == reports.Warn || c.Status == reports.Error {
			ids = append(ids, id)
		}
	}
	slices.Sort(ids)
	return strings.Join(ids, " ")
}

// Index returns the rows of a corpus folder's index, each by the names of its columns.
func Index(t testing.TB, folder string) []map[string]string {
	t.Helper()
	data, err := os.ReadFile(testenv.Corpus(t, folder, "index.tsv"))
	Need(t, err)
	lines := strings.Split(strings.TrimRight(string(data), "\n"), "\n")
	var rows []map[string]string
	for _, line := range lines[1:] {
		row := map[string]string{}
		for i, cell := range strings.Split(line, "\t") {
			row[strings.Split(lines[0], "\t")[i]] = cell
		}
		rows = append(rows, row)
	}
	if len(rows) == 0 {
		t.Fatalf("the index of %s is empty", folder)
	}
	return rows
}
