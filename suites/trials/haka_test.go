package trials

import (
	"testing"
	"time"

	"github.com/fedrig/fedrig/reports"
)

func TestTheTrialsOfHakaPass(t *testing.T) {
	for _, trial := range run(t, load(t, "haka"), Options{Driver: "http", Timeout: 2 * time.Minute}).Trials {
		if trial.Status != reports.Pass {
			t.Errorf("%s: %s", summary(trial), trial.Message)
		}
	}
}
