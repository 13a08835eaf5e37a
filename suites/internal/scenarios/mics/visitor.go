package mics

import (
	"slices"

	"github.com/fedrig/fedrig/internal/agent/journey"
	"github.com/fedrig/fedrig/internal/scenario"
	"github.com/fedrig/fedrig/mocks"
	"github.com/fedrig/fedrig/suites/internal/scenarios/stage"
)

const password = "test-password"

// site returns the nth site that calls the server, from 0.
func (l *lab) site(n int) *scenario.Party {
	if n >= len(l.sites) {
		l.Skip("this needs %d of the sites to call %s, and %d do", n+1, l.server.Name, len(l.sites))
	}
	return l.sites[n]
}

// idps returns the IdPs of a site that the check can add users to.
func (l *lab) idps(site *scenario.Party) (idps []*scenario.Party) {
	names := append([]scenario.Text{site.SP.IdP}, site.SP.IdPs...)
	if wayf := l.spec.Party(site.SP.IdP.Value); wayf != nil && wayf.WAYF != nil {
		names = slices.Concat(wayf.WAYF.IdPs, l.membersOf(wayf.WAYF.Operators))
	}
	for _, name := range names {
		if idp := l.spec.Party(name.Value); idp != nil && idp.IdP != nil && idp.External == "" && l.storeOf(idp).External == "" {
			idps = append(idps, idp)
		}
	}
	if len(idps) == 0 {
		l.Skip("%s logs users in at no mock IdP", site.Name)
	}
	return idps
}

// membersOf returns the names of the IdPs that one of the operators registers.
func (l *lab) membersOf(operators []scenario.Text) (names []scenario.Text) {
	among := func(name scenario.Text) bool {
		return slices.ContainsFunc(operators, func(operator scenario.Text) bool { return operator.Value == name.Value })
	}
	for _, idp := range l.spec.WithRole(scenario.RoleIdP) {
		if slices.ContainsFunc(idp.IdP.MemberOf, among) {
			names = append(names, scenario.Text{Value: idp.Name})
		}
	}
	return names
}

func (l *lab) storeOf(idp *scenario.Party) *scenario.Party {
	if idp.IdP.LDAP != nil {
		return l.spec.Party(idp.IdP.LDAP.Directory.Value)
	}
	return idp
}

// visitor is a new test user with a browser.
type visitor struct {
	stage.User
	lab  *lab
	idp  *scenario.Party
	name string
}

// enrol gives a user the uid name, and attributes that are written as for fields.
func (l *lab) enrol(idp *scenario.Party, name, attributes string) visitor {
	user := mocks.User{Username: name, Password: password}
	for _, field := range fields("uid=" + name + " " + attributes) {
		user.Attributes = append(user.Attributes, mocks.Attribute{Name: field.Name, Values: []string{field.Value}})
	}
	l.Need(l.PutUser(l.storeOf(idp).Name, user))
	return visitor{l.NewUser(), l, idp, name}
}

// newVisitor is enrolled at the first IdP of the first site.
func (l *lab) newVisitor(attributes string) visitor {
	return l.enrol(l.idps(l.site(0))[0], "check-user", attributes)
}

// approach stops at the IdP's password form, or at the site if none is needed.
func (v visitor) approach(site *scenario.Party) {
	v.Do(journey.Step{Visit: site.Name})
	if site.SP.IdP.Value != v.idp.Name && !v.Page().AsksForPassword() {
		v.Do(journey.Step{Choose: v.idp.Title, Optional: true}) // a WAYF may remember the choice
	}
}

func (v visitor) logIn() error {
	return v.Try(journey.Step{Login: v.name, Password: password, Optional: true})
}

func (v visitor) visit(site *scenario.Party) {
	v.approach(site)
	v.lab.Need(v.logIn())
}

// enter is a visit that must be granted on the way to the check's point.
func (v visitor) enter(site *scenario.Party) {
	v.visit(site)
	v.Do(journey.Step{Task: site.Name, Outcome: "granted"})
}

func (v visitor) wantTold(name string, want ...string) {
	got := v.Told()[name]
	v.lab.Require(slices.Equal(got, want), "for %s, %s has %s %q: expected %q", v.name, v.Page(), name, got, want)
}

// wantDenied wants a denial that gives its cause and leaves no session.
func (v visitor) wantDenied(when, cause string) {
	if v.lab.Require(v.Outcome() == "denied", "%s, the outcome is %s on %s: expected denied", when, v.Outcome(), v.Page()) {
		v.lab.Require(v.Page().Shows(cause), "%s, the denial does not say %q: %s", when, cause, v.Page().Text())
		v.lab.Require(!v.Page().Shows("Log out"), "%s, the site began a session", when)
	}
}
