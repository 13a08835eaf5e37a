package trials

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"slices"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/fedrig/fedrig/federation"
	"github.com/fedrig/fedrig/internal/agent"
	"github.com/fedrig/fedrig/internal/agent/browser"
	"github.com/fedrig/fedrig/internal/agent/journey"
	"github.com/fedrig/fedrig/internal/ambient"
	"github.com/fedrig/fedrig/internal/identity/totp"
	"github.com/fedrig/fedrig/internal/scenario"
	"github.com/fedrig/fedrig/reports"
)

// Driver is what plays the user.
type Driver string

// The drivers. With none named, it is Chromium if that can be started.
const (
	Browser Driver = "browser"
	HTTP    Driver = "http"
)

// DefaultTimeout bounds one step.
const DefaultTimeout = 30 * time.Second

// minLaunchTimeout lets Chromium start on a busy machine, however short a step is to be.
const minLaunchTimeout = 20 * time.Second

// atOnce is how many trials run together. A browser spends much of each step waiting.
const atOnce = 3

// Options says how trials run.
type Options struct {
	Driver Driver
	// Chromium is the path of the browser, if it is not on PATH.
	Chromium string
	// State and Faults are as in federation.Options.
	State   string
	Faults  []string
	Timeout time.Duration
	Log     *slog.Logger
	// Progress, if set, is told of steps that are over. Calls may be concurrent.
	Progress func(trial string, steps int)
}

// Result is the trials that finished.
type Result struct {
	Trials []reports.Trial
	// Fallback says why the HTTP agent stood in for Chromium, if it did.
	Fallback string
}

// Run runs each trial against a federation of its own. If ctx ends first it
// returns those that had finished.
func (s *Set) Run(ctx context.Context, options Options) (Result, error) {
	if len(s.scripts) == 0 {
		return Result{}, fmt.Errorf("scenario %s names no trials", s.spec.Name.Value)
	}
	if !slices.Contains([]Driver{"", Browser, HTTP}, options.Driver) {
		return Result{}, fmt.Errorf("the driver is %q: expected browser or http", options.Driver)
	}
	var result Result
	r := runner{Options: options, scenario: s.Scenario()}
	r.Timeout = cmp.Or(r.Timeout, DefaultTimeout)
	if options.Driver != HTTP {
		r.chromium, r.noBrowser = launch(ctx, options.Chromium, max(options.Timeout, minLaunchTimeout))
		if r.noBrowser == nil {
			defer r.chromium.Close()
		} else if options.Driver == "" && options.Chromium == "" && ctx.Err() == nil {
			result.Fallback = fmt.Sprintf("The trials ran through the HTTP agent, with no screenshots: %v.", r.noBrowser)
			r.noBrowser = nil
		}
	}
	result.Trials = make([]reports.Trial, len(s.scripts))
	group, groupCtx := errgroup.WithContext(ctx)
	group.SetLimit(s.together())
	for i, trial := range s.scripts {
		group.Go(func() error {
			outcome, err := r.run(groupCtx, trial)
			if groupCtx.Err() != nil {
				return nil //nolint:nilerr // whatever went wrong may be the interruption's doing
			}
			result.Trials[i] = outcome
			return err
		})
	}
	err := group.Wait()
	result.Trials = slices.DeleteFunc(result.Trials, func(trial reports.Trial) bool { return trial.Status == "" })
	return result, err
}

// together is 1 where the trials' federations would all want the same port.
func (s *Set) together() int {
	if slices.ContainsFunc(s.spec.Parties, (*scenario.Party).HasFixedPort) {
		return 1
	}
	return atOnce
}

func launch(ctx context.Context, path string, timeout time.Duration) (*browser.Browser, error) {
	ctx, cancel := context.WithTimeout(ctx, timeout)
	defer cancel()
	executable, err := browser.Find(path)
	if err != nil {
		return nil, err
	}
	return browser.Launch(ctx, executable)
}

