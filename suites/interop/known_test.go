package interop

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/fedrig/fedrig/reports"
	"github.com/fedrig/fedrig/suites"
	"github.com/fedrig/fedrig/suites/interop/internal/peers"
)

var orderSeed = flag.Uint64("order-seed", 1, "seed of the shuffled order in which each suite runs a second time")

// expectOnlyKnown runs a whole suite against a peer, whose findings must be exactly those in its known file.
func expectOnlyKnown(t *testing.T, kind peers.Kind, suite string, target suites.Target) {
	t.Helper()
	options := suites.Options{
		Suites: []string{suite}, Profile: suites.EveryProfile, State: stateFolder, Target: target,
		Known: fmt.Sprintf("known/%s.%s.txt", kind, suite),
		// Whether a race is won differs from run to run. The vendor checks have a table of their own.
		Skip: map[string][]string{"op": {"op.code.single-use-in-a-race"}, "sp": {"sp.vendor"}, "rp": {"rp.vendor"}}[suite],
	}
	if suite == "sp" || suite == "rp" {
		t.Run("vendors", func(t *testing.T) { expectPublishedVendors(t, kind, options) })
	}
	t.Run("standards", func(t *testing.T) { expectKnownFindings(t, kind, suite, options) })
}

func runKnown(t *testing.T, options suites.Options) *reports.Report {
	t.Helper()
	report, err := suites.Run(t.Context(), options)
	must(t, err)
	for _, result := range report.Checks {
		if result.Status != reports.Pass && result.Status != reports.Skip && !result.Known {
			t.Errorf("%s is %s: %s", result.ID, result.Status, result.Message)
		}
	}
	for _, stale := range report.StaleKnown {
		t.Error(stale)
	}
	return report
}

func expectKnownFindings(t *testing.T, kind peers.Kind, suite string, options suites.Options) {
	t.Helper()
	report := runKnown(t, options)
	counts, findings := map[reports.Status]int{}, map[reports.Impact]int{}
	for _, result := range report.Checks {
		counts[result.Status]++
		if result.Status == reports.Fail || result.Status == reports.Warn {
			findings[result.Impact]++
			if result.Impact == reports.Security {
				t.Logf("security: %s: %s", result.ID, result.Message)
			}
		}
	}
	// A row of the table in docs/interoperability.md.
	t.Logf("| %s | %s | %d | %d | %d | %d | %d | %d | %d |", kind, suite, counts[reports.Pass],
		findings[reports.Security], findings[reports.Interop], findings[reports.Formal], len(report.Causes()), counts[reports.Unknown], counts[reports.Skip])
	if folder := os.Getenv("FEDRIG_REPORTS"); folder != "" {
		must(t, report.Write(filepath.Join(folder, fmt.Sprintf("%s.%s", kind, suite))))
	}
	if suite != "metadata" {
		expectSameInAnotherOrder(t, options, report)
	}
}

// expectSameInAnotherOrder shows that no check leaves the peer in a state that changes another's verdict.
func expectSameInAnotherOrder(t *testing.T, options suites.Options, first *reports.Report) {
	t.Helper()
	session, err := suites.Open(t.Context(), options)
	must(t, err)
	defer session.Close()
	checks := session.Checks()
	for _, i := range rand.New(rand.NewPCG(*orderSeed, 0)).Perm(len(checks)) {
		got := session.Run(t.Context(), checks[i])
		want := first.Checks[slices.IndexFunc(first.Checks, func(c reports.Check) bool { return c.ID == got.ID })]
		if got.Status != want.Status {
			t.Errorf("with -order-seed %d, %s is %s (%s); in the usual order it is %s", *orderSeed, got.ID, got.Status, got.Message, want.Status)
		}
	}
}
