// Package journey holds the steps that a scripted user takes. The same steps
// drive the HTTP agent, Chromium and the load generator.
package journey

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/fedrig/fedrig/internal/agent"
	"github.com/fedrig/fedrig/internal/files/textfile"
	"github.com/fedrig/fedrig/internal/identity/totp"
	"github.com/fedrig/fedrig/internal/saml/metadata"
	"github.com/fedrig/fedrig/internal/scenario"
	"github.com/fedrig/fedrig/internal/web/page"
)

// Step has exactly one verb, and the modifiers that go with it.
type Step struct {
	At textfile.Position

	Visit     string `yaml:"visit"`
	Choose    string `yaml:"choose"`
	Click     string `yaml:"click"`
	Tick      string `yaml:"tick"`
	Login     string `yaml:"login"`
	Fill      string `yaml:"fill"`
	Download  string `yaml:"download"`
	Expect    string `yaml:"expect"`
	ExpectNot string `yaml:"expect-not"`
	Task      string `yaml:"task"`

	Clock      string `yaml:"clock"`
	Conditions string `yaml:"conditions"`
	RemoveUser string `yaml:"remove-user"`

	Within   string `yaml:"within"`
	Optional bool   `yaml:"optional"`
	Password string `yaml:"password"`
	// TOTPSecret is that of the scenario's user, unless it or Password is given.
	TOTPSecret string  `yaml:"totp-secret"`
	With       *string `yaml:"with"`
	Outcome    string  `yaml:"outcome"`
	Shows      string  `yaml:"shows"`

	// sites are the parties that a task's name stands for. With none, the name is only a label.
	sites   []string
	advance time.Duration
}

type verb struct {
	name, object string
	modifiers    []string
}

func (s Step) verbs() []verb {
	return []verb{
		{"visit", s.Visit, nil},
		{"choose", s.Choose, []string{"within", "optional"}},
		{"click", s.Click, []string{"within", "optional"}},
		{"tick", s.Tick, []string{"within", "optional"}},
		{"login", s.Login, []string{"password", "totp-secret", "optional"}},
		{"fill", s.Fill, []string{"with", "totp-secret"}},
		{"download", s.Download, []string{"shows"}},
		{"expect", s.Expect, nil},
		{"expect-not", s.ExpectNot, nil},
		{"task", s.Task, []string{"outcome", "shows"}},
		{"clock", s.Clock, nil},
		{"conditions", s.Conditions, nil},
		{"remove-user", s.RemoveUser, nil},
	}
}

func (s Step) verb() (verb, error) {
	var known, found []string
	var chosen verb
	for _, v := range s.verbs() {
		known = append(known, v.name)
		if v.object != "" {
			found, chosen = append(found, v.name), v
		}
	}
	if len(found) != 1 || strings.TrimSpace(chosen.object) == "" {
		return chosen, fmt.Errorf("the step has %s: expected exactly one of %s, with its text",
			cmp.Or(strings.Join(found, " and "), "no verb"), strings.Join(known, ", "))
	}
	return chosen, nil
}

// String says what the step does, without credentials, or text that may be one.
func (s Step) String() string {
	v, _ := s.verb()
	text := v.name + " " + agent.WithoutSecrets(v.object)
	switch {
	case s.Within != "":
		text += " (" + s.Within + ")"
	case s.Outcome != "":
		text += ": " + s.Outcome
	}
	return text
}

// OnlyReads reports whether the step only reads the page.
func (s Step) OnlyReads() bool {
	return s.Expect != "" || s.ExpectNot != "" || s.Task != "" || s.Download != ""
}

// Prepare checks steps against a scenario and fills in the passwords of its
// users. The list stands at at.
func Prepare(steps []Step, at textfile.Position, spec *scenario.Scenario) error {
	if i := slices.IndexFunc(steps, Step.ChangesFederation); i >= 0 {
		return cmp.Or(steps[i].At, at).Errorf("%q would change the federation for every user, so it goes only in a trial", steps[i])
	}
	return PrepareTrial(steps, at, spec)
}

// PrepareTrial is Prepare for a user who has a Stage.
func PrepareTrial(steps []Step, at textfile.Position, spec *scenario.Scenario) error {
	for i := range steps {
		if err := steps[i].prepare(spec); err != nil {
			return cmp.Or(steps[i].At, at).Errorf("%w", err)
		}
	}
	if !slices.ContainsFunc(steps, Step.OnlyReads) {
		return at.Errorf("these steps check nothing: expected at least one task, expect, expect-not or download")
	}
	if first := steps[slices.IndexFunc(steps, func(s Step) bool { return !s.ChangesFederation() })]; first.Visit == "" {
		return first.At.Errorf("the first step is %q: expected a visit, since the browser starts on a blank page", first)
	}
	return nil
}

func (s *Step) prepare(spec *scenario.Scenario) error {
	v, err := s.verb()
	if err != nil {
		return err
	}
	for _, modifier := range []struct {
		name string
		used bool
	}{
		{"within", s.Within != ""}, {"optional", s.Optional}, {"password", s.Password != ""}, {"totp-secret", s.TOTPSecret != ""},
		{"with", s.With != nil}, {"outcome", s.Outcome != ""}, {"shows", s.Shows != ""},
	} {
		if modifier.used && !slices.Contains(v.modifiers, modifier.name) {
			return fmt.Errorf("%s does not go with %s: expected %s", modifier.name, v.name, cmp.Or(strings.Join(v.modifiers, " or "), "nothing beside it"))
		}
	}
	if _, err := totp.NewGenerator(s.TOTPSecret); err != nil {
		return fmt.Errorf("totp-secret: %w", err)
	}
	switch {
	case s.ChangesFederation():
		return s.prepareControl(spec)
	case s.Visit != "" && !metadata.IsWebURL(s.Visit):
		return checkParty(s.Visit, spec)
	case s.Login != "" && s.Password == "":
		var account scenario.User
		account, err = spec.Account(User{Number: 1, Serial: 1}.expand(s.Login))
		s.Password, s.TOTPSecret = account.Password, cmp.Or(s.TOTPSecret, account.TOTPSecret)
	case s.Fill != "" && s.With == nil:
		err = fmt.Errorf("fill %s has no text: expected with beside it", s.Fill)
	case s.Task != "" && s.Outcome != string(page.Granted) && s.Outcome != string(page.Denied):
		err = fmt.Errorf("the outcome of task %s is %q: expected granted or denied", s.Task, s.Outcome)
	case s.Task != "":
		s.sites = sitesOf(s.Task, spec)
	}
	return err
}

// sitesOf returns the sites with that name, or with a resource of that name.
func sitesOf(task string, spec *scenario.Scenario) (sites []string) {
	for _, party := range spec.Parties {
		if slices.Contains([]scenario.Role{scenario.RoleDirectory, scenario.RoleProxy, scenario.RolePDP, scenario.RoleWAYF}, party.Role) || party.Users != nil {
			continue // no task ends at one of these
		}
		if party.Name == task || (party.SP != nil && party.SP.Resource == task) {
			sites = append(sites, party.Name)
		}
	}
	return sites
}

func checkParty(target string, spec *scenario.Scenario) error {
	name, _, _ := strings.Cut(target, "/")
	var known []string
	for _, party := range spec.Parties {
		if party.Role != scenario.RoleDirectory {
			known = append(known, party.Name)
		}
	}
	if !slices.Contains(known, name) {
		return fmt.Errorf("cannot visit %q: expected an http or https URL, or one of the parties %s", target, strings.Join(known, ", "))
	}
	return nil
}
