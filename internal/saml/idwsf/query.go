package idwsf

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"strconv"
	"time"

	"github.com/beevik/etree"

	"github.com/fedrig/fedrig/internal/saml"
	"github.com/fedrig/fedrig/internal/saml/metadata"
	"github.com/fedrig/fedrig/internal/xml/xmldoc"
)

// The time that each linked IdP has for both of its answers. The most leaves room within ambient.BackChannelTimeout.
const (
	DefaultDeadline = 3 * time.Second
	MaxDeadline     = 8 * time.Second
	// Allowance is how much longer a site waits for the linking service, which may itself be waiting.
	Allowance = 1500 * time.Millisecond
)

// Query is a discovery query. It asks for discovery services and attribute authorities alike, so that
// the sender need not know whom it is asking. Only ReturnTo concerns a linked IdP.
type Query struct {
	// Aggregate asks the service to follow the referrals itself, for the Wanted attributes, within the Deadline.
	Aggregate bool
	Wanted    []string
	Deadline  time.Duration
	// ReturnTo, if set, lets the service ask the user, and is where the browser is to come back.
	ReturnTo string
}

func (q Query) element() *etree.Element {
	el := xmldoc.Add(nil, "di:Query", "xmlns:di", NSDiscovery, "xmlns:agg", NSAggregation,
		"agg:aggregate", strconv.FormatBool(q.Aggregate), "agg:returnTo", q.ReturnTo)
	xmldoc.AddText(xmldoc.Add(el, "di:RequestedService"), "di:ServiceType", NSDiscovery)
	authority := xmldoc.Add(el, "di:RequestedService")
	xmldoc.AddText(authority, "di:ServiceType", AttributeAuthority)
	if q.Aggregate {
		// The schema allows foreign elements here, and not in the Query itself.
		requested := xmldoc.Add(authority, "agg:Attributes", "deadlineMilliseconds", strconv.FormatInt(q.Deadline.Milliseconds(), 10))
		for _, name := range q.Wanted {
			xmldoc.AddText(requested, "agg:Name", name)
		}
	}
	return el
}

func readQuery(el *etree.Element) (Query, error) {
	if !xmldoc.Is(el, NSDiscovery, "Query") {
		return Query{}, fmt.Errorf("the message is a <%s>: expected an ID-WSF 2.0 discovery Query", el.FullTag())
	}
	flag, _ := xmldoc.LookupAttr(el, NSAggregation, "aggregate")
	q := Query{Aggregate: flag == "true" || flag == "1", Deadline: DefaultDeadline}
	requested := xmldoc.Child(el, NSAggregation, "Attributes") // where earlier releases put it
	for _, service := range xmldoc.Children(el, NSDiscovery, "RequestedService") {
		requested = cmp.Or(requested, xmldoc.Child(service, NSAggregation, "Attributes"))
	}
	q.ReturnTo, _ = xmldoc.LookupAttr(el, NSAggregation, "returnTo")
	if milliseconds, err := strconv.ParseInt(xmldoc.Attr(requested, "deadlineMilliseconds"), 10, 32); err == nil && milliseconds > 0 {
		q.Deadline = min(time.Duration(milliseconds)*time.Millisecond, MaxDeadline)
	}
	for _, name := range xmldoc.Children(requested, NSAggregation, "Name") {
		q.Wanted = append(q.Wanted, xmldoc.Text(name))
	}
	return q, nil
}

// Code is the status of a QueryResponse.
type Code string

// The codes. Partial and AskUser are ours.
const (
	OK        Code = "OK"
	Partial   Code = "Partial"
	NoResults Code = "NoResults"
	AskUser   Code = "InteractionRequired"
	Failed    Code = "Failed"
)

// QueryResponse is the answer to a Query.
type QueryResponse struct {
	Code      Code
	Comment   string
	Endpoints []Endpoint
	// Results are those of the linked IdPs that the service asked, or could not refer to.
	Results []Result
	// RedirectURL is where the browser must go, under AskUser.
	RedirectURL string
}

// Result is what came of one linked IdP: its Response, unverified, or else a Problem.
type Result struct {
	Provider string
	Response *etree.Element
	Problem  string
	// Unused is the referral, if the IdP left it unused because it must ask the user first.
	// RedirectURL is then where the browser must go, provided that the query had a ReturnTo. Neither is part of a message.
	Unused      *Endpoint
	RedirectURL string
}

