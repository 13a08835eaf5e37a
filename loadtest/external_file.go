package loadtest

import (
	"os"

	"github.com/fedrig/fedrig/internal/files/textfile"
	"github.com/fedrig/fedrig/internal/files/userfile"
	"github.com/fedrig/fedrig/internal/saml/metadata"
	"github.com/fedrig/fedrig/internal/scenario"
)

// targetFile is the key target of a plan file.
type targetFile struct {
	At               textfile.Position
	Target           `yaml:",inline"`
	ClientSecretFile scenario.Text `yaml:"client-secret-file"`
	// Journeys are those to measure. They default to the plan's mixes, or else to login.
	Journeys []string `yaml:"journeys"`
}

func (f *planFile) addTarget(plan *Plan, file userfile.File, spec *scenario.Scenario) (err error) {
	t := f.Target
	if spec != nil || f.Journeys.At.Line > 0 || (f.Scenario.Value != "" && f.Scenario.Value != noScenario) {
		return t.At.Errorf("a target has journeys of its own: expected no scenario and no steps beside it")
	}
	t.Metadata, t.Login = resolveLocal(file, t.Metadata), resolveLocal(file, t.Login)
	if name := t.ClientSecretFile; name.Value != "" {
		if t.ClientSecret, err = userfile.ReadSecret(file.Resolve(name.Value), "the client's secret"); err != nil {
			return name.At.Errorf("%w", err)
		}
	} else if t.ClientID != "" {
		t.ClientSecret = os.Getenv("FEDRIG_CLIENT_SECRET")
	}
	if err := plan.setTarget(t.Target); err != nil {
		return t.At.Errorf("%w", err)
	}
	return nil
}

// resolveLocal takes a path as from the plan's file, and leaves a URL alone.
func resolveLocal(plan userfile.File, name string) string {
	if name == "" || metadata.IsWebURL(name) {
		return name
	}
	return plan.Resolve(name)
}

func (f *planFile) chooseJourneys(plan *Plan) error {
	if f.Target == nil || len(f.Target.Journeys)+len(f.Mixes) == 0 {
		return nil
	}
	names := f.Target.Journeys
	for i := 0; i < len(f.Mixes) && len(f.Target.Journeys) == 0; i++ {
		names = append(names, f.Mixes[i].Key)
	}
	if err := plan.Keep(names...); err != nil {
		return f.Target.At.Errorf("%w", err)
	}
	return nil
}
