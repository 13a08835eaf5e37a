package relay

import (
	"context"
	"slices"
	"strings"

	"github.com/fedrig/fedrig/federation"
	"github.com/fedrig/fedrig/suites/internal/target"
)

// StartBuiltIn serves a scenario with fedrig's own proxy until the target is closed.
func StartBuiltIn(ctx context.Context, tested *target.Target, scenario federation.Scenario) (*federation.Federation, error) {
	// When every suite runs, the faults of other roles are for the others.
	faults := slices.DeleteFunc(slices.Clone(tested.Faults), func(name string) bool { return !strings.HasPrefix(name, "proxy.") })
	running, err := federation.Start(ctx, scenario, federation.Options{State: tested.State, Faults: faults, Log: tested.Log})
	if err != nil {
		return nil, err
	}
	tested.OnClose(running.Close)
	return running, nil
}
