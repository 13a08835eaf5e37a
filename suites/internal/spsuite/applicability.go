package spsuite

import (
	"errors"
	"fmt"
	"path"
	"slices"

	"github.com/fedrig/fedrig/internal/saml/metadata"
	"github.com/fedrig/fedrig/suites/internal/check"
	"github.com/fedrig/fedrig/suites/internal/target"
)

func validateMetadataFlags(tested *target.Target) error {
	switch {
	case tested.BuiltIn:
	case tested.Metadata == "" && tested.ACS == "":
		return errors.New("with --url, the sp suite also needs its --metadata, or else --acs and --entity-id")
	case tested.Metadata != "" && tested.ACS != "":
		return errors.New("give --metadata, or --acs and --entity-id, not both")
	case tested.ACS != "" && tested.EntityID == "":
		return errors.New("--acs needs --entity-id: the SP's entity ID, which its settings may call the audience, the identifier or the issuer")
	case tested.ACS != "" && !metadata.IsWebURL(tested.ACS):
		return fmt.Errorf("--acs is %q: expected the http or https address to which an IdP posts its Response", tested.ACS)
	}
	return nil
}

func describedByFlags(flags target.Flags) *metadata.Entity {
	return &metadata.Entity{ID: flags.EntityID, SP: &metadata.Role{
		EntityID: flags.EntityID, Login: []metadata.Endpoint{{Binding: metadata.POST, Location: flags.ACS, Index: "0"}},
	}}
}

// knowsOnlyValues reports an SP that has the test IdP's login URL, issuer and first certificate, and no more. One without metadata is taken to.
func (l *Lab) knowsOnlyValues() bool { return l.tested.IdPValues || l.tested.ACS != "" }

// exemption lists, by patterns of IDs, the checks that do not apply to some SPs.
type exemption struct {
	applies func(*Lab) bool
	reason  string
	checks  []string
}

var exemptions = []exemption{
	{
		func(l *Lab) bool { return l.tested.IdPInitiated }, "with --idp-initiated there is no request",
		[]string{
			"sp.request.*", "sp.context.*", "sp.login.two-at-once", "sp.login.after-abandoned-ones", "sp.login.deep-link", "sp.login.stays-in-its-browser",
			"sp.confirmation.in-response-to-mismatch", "sp.confirmation.without-in-response-to", "sp.response.in-response-to-mismatch",
		},
	},
	{
		func(l *Lab) bool { return l.tested.ACS != "" }, "the SP has no metadata to compare with",
		[]string{"sp.request.signature-verifies", "sp.request.consumer-is-in-metadata", "sp.logout.redirect-is-listed"},
	},
	{
		(*Lab).knowsOnlyValues, "the SP was given only one of the test IdP's keys",
		[]string{"sp.keys.second-key", "sp.keys.second-key-without-key-info", "sp.signature.ecdsa", "sp.logout.second-key"},
	},
	{
		(*Lab).knowsOnlyValues, "the SP was not given the test IdP's metadata, which has its scope and its other endpoints",
		[]string{"sp.attribute.foreign-scope", "sp.artifact.*", "sp.logout-response.*", "sp.own-logout.*"},
	},
}

// whereApplicable makes each check skip an SP that is exempt from it.
func whereApplicable(checks []Check) []Check {
	for i, c := range checks {
		own := slices.DeleteFunc(slices.Clone(exemptions), func(e exemption) bool {
			return !slices.ContainsFunc(e.checks, func(pattern string) bool {
				matched, _ := path.Match(pattern, c.ID) // a test holds the patterns
				return matched
			})
		})
		checks[i].Run = func(t *check.T, lab *Lab) {
			for _, e := range own {
				if e.applies(lab) {
					t.Skip("%s", e.reason)
				}
			}
			c.Run(t, lab)
		}
	}
	return checks
}
