package idpsuite

import (
	"fmt"
	"slices"
	"strings"
	"sync/atomic"

	"github.com/beevik/etree"

	"github.com/fedrig/fedrig/internal/agent/probe"
	"github.com/fedrig/fedrig/internal/saml"
	"github.com/fedrig/fedrig/internal/saml/metadata"
	"github.com/fedrig/fedrig/internal/saml/soap"
	"github.com/fedrig/fedrig/internal/xml/xmldoc"
)

// maxLogoutRequests bounds a logout that goes round in circles.
const maxLogoutRequests = 12

// session is what a test SP holds after a login.
type session struct {
	sp      probe.Party
	subject saml.NameID
	index   string
}

// receivedLogout is a LogoutRequest from the IdP. It has no arrival if it came by SOAP.
type receivedLogout struct {
	sp      probe.Party
	root    *etree.Element
	arrival *probe.Received
}

// logout is what the test SPs saw of one.
type logout struct {
	response
	received []receivedLogout
	// unanswered describes a LogoutRequest at which the test SPs stopped. It is a finding only for a check that needs more.
	unanswered string
}

func (l logout) String() string {
	if l.unanswered != "" {
		return l.unanswered
	}
	return l.response.String()
}

func (l logout) succeeded() bool { return l.is("LogoutResponse") && l.status.Code == saml.Success }

func (l logout) told(sp probe.Party) (receivedLogout, bool) {
	i := slices.IndexFunc(l.received, func(n receivedLogout) bool { return n.sp.Number == sp.Number })
	if i < 0 {
		return receivedLogout{}, false
	}
	return l.received[i], true
}

// join logs in at the user's SP, for a logout to follow.
func (u user) join(changes ...change) session {
	if len(u.lab.idp.Logout) == 0 {
		u.Skip("the IdP's metadata has no SingleLogoutService")
	}
	a := u.logIn(changes...)
	return session{u.sp, u.named(a), xmldoc.Attr(child(u.assertion(a), "AuthnStatement"), "SessionIndex")}
}

// logoutMessage is signed, and goes through the browser if the IdP offers that.
func (u user) logoutMessage(from probe.Party, root *etree.Element, changes ...change) *outgoingMessage {
	binding := append(offered(u.lab.idp.Logout), metadata.SOAP)[0]
	return (&outgoingMessage{t: u.T, from: from, root: root, endpoints: u.lab.idp.Logout}).apply([]change{by(binding), signed, all(changes...)})
}

func (u user) logoutRequest(s session, changes ...change) *outgoingMessage {
	request := saml.LogoutRequest{Header: s.sp.Header(""), Subject: s.subject}
	if s.index != "" {
		request.SessionIndexes = []string{s.index}
	}
	return u.logoutMessage(s.sp, request.Element(), relayState(ordinaryRelayState), all(changes...))
}

// logOut has every other test SP confirm.
func (u user) logOut(s session, changes ...change) logout {
	return u.follow(u.logoutRequest(s, changes...), all())
}

// follow sends a LogoutRequest and answers for each SP that is told. The first answer through the browser gets a change.
func (u user) follow(request *outgoingMessage, first change) (l logout) {
	u.lab.soapEndpoint.take()
	requestID, before := xmldoc.Attr(request.root, "ID"), len(u.browser.AllReceived())
	nextChange := oneThenNone(first)
	u.browser.ServeFrames(u.confirmInFrame(nextChange))
	defer u.browser.ServeFrames(nil)
	if request.to.Binding == metadata.SOAP {
		l.response = u.call(request, soap.Request{})
	} else {
		l.response = u.continueLogout(request, requestID)
	}
	for l.arrival != nil && l.is("LogoutRequest") {
		if len(l.received) == maxLogoutRequests {
			l.unanswered = fmt.Sprintf("yet another LogoutRequest after %d", maxLogoutRequests)
			break
		}
		sp, known := u.findSP(l.arrival)
		if !known {
			l.unanswered = fmt.Sprintf("a LogoutRequest to %s, which is no test SP's", l.arrival.Endpoint)
			break
		}
		l.received = append(l.received, receivedLogout{sp, l.root, l.arrival})
		binding := all()
		if slices.Contains(offered(u.lab.idp.Logout), l.arrival.Message.Binding) {
			binding = by(l.arrival.Message.Binding)
		}
		l.response = u.continueLogout(u.logoutMessage(sp, confirmation(sp, l.root), binding, relayState(l.relayState()), nextChange()), requestID)
	}
	u.addFrames(&l, u.browser.AllReceived()[before:])
	for _, root := range u.lab.soapEndpoint.take() {
		u.Attach("LogoutRequest received by SOAP", u.sp.Readable(root))
		l.received = append(l.received, receivedLogout{sp: u.lab.soapEndpoint.sp, root: root})
	}
	return l
}

