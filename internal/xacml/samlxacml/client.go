package samlxacml

import (
	"cmp"
	"context"
	"crypto/x509"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/beevik/etree"

	"github.com/fedrig/fedrig/internal/ambient"
	"github.com/fedrig/fedrig/internal/saml"
	"github.com/fedrig/fedrig/internal/saml/soap"
	"github.com/fedrig/fedrig/internal/trace/loginlog"
	"github.com/fedrig/fedrig/internal/xacml"
	"github.com/fedrig/fedrig/internal/xml/xmldoc"
	"github.com/fedrig/fedrig/internal/xml/xmlsec"
)

// ReasonAdvice marks advice whose value is a sentence for the user on why the decision was made.
const ReasonAdvice = "urn:fedrig:advice:reason"

// Attribute is a fact about the user or the occasion. Its values are sent as strings.
type Attribute struct {
	Name   string
	Values []string
}

// DecisionRequest asks whether a user may do something to a resource.
type DecisionRequest struct {
	Subject, Environment []Attribute
	Resource, Action     string
	// Login, if set, is the ID of the AuthnRequest by which the user came, for the PDP's log.
	Login string
}

// DecisionResponse is the PDP's decision.
type DecisionResponse struct {
	Decision xacml.Decision
	// Message holds the policy's reasons, or the cause of an Indeterminate. It may be empty.
	Message     string
	Obligations []xacml.Obligation
}

// Client asks the PDP whose SOAP endpoint is URL, in the name of Issuer.
type Client struct {
	Env         ambient.Env
	URL, Issuer string
	// Timeout is ambient.BackChannelTimeout by default.
	Timeout time.Duration
	// Signer, if set, signs each query. With Signers, an answer counts only if one of them signed its Response.
	Signer  *xmlsec.KeyPair
	Signers []*x509.Certificate
	// PolicyID chooses one of the PDP's policies. Policy is sent in each query, to decide it alone.
	PolicyID string
	Policy   *etree.Element
}

// Ask returns the PDP's answer. With an error, the answer is Indeterminate.
func (c Client) Ask(ctx context.Context, request DecisionRequest) (DecisionResponse, error) {
	result, err := c.exchange(ctx, request)
	if err != nil {
		return DecisionResponse{}, fmt.Errorf("no decision from the PDP at %s: %w", c.URL, err)
	}
	return DecisionResponse{Decision: result.Decision, Message: explanation(result), Obligations: result.Obligations}, nil
}

func (c Client) exchange(ctx context.Context, request DecisionRequest) (xacml.Result, error) {
	env := c.Env.WithDefaults()
	if c.Env.Client == nil {
		defer env.Client.CloseIdleConnections()
	}
	query, err := c.query(env, request)
	if err != nil {
		return xacml.Result{}, fmt.Errorf("signing the query: %w", err)
	}
	client := *env.Client
	client.Timeout = cmp.Or(c.Timeout, ambient.BackChannelTimeout)
	response, err := soap.Call(ctx, &client, c.URL, saml.SOAPAction, query)
	if errors.Is(err, context.DeadlineExceeded) && ctx.Err() == nil {
		return xacml.Result{}, fmt.Errorf("%w within %s", soap.ErrNoAnswer, client.Timeout)
	} else if err != nil {
		return xacml.Result{}, err
	}
	// Only the Response names the query, so a signature on the assertion alone could be that of an old Permit.
	if len(c.Signers) > 0 {
		if err := xmlsec.Verify(response, c.Signers); err != nil {
			return xacml.Result{}, fmt.Errorf("its Response must be signed: %w", err)
		}
	}
	return readResponse(response, xmldoc.Attr(query, "ID"))
}

func (c Client) query(env ambient.Env, request DecisionRequest) (*etree.Element, error) {
	el := newMessage(nil, env, "xacml-samlp:"+queryTag, c.Issuer)
	el.CreateAttr("ID", loginlog.Follow(xmldoc.Attr(el, "ID"), request.Login))
	el.CreateAttr("xmlns:xacml-samlp", string(family3))
	if c.PolicyID != "" {
		xmldoc.AddText(xmldoc.Add(el, "samlp:Extensions", "xmlns:samlp", saml.NSProtocol), "PolicyIdReference", c.PolicyID, "xmlns", xacml.NSCore3)
	}
	el.AddChild(request.xacmlRequest().Element(xacml.V3))
	if c.Policy != nil {
		el.CreateAttr("CombinePolicies", "false")
		el.AddChild(c.Policy.Copy())
	}
	if c.Signer == nil {
		return el, nil
	}
	el.CreateAttr("Destination", c.URL)
	return el, xmlsec.Sign(el, *c.Signer, env.Rand)
}

func (r DecisionRequest) xacmlRequest() xacml.Request {
	var attributes []xacml.Attribute
	for _, a := range r.Subject {
		attributes = append(attributes, xacml.Strings(xacml.AccessSubject, a.Name, a.Values...))
	}
	for _, a := range r.Environment {
		attributes = append(attributes, xacml.Strings(xacml.Environment, a.Name, a.Values...))
	}
	return xacml.Request{Attributes: append(attributes,
		xacml.Strings(xacml.Resource, xacml.ResourceID, r.Resource),
		xacml.Strings(xacml.Action, xacml.ActionID, r.Action))}
}

func explanation(result xacml.Result) string {
	if result.Decision == xacml.Indeterminate {
		if result.Message == "" {
			return string(result.Status)
		}
		return result.Message
	}
	var reasons []string
	for _, advice := range result.Advice {
		for _, assignment := range advice.Assignments {
			// A sentence in a policy file is often wrapped and indented.
			reason := strings.Join(strings.Fields(assignment.Value.Text), " ")
			if advice.ID == ReasonAdvice && !slices.Contains(reasons, reason) {
				reasons = append(reasons, reason)
			}
		}
	}
	return strings.Join(reasons, " ")
}

// Asker is Client.Ask.
type Asker func(ctx context.Context, request DecisionRequest) (DecisionResponse, error)
