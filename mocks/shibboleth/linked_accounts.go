package shibboleth

import (
	"context"
	"crypto/x509"
	"errors"
	"fmt"
	"net/http"
	"slices"
	"strings"
	"time"

	"github.com/fedrig/fedrig/internal/fault"
	"github.com/fedrig/fedrig/internal/fault/hook"
	"github.com/fedrig/fedrig/internal/identity/loa"
	"github.com/fedrig/fedrig/internal/saml"
	"github.com/fedrig/fedrig/internal/saml/idwsf"
	"github.com/fedrig/fedrig/internal/saml/metadata"
	"github.com/fedrig/fedrig/internal/saml/soap"
	"github.com/fedrig/fedrig/internal/web/page"
	"github.com/fedrig/fedrig/internal/xml/xmldoc"
	"github.com/fedrig/fedrig/internal/xml/xmlsec"
	"github.com/fedrig/fedrig/mocks"
)

// subjectMapping ties the transient identifier of a login elsewhere to an account here.
type subjectMapping struct {
	username string
	subject  saml.NameID
	site     *metadata.Role
	referred time.Time
}

// mappingKey has the ticket in the authority's address, since one login may lead to two accounts here.
func mappingKey(ticket, requester, issuer, transient string) string {
	return strings.Join([]string{ticket, requester, issuer, transient}, " ")
}

// loginIdPs returns those whose logins can be verified here, this one included.
func (a *aggregator) loginIdPs() *metadata.Peers {
	_, others := a.party.Peers()
	all := &metadata.Peers{Sources: []metadata.Source{others}}
	all.Add(&metadata.Role{EntityID: a.entityID, Name: a.shared.Name, Signing: []*x509.Certificate{a.party.CurrentKey().Certificate}})
	return all
}

var errUnlinked = errors.New("the account is no longer linked")

// serveDiscovery maps a login to a linked account, and says where to ask about it.
func (a *aggregator) serveDiscovery(w http.ResponseWriter, r *http.Request) {
	message, readable := idwsf.Receive(w, r)
	if !readable {
		return
	}
	service := idwsf.Discovery{Party: a.idwsfParty(), Address: a.shared.Base.URL(discoveryPath), Linking: a.LinkingService, ReplayCache: a.seen}
	service.Sites, _ = a.party.Peers()
	service.IdPs = a.loginIdPs()
	if xmldoc.Is(message.Body, saml.NSProtocol, "ManageNameIDRequest") {
		a.terminate(w, service, message)
		return
	}
	query, err := service.Validate(message)
	var user mocks.User
	if err == nil {
		user, err = a.releasable(r.Context(), query)
	}
	var question *idwsf.QueryResponse
	if err == nil {
		question, err = a.interaction(r.Context(), query, user)
	}
	if question != nil {
		service.Reply(w, message, question.Element(), true)
		return
	}
	if err == nil {
		err = service.UseUp(query.Referral)
	}
	if err != nil {
		service.Refuse(w, message, err)
		return
	}
	ticket := a.shared.Env.Token()
	a.mapped.Put(mappingKey(ticket, query.Sender.EntityID, query.Login.Issuer, query.Login.Subject.Value), subjectMapping{user.Username, query.Login.Subject, query.Site, query.Referral.Issued})
	authority := idwsf.Endpoint{Address: a.shared.Base.URL(authorityPath + ticket), Provider: a.entityID, Type: idwsf.AttributeAuthority}
	service.Reply(w, message, idwsf.QueryResponse{Code: idwsf.OK, Endpoints: []idwsf.Endpoint{authority}}.Element(), false)
}

// releasable applies the IdP's own rules. Its errors go to others, so none names the user.
func (a *aggregator) releasable(ctx context.Context, query idwsf.ValidQuery) (mocks.User, error) {
	var user mocks.User
	err := a.shared.Faults.Validate(fault.Validations{
		{Rule: fault.LinkedLoginTrusted, Do: func() error { return a.acceptsLogin(query.Login) }},
		{Do: func() (err error) {
			user, err = a.linkedUser(ctx, query)
			return err
		}},
		{Rule: fault.LinkedRegistrationLevel, Do: func() error { return a.registeredAtLeast(user, query.Level) }},
	})
	return user, err
}

func (a *aggregator) acceptsLogin(login idwsf.Login) error {
	if a.AcceptsLoginsFrom == nil || login.Issuer == a.entityID || slices.Contains(a.AcceptsLoginsFrom, login.Issuer) {
		return nil
	}
	return fmt.Errorf("logins at %s are not accepted here", login.IdP.Name)
}

func (a *aggregator) linkedUser(ctx context.Context, query idwsf.ValidQuery) (mocks.User, error) {
	username, known := a.accountIDs.User(query.Referral.Account)
	if !known || a.unlinkedSince(username, query.Referral.Issued) {
		return mocks.User{}, errUnlinked
	}
	user, err := a.store.LookUp(ctx, username)
	if err != nil {
		a.shared.Env.Log.Warn("A linked account was not found", "party", a.shared.Name, "cause", err.Error())
		return mocks.User{}, errors.New("the account has been closed, or cannot be looked up now")
	}
	user.Username = username // as the link has it
	return user, nil
}

