package pdpsuite_test

import (
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"testing"

	"github.com/fedrig/fedrig/federation"
	"github.com/fedrig/fedrig/internal/files/userfile/filetest"
	"github.com/fedrig/fedrig/internal/saml"
	"github.com/fedrig/fedrig/internal/saml/soap"
	"github.com/fedrig/fedrig/internal/xacml"
	"github.com/fedrig/fedrig/internal/xml/xmldoc"
	"github.com/fedrig/fedrig/reports"
	"github.com/fedrig/fedrig/suites"
)

func TestMain(m *testing.M) { filetest.ShareState(m) }

func run(t *testing.T, address string) (*reports.Report, error) {
	return suites.Run(t.Context(), suites.Options{Suites: []string{"pdp"}, Target: suites.Target{URL: address}})
}

// wantSound wants the checks whose IDs begin so to be skipped, and the rest to pass.
func wantSound(t *testing.T, address string, skipped ...string) {
	t.Helper()
	report, err := run(t, address)
	if err != nil {
		t.Fatal(err)
	}
	for _, result := range report.Checks {
		want := reports.Pass
		for _, prefix := range skipped {
			if strings.HasPrefix(result.ID, "pdp."+prefix) {
				want = reports.Skip
			}
		}
		if result.Status != want {
			t.Errorf("at %s, %s is %s, want %s: %s", address, result.ID, result.Status, want, result.Message)
		}
	}
}

func serve(t *testing.T, name string) string {
	t.Helper()
	scenario, err := federation.Load(name)
	if err != nil {
		t.Fatal(err)
	}
	running, err := federation.Start(t.Context(), scenario, federation.Options{})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { running.Close() })
	return running.Party("pdp").URL
}

func TestEachAddressOfOurOwnPDP(t *testing.T) {
	base := serve(t, federation.DefaultScenario)
	wantSound(t, base, "saml.query-signature", "saml.answer-signature")
	wantSound(t, base+"/soap", "saml.query-signature", "saml.answer-signature", "rest.", "json.")
	wantSound(t, base+"/pdp", "soap.", "saml.", "policy.", "evaluation.", "rest.entry-point")
}

func TestWhatCannotBeTested(t *testing.T) {
	site := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) { _, _ = io.WriteString(w, "<html>Permit</html>") }))
	defer site.Close()
	want := func(address, cause string) {
		t.Helper()
		if _, err := run(t, address); !errors.Is(err, suites.ErrCannotTest) || !strings.Contains(err.Error(), cause) {
			t.Errorf("got %v, want ErrCannotTest with %q", err, cause)
		}
	}
	want(serve(t, "break-the-glass"), "fedrig metadata sp")
	want(site.URL, "HTTP 200 with text/html")
	site.Close()
	want(site.URL, site.URL)
	if _, err := run(t, "pdp.example"); err == nil || errors.Is(err, suites.ErrCannotTest) {
		t.Errorf("for what is no URL, got %v", err)
	}
}

// The PDP here permits whatever it is sent, in version 1.0 of the JSON profile and under the generic media type.
func TestACarelessPDPBehindEachFormOfEntryPoint(t *testing.T) {
	const relation = "http://docs.oasis-open.org/ns/xacml/relation/pdp"
	for _, home := range []string{
		`<resources xmlns:a="http://www.w3.org/2005/Atom"><resource rel="%s"><a:link href="/v1/decide"/></resource></resources>`,
		`<resource><link rel="%s" href="decide"/></resource>`,
		`{"resources": {"%s": {"href": "/v1/decide"}}}`,
		`{"link": [{"rel": "self", "href": "/"}, {"rel": "%s", "href": "decide"}]}`,
	} {
		routes := http.NewServeMux()
		routes.HandleFunc("GET /v1/{$}", func(w http.ResponseWriter, _ *http.Request) { fmt.Fprintf(w, home, relation) })
		routes.HandleFunc("POST /v1/decide", func(w http.ResponseWriter, _ *http.Request) {
			w.Header().Set("Content-Type", "application/json")
			_, _ = io.WriteString(w, `{"Response": {"Decision": "Permit"}}`)
		})
		server := httptest.NewServer(routes)
		report, err := run(t, server.URL+"/v1")
		server.Close()
		if err != nil {
			t.Fatalf("%s: %v", home, err)
		}
		want := map[string]reports.Status{
			"pdp.rest.entry-point": reports.Pass, "pdp.json.response-form": reports.Pass, "pdp.result.one-decision": reports.Pass,
			"pdp.json.media-type": reports.Warn, "pdp.json.bad-request": reports.Warn, "pdp.result.invalid-request": reports.Warn,
			"pdp.json.inferred-type": reports.Unknown, "pdp.rest.media-type": reports.Skip,
		}
		for _, result := range report.Checks {
			if status, named := want[result.ID]; named && result.Status != status {
				t.Errorf("%s is %s, want %s: %s", result.ID, result.Status, status, result.Message)
			}
		}
	}
}

// The PDP here reads nothing of a query, and always lacks an attribute. That is no refusal of a faulty one.
func TestIndeterminateForEveryQueryProvesNoRefusal(t *testing.T) {
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		result := xacml.Result{Decision: xacml.Indeterminate, Status: xacml.StatusMissingAttribute}
		response := xmldoc.Add(nil, "samlp:Response", "xmlns:samlp", saml.NSProtocol)
		response.AddChild(result.Element(xacml.V3))
		soap.Reply(w, response)
	}))
	defer server.Close()
	report, err := run(t, server.URL)
	if err != nil {
		t.Fatal(err)
	}
	for _, id := range []string{
		"pdp.soap.must-understand", "pdp.soap.envelope-version", "pdp.soap.no-dtd", "pdp.saml.version-refused",
		"pdp.saml.destination-checked", "pdp.saml.query-signature", "pdp.result.invalid-request",
	} {
		result := report.Checks[slices.IndexFunc(report.Checks, func(c reports.Check) bool { return c.ID == id })]
		if result.Status != reports.Unknown {
			t.Errorf("%s is %s, want unknown: %s", id, result.Status, result.Message)
		}
	}
}
