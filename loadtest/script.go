package loadtest

import (
	"context"
	"net/http"
	"slices"
	"strings"

	"github.com/fedrig/fedrig/internal/files/textfile"

	"github.com/fedrig/fedrig/internal/agent"
	"github.com/fedrig/fedrig/internal/agent/journey"
	"github.com/fedrig/fedrig/internal/scenario"
)

// script is one journey.
type script struct {
	name string
	// actions name the steps.
	actions      []string
	needsAccount bool
	// pausesBefore are the steps before which a user reads a page.
	pausesBefore []int
	// setUp is how many of the first steps only get the user tokens. They are not timed, and are passed over while those last.
	setUp int
	// steps are nil for a journey of fedrig's own, which has no file.
	steps []journey.Step
	begin func(journeyParams) stepRunner
}

// journeyParams is who makes one journey, and where.
type journeyParams struct {
	*target
	transport      http.RoundTripper
	number, serial int
	account        Account
	// tokens outlast the journey.
	tokens *tokens
}

// stepRunner is one journey under way, with cookies of its own.
type stepRunner interface {
	runStep(ctx context.Context, step int) error
	page() *agent.Page
}

func newScript(name string, steps []journey.Step, at textfile.Position, spec *scenario.Scenario) (*script, error) {
	s := &script{name: name, steps: steps}
	for i := range steps {
		step := &steps[i]
		if strings.Contains(step.Login, journey.UserMark) && step.Password == "" {
			step.Password = journey.PasswordMark
		}
		text := step.String() + step.Password + step.Shows
		if step.With != nil {
			text += *step.With
		}
		s.needsAccount = s.needsAccount || strings.Contains(text, journey.UserMark) || strings.Contains(text, journey.PasswordMark)
		s.actions = append(s.actions, step.String())
		if i > 0 && !step.OnlyReads() {
			s.pausesBefore = append(s.pausesBefore, i)
		}
	}
	s.begin = func(v journeyParams) stepRunner {
		return &scriptRunner{steps, journey.User{
			Driver: agent.NewLowMemoryHTTP(v.transport), PartyURL: v.partyURL, Number: v.number, Serial: v.serial,
			Username: v.account.Username, Password: v.account.Password, TOTPSecret: v.account.TOTPSecret, Codes: v.codes,
		}}
	}
	if err := journey.Prepare(steps, at, spec); err != nil {
		return nil, err
	}
	return s, checkEndsWithExpectation(steps)
}

// checkEndsWithExpectation refuses a journey that would count as a login wherever it ended. Any error page meets an expect-not.
func checkEndsWithExpectation(steps []journey.Step) error {
	for _, step := range slices.Backward(steps) {
		if !step.OnlyReads() {
			return step.At.Errorf("nothing shows where %q leads: expected a task, expect or download after it", step)
		}
		if step.ExpectNot == "" {
			break
		}
	}
	return nil
}

type scriptRunner struct {
	steps []journey.Step
	user  journey.User
}

func (r *scriptRunner) runStep(ctx context.Context, step int) error {
	r.user.Secrets = append(r.user.Secrets, r.user.SecretsOf(r.steps[step])...)
	return r.user.Secrets.HideIn(r.user.Take(ctx, r.steps[step]))
}
func (r *scriptRunner) page() *agent.Page { return r.user.Driver.Page() }
