package proxy

import (
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/fedrig/fedrig/federation/internal/ldapclient"
	"github.com/fedrig/fedrig/internal/loa"
	"github.com/fedrig/fedrig/internal/saml"
	"github.com/fedrig/fedrig/internal/testenv/seeded"
)

// The model: a login has what its IdP asserts, up to the ceiling, and a link to home lifts 1 to 1.5.
// The chooser offers just the methods at which some login is enough.
func TestLevelsAndTheChooserFollowAModel(t *testing.T) {
	scale, every := loa.Scale{}, []loa.Level{loa.One, loa.Linked, loa.Two, loa.Three, loa.Four}
	level := rapid.SampledFrom(every)
	property := func(t *rapid.T) {
		p, needed := &Proxy{config: Config{Scale: scale}}, level.Draw(t, "needed")
		hasHome := rapid.Bool().Draw(t, "home")
		if hasHome {
			p.methods = append(p.methods, &Method{Level: loa.Two, Directory: &ldapclient.Client{}})
		}
		usual := level.Draw(t, "usual")
		ceiling := max(usual, level.Draw(t, "ceiling"))
		method := &Method{Level: usual}
		if ceiling > usual {
			method.TrustedUpTo = ceiling
		}
		p.methods = append(p.methods, method)

		if got := p.levelOf(method, loa.PasswordClass); got != usual {
			t.Fatalf("with no level asserted, got %s", got)
		}
		for _, asserted := range every {
			if got := p.levelOf(method, scale.URI(asserted)); got != min(asserted, ceiling) {
				t.Fatalf("with %s asserted, got %s", asserted, got)
			}
		}
		o := p.offer(saml.Admitted{AuthnRequest: saml.AuthnRequest{Demand: scale.AtLeast(needed)}})
		got := [3]bool{slices.Contains(o.always, method), slices.Contains(o.ifStrong, method), slices.Contains(o.ifLinked, method)}
		if want := [3]bool{usual >= needed, usual < needed && ceiling >= needed, hasHome && ceiling == loa.One && needed == loa.Linked}; got != want {
			t.Fatalf("always, if strong and if linked are %v, want %v", got, want)
		}
	}
	seeded.Check(t, property)
}
