package loadtest

import (
	"fmt"
	"net/http"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/fedrig/fedrig/internal/testenv"
)

func TestAMisbehavingTargetCostsOneJourney(t *testing.T) {
	for _, misbehaviour := range testenv.Misbehaviours() {
		for _, connections := range []int{0, 1} {
			t.Run(fmt.Sprint(misbehaviour.Name, " ", connections), func(t *testing.T) {
				t.Parallel()
				plan := planAt(t, "1", 4, func(w http.ResponseWriter, r *http.Request, serial int) {
					if serial == 2 {
						misbehaviour.Serve(w, r)
						return
					}
					fmt.Fprint(w, "Hello")
				})
				visit := &plan.workloads[0].mix[0].steps[0].Visit
				*visit, plan.Connections = (*visit)[:len(*visit)-len("{n}")]+"{i}", connections
				var options Options
				if misbehaviour.Stalls {
					options.Timeout = 2 * time.Second
				}
				if point := onlyPoint(t.Context(), t, plan, options); point.Logins != 3 || point.Failed != 1 {
					t.Errorf("got %d logins and the failures %v, want the second of four alone to fail", point.Logins, point.Failures)
				}
			})
		}
	}
}

func TestUsersShareAPoolOfConnections(t *testing.T) {
	var sources sync.Map
	var connections atomic.Int64
	plan := planAt(t, "40", 3, func(w http.ResponseWriter, r *http.Request, _ int) {
		if _, seen := sources.LoadOrStore(r.RemoteAddr, true); !seen {
			connections.Add(1)
		}
		fmt.Fprint(w, "Hello")
	})
	plan.Connections = 4
	// The preflight has one more.
	if point := onlyPoint(t.Context(), t, plan, Options{}); point.Logins != 120 || point.Users != 40 || connections.Load() != 5 {
		t.Errorf("got %+v over %d connections", point, connections.Load())
	}
	plan.Users, plan.Shard = []int{50_000}, Shard{Index: 1, Count: 4}
	for connections, fits := range map[int]bool{0: false, 2000: true} {
		plan.Connections = connections
		if err := (limits{files: 20_000, ports: 28_000}).check(plan, IsolateNone); (err == nil) != fits {
			t.Errorf("a shard of 50,000 users with %d connections gave %v", connections, err)
		}
	}
}
