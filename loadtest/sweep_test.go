package loadtest

import (
	"context"
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/fedrig/fedrig/federation"
	"github.com/fedrig/fedrig/internal/agent/probe"
	"github.com/fedrig/fedrig/internal/files/userfile/filetest"
	"github.com/fedrig/fedrig/internal/oidc/op"
	"github.com/fedrig/fedrig/internal/testenv/servers"
	"github.com/fedrig/fedrig/mocks"
	"github.com/fedrig/fedrig/reports"
)

func TestASweepIsAMatrixWhoseRunsAreInterleaved(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		plan := &Plan{Users: []int{1}, Rounds: 1, Repeat: 2, workloads: []workload{singleJourney(simulate("a", func(int) { time.Sleep(time.Millisecond) }))}}
		plan.Sweeps = []Sweep{{Key: "rounds", Values: []string{"2", "3"}}, {Key: "think", Values: []string{"0s", "1s"}}}
		var order []string
		result, err := plan.Run(t.Context(), Options{Status: func(s Status) {
			if s.Last {
				order = append(order, s.Point)
			}
		}})
		if err != nil || len(order) != 8 || !slices.Equal(order[:4], order[4:]) || order[1] != "a (rounds=2, think=1s) with 1 user" || plan.Logins() != 20 {
			t.Fatalf("got %v after the runs %q", err, order)
		}
		for i, point := range result.Points {
			if point.Name() != order[i] || point.Logins != 2*(2+i/2) || (point.Seconds > 1) != (i%2 == 1) {
				t.Errorf("got %+v", point)
			}
		}
		if settings := result.Settings.String(); !strings.HasPrefix(settings, "rounds=2, 3, think=0s, 1s, users=1,") || strings.Count(settings, "rounds=") != 1 {
			t.Errorf("the settings are %s", settings)
		}
	})
}

func TestASweepReachesTheScenarioAndTheListener(t *testing.T) {
	plan := loadPlan(t, "protocols")
	plan.Users, plan.Rounds, plan.Duration, plan.WarmUp, plan.Repeat = []int{1}, 1, 0, 0, 1
	plan.Sweeps = []Sweep{plan.Sweeps[0], {Key: "tls", Values: []string{"false", "true"}}, {Key: "home.latency", Values: []string{"20ms"}}}
	result, err := plan.Run(t.Context(), Options{Faults: []string{"proxy.wrong-audience"}})
	if err != nil || len(result.Points) != 0 || !strings.Contains(fmt.Sprint(result.Errors), "with library.protocol=saml, tls=false") {
		t.Errorf("a fault of SAML gave %+v and %v", result, err)
	}
	result, err = plan.Run(t.Context(), Options{})
	if err != nil || len(result.Points) != 4 || slices.ContainsFunc(result.Points, func(p reports.LoadPoint) bool { return p.Logins != 1 || p.P50 < 20 }) {
		t.Fatalf("got %+v and %v", result, err)
	}
	for _, sentence := range result.Method {
		if strings.Contains(sentence, "Closed model") && strings.Contains(sentence, "TLS 1.3") != strings.Contains(sentence, "tls=true") {
			t.Errorf("the method says: %s", sentence)
		}
	}
}

func TestEveryBuiltInPlanIsValid(t *testing.T) {
	for _, name := range builtins().Names() {
		if err := check(name); err != nil {
			t.Errorf("%s: %v", name, err)
		}
	}
}

func TestEachRunHasAPostgreSQLDatabaseOfItsOwn(t *testing.T) {
	server := servers.StartPostgres(t).URL()
	connection, err := pgx.Connect(t.Context(), server)
	if err != nil {
		t.Fatal(err)
	}
	defer connection.Close(context.Background())
	databases := func() (names string) {
		if err := connection.QueryRow(t.Context(), `SELECT coalesce(string_agg(datname, ' '), '') FROM pg_stat_database WHERE datname LIKE 'fedrig_load%'`).Scan(&names); err != nil {
			t.Error(err)
		}
		return names
	}
	plan := loadPlan(t, "paper")
	plan.Users, plan.Rounds, plan.Repeat, plan.Sweeps = []int{1}, 1, 2, []Sweep{{Key: "database", Values: []string{"sqlite", server}}}
	if err := plan.Keep("accounts-home"); err != nil {
		t.Fatal(err)
	}
	var during []string
	result, err := plan.Run(t.Context(), Options{Progress: func(string, int) { during = append(during, databases()) }})
	if err != nil || len(result.Points) != 2 || result.Points[1].Logins != 2 || strings.Contains(fmt.Sprint(result), "@") {
		t.Fatalf("got %+v and %v, want two points and no user of the database", result, err)
	}
	if during[0]+during[2] != "" || during[1] == "" || during[1] == during[3] || databases() != "" {
		t.Errorf("the databases were %q, and are now %q", during, databases())
	}
}

