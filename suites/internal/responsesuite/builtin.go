package responsesuite

import (
	"context"
	"net/http"

	"github.com/fedrig/fedrig/internal/agent"
	"github.com/fedrig/fedrig/internal/agent/probe"
	"github.com/fedrig/fedrig/internal/saml"
	"github.com/fedrig/fedrig/internal/saml/metadata"
	"github.com/fedrig/fedrig/internal/saml/sso"
	"github.com/fedrig/fedrig/internal/xml/xmlsec"
	"github.com/fedrig/fedrig/mocks"
	"github.com/fedrig/fedrig/mocks/shibboleth"
	"github.com/fedrig/fedrig/suites/internal/check"
	"github.com/fedrig/fedrig/suites/internal/responserules"
	"github.com/fedrig/fedrig/suites/internal/target"
)

const scope = "built-in.example"

func testUser() mocks.User {
	return mocks.User{Username: "test-user", Password: "test-password", Attributes: []mocks.Attribute{
		{Name: "eduPersonPrincipalName", Values: []string{"test-user@" + scope}},
		{Name: "eduPersonScopedAffiliation", Values: []string{"member@" + scope, "staff@" + scope}},
		{Name: "mail", Values: []string{"test-user@" + scope}},
	}}
}

// openBuiltIn logs in at a mock IdP, and keeps the Response that the browser brings back.
func openBuiltIn(ctx context.Context, tested *target.Target) (*Lab, error) {
	sp, user := tested.Parties.SP(1), testUser()
	address, err := tested.Host("response-idp", "Built-in IdP", func(env mocks.Env, site mocks.Site, identity mocks.SAML) (http.Handler, error) {
		idp, err := shibboleth.New(shibboleth.Config{Env: env, Site: site, SAML: identity, Scope: scope, Users: mocks.Users{Listed: []mocks.User{user}}})
		if err != nil {
			return nil, err
		}
		return idp, idp.Trust(sp.AsSP().Bytes())
	})
	if err != nil {
		return nil, err
	}
	idp, err := tested.Entity(ctx, address+sso.IdPMetadataPath, target.IdP)
	if err != nil {
		return nil, err
	}
	lab := &Lab{}
	return lab, check.Control(ctx, tested.Timeout, "the login at the built-in IdP", func(t *check.T) {
		signOn, _ := metadata.Prefer(idp.IdP.Login, metadata.Redirect)
		request := saml.AuthnRequest{Header: sp.Header(signOn.Location)}
		browser := tested.NewBrowser(t)
		t.Need(browser.Deliver(ctx, sp, saml.Outbound{Root: request.Element(), Binding: metadata.Redirect, Location: signOn.Location}))
		t.Need(agent.LogIn(ctx, browser, user.Username, user.Password))
		if browser.Received() == nil {
			t.Abandon("the browser stopped at %s", browser.Page())
		}
		message, _, err := decode([]byte(browser.Received().Parameters.Encode()))
		t.Need(err)
		lab.capture, err = responserules.Read(message.Document, responserules.Context{
			At: tested.Env.Now(), Issuer: idp.ID, Trusted: idp.IdP.Signing, OffersLogout: len(idp.IdP.Logout) > 0,
			Audience: sp.EntityID(), ACS: sp.URL(probe.LoginPath), RequestID: request.ID, Keys: []xmlsec.KeyPair{sp.Key},
		})
		t.Need(err)
	})
}
