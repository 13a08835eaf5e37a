package xacml

import (
	"fmt"
	"reflect"
	"strings"
	"testing"

	"github.com/fedrig/fedrig/internal/xacml/datatype"
	"github.com/fedrig/fedrig/internal/xml/xmldoc"
)

const scopeID = "urn:oasis:names:tc:xacml:2.0:resource:scope"

func TestEntireHierarchy(t *testing.T) {
	hierarchy := Hierarchy{
		"open": {"a", "b"}, "a": {"leaf"}, "b": nil, "leaf": nil,
		"mixed": {"a", "above-secret"}, "above-secret": {"secret"}, "secret": nil,
		"above-unruled": {"unruled"}, "unruled": nil, "above-broken": {"broken"}, "broken": nil,
	}
	for i := range 600 {
		hierarchy["wide"] = append(hierarchy["wide"], fmt.Sprint(i))
	}
	is := func(names ...string) string {
		id := strings.Replace(subject(ResourceID, String), string(AccessSubject), string(Resource), 1)
		return "<Condition>" + call("string-at-least-one-member-of", id, bag(String, names...)) + "</Condition>"
	}
	pdp := pdpOf(t, Config{Hierarchy: hierarchy}, policyBy(rules10+"first-applicable",
		ruleOf("Deny", is("secret")+strings.Replace(obliging("alarm", literal(String, "")), "Permit", "Deny", 1)),
		ruleOf("Permit", is("broken")+obliging("log", broken())),
		ruleOf("Permit", is("leaf")+obliging("count", literal(String, ""))),
		ruleOf("Permit", is("open", "a", "b", "mixed", "above-secret", "above-unruled", "above-broken")+obliging("log", literal(String, "")))))
	entire := func(name string) string {
		return sectionOf(Resource, attributeOf(ResourceID, literal(String, name)), attributeOf(scopeID, literal(String, "EntireHierarchy")))
	}
	for name, c := range map[string]struct{ request, want, obligations, cause string }{
		"all permitted":      {request: entire("open"), want: "Permit open", obligations: "log count"},
		"one denied":         {request: entire("mixed"), want: "Deny mixed", obligations: "alarm", cause: `"secret" is Deny`},
		"one not applicable": {request: entire("above-unruled"), want: "Deny above-unruled", cause: `"unruled" is NotApplicable`},
		"one in error":       {request: entire("above-broken"), want: "Deny above-broken", cause: `"broken" is Indeterminate: log: the request lacks`},
		"two hierarchies":    {request: entire("b") + entire("secret"), want: "Permit b, Deny secret", obligations: "log"},
		"an unknown one":     {request: entire("other"), want: "Indeterminate other EntireHierarchy", cause: "knows no hierarchy"},
		"too many in all":    {request: entire("wide") + entire("wide"), want: "Indeterminate", cause: "more than 1000 decisions"},
	} {
		got := pdp.DecideAll(t.Context(), requestOf(t, false, c.request))
		var obligations []string
		for _, obligation := range got[0].Obligations {
			obligations = append(obligations, obligation.ID)
		}
		if outline(got) != c.want || strings.Join(obligations, " ") != c.obligations || !strings.Contains(got[0].Message, c.cause) {
			t.Errorf("%s: got %s with %s (%s), want %+v", name, outline(got), obligations, got[0].Message, c)
		}
	}

	request := requestOf(t, false, entire("open"))
	request.ReturnPolicyIDList = true
	results, traces := pdp.ExplainAll(t.Context(), request)
	if want := []PolicyID{{ID: "p", Version: "1"}}; len(traces) != 4 || !reflect.DeepEqual(results[0].Policies, want) {
		t.Errorf("got %d traces and the policies %v, want 4 and %v", len(traces), results[0].Policies, want)
	}
}

func TestScopesOfXMLNodes(t *testing.T) {
	id := fmt.Sprintf(`<ResourceAttributeDesignator AttributeId="%s" DataType="%s"/>`, ResourceID, datatype.XPathExpression2ID)
	within := func(path string) string {
		return call("xpath-node-match", literal(String, path), call("string-one-and-only", id))
	}
	pdp := pdpOf(t, Config{}, policy2("p", "<Target/>"+ruleIf("Deny", within("//m:record[2]/m:name"))+ruleIf("Permit", within("//m:records"))))
	content := strings.ReplaceAll(records, "Content>", "ResourceContent>")
	requestFor := func(content, scope string, dataType DataType, path string) Request {
		attribute := `<Attribute AttributeId="%s" DataType="%s"><AttributeValue>%s</AttributeValue></Attribute>`
		// The second Subject moves the Resource, which must not change what a path selects.
		return parseRequest(t, fmt.Sprintf(`<Request xmlns="%s" xmlns:c="%[1]s" xmlns:r="urn:records"><Subject/>
			<Subject SubjectCategory="urn:other">%s</Subject><Resource>%s</Resource><Action/><Environment/></Request>`,
			NSContext2, fmt.Sprintf(attribute, "a", String, "b"),
			content+fmt.Sprintf(attribute, ResourceID, dataType, path)+fmt.Sprintf(attribute, scopeID, String, scope)))
	}
	for _, c := range []struct{ scope, path, want, cause string }{
		{scope: "XPath-expression", path: "//r:name", want: "Permit, Deny"},
		{scope: "XPath-expression", path: "c:Resource/c:ResourceContent//@age", want: "Permit, Permit"},
		{scope: "Children", path: "//r:records", want: "Permit, Permit, Permit"},
		{scope: "Children", path: "//r:record[2]", want: "Permit, Permit, Deny"},
		{scope: "Descendants", path: "//r:records", want: "Permit, Permit, Permit, Permit, Permit, Permit, Deny"},
		{scope: "EntireHierarchy", path: "//r:record[1]", want: "Permit"},
		{scope: "EntireHierarchy", path: "//r:record[1]/@age", want: "Permit"},
		{scope: "EntireHierarchy", path: "//r:records", want: "Deny", cause: `/*[1]/*[2]/*[1]" is Deny`},
		{scope: "EntireHierarchy", path: "//r:record", want: "Indeterminate", cause: "selects 2 nodes"},
		{scope: "XPath-expression", path: "//r:none", want: "Indeterminate", cause: "selects no node"},
		{scope: "XPath-expression", path: "c:Action", want: "Indeterminate", cause: "not inside the ResourceContent"},
		{scope: "XPath-expression", path: "//x:name", want: "Indeterminate", cause: "prefix x is not declared"},
	} {
		request := requestFor(content, c.scope, datatype.XPathExpression2ID, c.path)
		for _, request := range []Request{request, parseRequest(t, string(xmldoc.Bytes(request.Element(V2))))} {
			if got := pdp.DecideAll(t.Context(), request); outline(got) != c.want || !strings.Contains(got[0].Message, c.cause) {
				t.Errorf("%s of %s: got %s (%s), want %s", c.scope, c.path, outline(got), got[0].Message, c.want)
			}
		}
	}
	decide := func(request Request) Result { return pdp.DecideAll(t.Context(), request)[0] }
	if got := decide(requestFor(content, "EntireHierarchy", datatype.XPathExpression2ID, "//r:records")); got.ResourceID != "//r:records" {
		t.Errorf("the result of a hierarchy has the ResourceId %q", got.ResourceID)
	}
	wantFailure(t, decide(requestFor(content, "XPath-expression", String, "//r:name")), StatusSyntaxError, "needs a resource-id of the type")
	wantFailure(t, decide(requestFor("", "XPath-expression", datatype.XPathExpression2ID, "//r:name")), StatusSyntaxError, "needs a ResourceContent")
}