// resultType is the service type of an endpoint that only holds a Result, for which a QueryResponse has no other place.
const resultType = NSAggregation + ":result"

// Element writes the answer.
func (r QueryResponse) Element() *etree.Element {
	el := xmldoc.Add(nil, "di:QueryResponse", "xmlns:di", NSDiscovery, "xmlns:agg", NSAggregation, "agg:redirectURL", r.RedirectURL)
	xmldoc.Add(el, "lu:Status", "xmlns:lu", nsUtility, "code", string(r.Code), "comment", r.Comment)
	for _, endpoint := range r.Endpoints {
		endpoint.addTo(el)
	}
	for _, result := range r.Results {
		about := Endpoint{Address: NSAddressing + "/none", Provider: result.Provider, Type: resultType}.addTo(el)
		holder := xmldoc.Add(about, "agg:Result", "providerID", result.Provider, "problem", result.Problem)
		if result.Response != nil {
			holder.AddChild(xmldoc.Detach(result.Response))
		}
	}
	return el
}

// ReadQueryResponse reads the current form and the released one.
func ReadQueryResponse(el *etree.Element) (QueryResponse, error) {
	status := xmldoc.Child(el, nsUtility, "Status")
	if !xmldoc.Is(el, NSDiscovery, "QueryResponse") || xmldoc.Attr(status, "code") == "" {
		return QueryResponse{}, errors.New("its answer is no QueryResponse with a status")
	}
	response := QueryResponse{Code: Code(xmldoc.Attr(status, "code")), Comment: xmldoc.Attr(status, "comment"), Endpoints: readEndpoints(el)}
	response.RedirectURL, _ = xmldoc.LookupAttr(el, NSAggregation, "redirectURL")
	holders := xmldoc.Children(el, NSAggregation, "Result") // where earlier releases put them
	for _, endpoint := range xmldoc.Children(el, NSAddressing, "EndpointReference") {
		holders = append(holders, xmldoc.Children(xmldoc.Child(endpoint, NSAddressing, "Metadata"), NSAggregation, "Result")...)
	}
	for _, holder := range holders {
		result := Result{Provider: xmldoc.Attr(holder, "providerID"), Response: xmldoc.Child(holder, saml.NSProtocol, "Response")}
		if result.Response == nil {
			result.Problem = cmp.Or(xmldoc.Attr(holder, "problem"), "no reason was given")
		}
		response.Results = append(response.Results, result)
	}
	return response, nil
}

// Refusal returns nil unless the service turned the query down.
func (r QueryResponse) Refusal() error {
	switch r.Code {
	case OK, Partial, NoResults, AskUser:
		return nil
	}
	return fmt.Errorf("it refused: %s", cmp.Or(r.Comment, string(r.Code)))
}

// Discover presents a referral with its login. The query goes where the provider's metadata says, whatever the
// referral does. Only an answer that says no more than where its sender's attribute authority is may be unsigned.
func (p Party) Discover(ctx context.Context, provider *metadata.Role, referral Endpoint, login *etree.Element, query Query) (QueryResponse, error) {
	m := Message{To: AddressOf(provider), Action: NSDiscovery + ":Query", Body: query.element(), security: NewSecurity()}
	if m.To == "" || referral.Token == nil {
		return QueryResponse{}, errors.New("its metadata lists no discovery service, or the referral has no token")
	}
	m.security.AddChild(xmldoc.Detach(login))
	m.target = xmldoc.Add(nil, "sb:TargetIdentity", "xmlns:sb", nsBinding)
	m.target.AddChild(xmldoc.Detach(referral.Token))
	reply, err := p.call(ctx, m)
	if err != nil {
		return QueryResponse{}, err
	}
	answer, err := ReadQueryResponse(reply.Body)
	if err == nil && answer.Refusal() == nil && answer.authority() == "" {
		err = reply.verify(provider)
	}
	return answer, err
}

// authority returns the address of an attribute authority, if that is all that the answer holds.
func (r QueryResponse) authority() string {
	if r.Code != OK || len(r.Results) > 0 || len(r.Endpoints) != 1 || r.Endpoints[0].Type != AttributeAuthority || r.Endpoints[0].Token != nil {
		return ""
	}
	return r.Endpoints[0].Address
}
