package spsuite_test

import (
	"fmt"
	"slices"
	"testing"

	"github.com/fedrig/fedrig/federation"
	"github.com/fedrig/fedrig/internal/saml"
	"github.com/fedrig/fedrig/reports"
	"github.com/fedrig/fedrig/suites"
)

func TestARequestIDIsMeasuredByItsAlphabet(t *testing.T) {
	t.Parallel()
	for id, want := range map[string]reports.Status{
		"_0123456789abcdef01234567":             reports.Warn, // 96 bits
		"_1234567890123456789012345":            reports.Warn, // 83 bits
		"_0123456789abcdef0123456789abcdef":     reports.Pass,
		"_01234567-89ab-cdef-0123-456789abcdef": reports.Pass,
		"_Zm9vYmFyLWJhei1xdXV4LQ":               reports.Pass,
	} {
		request := fmt.Appendf(nil, `<AuthnRequest xmlns=%q ID=%q Version="2.0" IssueInstant="2030-01-31T12:00:00Z"/>`, saml.NSProtocol, id)
		results := suites.Validate(federation.Message{Document: request})
		result := results[slices.IndexFunc(results, func(c reports.Check) bool { return c.ID == "sp.request.id-is-long-enough" })]
		if result.Status != want {
			t.Errorf("%s is %s, want %s: %s", id, result.Status, want, result.Message)
		}
	}
}
