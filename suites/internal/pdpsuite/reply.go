package pdpsuite

import (
	"bytes"
	"cmp"
	"encoding/json"
	"fmt"
	"io"
	"mime"
	"net/http"
	"slices"
	"strings"

	"github.com/beevik/etree"

	"github.com/fedrig/fedrig/internal/agent"
	"github.com/fedrig/fedrig/internal/saml"
	"github.com/fedrig/fedrig/internal/saml/soap"
	"github.com/fedrig/fedrig/internal/xacml"
	"github.com/fedrig/fedrig/internal/xml/xmldoc"
	"github.com/fedrig/fedrig/suites/internal/check"
)

const maxReply = 4 << 20

// reply is an HTTP response. It is read leniently, so that one fault does not hide the rest.
type reply struct {
	// over names the protocol, for findings.
	over   string
	status int
	header http.Header
	body   []byte
	// root is nil unless the body is XML.
	root *etree.Element
	// request is the last one made, after any redirect.
	request *http.Request
}

// exchange takes headers as name, value, name, value. It follows only a GET's redirects, and only on the same host.
func (lab *Lab) exchange(t *check.T, method, address string, body []byte, headers ...string) (reply, error) {
	request, err := http.NewRequestWithContext(t.Context(), method, address, bytes.NewReader(body))
	t.Need(err)
	for pair := range slices.Chunk(headers, 2) {
		request.Header.Set(pair[0], pair[1])
	}
	client := *lab.tested.Env.Client
	client.CheckRedirect = func(next *http.Request, before []*http.Request) error {
		if method != http.MethodGet || len(before) > 5 || next.URL.Hostname() != lab.url.Hostname() {
			return http.ErrUseLastResponse
		}
		return nil
	}
	t.Attach(method+" "+agent.WithoutSecrets(address), string(body))
	response, err := client.Do(request)
	if err != nil {
		return reply{}, err
	}
	defer response.Body.Close()
	r := reply{status: response.StatusCode, header: response.Header, request: response.Request}
	r.body, err = io.ReadAll(io.LimitReader(response.Body, maxReply+1))
	if len(r.body) > maxReply {
		return reply{}, fmt.Errorf("%s sent more than the limit of %d MiB", agent.WithoutSecrets(address), maxReply>>20)
	}
	t.Attach("Answer: "+response.Status+", "+response.Header.Get("Content-Type"), strings.ToValidUTF8(string(r.body[:min(len(r.body), 32<<10)]), "?"))
	r.root, _ = xmldoc.Parse(r.body)
	return r, err
}

// needOwn ends a check whose query was sent on, since a redirect is neither a decision nor a refusal.
func (r reply) needOwn(t *check.T) {
	if r.status/100 == 3 {
		t.Need(fmt.Errorf("the query was answered with a redirect (HTTP %d), which is not followed", r.status))
	}
}

// needProof ends a check whose faulty request got the same Indeterminate as the valid control: that shows no refusal.
func (r reply) needProof(t *check.T, askControl func() reply) {
	if r.decision() != indeterminate {
		return
	}
	control := askControl()
	if control.decision() == indeterminate && control.first().status == r.first().status {
		t.Unknown("in %s, a valid request and the faulty one both got %s", r.over, r)
	}
}

func (r reply) mediaType() string {
	name, _, _ := mime.ParseMediaType(r.header.Get("Content-Type"))
	return name
}

// find takes a path of local names.
func (r reply) find(path string) []*etree.Element {
	if r.root == nil {
		return nil
	}
	return r.root.FindElements(path)
}

func (r reply) inBody(namespace, name string) *etree.Element {
	return xmldoc.Child(xmldoc.Child(r.root, soap.NS, "Body"), namespace, name)
}

func (r reply) samlResponse() *etree.Element { return r.inBody(saml.NSProtocol, "Response") }
func (r reply) fault() *etree.Element        { return r.inBody(soap.NS, "Fault") }

