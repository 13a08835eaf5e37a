package sso

import (
	"fmt"
	"net/http"
	"time"

	"github.com/fedrig/fedrig/internal/saml"
	"github.com/fedrig/fedrig/internal/trace/loginlog"
	"github.com/fedrig/fedrig/internal/web"
	"github.com/fedrig/fedrig/internal/web/page"
)

// Authentication is a login at the IdP, with what it will assert of the user.
type Authentication struct {
	Session web.SessionID
	// User is the IdP's own name for the user. No SP sees it.
	User string
	// TransientUser means that User does not outlive the session, so no persistent identifier can be made.
	TransientUser bool
	// Method is the title of the way in which the user logged in.
	Method           string
	Instant          time.Time
	Class            string
	Authorities      []string
	ProxyRestriction *saml.ProxyRestriction
	Attributes       saml.Attributes
	// SessionNotOnOrAfter, if set, is when the SP must end its own session.
	SessionNotOnOrAfter time.Time
	// FreshNameID gives a new transient identifier, whatever was asked for or given before.
	FreshNameID bool
	// Subject, if it has a value, is the identifier, whatever was asked for.
	Subject saml.NameID
	// Edits see the assertion in turn, and may change it. An error means that none is sent.
	Edits []func(*saml.Assertion) error
}

// IssueAssertion answers a request with an assertion.
func (i *IdP) IssueAssertion(w http.ResponseWriter, r *http.Request, request saml.ValidRequest, authn Authentication) {
	p, traits, login := i.party, i.party.traits(), i.vendorLogin(request, authn)
	if refused := traits.RefusesMethod(authn.Method, request.DeferredContext); refused != nil {
		i.refuseAsVendor(w, r, request, refused)
		return
	}
	subject, possible := i.chooseNameID(request, authn)
	if authn.FreshNameID {
		subject, possible = i.nameID(saml.Transient, request.Issuer, authn), true
	}
	if authn.Subject.Value != "" {
		subject, possible = authn.Subject, true
	}
	if !possible {
		i.SendError(w, r, request, i.invalidNameIDPolicy(request))
		return
	}
	if request.Subject.Value != "" && !i.isRequestedSubject(request, authn) {
		i.SendError(w, r, request, saml.Failure(saml.UnknownPrincipal, fmt.Sprintf(
			"The user who logged in is not the subject that was asked for, %.100q with %s.", request.Subject.Value, describeQualifiers(request.Subject))))
		return
	}
	// One session keeps one identifier and index for each SP, and shares none between SPs.
	added := Participant{
		Side: AsIdP, Peer: request.Issuer, Subject: subject, SessionIndex: traits.AssertionID(login.Account, p.Env.XMLID()),
		Login: loginlog.Short(request.ID), User: authn.User, Ends: max(authn.SessionNotOnOrAfter.UnixMilli(), 0),
	}
	participant := p.participants.Add(authn.Session, added, func(other Participant) bool {
		sameLogin := other.Side == AsIdP && other.Peer == request.Issuer && other.User == authn.User
		sameSubject := other.Subject.Format == subject.Format && (subject.Format == saml.Transient || other.Subject == subject)
		return sameLogin && sameSubject && !authn.FreshNameID && !traits.SessionIndexID.Value
	})
	assertion := i.assertion(request.Issuer, participant.Subject, i.withSubjectID(authn.Attributes, request.SP, authn.User))
	assertion.ID = traits.AssertionID(login.Account, assertion.ID)
	if traits.SessionIndexID.Value {
		assertion.ID = added.SessionIndex
	}
	assertion.Bearers = []saml.Bearer{{Recipient: request.ACS, InResponseTo: request.ID, NotOnOrAfter: assertion.NotOnOrAfter}}
	assertion.Authn = &saml.AuthnStatement{
		Instant: authn.Instant, SessionNotOnOrAfter: authn.SessionNotOnOrAfter, SessionIndex: participant.SessionIndex,
		Class: authn.Class, Authorities: authn.Authorities,
	}
	assertion.ProxyRestriction = authn.ProxyRestriction
	for _, edit := range authn.Edits {
		if err := edit(assertion); err != nil {
			i.SendError(w, r, request, saml.Status{Code: saml.Responder, Message: page.Sentence(err.Error())})
			return
		}
	}
	traits.ApplyToAssertion(assertion, login)
	page.NoteGrant(w)
	p.Env.Log.Info("Login granted", "party", p.Name, "login", request.ID, "sp", request.Issuer)
	i.respond(w, r, request, saml.Response{Status: saml.Status{Code: saml.Success}, Assertion: assertion})
}

func (i *IdP) assertion(sp string, subject saml.NameID, attributes saml.Attributes) *saml.Assertion {
	now := i.party.Env.Now()
	return &saml.Assertion{
		ID: i.party.Env.XMLID(), Issuer: i.config.EntityID, IssueInstant: now, Subject: subject, Audiences: [][]string{{sp}}, Attributes: attributes,
		// Back a little, for SPs that allow no skew or read whole seconds.
		NotBefore: now.Add(-30 * time.Second), NotOnOrAfter: now.Add(saml.Lifetime),
	}
}
