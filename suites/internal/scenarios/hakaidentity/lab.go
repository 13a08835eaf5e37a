package hakaidentity

import (
	"slices"

	"github.com/fedrig/fedrig/internal/saml"
	"github.com/fedrig/fedrig/internal/scenario"
	"github.com/fedrig/fedrig/mocks"
	"github.com/fedrig/fedrig/suites/internal/check"
	"github.com/fedrig/fedrig/suites/internal/scenarios/stage"
)

const (
	password = "test-password"

	principalName = "eduPersonPrincipalName"
	displayName   = "displayName"
	mail          = "mail"
	affiliation   = "eduPersonAffiliation"
	entitlement   = "eduPersonEntitlement"
)

type party = *scenario.Party

// lab is one check with its running scenario.
type lab struct {
	*stage.Stage
	*check.T
	state string
}

// first skips the check if no party that fedrig serves fits.
func (l *lab) first(what string, fits func(party) bool) party {
	i := slices.IndexFunc(l.Spec.Parties, func(p party) bool { return p.External == "" && fits(p) })
	if i < 0 {
		l.Skip("the scenario has no %s", what)
	}
	return l.Spec.Parties[i]
}

// storeOf returns the party that has an IdP's users, or nil if a check cannot add one with the attributes that it likes.
func (l *lab) storeOf(idp party) party {
	store := idp.IdP.LDAP
	if store == nil {
		if idp.IdP.SQL != nil {
			return nil
		}
		return idp
	}
	if directory := l.Spec.Party(store.Directory.Value); directory.External == "" && !directory.Directory.Active() && len(store.Attributes) == 0 {
		return directory
	}
	return nil
}

func (l *lab) idp(what string, fits func(party) bool) party {
	return l.first("IdP "+what+" whose users a check can add to", func(p party) bool { return p.IdP != nil && l.storeOf(p) != nil && fits(p) })
}

// offers reports whether a party that sends its users to the named one can be logged in to from an IdP.
func (l *lab) offers(sendsTo scenario.Text, idp party) bool {
	wayf := l.Spec.Party(sendsTo.Value)
	if wayf == nil || wayf.WAYF == nil {
		return wayf == idp
	}
	return slices.ContainsFunc(wayf.WAYF.IdPs, func(name scenario.Text) bool { return name.Value == idp.Name }) ||
		slices.ContainsFunc(wayf.WAYF.Operators, func(name scenario.Text) bool { return idp.IdP.In(name.Value) })
}

// takes reports whether a site takes a password login at an IdP, and decides without a PDP.
func (l *lab) takes(site, idp party) bool {
	return site.SP != nil && site.External == "" && l.offers(site.SP.IdP, idp) && site.SP.Level <= idp.IdP.Level && site.SP.PDP.Value == ""
}

// pair returns the first site that fits, with an IdP that fits too.
func (l *lab) pair(what string, fits func(site, idp party) bool) (site, idp party) {
	site = l.first(what, func(site party) bool {
		return slices.ContainsFunc(l.Spec.Parties, func(p party) bool {
			idp = p
			return p.IdP != nil && p.External == "" && l.storeOf(p) != nil && l.takes(site, p) && fits(site, p)
		})
	})
	return site, idp
}

func asks(site party, name string) bool {
	return slices.ContainsFunc(slices.Concat(site.SP.Requested.Required, site.SP.Requested.Optional), func(asked string) bool { return same(asked, name) })
}

func same(a, b string) bool { return saml.Describe(a).URI == saml.Describe(b).URI }

// account is a test user at an IdP.
type account struct {
	mocks.User
	idp party
}

func attribute(name string, values ...string) mocks.Attribute {
	return mocks.Attribute{Name: saml.Describe(name).Label(), Values: values}
}

// addUser adds a user who has a name and an address, and meets no rule but by the attributes given. Every name holds the username.
func (l *lab) addUser(idp party, username string, given ...mocks.Attribute) account {
	scoped := username + "@" + idp.IdP.Scope
	for _, usual := range []mocks.Attribute{
		attribute(principalName, scoped), attribute(displayName, "Name of "+username), attribute(mail, "mail-"+scoped),
		attribute(affiliation, "library-walk-in"), attribute(entitlement, "urn:fedrig:test:unrelated"),
	} {
		if !slices.ContainsFunc(given, func(a mocks.Attribute) bool { return same(a.Name, usual.Name) }) {
			given = append(slices.Clip(given), usual)
		}
	}
	a := account{mocks.User{Username: username, Password: password, Attributes: given}, idp}
	l.Need(l.PutUser(l.storeOf(idp).Name, a.User))
	return a
}

// meeting returns attributes that meet a rule.
func meeting(rule scenario.Attributes) (attributes []mocks.Attribute) {
	for _, entry := range rule {
		attributes = append(attributes, attribute(entry.Key, append(slices.Clip(entry.Value), "test-value")[0]))
	}
	return attributes
}
