package idpsuite

import (
	"crypto/x509"
	"errors"
	"net/http"
	"slices"
	"sync"

	"github.com/beevik/etree"

	"github.com/fedrig/fedrig/internal/agent/probe"
	"github.com/fedrig/fedrig/internal/saml"
	"github.com/fedrig/fedrig/internal/saml/metadata"
	"github.com/fedrig/fedrig/internal/saml/soap"
	"github.com/fedrig/fedrig/internal/xml/xmldoc"
	"github.com/fedrig/fedrig/internal/xml/xmlsec"
)

// bySOAP returns a signed message for the first SOAP endpoint, and skips the check if there is none.
func (u user) bySOAP(root *etree.Element, endpoints []metadata.Endpoint, changes ...change) *outgoingMessage {
	return (&outgoingMessage{t: u.T, from: u.sp, root: root, endpoints: endpoints}).apply([]change{by(metadata.SOAP), signed, all(changes...)})
}

// call sends a message over SOAP. An endpoint that cannot be reached shows nothing about the IdP.
func (u user) call(m *outgoingMessage, request soap.Request) response {
	m.signInPlace()
	u.Attach(m.root.Tag+" sent to "+m.to.Location, u.sp.Readable(m.root))
	request.Address, request.Action, request.Content = m.to.Location, saml.SOAPAction, m.root
	a := response{requestID: xmldoc.Attr(m.root, "ID")}
	content, err := request.Send(u.Context(), u.lab.tested.Env.Client)
	if errors.Is(err, soap.ErrNoAnswer) {
		u.Unknown("%s: %v", m.to.Location, err)
	}
	a.failure = err
	if err != nil {
		return a
	}
	u.Attach(content.Tag+" received by SOAP", u.sp.Readable(content))
	return a.holding(content)
}

// callAsSP is call for a sound message, which an IdP may turn away only for want of a credential that fedrig lacks.
func (u user) callAsSP(m *outgoingMessage) response {
	a := u.call(m, soap.Request{})
	if deniesAccess(a.failure) {
		u.Unknown("%s: %v to a signed %s. It may want the test SP's key as a TLS client certificate, which fedrig does not send", m.to.Location, a.failure, m.root.Tag)
	}
	return a
}

func deniesAccess(err error) bool {
	return errors.Is(err, soap.StatusError(http.StatusUnauthorized)) || errors.Is(err, soap.StatusError(http.StatusForbidden))
}

// expectSignaturesValid verifies whichever of the elements are signed, and reports whether any is.
func (u user) expectSignaturesValid(trusted []*x509.Certificate, elements ...*etree.Element) bool {
	elements = slices.DeleteFunc(elements, func(el *etree.Element) bool { return !isSigned(el) })
	for _, el := range elements {
		u.expectValid(el.Tag, xmlsec.Verify(el, trusted))
	}
	return len(elements) > 0
}

// soapEndpoint is where the last test SP takes LogoutRequests by SOAP. It confirms each.
type soapEndpoint struct {
	sp probe.Party

	mutex    sync.Mutex
	requests []*etree.Element
}

func (e *soapEndpoint) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	request, fault := soap.Receive(r)
	if fault != nil {
		soap.Refuse(w, fault)
		return
	}
	response := confirmation(e.sp, request)
	if err := xmlsec.Sign(response, e.sp.Key, e.sp.Env.Rand); err != nil {
		soap.Refuse(w, &soap.Fault{Code: soap.Server, Reason: err.Error()})
		return
	}
	e.mutex.Lock()
	e.requests = append(e.requests, request)
	e.mutex.Unlock()
	soap.Reply(w, response)
}

// take returns the requests since it was last called. A nil one has none.
func (e *soapEndpoint) take() (requests []*etree.Element) {
	if e != nil {
		e.mutex.Lock()
		defer e.mutex.Unlock()
		requests, e.requests = e.requests, nil
	}
	return requests
}

func confirmation(sp probe.Party, request *etree.Element) *etree.Element {
	response := saml.LogoutResponse{Header: sp.Header(""), Status: saml.Status{Code: saml.Success}}
	response.InResponseTo = xmldoc.Attr(request, "ID")
	return response.Element()
}