// oneThenNone returns a function that gives a change at its first call only. It is safe for concurrent use.
func oneThenNone(first change) func() change {
	var taken atomic.Bool
	return func() change {
		if taken.Swap(true) {
			return all()
		}
		return first
	}
}

// confirmInFrame answers a LogoutRequest where it came, as an SP does. It may run in the browser's goroutine, so it never ends the check.
func (u user) confirmInFrame(nextChange func() change) probe.FrameHandler {
	return func(arrival *probe.Received) *saml.Outbound {
		sp, known := u.findSP(arrival)
		if !known || arrival.Message == nil || arrival.Message.Root.Tag != "LogoutRequest" || len(offered(u.lab.idp.Logout)) == 0 {
			return nil
		}
		p := u.logoutMessage(sp, confirmation(sp, arrival.Message.Root), nextChange())
		return &saml.Outbound{Root: p.root, Binding: p.to.Binding, Location: p.to.Location, RelayState: arrival.Message.RelayState, Signer: p.signer}
	}
}

// addFrames adds what came to the test SPs in frames. Some IdPs send even their own answer in one.
func (u user) addFrames(l *logout, arrivals []*probe.Received) {
	for _, arrival := range arrivals {
		switch {
		case !arrival.InFrame || arrival.Message == nil:
		case arrival.Message.Root.Tag == "LogoutRequest":
			if sp, known := u.findSP(arrival); known {
				l.received = append(l.received, receivedLogout{sp, arrival.Message.Root, arrival})
			}
		case l.root == nil:
			l.response = response{requestID: l.requestID, arrival: arrival}.holding(arrival.Message.Root)
		}
	}
}

// continueLogout goes through any pages of the logout, but not through a login form that it ends on.
func (u user) continueLogout(m *outgoingMessage, requestID string) response {
	u.Need(m.send(u.browser))
	if u.browser.Page().AsksForPassword() {
		return u.currentResponse(requestID)
	}
	a := u.proceed(requestID)
	if a.passage.Prompted {
		u.Unknown("the pages of the logout led to a new login")
	}
	return a
}

func (u user) findSP(arrival *probe.Received) (probe.Party, bool) {
	for number := 1; number <= testSPs; number++ {
		if sp := u.sp.SP(number); strings.HasPrefix(arrival.Endpoint, sp.URL("/")) {
			return sp, true
		}
	}
	return probe.Party{}, false
}

// expectLoggedOut wants Success. A page that is no error may be waiting for the user.
func (u user) expectLoggedOut(what string, l logout) bool {
	u.needOutcome(l)
	return u.Require(l.succeeded(), "%s got %s: expected a LogoutResponse with the status Success", what, l)
}

func (u user) needOutcome(l logout) {
	if l.stuck != nil && l.stuck.Page.Status < 400 {
		u.Unknown("the logout stopped at %s. If the user has to act there, give the steps with --login", l.stuck.Page)
	}
	if deniesAccess(l.failure) {
		u.Unknown("the logout got %s. The IdP may want the test SP's key as a TLS client certificate, which fedrig does not send", l)
	}
}

// needAnswer ends a check that tests the LogoutResponse, if none came.
func (u user) needAnswer(l logout) logout {
	u.needOutcome(l)
	if !l.is("LogoutResponse") {
		u.Unknown("a valid LogoutRequest, which this check builds on, got %s", l)
	}
	return l
}

// needLogout ends a check unless a sound logout ends the session, since nothing else could be told from it.
func (u user) needLogout() {
	u.needSessions()
	if u.obstacle("logout", func(u user) string {
		if !u.logOut(u.join()).succeeded() || u.hasSession() {
			return "it fails"
		}
		return ""
	}) != "" {
		u.Unknown("a valid LogoutRequest, which this check builds on, does not end the session")
	}
}

// needBrowserLogout skips a check on an IdP that has no logout, or only one by SOAP.
func (u user) needBrowserLogout() {
	if len(offered(u.lab.idp.Logout)) == 0 {
		u.Skip("the IdP's metadata has no SingleLogoutService for HTTP-Redirect or HTTP-POST")
	}
}
