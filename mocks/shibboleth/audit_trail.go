package shibboleth

import (
	"context"
	"net/http"
	"slices"

	"github.com/fedrig/fedrig/internal/fault"
	"github.com/fedrig/fedrig/internal/saml"
	"github.com/fedrig/fedrig/internal/web/sheet"
	"github.com/fedrig/fedrig/mocks"
	"github.com/fedrig/fedrig/mocks/internal/audittrail"
	"github.com/fedrig/fedrig/mocks/internal/signin"
)

func (e *releaseEngine) setUpTrail() error {
	if e.Audit == nil {
		return nil
	}
	e.trail = fault.Decorate(e.shared.Faults, e.Audit.Trail)
	sheet.Routes(e.shared.Routes, audittrail.Path, e.forUser("To read the audit trail.", e.showTrail))
	e.link("Audit trail", audittrail.Path)
	return audittrail.Check(e.Audit)
}

func (e *releaseEngine) record(ctx context.Context, entry mocks.TrailEntry, released saml.Attributes) error {
	if e.Audit == nil {
		return nil
	}
	entry.At, entry.Attributes = e.shared.Env.Now(), audittrail.Plain(released)
	if err := e.trail.Record(ctx, entry); err != nil {
		return e.unavailable(err)
	}
	return nil
}

// auditRelease records the assertion once it has its NameID, and before it is sent.
func (e *releaseEngine) auditRelease(w http.ResponseWriter, r *http.Request, pending pendingAssertion) {
	ctx := context.WithoutCancel(r.Context()) // a later step may end in another request
	entry := mocks.TrailEntry{
		User: pending.grant.User, Peer: pending.request.Issuer, Level: pending.session.Level.String(),
		Outcome: "released", Reason: pending.session.Method + " at " + stamp(pending.session.At) + "; " + pending.grounds,
	}
	pending.grant.Edits = append(slices.Clip(pending.grant.Edits), func(assertion *saml.Assertion) error {
		entry.NameID = assertion.Subject.Value
		return e.record(ctx, entry, assertion.Attributes)
	})
	e.proceed(w, r, pending)
}

func (e *releaseEngine) showTrail(w http.ResponseWriter, r *http.Request, session signin.Session) {
	held := attributesOf(session.User)
	lacks := func(needed mocks.Attribute) bool { return !held.Has(needed.Name, needed.Values) }
	if slices.ContainsFunc(e.Audit.Auditors, lacks) && e.shared.Faults.Holds(fault.AuditForAuditors) {
		sheet.Refuse(w, e.authenticator.FrameFor(session, ""))
		return
	}
	audittrail.Show(w, r, e.party, e.Audit.Trail, "SP", "What was released about whom, newest first. Search for a NameID from a site's trail to learn who it was.")
}
