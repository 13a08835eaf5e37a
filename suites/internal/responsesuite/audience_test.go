package responsesuite_test

import (
	"testing"

	"github.com/fedrig/fedrig/internal/saml"
	"github.com/fedrig/fedrig/reports"
	"github.com/fedrig/fedrig/suites"
	"github.com/fedrig/fedrig/suites/internal/document/doctest"
)

func TestTheAudienceIsComparedIfItIsGiven(t *testing.T) {
	target, own := captured(t, protected(t, saml.Protection{SignResponse: true})), doctest.Parties(t).SP(1).EntityID()
	for audience, want := range map[string]reports.Status{"": reports.Skip, own: reports.Pass, own + "/": reports.Fail} {
		target.Audience = audience
		if got := doctest.Result(t, run(t, suites.Options{Target: target}), "conditions.audience"); got.Status != want {
			t.Errorf("for %q got %s (%s), want %s", audience, got.Status, got.Message, want)
		}
	}
}
