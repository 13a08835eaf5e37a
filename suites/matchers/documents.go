package matchers

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/onsi/gomega/types"

	"github.com/fedrig/fedrig/reports"
	"github.com/fedrig/fedrig/suites"
)

// Rules says how a document is checked. The fields are the flags of `fedrig check`, with contents in place of files.
type Rules struct {
	// Profile is core if empty. Only and Skip hold IDs, their first words, or patterns with *.
	Profile    string
	Only, Skip []string
	// Strict makes warn and unknown count as failures.
	Strict bool
	// At is the time at which the document is checked. Zero is now.
	At time.Time
	// Cert is the signer's certificate, in PEM, DER or base64. For a Response, the IdP's Metadata may stand in its place.
	Cert, Metadata []byte
	// Key is the SP's private key, for a Response that is encrypted.
	Key []byte
	// State is fedrig's folder for keys, by default the user's.
	State string
}

// BeValidMetadata matches SAML metadata, as a string or bytes, that passes the metadata suite.
func BeValidMetadata(rules Rules) types.GomegaMatcher {
	return &matcher{wanted: "be valid metadata", test: func(actual any) (bool, string, error) {
		if rules.Metadata != nil {
			return false, "", errors.New("Rules.Metadata goes with a Response: give the signer of metadata as Rules.Cert")
		}
		return rules.check("metadata", actual)
	}}
}

// BeValidResponse matches a SAML Response that passes the response suite. It is a string or bytes:
// XML, base64, a form body, or the page that posts it.
func BeValidResponse(rules Rules) types.GomegaMatcher {
	return &matcher{wanted: "be a valid Response", test: func(actual any) (bool, string, error) { return rules.check("response", actual) }}
}

func (r Rules) check(suite string, actual any) (bool, string, error) {
	document, ok := actual.([]byte)
	if text, isText := actual.(string); isText {
		document = []byte(text)
	} else if !ok {
		return false, "", fmt.Errorf("expected a document as a string or bytes, and got %s", describe(actual))
	}
	report, err := r.run(suite, document)
	if err != nil {
		return false, "", err
	}
	// What the suite cannot decrypt is only unknown, so the matcher would vouch for an assertion that it never saw.
	if slices.ContainsFunc(report.Checks, func(c reports.Check) bool { return strings.Contains(c.Message, "(--key)") }) {
		return false, "", errors.New("the Response is encrypted: give the SP's private key as Rules.Key")
	}
	report.Strict = r.Strict
	matches, found, err := matchReport(report)
	for _, c := range report.Checks {
		if matches && c.Status == reports.Unknown && strings.Contains(c.Message, "EncryptedAssertion cannot be read") {
			return false, "", errors.New(c.Message)
		}
	}
	return matches, found, err
}

func (r Rules) run(suite string, document []byte) (*reports.Report, error) {
	folder, err := os.MkdirTemp("", "fedrig-")
	if err != nil {
		return nil, err
	}
	defer os.RemoveAll(folder)
	save := func(name string, content []byte) string {
		if content == nil {
			return ""
		}
		path := filepath.Join(folder, name)
		err = errors.Join(err, os.WriteFile(path, content, 0o600))
		return path
	}
	target := suites.Target{At: r.At, Cert: save("Rules.Cert", r.Cert), Key: save("Rules.Key", r.Key), Metadata: save("Rules.Metadata", r.Metadata)}
	// Never nil: with no target, the suite would check a document of fedrig's own.
	if path := save("document", append([]byte{}, document...)); suite == "response" {
		target.Response = path
	} else {
		target.Metadata = path
	}
	if err != nil {
		return nil, err
	}
	return suites.Run(context.Background(), suites.Options{Suites: []string{suite}, Profile: r.Profile, Only: r.Only, Skip: r.Skip, State: r.State, Target: target})
}
