package idwsf

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"sync"
	"time"

	"github.com/beevik/etree"

	"github.com/fedrig/fedrig/internal/fault"
	"github.com/fedrig/fedrig/internal/saml"
	"github.com/fedrig/fedrig/internal/saml/metadata"
	"github.com/fedrig/fedrig/internal/saml/soap"
	"github.com/fedrig/fedrig/internal/xml/xmldoc"
	"github.com/fedrig/fedrig/internal/xml/xmlsec"
)

// MaxLinks bounds the accounts of one user, and so the calls that one login can cause.
const MaxLinks = 64

// Scheduler starts a call to a linked IdP, beside the others.
type Scheduler func(call func())

// Timeout is how long a party waits for such a call.
type Timeout time.Duration

// WithTimeout bounds a call to a linked IdP, or to a linking service that calls them.
func (p Party) WithTimeout(ctx context.Context, timeout time.Duration) (context.Context, context.CancelFunc) {
	return context.WithTimeout(ctx, time.Duration(fault.Decorate(p.Faults, Timeout(timeout))))
}

// Gather follows referrals to linked IdPs, all at once, and returns a result for each.
func (p Party) Gather(ctx context.Context, login Login, referrals []Endpoint, idps *metadata.Peers, query Query) []Result {
	results := make([]Result, len(referrals))
	var running sync.WaitGroup
	schedule := fault.Decorate[Scheduler](p.Faults, running.Go)
	for i, referral := range referrals {
		results[i].Provider = referral.Provider
		if i >= MaxLinks {
			results[i].Problem = fmt.Sprintf("there are more referrals than the limit of %d", MaxLinks)
			continue
		}
		schedule(func() {
			var err error
			if results[i].Response, err = p.followInTime(ctx, login, referral, idps, query); err != nil {
				results[i].Response, results[i].Problem = nil, err.Error()
			}
			if asking, is := errors.AsType[*interactionError](err); is {
				results[i].Unused, results[i].RedirectURL = &referral, asking.question
			}
		})
	}
	running.Wait()
	return results
}

// interactionError is an IdP's answer that it must ask the user.
type interactionError struct{ question string }

func (*interactionError) Error() string { return "it has a question for the user" }

func (p Party) followInTime(ctx context.Context, login Login, referral Endpoint, idps *metadata.Peers, query Query) (*etree.Element, error) {
	deadline := cmp.Or(query.Deadline, DefaultDeadline)
	ctx, cancel := p.WithTimeout(ctx, deadline)
	defer cancel()
	response, err := p.follow(ctx, login, referral, idps, query)
	if err != nil && errors.Is(ctx.Err(), context.DeadlineExceeded) {
		err = fmt.Errorf("it did not answer within %s", deadline.Round(time.Millisecond))
	}
	return response, err
}

func (p Party) follow(ctx context.Context, login Login, referral Endpoint, idps *metadata.Peers, query Query) (*etree.Element, error) {
	idp, err := find(idps, "IdP", referral.Provider)
	if err != nil {
		return nil, err
	}
	answer, err := p.Discover(ctx, idp, referral, login.Element, Query{ReturnTo: query.ReturnTo})
	if err == nil {
		err = answer.Refusal()
	}
	if err != nil {
		return nil, err
	}
	if answer.Code == AskUser && answer.RedirectURL != "" && (query.ReturnTo == "" || !SameOrigin(answer.RedirectURL, AddressOf(idp))) {
		return nil, errors.New("it wants to ask the user, which it may not do now or at that address")
	} else if answer.Code == AskUser {
		return nil, &interactionError{answer.RedirectURL}
	}
	// That answer was not signed, so it may not send us elsewhere.
	if !SameOrigin(answer.authority(), AddressOf(idp)) {
		return nil, errors.New("it named no attribute authority on its own host")
	}
	return p.QueryAttributes(ctx, answer.authority(), login, query.Wanted)
}

// QueryAttributes asks an attribute authority about the subject of a login, and returns a Response of Success.
func (p Party) QueryAttributes(ctx context.Context, address string, login Login, wanted []string) (*etree.Element, error) {
	query := saml.AttributeQuery{Header: p.Header(address), Subject: login.Subject}
	query.Subject.NameQualifier = login.Issuer
	for _, name := range wanted {
		query.Attributes = append(query.Attributes, saml.Texts(name))
	}
	request, key := query.Element(), p.Key
	key.Style.NoKeyInfo = true
	if err := xmlsec.Sign(request, key, p.Env.Rand); err != nil {
		return nil, err
	}
	response, err := soap.Call(ctx, p.Env.Client, address, saml.SOAPAction, request)
	if err != nil {
		return nil, err
	}
	if status := saml.ReadStatus(response); status.Code != saml.Success || !xmldoc.Is(response, saml.NSProtocol, "Response") {
		return nil, fmt.Errorf("it refused: %s (%s)", status.Message, status)
	}
	return response, same("the InResponseTo of its answer", xmldoc.Attr(response, "InResponseTo"), query.ID)
}

// ValidateGathered validates a linked IdP's Response as the site, and returns the attributes.
func (p Party) ValidateGathered(response *etree.Element, idp *metadata.Role, login Login) (saml.Attributes, error) {
	if xmldoc.Child(response, saml.NSAssertion, "EncryptedAssertion") == nil && xmldoc.Child(response, saml.NSAssertion, "Assertion") == nil {
		// It has none of what was asked for, and then signs the Response itself.
		if err := xmlsec.Verify(response, idp.Signing); err != nil {
			return nil, err
		}
		return nil, succeeded(response)
	}
	var el *etree.Element
	var a saml.Assertion
	err := p.Faults.Validate(fault.Validations{
		always(func() (err error) { el, err = saml.OpenAssertion(response, p.Key); return err }),
		rule(fault.GatheredSigned, func() error { return xmlsec.Verify(el, idp.Signing) }),
		always(func() (err error) { a, err = saml.ReadAssertion(el, p.Key); return err }),
		rule(fault.GatheredSubject, func() error { return require(a.Subject.Matches(login.Subject), "it is about another user") }),
		always(func() error { return same("its issuer", a.Issuer, idp.EntityID) }),
		always(func() error { return a.ValidAt(p.Env.Now()) }),
		rule(fault.GatheredAudience, func() error { return a.AddressedTo(p.EntityID) }),
	})
	if err != nil {
		return nil, fmt.Errorf("its assertion is refused: %w", err)
	}
	return a.Attributes, nil
}

// Terminate tells an IdP that an account is no longer linked, so that it refuses the referrals already issued.
func (p Party) Terminate(ctx context.Context, idp *metadata.Role, account string) error {
	ctx, cancel := context.WithTimeout(ctx, DefaultDeadline)
	defer cancel()
	request := saml.TerminateRequest{Header: p.Header(AddressOf(idp)), Subject: saml.NameID{Format: saml.Persistent, Value: account}}
	body, err := request.Element(idp, p.Env.Rand)
	if err != nil {
		return err
	}
	reply, err := p.call(ctx, Message{To: request.Destination, Action: saml.NSProtocol + ":ManageNameID", Body: body})
	if err != nil {
		return err
	}
	if err := succeeded(reply.Body); err != nil {
		return err
	}
	return reply.verify(idp)
}

func succeeded(response *etree.Element) error {
	return same("its status", string(saml.ReadStatus(response).Code), string(saml.Success))
}