func (a *aggregator) registeredAtLeast(user mocks.User, session loa.Level) error {
	registered, err := loa.Parse(user.Level)
	if err != nil {
		registered = a.highest()
	}
	if registered < session {
		return fmt.Errorf("the account was registered below level %s, which is that of the session", session)
	}
	return nil
}

func (a *aggregator) unlinkedSince(username string, referred time.Time) bool {
	ended, found := a.unlinked.Get(username)
	return found && !referred.After(ended)
}

func (a *aggregator) terminate(w http.ResponseWriter, service idwsf.Discovery, message idwsf.Message) {
	sender, err := service.Authenticate(message, service.Sites, service.Address)
	if err == nil && sender.EntityID != a.LinkingService {
		err = errors.New("only the linking service may end a link")
	}
	var request saml.TerminateRequest
	if err == nil {
		request, err = saml.ReadTerminateRequest(message.Body, service.Key)
	}
	if err != nil {
		a.refuseSOAP(w, err)
		return
	}
	// By the sender's clock, which also dates the referrals. So a replay of this request ends no later link.
	if username, known := a.accountIDs.User(request.Subject.Value); known {
		a.unlinked.Upsert(username, func(earlier time.Time) time.Time {
			return slices.MaxFunc([]time.Time{earlier, request.IssueInstant}, time.Time.Compare)
		})
	}
	header := service.Header("")
	header.InResponseTo = request.ID
	service.Reply(w, message, saml.TerminateResponse(header), true)
}

// serveAuthority answers one query about a mapped identifier, from whoever had it mapped.
func (a *aggregator) serveAuthority(w http.ResponseWriter, r *http.Request) {
	message, readable := idwsf.Receive(w, r)
	if !readable {
		return
	}
	self, ticket := a.idwsfParty(), r.PathValue("ticket")
	sps, _ := a.party.Peers()
	validator := saml.Validator{Now: self.Env.Now(), EntityID: a.entityID, Endpoint: a.shared.Base.URL(authorityPath + ticket), Key: self.Key, Faults: self.Faults}
	query, requester, err := validator.AttributeQuery(saml.NewInbound(message.Body, metadata.SOAP, ""), sps)
	if err != nil {
		a.refuseSOAP(w, err)
		return
	}
	response := saml.Response{Header: self.Header(""), Status: saml.Status{Code: saml.Success}}
	response.InResponseTo = query.ID
	protection := saml.Protection{Key: self.Key, SignAssertion: true, Cipher: xmlsec.AES128GCM}
	held, found := a.mapped.Take(mappingKey(ticket, requester.EntityID, query.Subject.NameQualifier, query.Subject.Value))
	if found && !a.unlinkedSince(held.username, held.referred) {
		protection.Recipient = saml.RecipientOf(held.site)
		response.Status, response.Assertion = a.linkedResult(r.Context(), held, query)
	} else {
		response.Status = saml.Status{Code: saml.Requester, Detail: saml.UnknownPrincipal, Message: "No discovery query has tied that NameID to a linked account."}
	}
	linked := fault.Decorate(self.Faults, hook.LinkedResponse{Response: response, Protection: protection, Requester: requester})
	root, err := linked.Response.Protect(linked.Protection, self.Env.Rand)
	if err != nil {
		soap.Refuse(w, &soap.Fault{Code: soap.Server, Reason: err.Error()})
		return
	}
	if response.Status.Code != saml.Success {
		page.NoteRefusal(w, response.Status.Message)
	}
	soap.Reply(w, root)
}

// linkedResult has no assertion if the account has nothing that was asked for.
func (a *aggregator) linkedResult(ctx context.Context, held subjectMapping, query saml.AttributeQuery) (saml.Status, *saml.Assertion) {
	if saml.RecipientOf(held.site) == nil {
		return saml.Status{Code: saml.Requester, Detail: saml.RequestDenied, Message: "The site's metadata has no RSA key to encrypt to."}, nil
	}
	attributes, err := a.releasedWithoutPrompt(ctx, held.site, held.username)
	if errors.Is(err, errNoConsent) {
		return saml.Status{Code: saml.Responder, Detail: saml.RequestDenied, Message: page.Sentence(err.Error())}, nil
	}
	if err != nil {
		a.shared.Env.Log.Warn("A linked account was not released", "party", a.shared.Name, "cause", err.Error())
		return saml.Status{Code: saml.Responder, Message: "The attributes cannot be released now."}, nil
	}
	attributes = query.Filter(onlyRequested(attributes, held.site.Requested))
	if len(attributes) == 0 {
		return saml.Status{Code: saml.Success}, nil
	}
	assertion := a.idwsfParty().Assertion(held.subject, held.site.EntityID)
	assertion.Attributes = attributes
	return saml.Status{Code: saml.Success}, &assertion
}
