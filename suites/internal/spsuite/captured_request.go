package spsuite

import (
	"crypto/x509"
	"slices"
	"strings"
	"time"

	"github.com/fedrig/fedrig/internal/saml"
	"github.com/fedrig/fedrig/internal/saml/metadata"
	"github.com/fedrig/fedrig/internal/xml/xmldoc"
	"github.com/fedrig/fedrig/suites/internal/check"
)

// Captured is a request of an SP's that was recorded, not asked for. All but the message may be unset.
type Captured struct {
	*saml.Inbound
	// Endpoint is where it was sent, and At when.
	Endpoint string
	At       time.Time
	// Trusted stands in for the keys of an SP whose metadata is not known.
	SP      *metadata.Role
	Trusted []*x509.Certificate
}

// OnCaptured returns the checks that can test a recorded request from what is known of it, and the lab to run them in.
func OnCaptured(c Captured) (*Lab, []check.Check[*Lab]) {
	lab := &Lab{captured: &c, sp: c.SP}
	if c.SP == nil {
		lab.sp = &metadata.Role{Signing: c.Trusted}
	}
	// Without its binding, a request may have lost the signature that was in its query.
	signatureSeen := c.Binding != "" || c.Signed()
	possible := map[string]bool{
		"id-is-unique": false, "redirect-status": false, "redirect-base64": c.Encoded != "", "time-is-current": !c.At.IsZero(), "relay-state-length": c.RelayState != "",
		"issuer": c.SP != nil, "consumer-is-in-metadata": c.SP != nil, "consumer-url-is-exact": c.SP != nil, "destination": c.Endpoint != "",
		"signed-as-promised": signatureSeen, "signature-verifies": len(lab.sp.Signing) > 0, "is-signed": signatureSeen && len(lab.sp.Signing) > 0,
	}
	var checks []Check
	switch {
	case xmldoc.Is(c.Root, saml.NSProtocol, "AuthnRequest"):
		checks = slices.Concat(requestChecks(), requestContentChecks())
	case xmldoc.Is(c.Root, saml.NSProtocol, "LogoutRequest"):
		// The others compare it with a session.
		checks = slices.DeleteFunc(ownLogoutChecks(), func(c Check) bool {
			return !slices.Contains([]string{"issuer", "destination", "is-signed"}, ruleOf(c))
		})
	}
	return lab, slices.DeleteFunc(checks, func(c Check) bool {
		can, listed := possible[ruleOf(c)]
		return listed && !can
	})
}

// request returns the recorded request, or else the one that a visit to an address brings.
func (l *Lab) request(t *check.T, address string) request {
	if l.captured != nil {
		return request{l.captured.Inbound}
	}
	return l.newVisitor(t).askAt(address)
}

// endpoint returns the address that a request came to, which in a live run is a path of the test IdP.
func (l *Lab) endpoint(path string) string {
	if l.captured != nil {
		return l.captured.Endpoint
	}
	return l.idp.URL(path)
}

func (l *Lab) now() time.Time {
	if l.captured != nil {
		return l.captured.At
	}
	return l.idp.Env.Now()
}

func ruleOf(c Check) string { return c.ID[strings.LastIndex(c.ID, ".")+1:] }
