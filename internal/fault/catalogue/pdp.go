package catalogue

import (
	"strings"

	"github.com/beevik/etree"

	"github.com/fedrig/fedrig/internal/fault"
)

func pdpFaults() fault.Set {
	set := pdpAnswerFaults()
	for _, f := range pdpWireFaults() {
		set = append(set, fault.Fault{Name: f.name, Effect: f.effect, Decorators: fault.Wrap(f.wrap)})
	}
	return set
}

// pdpAnswerFaults edit the samlp:Response.
func pdpAnswerFaults() fault.Set {
	return fault.Set{
		{Name: "pdp.no-in-response-to", Effect: "Its answers do not name the query.", Edit: removeAttr("InResponseTo")},
		{Name: "pdp.local-time", Effect: "It writes IssueInstant in a local time zone.", Edit: setAttr(".", "IssueInstant", "2030-01-01T12:00:00+01:00")},
		{Name: "pdp.constant-id", Effect: "Every answer has the same ID.", Edit: setAttr(".", "ID", "_answer")},
		{Name: "pdp.no-assertion-issuer", Effect: "Its assertions have no Issuer.", Edit: remove("Assertion/Issuer")},
		{Name: "pdp.altered-answer", Effect: "It changes an answer after signing it.", Stage: fault.AfterSigning, Edit: alterResponse},
		{Name: "pdp.one-family", Effect: "It answers every query in the namespace of the 2005 profile.",
			Edit: setAttr(".//Statement", "xmlns:xacml-saml", "urn:oasis:xacml:2.0:saml:assertion:schema:os")},
		{Name: "pdp.no-context", Effect: "It never returns the request.", Edit: remove(".//Statement/Request")},
		{Name: "pdp.lower-case-decision", Effect: "It writes decisions in lower case.", Edit: each(".//Decision", func(el *etree.Element) {
			el.SetText(strings.ToLower(el.Text()))
		})},
		{Name: "pdp.error-status", Effect: "Every result has the status processing-error.",
			Edit: setAttr(".//Result/Status/StatusCode", "Value", "urn:oasis:names:tc:xacml:1.0:status:processing-error")},
		{Name: "pdp.error-is-not-applicable", Effect: "It answers NotApplicable in place of Indeterminate.",
			Edit: setText(".//Decision[text()='Indeterminate']", "NotApplicable")},
		{Name: "pdp.no-attributes", Effect: "Its results leave out the attributes that are marked IncludeInResult.", Edit: remove(".//Result/Attributes")},
		{Name: "pdp.no-obligations", Effect: "Its results leave out obligations.", Edit: remove(".//Result/Obligations")},
		{Name: "pdp.no-advice", Effect: "Its results leave out advice.", Edit: remove(".//AssociatedAdvice")},
		{Name: "pdp.no-policy-list", Effect: "Its results never list the policies.", Edit: remove(".//PolicyIdentifierList")},
	}
}
