package check

import (
	"errors"
	"testing"
	"time"

	"github.com/fedrig/fedrig/reports"
)

func TestAVendorCheckFailsOnlyIfUsersAreLockedOut(t *testing.T) {
	limit, lockout := reports.VendorProblem{Limit: "the session stays"}, reports.VendorProblem{LocksOut: "every user"}
	for want, problems := range map[reports.Status][]reports.VendorProblem{reports.Warn: {limit}, reports.Fail: {limit, lockout}} {
		result := Execute(t.Context(), time.Minute, About{Level: Must}, func(t *T) {
			t.Concerns(&reports.VendorResult{Problems: problems})
			t.Require(false, "a problem")
		})
		if result.Status != want {
			t.Errorf("%+v gave %s, want %s", problems, result.Status, want)
		}
	}
}

func TestAVendorWhoseCheckWasOverruledIsNotTested(t *testing.T) {
	var report reports.Report
	for _, overloaded := range []bool{false, true} {
		report.Checks = append(report.Checks, Execute(t.Context(), time.Minute, About{ID: "rp.vendor.acme.login"}, func(t *T) {
			t.Concerns(&reports.VendorResult{Name: "acme"})
			t.Held()
			if overloaded {
				t.NoteTrouble(Trouble{Kind: Overloaded, Cause: errors.New("HTTP 429"), RetryAfter: time.Hour})
			}
		}))
	}
	if got := report.Vendors(); len(got) != 1 || got[0].Verdict != reports.NotTested {
		t.Errorf("got %+v", got)
	}
}
