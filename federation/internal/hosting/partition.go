package hosting

import (
	"errors"
	"fmt"
	"slices"

	"github.com/fedrig/fedrig/internal/scenario"
	"github.com/fedrig/fedrig/internal/web"
)

// split leaves every party that Only does not name to another process.
func (rt *Runtime) split() (err error) {
	options := rt.Options
	if len(options.Only) == 0 {
		if options.Others != "" {
			return errors.New("--others goes with --only")
		}
		return nil
	}
	for _, name := range options.Only {
		if rt.Scenario.Party(name) == nil {
			return fmt.Errorf("--only: scenario %s has no party %q", rt.Scenario.Name.Value, name)
		}
	}
	var left []string
	rt.Layout.elsewhere = map[string]bool{}
	for _, party := range rt.Scenario.Parties {
		if party.External == "" && !slices.Contains(options.Only, party.Name) {
			left, rt.Layout.elsewhere[party.Name] = append(left, party.Name), true
		}
	}
	for _, site := range rt.Scenario.WithRole(scenario.RoleAccounts) {
		if proxy := rt.Scenario.First(scenario.RoleProxy); rt.Layout.Serves(proxy.Name) != rt.Layout.Serves(site.Name) {
			return fmt.Errorf("--only: %s and %s share a database: expected both or neither", proxy.Name, site.Name)
		}
	}
	switch {
	case len(left) == 0:
	case options.Sites:
		err = errors.New("--only cannot go with --sites")
	case options.Others == "":
		err = fmt.Errorf("--only leaves out %s: say with --others at which URL the rest are served", left[0])
	default:
		rt.Layout.Others, err = web.ParseBase(options.Others)
	}
	return err
}
