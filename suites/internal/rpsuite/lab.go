// Package rpsuite checks an OpenID Connect client, as its provider and its user. It goes by whether a session results.
package rpsuite

import (
	"context"
	"fmt"
	"maps"
	"net/http"
	"slices"
	"strings"
	"time"

	"github.com/fedrig/fedrig/internal/agent"
	"github.com/fedrig/fedrig/internal/agent/login"
	"github.com/fedrig/fedrig/internal/oidc"
	"github.com/fedrig/fedrig/internal/oidc/rp"
	"github.com/fedrig/fedrig/internal/saml/metadata"
	"github.com/fedrig/fedrig/internal/vendors"
	"github.com/fedrig/fedrig/mocks"
	"github.com/fedrig/fedrig/mocks/service"
	"github.com/fedrig/fedrig/suites/internal/check"
	"github.com/fedrig/fedrig/suites/internal/protected"
	"github.com/fedrig/fedrig/suites/internal/target"
	"github.com/fedrig/fedrig/suites/internal/testop"
)

// Check is a check of this suite.
type Check = check.Check[*Lab]

// Checks returns the suite, with the checks of a user's own vendor profiles.
func Checks(own ...*vendors.Profile) []Check {
	return slices.Concat(
		requestChecks(), tokenRequestChecks(), callbackChecks(), idTokenChecks(), signatureChecks(), validVariantChecks(), loginChecks(),
		rpInitiatedLogoutChecks(), backChannelLogoutChecks(), frontChannelLogoutChecks(), keyChecks(), vendorSuite.Checks(own...),
	)
}

// Lab is the client, ready to be checked. Its checks run one at a time.
type Lab struct {
	tested   *target.Target
	flags    target.Flags
	steps    *login.Plan
	provider *testop.Provider
	page     protected.Page
	// given holds --attribute.
	given oidc.Object

	// controls are the two ordinary logins. rediscovers means that the client fetched the metadata for each.
	controls    []*testop.Answer
	rediscovers bool
	// showsEmail means that the protected page repeats the user's.
	showsEmail bool
	// vendorLab is nil until a vendor check has run.
	vendorLab *Lab
}

// Open starts the test provider, and finds a login that works.
func Open(ctx context.Context, tested *target.Target) (l *Lab, err error) {
	l = &Lab{tested: tested, flags: tested.Flags, page: protected.Page{URL: tested.URL, Expect: tested.Expect}}
	if err := l.readFlags(); err != nil {
		return nil, err
	}
	if l.provider, err = testop.Start(ctx, tested, l.flags.ClientID, l.flags.ClientSecret); err != nil {
		return nil, err
	}
	if tested.BuiltIn {
		if err := l.host("2", time.Hour); err != nil {
			return nil, err
		}
	}
	if err := testop.Await(ctx, tested, func() error { return check.Control(ctx, tested.Timeout, "starting a login", l.learnLoggedOut) }); err != nil {
		l.noteWrongDiscovery()
		return nil, err
	}
	return l, check.Control(ctx, tested.Timeout, "the ordinary login", l.learnLoggedIn)
}

func (l *Lab) readFlags() (err error) {
	if l.tested.BuiltIn {
		l.flags.ClientID, l.flags.ClientSecret = "test-app", "test-secret"
	}
	for flag, address := range map[string]string{"backchannel-logout-uri": l.flags.BackChannelLogoutURI, "frontchannel-logout-uri": l.flags.FrontChannelLogoutURI} {
		if address != "" && !metadata.IsWebURL(address) {
			return fmt.Errorf("--%s is %q: expected a whole http or https address", flag, address)
		}
	}
	values := map[string][]string{}
	for _, pair := range l.flags.Attributes {
		name, value, found := strings.Cut(pair, "=")
		if !found || strings.TrimSpace(name) == "" || oidc.IsTokenClaim(name) && name != "sub" {
			return fmt.Errorf("--attribute is %q: expected NAME=VALUE, for sub or a claim about the user", pair)
		}
		values[name] = append(values[name], value)
	}
	l.given = oidc.Object{}
	for name := range values {
		l.given.SetAttribute(name, values[name]...)
	}
	l.given.SetText("sub", append(values["sub"], "")[0])
	if l.steps, err = l.tested.LoginPlan(); err != nil {
		return err
	}
	return protected.CheckFlags(l.tested)
}

func (l *Lab) host(level string, maxAge time.Duration) error {
	address, err := l.tested.Host("rp", "Built-in client", func(env mocks.Env, site mocks.Site, identity mocks.SAML) (http.Handler, error) {
		env.Client = nil // its calls to the test provider are no part of a check's own
		return service.New(service.Config{
			Env: env, Site: site, SAML: identity, Level: level,
			OIDC:    &service.OIDCClient{Issuer: l.provider.Issuer, ClientID: l.flags.ClientID, ClientSecret: l.flags.ClientSecret, MaxAge: maxAge},
			Content: service.Content{Text: "Only somebody who came through the test provider with a token that passed every rule in force may read these words."},
		})
	})
	l.page.URL = address + "/"
	l.flags.BackChannelLogoutURI, l.flags.FrontChannelLogoutURI = address+rp.SitePath+rp.BackChannelLogoutPath, address+rp.SitePath+rp.FrontChannelLogoutPath
	return err
}

// learnLoggedOut sees what a failed login leaves behind too, which must not be mistaken for the protected page.
func (l *Lab) learnLoggedOut(t *check.T) {
	v := l.newVisitor(t)
	v.LearnLoggedOut()
	v.answer(v.proceed(), testop.Refusal(oidc.AccessDenied, ""))
	l.page.LearnLoggedOut(v.Revisit())
}

func (l *Lab) learnLoggedIn(t *check.T) {
	var pages []*agent.Page
	l.controls, l.rediscovers = nil, true
	for i := range 2 {
		before := l.provider.Fetches().Discovery
		v := l.newVisitor(t)
		sent := v.answer(v.ask())
		l.rediscovers = l.rediscovers && l.provider.Fetches().Discovery > before
		l.tested.KeepEvidence(v.Browser)
		page := v.Revisit()
		if !l.page.MayBeLoggedIn(page) && i == 0 {
			page = v.LearnRenderTime(page)
		}
		if !l.page.MayBeLoggedIn(page) {
			t.Need(fmt.Errorf("it gave no session, and ended at %s. %s", v.landed(), l.explainRefusal(sent)))
		}
		l.showsEmail = protected.Contains(page, v.user.Claims.Text("email"))
		pages, l.controls = append(pages, page), append(l.controls, sent)
	}
	t.Given(l.page.LearnLoggedIn(pages[0], pages[1]), "%s looks the same with and without a login: give --expect, or a page that needs one", l.page.URL)
}

// user returns the usual one if the name is empty. Only that one has what --attribute gives.
func (l *Lab) user(name string) testop.User {
	if name != "" {
		return testop.NewUser("fedrig-test-" + name)
	}
	user := testop.NewUser("fedrig-test-user")
	maps.Copy(user.Claims, l.given.AboutUser())
	if l.given.Has("sub") {
		user.Subject = l.given.Text("sub")
	}
	return user
}
