package aggregation

import (
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/fedrig/fedrig/federation"
	"github.com/fedrig/fedrig/internal/saml"
	"github.com/fedrig/fedrig/internal/scenario"
	"github.com/fedrig/fedrig/internal/state"
	"github.com/fedrig/fedrig/internal/xml/xmlsec"
	"github.com/fedrig/fedrig/suites/internal/check"
	"github.com/fedrig/fedrig/suites/internal/scenarios/stage"
)

// lab is one check's federation, with a user who has three accounts that are not linked yet.
type lab struct {
	*stage.Stage
	t       *check.T
	linking *scenario.Party
	// The user logs in with home. second and third are at IdPs that accept such a login.
	home, second, third account
	keys                state.Folder
	// data is the folder of the database.
	data string
}

// account is a generated user.
type account struct {
	idp    *scenario.Party
	number int
	// method, if set, is the title of the way to log in.
	method string
}

// firstNumber is far from the users that a scenario may have linked from the start.
const firstNumber = 7_000_001

func open(t *check.T, prepared *stage.Lab) *lab {
	prepared = prepared.Edited(unguarded)
	spec := prepared.Spec
	l := &lab{t: t, linking: spec.First(scenario.RoleLinking)}
	if l.linking == nil {
		t.Skip("scenario %s has no linking service", spec.Name.Value)
	}
	var accounts []account
	for _, idp := range spec.UsersOf(l.linking.Name, scenario.RoleIdP) {
		if idp.Users.Generated != nil && (len(accounts) == 0 || accepts(idp, accounts[0].idp)) {
			accounts = append(accounts, account{idp: idp, number: firstNumber + len(accounts)})
		}
	}
	if len(accounts) < 3 {
		t.Skip("%s has no three IdPs with generated users, of which two accept logins at the first", l.linking.Name)
	}
	l.home, l.second, l.third = accounts[0], accounts[1], accounts[2]

	root, err := prepared.Options.State, error(nil)
	if root == "" {
		root, err = state.Default()
		t.Need(err)
	}
	l.keys, err = state.Open(root, spec.Name.Value)
	t.Need(err)
	scratch, err := os.MkdirTemp("", "fedrig-")
	t.Need(err)
	t.Cleanup(func() { _ = os.RemoveAll(scratch) }) // only throwaway data is there
	l.data = filepath.Join(scratch, spec.Name.Value)
	l.Stage = prepared.Start(t, func(options *federation.Options) {
		options.State, options.Keys, options.KeepAccounts = scratch, root, true
	})
	return l
}

// unguarded sets aside the settings that withhold or rewrite attributes or ask for more of a login,
// since the checks tell by the attributes at a site which accounts were used.
func unguarded(party *scenario.Party) {
	stage.AttributesInLogin(party)
	if party.IdP != nil {
		party.IdP.IdPGovernance = scenario.IdPGovernance{}
	}
	if sp := party.SP; sp != nil {
		sp.Level, sp.PDP, sp.Clearance = 0, scenario.Text{}, nil
	}
}

func accepts(idp, loginAt *scenario.Party) bool {
	listed := idp.IdP.Aggregation.AcceptsLoginsFrom
	return listed == nil || slices.ContainsFunc(*listed, func(name scenario.Text) bool { return name.Value == loginAt.Name })
}

func (l *lab) keyOf(party *scenario.Party) xmlsec.KeyPair {
	key, err := l.keys.Key(party.Name, state.RSA)
	l.t.Need(err)
	return key
}

// breakParties switches one more fault on, to see how the other parties take it.
func (l *lab) breakParties(fault string) {
	l.t.Need(l.SetFaults(l.t.Context(), append(l.Faults(), fault)...))
}

func (a account) username() string { return a.idp.Users.Nth(a.number) }

// another returns another user's account at the same IdP.
func (a account) another() account { return account{idp: a.idp, number: a.number + 1000} }

// values returns those of the account's attributes that a site asks for, or with nil all of them.
func (a account) values(site *scenario.Party) (values []string) {
	for _, attribute := range a.idp.Users.Generated.Attributes {
		named := func(wish string) bool { return saml.Describe(wish).URI == saml.Describe(attribute.Key).URI }
		if site == nil || slices.ContainsFunc(requestedBy(site), named) {
			values = append(values, a.numbered(attribute.Value)...)
		}
	}
	return values
}

func (a account) numbered(patterns []string) (values []string) {
	for _, pattern := range patterns {
		values = append(values, strings.ReplaceAll(pattern, scenario.Number, strconv.Itoa(a.number)))
	}
	return values
}

func requestedBy(site *scenario.Party) []string {
	return slices.Concat(site.SP.Requested.Required, site.SP.Requested.Optional)
}

// route is a way for attributes to reach a site.
type route struct {
	what  string
	takes func(*scenario.Party) bool
}

func direct(site *scenario.Party) bool { return site.SP.IdP.Value != site.LinkingService() }

func bySite() route {
	return route{"aggregates for itself", func(site *scenario.Party) bool { return direct(site) && !site.SP.Aggregation.ByLinking() }}
}

func byLinking() route {
	return route{"has the linking service aggregate", func(site *scenario.Party) bool { return direct(site) && site.SP.Aggregation.ByLinking() }}
}

func linkingFirst() route {
	return route{"sends users to the linking service first", func(site *scenario.Party) bool { return !direct(site) }}
}

func byCard() route { return route{"takes cards", (*scenario.Party).TakesCards} }

func (l *lab) offers(site *scenario.Party, a account) bool {
	return !direct(site) || site.SP.IdP.Value == a.idp.Name || slices.ContainsFunc(site.SP.IdPs, func(name scenario.Text) bool { return name.Value == a.idp.Name })
}

func (l *lab) findSite(what string, match func(*scenario.Party) bool) *scenario.Party {
	sites := slices.DeleteFunc(l.Spec.UsersOf(l.linking.Name, scenario.RoleSP), func(site *scenario.Party) bool {
		return !l.offers(site, l.home) || !match(site)
	})
	if len(sites) == 0 {
		l.t.Skip("no site takes logins at %s and %s", l.home.idp.Name, what)
	}
	return sites[0]
}

// site returns one on that route that wants something of each of the three accounts.
func (l *lab) site(r route) *scenario.Party {
	return l.findSite(r.what+", asking for an attribute of each IdP", func(site *scenario.Party) bool {
		return r.takes(site) && !slices.ContainsFunc(l.accounts(), func(a account) bool { return len(a.values(site)) == 0 })
	})
}

func (l *lab) accounts() []account { return []account{l.home, l.second, l.third} }