func TestTheMethodIsOfWhatWasRun(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		ctx, cancel := context.WithTimeout(t.Context(), 25*time.Second)
		defer cancel()
		s := simulate("a", func(int) { time.Sleep(250 * time.Millisecond) })
		s.needsAccount = true
		plan := &Plan{Rates: []float64{1}, Duration: 10 * time.Second, Repeat: 5, workloads: []workload{singleJourney(s)}}
		for i := range 200 {
			plan.Accounts = append(plan.Accounts, Account{Username: fmt.Sprint("test-", i), Password: "test-password"})
		}
		result, _ := plan.Run(ctx, Options{})
		for _, want := range []string{"Each point was run 2 times", "up to 10 of the 200 accounts", "At most 1 were under way"} {
			if !strings.Contains(fmt.Sprint(result.Method), want) {
				t.Errorf("the method lacks %q: %q", want, result.Method)
			}
		}
	})
}

func TestASweepOfTheTargetLoadsEachInTurn(t *testing.T) {
	var mutex sync.Mutex
	var order []string
	var addresses []string
	for _, name := range []string{"a", "b"} {
		provider := startScenario(t, "op", federation.Options{
			Clients: []mocks.Client{{ID: "test-app", RedirectURIs: []string{probe.RedirectURI}}},
			Record: func(e federation.Exchange) {
				if strings.HasSuffix(e.URL, op.TokenPath) {
					mutex.Lock()
					defer mutex.Unlock()
					order = append(order, name)
				}
			},
		})
		addresses = append(addresses, provider.Party("op").URL)
	}
	plan := loadPlan(t, filetest.Write(t, "plan.yaml", fmt.Sprintf(
		"target: {issuer: '%s', client-id: test-app}\nusers: 1\nrounds: 2\nrepeat: 2\nsweep: {target.issuer: ['%[1]s', '%s']}", addresses[0], addresses[1])))
	plan.Accounts = []Account{{Username: "user-1", Password: "test-password"}}
	result, err := plan.Run(t.Context(), Options{})
	if err != nil || len(result.Points) != 2 || plan.Target() != strings.Join(addresses, ", ") {
		t.Fatalf("got %+v and %v, at %s", result, err, plan.Target())
	}
	for i, point := range result.Points {
		if point.Logins != 4 || point.Settings.String() != "target.issuer="+addresses[i] {
			t.Errorf("got %d logins with %s", point.Logins, point.Settings)
		}
	}
	mutex.Lock()
	defer mutex.Unlock()
	if got := strings.Join(order, ""); got != "aaabbbaaabbb" {
		t.Errorf("the providers redeemed codes in the order %s, want a preflight and two logins at each in turn", got)
	}
}

func TestASweepOfTheTargetReadsFilesBesideThePlan(t *testing.T) {
	file := filetest.Write(t, "plan.yaml", "target: {metadata: a.xml}\nusers: 1\nrounds: 1\nsweep: {target.metadata: [a.xml, b.xml]}")
	if got, want := loadPlan(t, file).Target(), filepath.Join(filepath.Dir(file), "a.xml")+", "+filepath.Join(filepath.Dir(file), "b.xml"); got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestASweepOfTheTargetIsRefusedWithItsCause(t *testing.T) {
	idp, client := Target{Metadata: "idp.xml"}, Target{URL: "http://127.0.0.1:1/", ClientID: "test-app", Listen: "127.0.0.1:0"}
	for _, c := range []struct {
		target            Target
		key, value, cause string
	}{
		{idp, "target.metdata", "b.xml", "metadata"},
		{idp, "target.scope", "openid", "does not go with a SAML IdP"},
		{idp, "target.url", "http://127.0.0.1:1/", "another kind of software"},
		{idp, "target.metadata", "https://idp.invalid/metadata", errNotLoopback.Error()},
		{client, "target.expect", "Hello", "cannot be swept"},
	} {
		plan, err := OfTarget(c.target)
		if err != nil {
			t.Fatal(err)
		}
		plan.Accounts, plan.Sweeps = []Account{{Username: "test-user", Password: "test-password"}}, []Sweep{{Key: c.key, Values: []string{c.value}}}
		if err := plan.Check(); !strings.Contains(fmt.Sprint(err), c.cause) {
			t.Errorf("%s=%s gave %v, want %q", c.key, c.value, err, c.cause)
		}
	}
}
