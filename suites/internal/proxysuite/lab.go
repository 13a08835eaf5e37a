// Package proxysuite checks a SAML proxy, with fedrig on both sides of it.
package proxysuite

import (
	"context"
	"errors"
	"slices"

	"github.com/fedrig/fedrig/federation"
	"github.com/fedrig/fedrig/internal/agent/login"
	"github.com/fedrig/fedrig/internal/saml"
	"github.com/fedrig/fedrig/suites/internal/check"
	"github.com/fedrig/fedrig/suites/internal/relay"
	"github.com/fedrig/fedrig/suites/internal/target"
)

const proxying = "SAML Core 3.4.1.5.1"

// Check is a check of this suite.
type Check = check.Check[*Lab]

// Checks returns the suite.
func Checks() []Check {
	return slices.Concat(scopingChecks(), requestChecks(), levelChecks(), assertionChecks(), errorChecks(), logoutChecks())
}

// Lab is a proxy whose ordinary login works.
type Lab struct {
	tested *target.Target
	proxy  relay.Proxy
	plan   *login.Plan
}

// Open finds the proxy's two roles, and logs in through it once.
func Open(ctx context.Context, tested *target.Target) (*Lab, error) {
	plan, err := tested.LoginPlan()
	if err == nil && tested.BuiltIn {
		err = startBuiltIn(ctx, tested)
	}
	if err != nil {
		return nil, err
	}
	asIdP, err := tested.Entity(ctx, tested.Metadata, target.IdP)
	if err != nil {
		return nil, err
	}
	tested.EntityID = "" // it names the role that SPs see
	asSP, err := tested.Entity(ctx, tested.SPMetadata, target.SP)
	if err != nil {
		return nil, err
	}
	lab := &Lab{tested: tested, plan: plan, proxy: relay.Proxy{AsIdP: asIdP.IdP, AsSP: asSP.SP, Parties: tested.Parties}}
	return lab, check.Control(ctx, tested.Timeout, "an ordinary login through the proxy does not work (it must trust both `fedrig metadata sp` and `fedrig metadata idp`)",
		func(t *check.T) { lab.logIn(t, relay.Valid).Assertion() })
}

func startBuiltIn(ctx context.Context, tested *target.Target) error {
	scenario, err := federation.Load("proxy")
	if err != nil {
		return err
	}
	running, err := relay.StartBuiltIn(ctx, tested, scenario)
	if err != nil {
		return err
	}
	tested.Metadata, tested.SPMetadata = running.Party("proxy").Metadata, running.Party("proxy").SPMetadata
	return errors.Join(running.Trust(tested.Parties.SP(1).AsSP().Bytes()), running.Trust(tested.Parties.IdP().AsIdP().Bytes()))
}

// user gets past the proxy's own pages, such as a chooser or a consent page.
type user struct {
	relay.User
	plan *login.Plan
	// pages counts those that needed the user since the last request or reply.
	pages int
}

func (l *Lab) newUser(t *check.T) *user {
	return &user{User: relay.User{Browser: l.tested.NewBrowser(t), T: t, Proxy: l.proxy}, plan: l.plan}
}

func (u *user) proceed() { u.pages = relay.Proceed(u.T, u.plan, u.Browser) }

func (u *user) ask(request saml.AuthnRequest) *user {
	u.Ask(1, request)
	u.proceed()
	return u
}

func (u *user) reply(change relay.Edit) *user {
	u.Reply(change)
	u.proceed()
	return u
}

func (l *Lab) logIn(t *check.T, change relay.Edit) *user {
	return l.newUser(t).ask(saml.AuthnRequest{}).reply(change)
}

// passedOn returns the proxy's own request. Whether to proxy at all is its choice, so a refusal skips the check.
func (u *user) passedOn() saml.AuthnRequest {
	if !u.Upstream() {
		u.T.Skip("the proxy did not pass the request on: %s", u.outcome())
	}
	return u.UpstreamRequest()
}

// outcome says where a request has led.
func (u *user) outcome() string {
	switch {
	case u.Upstream():
		return "it asked the upstream"
	case !u.Answered():
		return "the browser stopped at " + u.Page().String()
	case u.Granted():
		return "it answered Success with the class " + u.Assertion().Authn.Class
	}
	return "it answered " + u.Response().Status.String()
}
