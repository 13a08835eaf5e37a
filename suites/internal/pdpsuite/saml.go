package pdpsuite

import (
	"errors"
	"strings"

	"github.com/beevik/etree"

	"github.com/fedrig/fedrig/internal/saml"
	"github.com/fedrig/fedrig/internal/xacml"
	"github.com/fedrig/fedrig/internal/xml/xmldoc"
	"github.com/fedrig/fedrig/internal/xml/xmlsec"
	"github.com/fedrig/fedrig/suites/internal/cause"
	"github.com/fedrig/fedrig/suites/internal/check"
	"github.com/fedrig/fedrig/suites/internal/document"
	"github.com/fedrig/fedrig/suites/internal/document/schema"
)

const profileSchema = "SAML profile of XACML, schema: "

func samlChecks() []Check {
	return []Check{
		{
			ID:          "pdp.saml.in-response-to",
			Level:       check.Must,
			Impact:      check.Interop,
			Cause:       cause.PDPAnswerMalformed,
			Source:      "SAML Core 3.2.2",
			Requirement: "The Response names the query in InResponseTo.",
			Hint:        "Copy the query's ID into InResponseTo.",
			Fault:       "pdp.no-in-response-to",
			Run: func(t *check.T, lab *Lab) {
				q := lab.usual(t)
				got, want := document.Attr(lab.response(t, q), "InResponseTo"), xmldoc.Attr(q.Element, "ID")
				t.Require(got == want, "expected InResponseTo %q, got %q", want, got)
			},
		},
		{
			ID:          "pdp.saml.response-header",
			Level:       check.Must,
			Impact:      check.Interop,
			Cause:       cause.PDPAnswerMalformed,
			Source:      "SAML Core 3.2.2",
			Requirement: "The Response has Version 2.0 and an IssueInstant in UTC.",
			Hint:        "Write Version=\"2.0\", and times as 2030-01-31T09:00:00Z.",
			Fault:       "pdp.local-time",
			Run:         responseHeader,
		},
		{
			ID:          "pdp.saml.unique-id",
			Level:       check.Must,
			Impact:      check.Formal,
			Cause:       cause.PDPForm,
			Source:      "SAML Core 3.2.2",
			Requirement: "Each Response has an ID of its own, of the type xs:ID.",
			Hint:        "Make each ID from an underscore and 160 random bits.",
			Fault:       "pdp.constant-id",
			Run: func(t *check.T, lab *Lab) {
				first, second := document.Attr(lab.response(t, lab.usual(t)), "ID"), document.Attr(lab.response(t, lab.usual(t)), "ID")
				t.Require(schema.IsName(first) && !strings.Contains(first, ":"), "expected an xs:ID, got %q", first)
				t.Require(first != second, "expected two IDs for two answers, got %q twice", first)
			},
		},
		{
			ID:          "pdp.saml.assertion-issuer",
			Level:       check.Must,
			Impact:      check.Interop,
			Cause:       cause.PDPAnswerMalformed,
			Source:      "SAML 2.0 assertion schema: AssertionType",
			Requirement: "The decision comes in an assertion that names its issuer.",
			Hint:        "Put the statement in a saml:Assertion whose first child is saml:Issuer.",
			Fault:       "pdp.no-assertion-issuer",
			Run: func(t *check.T, lab *Lab) {
				assertions := xmldoc.Children(lab.response(t, lab.usual(t)), saml.NSAssertion, "Assertion")
				t.Require(len(assertions) > 0, "expected a saml:Assertion, got none")
				for _, assertion := range assertions {
					t.Require(xmldoc.Text(xmldoc.Child(assertion, saml.NSAssertion, "Issuer")) != "", "expected an Issuer in the assertion, got none")
				}
			},
		},
		{
			ID:          "pdp.saml.version-refused",
			Level:       check.Must,
			Impact:      check.Formal,
			Cause:       cause.PDPTakesMalformed,
			Source:      "SAML Core 4.1.3.1",
			Requirement: "A query of an unknown major version of SAML is refused.",
			Hint:        "Answer with the status VersionMismatch.",
			Fault:       "pdp.any-version",
			Run: func(t *check.T, lab *Lab) {
				lab.wantRefusal(t, lab.usual(t, "Version", "9.0"), "a refusal of Version 9.0")
			},
		},
		{
			ID:          "pdp.saml.destination-checked",
			Level:       check.Must,
			Impact:      check.Formal,
			Cause:       cause.PDPTakesMalformed,
			Source:      "SAML Core 3.2.1",
			Requirement: "A query whose Destination is another address is discarded.",
			Hint:        "If Destination is there, compare it with the endpoint's URL.",
			Fault:       "pdp.any-destination",
			Run: func(t *check.T, lab *Lab) {
				lab.wantRefusal(t, lab.usual(t, "Destination", "https://other-pdp.fedrig.invalid/soap"), "a refusal")
			},
		},
		{
			ID:          "pdp.saml.query-signature",
			Level:       check.Must,
			Impact:      check.Security,
			Cause:       cause.PDPSignatures,
			Source:      "SAML Core 3.2.1",
			Requirement: "A query that was changed after it was signed gets no decision.",
			Hint:        "Verify a signature that is there, even if none is required.",
			Fault:       "pdp.ignores-signature",
			Run:         querySignature,
		},
		{
			ID:          "pdp.saml.answer-signature",
			Level:       check.Must,
			Impact:      check.Security,
			Cause:       cause.PDPSignatures,
			Source:      "SAML Core 3.2.2",
			Requirement: "A signature on the answer verifies. With --cert there is one, by that key.",
			Hint:        "Sign last, and do not indent or re-encode afterwards.",
			Fault:       "pdp.altered-answer",
			Run:         answerSignature,
		},
		{
			ID:          "pdp.saml.same-family",
			Level:       check.Should,
			Impact:      check.Interop,
			Cause:       cause.PDPAnswerMalformed,
			Source:      profileSchema + "XACMLAuthzDecisionStatementType",
			Requirement: "The statement and the XACML Response are in the namespaces that go with those of the query.",
			Hint:        "Answer in the edition of the profile, and the version of XACML, that the query used.",
			Fault:       "pdp.one-family",
			Run:         sameFamily,
		},
		{
			ID:          "pdp.saml.context-returned",
			Level:       check.Should,
			Impact:      check.Interop,
			Cause:       cause.PDPAnswerMalformed,
			Source:      profileSchema + "ReturnContext",
			Requirement: "With ReturnContext=\"true\" the statement holds a Request.",
			Hint:        "Put the Request after the Response in the statement.",
			Fault:       "pdp.no-context",
			Run: func(t *check.T, lab *Lab) {
				answer := lab.send(t, lab.usual(t, "ReturnContext", "true"))
				t.Require(len(answer.find(".//Assertion/*/Request")) == 1, "expected one Request in the statement, got %s without", answer)
			},
		},
		{
			ID:          "pdp.saml.context-withheld",
			Level:       check.Should,
			Impact:      check.Formal,
			Cause:       cause.PDPForm,
			Source:      profileSchema + "ReturnContext",
			Requirement: "Without ReturnContext the statement holds no Request.",
			Hint:        "ReturnContext is false by default.",
			Fault:       "pdp.always-context",
			Run: func(t *check.T, lab *Lab) {
				t.Require(lab.response(t, lab.usual(t)).FindElement("Assertion/*/Request") == nil, "expected no Request in the statement, got one")
			},
		},
	}
}

