package xacml

import (
	"fmt"
	"strings"
	"testing"

	"github.com/fedrig/fedrig/internal/xml/xmldoc"
)

// outline gives each decision with the values that its result repeats.
func outline(results Results) string {
	var lines []string
	for _, result := range results {
		line := result.Decision.String()
		for _, attribute := range result.Attributes {
			line += " " + attribute.Values[0].Text
		}
		lines = append(lines, line)
	}
	return strings.Join(lines, ", ")
}

func TestMultipleDecisions(t *testing.T) {
	hierarchy := Hierarchy{"top": {"a", "b"}, "a": {"leaf", "top"}, "b": {"leaf"}, "leaf": nil}
	pdp := pdpOf(t, Config{Hierarchy: hierarchy}, policyBy(rules10+"first-applicable",
		ruleOf("Permit", target("role", "staff")), ruleOf("Permit", target("role", "auditor")+obliging("log", literal(String, ""))), ruleOf("Deny", "")))
	identify := func(id, section string) string {
		return strings.Replace(section, "<Attributes ", `<Attributes xml:id="`+id+`" `, 1)
	}
	user := func(role string) string {
		return identify(role, sectionOf(AccessSubject, attributeOf("role", literal(String, role))))
	}
	resource := func(name string, more ...string) string {
		return identify(name, sectionOf(Resource, append(more, attributeOf(ResourceID, literal(String, name)))...))
	}
	scope := func(value string) string {
		return attributeOf("urn:oasis:names:tc:xacml:2.0:resource:scope", literal(String, value))
	}
	nodes := func(path string) string {
		return sectionOf(Resource, records, attributeOf("urn:oasis:names:tc:xacml:3.0:profile:multiple:content-selector", pathOf(path)))
	}
	references := func(lists ...string) (text string) {
		for _, list := range lists {
			text += `<RequestReference><AttributesReference ReferenceId="` + strings.ReplaceAll(list, " ", `"/><AttributesReference ReferenceId="`) + `"/></RequestReference>`
		}
		return "<MultiRequests>" + text + "</MultiRequests>"
	}
	staff, guest := user("staff"), user("guest")
	for name, c := range map[string]struct {
		request     string
		combined    bool
		want, cause string
	}{
		"repeated categories": {request: staff + resource("a") + guest + resource("b"), want: "Permit staff a, Permit staff b, Deny guest a, Deny guest b"},
		"references":          {request: staff + guest + resource("a") + resource("b") + references("guest b", "staff a b"), want: "Deny guest b, Permit staff a, Permit staff b"},
		"a dangling reference": {
			request: staff + guest + references("staff nobody", "guest"), want: "Indeterminate staff, Deny guest", cause: `no category has the identifier "nobody"`,
		},
		"children":                  {request: staff + resource("top", scope("Children")), want: "Permit staff top, Permit staff a, Permit staff b"},
		"descendants, each once":    {request: guest + resource("a", scope("Descendants")), want: "Deny guest a, Deny guest leaf, Deny guest top, Deny guest b"},
		"a scope in a reference":    {request: staff + guest + resource("b", scope("Children")) + references("staff b"), want: "Permit staff b, Permit staff leaf"},
		"an unknown resource":       {request: staff + resource("c", scope("Children")) + resource("a"), want: "Indeterminate staff Children c, Permit staff a", cause: "knows no hierarchy"},
		"an unknown scope":          {request: staff + resource("a", scope("Parents")), want: "Indeterminate staff Parents a", cause: `"Parents" is not supported`},
		"sibling nodes":             {request: staff + nodes("//r:record"), want: "Permit staff //r:record[1], Permit staff //r:record[2]"},
		"other nodes":               {request: staff + nodes("//r:name"), want: "Permit staff /*[1]/*[1]/*[1], Permit staff /*[1]/*[2]/*[1]"},
		"no node":                   {request: staff + nodes("//r:none"), want: "Indeterminate staff //r:none", cause: "selects no node"},
		"combined, alike":           {request: staff + resource("a") + resource("b"), combined: true, want: "Permit"},
		"combined, of one":          {request: guest, combined: true, want: "Deny"},
		"combined, unlike":          {request: staff + guest, combined: true, want: "Indeterminate", cause: "differ: Permit and Deny"},
		"combined, with obligation": {request: staff + user("auditor"), combined: true, want: "Indeterminate", cause: "obligations"},
		"too many":                  {request: strings.Repeat(staff, 32) + strings.Repeat(resource("a"), 32), want: "Indeterminate", cause: "more than 1000 decisions"},
		"too much to repeat": {
			request: strings.Repeat(staff, 1000) + sectionOf(Action, attributeOf("long", literal(String, strings.Repeat("x", 60_000)))), want: "Indeterminate", cause: "steps",
		},
	} {
		request := requestOf(t, c.combined, c.request)
		for _, request := range []Request{request, parseRequest(t, string(xmldoc.Bytes(request.Element(V3))))} {
			if got := pdp.DecideAll(t.Context(), request); outline(got) != c.want || !strings.Contains(got[0].Message, c.cause) {
				t.Errorf("%s: got %.200s (%s), want %s", name, outline(got), got[0].Message, c.want)
			}
		}
	}
	wantFailure(t, pdp.Decide(t.Context(), requestOf(t, false, staff, resource("top", scope("Children")))), StatusProcessingError, "several decisions")
}

func TestVersion2NamesTheResourceOfEachResult(t *testing.T) {
	resource := func(name string) string {
		return fmt.Sprintf(`<Resource><Attribute AttributeId="%s" DataType="%s"><AttributeValue>%s</AttributeValue></Attribute></Resource>`, ResourceID, String, name)
	}
	request := parseRequest(t, `<Request xmlns="`+NSContext2+`"><Subject/><Subject/>`+resource("a")+resource("b")+`<Action/><Environment/></Request>`)
	results, err := ReadResults(pdpOf(t, Config{}, policyOf(ruleOf("Permit", ""))).DecideAll(t.Context(), request).Element(V2))
	if err != nil || outline(results) != "Permit, Permit" || results[0].ResourceID != "a" || results[1].ResourceID != "b" {
		t.Errorf("got %+v, %v", results, err)
	}
}
