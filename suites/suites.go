// Package suites runs conformance checks, with Ginkgo or without it.
package suites

import (
	"context"
	"errors"
	"slices"
	"strings"
	"sync"

	"github.com/fedrig/fedrig/federation"
	"github.com/fedrig/fedrig/internal/fault"
	"github.com/fedrig/fedrig/internal/scenario"
	"github.com/fedrig/fedrig/reports"
	"github.com/fedrig/fedrig/suites/internal/bridgesuite"
	"github.com/fedrig/fedrig/suites/internal/check"
	"github.com/fedrig/fedrig/suites/internal/idpsuite"
	"github.com/fedrig/fedrig/suites/internal/metadatasuite"
	"github.com/fedrig/fedrig/suites/internal/opsuite"
	"github.com/fedrig/fedrig/suites/internal/pdpsuite"
	"github.com/fedrig/fedrig/suites/internal/proxysuite"
	"github.com/fedrig/fedrig/suites/internal/responsesuite"
	"github.com/fedrig/fedrig/suites/internal/rpsuite"
	"github.com/fedrig/fedrig/suites/internal/scenarios/aggregation"
	"github.com/fedrig/fedrig/suites/internal/scenarios/campuslink"
	"github.com/fedrig/fedrig/suites/internal/scenarios/hakaidentity"
	"github.com/fedrig/fedrig/suites/internal/scenarios/hakatrust"
	"github.com/fedrig/fedrig/suites/internal/scenarios/logins4life"
	"github.com/fedrig/fedrig/suites/internal/scenarios/mics"
	"github.com/fedrig/fedrig/suites/internal/scenarios/stage"
	"github.com/fedrig/fedrig/suites/internal/spsuite"
	"github.com/fedrig/fedrig/suites/internal/target"
)

// suite hides the type of a suite's lab.
type suite struct {
	name string
	// breaks are the roles whose faults reach the suite's built-in target.
	breaks []fault.Role
	// needs and takes are the flags that an outside target must and may have.
	needs, takes []string
	checks       []check.About
	open         func(context.Context, Options) (openSuite, error)
}

// openSuite is an open lab.
type openSuite struct {
	run    func(t *check.T, id string)
	close  func() error
	counts *reports.Metadata
	// notes are for the user, before the checks run. codesFor is nil unless the target asks for one-time codes.
	notes    []string
	codesFor func(ids []string) int
}

const (
	network  = "ca-cert insecure client-cert client-key resolve header "
	account  = "user password totp-secret passkey "
	browsing = network + "entity-id login listen driver chromium "

	oidcBrowsing = network + "login listen driver chromium client-id client-secret "
)

// all is built once, since each command of `fedrig check` asks for it at every start.
var all = sync.OnceValue(func() []suite { return suitesWith(idpsuite.Checks(), spsuite.Checks(), rpsuite.Checks()) })

func suitesWith(idpChecks []idpsuite.Check, spChecks []spsuite.Check, rpChecks []rpsuite.Check) []suite {
	return []suite{
		logins4lifeSuite(),
		scenarioSuite("aggregation", aggregation.Checks(), fault.Linking, fault.IdP, fault.SP),
		scenarioSuite("campus-link", campuslink.Checks(), fault.IdP, fault.SP),
		scenarioSuite("mics", mics.Checks(), fault.Mapping, fault.IdP, fault.SP, fault.WAYF),
		scenarioSuite("haka", slices.Concat(hakatrust.Checks(), hakaidentity.Checks()), fault.Operator, fault.WAYF, fault.IdP, fault.SP, fault.Proxy, fault.Metadirectory, fault.Gate),
		define("idp", idpChecks, idpsuite.Open, "metadata", browsing+account+"start-url", fault.IdP),
		define("sp", spChecks, spsuite.Open, "url", browsing+"metadata acs idp-initiated idp-values expect name-id attribute logout", fault.SP),
		define("proxy", proxysuite.Checks(), proxysuite.Open, "metadata sp-metadata", browsing, fault.Proxy),
		define("op", opsuite.Checks(), opsuite.Open, "issuer", oidcBrowsing+account+"second-client-id second-client-secret redirect-uri register code-lifetime", fault.OP),
		define("rp", rpChecks, rpsuite.Open, "url client-id listen", oidcBrowsing+"base-url wait expect attribute logout backchannel-logout-uri frontchannel-logout-uri", fault.RP),
		define("bridge", bridgesuite.Checks(), bridgesuite.Open, "client-id", oidcBrowsing+"issuer redirect-uri sp-metadata metadata entity-id base-url wait backchannel-logout-uri", fault.Proxy),
		define("metadata", metadatasuite.Checks(), metadatasuite.Open, "metadata", network+"cert at", fault.Metadata),
		define("response", responsesuite.Checks(), responsesuite.Open, "response", network+"cert metadata entity-id key at audience", fault.IdP),
		define("pdp", pdpsuite.Checks(), pdpsuite.Open, "url", network+"cert", fault.PDP),
	}
}

