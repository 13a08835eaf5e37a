package samlxacml

import (
	"slices"
	"strings"

	"github.com/beevik/etree"

	"github.com/fedrig/fedrig/internal/ambient"
	"github.com/fedrig/fedrig/internal/saml"
	"github.com/fedrig/fedrig/internal/xacml"
	"github.com/fedrig/fedrig/internal/xml/xmldoc"
	"github.com/fedrig/fedrig/internal/xml/xmlsec"
)

// PolicyQuery asks for the policies that may apply to its Requests and Targets, and for those that its References name.
type PolicyQuery struct{ Requests, Targets, References []*etree.Element }

// family2005 has no ReferencedPolicies, and is the only one with a Target in a policy query.
const family2005 family = "urn:oasis:xacml:2.0:saml:protocol:schema:os"

func (f family) version() xacml.Version {
	if strings.Contains(string(f), ":xacml:3.0:") {
		return xacml.V3
	}
	return xacml.V2
}

func (q *Query) readPolicyQuery(el *etree.Element) {
	asked := &PolicyQuery{}
	q.ForPolicies = asked
	for part := range el.ChildElementsSeq() {
		switch {
		case part.Tag == "Request":
			asked.Requests = append(asked.Requests, part)
		case part.Tag == "Target" && q.family == family2005:
			asked.Targets = append(asked.Targets, part)
		case part.Tag == "Target":
			q.Refusal = Refusal(RequestUnsupported,
				"version 2 of the SAML profile of XACML has no <Target> in a policy query: send a <Request>, or use the namespace %s", family2005)
			return
		case part.Tag == "PolicyIdReference", part.Tag == "PolicySetIdReference":
			asked.References = append(asked.References, part)
		case xmldoc.Is(part, saml.NSAssertion, "Issuer"), xmldoc.Is(part, xmlsec.NSSignature, "Signature"), xmldoc.Is(part, saml.NSProtocol, "Extensions"):
		default:
			q.Refusal = Refusal(RequestUnsupported, "<%s> is not supported in a policy query", part.Tag)
			return
		}
	}
	if count := len(asked.Requests) + len(asked.Targets) + len(asked.References); count == 0 || count > maxPolicies {
		q.Refusal = Refusal("", "the policy query holds %d requests, targets and references: expected 1 to %d", count, maxPolicies)
	}
}

// AnswerWithPolicies returns a samlp:Response with the policies that were asked for, and those that they refer to.
// It refuses if one is not in the XACML version of the query's namespace, since the rest would decide otherwise.
func (q Query) AnswerWithPolicies(env ambient.Env, issuer string, policies, referenced []*xacml.Policy) *etree.Element {
	if q.family == family2005 {
		referenced = nil
	}
	response := q.Refuse(env, issuer, saml.Status{Code: saml.Success})
	holder := q.addStatement(response, env, issuer, "XACMLPolicyStatement")
	for i, policy := range slices.Concat(policies, referenced) {
		el, err := policy.Element(q.family.version())
		if err != nil {
			return q.Refuse(env, issuer, saml.Status{Code: saml.Responder, Detail: RequestUnsupported, Message: err.Error()})
		}
		if i == len(policies) {
			holder = xmldoc.Add(holder, "xacml-saml:ReferencedPolicies")
		}
		holder.AddChild(el)
	}
	return response
}
