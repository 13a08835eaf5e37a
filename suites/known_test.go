package suites_test

import (
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/fedrig/fedrig/suites/custom"

	"github.com/fedrig/fedrig/internal/files/userfile/filetest"
	"github.com/fedrig/fedrig/reports"
	"github.com/fedrig/fedrig/suites"
)

func TestKnownFailures(t *testing.T) {
	const failing, passing = "logins4life.accounts.rename", "logins4life.accounts.remove"
	for name, c := range map[string]struct {
		file    string
		verdict reports.Verdict
		stale   []string
	}{
		"none":               {"# nothing yet\n", reports.Failed, nil},
		"accepted":           {"# ours\n\n" + failing + "  # it forgets\n", reports.Passed, nil},
		"saved on Windows":   {"\ufeff\t" + failing + " \r\n", reports.Passed, nil},
		"by a pattern":       {"*.rename", reports.Passed, nil},
		"another not chosen": {failing + "\nlogins4life.loa.step-up", reports.Passed, nil},
		"passes":             {failing + "\n" + passing, reports.Failed, []string{":2: " + passing + " is listed as a known failure, but passed: take it off the list"}},
		"too wide":           {"logins4life.accounts", reports.Failed, []string{":1: " + passing + " is listed as a known failure, but passed: take it off the list"}},
		"matches nothing":    {failing + "\nlogins4life.accounts.gone", reports.Failed, []string{":2: logins4life.accounts.gone matches no check: correct or remove it"}},
	} {
		t.Run(name, func(t *testing.T) {
			file := filetest.Write(t, "known.txt", c.file)
			report := run(t, suites.Options{Only: []string{failing, passing}, Faults: []string{"accounts.forgets-nickname"}, Known: file})
			for i := range c.stale {
				c.stale[i] = file + c.stale[i]
			}
			if report.Verdict() != c.verdict || !slices.Equal(report.StaleKnown, c.stale) {
				t.Errorf("got %s with %q, want %s with %q", report.Verdict(), report.StaleKnown, c.verdict, c.stale)
			}
			if got := report.Checks; got[0].Status != reports.Fail || got[0].Known != (name != "none") || got[1].Known {
				t.Errorf("the results are %+v", got)
			}
		})
	}
}

func TestABadFileOfKnownFailuresIsRefused(t *testing.T) {
	file := filetest.Write(t, "known.txt", "\nlogins4life.accounts.rename it forgets")
	for path, want := range map[string]string{file: file + ":2: found", file + ".absent": "known.txt.absent"} {
		_, err := suites.Run(t.Context(), suites.Options{Suites: []string{"logins4life"}, State: state, Known: path})
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func TestABaselineAcceptsItsFindingsAndNoWorseOnes(t *testing.T) {
	const lookalike, other = "sp.assertion.audience-lookalike", "sp.time.expired"
	file := filetest.Write(t, "known.txt", "# ours\n"+other+" # the clock is wrong\n"+lookalike+" # a vendor's bug\n")
	options := suites.Options{Suites: []string{"sp"}, Only: []string{lookalike}, Faults: []string{"sp.matches-audience-by-prefix"}}
	if err := suites.WriteKnown(file, run(t, options)); err != nil {
		t.Fatal(err)
	}
	written, err := os.ReadFile(file)
	want := "# ours\n" + other + " # the clock is wrong\n# " + lookalike + ": a vendor's bug\n# " + lookalike + " is critical: "
	if err != nil || !strings.HasPrefix(string(written), want) || !strings.Contains(string(written), "\n"+lookalike+": expected no session, but ") {
		t.Fatalf("the file is (%v):\n%s", err, written)
	}
	options.Known = file
	if got := run(t, options); got.Verdict() != reports.Passed {
		t.Errorf("the same run is not accepted: %+v", got.Checks)
	}
	options.Faults = []string{"sp.accepts-any-audience"}
	if got := run(t, options); got.Verdict() != reports.Failed {
		t.Errorf("an SP that takes any audience is accepted: %+v", got.Checks)
	}
	if err := suites.WriteKnown(file, &reports.Report{Errors: []string{"the target is down"}}); err == nil {
		t.Error("a run that could not test replaced the baseline")
	}
}

func TestBadCustomChecksAreRefused(t *testing.T) {
	onSP := func(custom.T, custom.TestIdP) {}
	for want, c := range map[string]custom.Check{
		"expected an ID such as":    {ID: "mine", OnSP: onSP},
		"expected only OnSP":        {ID: "idp.ours.one", OnSP: onSP},
		"expected must or should":   {ID: "sp.ours.one", OnSP: onSP},
		"is no impact":              {ID: "sp.ours.one", OnSP: onSP, Level: reports.Must, Requirement: "One."},
		"another check has that ID": {ID: "sp.time.expired", OnSP: onSP, Level: reports.Must, Requirement: "One.", Impact: reports.Formal},
	} {
		if _, err := suites.List(suites.Options{Custom: []custom.Check{c}}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
