// Package vendorcheck holds what the sp and rp suites share in their checks with vendor profiles.
package vendorcheck

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/fedrig/fedrig/internal/vendors"
	"github.com/fedrig/fedrig/reports"
	"github.com/fedrig/fedrig/suites/internal/check"
)

// Aspect is one check that is made for each profile to which it applies, in a lab of type L.
type Aspect[L any, T vendors.Traits] struct {
	// Rule is the last word of the ID. Requirement has %s for the profile's title.
	Rule, Requirement, Hint string
	Cause                   check.Cause
	// Level is Must unless it is set.
	Level   reports.Level
	Applies func(T) bool
	// Run begins once the ordinary login works. The first aspect has none, since that is all it checks.
	Run func(*Search[T], L)
}

// Suite is the vendor checks of one protocol.
type Suite[L any, T vendors.Traits] struct {
	Name    string
	Aspects []Aspect[L, T]
	// Faults has the ID of each check of a built-in profile.
	Faults map[string]string
	// Begin returns the lab to use, and the ordinary login in it.
	Begin func(*Search[T], L) (L, Login[T])
}

// Checks returns those of the built-in profiles, and of a user's own, each of which replaces any with its name.
func (s Suite[L, T]) Checks(own ...*vendors.Profile) (checks []check.Check[L]) {
	builtin := slices.DeleteFunc(slices.Clone(vendors.Builtin()), func(p *vendors.Profile) bool {
		return slices.ContainsFunc(own, func(other *vendors.Profile) bool { return other.Name.Value == p.Name.Value })
	})
	for _, profile := range append(builtin, own...) {
		side, err := vendors.SideOf[T](profile)
		if err != nil {
			continue // it is for the other protocol
		}
		first := true
		for _, aspect := range s.Aspects {
			if aspect.Applies(side.Traits) {
				checks, first = append(checks, s.check(profile, side, aspect, first)), false
			}
		}
	}
	return checks
}

// check reports the problems of the ordinary login only if it is the profile's first.
func (s Suite[L, T]) check(profile *vendors.Profile, side *vendors.Side[T], aspect Aspect[L, T], first bool) check.Check[L] {
	id := strings.Join([]string{s.Name, "vendor", profile.Name.Value, aspect.Rule}, ".")
	c := check.Check[L]{
		ID: id, Level: cmp.Or(aspect.Level, check.Must), Impact: check.Interop, Cause: aspect.Cause, Profiles: []check.Profile{check.Vendors},
		Source: "The vendor profile " + profile.Name.Value + ", which gives its sources", Requirement: fmt.Sprintf(aspect.Requirement, profile.Title()), Hint: aspect.Hint,
		Run: func(t *check.T, lab L) {
			search := &Search[T]{T: t, side: side, Result: &reports.VendorResult{Name: profile.Name.Value, Title: profile.Title()}}
			t.Concerns(search.Result)
			lab, login := s.Begin(search, lab)
			switch loggedIn := search.findWorkingSettings(login, first); {
			case aspect.Run != nil && loggedIn:
				aspect.Run(search, lab)
			case !first:
				t.Skip("no %s login works, which the profile's first check reports", profile.Title())
			}
		},
	}
	if profile.File.Builtin() {
		c.Fault = s.Faults[id]
	}
	return c
}
