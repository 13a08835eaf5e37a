package pdp_test

import (
	"fmt"
	"net/http"
	"regexp"
	"strings"
	"testing"

	"github.com/fedrig/fedrig/federation/internal/pdp"
	"github.com/fedrig/fedrig/internal/saml/soap"
	"github.com/fedrig/fedrig/internal/xacml"
	"github.com/fedrig/fedrig/internal/xml/xmldoc"
)

func policyQuery(family string, parts ...string) string {
	return fmt.Sprintf(`<s:Envelope xmlns:s="%s"><s:Body><q:XACMLPolicyQuery xmlns:q="%s" ID="_1" Version="2.0" IssueInstant="2030-01-01T00:00:00Z">%s</q:XACMLPolicyQuery></s:Body></s:Envelope>`,
		soap.NS, family, strings.Join(parts, ""))
}

func targetFor(resource string) string {
	return fmt.Sprintf(`<Target xmlns="%s"><Resources><Resource><ResourceMatch MatchId="urn:oasis:names:tc:xacml:1.0:function:string-equal">
		<AttributeValue DataType="%s">%s</AttributeValue><ResourceAttributeDesignator AttributeId="%s" DataType="%[2]s"/>
		</ResourceMatch></Resource></Resources></Target>`, xacml.NSPolicy2, xacml.String, resource, xacml.ResourceID)
}

// setFor applies to one resource, and refers to the flat policy.
func setFor(resource string) string {
	return fmt.Sprintf(`<PolicySet xmlns="%s" PolicySetId="urn:%s" PolicyCombiningAlgId="urn:oasis:names:tc:xacml:1.0:policy-combining-algorithm:first-applicable">
		%s<PolicyIdReference>urn:flat</PolicyIdReference></PolicySet>`, xacml.NSPolicy2, resource, targetFor(resource))
}

func TestPolicyQuery(t *testing.T) {
	config := pdp.Config{
		QueryPolicies: true, Policies: []*xacml.Policy{compile(t, setFor("form")), compile(t, setFor("sds"))},
		Library: []*xacml.Policy{compile(t, flatPolicy("Permit", "")), compile(t, readFile(t, policyFile)), inCedar(t)},
	}
	_, base := start(t, config)
	request := func(resource string) string {
		return string(xmldoc.Bytes(xacml.Request{Attributes: []xacml.Attribute{xacml.Strings(xacml.Resource, xacml.ResourceID, resource)}}.Element(xacml.V2)))
	}
	reference := func(namespace, id, more string) string {
		return fmt.Sprintf(`<PolicyIdReference xmlns="%s" %s>%s</PolicyIdReference>`, namespace, more, id)
	}
	const anything = `<Target xmlns="` + xacml.NSPolicy2 + `"/>`
	const logins4life = "urn:fedrig:policy:logins4life"
	parts := regexp.MustCompile(`Policy(?:Set)?Id="([^"]+)"|<xacml-saml:(ReferencedPolicies)|StatusCode Value="[^"]+:(\w+)"`)
	var answers []string
	for query, want := range map[string]string{
		policyQuery(family2, request("sds")):                                               "Success urn:sds ReferencedPolicies urn:flat",
		policyQuery(family2005, request("sds"), request("form"), request("sds")):           "Success urn:form urn:sds",
		policyQuery(family2, request("sds"), reference(xacml.NSPolicy2, "urn:flat", "")):   "Success urn:sds urn:flat",
		policyQuery(family2, request("other"), reference(xacml.NSPolicy2, "urn:none", "")): "Success",
		policyQuery(family3, reference(xacml.NSCore3, logins4life, `Version="1.*"`)):       "Success " + logins4life,
		policyQuery(family3, reference(xacml.NSCore3, logins4life, `Version="2.*"`)):       "Success",
		policyQuery(family3, reference(xacml.NSCore3, logins4life, `Version="x"`)):         "Requester",
		policyQuery(family2, reference(xacml.NSPolicy2, logins4life, "")):                  "Responder RequestUnsupported",
		policyQuery(family3, reference(xacml.NSCore3, "policy.cedar", "")):                 "Responder RequestUnsupported",
		policyQuery(family2005, anything):                                                  "Success urn:form urn:sds",
		policyQuery(family2005, targetFor("sds")):                                          "Success urn:sds",
		policyQuery(family2005, targetFor("sds"), request("form")):                         "Success urn:form urn:sds",
		policyQuery(family2005, targetFor("other")):                                        "Success",
		policyQuery(family2005, "<Target/>"):                                               "Requester",
		policyQuery(family2, anything):                                                     "Requester RequestUnsupported",
		policyQuery(family2, "<Request/>"):                                                 "Requester",
		policyQuery(family2):                                                               "Requester",
	} {
		_, answer := send(t, http.MethodPost, base+pdp.SOAPPath, query)
		var got []string
		for _, found := range parts.FindAllStringSubmatch(answer, -1) {
			got = append(got, strings.Join(found[1:], ""))
		}
		if strings.Join(got, " ") != want {
			t.Errorf("%s\ngives %s, want %s", query, got, want)
		}
		answers = append(answers, answer)
	}

	config.QueryPolicies = false
	_, closed := start(t, config)
	if _, answer := send(t, http.MethodPost, closed+pdp.SOAPPath, policyQuery(family2, request("sds"))); !strings.Contains(answer, "lets no query read") || strings.Contains(answer, "urn:sds") {
		t.Errorf("a closed PDP answers %s", answer)
	}

	t.Run("schemas", func(t *testing.T) {
		validate := validator(t)
		for _, answer := range answers {
			if err := validate(answer); err != nil {
				t.Errorf("%s\n%v", answer, err)
			}
		}
	})
}
