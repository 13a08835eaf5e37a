package spsuite

import (
	"fmt"

	"github.com/beevik/etree"

	"github.com/fedrig/fedrig/internal/agent"
	"github.com/fedrig/fedrig/internal/fault"
	"github.com/fedrig/fedrig/internal/saml"
	"github.com/fedrig/fedrig/internal/xml/xmldoc"
	"github.com/fedrig/fedrig/suites/internal/check"
	"github.com/fedrig/fedrig/suites/internal/protected"
)

// visitor is a user with a browser of their own.
type visitor struct {
	protected.Visitor
	t    *check.T
	lab  *Lab
	user user

	// sent is the last Response, landing the page that it led to, and dropped why there was none.
	sent    *responseBuilder
	landing *agent.Page
	dropped error
}

func (l *Lab) newVisitor(t *check.T) *visitor {
	return &visitor{Visitor: protected.Visitor{Browser: l.tested.NewBrowser(t), T: t, Protected: &l.page}, t: t, lab: l, user: l.usualUser()}
}

// request is an AuthnRequest as it came. It is read leniently, since its faults are for the checks to report.
type request struct{ *saml.Inbound }

func (r request) attr(name string) string { return xmldoc.Attr(r.Root, name) }

func (r request) child(name string) *etree.Element {
	return xmldoc.Child(r.Root, saml.NSProtocol, name)
}

// format is the NameID format that is asked for, or empty if any will do.
func (r request) format() string {
	if format := xmldoc.Attr(r.child("NameIDPolicy"), "Format"); format != saml.Unspecified {
		return format
	}
	return ""
}

// ask visits the protected page, and returns the request that this brings to the test IdP.
func (v *visitor) ask() request { return v.askAt(v.lab.page.URL) }

func (v *visitor) askAt(address string) request {
	if v.lab.tested.IdPInitiated {
		return noRequest()
	}
	v.t.Need(v.Visit(v.t.Context(), address))
	return v.proceed()
}

// noRequest has no ID, so its answer is unsolicited.
func noRequest() request {
	return request{&saml.Inbound{Incoming: fault.Incoming{Root: etree.NewElement("AuthnRequest")}}}
}

func (v *visitor) proceed() request {
	if v.lab.tested.IdPInitiated {
		return noRequest()
	}
	if _, err := v.lab.steps.Through(v.t.Context(), v.Browser); err != nil {
		v.t.Need(fmt.Errorf("%s did not lead to the test IdP: %w. The page must need a login, and the SP must trust "+
			"the output of `fedrig metadata idp`; --login takes steps for a page on the way", v.lab.page.URL, err))
	}
	arrival := v.Received()
	if arrival.Err != nil {
		v.t.Need(fmt.Errorf("the SP's request at %s cannot be read: %w", arrival.Endpoint, arrival.Err))
	}
	if !xmldoc.Is(arrival.Message.Root, saml.NSProtocol, "AuthnRequest") {
		v.t.Need(fmt.Errorf("the SP sent a <%s>: expected a SAML 2.0 AuthnRequest", arrival.Message.Root.FullTag()))
	}
	return request{arrival.Message}
}

// answer sends the control's Response, with some changes.
func (v *visitor) answer(asked request, changes ...change) *responseBuilder {
	d := v.newResponse(asked, changes...)
	d.protect()
	v.send(d)
	return d
}

func (v *visitor) send(b *responseBuilder) {
	if b.control != nil {
		v.t.Differs(b.difference())
	}
	v.sent, v.dropped = b, v.Survive(b.deliver(v))
	v.landing = v.Page()
}

func (v *visitor) landed() string {
	switch {
	case v.dropped != nil:
		return "an error: " + v.dropped.Error()
	case v.At(v.landing) != nil:
		return "the test IdP again"
	}
	return v.landing.String()
}

// logIn goes through a whole login, and reports whether a session resulted.
func (v *visitor) logIn(changes ...change) bool {
	v.answer(v.ask(), changes...)
	return v.gotSession()
}

func (v *visitor) gotSession() bool {
	// An ACS that sends the browser on to the protected page has made the revisit already.
	sentOn := v.dropped == nil && v.landing.URL.String() == v.lab.page.URL && v.sent.acs != v.lab.page.URL
	return sentOn && v.lab.page.StateOf(v.landing) == protected.LoggedIn || v.HasSession()
}

// loggedIn returns a visitor with a session, at the protected page.
func (l *Lab) loggedIn(t *check.T, as user) *visitor {
	v := l.newVisitor(t)
	v.user = as
	if !v.logIn() {
		l.stillWorks(t)
		t.Unknown("the login that this check begins with gave no session: it ended at %s", v.landed())
	}
	return v
}
