package stage

import (
	"strings"

	"github.com/PuerkitoBio/goquery"

	"github.com/fedrig/fedrig/internal/agent"
	"github.com/fedrig/fedrig/internal/agent/journey"
	"github.com/fedrig/fedrig/internal/scenario"
	"github.com/fedrig/fedrig/internal/web/page"
)

// User is a browser with no cookies yet.
type User struct {
	*agent.HTTP
	stage *Stage
}

// NewUser returns a user.
func (s *Stage) NewUser() User { return User{agent.NewHTTP(s.Env.Client.Transport), s} }

// Try takes steps until one fails. A login step with no password gets that of the scenario's user.
func (u User) Try(steps ...journey.Step) error {
	walker := journey.User{Driver: u.HTTP, PartyURL: func(name string) string { return u.stage.Party(name).URL }}
	for _, step := range steps {
		var err error
		if step.Login != "" && step.Password == "" {
			var account scenario.User
			account, err = u.stage.Spec.Account(step.Login)
			step.Password = account.Password
		}
		if err == nil {
			err = walker.Take(u.stage.t.Context(), step)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// Do takes steps on the way to a check's point. If one fails, the check ends as not tested.
func (u User) Do(steps ...journey.Step) { u.stage.t.Need(u.Try(steps...)) }

// Outcome returns granted or denied as the current page is marked, and error for any other page.
func (u User) Outcome() string { return journey.Outcome(u.Page()) }

// Granted reports whether the current page is marked as giving access.
func (u User) Granted() bool { return u.Outcome() == string(page.Granted) }

// IsAt reports whether the current page is one of that party's.
func (u User) IsAt(party *scenario.Party) bool {
	return strings.HasPrefix(u.Page().URL.String(), u.stage.URL(party)+"/")
}

// Told returns the values, by attribute, that the current page of a site says it was told.
func (u User) Told() map[string][]string {
	told := map[string][]string{}
	for _, row := range goquery.NewDocumentFromNode(u.Page().Root).Find("details tr:has(th)").EachIter() {
		name := agent.Text(row.Find("th").Get(0))
		for _, value := range row.Find("code").Nodes {
			told[name] = append(told[name], agent.Text(value))
		}
	}
	return told
}
