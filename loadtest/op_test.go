package loadtest

import (
	"bytes"
	"fmt"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/fedrig/fedrig/federation"
	"github.com/fedrig/fedrig/internal/agent/probe"
	"github.com/fedrig/fedrig/internal/files/userfile/filetest"
	"github.com/fedrig/fedrig/mocks"
	"github.com/fedrig/fedrig/reports"
)

func startScenario(t *testing.T, nameOrFile string, options federation.Options) *federation.Federation {
	t.Helper()
	s, err := federation.Load(nameOrFile)
	if err != nil {
		t.Fatal(err)
	}
	running, err := federation.Start(t.Context(), s, options)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = running.Close() })
	return running
}

// planAtOP has every journey, for two users with three rounds each.
func planAtOP(t *testing.T, secret string, options federation.Options) *Plan {
	t.Helper()
	options.Clients = []mocks.Client{{ID: "test-app", Secret: secret, RedirectURIs: []string{probe.RedirectURI}}}
	plan, err := OfTarget(Target{Issuer: startScenario(t, "op", options).Party("op").URL, ClientID: "test-app", ClientSecret: secret})
	if err != nil {
		t.Fatal(err)
	}
	plan.workloads, plan.unused = slices.Concat(plan.workloads, plan.unused), nil
	plan.Users, plan.Rounds, plan.Accounts = []int{2}, 3, []Account{{Username: "user-1", Password: "test-password"}, {Username: "user-2", Password: "test-password"}}
	return plan
}

func TestEveryJourneyAtAnOpenIDProvider(t *testing.T) {
	result, err := planAtOP(t, "test secret:%", federation.Options{}).Run(t.Context(), Options{})
	if err != nil || len(result.Errors) > 0 || len(result.Points) != 6 {
		t.Fatalf("got %+v and %v", result, err)
	}
	for _, point := range result.Points {
		if point.Logins != 6 || point.Failed != 0 {
			t.Errorf("got %+v", point)
		}
	}
}

func TestARefreshLogsInOnlyOnceAndFollowsRotation(t *testing.T) {
	var codes, refreshes atomic.Int64
	plan := planAtOP(t, "", federation.Options{Record: func(e federation.Exchange) {
		codes.Add(int64(bytes.Count(e.RequestBody, []byte("grant_type=authorization_code"))))
		refreshes.Add(int64(bytes.Count(e.RequestBody, []byte("grant_type=refresh_token"))))
	}})
	if err := plan.Keep(refreshJourney); err != nil {
		t.Fatal(err)
	}
	point := onlyPoint(t.Context(), t, plan, Options{})
	// The preflight makes one of each, and the last exchange of each user may not have been recorded yet.
	if point.Logins != 6 || codes.Load() != 3 || refreshes.Load() < 5 || point.Steps[0].Count != 2 || point.Steps[1].Count != 6 {
		t.Errorf("got %+v after %d codes and %d refreshes", point, codes.Load(), refreshes.Load())
	}
}

func TestAJourneyThatTheProviderGetsWrongIsNoLogin(t *testing.T) {
	for _, c := range []struct{ fault, journey, want string }{
		{"op.unsigned-id-tokens", "login", `its alg is "none"`},
		{"op.id-token-other-issuer", "login", "its iss"},
		{"op.id-token-other-audience", "login", "its aud"},
		{"op.no-nonce", "login", "its nonce"},
		{"op.times-in-milliseconds", "login", "its iat"},
		{"op.response-other-iss", "login", "the iss of the response"},
		{"op.refuses-refresh", refreshJourney, "the token endpoint answered HTTP 400"},
		{"op.subject-changes", refreshJourney, "its sub is not that of the login"},
		{"op.userinfo-without-subject", userInfoJourney, "the sub of UserInfo"},
		{"op.logout-keeps-session", logoutJourney, "the session outlasted the logout"},
	} {
		plan := planAtOP(t, "test-secret", federation.Options{Faults: []string{c.fault}})
		if err := plan.Keep(c.journey); err != nil {
			t.Fatal(err)
		}
		result, err := plan.Run(t.Context(), Options{})
		if err != nil || len(result.Points) > 0 || !strings.Contains(fmt.Sprint(result.Errors), c.want) {
			t.Errorf("%s gave %d points, %q and %v, want %q", c.fault, len(result.Points), result.Errors, err, c.want)
		}
	}
}

func TestAPlanFileNamesAProviderAndMixesItsJourneys(t *testing.T) {
	issuer := planAtOP(t, "test-secret", federation.Options{}).external.target().Issuer
	plan := loadPlan(t, filetest.Write(t, "plan.yaml", fmt.Sprintf(`
target: {issuer: '%s', client-id: test-app, client-secret-file: '%s'}
credentials: '%s'
users: 2
rounds: 20
mixes: {api: {login: 1, refresh: 2, userinfo: 2, client-credentials: 1}}`,
		issuer, filetest.Write(t, "secret.txt", "test-secret\r\n"), filetest.Write(t, "accounts.csv", "username,password\nuser-1,test-password"))))
	result, err := plan.Run(t.Context(), Options{})
	if err != nil || len(result.Points) != 1 || result.Points[0].Logins != 40 || strings.Contains(fmt.Sprint(result), "test-secret") {
		t.Fatalf("got %+v and %v", result, err)
	}
	if method := fmt.Sprint(result.Method); !strings.Contains(method, "the tokens for a journey: 2.") || !strings.Contains(method, "api that succeeded were: client-credentials") {
		t.Errorf("the method is %s", method)
	}
}

func TestAFailureOnTheBackChannelIsNotBlamedOnACookie(t *testing.T) {
	right := planAtOP(t, "test-secret", federation.Options{})
	plan := planOf(t, Target{Issuer: right.external.target().Issuer, ClientID: "test-app", ClientSecret: "another-secret"})
	plan.Accounts = right.Accounts
	result, _ := plan.Run(t.Context(), Options{})
	if !strings.Contains(fmt.Sprint(result.Errors), "invalid_client") || len(result.LoginFailures) > 0 {
		t.Errorf("got %q, explained as %+v", result.Errors, result.LoginFailures)
	}
	result, _ = planAtOP(t, "test-secret", federation.Options{Faults: []string{"op.no-nonce"}}).Run(t.Context(), Options{})
	if len(result.LoginFailures) == 0 || result.LoginFailures[0].Kind == reports.CookieLost {
		t.Errorf("an ID token that is refused was explained as %+v", result.LoginFailures)
	}
}
