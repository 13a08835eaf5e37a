package loadtest

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/fedrig/fedrig/internal/scenario"
)

// Isolation says which processes a federation under load is given.
type Isolation string

// The isolations. The first two need Options.Executable.
const (
	IsolateProxy      Isolation = "proxy"      // one for the proxy, and one for the other parties
	IsolateFederation Isolation = "federation" // one for all the parties
	IsolateNone       Isolation = "none"       // the generator's own
)

func (p *Plan) isolation(options Options) (Isolation, error) {
	switch asked := options.Isolation; {
	case !slices.Contains([]Isolation{"", IsolateProxy, IsolateFederation, IsolateNone}, asked):
		return "", fmt.Errorf("the isolation is %q: expected proxy, federation or none", asked)
	case !p.startsFederation() || asked == IsolateNone || (asked == "" && options.Executable == ""):
		return IsolateNone, nil
	case options.Executable == "":
		return "", fmt.Errorf("the isolation %s needs the path of the fedrig command", asked)
	case p.spec.First(scenario.RoleProxy) == nil:
		return IsolateFederation, nil
	default:
		return cmp.Or(asked, IsolateProxy), nil
	}
}