type runner struct {
	Options
	scenario federation.Scenario
	chromium *browser.Browser
	// noBrowser is why the browser that was asked for is not to be had.
	noBrowser error
}

func (r runner) run(ctx context.Context, trial script) (reports.Trial, error) {
	result := reports.Trial{Name: trial.Name, Title: trial.Title, Driver: string(Browser), Status: reports.Error}
	if r.noBrowser != nil {
		result.Message = r.noBrowser.Error()
		return result, nil
	}
	started := time.Now()
	// Separate sites for both drivers, so that cross-site cookie rules apply.
	running, err := federation.Start(ctx, r.scenario, federation.Options{Sites: true, State: r.State, Faults: r.Faults, Log: r.Log})
	if err != nil {
		return reports.Trial{}, err
	}
	defer running.Close()
	user := journey.User{Number: 1, Stage: running, Codes: &totp.Generators{}, PartyURL: func(name string) string { return running.Party(name).URL }}
	if r.chromium == nil {
		network := ambient.NewTransport()
		defer network.CloseIdleConnections()
		user.Driver, result.Driver = agent.NewHTTP(network), string(HTTP)
	} else if window, err := r.newWindow(ctx); err == nil {
		defer window.Close()
		user.Driver = window
	} else {
		result.Message = err.Error()
		return result, nil
	}
	r.play(ctx, user, trial.Steps.Value, &result)
	result.Seconds = time.Since(started).Seconds()
	return result, nil
}

func (r runner) newWindow(ctx context.Context) (*browser.User, error) {
	ctx, cancel := context.WithTimeout(ctx, max(r.Timeout, minLaunchTimeout))
	defer cancel()
	return r.chromium.NewUser(ctx, browser.Options{})
}

func (r runner) play(ctx context.Context, user journey.User, steps []journey.Step, result *reports.Trial) {
	result.Status = reports.Pass
	var image []byte
	for i, step := range steps {
		user.Secrets = append(user.Secrets, user.SecretsOf(step)...)
		taken := r.take(ctx, user, step, image)
		image, result.Steps = taken.Image, append(result.Steps, taken)
		if step.Task != "" {
			result.Tasks = append(result.Tasks, reports.Task{Name: step.Task, Outcome: user.Outcome(step), Expected: step.Outcome})
		}
		over := 1
		if taken.Status != reports.Pass {
			result.Status, result.Message, over = taken.Status, step.At.Errorf("%s: %s", taken.Action, taken.Message).Error(), len(steps)-i
		}
		if r.Progress != nil {
			r.Progress(result.Name, over)
		}
		if result.Status != reports.Pass {
			return
		}
	}
}

// take reuses the previous screenshot for a step that only looks at the page.
func (r runner) take(ctx context.Context, user journey.User, step journey.Step, previous []byte) reports.Step {
	timeout := cmp.Or(r.Timeout, DefaultTimeout)
	if codes := user.CodesOf(step); codes != nil {
		timeout += codes.Period
	}
	ctx, cancel := context.WithTimeout(ctx, timeout)
	defer cancel()
	taken := reports.Step{Action: user.Describe(step), Status: reports.Pass, Image: previous}
	err := user.Take(ctx, step)
	window, inBrowser := user.Driver.(*browser.User)
	user.Secrets = slices.Concat(user.Secrets, user.Driver.Page().AllSecrets())
	taken.URL = user.Secrets.Hide(agent.WithoutQuery(user.Driver.Page().URL))
	if err != nil {
		taken.Status, taken.Message = reports.Fail, user.Secrets.Hide(err.Error())
		if errors.Is(err, agent.ErrUnreachable) || ctx.Err() != nil {
			taken.Status = reports.Error
		}
	}
	if inBrowser && !step.OnlyReads() && !step.ChangesFederation() {
		if taken.Image, err = window.Screenshot(ctx); err != nil && taken.Status == reports.Pass {
			taken.Status, taken.Message = reports.Error, "no screenshot: "+err.Error()
		}
	}
	return taken
}
