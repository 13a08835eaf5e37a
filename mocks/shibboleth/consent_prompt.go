package shibboleth

import (
	"context"
	"errors"
	"net/http"
	"slices"

	"github.com/fedrig/fedrig/internal/fault"
	"github.com/fedrig/fedrig/internal/fault/hook"
	"github.com/fedrig/fedrig/internal/saml"
	"github.com/fedrig/fedrig/internal/saml/metadata"
	"github.com/fedrig/fedrig/internal/web"
	"github.com/fedrig/fedrig/internal/web/page"
	"github.com/fedrig/fedrig/mocks"
	"github.com/fedrig/fedrig/mocks/internal/audittrail"
	"github.com/fedrig/fedrig/mocks/internal/signin"
)

const (
	consentPath  = "/consent"
	consentsPath = "/consents"
)

// consentRequest is a release that waits for the user's answer.
type consentRequest struct {
	session web.SessionID
	wanted  Consent
	// answered goes on, once the answer is on record.
	answered func(w http.ResponseWriter, r *http.Request, session signin.Session, accepted bool)
}

func (e *releaseEngine) setUpConsent() {
	if e.Consents == nil {
		return
	}
	e.consentRequests = web.NewFlows[consentRequest](e.shared.Env, e.shared.Base)
	e.shared.Routes.HandleFunc("POST "+consentPath, e.handleConsent)
	e.shared.Routes.HandleFunc("GET "+consentsPath, e.forUser("To review what you share.", e.review))
	e.shared.Routes.HandleFunc("POST "+consentsPath, e.withdraw)
	e.link("What you share", consentsPath)
}

func (e *releaseEngine) consentOwner(session signin.Session) string {
	owner := fault.Decorate[hook.ConsentOwner](e.shared.Faults, func(username string, _ web.SessionID) string { return username })
	return owner(session.User.Username, session.ID)
}

// obtainConsent answers the request itself unless the user has agreed to all that is pending.
func (e *releaseEngine) obtainConsent(w http.ResponseWriter, r *http.Request, pending pendingAssertion) (Consent, bool) {
	sp := pending.request.SP
	return e.obtainConsentFor(w, r, pending, sp, Consent{
		SP: sp.EntityID, Title: sp.Name, Attributes: audittrail.Plain(pending.grant.Attributes),
		Identifier: e.role.Format(pending.request, pending.grant) == saml.Persistent,
	})
}

// obtainConsentFor takes the SP apart from the request, which may be a proxy's.
func (e *releaseEngine) obtainConsentFor(w http.ResponseWriter, r *http.Request, pending pendingAssertion, sp *metadata.Role, wanted Consent) (Consent, bool) {
	earlier, given, err := e.consentOf(r.Context(), e.consentOwner(pending.session), sp.EntityID)
	switch {
	case err != nil:
		e.role.SendError(w, r, pending.request, saml.Status{Code: saml.Responder, Message: page.Sentence(e.unavailable(err).Error())})
	case given && (earlier.covers(wanted) || !e.shared.Faults.Holds(fault.ConsentAskedAgain)):
		return earlier, true
	case pending.request.IsPassive:
		e.role.SendError(w, r, pending.request, saml.Failure(saml.NoPassive, "The user would have to be asked for consent."))
	case !pending.interactive:
		e.role.SendError(w, r, pending.request, saml.Failure(saml.RequestDenied, "The user has not agreed to this release. Log in once with a browser to do so."))
	default:
		answered := func(w http.ResponseWriter, r *http.Request, session signin.Session, accepted bool) {
			if accepted {
				e.begin(w, r, pending.request, session, true) // from the start, since the account may have changed meanwhile
			} else {
				e.role.SendError(w, r, pending.request, saml.Failure(saml.RequestDenied, "The user declined to share the attributes."))
			}
		}
		e.askConsent(w, r, pending.session, sp, given, consentRequest{pending.session.ID, wanted, answered})
	}
	return Consent{}, false
}

func (e *releaseEngine) askConsent(w http.ResponseWriter, r *http.Request, session signin.Session, sp *metadata.Role, again bool, request consentRequest) {
	view := consentView{
		Consent: request.wanted, Again: again, Action: e.shared.Base.URL(consentPath), Review: e.shared.Base.URL(consentsPath),
		Flow: e.consentRequests.Begin(w, r, request),
	}
	if metadata.IsWebURL(sp.Privacy) {
		view.Privacy = sp.Privacy
	}
	consentPage.Render(w, e.authenticator.FrameFor(session, "Share this with "+sp.Name+"?"), view)
}

type consentView struct {
	Consent
	Again                         bool
	Action, Flow, Privacy, Review string
}

const sharedBlock = `<table><tr><th scope="row">Identifier</th><td>{{if .Identifier}}A lasting one, which no other service gets{{else}}None that outlasts this login{{end}}</td></tr>
{{range .Attributes}}<tr><th scope="row">{{.Name}}</th><td>{{range .Values}}<div>{{.}}</div>{{end}}</td></tr>{{end}}</table>`

var consentPage = page.Define[consentView](`
{{if .Again}}<p class="notice">This is more than you agreed to before.</p>{{end}}
<p><strong>{{.Title}}</strong> <span class="muted">({{.SP}})</span> will receive:</p>` + sharedBlock + `
<p>{{with .Privacy}}Its <a href="{{.}}" rel="noreferrer">privacy policy</a> says what it does with this.{{else}}It has published no privacy policy.{{end}}
Your consent is remembered. You can <a href="{{.Review}}">review and withdraw it</a> at any time.</p>
<form method="post" action="{{.Action}}"><input type="hidden" name="flow" value="{{.Flow}}">
<div class="actions"><button name="accept" value="yes">Accept</button><button class="plain">Decline</button></div></form>`)

func (e *releaseEngine) handleConsent(w http.ResponseWriter, r *http.Request) {
	asked, err := e.consentRequests.Take(r, r.PostFormValue("flow"))
	session, _ := e.authenticator.Current(r)
	if err == nil && session.ID != asked.session {
		err = errors.New("the user who was asked has since logged out")
	}
	if err != nil {
		e.authenticator.Refuse(w, r, http.StatusBadRequest, "The login cannot go on", err)
		return
	}
	accepted := r.PostFormValue("accept") != ""
	if err := e.recordAnswer(r.Context(), session, asked.wanted, accepted); err != nil {
		web.ShowUnavailable(w, e.shared.Env.Log, e.authenticator.Frame(r, "").Site, err)
		return
	}
	asked.answered(w, r, session, accepted)
}

func (e *releaseEngine) recordAnswer(ctx context.Context, session signin.Session, wanted Consent, accepted bool) error {
	if accepted {
		return e.remember(ctx, session, wanted)
	}
	// Nothing is released either way, and a failure has been logged.
	_ = e.record(ctx, mocks.TrailEntry{User: session.User.Username, Peer: wanted.SP, Outcome: "declined"}, nil)
	return nil
}

// remember adds to an earlier consent, for an SP that asks for different things at different times.
func (e *releaseEngine) remember(ctx context.Context, session signin.Session, agreed Consent) error {
	earlier, _, err := e.consentOf(ctx, e.consentOwner(session), agreed.SP)
	if err != nil {
		return err
	}
	agreed.At, agreed.Identifier = e.shared.Env.Now(), agreed.Identifier || earlier.Identifier
	agreed.Attributes = audittrail.Plain(attributesOf(mocks.User{Attributes: slices.Concat(earlier.Attributes, agreed.Attributes)}))
	return e.Consents.Give(ctx, e.consentOwner(session), agreed)
}
