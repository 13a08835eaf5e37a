// Package samlxacml asks for and gives XACML decisions in SAML 2.0 messages.
package samlxacml

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/beevik/etree"

	"github.com/fedrig/fedrig/internal/ambient"
	"github.com/fedrig/fedrig/internal/saml"
	"github.com/fedrig/fedrig/internal/xacml"
	"github.com/fedrig/fedrig/internal/xml/xmldoc"
	"github.com/fedrig/fedrig/internal/xml/xmlsec"
)

const (
	queryTag       = "XACMLAuthzDecisionQuery"
	policyQueryTag = "XACMLPolicyQuery"
)

// family is the protocol namespace of one edition of the profile.
type family string

// family3 is the one that Client asks in, since only XACML 3.0 has advice.
const family3 family = "urn:oasis:names:tc:xacml:3.0:profile:saml2.0:v2:schema:protocol:wd-14"

var knownFamilies = regexp.MustCompile(`^(urn:oasis:xacml:2\.0:saml:protocol:schema:os|` +
	`urn:oasis:names:tc:xacml:[23]\.0:profile:saml2\.0:v2:schema:protocol(:wd-14|:cd-01)?)$`)

func (f family) assertion() string { return strings.Replace(string(f), ":protocol", ":assertion", 1) }

// maxPolicies bounds what one query can make a PDP compile.
const maxPolicies = 64

// Query is an XACMLAuthzDecisionQuery or an XACMLPolicyQuery that has been received.
type Query struct {
	ID, Issuer string
	// ForPolicies is set for an XACMLPolicyQuery, in place of all that concerns a decision.
	ForPolicies *PolicyQuery
	// Request is the XACML request, which may yet prove to be invalid.
	Request *etree.Element
	// Policies are to be evaluated. Referenced are there only for references to find.
	Policies, Referenced []*etree.Element
	// Named are the identifiers of the PDP's own policies that the query's extensions choose.
	Named []string

	CombinePolicies, InputContextOnly, ReturnContext bool
	// Refusal, if set, is why the query can get no decision.
	Refusal *saml.Status

	family  family
	version xacml.Version
}

// Refusal returns a status that blames the requester. The detail may be empty.
func Refusal(detail saml.Code, format string, arguments ...any) *saml.Status {
	return &saml.Status{Code: saml.Requester, Detail: detail, Message: fmt.Sprintf(format, arguments...)}
}

// ReadQuery fails only for what cannot be given a SAML answer at all.
func ReadQuery(el *etree.Element) (Query, error) {
	namespace := xmldoc.Namespace(el, el.Space)
	if el.Tag != queryTag && el.Tag != policyQueryTag {
		return Query{}, fmt.Errorf("the body holds a <%s>, not an <%s> or an <%s>", el.Tag, queryTag, policyQueryTag)
	}
	if !knownFamilies.MatchString(namespace) {
		return Query{}, fmt.Errorf("the query's namespace %q is not one of the SAML profile of XACML 2.0 or 3.0", namespace)
	}
	q := Query{ID: xmldoc.Attr(el, "ID"), Issuer: xmldoc.Text(xmldoc.Child(el, saml.NSAssertion, "Issuer")), family: family(namespace)}
	if q.ID == "" {
		return Query{}, errors.New("the query has no ID")
	}
	if el.Tag == policyQueryTag {
		q.readPolicyQuery(el)
	} else {
		q.readDecisionQuery(el)
	}
	switch version := xmldoc.Attr(el, "Version"); {
	case q.Request == nil && q.ForPolicies == nil:
		return Query{}, errors.New("the query holds no <Request> of XACML 2.0 or 3.0")
	case version != "2.0":
		q.Refusal = &saml.Status{Code: saml.VersionMismatch, Message: fmt.Sprintf("the query's Version is %q, not 2.0", version)}
	case len(q.Policies)+len(q.Referenced)+len(q.Named) > maxPolicies:
		q.Refusal = Refusal(RequestUnsupported, "the query holds more than %d policies", maxPolicies)
	case !q.CombinePolicies && len(q.Policies) > 1:
		q.Refusal = Refusal("", "CombinePolicies is false, so nothing combines the query's %d policies: send one PolicySet", len(q.Policies))
	}
	return q, nil
}

func (q *Query) readDecisionQuery(el *etree.Element) {
	q.CombinePolicies = q.flag(el, "CombinePolicies", true)
	q.InputContextOnly, q.ReturnContext = q.flag(el, "InputContextOnly", false), q.flag(el, "ReturnContext", false)
	for _, child := range el.ChildElements() {
		q.readPart(child)
	}
}

func (q *Query) flag(el *etree.Element, name string, absent bool) bool {
	text, present := xmldoc.LookupAttr(el, "", name)
	if !present {
		return absent
	}
	if !slices.Contains([]string{"true", "false", "1", "0"}, strings.TrimSpace(text)) {
		q.Refusal = Refusal("", "%s is %q: expected true or false", name, text)
	}
	return xmldoc.Flag(el, name)
}

func (q *Query) readPart(part *etree.Element) {
	version, isXACML := xacml.VersionOf(part)
	switch {
	case isXACML && part.Tag == "Request" && q.Request == nil:
		q.Request, q.version = part, version
	case part.Tag == "Policy", part.Tag == "PolicySet":
		q.Policies = append(q.Policies, part)
	case part.Tag == "ReferencedPolicies":
		q.Referenced = append(q.Referenced, part.ChildElements()...)
	case part.Tag == "Extensions":
		for _, extension := range part.ChildElements() {
			if extension.Tag == "PolicyIdReference" || extension.Tag == "PolicySetIdReference" {
				q.readName(extension)
			}
		}
	case xmldoc.Is(part, saml.NSAssertion, "Issuer"), xmldoc.Is(part, xmlsec.NSSignature, "Signature"):
	default:
		// To pass over it would be to answer another question.
		q.Refusal = Refusal(RequestUnsupported, "<%s> is not supported in a query", part.Tag)
	}
}

func (q *Query) readName(reference *etree.Element) {
	q.Named = append(q.Named, xmldoc.Text(reference))
	for _, constraint := range []string{"Version", "EarliestVersion", "LatestVersion"} {
		if xmldoc.Attr(reference, constraint) != "" {
			q.Refusal = Refusal(RequestUnsupported, "a reference in the extensions takes no %s: send it in a PolicySet", constraint)
		}
	}
}

// newMessage writes what a query, a response and an assertion all begin with.
func newMessage(parent *etree.Element, env ambient.Env, tag, issuer string) *etree.Element {
	el := xmldoc.Add(parent, tag, "xmlns:saml", saml.NSAssertion,
		"ID", env.XMLID(), "Version", "2.0", "IssueInstant", env.Now().UTC().Format(time.RFC3339))
	xmldoc.AddText(el, "saml:Issuer", issuer)
	return el
}
