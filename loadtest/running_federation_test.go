package loadtest

import (
	"fmt"
	"strings"
	"testing"

	"github.com/fedrig/fedrig/federation"
	"github.com/fedrig/fedrig/internal/files/userfile/filetest"
)

func TestAFederationThatIsAlreadyRunning(t *testing.T) {
	plan := loadPlan(t, "mixed")
	running, err := federation.Start(t.Context(), plan.Scenario(), federation.Options{})
	if err != nil {
		t.Fatal(err)
	}
	defer running.Close()
	// An account can be linked only once, so the second run fails if {i} recurs.
	plan.Users, plan.Rounds, plan.Repeat, plan.Federation = []int{2}, 1, 2, running.URL()
	result, err := plan.Run(t.Context(), Options{})
	if err != nil || len(result.Points) != len(plan.Journeys()) {
		t.Fatalf("got %+v and %v", result, err)
	}
	for _, point := range result.Points {
		if point.Logins != 4 || len(point.Processes) != 1 || point.Processes[0].Name != generatorProcess {
			t.Errorf("got %+v", point)
		}
	}

	other := loadPlan(t, filetest.Write(t, "plan.yaml", "scenario: idp\nusers: 1\nrounds: 1\njourneys: {a: [{visit: idp}, {expect: a}]}"))
	other.Federation = running.URL()
	if _, err := other.Run(t.Context(), Options{}); !strings.Contains(fmt.Sprint(err), `serves the scenario "logins4life"`) {
		t.Errorf("a plan for another scenario gave %v", err)
	}
}
