// Package testrp plays an OpenID Connect client by hand, message by message. Only its back-channel logout URI needs a listener.
package testrp

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/fedrig/fedrig/internal/agent/probe"
	"github.com/fedrig/fedrig/internal/ambient"
	"github.com/fedrig/fedrig/internal/oidc"
	"github.com/fedrig/fedrig/internal/oidc/op"
	"github.com/fedrig/fedrig/suites/internal/check"
	"github.com/fedrig/fedrig/suites/internal/target"
)

// The test client's addresses. BackChannelLogoutPath is below --listen.
const (
	Origin                = "https://test-rp" + probe.Domain
	RedirectURI           = probe.RedirectURI
	PostLogoutRedirectURI = Origin + "/logged-out"
	FrontChannelLogoutURI = Origin + probe.LogoutPath
	BackChannelLogoutPath = "/test-rp/backchannel-logout"
)

// Provider is the OpenID provider under test.
type Provider struct {
	oidc.Metadata
	// Configured is the issuer as the user gave it, and Discovery the answer from there.
	Configured string
	Discovery  oidc.Reply
	Env        ambient.Env
	Send       oidc.Sender
	// Key signs the test client's assertions.
	Key oidc.Key
}

// Client is one registration of the test client.
type Client struct {
	oidc.Credentials
	RedirectURI string
}

// CheckFlags refuses those that cannot be right, before anything is sent.
func CheckFlags(flags target.Flags) error {
	if err := oidc.CheckIssuer(flags.Issuer); err != nil {
		return fmt.Errorf("--issuer: %w", err)
	}
	if _, ok := op.ParseReturnURL(flags.RedirectURI); !ok && flags.RedirectURI != "" {
		return fmt.Errorf("--redirect-uri is %q: expected an http or https URL with no fragment", flags.RedirectURI)
	}
	return nil
}

// Discover ends a check unless the issuer's metadata is enough to log in with.
func Discover(t *check.T, tested *target.Target, issuer string) *Provider {
	p := &Provider{Configured: issuer, Env: tested.Env, Send: oidc.NewSender(tested.Env.Client)}
	var err error
	p.Key, err = oidc.NewKey(tested.Parties.Key.Key)
	t.Need(err)
	p.Metadata, p.Discovery, err = oidc.FetchMetadata(t.Context(), p.Send, issuer)
	t.Need(err)
	t.Given(p.Issuer == issuer || strings.TrimSuffix(p.Issuer, "/") != strings.TrimSuffix(issuer, "/"),
		"the provider's issuer is %q, which differs from --issuer in the final slash: give it exactly, as every client must", p.Issuer)
	for _, name := range []string{"authorization_endpoint", "token_endpoint"} {
		_, usable := op.ParseReturnURL(p.Discovery.Members.Text(name))
		t.Given(usable, "the %s in %s is %s: expected an http or https URL", name, oidc.DiscoveryURL(issuer), p.Discovery.Members.Show(name))
	}
	t.Given(!p.RequiresPAR, "the provider takes only pushed authorization requests, and these checks send most through the browser")
	return p
}

// NewClient has the test client's own redirect URI, unless another is given.
func (p *Provider) NewClient(id, secret, redirectURI string) Client {
	return Client{p.CredentialsFor(id, secret), cmp.Or(redirectURI, RedirectURI)}
}
