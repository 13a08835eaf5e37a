package journey

import (
	"fmt"
	"strings"
	"time"

	"github.com/fedrig/fedrig/internal/scenario"
)

// Stage is the federation of a trial, which its script may change between the user's steps.
type Stage interface {
	AdvanceClock(time.Duration)
	SetConditions(text string) error
	RemoveUser(party, username string) error
}

// ChangesFederation reports whether the step changes the federation, and is not the user's.
func (s Step) ChangesFederation() bool {
	return s.Clock != "" || s.Conditions != "" || s.RemoveUser != ""
}

func (s *Step) prepareControl(spec *scenario.Scenario) (err error) {
	if s.RemoveUser != "" {
		return spec.CheckUser(s.user())
	}
	if s.Conditions != "" {
		_, _, err = spec.ParseConditions(s.Conditions)
		return err
	}
	if s.advance, err = time.ParseDuration(s.Clock); err != nil || s.advance <= 0 {
		return fmt.Errorf("the clock cannot move by %q: expected a time forward, such as +2h or +90m", s.Clock)
	}
	return nil
}

func (s Step) user() (party, username string) {
	party, username, _ = strings.Cut(s.RemoveUser, ":")
	return party, username
}

func (s Step) control(stage Stage) error {
	if s.RemoveUser != "" {
		return stage.RemoveUser(s.user())
	}
	if s.Conditions != "" {
		return stage.SetConditions(s.Conditions)
	}
	stage.AdvanceClock(s.advance)
	return nil
}