func (r reply) faultPart(name string) string {
	if r.fault() == nil {
		return ""
	}
	return xmldoc.Text(r.fault().SelectElement(name))
}

func (r reply) faultCode() string {
	code := r.faultPart("faultcode")
	return code[strings.Index(code, ":")+1:]
}

// result is a Result of either syntax, as it was written.
type result struct {
	decisions  []string
	status     xacml.StatusCode
	attributes []echo
}

// echo is an attribute in a result.
type echo struct{ category, id, dataType, value string }

func (r reply) results() (results []result) {
	for _, el := range r.find(".//Result") {
		var found result
		for _, decision := range el.SelectElements("Decision") {
			found.decisions = append(found.decisions, xmldoc.Text(decision))
		}
		found.status = xacml.StatusCode(xmldoc.Attr(el.FindElement("Status/StatusCode"), "Value"))
		for _, value := range el.FindElements("Attributes/Attribute/AttributeValue") {
			attribute := value.Parent()
			found.attributes = append(found.attributes, echo{
				xmldoc.Attr(attribute.Parent(), "Category"), xmldoc.Attr(attribute, "AttributeId"), xmldoc.Attr(value, "DataType"), xmldoc.RawText(value),
			})
		}
		results = append(results, found)
	}
	return append(results, jsonResults(r.body)...)
}

// several is an array, or the lone member that version 1.0 of the JSON profile has in its place.
type several[T any] []T

func (s *several[T]) UnmarshalJSON(data []byte) error {
	if !bytes.HasPrefix(data, []byte("[")) {
		data = slices.Concat([]byte("["), data, []byte("]"))
	}
	return json.Unmarshal(data, (*[]T)(s))
}

func jsonResults(body []byte) (results []result) {
	var document struct {
		Response several[struct {
			Decision several[string]
			Status   struct {
				StatusCode struct{ Value xacml.StatusCode }
			}
			Category several[struct {
				CategoryID string
				Attribute  several[struct {
					AttributeID, DataType string
					Value                 several[json.RawMessage]
				}]
			}]
		}]
	}
	_ = json.Unmarshal(body, &document) // what could not be read is absent, and the checks say so
	for _, written := range document.Response {
		found := result{decisions: written.Decision, status: written.Status.StatusCode.Value}
		for _, category := range written.Category {
			for _, attribute := range category.Attribute {
				for _, value := range attribute.Value {
					text, inferred := string(value), "number"
					if json.Unmarshal(value, &text) == nil {
						inferred = "string"
					}
					found.attributes = append(found.attributes, echo{category.CategoryID, attribute.AttributeID, cmp.Or(attribute.DataType, inferred), text})
				}
			}
		}
		results = append(results, found)
	}
	return results
}

// first is the zero result if there is none.
func (r reply) first() result { return append(r.results(), result{})[0] }

// decision is empty if there is none. Its case is normalised, since one check tests the spelling.
func (r reply) decision() string {
	written := strings.Join(r.first().decisions, " and ")
	for _, decision := range []string{permit, deny, notApplicable, indeterminate} {
		if strings.EqualFold(written, decision) {
			return decision
		}
	}
	return written
}

// decided reports an answer that an enforcement point would take for the outcome of an evaluation.
func (r reply) decided() bool { return r.decision() != "" && r.decision() != indeterminate }

func (r reply) String() string {
	switch {
	case r.decision() != "":
		return fmt.Sprintf("%s (HTTP %d)", r.decision(), r.status)
	case r.fault() != nil:
		return fmt.Sprintf("the SOAP fault %s, %.200q (HTTP %d)", r.faultCode(), r.faultPart("faultstring"), r.status)
	case r.samlResponse() != nil:
		status := saml.ReadStatus(r.samlResponse())
		return fmt.Sprintf("the SAML status %s, %.200q, and no decision", status, status.Message)
	}
	return fmt.Sprintf("HTTP %d with %s", r.status, cmp.Or(r.mediaType(), "no media type"))
}
