package spsuite

import (
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/beevik/etree"

	"github.com/fedrig/fedrig/internal/agent/probe"
	"github.com/fedrig/fedrig/internal/saml"
	"github.com/fedrig/fedrig/internal/saml/metadata"
	"github.com/fedrig/fedrig/internal/saml/soap"
	"github.com/fedrig/fedrig/internal/xml/xmlsec"
	"github.com/fedrig/fedrig/suites/internal/check"
)

// logoutRequest is a LogoutRequest from the test IdP, for a visitor's session.
type logoutRequest struct {
	*visitor
	root       *etree.Element
	endpoint   metadata.Endpoint
	relayState string
	// key is nil for no signature.
	key *xmlsec.KeyPair
	// afterSigning edits the XML in the POST and SOAP bindings, and address makes the URL in Redirect.
	afterSigning func()
	address      func(saml.Outbound) (string, error)
	// unreachable is why a call by SOAP got no HTTP response.
	unreachable error
}

// logoutEndpoints returns the SP's first endpoint in each of some bindings, and skips the check if it has none.
func (l *Lab) logoutEndpoints(t *check.T, bindings ...string) (found []metadata.Endpoint) {
	for _, binding := range bindings {
		if endpoint, listed := metadata.Prefer(l.sp.Logout, binding); listed {
			found = append(found, endpoint)
		}
	}
	if len(found) == 0 {
		t.Skip("the SP's metadata has no SingleLogoutService for %s", bindingNames(bindings...))
	}
	return found
}

var (
	frontChannel = []string{metadata.Redirect, metadata.POST}
	anyChannel   = []string{metadata.Redirect, metadata.POST, metadata.SOAP}
)

func bindingNames(bindings ...string) string {
	return strings.ReplaceAll(strings.Join(bindings, " or "), "urn:oasis:names:tc:SAML:2.0:bindings:", "")
}

// newLogoutRequest logs a user in, and builds the LogoutRequest for the end of that session in the first of the bindings that the SP lists.
func (l *Lab) newLogoutRequest(t *check.T, bindings ...string) *logoutRequest {
	endpoint := l.logoutEndpoints(t, bindings...)[0]
	return l.loggedIn(t, l.usualUser()).newLogoutRequest(endpoint)
}

func (v *visitor) newLogoutRequest(endpoint metadata.Endpoint) *logoutRequest {
	idp := v.lab.idp
	request := saml.LogoutRequest{Header: idp.Header(endpoint.Location), Subject: v.sent.subject, SessionIndexes: []string{v.sent.sessionIndex}}
	request.IssueInstant = request.IssueInstant.Truncate(time.Second)
	request.NotOnOrAfter = request.IssueInstant.Add(saml.Lifetime)
	return &logoutRequest{
		visitor: v, root: request.Element(), endpoint: endpoint, key: &v.sent.key, afterSigning: func() {},
		address: func(message saml.Outbound) (string, error) { return message.URL(idp.Env.Rand) },
	}
}

// send returns the SP's answer, or nil and what happened instead.
func (r *logoutRequest) send() (answer *saml.Inbound, instead string) {
	ctx, idp, before := r.t.Context(), r.lab.idp, len(r.AllReceived())
	message := saml.Outbound{Root: r.root, Binding: r.endpoint.Binding, Location: r.endpoint.Location, RelayState: r.relayState, Signer: r.key}
	if message.Binding != metadata.Redirect {
		r.t.Need(message.SignInPlace(idp.Env.Rand))
		r.afterSigning()
		message.Protected = true
	}
	switch message.Binding {
	case metadata.SOAP:
		r.t.Attach("LogoutRequest sent to "+message.Location, idp.Readable(r.root))
		reply, err := soap.Call(ctx, idp.Env.Client, message.Location, saml.SOAPAction, r.root)
		if errors.Is(err, soap.ErrNoAnswer) {
			r.unreachable = err
		}
		if err != nil {
			return nil, "an error: " + err.Error()
		}
		r.t.Attach(reply.Tag+" received by SOAP", idp.Readable(reply))
		return saml.NewInbound(reply, metadata.SOAP, ""), "a SOAP reply"
	case metadata.Redirect:
		address, err := r.address(message)
		r.t.Need(err)
		r.dropped = r.Survive(r.Redirect(ctx, idp, address))
	default:
		r.dropped = r.Survive(r.Deliver(ctx, idp, message))
	}
	r.landing = r.Page()
	return r.logoutMessage(before)
}

// needReached ends a check whose request never came to the SP.
func (r *logoutRequest) needReached() {
	if r.unreachable != nil {
		r.t.Unknown("%s: %v", r.endpoint.Location, r.unreachable)
	}
}

// logoutMessage returns what the browser has brought to the test IdP's logout endpoint after some arrivals,
// or nil and where it ended instead.
func (v *visitor) logoutMessage(after int) (message *saml.Inbound, instead string) {
	for _, arrival := range v.AllReceived()[after:] {
		if arrival.Endpoint != v.lab.idp.URL(probe.LogoutPath) {
			continue
		}
		if arrival.Err != nil {
			return nil, fmt.Sprintf("the test IdP, with no message that can be read (%v)", arrival.Err)
		}
		return arrival.Message, v.landed()
	}
	return nil, v.landed()
}

// ends sends the request, and wants the sessions of its visitor and of others gone.
func (r *logoutRequest) ends(what string, others ...*visitor) {
	answer, outcome := r.send()
	r.needReached()
	if answer != nil {
		outcome = "a " + answer.Root.Tag
	}
	for i, v := range append([]*visitor{r.visitor}, others...) {
		r.t.Require(!v.HasSession(), "expected session %d of %d to end, but it outlived %s, which led to %s", i+1, len(others)+1, what, outcome)
	}
	r.lab.stillWorks(r.t)
}

// needLogout skips a check on a variation if the plain request does not work either.
func (r *logoutRequest) needLogout() {
	r.newLogoutRequest(r.endpoint).send()
	if r.HasSession() {
		r.t.Skip("not even a plain LogoutRequest by %s ends a session, so this one shows nothing", bindingNames(r.endpoint.Binding))
	}
}
