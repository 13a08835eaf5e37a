package federation

import (
	"context"
	"maps"
	"slices"

	"github.com/fedrig/fedrig/federation/internal/control"
	"github.com/fedrig/fedrig/internal/text/mismatch"
	"github.com/fedrig/fedrig/internal/vendors"
	"github.com/fedrig/fedrig/mocks"
)

// SetLike has a mock IdP or OpenID provider behave as a vendor's does. With no profile, the traits go over those that it
// started with, and the profile none has no traits. It restarts the parties, as SetFaults does. The entity ID, the issuer
// and the keys stay, so your software need not be told.
func (f *Federation) SetLike(ctx context.Context, party string, like mocks.Like) error {
	if err := f.checkServed(party); err != nil {
		return err
	}
	choice := vendors.Choice{Profile: like.Profile, Traits: slices.Clone(like.Traits)}
	chosen, err := f.runtime.Scenario.Party(party).Choose(choice)
	if err != nil {
		return err
	}
	f.changing.Lock()
	defer f.changing.Unlock()
	next := f.setup
	next.likes, next.choices = withEntry(next.likes, party, chosen), withEntry(next.choices, party, choice)
	return f.restart(ctx, next, nil)
}

// withEntry returns a copy, since a failed restart goes back to the old map.
func withEntry[V any](old map[string]V, key string, value V) map[string]V {
	changed := map[string]V{}
	maps.Copy(changed, old)
	changed[key] = value
	return changed
}

func (cb controlBackend) Like(party string) (control.Like, error) {
	if err := cb.checkServed(party); err != nil {
		return control.Like{}, err
	}
	settings := cb.runtime.Scenario.Party(party)
	if _, err := settings.Choose(vendors.Choice{}); err != nil {
		return control.Like{}, err
	}
	cb.changing.Lock()
	defer cb.changing.Unlock()
	choice, running := cb.setup.choices[party], cb.current.Load()
	shown := control.Like{
		LikeChoice: control.LikeChoice{Profile: choice.Profile, Traits: append([]string{}, choice.Traits...)},
		Title:      running.Like(running.Member(party)).Title, Offered: vendors.NamesFor[vendors.OIDC](),
	}
	if settings.IdP != nil {
		shown.Offered = vendors.NamesFor[vendors.SAML]()
	}
	return shown, nil
}

// PutLike takes no path: a caller of the API may not have files read.
func (cb controlBackend) PutLike(ctx context.Context, party string, choice control.LikeChoice) error {
	now, err := cb.Like(party)
	if err != nil {
		return err
	}
	if offered := slices.Concat(now.Offered, []string{vendors.Plain}); choice.Profile != "" && !slices.Contains(offered, choice.Profile) {
		return mismatch.Of("the profile", choice.Profile, offered...)
	}
	return cb.SetLike(ctx, party, mocks.Like(choice))
}
