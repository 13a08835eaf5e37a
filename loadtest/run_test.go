package loadtest

import (
	"context"
	"errors"
	"fmt"
	"net"
	"net/http"
	"net/http/httptest"
	"slices"
	"strconv"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/fedrig/fedrig/internal/agent"
	"github.com/fedrig/fedrig/internal/files/userfile/filetest"
	"github.com/fedrig/fedrig/reports"
)

func TestMain(m *testing.M) { filetest.ShareState(m) }

func loadPlan(t *testing.T, nameOrFile string) *Plan {
	t.Helper()
	plan, err := Load(nameOrFile)
	if err != nil {
		t.Fatal(err)
	}
	return plan
}

// planAt returns a plan whose one journey expects Hello from serve, which is told the user's number.
func planAt(t *testing.T, users string, rounds int, serve func(w http.ResponseWriter, r *http.Request, user int)) *Plan {
	t.Helper()
	site := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		user, _ := strconv.Atoi(r.URL.Path[1:])
		serve(w, r, user)
	}))
	t.Cleanup(site.Close)
	return loadPlan(t, filetest.Write(t, "plan.yaml", fmt.Sprintf(
		"scenario: none\nusers: [%s]\nrounds: %d\njourneys: {greet: [{visit: '%s/{n}'}, {expect: Hello}]}", users, rounds, site.URL)))
}

func onlyPoint(ctx context.Context, t *testing.T, plan *Plan, options Options) reports.LoadPoint {
	t.Helper()
	result, err := plan.Run(ctx, options)
	if err != nil || len(result.Errors) > 0 || len(result.Points) != 1 {
		t.Fatalf("got %+v and %v, want one point", result, err)
	}
	return result.Points[0]
}

func TestThePapersJourneys(t *testing.T) {
	plan := loadPlan(t, "paper")
	plan.Users, plan.Rounds = []int{11, 1, 11}, 2
	var over atomic.Int64
	result, err := plan.Run(t.Context(), Options{Progress: func(string, int) { over.Add(1) }})
	if err != nil || len(result.Points) != 8 || over.Load() != 96 || plan.Logins() != 96 {
		t.Fatalf("got %+v and %v after %d of %d journeys, want 8 points of 96", result, err, over.Load(), plan.Logins())
	}
	for i, point := range result.Points {
		if users := 1 + i%2*10; point.Journey != plan.Journeys()[i/2] || point.Users != users || point.Logins != 2*users || point.Failed != 0 {
			t.Errorf("wrong counts in %+v", point)
		}
		if point.P50 <= 0 || point.P50 > point.P99 || point.P99 > 1000*point.Seconds || point.MemoryMB < 1 || point.CPUSeconds <= 0 {
			t.Errorf("impossible figures in %+v", point)
		}
	}
}

func TestUsersTravelTogetherAndEachExactlyItsRounds(t *testing.T) {
	const users, rounds = 20, 30
	var visits [users + 1]atomic.Int64
	var arrived, withCookies atomic.Int64
	allThere := make(chan struct{})
	plan := planAt(t, strconv.Itoa(users), rounds, func(w http.ResponseWriter, r *http.Request, user int) {
		withCookies.Add(int64(len(r.Cookies())))
		if visits[user].Add(1) == 1 && user > 0 {
			if arrived.Add(1) == users {
				close(allThere)
			}
			select {
			case <-allThere:
			case <-r.Context().Done():
			}
		}
		w.Header().Set("Set-Cookie", "seen=1")
		fmt.Fprint(w, "Hello")
	})
	if point := onlyPoint(t.Context(), t, plan, Options{}); point.Logins != users*rounds || point.Failed != 0 || withCookies.Load() != 0 {
		t.Errorf("got %+v, and %d journeys kept a cookie", point, withCookies.Load())
	}
	for user := range visits {
		if got, warmUp := visits[user].Load(), user == 0; (warmUp && got != 1) || (!warmUp && got != rounds) {
			t.Errorf("user %d came %d times", user, got)
		}
	}
}

func TestFailuresAreCountedByCause(t *testing.T) {
	plan := planAt(t, "12", 2, func(w http.ResponseWriter, _ *http.Request, user int) {
		switch {
		case user <= 2:
			fmt.Fprint(w, "Hello")
		case user == 3:
			panic(http.ErrAbortHandler)
		case user <= 6:
			http.Error(w, "Busy", http.StatusServiceUnavailable)
		default:
			fmt.Fprint(w, "The wrong page for ", user)
		}
	})
	point := onlyPoint(t.Context(), t, plan, Options{})
	want := []reports.Failure{{Cause: "The wrong page", Count: 12}, {Cause: "HTTP 503", Count: 6}, {Cause: "no answer", Count: 2}}
	if point.Logins != 4 || point.Failed != 20 || !slices.EqualFunc(point.Failures, want, func(got, want reports.Failure) bool {
		return got.Count == want.Count && strings.Contains(got.Cause, want.Cause)
	}) {
		t.Errorf("got %+v, want 4 logins and %v", point, want)
	}
}

