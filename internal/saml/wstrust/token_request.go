// Package wstrust has the messages of the CardSpace mapping: a site's policy, read by WS-MetadataExchange,
// and a token, issued by WS-Trust 1.3.
package wstrust

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net/http"

	"github.com/beevik/etree"

	"github.com/fedrig/fedrig/internal/ambient"
	"github.com/fedrig/fedrig/internal/saml"
	"github.com/fedrig/fedrig/internal/saml/idwsf"
	"github.com/fedrig/fedrig/internal/saml/soap"
	"github.com/fedrig/fedrig/internal/xml/xmldoc"
)

// NS is also the binding of a token service in metadata.
const NS = "http://docs.oasis-open.org/ws-sx/ws-trust/200512"

const (
	nsPolicy   = "http://schemas.xmlsoap.org/ws/2004/09/policy"
	nsIdentity = "http://schemas.xmlsoap.org/ws/2005/05/identity"
)

// Request is a RequestSecurityToken for a SAML 2.0 bearer assertion.
type Request struct {
	Username, Password string
	// Site is an entity ID, and Claims are the names of the attributes that it wants.
	Site   string
	Claims []string
	// Aggregate is the paper's aggregateIdentities.
	Aggregate bool
	// Interactive lets the service answer with a ConsentRequest.
	Interactive bool
	// Context, if set, is that of a ConsentRequest, and Consents the user's answer. They take the place of all the above.
	Context  string
	Consents bool
}

func addAppliesTo(parent *etree.Element, site string) {
	reference := xmldoc.Add(xmldoc.Add(parent, "wsp:AppliesTo", "xmlns:wsp", nsPolicy), "wsa:EndpointReference", "xmlns:wsa", idwsf.NSAddressing)
	xmldoc.AddText(reference, "wsa:Address", site)
}

func readAppliesTo(parent *etree.Element) string {
	return xmldoc.Text(xmldoc.Child(xmldoc.Child(parent, nsPolicy, "AppliesTo"), idwsf.NSAddressing, "EndpointReference", "Address"))
}

// addTemplate writes what a policy asks for and a request repeats.
func addTemplate(parent *etree.Element, site string, claims []string) {
	xmldoc.AddText(parent, "wst:TokenType", saml.NSAssertion)
	xmldoc.AddText(parent, "wst:KeyType", NS+"/Bearer")
	addAppliesTo(parent, site)
	list := xmldoc.Add(parent, "wst:Claims", "xmlns:ic", nsIdentity, "Dialect", nsIdentity)
	for _, claim := range claims {
		xmldoc.Add(list, "ic:ClaimType", "Uri", claim, "Optional", "true")
	}
}

func readClaims(parent *etree.Element) (claims []string) {
	for _, claim := range xmldoc.Children(xmldoc.Child(parent, NS, "Claims"), nsIdentity, "ClaimType") {
		claims = append(claims, xmldoc.Attr(claim, "Uri"))
	}
	return claims
}

func call(ctx context.Context, env ambient.Env, address, action string, body *etree.Element, more ...*etree.Element) (*etree.Element, error) {
	m := idwsf.Message{ID: idwsf.NewID(env.Token()), To: address, Action: action}
	request := soap.Request{Address: address, Action: action, Understood: []string{idwsf.NSAddressing}}
	return request.SendEnvelope(ctx, env.Client, soap.Envelope(body, append(m.Addressing(), more...)...))
}

func reply(w http.ResponseWriter, request idwsf.Message, action string, body *etree.Element) {
	soap.Reply(w, body, idwsf.Message{RelatesTo: request.ID, Action: action}.Addressing()...)
}

// Send returns the token that the service at an address issues. If the service asks first, the error is a *ConsentError.
func (r Request) Send(ctx context.Context, env ambient.Env, address string) (*etree.Element, error) {
	body := xmldoc.Add(nil, "wst:RequestSecurityToken", "xmlns:wst", NS, "xmlns:agg", idwsf.NSAggregation, "agg:aggregateIdentities", fmt.Sprint(r.Aggregate))
	if r.Interactive {
		body.CreateAttr("agg:interactive", "true")
	}
	if r.Context != "" {
		body.CreateAttr("Context", r.Context)
		body.CreateAttr("agg:consent", fmt.Sprint(r.Consents))
	}
	xmldoc.AddText(body, "wst:RequestType", NS+"/Issue")
	addTemplate(body, r.Site, r.Claims)
	security := idwsf.NewSecurity()
	credentials := xmldoc.Add(security, "wsse:UsernameToken")
	xmldoc.AddText(credentials, "wsse:Username", r.Username)
	xmldoc.AddText(credentials, "wsse:Password", r.Password)
	answer, err := call(ctx, env, address, NS+"/RST/Issue", body, security)
	if err != nil {
		return nil, err
	}
	if question := readConsentRequest(answer); question != nil {
		return nil, &ConsentError{*question}
	}
	return ReadToken(answer)
}

// ReadToken returns the token in a RequestSecurityTokenResponseCollection.
func ReadToken(answer *etree.Element) (*etree.Element, error) {
	token := xmldoc.Child(xmldoc.Child(answer, NS, "RequestSecurityTokenResponse", "RequestedSecurityToken"), saml.NSAssertion, "EncryptedAssertion")
	if token == nil {
		return nil, errors.New("its answer holds no encrypted SAML 2.0 assertion")
	}
	return xmldoc.Detach(token), nil
}

// ReadRequest reads the body of a request, and the credentials in its envelope.
func ReadRequest(body *etree.Element) (Request, error) {
	kind := xmldoc.Text(xmldoc.Child(body, NS, "TokenType"))
	switch {
	case !xmldoc.Is(body, NS, "RequestSecurityToken") || xmldoc.Text(xmldoc.Child(body, NS, "RequestType")) != NS+"/Issue":
		return Request{}, errors.New("expected a WS-Trust 1.3 RequestSecurityToken of the type Issue")
	case kind != "" && kind != saml.NSAssertion:
		return Request{}, fmt.Errorf("the TokenType is %q: expected %s", kind, saml.NSAssertion)
	}
	credentials := xmldoc.Child(cmp.Or(soap.Entries(body, idwsf.NSSecurity, "Security")...), idwsf.NSSecurity, "UsernameToken")
	flag := func(name string) bool {
		text, _ := xmldoc.LookupAttr(body, idwsf.NSAggregation, name)
		return text == "true" || text == "1"
	}
	return Request{
		Username: xmldoc.Text(xmldoc.Child(credentials, idwsf.NSSecurity, "Username")), Password: xmldoc.RawText(xmldoc.Child(credentials, idwsf.NSSecurity, "Password")),
		Site: readAppliesTo(body), Claims: readClaims(body), Aggregate: flag("aggregateIdentities"),
		Interactive: flag("interactive"), Context: xmldoc.Attr(body, "Context"), Consents: flag("consent"),
	}, nil
}

// Issue answers a request with a token for a site.
func Issue(w http.ResponseWriter, request idwsf.Message, site string, token *etree.Element) {
	body := xmldoc.Add(nil, "wst:RequestSecurityTokenResponseCollection", "xmlns:wst", NS)
	response := xmldoc.Add(body, "wst:RequestSecurityTokenResponse")
	xmldoc.AddText(response, "wst:TokenType", saml.NSAssertion)
	xmldoc.Add(response, "wst:RequestedSecurityToken").AddChild(token)
	addAppliesTo(response, site)
	reply(w, request, NS+"/RSTRC/IssueFinal", body)
}
