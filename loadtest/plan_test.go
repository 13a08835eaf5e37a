package loadtest

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/fedrig/fedrig/federation"
	"github.com/fedrig/fedrig/internal/files/userfile/filetest"
)

func TestThePapersPlanAndItsShortForm(t *testing.T) {
	plan := loadPlan(t, "paper")
	const want = "[1 2 5 10 20 50 100 200 300] 5 [accounts-home accounts-twitter form-twitter denied-twitter] 13760"
	if got := fmt.Sprint(plan.Users, plan.Rounds, plan.Journeys(), plan.Logins()); got != want {
		t.Errorf("got %s, want %s", got, want)
	}
	if short, err := Of(plan.Scenario()); err != nil || !slices.Equal(short.Users, []int{1, 5, 20, 50}) || short.Rounds != 2 {
		t.Errorf("the short form is %+v and %v", short, err)
	}
	bare, _ := federation.Load("idp")
	if none, err := Of(bare); none != nil || err != nil {
		t.Errorf("a scenario with no plan gave %+v and %v", none, err)
	}
}

func check(path string) error {
	plan, err := Load(path)
	if err != nil {
		return err
	}
	return plan.Check()
}

// These plans are only read, never run.
func TestWrongPlanFiles(t *testing.T) {
	const (
		counts   = "users: 1\nrounds: 1\n"
		journeys = "journeys: {a: [{visit: form}, {expect: Choose}]}\n"
		steps    = counts + "journeys:\n  a:\n    - visit: form\n"
	)
	for text, want := range map[string]string{
		"rounds: 1 #!\n" + journeys:                                                                        `required key "users"`,
		journeys + "rounds: 1\nusers: [] #!":                                                               "no users: expected a list",
		journeys + "rounds: 1\nusers: [1, 0] #!":                                                           "expected a whole number from 1 to 100000",
		journeys + "rounds: 1\nusers: 1,000 #!":                                                            "expected a whole number",
		journeys + "users: 1\nrounds: 100001 #!":                                                           "expected a whole number",
		counts + journeys + "rate: 5 #!":                                                                   "both users and a rate",
		journeys + "rate: 5 #!":                                                                            "needs a duration",
		counts + journeys + "think: 5 #!":                                                                  "a time with its unit",
		counts + journeys + "thresholds: {error-rate: 5} #!":                                               "a share from 0 to 1",
		counts + journeys + "mixes: {m: {b: 1}} #!":                                                        `no journey "b"`,
		counts + journeys + "conditions: [{party: far, latency: 1s}] #!":                                   `no party "far"`,
		counts + journeys + "conditions: [{party: form, jitter: 1s}] #!":                                   "more than the latency",
		counts + journeys + "stages: [{rate: 1, duration: 1s}] #!":                                         "beside the stages",
		journeys + "stages: [{rate: 1, duration: 1s}, {users: 1, duration: 1s}] #!":                        "either users or a rate",
		journeys + "stages: [{name: spike, rate: 1, duration: 1s, ramp: 2s}] #!":                           "spike needs a duration, a ramp that is no longer",
		counts + journeys + "arrivals: random #!":                                                          "expected even or poisson",
		counts + journeys + "sweep:\n  tls: [true, false]\n  thinks: [1s] #!":                              `did you mean "think"`,
		counts + journeys + "sweep: {proxy.key: [rsa, dsa]} #!":                                            `proxy.key=dsa:1: the key is "dsa"`,
		counts + journeys + "sweep: {proxy.keys: [rsa]} #!":                                                `did you mean "key"`,
		counts + journeys + "sweep: {far.key: [rsa]} #!":                                                   `no party "far"`,
		counts + journeys + "sweep: {tls: [true, true]} #!":                                                "listed twice",
		counts + journeys + "sweep: {max-users: [1, 2]} #!":                                                "would change nothing",
		counts + journeys + "conditions: [{party: home, latency: 1s}]\nsweep: {home.latency: [1s, 2s]} #!": "replaces the conditions of home",
		counts + journeys + "target: {issuer: 'http://localhost'} #!":                                      "no scenario and no steps",
		counts + "target: {issuer: 'http://localhost', expect: Hello} #!":                                  "expect does not go with an OpenID provider",
		counts + "target: {issuer: 'http://localhost', journeys: [renew]} #!":                              "expected one of login, single-sign-on, refresh",
		counts + "journeys: {} #!":                                                                         "no journeys",
		counts + "journeys:\n  a: #!\n    - visit: form":                                                   "check nothing",
		counts + journeys + "scenario: absent.yaml #!":                                                     "there is no scenario",
		steps + "    - expect: Choose\n    - choose: Twitter #!":                                           "nothing shows where",
		steps + "    - choose: Twitter #!\n    - expect-not: wrong":                                        "nothing shows where",
		steps + "    - visit: http://far.example/ #!\n    - expect: Far":                                   "only to loopback",
	} {
		path := filetest.Write(t, "plan.yaml", text)
		err := check(path)
		filetest.Refused(t, err, path, text, want)
	}
	spec := filetest.Write(t, "s.yaml", `parties: {form: {sp: {}}, pdp: {pdp: {url: "http://far.example/"}}}`)
	if err := check(filetest.Write(t, "plan.yaml", counts+journeys+"scenario: "+spec)); !errors.Is(err, errNotLoopback) {
		t.Errorf("a party elsewhere gave %v", err)
	}
}

func TestAChangedPlanIsCheckedAgain(t *testing.T) {
	for want, change := range map[string]func(*Plan) error{
		"not 0":                      func(p *Plan) error { p.Rounds = 0; return nil },
		"not -1":                     func(p *Plan) error { p.Users = []int{1, -1}; return nil },
		"no journeys or no users":    func(p *Plan) error { return p.Keep() },
		"expected one of accounts-h": func(p *Plan) error { return p.Keep("form") },
	} {
		plan := loadPlan(t, "paper")
		err := change(plan)
		if err == nil {
			_, err = plan.Run(t.Context(), Options{})
		}
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}
