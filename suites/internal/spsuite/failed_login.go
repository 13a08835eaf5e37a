package spsuite

import (
	"fmt"
	"net/http"
	"slices"

	"github.com/fedrig/fedrig/internal/agent"
	"github.com/fedrig/fedrig/internal/agent/diagnosis"
	"github.com/fedrig/fedrig/internal/saml"
	"github.com/fedrig/fedrig/internal/saml/metadata"
	"github.com/fedrig/fedrig/internal/text/mismatch"
	"github.com/fedrig/fedrig/internal/web/page"
	"github.com/fedrig/fedrig/internal/xml/xmldoc"
	"github.com/fedrig/fedrig/reports"
)

// noteMismatch compares the SP's request with what the suite was told of the SP, in case no login then works.
func (l *Lab) noteMismatch(asked request) {
	nextStep := "Give --metadata as the SP has it now."
	if l.metadataSource == "" {
		nextStep = "Give --entity-id and --acs exactly as the SP's settings show them."
	}
	issuer, acs := xmldoc.Text(xmldoc.Child(asked.Root, saml.NSAssertion, "Issuer")), asked.attr("AssertionConsumerServiceURL")
	switch usual := l.acs(acs, ""); {
	case issuer != "" && issuer != l.sp.EntityID:
		cause := mismatch.Of("the Issuer of the SP's request", issuer, l.sp.EntityID)
		l.tested.NoteMistake(diagnosis.Finding{Kind: reports.NotTrusted, Cause: page.Sentence(cause.Error()), NextStep: nextStep})
	case acs != "" && acs != usual && !slices.ContainsFunc(l.sp.Login, func(e metadata.Endpoint) bool { return e.Location == acs }):
		cause := mismatch.Of("the ACS that the SP's request names", acs, usual)
		l.tested.NoteMistake(diagnosis.Finding{Kind: reports.WrongReturnAddress, Cause: page.Sentence(cause.Error()), NextStep: nextStep})
	}
}

// suspectRefusal is for an SP that answered the first Response with an error page.
func (l *Lab) suspectRefusal(landing *agent.Page) {
	if landing == nil || landing.Status < http.StatusBadRequest {
		return
	}
	l.tested.Suspect(diagnosis.Finding{
		Kind: reports.Refused, Cause: fmt.Sprintf("The SP refused the Response with HTTP %d, and its page does not say why.", landing.Status),
		NextStep: "Its log does. Most often it has another certificate or entity ID for the test IdP than `fedrig metadata idp` prints, with the same --state. " +
			"If it admits only known users, give --name-id or --attribute.",
	})
}

// noteUnencryptedControl explains findings on encryption and signed requests that have one cause outside the SP.
func (l *Lab) noteUnencryptedControl() {
	if l.format.cipher == "" && len(l.keys()) > 0 {
		l.tested.Notes = append(l.tested.Notes,
			"The SP took no assertion that was encrypted to the key in its metadata, so the checks send theirs in the clear. If it has changed its key, give its current metadata.")
	}
}
