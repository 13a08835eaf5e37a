package xacml

import (
	"fmt"
	"strings"
	"testing"

	"github.com/fedrig/fedrig/internal/xacml/datatype"
	"github.com/fedrig/fedrig/internal/xml/xmldoc"
)

// The request's prefix is r and the policies' is m, for one namespace.
const records = `<Content><r:records><r:record age="41"><r:name>Ann</r:name></r:record><r:record age="old"><r:name>Bo</r:name></r:record></r:records></Content>`

func requestOf(t *testing.T, combined bool, content ...string) Request {
	t.Helper()
	return parseRequest(t, fmt.Sprintf(`<Request xmlns="%s" xmlns:r="urn:records" ReturnPolicyIdList="false" CombinedDecision="%t">%s</Request>`, NSCore3, combined, strings.Join(content, "")))
}

func parseRequest(t *testing.T, text string) Request {
	t.Helper()
	root, err := xmldoc.Parse([]byte(text))
	if err != nil {
		t.Fatal(err)
	}
	request, err := ReadRequest(root)
	if err != nil {
		t.Fatal(err)
	}
	return request
}

func sectionOf(category Category, content ...string) string {
	return fmt.Sprintf(`<Attributes Category="%s">%s</Attributes>`, category, strings.Join(content, ""))
}

func attributeOf(id string, values ...string) string {
	return fmt.Sprintf(`<Attribute AttributeId="%s" IncludeInResult="true">%s</Attribute>`, id, strings.Join(values, ""))
}

func pathOf(path string) string {
	return fmt.Sprintf(`<AttributeValue xmlns:m="urn:records" DataType="%s" XPathCategory="%s">%s</AttributeValue>`, datatype.XPathExpressionID, Resource, path)
}

func selecting(path string, dataType DataType, more string) string {
	return fmt.Sprintf(`<AttributeSelector xmlns:m="urn:records" Category="%s" Path="%s" DataType="%s" MustBePresent="true" %s/>`, Resource, path, dataType, more)
}

func TestSelectorsAndXPathFunctions(t *testing.T) {
	request := requestOf(t, false, sectionOf(Resource, records, attributeOf("second", pathOf("//r:record[2]")), attributeOf("both", pathOf("//r:record"))))
	isIn := func(value, path, more string) string {
		return call("string-is-in", literal(String, value), selecting(path, String, more))
	}
	fromRequest := strings.Replace(subject("second", datatype.XPathExpressionID), string(AccessSubject), string(Resource), 1)
	for name, c := range map[string]struct {
		condition string
		want      Decision
		status    StatusCode
	}{
		"an element's text":        {isIn("Bo", "m:records/m:record/m:name", ""), Permit, StatusOK},
		"another value":            {isIn("Cy", "//m:name", ""), NotApplicable, StatusOK},
		"a typed value":            {call("integer-is-in", literal(Integer, "41"), selecting("//m:record[1]/@age", Integer, "")), Permit, StatusOK},
		"a value of another type":  {call("integer-is-in", literal(Integer, "41"), selecting("//@age", Integer, "")), Indeterminate, StatusProcessingError},
		"no node":                  {isIn("Bo", "//name", ""), Indeterminate, StatusMissingAttribute},
		"no node, and none needed": {strings.Replace(isIn("Bo", "//name", ""), `"true"`, `"false"`, 1), NotApplicable, StatusOK},
		"nothing above Content":    {isIn("Bo", "/..", ""), Indeterminate, StatusMissingAttribute},
		"another category":         {strings.Replace(isIn("Bo", "//m:name", ""), string(Resource), string(Action), 1), Indeterminate, StatusMissingAttribute},
		"no node-set":              {isIn("2", "count(//m:name)", ""), Indeterminate, StatusSyntaxError},
		"the request's prefix":     {isIn("Bo", "//r:name", ""), Indeterminate, StatusProcessingError},
		"from a context node":      {isIn("Bo", "m:name", `ContextSelectorId="second"`), Permit, StatusOK},
		"outside the context node": {isIn("Ann", "m:name", `ContextSelectorId="second"`), NotApplicable, StatusOK},
		"two context nodes":        {isIn("Bo", "m:name", `ContextSelectorId="both"`), Indeterminate, StatusSyntaxError},
		"no context attribute":     {isIn("Bo", "m:name", `ContextSelectorId="absent"`), Indeterminate, StatusMissingAttribute},
		"an attribute below":       {call(function3+"xpath-node-match", pathOf("/m:records"), pathOf("//@age")), Permit, StatusOK},
		"text below":               {call(function3+"xpath-node-match", pathOf("/m:records"), pathOf("//text()")), NotApplicable, StatusOK},
		"below is not equal":       {call(function3+"xpath-node-equal", pathOf("/m:records"), pathOf("//@age")), NotApplicable, StatusOK},
		"a path from the request":  {call(function3+"any-of", named(function3+"xpath-node-equal"), pathOf("//*[@age='old']"), fromRequest), Permit, StatusOK},
	} {
		// The second is as ReturnContext gives it.
		for _, request := range []Request{request, parseRequest(t, string(xmldoc.Bytes(request.Element(V3))))} {
			if got := compile(t, policyOf(ruleIf("Permit", c.condition))).Evaluate(request); got.Decision != c.want || got.Status != c.status {
				t.Errorf("%s: got %+v", name, got)
			}
		}
	}
}

func TestASelectorOfVersion2ReadsTheWholeRequest(t *testing.T) {
	request := requestOf(t, false, sectionOf(Resource, records))
	decide := func(path string) Result {
		selector := fmt.Sprintf(`<AttributeSelector xmlns:m="urn:records" xmlns:c="%s" RequestContextPath="%s" DataType="%s"/>`, NSContext2, path, String)
		policy := policyBy(rules10+"first-applicable", ruleIf("Permit", call("string-is-in", literal(String, "Bo"), selector)))
		return compile(t, strings.Replace(policy, NSCore3, NSPolicy2, 1)).Evaluate(request)
	}
	if got := decide("c:Resource/c:ResourceContent/m:records/m:record/m:name/text()"); got.Decision != Permit {
		t.Errorf("got %+v", got)
	}
	wantFailure(t, decide("//m:name"), StatusSyntaxError, "selects an element")
}

func TestACostlyPathHaltsTheDecision(t *testing.T) {
	request := requestOf(t, false, sectionOf(Resource, "<Content><a>"+strings.Repeat("<b/>", 200)+"</a></Content>"))
	costly := call("string-is-in", literal(String, ""), selecting("//*[//*[//*[//*[//c]]]]", String, ""))
	wantFailure(t, compile(t, policyBy(rules30+"permit-unless-deny", ruleIf("Deny", costly))).Evaluate(request), StatusProcessingError, "steps")
}
