package pdpsuite

import (
	"fmt"
	"net/http"
	"slices"
	"strings"
	"time"

	"github.com/beevik/etree"

	"github.com/fedrig/fedrig/internal/saml"
	"github.com/fedrig/fedrig/internal/saml/soap"
	"github.com/fedrig/fedrig/internal/xacml"
	"github.com/fedrig/fedrig/internal/xacml/jsonprofile"
	"github.com/fedrig/fedrig/internal/xml/xmldoc"
	"github.com/fedrig/fedrig/internal/xml/xmlsec"
	"github.com/fedrig/fedrig/suites/internal/check"
)

// The decisions, as a Response spells them.
const (
	permit        = "Permit"
	deny          = "Deny"
	notApplicable = "NotApplicable"
	indeterminate = "Indeterminate"
)

// ours begins every identifier that the suite makes up, so that no policy of the target knows it.
const ours = "urn:fedrig:test:"

// family is one edition of the SAML profile.
type family struct {
	namespace string
	version   xacml.Version
}

const family2005 = "urn:oasis:xacml:2.0:saml:protocol:schema:os"

func allFamilies() (families []family) {
	for _, version := range []xacml.Version{xacml.V3, xacml.V2} {
		for _, suffix := range []string{":wd-14", "", ":cd-01"} {
			families = append(families, family{fmt.Sprintf("urn:oasis:names:tc:xacml:%d.0:profile:saml2.0:v2:schema:protocol%s", version, suffix), version})
		}
	}
	return append(families, family{family2005, xacml.V2})
}

func (f family) assertions() string {
	return strings.Replace(f.namespace, ":protocol", ":assertion", 1)
}

// requestTo asks whether a test subject may do something to a test resource.
func requestTo(action string, more ...xacml.Attribute) xacml.Request {
	return xacml.Request{Attributes: append([]xacml.Attribute{
		xacml.Strings(xacml.AccessSubject, xacml.SubjectID, "fedrig-test-subject"),
		xacml.Strings(xacml.Resource, xacml.ResourceID, ours+"resource"), xacml.Strings(xacml.Action, xacml.ActionID, action),
	}, more...)}
}

func ordinary(more ...xacml.Attribute) xacml.Request { return requestTo("read", more...) }

// query is an XACMLAuthzDecisionQuery and how it will travel.
type query struct {
	*etree.Element
	family family
	signed bool
	// prologue goes before the envelope, and header inside it.
	prologue, header, envelope string
	afterSigning               func()
}

// newQuery takes the query's own attributes as name, value, name, value.
func (lab *Lab) newQuery(f family, request xacml.Request, attributes ...string) *query {
	env := lab.tested.Env
	el := xmldoc.Add(nil, "q:XACMLAuthzDecisionQuery", slices.Concat([]string{
		"xmlns:q", f.namespace, "xmlns:saml", saml.NSAssertion, "ID", env.XMLID(), "Version", "2.0", "IssueInstant", env.Now().UTC().Format(time.RFC3339),
	}, attributes)...)
	xmldoc.AddText(el, "saml:Issuer", lab.requester.EntityID())
	el.AddChild(request.Element(f.version))
	return &query{Element: el, family: f, signed: lab.signs, envelope: soap.NS}
}

// usual is the ordinary query in the first family that the target speaks.
func (lab *Lab) usual(t *check.T, attributes ...string) *query {
	return lab.newQuery(lab.supportedFamilies(t)[0], ordinary(), attributes...)
}

func (lab *Lab) supportedFamilies(t *check.T) []family {
	if len(lab.families) == 0 && lab.refusal != "" {
		t.Unknown("it answers in SAML but decides nothing: %s", lab.refusal)
	} else if len(lab.families) == 0 {
		t.Skip("the URL does not speak the SAML profile of XACML")
	}
	return lab.families
}

func (lab *Lab) envelope(t *check.T, q *query) []byte {
	if q.signed {
		t.Need(xmlsec.Sign(q.Element, lab.requester.Key, lab.tested.Env.Rand))
	}
	if q.afterSigning != nil {
		q.afterSigning()
	}
	return fmt.Appendf(nil, `%s<s:Envelope xmlns:s="%s">%s<s:Body>%s</s:Body></s:Envelope>`, q.prologue, q.envelope, q.header, xmldoc.Bytes(q.Element))
}

func (lab *Lab) postSOAP(t *check.T, body []byte) (reply, error) {
	return lab.exchange(t, http.MethodPost, lab.soap, body,
		"Content-Type", "text/xml; charset=utf-8", "SOAPAction", `"http://www.oasis-open.org/committees/security"`)
}

func (lab *Lab) send(t *check.T, q *query) reply {
	answer, err := lab.postSOAP(t, lab.envelope(t, q))
	t.Need(err)
	answer.needOwn(t)
	answer.over = q.family.namespace
	return answer
}

// response sends a sound query, to which the target has given a SAML Response before.
func (lab *Lab) response(t *check.T, q *query) *etree.Element {
	answer := lab.send(t, q)
	if answer.samlResponse() == nil {
		t.Abandon("expected a SAML Response, got %s", answer)
	}
	return answer.samlResponse()
}

// wantRefusal sends a faulty query, and wants no decision on it.
func (lab *Lab) wantRefusal(t *check.T, faulty *query, expected string) {
	answer := lab.send(t, faulty)
	if t.Require(!answer.decided(), "expected %s, got %s", expected, answer) {
		answer.needProof(t, func() reply { return lab.send(t, lab.usual(t)) })
	}
}

// syntax is a form of request at the PDP resource.
type syntax struct {
	name string
	// mediaType is the profile's own or, if the target takes only that, the generic one.
	mediaType string
}

const (
	xmlMediaType = "application/xacml+xml"
	restXML      = "REST with XML"
	restJSON     = "REST with JSON"
)

func (s syntax) write(request xacml.Request) []byte {
	if s.name == restJSON {
		return jsonprofile.WriteRequest(request)
	}
	return xmldoc.Bytes(request.Element(xacml.V3))
}

func (lab *Lab) syntax(t *check.T, name string) syntax {
	i := slices.IndexFunc(lab.syntaxes, func(s syntax) bool { return s.name == name })
	if i < 0 {
		t.Skip("the URL does not speak %s", name)
	}
	return lab.syntaxes[i]
}

func (lab *Lab) post(t *check.T, s syntax, body []byte) reply {
	answer, err := lab.exchange(t, http.MethodPost, lab.rest, body, "Content-Type", s.mediaType, "Accept", s.mediaType)
	t.Need(err)
	answer.needOwn(t)
	answer.over = s.name
	return answer
}

// askEveryWay puts a request in each protocol that the target speaks with at least that version of XACML.
func (lab *Lab) askEveryWay(t *check.T, least xacml.Version, request xacml.Request) (answers []reply) {
	for _, f := range lab.families {
		if f.version >= least {
			answers = append(answers, lab.send(t, lab.newQuery(f, request)))
		}
	}
	for _, s := range lab.syntaxes {
		answers = append(answers, lab.post(t, s, s.write(request)))
	}
	if len(answers) == 0 {
		t.Skip("the target does not speak XACML %d.0", least)
	}
	return answers
}
