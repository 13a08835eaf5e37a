// Package bridgesuite checks a proxy between SAML and OpenID Connect, with fedrig on both sides of it.
package bridgesuite

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"

	"github.com/fedrig/fedrig/federation"
	"github.com/fedrig/fedrig/internal/agent/login"
	"github.com/fedrig/fedrig/internal/oidc/rp"
	"github.com/fedrig/fedrig/suites/internal/check"
	"github.com/fedrig/fedrig/suites/internal/relay"
	"github.com/fedrig/fedrig/suites/internal/target"
	"github.com/fedrig/fedrig/suites/internal/testop"
	"github.com/fedrig/fedrig/suites/internal/testrp"
)

// Check is a check of this suite.
type Check = check.Check[*Lab]

// Checks returns the suite. Each ID names the protocol that sites speak to the bridge.
func Checks() []Check { return slices.Concat(oidcFrontChecks(), samlFrontChecks()) }

// Lab holds the bridge in each direction, or nil for one that was not named.
type Lab struct{ oidcFront, samlFront *bridge }

// bridge is one direction, whose ordinary login works.
type bridge struct {
	tested *target.Target
	plan   *login.Plan
	saml   relay.Proxy

	// These are set for an OpenID Connect front. listener is nil without --listen.
	provider *testrp.Provider
	client   testrp.Client
	listener *testrp.LogoutListener

	// These are set for an OpenID Connect upstream.
	upstream             *testop.Provider
	backChannelLogoutURI string
}

// Open finds the bridge's two roles, and logs in through it once.
func Open(ctx context.Context, tested *target.Target) (lab *Lab, err error) {
	if tested.BuiltIn {
		return openBuiltIn(ctx, tested)
	}
	lab = &Lab{}
	switch flags := tested.Flags; {
	case flags.Issuer != "" && flags.SPMetadata != "" && flags.Metadata+flags.BaseURL+flags.BackChannelLogoutURI == "":
		lab.oidcFront, err = openOIDCFront(ctx, tested, flags)
	case flags.Metadata != "" && flags.Listen != "" && flags.Issuer+flags.SPMetadata+flags.RedirectURI == "":
		var upstream *testop.Provider
		if upstream, err = testop.Start(ctx, tested, flags.ClientID, flags.ClientSecret); err == nil {
			lab.samlFront, err = openSAMLFront(ctx, tested, flags, upstream)
		}
	default:
		err = errors.New("name one direction: --issuer and --sp-metadata for a bridge that serves OpenID Connect clients, or else --metadata and --listen for one that serves SAML SPs")
	}
	return lab, err
}

func openOIDCFront(ctx context.Context, tested *target.Target, flags target.Flags) (b *bridge, err error) {
	b = &bridge{tested: tested, saml: relay.Proxy{Parties: tested.Parties}}
	if err := testrp.CheckFlags(flags); err != nil {
		return nil, err
	}
	if b.listener, err = testrp.ListenForLogouts(ctx, tested); err != nil {
		return nil, err
	}
	asSP, err := tested.Entity(ctx, flags.SPMetadata, target.SP)
	if err != nil {
		return nil, err
	}
	b.saml.AsSP = asSP.SP
	if err := check.Control(ctx, tested.Timeout, "discovery", func(t *check.T) { b.provider = testrp.Discover(t, tested, flags.Issuer) }); err != nil {
		return nil, err
	}
	b.client = b.provider.NewClient(flags.ClientID, flags.ClientSecret, flags.RedirectURI)
	return b, b.logInOnce(ctx)
}

func openSAMLFront(ctx context.Context, tested *target.Target, flags target.Flags, upstream *testop.Provider) (*bridge, error) {
	b := &bridge{tested: tested, saml: relay.Proxy{Parties: tested.Parties}, upstream: upstream, backChannelLogoutURI: flags.BackChannelLogoutURI}
	return b, testop.Await(ctx, tested, func() error {
		asIdP, err := tested.Entity(ctx, flags.Metadata, target.IdP)
		if err != nil {
			return err
		}
		b.saml.AsIdP = asIdP.IdP
		return b.logInOnce(ctx)
	})
}

func (b *bridge) logInOnce(ctx context.Context) (err error) {
	if b.plan, err = b.tested.LoginPlan(); err != nil {
		return err
	}
	return check.Control(ctx, b.tested.Timeout, "an ordinary login through the bridge", func(t *check.T) { b.newUser(t).logIn(request{}, usualLogin()) })
}

const (
	builtInClient, builtInSecret = "test-app", "test-secret"

	oidcFrontScenario = `{name: bridge-oidc, parties: {proxy: {proxy: {scopes: ["*"], clients: [{id: %s, secret: %s, redirect-uris: [%q], backchannel-logout-uri: %q}]}}}}`
	samlFrontScenario = `{name: bridge-saml, parties: {upstream: {oidc: {url: %q, client-id: %s, client-secret: %s, level: 2}}, proxy: {proxy: {logins: [{party: upstream, federated: true}]}}}}`
)

// openBuiltIn starts fedrig's proxy once for each direction, so that neither has a chooser.
func openBuiltIn(ctx context.Context, tested *target.Target) (lab *Lab, err error) {
	upstream, err := testop.Start(ctx, tested, builtInClient, builtInSecret)
	if err != nil {
		return nil, err
	}
	oidcFront, oidcErr := startProxy(ctx, tested, tested.Parties.IdP().AsIdP().Bytes(),
		fmt.Sprintf(oidcFrontScenario, builtInClient, builtInSecret, testrp.RedirectURI, tested.Parties.BackChannel+testrp.BackChannelLogoutPath))
	samlFront, samlErr := startProxy(ctx, tested, tested.Parties.SP(1).AsSP().Bytes(), fmt.Sprintf(samlFrontScenario, upstream.Issuer, builtInClient, builtInSecret))
	if err := errors.Join(oidcErr, samlErr); err != nil {
		return nil, err
	}
	lab = &Lab{}
	if lab.oidcFront, err = openOIDCFront(ctx, tested, target.Flags{Issuer: oidcFront.URL, SPMetadata: oidcFront.SPMetadata, ClientID: builtInClient, ClientSecret: builtInSecret}); err != nil {
		return nil, err
	}
	lab.samlFront, err = openSAMLFront(ctx, tested, target.Flags{Metadata: samlFront.Metadata, BackChannelLogoutURI: samlFront.URL + "/oidc/upstream" + rp.BackChannelLogoutPath}, upstream)
	return lab, err
}

func startProxy(ctx context.Context, tested *target.Target, trusted []byte, scenario string) (proxy federation.Party, err error) {
	folder, err := os.MkdirTemp("", "fedrig-bridge-")
	if err != nil {
		return proxy, err
	}
	defer os.RemoveAll(folder)
	path := filepath.Join(folder, "scenario.yaml")
	if err := os.WriteFile(path, []byte(scenario), 0o600); err != nil {
		return proxy, err
	}
	loaded, err := federation.Load(path)
	if err != nil {
		return proxy, err
	}
	running, err := relay.StartBuiltIn(ctx, tested, loaded)
	if err != nil {
		return proxy, err
	}
	return running.Party("proxy"), running.Trust(trusted)
}
