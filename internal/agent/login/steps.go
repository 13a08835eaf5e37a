package login

import (
	"context"
	"strings"

	"golang.org/x/net/html"

	"github.com/fedrig/fedrig/internal/agent"
	"github.com/fedrig/fedrig/internal/agent/journey"
)

const userPlaceholder, passwordPlaceholder, codePlaceholder = journey.UserMark, journey.PasswordMark, journey.CodeMark

// step keeps its placeholders until it is taken, so that no message shows what they stand for.
type step struct{ journey.Step }

func (s step) typesPassword() bool {
	return s.Login != "" || s.With != nil && strings.Contains(*s.With, passwordPlaceholder)
}

// fillsOtherField reports a step that fills in something other than the username and password, such as a code.
func (s step) fillsOtherField() bool {
	return s.With != nil && !s.typesPassword() && *s.With != userPlaceholder
}

func (p *Plan) expand(text string) string {
	return strings.NewReplacer(userPlaceholder, p.user, passwordPlaceholder, p.password).Replace(text)
}

// nextStep finds the step for this page. It passes over optional steps. A user
// with a session meets only the last pages, so the first step may be any that begins a page.
func (a *attempt) nextStep(v pageView) (index int, found bool) {
	steps := a.plan.steps
	midPage := false
	for i := a.next; i < len(steps); i++ {
		switch {
		case !midPage && a.applies(v, steps[i]):
			return i, true
		case steps[i].Optional && !midPage:
		case a.next > 0:
			return 0, false
		default:
			midPage = steps[i].Fill != "" || steps[i].OnlyReads()
		}
	}
	return 0, false
}

func (a *attempt) applies(v pageView, s step) bool {
	switch expand := a.plan.expand; {
	case s.Login != "":
		_, asked := v.passwordForm()
		return asked
	case s.Fill != "":
		_, err := v.page.Field(expand(s.Fill))
		return err == nil && (*s.With != codePlaceholder || a.plan.TOTP != nil)
	case s.Expect != "":
		return v.page.Shows(expand(s.Expect))
	default:
		_, err := v.page.Control(expand(s.Choose+s.Click), expand(s.Within))
		return err == nil
	}
}

// runStep takes a step that fits, other than an expect.
func (a *attempt) runStep(ctx context.Context, v pageView, s step) error {
	switch expand := a.plan.expand; {
	case s.Login != "":
		form, _ := v.passwordForm()
		return a.logIn(ctx, v, form, expand(s.Login))
	case s.Fill != "":
		field, _ := v.page.Field(expand(s.Fill))
		if *s.With == codePlaceholder {
			return a.typeCode(ctx, v, agent.CodeForm{Fields: []*html.Node{field}})
		}
		if s.typesPassword() || attr(field, "type") == "password" && a.passwordPage == nil && a.plan.password == "" {
			return a.typePassword(ctx, v, field, expand(*s.With))
		}
		a.usernameSent = a.usernameSent || *s.With == userPlaceholder
		return a.browser.Type(ctx, field, expand(*s.With))
	default:
		control, _ := v.page.Control(expand(s.Choose+s.Click), expand(s.Within))
		return a.press(ctx, v, control)
	}
}
