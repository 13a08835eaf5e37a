package relay

import (
	"cmp"
	"crypto/x509"
	"fmt"
	"slices"
	"time"

	"github.com/fedrig/fedrig/internal/agent/probe"
	"github.com/fedrig/fedrig/internal/identity/loa"
	"github.com/fedrig/fedrig/internal/saml"
	"github.com/fedrig/fedrig/internal/saml/metadata"
	"github.com/fedrig/fedrig/internal/xml/xmlsec"
)

// UpstreamResponse is the test IdP's Response before it is signed.
type UpstreamResponse struct {
	saml.Response
	Protection saml.Protection
}

// Edit changes a sound UpstreamResponse in one way.
type Edit func(*UpstreamResponse)

// Valid changes nothing.
func Valid(*UpstreamResponse) {}

// Refusal makes the answer an error.
func Refusal(detail saml.Code) Edit {
	return func(a *UpstreamResponse) {
		a.Status, a.Assertion = saml.Failure(detail, "The test IdP refuses, as the check asks."), nil
	}
}

// Upstream reports whether the browser is at the test IdP with a request.
func (u *User) Upstream() bool {
	return u.Received() != nil && u.Received().Endpoint == u.Proxy.Parties.IdP().URL(probe.LoginPath)
}

// UpstreamRequest reads the request that the browser brought to the test IdP.
func (u *User) UpstreamRequest() saml.AuthnRequest {
	if !u.Upstream() {
		u.T.Need(fmt.Errorf("the test IdP got no request: the browser is at %s", u.Page()))
	}
	u.T.Need(u.Received().Err)
	request, err := saml.ReadAuthnRequest(u.Received().Message.Root)
	u.T.Need(err)
	return request
}

// Reply answers that request, and returns the assertion that was sent, if any.
func (u *User) Reply(change Edit) *saml.Assertion {
	request, idp := u.UpstreamRequest(), u.Proxy.Parties.IdP()
	listed, _ := u.Proxy.AsSP.DefaultACS()
	acs, now := cmp.Or(request.ACSURL, listed.Location), idp.Env.Now()
	format := saml.Persistent
	if request.Format == saml.Transient {
		format = saml.Transient
	}
	answer := UpstreamResponse{Protection: u.protection(idp), Response: saml.Response{Header: idp.Header(acs), Status: saml.Status{Code: saml.Success}}}
	answer.InResponseTo = request.ID
	name := "test-" + idp.Env.Token()[:12]
	answer.Assertion = &saml.Assertion{
		ID: idp.Env.XMLID(), Issuer: idp.EntityID(), IssueInstant: now, Subject: saml.NameID{Format: format, Value: idp.Env.Token()},
		Bearers:   []saml.Bearer{{Recipient: acs, InResponseTo: request.ID, NotOnOrAfter: now.Add(saml.Lifetime)}},
		NotBefore: now.Add(-saml.ClockSkew / 6), NotOnOrAfter: now.Add(saml.Lifetime), Audiences: [][]string{{u.Proxy.AsSP.EntityID}},
		Authn:      &saml.AuthnStatement{Instant: now, SessionIndex: idp.Env.XMLID(), Class: loa.PasswordClass},
		Attributes: saml.Attributes{saml.Texts("uid", name), saml.Texts("eduPersonPrincipalName", name+"@"+probe.Scope), saml.Texts("mail", name+"@"+probe.Scope)},
	}
	change(&answer)
	root, err := answer.Protect(answer.Protection, idp.Env.Rand)
	u.T.Need(err)
	u.T.Need(u.Deliver(u.T.Context(), idp, saml.Outbound{Root: root, Binding: metadata.POST, Location: acs, RelayState: u.Received().Message.RelayState}))
	return answer.Assertion
}

// protection encrypts only to a proxy that lists a cipher, so that its messages stay readable in reports where they can.
func (u *User) protection(idp probe.Party) saml.Protection {
	protection := saml.Protection{Key: idp.Key, SignResponse: true, SignAssertion: true}
	for _, key := range u.Proxy.AsSP.Encryption {
		i := slices.IndexFunc(key.Methods, func(method string) bool { return slices.Contains(xmlsec.Ciphers(), xmlsec.Cipher(method)) })
		if i >= 0 && key.Certificate.PublicKeyAlgorithm == x509.RSA {
			protection.Recipient, protection.Cipher = key.Certificate, xmlsec.Cipher(key.Methods[i])
		}
	}
	return protection
}

// ExpectRefused checks by whether a session results from an answer that must not give one.
func (u *User) ExpectRefused(what string) {
	if u.T.Require(!u.Granted(), "%s got the SP an assertion: expected none", what) {
		u.T.Require(!u.HasSession(), "%s left a session at the proxy: expected none", what)
	}
}

// Forged signs with a key that is in nobody's metadata.
func (p Proxy) Forged(a *UpstreamResponse) { a.Protection.Key = p.Parties.Untrusted }

// Misdirected is for another audience.
func (p Proxy) Misdirected(a *UpstreamResponse) {
	a.Assertion.Audiences = [][]string{{p.Parties.SP(1).EntityID()}}
}

// Expired has conditions that ended an hour ago.
func Expired(a *UpstreamResponse) {
	a.Assertion.NotBefore, a.Assertion.NotOnOrAfter = a.IssueInstant.Add(-2*time.Hour), a.IssueInstant.Add(-time.Hour)
}
