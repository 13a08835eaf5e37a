package scenario

import (
	"fmt"
	"slices"
	"strings"

	"github.com/fedrig/fedrig/internal/vendors"
)

// VendorProfile makes a mock behave as a vendor's product does.
type VendorProfile[T vendors.Traits] struct {
	// Profile is a built-in one or a file, and Changes go over its traits.
	Profile Text               `yaml:"like"`
	Changes vendors.Changes[T] `yaml:"traits"`
	// Like is what they come to.
	Like vendors.Like
}

func (v *VendorProfile[T]) isSet() bool { return v.Profile.Value != "" || len(v.Changes.Keys()) > 0 }

func (v *VendorProfile[T]) read(s *Scenario, p *Party) (err error) {
	if v.isSet() && p.External != "" {
		return p.Line.Errorf("%s is outside software: expected no like or traits", p.Name)
	}
	if chosen, found := s.chosen[p.Name]; found {
		v.Like = chosen
		return nil
	}
	if !v.isSet() {
		return nil
	}
	if v.Like, err = vendors.LikeFor[T](v.Profile.Value, s.File); err != nil {
		return v.Profile.At.Errorf("%w", err)
	}
	traits := vendors.TraitsOf[T](&v.Like)
	err = v.Changes.Validate(*traits)
	*traits = v.Changes.Apply(*traits)
	return err
}

// CanBeLike reports whether the party is a mock that takes a vendor profile.
func (p *Party) CanBeLike() bool { return p.External == "" && (p.IdP != nil || p.OIDC != nil) }

// Like returns how the scenario has a mock behave.
func (p *Party) Like() (like vendors.Like) {
	switch {
	case p.IdP != nil:
		return p.IdP.Vendor.Like
	case p.OIDC != nil:
		return p.OIDC.Vendor.Like
	}
	return like
}

// Choose reads a choice for the party's protocol.
func (p *Party) Choose(choice vendors.Choice) (vendors.Like, error) {
	switch {
	case !p.CanBeLike():
		return vendors.Like{}, fmt.Errorf("%s takes no vendor profile: expected a mock with the role idp or oidc", p.Name)
	case p.IdP != nil:
		return vendors.Resolve[vendors.SAML](choice, p.Like())
	}
	return vendors.Resolve[vendors.OIDC](choice, p.Like())
}

// WithLike reads the scenario again, with one mock behaving as chosen. It need not be named if it is the only one.
func (s *Scenario) WithLike(name string, choice vendors.Choice) (*Scenario, error) {
	var names []string
	for _, party := range s.Parties {
		if party.CanBeLike() {
			names = append(names, party.Name)
		}
	}
	switch {
	case len(names) == 0:
		return nil, fmt.Errorf("--like and --trait need a scenario with a mock IdP or OpenID provider, such as idp or op: %s has none", s.Name.Value)
	case name == "" && len(names) == 1:
		name = names[0]
	case !slices.Contains(names, name):
		return nil, fmt.Errorf("--like-party is %q: expected one of %s", name, strings.Join(names[:min(len(names), 20)], ", "))
	}
	like, err := s.Party(name).Choose(choice)
	if err != nil {
		return nil, err
	}
	again := &Scenario{File: s.File, Source: s.Source, overrides: s.overrides, chosen: map[string]vendors.Like{name: like}}
	return again, again.read()
}
