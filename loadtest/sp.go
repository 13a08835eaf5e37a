package loadtest

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/fedrig/fedrig/internal/agent/probe"
	"github.com/fedrig/fedrig/internal/identity/loa"
	"github.com/fedrig/fedrig/internal/saml"
	"github.com/fedrig/fedrig/internal/saml/metadata"
	"github.com/fedrig/fedrig/internal/saml/sso"
)

type spTarget struct{ Target }

func (t spTarget) loginRule() string {
	return siteLoginRule(t.Expect, "The test IdP's signing and encrypting")
}

func (spTarget) trustAdvice() string {
	return "Have the SP trust what `fedrig metadata idp` prints, with the same --state. If it wants another form of Response, see --sign, --encrypt, --name-id and --attribute."
}

func (spTarget) scripts() []*script {
	begin := func(v journeyParams) *spUser {
		sp := v.external.(*externalSP)
		return &spUser{sp, siteVisitor{newVisitor(v), &sp.site, v.number}}
	}
	return []*script{builtInScript("login", false, begin, []builtInStep[*spUser]{
		{name: "ask for the protected page", run: (*spUser).askForLogin},
		{name: "post the Response", run: (*spUser).respond, pause: true},
		{name: "see the protected page", run: (*spUser).confirmLogin},
	})}
}

type externalSP struct {
	site       site
	role       *metadata.Role
	idp        probe.Party
	protection saml.Protection
}

func (t spTarget) check() error {
	_, siteErr := newSite(t.Target)
	_, protectionErr := sso.ParseProtection(t.Sign, t.Encrypt)
	if err := errors.Join(siteErr, protectionErr); err != nil {
		return err
	}
	byMetadata, byValues := t.Metadata != "" && t.ACS == "", t.Metadata == "" && metadata.IsWebURL(t.ACS) && t.EntityID != ""
	if !byMetadata && !byValues {
		return errors.New("--url needs either the SP's --metadata, or its --acs and --entity-id; or else --client-id and --listen, for an OpenID Connect client")
	}
	return nil
}

func (t spTarget) role(ctx context.Context, p *Plan) (*metadata.Role, error) {
	if t.Metadata == "" {
		return &metadata.Role{EntityID: t.EntityID, Login: []metadata.Endpoint{{Binding: metadata.POST, Location: t.ACS}}}, nil
	}
	return p.readRole(ctx, t.Target, "SP", func(e *metadata.Entity) *metadata.Role { return e.SP })
}

func (t spTarget) open(ctx context.Context, r *runner, parties probe.Parties) (_ openTarget, err error) {
	e := &externalSP{idp: parties.IdP()}
	if e.site, err = newSite(t.Target); err != nil {
		return nil, err
	}
	protection, err := sso.ParseProtection(t.Sign, t.Encrypt)
	if err != nil {
		return nil, err
	}
	if e.role, err = t.role(ctx, r.plan); err != nil {
		return nil, err
	}
	acs, found := e.role.DefaultACS()
	if !found {
		return nil, fmt.Errorf("the metadata of %s has no AssertionConsumerService for HTTP-POST", e.role.EntityID)
	}
	if r.plan.isForbidden(acs.Location) {
		return nil, fmt.Errorf("the SP is at %s: %w", acs.Location, errNotLoopback)
	}
	e.protection = protection.ForSP(e.role)
	e.protection.Key = e.idp.Key
	if e.protection.Recipient == nil && !slices.Contains([]string{"", "auto", "none"}, t.Encrypt) {
		return nil, fmt.Errorf("--encrypt is %s, and the SP has no RSA key to encrypt to", t.Encrypt)
	}
	return e, nil
}

func (e *externalSP) identity() string { return e.role.EntityID }

func (*externalSP) close(context.Context, time.Time) {}

type spUser struct {
	sp *externalSP
	siteVisitor
}

func (u *spUser) respond(ctx context.Context) error {
	arrival, idp := u.browser.Received(), u.sp.idp
	if arrival.Err != nil {
		return arrival.Err
	}
	request, err := saml.ReadAuthnRequest(arrival.Message.Root)
	if err != nil {
		return err
	}
	acs, now := u.sp.acsFor(request), idp.Env.Now()
	response := saml.Response{Header: idp.Header(acs), Status: saml.Status{Code: saml.Success}, Assertion: &saml.Assertion{
		ID: idp.Env.XMLID(), Issuer: idp.EntityID(), IssueInstant: now, NotBefore: now.Add(-30 * time.Second), NotOnOrAfter: now.Add(saml.Lifetime),
		Subject: u.subject(request), Bearers: []saml.Bearer{{Recipient: acs, InResponseTo: request.ID, NotOnOrAfter: now.Add(saml.Lifetime)}},
		Audiences: [][]string{{u.sp.role.EntityID}}, Attributes: u.attributes(),
		Authn: &saml.AuthnStatement{Instant: now, SessionIndex: idp.Env.XMLID(), Class: loa.PasswordClass},
	}}
	if asked := request.RequestedContext; asked != nil && len(asked.Classes) > 0 {
		response.Assertion.Authn.Class = asked.Classes[0]
	}
	response.InResponseTo = request.ID
	root, err := response.Protect(u.sp.protection, idp.Env.Rand)
	if err != nil {
		return err
	}
	return u.browser.Deliver(ctx, idp, saml.Outbound{Root: root, Binding: metadata.POST, Location: acs, RelayState: arrival.Message.RelayState, Protected: true})
}

func (e *externalSP) acsFor(request saml.AuthnRequest) string {
	for _, endpoint := range e.role.Login {
		if endpoint.Binding == metadata.POST && (endpoint.Location == request.ACSURL || (request.ACSIndex != "" && endpoint.Index == request.ACSIndex)) {
			return endpoint.Location
		}
	}
	usual, _ := e.role.DefaultACS() // open has found it
	return usual.Location
}

func (u *spUser) subject(request saml.AuthnRequest) saml.NameID {
	id := saml.NameID{Format: cmp.Or(slices.Concat([]string{request.Format}, u.sp.role.Formats, []string{saml.Persistent})...), Value: testUser(u.number)}
	switch {
	case u.site.nameID != "":
		id.Value = numbered(u.site.nameID, u.number)
	case id.Format == saml.Transient:
		id.Value = u.sp.idp.Env.XMLID()
	case id.Format == saml.EmailAddress:
		id.Value = testMail(u.number)
	}
	return id
}

func (u *spUser) attributes() (all saml.Attributes) {
	for _, pair := range u.site.attributes {
		known := saml.Texts(pair[0], numbered(pair[1], u.number))
		all = all.With(known).With(saml.Attribute{Name: pair[0], Values: known.Values}) // under the name as given, too
	}
	for _, usual := range (saml.Attributes{
		saml.Texts("uid", testUser(u.number)), saml.Texts("mail", testMail(u.number)), saml.Texts("eduPersonPrincipalName", testMail(u.number)),
		saml.Texts("displayName", "Fedrig Test Account"), saml.Texts("givenName", "Fedrig"), saml.Texts("sn", "Test"),
	}) {
		if !slices.ContainsFunc(all, func(given saml.Attribute) bool { return given.Name == usual.Name }) {
			all = append(all, usual)
		}
	}
	return all
}
