package loadtest

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/fedrig/fedrig/federation"
	"github.com/fedrig/fedrig/internal/agent/probe"
	"github.com/fedrig/fedrig/internal/ambient"
	"github.com/fedrig/fedrig/internal/files/userfile"
	"github.com/fedrig/fedrig/internal/files/userfile/filetest"
	"github.com/fedrig/fedrig/reports"
)

// startIdP returns the metadata URL of a mock that trusts the test SP.
func startIdP(t *testing.T) string {
	t.Helper()
	s, loadErr := federation.Load("idp")
	cast, castErr := probe.NewParties(ambient.Env{}.WithDefaults(), "")
	running, err := federation.Start(t.Context(), s, federation.Options{})
	if err := errors.Join(loadErr, castErr, err); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = running.Close() })
	if err := running.Trust(cast.SP(1).AsSP().Bytes()); err != nil {
		t.Fatal(err)
	}
	return running.Party("idp").Metadata
}

func TestAnOutsideIdP(t *testing.T) {
	address := startIdP(t)
	run := func(metadata string, accounts ...Account) (Result, error) {
		plan := OfIdP(IdP{Metadata: metadata})
		plan.Users, plan.Rounds, plan.Accounts = []int{2}, 3, accounts
		return plan.Run(t.Context(), Options{})
	}
	good := Account{Username: "user-1", Password: "test-password"}
	result, err := run(address, good, Account{Username: "user-2", Password: "mistaken"})
	if err != nil || len(result.Points) != 2 {
		t.Fatalf("got %+v and %v", result, err)
	}
	for i, failed := range []int{1, 0} {
		point := result.Points[i]
		if point.Logins != 6-failed || point.Failed != failed || !slices.Contains(point.Warnings, warnRetired("user-2")) || strings.Contains(fmt.Sprint(point.Failures), "mistaken") {
			t.Errorf("got %+v, want the wrong password to be tried once", point)
		}
	}

	if result, _ := run(address, Account{Username: "user-2", Password: "mistaken"}, good); !strings.Contains(fmt.Sprint(result.Errors), "as user-2, log in") {
		t.Errorf("got the errors %q, want the account whose preflight failed", result.Errors)
	}

	genuine, err := userfile.Fetch(t.Context(), ambient.Env{}.WithDefaults().Client, address)
	if err != nil {
		t.Fatal(err)
	}
	impostor := filetest.Write(t, "idp.xml", strings.ReplaceAll(string(genuine), "idp.idp.example", "other.example"))
	if result, err := run(impostor, good); err != nil || len(result.Points) != 0 || !strings.Contains(fmt.Sprint(result.Errors), "verify the Response") {
		t.Errorf("a Response from another issuer gave %+v and %v", result, err)
	}

	// Only the metadata is read here: no login is begun.
	far := OfIdP(IdP{Metadata: filetest.Write(t, "far.xml", strings.ReplaceAll(string(genuine), "127.0.0.1", "idp.invalid"))})
	far.Accounts = []Account{good}
	if _, err := far.Run(t.Context(), Options{}); !errors.Is(err, errNotLoopback) {
		t.Errorf("an IdP elsewhere gave %v", err)
	}
}

func TestTheMixedPlanWorks(t *testing.T) {
	plan := loadPlan(t, "mixed")
	plan.Users, plan.Rounds = []int{2}, 2
	result, err := plan.Run(t.Context(), Options{})
	if err != nil || len(result.Points) != 6 || slices.ContainsFunc(result.Points, func(p reports.LoadPoint) bool { return p.Logins != 4 }) {
		t.Errorf("got %+v and %v", result, err)
	}
}

func TestConditionsReachTheMocks(t *testing.T) {
	for journey, party := range map[string]string{"accounts-home": "home", "form-twitter": "twitter"} {
		plan := loadPlan(t, "paper")
		plan.Users, plan.Rounds, plan.Conditions = []int{10}, 3, []string{party + ":latency=10ms,error-rate=20%"}
		if err := plan.Keep(journey); err != nil {
			t.Fatal(err)
		}
		if point := onlyPoint(t.Context(), t, plan, Options{}); point.Failed == 0 || point.Logins == 0 || point.Percentiles[0].MS < 10 {
			t.Errorf("got %+v", point)
		}
	}
}

func TestAccountsAsPeopleSaveThem(t *testing.T) {
	want := []Account{{Username: "test-1", Password: "a,b;c"}, {Username: "tëst-2", Password: "007"}}
	for text, problem := range map[string]string{
		"username,password\ntest-1,\"a,b;c\"\ntëst-2,007":                                     "",
		"\ufeffsep=;\r\nPassword;Note;User Name;\r\n\"a,b;c\";;test-1;\r\n;;;\r\n007;;tëst-2": "",
		"Accounts\n\nuser\tpassword\ntest-1\ta,b;c\ntëst-2\t007\n":                            "",
		"username, password\ntest-1, \"a,b;c\"\ntëst-2, 007 \n":                               "",
		"test-1,secret":                    ":1: expected a header row",
		"username,password\ntest-1,a,b":    ":2: the row has more fields",
		"username,password\n\ntest-1":      ":3: the username or the password is empty",
		"username,password\ntest-1,sec\"t": ":2: bare",
	} {
		got, err := ReadAccounts(filetest.Write(t, "accounts.csv", text))
		if (problem == "" && !slices.Equal(got, want)) || !strings.Contains(fmt.Sprint(err), problem) {
			t.Errorf("%q gave %q and %v", text, got, err)
		}
	}
}

func TestAJourneyFileLogsInWithEachAccount(t *testing.T) {
	site := strings.TrimSuffix(startIdP(t), "idp/metadata")
	accounts := filetest.Write(t, "accounts.csv", "username,password\nuser-1,test-password\nuser-2,mistaken\nuser-3,test-password")
	plan := loadPlan(t, filetest.Write(t, "plan.yaml", fmt.Sprintf(
		"scenario: none\nusers: 3\nrounds: 2\ncredentials: '%s'\njourneys: {a: [{visit: '%s'}, {login: '{user}'}, {expect: 'Logged in as {user}'}]}", accounts, site)))
	if point := onlyPoint(t.Context(), t, plan, Options{}); point.Logins != 4 || point.Failed != 2 || point.Failures[0].Step != "expect Logged in as {user}" {
		t.Errorf("got %+v, want the second user alone to fail", point)
	}
}
