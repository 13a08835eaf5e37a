package loadtest

import (
	"context"
	"fmt"
	"time"

	"github.com/fedrig/fedrig/internal/agent"
	"github.com/fedrig/fedrig/internal/agent/probe"
	"github.com/fedrig/fedrig/internal/saml"
	"github.com/fedrig/fedrig/internal/saml/metadata"
	"github.com/fedrig/fedrig/internal/store/expiring"
	"github.com/fedrig/fedrig/internal/xml/xmldoc"
)

// IdP is an outside IdP that trusts the test SP which `fedrig metadata sp` prints.
type IdP struct {
	// Metadata is a file or a URL. EntityID is needed if it holds several IdPs.
	Metadata, EntityID string
	// Login, if set, is a file of steps through pages that are not ordinary login forms.
	Login string
}

// OfIdP returns a plan with the journeys login and single-sign-on. It needs Accounts.
func OfIdP(idp IdP) *Plan {
	p := &Plan{Users: []int{1, 10, 100}, Rounds: 5, Seed: 1, external: idpTarget{Target{Metadata: idp.Metadata, EntityID: idp.EntityID, Login: idp.Login}}}
	for _, s := range p.external.scripts() {
		p.workloads = append(p.workloads, singleJourney(s))
	}
	return p
}

type idpTarget struct{ Target }

func (idpTarget) loginRule() string {
	return "A journey counts as a login only if the test SP verifies a successful Response, and decrypts it if need be. That work is in its time."
}

func (idpTarget) trustAdvice() string {
	return "Have the IdP trust what `fedrig metadata sp` prints, with the same --state."
}

func (idpTarget) check() error { return nil }

func (idpTarget) scripts() []*script {
	first := []builtInStep[*idpUser]{
		{name: "send the AuthnRequest", run: (*idpUser).request},
		{name: "log in", run: (*idpUser).logIn, pause: true},
		{name: "verify the Response", run: (*idpUser).verify},
	}
	second := []builtInStep[*idpUser]{
		{name: "send a second AuthnRequest", run: (*idpUser).request, pause: true},
		{name: "pass with no password", run: (*idpUser).passWithSession},
		{name: "verify the second Response", run: (*idpUser).verify},
	}
	begin := func(v journeyParams) *idpUser {
		return &idpUser{externalIdP: v.external.(*externalIdP), visitor: newVisitor(v)}
	}
	return []*script{builtInScript("login", true, begin, first), builtInScript("single-sign-on", true, begin, first, second)}
}

type externalIdP struct {
	role     *metadata.Role
	endpoint metadata.Endpoint
	sp       probe.Party
}

func (t idpTarget) open(ctx context.Context, r *runner, parties probe.Parties) (openTarget, error) {
	p := r.plan
	role, err := p.readRole(ctx, t.Target, "IdP", func(e *metadata.Entity) *metadata.Role { return e.IdP })
	if err != nil {
		return nil, err
	}
	endpoint, found := metadata.Prefer(role.Login, metadata.Redirect, metadata.POST)
	if !found {
		return nil, fmt.Errorf("the metadata of %s has no SingleSignOnService for HTTP-Redirect or HTTP-POST", role.EntityID)
	}
	if p.isForbidden(endpoint.Location) {
		return nil, fmt.Errorf("the IdP is at %s: %w", endpoint.Location, errNotLoopback)
	}
	p.network.AddTarget(endpoint.Location)
	return &externalIdP{role: role, endpoint: endpoint, sp: parties.SP(1)}, nil
}

func (e *externalIdP) identity() string {
	return e.role.EntityID + " at " + agent.WithoutSecrets(e.endpoint.Location)
}

func (*externalIdP) close(context.Context, time.Time) {}

type idpUser struct {
	*externalIdP
	visitor
	requestID string
}

func (u *idpUser) request(ctx context.Context) error {
	message, _ := u.sp.AuthnRequest(u.role) // open has found its endpoint
	u.requestID = xmldoc.Attr(message.Root, "ID")
	if message.Binding != metadata.Redirect {
		return u.browser.Deliver(ctx, u.sp, message)
	}
	address, err := message.URL(u.sp.Env.Rand)
	if err != nil {
		return err
	}
	return u.browser.Visit(ctx, address)
}

// verify needs no lasting memory of IDs: a replayed Response would answer another request.
func (u *idpUser) verify(context.Context) error {
	arrival := u.browser.Received()
	if arrival.Err != nil {
		return arrival.Err
	}
	validator := saml.Validator{
		Now: time.Now(), EntityID: u.sp.EntityID(), Endpoint: arrival.Endpoint, Key: u.sp.Key, AllowNoNameID: true,
		ReplayCache: expiring.New[struct{}](time.Now, saml.Lifetime, 16),
	}
	got, err := validator.Response(arrival.Message, u.role, u.requestID)
	if err == nil && got.Assertion == nil {
		err = fmt.Errorf("the IdP refused, with the status %v", got.Status)
	}
	return err
}
