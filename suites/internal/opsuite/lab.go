// Package opsuite checks an OpenID provider, as its client and its user.
package opsuite

import (
	"context"
	"errors"
	"net/http"
	"slices"
	"time"

	"github.com/fedrig/fedrig/internal/agent/login"
	"github.com/fedrig/fedrig/internal/ambient"
	"github.com/fedrig/fedrig/internal/oidc"
	"github.com/fedrig/fedrig/internal/oidc/op"
	"github.com/fedrig/fedrig/mocks"
	mock "github.com/fedrig/fedrig/mocks/oidc"
	"github.com/fedrig/fedrig/suites/internal/check"
	"github.com/fedrig/fedrig/suites/internal/target"
	"github.com/fedrig/fedrig/suites/internal/testrp"
)

// Check is a check of this suite.
type Check = check.Check[*Lab]

// Checks returns the suite.
func Checks() []Check {
	return slices.Concat(
		discoveryChecks(), keyChecks(), requestChecks(), responseChecks(), redirectURIChecks(), pageChecks(), codeChecks(), tokenChecks(),
		clientSecretChecks(), clientAssertionChecks(), pkceChecks(), idTokenChecks(), userInfoChecks(), sessionChecks(), claimsChecks(),
		formPostChecks(), implicitChecks(), refreshChecks(), revocationChecks(), parChecks(), registrationChecks(), endSessionChecks(), logoutChannelChecks(),
	)
}

// Lab is the provider, ready to be checked. Its checks run one at a time.
type Lab struct {
	tested   *target.Target
	flags    target.Flags
	plan     *login.Plan
	provider *testrp.Provider
	client   testrp.Client
	// control is the ordinary login.
	control grant
	// registered holds the clients that the checks have registered, by their purpose.
	registered map[string]testrp.Client
	// listener is nil unless the provider can call the test client. clock is nil unless the provider is our own.
	listener *testrp.LogoutListener
	clock    *ambient.Clock
}

// Open finds the provider and logs in once.
func Open(ctx context.Context, tested *target.Target) (*Lab, error) {
	l := &Lab{tested: tested, flags: tested.Flags, registered: map[string]testrp.Client{}}
	var err error
	if l.listener, err = testrp.ListenForLogouts(ctx, tested); err != nil {
		return nil, err
	}
	if l.plan, err = tested.LoginPlan(); err != nil {
		return nil, err
	}
	if tested.BuiltIn {
		if err := l.host(); err != nil {
			return nil, err
		}
	}
	if err := l.checkFlags(); err != nil {
		return nil, err
	}
	if err := check.Control(ctx, tested.Timeout, "discovery", func(t *check.T) { l.provider = testrp.Discover(t, tested, l.flags.Issuer) }); err != nil {
		return nil, err
	}
	return l, check.Control(ctx, tested.Timeout, "the ordinary login", l.logInOnce)
}

func (l *Lab) checkFlags() error {
	switch flags := l.flags; {
	case flags.ClientID == "" && !flags.Register:
		return errors.New("with --issuer, the op suite also needs its --client-id, or --register")
	case flags.ClientID == "" && flags.ClientSecret+flags.RedirectURI+flags.SecondClientID != "":
		return errors.New("--client-secret, --redirect-uri and --second-client-id go with --client-id")
	case flags.SecondClientID == "" && flags.SecondClientSecret != "":
		return errors.New("--second-client-secret goes with --second-client-id")
	case flags.SecondClientID != "" && flags.SecondClientID == flags.ClientID:
		return errors.New("--second-client-id is the same as --client-id: expected another client")
	case flags.CodeLifetime < 0:
		return errors.New("--code-lifetime is negative")
	}
	return testrp.CheckFlags(l.flags)
}

func (l *Lab) host() (err error) {
	account := mocks.User{Username: "test-user", Password: "test-password", Attributes: []mocks.Attribute{
		{Name: "displayName", Values: []string{"Test User"}}, {Name: "mail", Values: []string{"test-user@built-in.example"}},
	}}
	client := mocks.Client{
		ID: "test-app", Secret: "test secret+&%", RedirectURIs: []string{testrp.RedirectURI}, PostLogoutRedirectURIs: []string{testrp.PostLogoutRedirectURI},
		BackChannelLogoutURI: l.backChannelLogoutURI(), FrontChannelLogoutURI: testrp.FrontChannelLogoutURI,
	}
	l.clock, l.plan = &ambient.Clock{}, l.plan.As(account.Username, account.Password, nil)
	l.flags.User, l.flags.Password, l.flags.ClientID, l.flags.ClientSecret = account.Username, account.Password, client.ID, client.Secret
	l.flags.Register, l.flags.CodeLifetime = true, op.CodeLifetime
	l.flags.Issuer, err = l.tested.Host("op", "Built-in provider", func(env mocks.Env, site mocks.Site, identity mocks.SAML) (http.Handler, error) {
		env.Now, env.Client = l.clock.Now, nil // its calls to the test client are no part of a check's own
		return mock.New(mock.Config{Env: env, Site: site, Users: mocks.Users{Listed: []mocks.User{account}}, Clients: []mocks.Client{client}, Key: identity.Entity.Key, Faults: identity.Faults})
	})
	return err
}

func (l *Lab) backChannelLogoutURI() string {
	if l.listener == nil {
		return ""
	}
	return l.tested.Parties.BackChannel + testrp.BackChannelLogoutPath
}

// logInOnce tries the secret in the form too, since a client may be registered for only that.
func (l *Lab) logInOnce(t *check.T) {
	u := l.inNewBrowser(t)
	u.Client = l.provider.NewClient(l.flags.ClientID, l.flags.ClientSecret, l.flags.RedirectURI)
	if l.flags.ClientID == "" {
		u = u.asRegistered("first", nil)
	}
	var refusals []oidc.Reply
	for _, u.Client.Method = range l.methodsToTry(u.Client) {
		response := u.Ask()
		t.Given(response.Parameters.Get("code") != "", "the request got %s", response)
		reply := u.Call(u.Redemption(response))
		if testrp.HasTokens(reply) {
			l.client, l.control = u.Client, newGrant(response, reply, l.provider.Env.Now())
			return
		}
		refusals = append(refusals, reply)
	}
	l.tested.BlameNoBrowser()
	t.Abandon("the token endpoint answered the code with %s. An unknown client, or a wrong --client-secret, gives that", refusals[0])
}

func (l *Lab) methodsToTry(client testrp.Client) []string {
	if client.Method == oidc.SecretBasic {
		return []string{oidc.SecretBasic, oidc.SecretPost}
	}
	return []string{client.Method}
}

// wait lets time pass at the provider, for the rest of a check.
func (l *Lab) wait(t *check.T, duration time.Duration) {
	if l.clock == nil {
		t.Need(ambient.Sleep(t.Context(), duration))
		return
	}
	l.clock.Advance(duration)
	t.Cleanup(func() { l.clock.SetOffset(0) })
}

func (l *Lab) usesCodes() bool { return l.plan.TOTP != nil && l.plan.TOTP.Count() > 0 }

// CodesFor returns the most one-time codes that some checks take. It is zero if the ordinary login took none.
func (l *Lab) CodesFor(ids []string) int {
	if !l.usesCodes() {
		return 0
	}
	codes := 1 // for the shared session
	for _, id := range ids {
		codes += loginsOf(id)
	}
	return codes
}