func TestAJourneyThatFailsWithNoLoadIsNotMeasured(t *testing.T) {
	paper := loadPlan(t, "paper")
	paper.Users, paper.Rounds = []int{1}, 1
	silent := planAt(t, "1, 2", 1, func(_ http.ResponseWriter, r *http.Request, _ int) { <-r.Context().Done() })
	for _, test := range []struct {
		plan    *Plan
		options Options
		points  int
		want    string
	}{
		{paper, Options{Faults: []string{"sp.ignores-decision"}}, 3, "denied-twitter fails with no load"},
		{silent, Options{Timeout: 20 * time.Millisecond}, 0, "deadline exceeded"},
	} {
		result, err := test.plan.Run(t.Context(), test.options)
		if err != nil || len(result.Points) != test.points || len(result.Errors) != 1 || !strings.Contains(result.Errors[0], test.want) {
			t.Errorf("got %+v and %v, want %d points and %q", result, err, test.points, test.want)
		}
	}
}

func TestInterruptionKeepsWhatWasMeasured(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	var visits atomic.Int64
	plan := planAt(t, "1, 30, 40", 100, func(w http.ResponseWriter, _ *http.Request, _ int) {
		if visits.Add(1) == 200 {
			cancel()
		}
		fmt.Fprint(w, "Hello")
	})
	result, err := plan.Run(ctx, Options{})
	if err != nil || len(result.Points) != 2 {
		t.Fatalf("got %+v and %v, want a whole point and a partial one", result, err)
	}
	// Of the 98 visits that the second point had made, at most 30 were under way.
	if whole, cut := result.Points[0], result.Points[1]; whole.Partial || whole.Logins != 100 || !cut.Partial || cut.Logins < 68 || cut.Logins >= 3000 || cut.Failed != 0 {
		t.Errorf("got %+v and %+v", whole, cut)
	}
}

func TestARedirectCannotLeadTheLoadOffLoopback(t *testing.T) {
	site := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if r.URL.Path == "/start" {
			http.Redirect(w, r, "http://"+r.FormValue("to"), http.StatusFound)
		}
	}))
	defer site.Close()
	for host, want := range map[string]error{
		"form.localhost": nil, "localhost": nil, "far.example": errNotLoopback, "localhost.example": errNotLoopback, "127.0.0.1.example": errNotLoopback,
	} {
		plan := &Plan{}
		if err := plan.readNetwork(); err != nil {
			t.Fatal(err)
		}
		network := plan.newTransport(1, time.Minute, &counters{})
		// Every name leads to this test's own server, so nothing leaves even if the guard is broken.
		network.DialContext = func(context.Context, string, string) (net.Conn, error) {
			return net.Dial("tcp", site.Listener.Addr().String())
		}
		got := agent.NewHTTP(network).Visit(t.Context(), site.URL+"/start?to="+host)
		if !errors.Is(got, want) {
			t.Errorf("%s: got %v, want %v", host, got, want)
		}
	}
}

func TestAStudyThatIsCutShortSaysWhatItsFiguresAreOf(t *testing.T) {
	const rounds = 3
	// Each run has a preflight. The ninth request is that of the third run, and the eleventh its second journey.
	for name, stopsAt := range map[string]int32{"the target stops": 9, "an interruption": 11} {
		ctx, interrupt := context.WithCancel(t.Context())
		var requests atomic.Int32
		plan := planAt(t, "1", rounds, func(w http.ResponseWriter, r *http.Request, _ int) {
			switch {
			case requests.Add(1) < stopsAt:
				fmt.Fprint(w, "Hello")
			case name == "an interruption":
				interrupt()
				<-r.Context().Done()
			}
		})
		plan.Repeat = 4
		result, err := plan.Run(ctx, Options{})
		interrupt()
		if err != nil || len(result.Points) != 1 {
			t.Fatalf("%s: got %+v and %v", name, result, err)
		}
		if warnings := fmt.Sprint(result.Points[0].Warnings); !strings.Contains(warnings, "only 2 of the 4 runs") || !strings.Contains(result.Method[0], "6 journeys in 2 runs") {
			t.Errorf("%s: got the warnings %s and the method %q", name, warnings, result.Method[0])
		}
		if name == "the target stops" && !strings.Contains(fmt.Sprint(result.Errors), "the rest of its runs were not made") {
			t.Errorf("got the errors %q", result.Errors)
		}
	}
}
