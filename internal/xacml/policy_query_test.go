package xacml

import (
	"fmt"
	"strings"
	"testing"

	"github.com/fedrig/fedrig/internal/xml/xmldoc"
)

// target2 writes a Target of 2.0 from sections such as "Subject role=staff,age=1|role~^s": commas for and, bars for or, ~ for a pattern.
func target2(sections ...string) string {
	text := `<Target xmlns="` + NSPolicy2 + `">`
	for _, section := range sections {
		kind, alternatives, _ := strings.Cut(section, " ")
		text += "<" + kind + "s>"
		for alternative := range strings.SplitSeq(alternatives, "|") {
			text += "<" + kind + ">"
			for match := range strings.SplitSeq(alternative, ",") {
				at := strings.IndexAny(match, "=~")
				function := map[byte]string{'=': "string-equal", '~': "string-regexp-match"}[match[at]]
				text += fmt.Sprintf(`<%sMatch MatchId="%s">%s<%[1]sAttributeDesignator AttributeId="%[4]s" DataType="%[5]s"/></%[1]sMatch>`,
					kind, functionID(function), literal(String, match[at+1:]), match[:at], String)
			}
			text += "</" + kind + ">"
		}
		text += "</" + kind + "s>"
	}
	return text + "</Target>"
}

func policy2(id, content string) string {
	return fmt.Sprintf(`<Policy xmlns="%s" xmlns:m="urn:records" PolicyId="%s" RuleCombiningAlgId="%sfirst-applicable">%s</Policy>`, NSPolicy2, id, rules10, content)
}

func readTarget(t *testing.T, text string) (Target, error) {
	t.Helper()
	el, err := xmldoc.Parse([]byte(text))
	if err != nil {
		t.Fatal(err)
	}
	return ReadTarget(el)
}

func TestPoliciesApplicableToATarget(t *testing.T) {
	pdp := pdpOf(t, Config{},
		policy2("any", target2()),
		policy2("staff", target2("Subject role=staff")),
		policy2("s", target2("Subject role~^s")),
		policy2("guest-read", target2("Subject role=guest", "Action verb=read")),
		policy2("either", target2("Subject role=staff|team=red")))
	for name, c := range map[string]struct{ target, want string }{
		"empty":                          {target2(), "any staff s guest-read either"},
		"one value":                      {target2("Subject role=student"), "any s either"},
		"either of two values":           {target2("Subject role=student|role=guest"), "any s guest-read either"},
		"both of two values":             {target2("Subject role=staff,role=guest"), "any staff s guest-read either"},
		"two attributes":                 {target2("Subject role=guest,team=blue"), "any guest-read"},
		"two sections":                   {target2("Subject role=guest", "Action verb=write"), "any either"},
		"one section of the policy's":    {target2("Action verb=write"), "any staff s either"},
		"another category":               {target2("Resource role=other"), "any staff s guest-read either"},
		"an alternative that is open":    {target2("Subject role=other|team=blue"), "any staff s guest-read either"},
		"a pattern, which fixes nothing": {target2("Subject role~other"), "any staff s guest-read either"},
	} {
		target, err := readTarget(t, c.target)
		if err != nil {
			t.Fatal(err)
		}
		policies, err := pdp.Applicable(t.Context(), nil, []Target{target})
		var ids []string
		for _, policy := range policies {
			ids = append(ids, policy.ID)
		}
		if got := strings.Join(ids, " "); err != nil || got != c.want {
			t.Errorf("%s: got %s (%v), want %s", name, got, err, c.want)
		}
	}
}

func TestAnInvalidTargetIsRefused(t *testing.T) {
	for text, cause := range map[string]string{
		`<Target xmlns="` + NSCore3 + `"/>`:                                            "is not in the namespace",
		`<Target xmlns="` + NSPolicy2 + `"><Subjects/></Target>`:                       "lacks <Subject>",
		strings.Replace(target2("Subject role=a"), "string-equal", "integer-equal", 1): "takes (integer, integer)",
	} {
		if _, err := readTarget(t, text); err == nil || !strings.Contains(err.Error(), cause) {
			t.Errorf("%s: got %v, want %q", text, err, cause)
		}
	}
}