func responseHeader(t *check.T, lab *Lab) {
	response := lab.response(t, lab.usual(t))
	version, instant := xmldoc.Attr(response, "Version"), document.Attr(response, "IssueInstant")
	t.Require(version == "2.0", "expected Version 2.0, got %q", version)
	issued, readable := schema.ParseTime(instant)
	_, offset := issued.Zone()
	t.Require(readable && offset == 0, "expected an IssueInstant in UTC, got %q", instant)
}

func querySignature(t *check.T, lab *Lab) {
	sound, altered := lab.usual(t), lab.usual(t)
	sound.signed, altered.signed = true, true
	altered.afterSigning = func() { altered.FindElement(".//AttributeValue").SetText("another-test-subject") }
	answer := lab.send(t, altered)
	if !t.Require(!answer.decided(), "expected a refusal, got %s", answer) {
		return
	}
	if control := lab.send(t, sound); control.decision() == "" {
		t.Skip("it refuses a soundly signed query too, with %s: have it trust the output of `fedrig metadata sp`", control)
	} else if control.decision() == answer.decision() {
		t.Unknown("the sound query and the altered one both got %s", answer)
	}
}

func answerSignature(t *check.T, lab *Lab) {
	response := lab.response(t, lab.usual(t))
	signatures := document.Signatures(response)
	for _, assertion := range xmldoc.Children(response, saml.NSAssertion, "Assertion") {
		signatures = append(signatures, document.Signatures(assertion)...)
	}
	if len(signatures) == 0 && len(lab.signers) == 0 {
		t.Skip("its answers are not signed")
	}
	t.Require(len(signatures) > 0, "expected a signature by the key of --cert, got none")
	for _, signature := range signatures {
		keys := lab.signers
		if len(keys) == 0 {
			keys = signature.Certificates()
		}
		if len(keys) == 0 {
			t.Unknown("the signature carries no certificate: give --cert")
		}
		err := signature.Verify(keys)
		if errors.Is(err, xmlsec.ErrUnsupported) {
			t.Unknown("the signature cannot be checked: %v", err)
		}
		t.Require(err == nil, "expected the signature on the %s to verify: %v", signature.Parent().Tag, err)
	}
}

func sameFamily(t *check.T, lab *Lab) {
	for _, f := range lab.supportedFamilies(t) {
		results := lab.response(t, lab.newQuery(f, ordinary())).FindElements("Assertion/*/Response")
		if !t.Require(len(results) == 1, "in %s, expected one statement with a XACML Response, got %d", f.namespace, len(results)) {
			continue
		}
		version, _ := xacml.VersionOf(results[0])
		t.Require(version == f.version, "in %s, expected a Response in %s, got %q", f.namespace, f.version.Namespace(), results[0].NamespaceURI())
		got := statementNamespace(results[0].Parent())
		t.Require(got == f.assertions(), "expected a statement of %s, got %q", f.assertions(), got)
	}
}

// statementNamespace knows both forms in use: a typed saml:Statement, and an element of its own.
func statementNamespace(statement *etree.Element) string {
	typeName, typed := xmldoc.LookupAttr(statement, xmldoc.NSInstance, "type")
	if !typed {
		return xmldoc.Namespace(statement, statement.Space)
	}
	typeName = strings.TrimSpace(typeName)
	return xmldoc.Namespace(statement, typeName[:max(0, strings.Index(typeName, ":"))])
}
