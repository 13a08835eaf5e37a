package loadtest

import (
	"errors"
	"slices"

	"github.com/fedrig/fedrig/internal/agent/diagnosis"
	"github.com/fedrig/fedrig/internal/agent/journey"
	"github.com/fedrig/fedrig/internal/saml"
	"github.com/fedrig/fedrig/internal/saml/metadata"
	"github.com/fedrig/fedrig/internal/xml/xmlsec"
)

// explain is for a journey that fails with no load. One in a scenario of fedrig's own parties names its step, which says enough.
func (p *Plan) explain(failed *failure) error {
	visitsURL := func(s *script) bool {
		return slices.ContainsFunc(s.steps, func(step journey.Step) bool { return metadata.IsWebURL(step.Visit) })
	}
	if p.spec != nil && !p.spec.HasExternal() && !slices.ContainsFunc(p.scripts(), visitsURL) {
		return failed
	}
	if _, refused := errors.AsType[refusalError](failed.cause); refused { // the browser had no part in it, and the error says all
		return failed
	}
	if _, invalid := errors.AsType[*saml.Violation](failed.cause); invalid && !errors.Is(failed.cause, xmlsec.ErrUndecryptable) { // the test SP refused, and says why
		return failed
	}
	const ownSteps = "If a script only presses a button or follows a link, name that in the steps. Load runs no JavaScript: "
	advice := diagnosis.Advice{
		Trust:         "Have the target trust the party that the journey begins at.",
		ReturnAddress: "Compare the return address that is registered at the target with the one in the request.",
		RateLimit:     "Exempt this machine from the limit, or the load will measure only that.",
		Script:        ownSteps + "for a page that is built by script, have the target serve its plain login form to the test accounts.",
		Code:          "Give --totp-secret, or a column totp-secret in the file of --credentials.",
		Passkey:       "Load cannot use passkeys: give it accounts with a password, and one-time codes if need be.",
		Otherwise:     "Look at the last page, and add the step that it needs to the journey.",
	}
	if p.external != nil {
		advice.Trust, advice.TestPartyLogsIn = p.external.trustAdvice(), p.external.target().URL != ""
		advice.Otherwise = "Look at the last page. If a user has to act there, `fedrig record` writes the steps for --login."
	}
	failed.evidence.Err = failed
	return diagnosis.Explain(failed.evidence, advice)
}