// Names lists the suites.
func Names() []string {
	var names []string
	for _, s := range all() {
		names = append(names, s.name)
	}
	return names
}

// TargetFlags lists the fields of Target that a suite takes, by their flags. The suite of a scenario takes none.
func TargetFlags(suite string) []string {
	for _, s := range all() {
		if s.name == suite {
			return slices.Concat(s.needs, s.takes)
		}
	}
	return nil
}

func index[L any](checks []check.Check[L]) ([]check.About, func(L) func(*check.T, string)) {
	var abouts []check.About
	byID := map[string]check.Check[L]{}
	for _, c := range checks {
		abouts, byID[c.ID] = append(abouts, c.About()), c
	}
	return abouts, func(lab L) func(*check.T, string) {
		return func(t *check.T, id string) { byID[id].Run(t, lab) }
	}
}

// define makes a suite that can check outside software.
func define[L any](name string, checks []check.Check[L], open func(context.Context, *target.Target) (L, error), needs, takes string, breaks fault.Role) suite {
	abouts, runner := index(checks)
	openWith := func(ctx context.Context, settings target.Settings) (openSuite, error) {
		tested, err := target.Open(settings)
		if err != nil {
			return openSuite{}, err
		}
		lab, err := open(ctx, tested)
		if advice, logsIn := adviceOf(name, settings.Flags); logsIn {
			err = tested.Opened(err, advice)
		}
		if err != nil {
			return openSuite{}, errors.Join(err, tested.Close())
		}
		opened := openSuite{run: runner(lab), close: tested.Close, notes: tested.Notes}
		if counter, counts := any(lab).(interface{ Counts() reports.Metadata }); counts {
			opened.counts = new(counter.Counts())
		}
		if planner, logsIn := any(lab).(interface{ CodesFor(ids []string) int }); logsIn {
			opened.codesFor = planner.CodesFor
		}
		return opened, nil
	}
	return suite{
		name: name, breaks: []fault.Role{breaks}, needs: strings.Fields(needs), takes: strings.Fields(takes), checks: abouts,
		open: func(ctx context.Context, options Options) (openSuite, error) {
			return withEitherDriver(ctx, options.settings(), openWith)
		},
	}
}

func logins4lifeSuite() suite {
	abouts, runner := index(logins4life.Checks())
	return suite{
		name: "logins4life", breaks: []fault.Role{fault.Proxy, fault.Accounts, fault.SP, fault.IdP, fault.PDP}, checks: abouts,
		open: func(ctx context.Context, options Options) (opened openSuite, err error) {
			if options.Scenario == (federation.Scenario{}) {
				if options.Scenario, err = federation.Load(federation.DefaultScenario); err != nil {
					return opened, err
				}
			}
			lab, err := logins4life.Open(ctx, options.Scenario, federation.Options{State: options.State, Faults: options.Faults, Log: options.Log})
			if err != nil {
				return opened, err
			}
			return openSuite{run: runner(lab), close: lab.Close}, nil
		},
	}
}

// scenarioSuite makes the suite of a built-in scenario. It runs on the scenario of the options if that is meant for it.
func scenarioSuite(name string, checks []stage.Check, breaks ...fault.Role) suite {
	abouts, runner := index(checks)
	return suite{
		name: name, breaks: breaks, checks: abouts,
		open: func(_ context.Context, options Options) (opened openSuite, err error) {
			spec, err := scenario.Handle(options.Scenario).Open()
			listed := err == nil && slices.ContainsFunc(spec.Run.Suites, func(s scenario.Text) bool { return s.Value == name })
			if err != nil || !listed && !slices.Contains(options.Suites, name) {
				if options.Scenario, err = federation.Load(name); err != nil {
					return opened, err
				}
			}
			lab, err := stage.Open(options.Scenario, federation.Options{State: options.State, Faults: options.Faults, Log: options.Log})
			return openSuite{run: runner(lab), close: func() error { return nil }}, err
		},
	}
}
