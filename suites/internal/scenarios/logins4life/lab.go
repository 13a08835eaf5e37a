// Package logins4life checks a proxy with levels of assurance and account
// linking. It finds the parties by role, so it runs on any scenario with a proxy.
package logins4life

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"sync/atomic"

	"github.com/fedrig/fedrig/federation"
	"github.com/fedrig/fedrig/internal/agent/probe"
	"github.com/fedrig/fedrig/internal/ambient"
	"github.com/fedrig/fedrig/internal/files/userfile"
	"github.com/fedrig/fedrig/internal/identity/loa"
	"github.com/fedrig/fedrig/internal/saml/metadata"
	"github.com/fedrig/fedrig/internal/scenario"
	"github.com/fedrig/fedrig/suites/internal/check"
	"github.com/fedrig/fedrig/suites/internal/relay"
)

const paper = "Chadwick et al., Leveraging Social Networks, "

// Check is a check of this suite.
type Check = check.Check[*Lab]

// Checks returns the suite.
func Checks() []Check {
	return slices.Concat(levelChecks(), linkingChecks(), accountChecks(), signOnChecks(), upstreamChecks(), logoutChecks(),
		requestedChecks(), perLoginChecks(), dormantChecks())
}

// Lab is a running federation whose proxy trusts three test SPs and a test IdP.
type Lab struct {
	options    federation.Options
	spec       *scenario.Scenario
	federation *federation.Federation
	env        ambient.Env
	proxy      relay.Proxy
	providers  []provider
	accounts   atomic.Int64
}

// provider is an entry of the chooser.
type provider struct {
	title string
	level loa.Level
	login scenario.Login
	// party has the users. behindWAYF means that its title is chosen next.
	party      *scenario.Party
	behindWAYF bool
}

// Open starts the federation.
func Open(ctx context.Context, s federation.Scenario, options federation.Options) (*Lab, error) {
	spec, err := scenario.Handle(s).Open()
	if err != nil {
		return nil, err
	}
	if spec.First(scenario.RoleProxy) == nil {
		return nil, fmt.Errorf("the logins4life suite checks a proxy, and scenario %s has none", spec.Name.Value)
	}
	lab := &Lab{options: options, spec: spec, env: ambient.Env{}.WithDefaults()}
	if lab.federation, err = federation.Start(ctx, s, options); err != nil {
		return nil, err
	}
	if err := lab.join(ctx, cmp.Or(options.Keys, options.State)); err != nil {
		return nil, errors.Join(err, lab.Close())
	}
	return lab, nil
}

// Close stops the federation.
func (l *Lab) Close() error {
	l.env.Client.CloseIdleConnections()
	return l.federation.Close()
}

func (l *Lab) join(ctx context.Context, stateRoot string) error {
	parties, err := probe.NewParties(l.env, stateRoot)
	if err != nil {
		return err
	}
	problems := []error{l.federation.Trust(parties.IdP().AsIdP().Bytes())}
	for number := 1; number <= 3; number++ {
		problems = append(problems, l.federation.Trust(parties.SP(number).AsSP().Bytes()))
	}
	proxy := l.spec.First(scenario.RoleProxy)
	for _, login := range proxy.Proxy.Logins {
		p := provider{title: login.Value.Title, level: login.Value.Level, login: login.Value, party: l.spec.Party(login.Value.Party)}
		if p.party.WAYF != nil {
			p.party, p.behindWAYF = l.spec.Party(p.party.WAYF.IdPs[0].Value), true
		}
		l.providers = append(l.providers, p)
	}
	asIdP, idpErr := l.fetch(ctx, l.federation.Party(proxy.Name).Metadata)
	asSP, spErr := l.fetch(ctx, l.federation.Party(proxy.Name).SPMetadata)
	if err := errors.Join(append(problems, idpErr, spErr)...); err != nil {
		return err
	}
	l.proxy = relay.Proxy{AsIdP: asIdP.IdP, AsSP: asSP.SP, Parties: parties}
	return nil
}

func (l *Lab) fetch(ctx context.Context, address string) (*metadata.Entity, error) {
	data, err := userfile.Fetch(ctx, l.env.Client, address)
	if err != nil {
		return nil, err
	}
	document, err := metadata.Parse(data)
	if err != nil {
		return nil, err
	}
	return document.Entities[0], nil
}

// usable returns the providers that match and can make up a fresh user for each check.
func (l *Lab) usable(t *check.T, what string, match func(provider) bool) []provider {
	found := slices.DeleteFunc(slices.Clone(l.providers), func(p provider) bool { return !match(p) || p.party.Users.Generated == nil })
	if len(found) == 0 {
		t.Skip("the proxy has no %s with generated users", what)
	}
	return found
}

func (l *Lab) socials(t *check.T) []provider {
	return l.usable(t, "social login at level 1", func(p provider) bool { return p.party.Social != nil && p.level == loa.One })
}

func (l *Lab) social(t *check.T) account { return l.newAccount(l.socials(t)[0]) }

func (l *Lab) home(t *check.T) account {
	return l.newAccount(l.usable(t, "home login at level 2", func(p provider) bool { return p.party.Directory != nil && p.level == loa.Two })[0])
}

func (l *Lab) university(t *check.T) account {
	return l.newAccount(l.usable(t, "SAML upstream at level 2", func(p provider) bool {
		return p.party.IdP != nil && p.level == loa.Two && p.party.IdP.Level >= loa.Two && !p.party.IdP.TransientOnly
	})[0])
}

// account is a generated user that no other check has touched.
type account struct {
	provider
	number int
}

func (l *Lab) newAccount(p provider) account { return account{p, 1_000_000 + int(l.accounts.Add(1))} }

func (a account) username() string { return a.party.Users.Nth(a.number) }

func (l *Lab) url(party *scenario.Party) string { return l.federation.Party(party.Name).URL }

// sites returns the scenario's own sites that use the proxy.
func (l *Lab) sites(t *check.T, most loa.Level) []*scenario.Party {
	found := slices.DeleteFunc(l.spec.WithRole(scenario.RoleSP), func(site *scenario.Party) bool {
		return site.SP.IdP.Value != l.spec.First(scenario.RoleProxy).Name || site.SP.Level > most
	})
	if len(found) == 0 {
		t.Skip("no site asks the proxy for level %s or less", most)
	}
	return found
}
