package rpsuite

import (
	"fmt"
	"slices"
	"strings"

	"github.com/fedrig/fedrig/internal/agent/diagnosis"
	"github.com/fedrig/fedrig/internal/oidc"
	"github.com/fedrig/fedrig/internal/oidc/op"
	"github.com/fedrig/fedrig/internal/text/mismatch"
	"github.com/fedrig/fedrig/reports"
	"github.com/fedrig/fedrig/suites/internal/testop"
)

// explainRefusal says how far the client got with the ordinary login on the back channel, and notes what follows from that.
func (l *Lab) explainRefusal(sent *testop.Answer) string {
	exactIssuer := fmt.Sprintf("The client's issuer must be exactly %s, to the final slash.", l.provider.Issuer)
	found := diagnosis.Finding{
		Kind: reports.Refused, Cause: "The client got its tokens, and gave no session.",
		NextStep: "Its log says why. If it needs a claim, or admits only known users, give --attribute NAME=VALUE, such as sub=ID or email=ADDRESS. " +
			fmt.Sprintf("It must reach the keys at %s. %s", l.provider.URL(op.KeysPath), exactIssuer),
	}
	switch calls := sent.Calls(op.TokenPath); {
	case len(calls) == 0 && sent.Wants(oidc.Code):
		found.Cause = fmt.Sprintf("The client never brought its code to %s.", l.provider.URL(op.TokenPath))
		found.NextStep = "Its log says why. " + exactIssuer
		if l.provider.Fetches().Discovery == 0 {
			found.NextStep += " See too that it can reach that address, from which it fetched no metadata in this run."
		}
	case len(calls) > 0 && !slices.ContainsFunc(calls, func(call testop.Call) bool { return call.Refusal == "" }):
		found = diagnosis.Finding{
			Kind: reports.NotTrusted, Cause: "Its token request was refused: " + strings.TrimSuffix(calls[0].Refusal, ".") + ".",
			NextStep: "Compare --client-id and --client-secret with the client's settings.",
		}
		l.tested.NoteMistake(found)
	}
	l.tested.Suspect(found)
	return found.Cause
}

func (l *Lab) noteWrongDiscovery() {
	fetches := l.provider.Fetches()
	if fetches.Discovery == 0 && fetches.WrongDiscovery != "" {
		l.tested.NoteMistake(diagnosis.Finding{
			Kind: reports.NotTrusted, Cause: fmt.Sprintf("The client looked for the provider's metadata at the path %s, where there is none.", mismatch.Quote(fetches.WrongDiscovery)),
			NextStep: fmt.Sprintf("Give it the issuer %s.", l.provider.Issuer),
		})
	}
}
