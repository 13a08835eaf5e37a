package trials

import (
	"encoding/json"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/fedrig/fedrig/federation"
	"github.com/fedrig/fedrig/federation/scenarios"
	"github.com/fedrig/fedrig/internal/agent"
	"github.com/fedrig/fedrig/internal/agent/journey"
	"github.com/fedrig/fedrig/internal/scenario"
	"github.com/fedrig/fedrig/internal/trace/inspect"
	"github.com/fedrig/fedrig/reports"
	"github.com/fedrig/fedrig/suites"
)

// tracedLogin is part of the tracer's JSON.
type tracedLogin struct {
	ID, Outcome, Cause string
	Parties, Protocols []string
	Exchanges          []struct {
		Request, Response struct{ Messages []inspect.Message }
	}
}

func TestTheTracerFindsNothingWrongInTheBuiltInTrials(t *testing.T) {
	for _, name := range scenario.Builtins(scenarios.Files()).Names() {
		set := load(t, name)
		for _, trial := range set.scripts {
			t.Run(name+"/"+trial.Name, func(t *testing.T) {
				// With Record, the tracer does not take a quick trial for load.
				running, err := federation.Start(t.Context(), set.Scenario(), federation.Options{
					Sites: true, Console: true, Validate: suites.Validate, Record: func(federation.Exchange) {},
				})
				if err != nil {
					t.Fatal(err)
				}
				defer running.Close()
				var result reports.Trial
				runner{}.play(t.Context(), journey.User{
					Number: 1, Stage: running, Driver: agent.NewHTTP(running.Client().Transport), PartyURL: func(name string) string { return running.Party(name).URL },
				}, trial.Steps.Value, &result)
				if result.Status != reports.Pass {
					t.Fatal(result.Message)
				}
				decoded := 0
				for _, login := range readTrace[[]tracedLogin](t, running, "logins") {
					decoded += requireSound(t, running, readTrace[tracedLogin](t, running, "login/"+login.ID))
				}
				if decoded == 0 {
					t.Error("no message was decoded")
				}
			})
		}
	}
}

func readTrace[T any](t *testing.T, running *federation.Federation, name string) (value T) {
	t.Helper()
	response, err := running.Client().Get(running.ConsoleURL() + "/trace/" + name + ".json")
	if err != nil {
		t.Fatal(err)
	}
	defer response.Body.Close()
	if err := json.NewDecoder(response.Body).Decode(&value); err != nil {
		t.Fatal(err)
	}
	return value
}

// requireSound returns how many messages a login has.
func requireSound(t *testing.T, running *federation.Federation, login tracedLogin) (decoded int) {
	t.Helper()
	// The trials also have users who cancel, mistype or are no longer known, a bad upload and an outage.
	if login.Outcome == "failed" && !meant.MatchString(login.Cause) {
		t.Errorf("login %s by %q failed: %s", login.ID, login.Parties, login.Cause)
	}
	for _, title := range login.Parties {
		if !strings.HasPrefix(title, "the database of ") && !slices.ContainsFunc(running.Parties(), func(p federation.Party) bool { return p.Title == title }) {
			t.Errorf("login %s has a lane for %s, which is no party", login.ID, title)
		}
	}
	for _, e := range login.Exchanges {
		for _, m := range slices.Concat(e.Request.Messages, e.Response.Messages) {
			decoded++
			if m.Flaw != "" {
				t.Errorf("login %s: %s", login.ID, m.Flaw)
			}
			for _, fact := range m.Facts {
				if protection.MatchString(fact.Name) && !sound.MatchString(fact.Value) {
					t.Errorf("login %s: the %s has %s: %s", login.ID, m.Name, fact.Name, fact.Value)
				}
			}
			if m.Verdict == nil {
				continue
			}
			if m.Verdict.Passed == 0 || m.Verdict.Undecided > 0 {
				t.Errorf("login %s: %d checks of the %s were not decided", login.ID, m.Verdict.Undecided, m.Name)
			}
			for _, finding := range m.Verdict.Findings {
				if finding.Status == reports.Warn && strings.Contains(finding.Message, "-cbc\": expected AES-GCM") {
					continue // a scenario may have an IdP with an old cipher, and the warning is then right
				}
				t.Errorf("login %s: the %s to %s has the finding %s: %s", login.ID, m.Name, m.To, finding.ID, finding.Message)
			}
		}
	}
	return decoded
}

var (
	protection, sound = regexp.MustCompile(`^(Signature|Encrypted)`), regexp.MustCompile(`verifies|opened with`)
	meant             = regexp.MustCompile(`\(Responder/\w+\)$|UnknownPrincipal|login was cancelled|password is wrong|HTTP (422|503)`)
)
