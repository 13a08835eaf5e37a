package samlxacml

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/beevik/etree"

	"github.com/fedrig/fedrig/internal/ambient"
	"github.com/fedrig/fedrig/internal/saml"
	"github.com/fedrig/fedrig/internal/xacml"
	"github.com/fedrig/fedrig/internal/xml/xmldoc"
)

// RequestUnsupported is the second-level status for a query that asks for what the PDP does not do.
const RequestUnsupported saml.Code = "urn:oasis:names:tc:SAML:2.0:status:RequestUnsupported"

const statementTag = "XACMLAuthzDecisionStatement"

// Refuse returns a samlp:Response to q that holds only a status.
func (q Query) Refuse(env ambient.Env, issuer string, status saml.Status) *etree.Element {
	response := newMessage(nil, env, "samlp:Response", issuer)
	response.CreateAttr("xmlns:samlp", saml.NSProtocol)
	response.CreateAttr("InResponseTo", q.ID)
	el := xmldoc.Add(response, "samlp:Status")
	code := xmldoc.Add(el, "samlp:StatusCode", "Value", string(status.Code))
	if status.Detail != "" {
		xmldoc.Add(code, "samlp:StatusCode", "Value", string(status.Detail))
	}
	if status.Message != "" {
		xmldoc.AddText(el, "samlp:StatusMessage", status.Message)
	}
	return response
}

// Answer returns a samlp:Response with the results, in the namespaces that q used. The request is what the
// decision was made on, and is nil if that of q was invalid.
func (q Query) Answer(env ambient.Env, issuer string, results xacml.Results, request *xacml.Request) *etree.Element {
	response := q.Refuse(env, issuer, saml.Status{Code: saml.Success})
	statement := q.addStatement(response, env, issuer, statementTag)
	statement.AddChild(results.Element(q.version))
	if q.ReturnContext && request != nil {
		statement.AddChild(request.Element(q.version))
	}
	return response
}

func (q Query) addStatement(response *etree.Element, env ambient.Env, issuer, name string) *etree.Element {
	return xmldoc.Add(newMessage(response, env, "saml:Assertion", issuer), "saml:Statement",
		"xmlns:xsi", xmldoc.NSInstance, "xmlns:xacml-saml", q.family.assertion(), "xsi:type", "xacml-saml:"+name+"Type")
}

func readResponse(el *etree.Element, queryID string) (xacml.Result, error) {
	if !xmldoc.Is(el, saml.NSProtocol, "Response") {
		return xacml.Result{}, fmt.Errorf("it answered with a <%s>, not a SAML <Response>", el.FullTag())
	}
	if got := xmldoc.Attr(el, "InResponseTo"); got != queryID {
		return xacml.Result{}, fmt.Errorf("it answered another query: InResponseTo is %q, not %q", got, queryID)
	}
	if status := saml.ReadStatus(el); status.Code != saml.Success {
		return xacml.Result{}, fmt.Errorf("it refused the query with status %q: %s", status.String(), cmp.Or(status.Message, "no reason given"))
	}
	var responses []*etree.Element
	for _, assertion := range xmldoc.Children(el, saml.NSAssertion, "Assertion") {
		for _, child := range assertion.ChildElements() {
			if isDecisionStatement(child) {
				responses = append(responses, child.SelectElements("Response")...)
			}
		}
	}
	if len(responses) != 1 {
		return xacml.Result{}, fmt.Errorf("its answer holds %d decision statements; expected one", len(responses))
	}
	return xacml.ReadResponse(responses[0])
}

// isDecisionStatement knows both forms in use: a typed saml:Statement, and an element of its own.
func isDecisionStatement(el *etree.Element) bool {
	typeName, _ := xmldoc.LookupAttr(el, xmldoc.NSInstance, "type")
	typeName = typeName[strings.Index(typeName, ":")+1:]
	return el.Tag == statementTag || (xmldoc.Is(el, saml.NSAssertion, "Statement") && typeName == statementTag+"Type")
}
