package pdpsuite

import (
	"net/http"

	"github.com/fedrig/fedrig/suites/internal/cause"
	"github.com/fedrig/fedrig/suites/internal/check"
)

func soapChecks() []Check {
	withHeader := func(t *check.T, lab *Lab, attribute string) *query {
		q := lab.usual(t)
		q.header = `<s:Header><x:Unknown xmlns:x="` + ours + `header"` + attribute + `/></s:Header>`
		return q
	}
	return []Check{
		{
			ID:          "pdp.soap.media-type",
			Level:       check.Should,
			Impact:      check.Formal,
			Cause:       cause.PDPForm,
			Source:      "SOAP 1.1, section 6",
			Requirement: "A SOAP answer is labelled text/xml.",
			Hint:        "Set Content-Type to text/xml, with the charset.",
			Fault:       "pdp.soap-as-html",
			Run: func(t *check.T, lab *Lab) {
				got := lab.send(t, lab.usual(t)).mediaType()
				t.Require(got == "text/xml", "expected the media type text/xml, got %q", got)
			},
		},
		{
			ID:          "pdp.soap.fault-status",
			Level:       check.Must,
			Impact:      check.Formal,
			Cause:       cause.PDPForm,
			Source:      "SOAP 1.1, section 6.2",
			Requirement: "A message that SOAP cannot process gets a Fault, with HTTP status 500.",
			Hint:        "Send every Fault with status 500.",
			Fault:       "pdp.fault-with-200",
			Run: func(t *check.T, lab *Lab) {
				q := lab.usual(t)
				q.Tag, q.signed = "NoSuchQuery", false
				answer := lab.send(t, q)
				if answer.fault() == nil {
					answer = lab.send(t, withHeader(t, lab, ` s:mustUnderstand="1"`))
				}
				if answer.fault() == nil {
					t.Unknown("neither an unknown message nor an unknown header drew a Fault")
				}
				t.Require(answer.status == http.StatusInternalServerError, "expected HTTP 500 with a Fault, got %s", answer)
			},
		},
		{
			ID:          "pdp.soap.must-understand",
			Level:       check.Must,
			Impact:      check.Formal,
			Cause:       cause.PDPTakesMalformed,
			Source:      "SOAP 1.1, section 4.2.3",
			Requirement: "A query with an unknown header that must be understood is not processed.",
			Hint:        "Answer with a MustUnderstand fault before reading the body.",
			Fault:       "pdp.ignores-headers",
			Run: func(t *check.T, lab *Lab) {
				lab.wantRefusal(t, withHeader(t, lab, ` s:mustUnderstand="1"`), "a MustUnderstand fault")
			},
		},
		{
			ID:          "pdp.soap.optional-header",
			Level:       check.Should,
			Impact:      check.Interop,
			Cause:       cause.PDPRefusesValid,
			Source:      "SOAP 1.1, section 4.2.3",
			Requirement: "An unknown header that need not be understood is passed over.",
			Hint:        "Refuse a header only if it has mustUnderstand=\"1\".",
			Fault:       "pdp.refuses-headers",
			Run: func(t *check.T, lab *Lab) {
				answer := lab.send(t, withHeader(t, lab, ""))
				t.Require(answer.decision() != "", "expected a decision, got %s", answer)
			},
		},
		{
			ID:          "pdp.soap.envelope-version",
			Level:       check.Should,
			Impact:      check.Formal,
			Cause:       cause.PDPTakesMalformed,
			Source:      "SOAP 1.1, envelope versioning",
			Requirement: "An envelope in an unknown namespace is refused.",
			Hint:        "Compare the envelope's namespace, and answer with a VersionMismatch fault.",
			Fault:       "pdp.any-envelope",
			Run: func(t *check.T, lab *Lab) {
				q := lab.usual(t)
				q.envelope = ours + "envelope"
				lab.wantRefusal(t, q, "a VersionMismatch fault")
			},
		},
		{
			ID:          "pdp.soap.no-dtd",
			Level:       check.Should,
			Impact:      check.Formal,
			Cause:       cause.PDPTakesMalformed,
			Source:      "Security advice: XML entities",
			Requirement: "A message with a DTD is refused.",
			Hint:        "Turn off DTDs in the XML parser.",
			Fault:       "pdp.takes-dtd",
			Run: func(t *check.T, lab *Lab) {
				q := lab.usual(t)
				q.prologue = `<!DOCTYPE s:Envelope [<!ENTITY unused "text">]>`
				lab.wantRefusal(t, q, "a refusal")
			},
		},
	}
}
