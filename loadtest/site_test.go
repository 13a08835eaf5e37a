package loadtest

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/fedrig/fedrig/federation"
	"github.com/fedrig/fedrig/internal/agent/probe"
	"github.com/fedrig/fedrig/internal/ambient"
	"github.com/fedrig/fedrig/internal/files/userfile/filetest"
	"github.com/fedrig/fedrig/internal/testenv"
	"github.com/fedrig/fedrig/mocks"
	"github.com/fedrig/fedrig/mocks/service"
	"github.com/fedrig/fedrig/reports"
)

func testParties(t *testing.T) probe.Parties {
	t.Helper()
	parties, err := probe.NewParties(ambient.Env{}.WithDefaults(), "")
	if err != nil {
		t.Fatal(err)
	}
	return parties
}

func planOf(t *testing.T, target Target) *Plan {
	t.Helper()
	plan, err := OfTarget(target)
	if err != nil {
		t.Fatal(err)
	}
	plan.Users, plan.Rounds = []int{2}, 3
	return plan
}

func TestAnOutsideSP(t *testing.T) {
	trust := filetest.Write(t, "idp.xml", string(testParties(t).IdP().AsIdP().Bytes()))
	sp := startScenario(t, filetest.Write(t, "sp.yaml", "parties: {site: {sp: {}}}"), federation.Options{Trust: []string{trust}}).Party("site")
	for _, target := range []Target{
		{URL: sp.URL, Metadata: sp.Metadata},
		{URL: sp.URL, Metadata: sp.Metadata, Sign: "assertion", Encrypt: "aes256-cbc", Attributes: []string{"displayName=Load User {n}"}, Expect: "Load User {n}"},
	} {
		if point := onlyPoint(t.Context(), t, planOf(t, target), Options{}); point.Logins != 6 || point.Failed != 0 {
			t.Errorf("%+v gave %+v", target, point)
		}
	}
	// Another state folder has other keys, which the SP does not trust.
	result, err := planOf(t, Target{URL: sp.URL, Metadata: sp.Metadata}).Run(t.Context(), Options{State: t.TempDir()})
	if err != nil || len(result.Points) != 0 || !strings.Contains(fmt.Sprint(result.Errors), "the site gave no session") {
		t.Errorf("a Response that the SP refuses gave %+v and %v", result, err)
	}
	if len(result.LoginFailures) != 1 || result.LoginFailures[0].Kind != reports.NotTrusted {
		t.Errorf("it was explained as %+v", result.LoginFailures)
	}
}

func TestAPageThatNeedsNoLoginIsNotMeasured(t *testing.T) {
	open := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) { fmt.Fprint(w, "Hello") }))
	defer open.Close()
	for expect, want := range map[string]string{"": "give --expect", "Hello": "to a visitor who has not logged in"} {
		result, err := planOf(t, Target{URL: open.URL, ACS: open.URL + "/acs", EntityID: "urn:test", Expect: expect}).Run(t.Context(), Options{})
		if err != nil || len(result.Points) != 0 || !strings.Contains(fmt.Sprint(result.Errors), want) {
			t.Errorf("got %+v and %v, want %q", result, err, want)
		}
	}
}

// startClient returns the target for a mock site that is a client of the test provider.
func startClient(t *testing.T) Target {
	t.Helper()
	var err error
	server, key := httptest.NewUnstartedServer(nil), testParties(t).Elliptic
	target := Target{URL: "http://" + server.Listener.Addr().String() + "/", ClientID: "test-app", ClientSecret: "test-secret", Listen: testenv.FreeAddress(t)}
	server.Config.Handler, err = service.New(service.Config{
		Site: mocks.Site{URL: strings.TrimSuffix(target.URL, "/")}, SAML: mocks.SAML{Entity: mocks.Entity{ID: target.URL, Key: key.Key, Certificate: key.Certificate}},
		OIDC: &service.OIDCClient{Issuer: "http://" + target.Listen, ClientID: target.ClientID, ClientSecret: target.ClientSecret},
	})
	if err != nil {
		t.Fatal(err)
	}
	server.Start()
	t.Cleanup(server.Close)
	return target
}

func TestAnOutsideClient(t *testing.T) {
	target := startClient(t)
	target.Attributes, target.Expect = []string{"name=Load User {n}"}, "Load User {n}"
	if point := onlyPoint(t.Context(), t, planOf(t, target), Options{}); point.Logins != 6 || point.Failed != 0 {
		t.Errorf("got %+v", point)
	}
	target.ClientSecret = "another-secret"
	if result, err := planOf(t, target).Run(t.Context(), Options{}); err != nil || len(result.Points) != 0 || len(result.Errors) != 1 {
		t.Errorf("a wrong secret gave %+v and %v", result, err)
	}
}

func TestOneShardRedeemsTheCodesOfAll(t *testing.T) {
	target := startClient(t)
	var shards [2]*runner
	for i := range shards {
		shards[i] = &runner{plan: planOf(t, target), observed: map[*Plan]*observations{}}
		shards[i].plan.Shard = Shard{Index: i + 1, Count: 2, StartAt: time.Now()}
		if err := shards[i].prepare(t.Context()); err != nil {
			t.Fatal(err)
		}
		defer shards[i].externals[shards[i].plan].close(t.Context(), time.Time{})
	}
	if shards[1].externals[shards[1].plan].openTarget.(*externalRP).server != nil {
		t.Error("the second shard listens too")
	}
	var all sync.WaitGroup
	for _, shard := range shards {
		all.Go(func() {
			if err := shard.preflightEarly(t.Context(), shard.plan.workloads[0]); err != nil {
				t.Errorf("shard %d: %v", shard.plan.Shard.Index, err)
			}
		})
	}
	all.Wait()
}
