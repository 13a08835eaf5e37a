package metadatasuite_test

import (
	"os"
	"strings"
	"testing"

	"github.com/fedrig/fedrig/internal/files/userfile/filetest"
	"github.com/fedrig/fedrig/internal/testenv"
	"github.com/fedrig/fedrig/reports"
	"github.com/fedrig/fedrig/suites"
	"github.com/fedrig/fedrig/suites/internal/document/doctest"
)

func runREFEDS(t *testing.T, text string) *reports.Report {
	t.Helper()
	return run(t, suites.Options{Only: []string{"metadata.category", "metadata.sirtfi"}, Target: suites.Target{Metadata: filetest.Write(t, "metadata.xml", text)}})
}

// The aggregate has 32 IdPs that support Research and Scholarship, three with Sirtfi, and no SP in a REFEDS category.
func TestREFEDSRulesOnARealFederation(t *testing.T) {
	data, err := os.ReadFile(testenv.Corpus(t, "metadata", "agg-switch-aaitest-later.xml"))
	doctest.Need(t, err)
	report := runREFEDS(t, string(data))
	for _, c := range report.Checks {
		if want := map[bool]reports.Status{false: reports.Pass, true: reports.Skip}[strings.Contains(c.ID, ".sp-")]; c.Status != want {
			t.Errorf("%s is %s (%s), want %s", c.ID, c.Status, c.Message, want)
		}
	}
	misspelt := runREFEDS(t, strings.ReplaceAll(string(data), "http://refeds.org/category/", "https://refeds.org/category/"))
	if got := doctest.Result(t, misspelt, "category.uri").Message; !strings.HasPrefix(got, "32 findings in 32 of") {
		t.Errorf("with https for http, got %s", got)
	}
}

func TestCategoriesAskOnlyWhatTheirCriteriaDo(t *testing.T) {
	data, err := suites.TestParties{}.SPsFor("refeds", 1)
	doctest.Need(t, err)
	const groupCategory = `<md:Extensions><EntityAttributes xmlns="urn:oasis:names:tc:SAML:metadata:attribute">` +
		`<Attribute xmlns="urn:oasis:names:tc:SAML:2.0:assertion" Name="http://macedir.org/entity-category" NameFormat="urn:oasis:names:tc:SAML:2.0:attrname-format:uri">` +
		`<AttributeValue> https://refeds.org/category/anonymous </AttributeValue></Attribute></EntityAttributes></md:Extensions>`
	for _, c := range []struct {
		what, text, rule string
		sps              []string
	}{
		{"as printed", string(data), "", nil},
		{"no privacy statement", strings.ReplaceAll(string(data), "PrivacyStatementURL", "Description"), "category.sp-description", []string{"pseudonymous", "personalized"}},
		{"only support contacts", strings.ReplaceAll(string(data), `"technical"`, `"support"`), "category.sp-contact", []string{"research-and-scholarship"}},
		{"a group's category", strings.Replace(string(data), "<md:EntityDescriptor", groupCategory+"<md:EntityDescriptor", 1), "category.sp-contact category.sp-description", []string{"1"}},
	} {
		report := runREFEDS(t, c.text)
		if got := doctest.Findings(report); got != c.rule {
			t.Errorf("%s: the findings are %q, want %q", c.what, got, c.rule)
			continue
		}
		for rule := range strings.FieldsSeq(c.rule) {
			message := doctest.Result(t, report, rule).Message
			for _, sp := range c.sps {
				if !strings.Contains(message, "test-sp-"+sp+".") || strings.Count(message, "test-sp-") != len(c.sps) {
					t.Errorf("%s: got %s, want findings at %q", c.what, message, c.sps)
				}
			}
		}
	}
}
