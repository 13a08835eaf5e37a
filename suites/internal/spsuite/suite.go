// Package spsuite is the sp suite. It plays the IdP to an SP, and checks it by
// whether each Response leads to a session.
package spsuite

import (
	"slices"
	"strings"

	"github.com/fedrig/fedrig/internal/vendors"
	"github.com/fedrig/fedrig/suites/internal/check"
)

// Check is a check of this suite.
type Check = check.Check[*Lab]

// A run is the Run of a Check.
type run = func(*check.T, *Lab)

// Checks returns the suite, with the checks of a user's own vendor profiles.
func Checks(own ...*vendors.Profile) []Check {
	return whereApplicable(slices.Concat(
		requestChecks(), requestContentChecks(), loginChecks(), syntaxChecks(), responseChecks(), assertionChecks(), confirmationChecks(),
		timeChecks(), nameIDChecks(), attributeChecks(), contextChecks(), ifSignaturesVerified(signatureChecks()), forgeryChecks(), wrappingChecks(),
		encryptionChecks(), artifactChecks(), logoutChecks(), logoutResponseChecks(), ownLogoutChecks(), vendorSuite.Checks(own...),
	))
}

// Untested returns the Kantara IDs of this role that no check covers.
func Untested() []check.Untested {
	var all []check.Untested
	for _, group := range []struct{ ids, reason string }{
		{"SDP-SP03 SDP-SP27", "Whether any page of the application starts the exchange inside a frame cannot be told from one protected page."},
		{"SDP-SP12", "Only a person can say whether an error page is helpful, and only the deployer which attributes are needed."},
		{"SDP-SP14 SDP-SP18", "Which attribute the application keys or labels its accounts by is internal to it."},
		{"SDP-SP16 SDP-SP20 SDP-SP23 IIP-SP04 IIP-SP05", "It takes several trusted IdPs and a way to choose among them; the target trusts one test IdP."},
		{"SDP-SP22", "It takes a form of the application's own, and knowledge of what submitting it does."},
		{"SDP-SP35", "It takes waiting out the SP's idle timeout."},
		{"SDP-SP36", "The SP's other virtual hosts are not known."},
		{"IIP-SP03 IIP-SP13", "It asks what the software can be configured to do, and one deployment may have either setting."},
		{"IIP-MD01 IIP-MD02 IIP-MD03 IIP-MD04", "How the SP fetches and verifies metadata is set by its deployer, who gives it the test IdP's once."},
		{"IIP-MD05 IIP-MD08 IIP-MD10 IIP-MD11", "It takes changing the metadata that the SP trusts during the run."},
		{"IIP-ALG05", "AES-CBC is optional, so taking it and refusing it both conform."},
		{"IIP-ALG07", "TLS practice is a matter for a TLS scanner."},
	} {
		for id := range strings.FieldsSeq(group.ids) {
			all = append(all, check.Untested{ID: id, Reason: group.reason})
		}
	}
	return all
}

const asPublished = "Interoperability advice: peers rely on what metadata says"
