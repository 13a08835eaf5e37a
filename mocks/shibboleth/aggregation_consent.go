package shibboleth

import (
	"context"
	"errors"
	"net/http"

	"github.com/fedrig/fedrig/internal/saml"
	"github.com/fedrig/fedrig/internal/saml/idwsf"
	"github.com/fedrig/fedrig/internal/saml/metadata"
	"github.com/fedrig/fedrig/internal/saml/wstrust"
	"github.com/fedrig/fedrig/internal/store/expiring"
	"github.com/fedrig/fedrig/internal/web"
	"github.com/fedrig/fedrig/mocks"
	"github.com/fedrig/fedrig/mocks/internal/audittrail"
	"github.com/fedrig/fedrig/mocks/internal/signin"
)

const linkedConsentPath = "/consent/linked"

var errQuestionGone = errors.New("this question was already answered, or has expired: go back to the site and log in again")

// consentQuestion is for a user whose attributes a site wants, though it did not send the browser here.
type consentQuestion struct {
	username string
	site     *metadata.Role
	wanted   Consent
	again    bool
	// returnTo is for a referral, and card, which has no password, for a token.
	returnTo string
	card     *wstrust.Request
}

func (a *aggregator) asksConsent() bool { return a.release != nil && a.release.Consents != nil }

func (a *aggregator) setUpConsent() {
	a.questions = expiring.New[consentQuestion](a.shared.Env.Now, saml.ReplayWindow, web.Capacity)
	if a.asksConsent() {
		a.steps = append(a.steps, a.consentBehindProxy)
		a.shared.Routes.HandleFunc("GET "+linkedConsentPath, a.forUser("To say what a site may have of this linked account.", a.askForReferral))
	}
}

// wantedBy is all that a site could get of a user on these routes, which give no lasting identifier.
func (a *aggregator) wantedBy(site *metadata.Role, user mocks.User, requested []metadata.RequestedAttribute) Consent {
	permitted := a.release.permitted(a.release.withSubjectID(attributesOf(user), site, user.Username), site, nil)
	return Consent{SP: site.EntityID, Title: site.Name, Attributes: audittrail.Plain(onlyRequested(permitted, site.Requested, requested))}
}

// questionFor returns nil if there is nothing to ask.
func (a *aggregator) questionFor(ctx context.Context, site *metadata.Role, user mocks.User, requested []metadata.RequestedAttribute) (*consentQuestion, error) {
	if !a.asksConsent() {
		return nil, nil
	}
	earlier, given, err := a.release.consentOf(ctx, user.Username, site.EntityID)
	if err != nil {
		return nil, a.release.unavailable(err)
	}
	wanted := a.wantedBy(site, user, requested)
	if given && earlier.covers(wanted) {
		return nil, nil
	}
	return &consentQuestion{username: user.Username, site: site, wanted: wanted, again: given}, nil
}

func (a *aggregator) keep(question consentQuestion) (ticket string) {
	ticket = a.shared.Env.Token()
	a.questions.Put(ticket, question)
	return ticket
}

// consentBehindProxy is the step that asks about the site for which the linking service wants a login.
func (a *aggregator) consentBehindProxy(w http.ResponseWriter, r *http.Request, pending pendingAssertion) {
	request := pending.request
	if site, err := a.proxiedSite(request); err == nil && request.Issuer == a.LinkingService && request.Format == saml.Transient {
		if _, covered := a.release.obtainConsentFor(w, r, pending, site, a.wantedBy(site, pending.session.User, request.Attributes)); !covered {
			return
		}
	}
	a.proceed(w, r, pending)
}

// interaction returns the answer to a referral for which the user must be asked first, or nil.
// The linking service cannot send the user here, so it gets no address, and passes the referral on to the site.
func (a *aggregator) interaction(ctx context.Context, query idwsf.ValidQuery, user mocks.User) (*idwsf.QueryResponse, error) {
	fromLinking := query.Sender.EntityID == a.LinkingService
	if query.ReturnTo == "" && !fromLinking {
		return nil, nil
	}
	question, err := a.questionFor(ctx, query.Site, user, nil)
	if question == nil {
		return nil, err
	}
	answer := &idwsf.QueryResponse{Code: idwsf.AskUser, Comment: "the user has not consented to this release"}
	if fromLinking {
		return answer, nil
	}
	if err := query.CheckReturnTo(); err != nil {
		return nil, err
	}
	question.returnTo = query.ReturnTo
	answer.RedirectURL = a.shared.Base.URL(linkedConsentPath + "?id=" + a.keep(*question))
	return answer, nil
}

// askForReferral shows its question only to the account's owner, since the site knows the address.
func (a *aggregator) askForReferral(w http.ResponseWriter, r *http.Request, session signin.Session) {
	ticket := r.URL.Query().Get("id")
	question, waiting := a.questions.Get(ticket)
	if !waiting || question.card != nil {
		a.authenticator.Refuse(w, r, http.StatusBadRequest, "The login cannot go on", errQuestionGone)
		return
	}
	back := func(w http.ResponseWriter, r *http.Request) { web.Redirect(w, r, question.returnTo) }
	if session.User.Username != question.username {
		a.authenticator.Require(w, r, signin.Request{
			Force: true, Purpose: "This question is for another account here, which you have linked.", Cancelled: back,
			Done: func(w http.ResponseWriter, r *http.Request, next signin.Session) {
				if next.ID != session.ID {
					a.party.MoveParticipants(session.ID, next.ID)
				}
				web.Redirect(w, r, a.shared.Base.URL(linkedConsentPath+"?id="+ticket))
			},
		})
		return
	}
	answered := func(w http.ResponseWriter, r *http.Request, _ signin.Session, _ bool) {
		a.questions.Take(ticket)
		back(w, r)
	}
	a.release.askConsent(w, r, session, question.site, question.again, consentRequest{session.ID, question.wanted, answered})
}

// askForCard returns the question that the selector is to put to the user, or nil.
func (a *aggregator) askForCard(ctx context.Context, site *metadata.Role, user mocks.User, request wstrust.Request) (*wstrust.ConsentRequest, error) {
	question, err := a.questionFor(ctx, site, user, claimsOf(request))
	if question == nil || !request.Interactive {
		return nil, err
	}
	request.Password = ""
	question.card = &request
	shown := &wstrust.ConsentRequest{Context: a.keep(*question)}
	for _, attribute := range question.wanted.Attributes {
		for _, value := range attribute.Values {
			shown.Claims = append(shown.Claims, wstrust.DisplayClaim{URI: saml.Describe(attribute.Name).URI, Tag: attribute.Name, Value: value})
		}
	}
	return shown, nil
}

// answerForCard records the user's answer, and returns the request that it was for. Its Context, which
// only a selector that knew the password was given, stands in for the password once.
func (a *aggregator) answerForCard(ctx context.Context, answer wstrust.Request) (wstrust.Request, mocks.User, error) {
	question, waiting := a.questions.Get(answer.Context)
	waiting = waiting && question.card != nil
	if waiting {
		_, waiting = a.questions.Take(answer.Context)
	}
	if !waiting {
		return answer, mocks.User{}, errQuestionGone
	}
	user, err := a.store.LookUp(ctx, question.username)
	if err != nil {
		return answer, user, errors.New("the account has been closed, or cannot be looked up now")
	}
	session := a.authenticator.Unstored(user, a.passwordMethod())
	if err := a.release.recordAnswer(ctx, session, question.wanted, answer.Consents); err != nil {
		return answer, user, a.release.unavailable(err)
	}
	if !answer.Consents {
		return answer, user, errors.New("the user declined to share the attributes")
	}
	return *question.card, user, nil
}
