package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/fedrig/fedrig/federation"
	"github.com/fedrig/fedrig/reports"
	"github.com/fedrig/fedrig/suites"
)

func TestBadInputLeavesNoEarlierVerdict(t *testing.T) {
	out := t.TempDir()
	runFedrig(t, 0, "check", "--only", "logins4life.sso.audience", "--out", out)
	runFedrig(t, 2, "trial", "absent.yaml", "--out", out)
	for _, name := range []string{"report.json", "junit.xml", "report.html"} {
		if _, err := os.Stat(filepath.Join(out, name)); err == nil {
			t.Errorf("%s of the earlier run is still there", name)
		}
	}
	runFedrig(t, 2, "trial", "absent.yaml", "--out", out)
	previous := filepath.Join(out, "report.json.previous")
	runFedrig(t, 0, "report", previous, "--out", out)
	restored, err := reports.Read(out)
	noError(t, err)
	if len(restored.Checks) != 1 {
		t.Errorf("got %d checks from what was set aside, want the earlier run's one", len(restored.Checks))
	}
	if _, err := os.Stat(previous); err == nil {
		t.Error("what was set aside is still beside a report")
	}
}

func TestAnIdPThatTrustsOtherKeysIsNotFailed(t *testing.T) {
	other := t.TempDir()
	sp, err := suites.TestParties{State: other}.SPs(1)
	if err != nil {
		t.Fatal(err)
	}
	scenario, err := federation.Load("idp")
	if err != nil {
		t.Fatal(err)
	}
	running, err := federation.Start(t.Context(), scenario, federation.Options{State: other})
	if err != nil {
		t.Fatal(err)
	}
	defer running.Close()
	if err := running.Trust(sp); err != nil {
		t.Fatal(err)
	}
	out := t.TempDir()
	runFedrig(t, 3, "check", "idp", "--metadata", running.Party("idp").Metadata, "--user", "test-student", "--password", "test-password", "--out", out)
	if report, err := os.ReadFile(filepath.Join(out, "report.json")); err != nil || !strings.Contains(string(report), "same --state") {
		t.Errorf("the report does not name the cause: %s (%v)", report, err)
	}
}
