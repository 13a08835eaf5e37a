package xacml

import (
	"strings"
	"testing"
	"unicode/utf16"
)

func TestABadPolicyGetsFileLineAndCause(t *testing.T) {
	yes := literal(Boolean, "true")
	// Each fault is on line 2.
	condition := func(x string) string { return policyOf(ruleIf("Permit", "\n"+x)) }
	for cause, text := range map[string]string{
		"a DTD":                                 "\n<!DOCTYPE Policy []>" + policyOf(),
		"does not close":                        policyOf("<Rule>\n"),
		"expected <Policy> or <PolicySet>":      "\n<Request/>",
		`is in the namespace ""`:                "\n<Policy/>",
		`Version is "v1"`:                       "\n" + strings.Replace(policyOf(), `Version="1"`, `Version="v1"`, 1),
		"best-of-three is not supported":        "\n" + policyBy("best-of-three"),
		`Effect is "permit"; expected Permit`:   policyOf("\n", ruleOf("permit", "")),
		"<Rule> lacks the attribute Effect":     policyOf("\n", `<Rule RuleId="r"/>`),
		"attribute Efect of <Rule>":             policyOf("\n", `<Rule RuleId="r" Efect="Deny"/>`),
		"<Criteria> is not supported in <Rule>": policyOf(ruleOf("Permit", "\n<Criteria/>")),
		"<Condition> is not in the namespace":   policyOf(ruleOf("Permit", "\n"+`<Condition xmlns="">`+yes+"</Condition>")),
		"<Rule> may not hold text":              policyOf("\n", ruleOf("Permit", "if staff")),
		"is one too many in <Condition>":        policyOf(ruleIf("Permit", yes+"\n"+yes)),
		"yields integer, not boolean":           policyOf("\n", ruleIf("Permit", literal(Integer, "1"))),
		`LatestVersion is "1.+.2"`:              setOf("s", "\n", refer("p", `LatestVersion="1.+.2"`)),
		"<PolicyIdReference> is empty":          setOf("s", "\n", refer("", "")),
		"<Match> cannot apply its function":     policyOf("<Target>\n" + strings.Replace(target("a", "b"), "string-equal", "date-equal", 1)[len("<Target>"):]),
		`"v" is defined twice`:                  policyOf(define("v", yes), "\n", define("v", yes)),
		`"v" depends on itself`:                 policyOf(define("v", use("w")), define("w", "\n"+use("v"))),
		`"v" is not defined`:                    condition(use("v")),
		"date-equals is not supported":          condition(call("date-equals")),
		"urn:colour is not supported":           condition(literal("urn:colour", "red")),
		`"1,5" cannot be read as double`:        condition(literal(Double, "1,5")),
		`MustBePresent is "yes"`:                condition(strings.Replace(subject("a", String), `"true"`, `"yes"`, 1)),
		"but is given (string, bag of string)":  condition(call("string-equal", literal(String, "a"), subject("role", String))),
		"takes (integer, boolean...)":           condition(call("n-of")),
		"returns integer, not boolean":          condition(call("any-of", named("integer-add"), literal(Integer, "1"), bag(Integer))),
		"back-references are not supported":     condition(call("string-regexp-match", literal(String, `(a)\1`), literal(String, "aa"))),
		"missing closing ]":                     condition(call("string-regexp-match", literal(String, `[a-z`), literal(String, "q"))),
	} {
		policy, err := ReadPolicy("site.xml", []byte(text))
		if policy != nil || err == nil || !strings.HasPrefix(err.Error(), "site.xml:2: ") || !strings.Contains(err.Error(), cause) {
			t.Errorf("error is %v, want site.xml:2 and %q", err, cause)
		}
	}
}

func TestAPolicyReadsAsEditorsSaveIt(t *testing.T) {
	text := policyOf("<PolicyDefaults><XPathVersion>urn:any</XPathVersion></PolicyDefaults>\n", target("name", "Zoë"), "\n", ruleOf("Permit", ""))
	wide := []byte{0xff, 0xfe}
	for _, unit := range utf16.Encode([]rune(text)) {
		wide = append(wide, byte(unit), byte(unit>>8))
	}
	for name, saved := range map[string]string{
		"plain": text, "marked": "\ufeff" + text, "CRLF": strings.ReplaceAll(text, "\n", "\r\n"), "UTF-16": string(wide),
		"Latin-1": `<?xml version="1.0" encoding="ISO-8859-1"?>` + strings.ReplaceAll(text, "ë", "\xeb"),
	} {
		if got := compile(t, saved).Evaluate(Request{Attributes: []Attribute{Strings(AccessSubject, "name", "Zoë")}}); got.Decision != Permit {
			t.Errorf("%s: got %+v", name, got)
		}
	}
}

func TestAVersion2Policy(t *testing.T) {
	policy := compile(t, `<Policy xmlns="`+NSPolicy2+`" PolicyId="old" RuleCombiningAlgId="`+rules10+`first-applicable">
		<Description> Staff
			only </Description>
		<Target><Subjects><Subject><SubjectMatch MatchId="`+function1+`string-equal">`+literal(String, "staff")+`
			<SubjectAttributeDesignator AttributeId="role" DataType="`+string(String)+`"/>
		</SubjectMatch></Subject></Subjects></Target>
		<Rule RuleId="r" Effect="Permit"/>
		<Obligations><Obligation ObligationId="log" FulfillOn="Permit"/></Obligations></Policy>`)
	if got := policy.Evaluate(staffRequest()); got.Decision != Permit || len(got.Obligations) != 1 || policy.ID != "old" || policy.Description != "Staff only" {
		t.Errorf("%+v gives %+v", policy, got)
	}
	if got := policy.Evaluate(Request{}); got.Decision != NotApplicable {
		t.Errorf("with no role, got %+v", got)
	}
}
