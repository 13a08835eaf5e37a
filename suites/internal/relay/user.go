// Package relay plays both sides of a proxy: the test SPs that ask it, and the test IdP that it asks.
package relay

import (
	"cmp"
	"errors"
	"fmt"
	"time"

	"github.com/fedrig/fedrig/internal/agent/login"
	"github.com/fedrig/fedrig/internal/agent/probe"
	"github.com/fedrig/fedrig/internal/fault"
	"github.com/fedrig/fedrig/internal/saml"
	"github.com/fedrig/fedrig/internal/saml/metadata"
	"github.com/fedrig/fedrig/internal/store/expiring"
	"github.com/fedrig/fedrig/suites/internal/check"
)

// Proxy is a proxy's two roles, with the test parties that it trusts.
type Proxy struct {
	AsIdP, AsSP *metadata.Role
	Parties     probe.Parties
}

// User is one browser, with the test SP that last sent it to the proxy.
type User struct {
	*probe.Browser
	T     *check.T
	Proxy Proxy
	// RelayState goes with each request.
	RelayState string

	sp        probe.Party
	requestID string
}

// send uses the first of the browser's bindings that the proxy offers.
func (u *User) send(from probe.Party, endpoints []metadata.Endpoint, build func(metadata.Endpoint) saml.Outbound) {
	endpoint, found := metadata.Prefer(endpoints, metadata.Redirect, metadata.POST)
	if !found {
		u.T.Skip("the proxy's metadata has no such service for HTTP-Redirect or HTTP-POST")
	}
	message := build(endpoint)
	message.Binding, message.Location = endpoint.Binding, cmp.Or(message.Location, endpoint.Location)
	u.T.Need(u.Deliver(u.T.Context(), from, message))
}

// Ask sends the browser from a test SP to the proxy.
func (u *User) Ask(sp int, request saml.AuthnRequest) {
	u.sp = u.Proxy.Parties.SP(sp)
	u.send(u.sp, u.Proxy.AsIdP.Login, func(endpoint metadata.Endpoint) saml.Outbound {
		request.Header = u.sp.Header(endpoint.Location)
		u.requestID = request.ID
		message := saml.Outbound{Root: request.Element(), RelayState: u.RelayState}
		if u.Proxy.AsIdP.SignedRequests || u.sp.AsSP().SP.SignedRequests {
			message.Signer = &u.sp.Key
		}
		return message
	})
}

// Proceed gets past a proxy's own pages, and leaves the browser on one that it cannot, for the check to look at.
// It returns how many needed the user.
func Proceed(t *check.T, plan *login.Plan, browser *probe.Browser) (pages int) {
	passage, err := plan.Through(t.Context(), browser)
	if _, stuck := errors.AsType[*login.StuckError](err); stuck {
		return passage.Pages + 1
	}
	t.Need(err)
	return passage.Pages
}

// Answered reports whether the browser is back at the test SP.
func (u *User) Answered() bool {
	return u.Received() != nil && u.Received().Endpoint == u.sp.URL(probe.LoginPath)
}

// Validated reads the Response that the browser brought, with some rules off.
func (u *User) Validated(off ...fault.Rule) (saml.ValidResponse, error) {
	if !u.Answered() {
		u.T.Need(fmt.Errorf("the test SP got no Response: the browser is at %s", u.Page()))
	}
	if u.Received().Err != nil {
		return saml.ValidResponse{}, u.Received().Err
	}
	return validator(u.sp, probe.LoginPath, off...).Response(u.Received().Message.Clone(), u.Proxy.AsIdP, u.requestID)
}

func validator(receiver probe.Party, path string, off ...fault.Rule) saml.Validator {
	return saml.Validator{
		Now: receiver.Env.Now(), EntityID: receiver.EntityID(), Endpoint: receiver.URL(path), Key: receiver.Key,
		ReplayCache: expiring.New[struct{}](receiver.Env.Now, time.Minute, 1), Faults: fault.Set{{Off: off}},
	}
}

// Response leaves the Response's own soundness to the checks about that, so that one fault makes one finding.
func (u *User) Response() saml.ValidResponse {
	got, err := u.Validated(fault.ResponseSignature, fault.AssertionAudience, fault.MessageIssuer, fault.AssertionIssuer,
		fault.MessageDestination, fault.AssertionConfirmation, fault.AssertionConditions)
	u.T.Need(err)
	return got
}

// Granted reports whether the test SP got an assertion.
func (u *User) Granted() bool { return u.Answered() && u.Response().Assertion != nil }

// Assertion is Response for a login that must work for the check to make sense.
func (u *User) Assertion() *saml.Assertion {
	got := u.Response()
	if got.Assertion == nil {
		u.T.Need(fmt.Errorf("an ordinary login ended in %s: %s", got.Status, got.Status.Message))
	}
	return got.Assertion
}

// HasSession asks the proxy, in the way that any site would find out.
func (u *User) HasSession() bool {
	u.Ask(1, saml.AuthnRequest{})
	return u.Granted()
}
