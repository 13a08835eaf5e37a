package journey

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"golang.org/x/text/unicode/norm"

	"github.com/fedrig/fedrig/internal/agent"
	"github.com/fedrig/fedrig/internal/identity/totp"
	"github.com/fedrig/fedrig/internal/saml/metadata"
	"github.com/fedrig/fedrig/internal/scenario"
	"github.com/fedrig/fedrig/internal/web/page"
)

// User takes steps in one browser.
type User struct {
	Driver agent.Driver
	// PartyURL returns a party's base URL.
	PartyURL func(name string) string
	// Number replaces {n} in the steps.
	Number int
	// Serial replaces {i}. Under load no two journeys have the same.
	Serial int
	// Username and Password, if set, replace {user} and {password}.
	Username, Password string
	// TOTPSecret is Username's, if any. Codes keeps each account's one-time codes from being used twice.
	TOTPSecret string
	Codes      *totp.Generators
	// Stage is nil except in a trial.
	Stage Stage
	// Secrets are kept out of the descriptions of pages.
	Secrets agent.Secrets
}

// The placeholders beside {n}.
const (
	SerialMark   = "{i}"
	UserMark     = "{user}"
	PasswordMark = "{password}"
	CodeMark     = "{totp}"
)

// errNotShown marks text that a page lacks.
var errNotShown = errors.New("expected")

// Take takes one prepared step. While the page lacks what the step needs, it waits for the page to change.
func (u User) Take(ctx context.Context, s Step) error {
	const mostChanges, quiet = 20, 2 * time.Second
	err := u.take(ctx, s)
	for range mostChanges {
		if !slices.ContainsFunc([]error{errNotShown, agent.ErrNoControl, agent.ErrNoChoice, agent.ErrNoField}, func(absence error) bool { return errors.Is(err, absence) }) {
			break
		}
		if changed, _ := u.Driver.AwaitChange(ctx, quiet); !changed { // if the wait fails, what was missing says more
			break
		}
		err = u.take(ctx, s)
	}
	return err
}

func (u User) take(ctx context.Context, s Step) error {
	current := u.Driver.Page()
	current.Secrets = u.Secrets
	switch label := u.expand(s.Choose + s.Click); {
	case s.Visit != "":
		return u.Driver.Visit(ctx, u.address(u.expand(s.Visit)))
	case s.ChangesFederation():
		return s.control(u.Stage)
	case label != "":
		return s.ignoreIfOptional(agent.Click(ctx, u.Driver, label, u.expand(s.Within)), agent.ErrNoControl)
	case s.Tick != "":
		return s.ignoreIfOptional(agent.Tick(ctx, u.Driver, u.expand(s.Tick), u.expand(s.Within)), agent.ErrNoChoice)
	case s.Login != "":
		if s.Optional && !current.AsksForPassword() {
			return nil
		}
		if err := agent.LogIn(ctx, u.Driver, u.expand(s.Login), u.expandPassword(s.Password)); err != nil {
			return err
		}
		return u.sendCode(ctx, s)
	case s.Fill != "" && *s.With == CodeMark:
		return u.fillCode(ctx, s)
	case s.Fill != "":
		return agent.Fill(ctx, u.Driver, s.Fill, u.expandPassword(u.expand(*s.With)))
	case s.Download != "":
		return u.download(ctx, s)
	case s.ExpectNot != "":
		return expectAbsent(current, u.expand(s.ExpectNot))
	case s.Task != "" && u.Outcome(s) != s.Outcome:
		return fmt.Errorf("expected %s to be %s, but reached %s", s.Task, s.Outcome, current)
	}
	if text := u.expand(s.Expect + s.Shows); !current.Shows(text) {
		return fmt.Errorf("%w %q on %s", errNotShown, text, current)
	}
	return nil
}

// SecretsOf returns the credentials that a step is about to send from the current page.
func (u User) SecretsOf(s Step) agent.Secrets {
	switch {
	case s.Visit != "":
		return agent.SecretsIn(u.expand(s.Visit))
	case s.Login != "":
		return agent.Secrets{u.expandPassword(s.Password), s.TOTPSecret}
	case s.Fill != "" && !u.Driver.Page().HasPlainField(s.Fill):
		return agent.Secrets{u.expandPassword(u.expand(*s.With))}
	}
	return nil
}

// Describe is Step.String, with the text that is filled in if the current page shows that it is no password.
func (u User) Describe(s Step) string {
	if s.Fill != "" && u.Driver.Page().HasPlainField(s.Fill) {
		return s.String() + " with " + *s.With
	}
	return s.String()
}

// ignoreIfOptional lets an optional step pass where the page has nothing for it.
func (s Step) ignoreIfOptional(err, absence error) error {
	if s.Optional && errors.Is(err, absence) {
		return nil
	}
	return err
}

// Outcome returns granted or denied as the page is marked, and error for any other page.
func Outcome(p *agent.Page) string { return cmp.Or(p.Outcome(), string(page.Failed)) }

// Outcome returns the outcome of a task step on the current page. Another site's page is an error, however it is marked.
func (u User) Outcome(s Step) string {
	current := u.Driver.Page()
	there := func(site string) bool { return strings.HasPrefix(agent.WithoutQuery(current.URL), u.address(site)) }
	if len(s.sites) > 0 && !slices.ContainsFunc(s.sites, there) {
		return string(page.Failed)
	}
	return Outcome(current)
}

func expectAbsent(current *agent.Page, text string) error {
	if current.Shows(text) {
		return fmt.Errorf("did not expect %q on %s", text, current)
	}
	return nil
}

func (u User) download(ctx context.Context, s Step) error {
	file, err := agent.Download(ctx, u.Driver, u.expand(s.Download))
	if text := u.expand(s.Shows); err == nil && !bytes.Contains(norm.NFC.Bytes(file), norm.NFC.Bytes([]byte(text))) {
		err = fmt.Errorf("expected %q in the file, which begins %q", text, file[:min(len(file), 80)])
	}
	return err
}

func (u User) address(target string) string {
	if metadata.IsWebURL(target) {
		return target
	}
	name, path, _ := strings.Cut(target, "/")
	return strings.TrimSuffix(u.PartyURL(name), "/") + "/" + path
}

func (u User) expand(text string) string {
	if !strings.Contains(text, "{") {
		return text
	}
	text = strings.ReplaceAll(text, scenario.Number, strconv.Itoa(u.Number))
	text = strings.ReplaceAll(text, SerialMark, strconv.Itoa(u.Serial))
	return strings.ReplaceAll(text, UserMark, cmp.Or(u.Username, UserMark)) // last, so that a username stays as it is
}

// expandPassword is only for what is typed into a field, so that no message shows the password.
func (u User) expandPassword(text string) string {
	return strings.ReplaceAll(text, PasswordMark, cmp.Or(u.Password, PasswordMark))
}
