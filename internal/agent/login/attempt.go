package login

import (
	"cmp"
	"context"
	"fmt"
	"net/http"
	"slices"
	"time"

	"golang.org/x/net/html"

	"github.com/fedrig/fedrig/internal/agent"
	"github.com/fedrig/fedrig/internal/agent/probe"
)

// maxPages ends a target that never stops asking.
const maxPages = 30

// attempt is one login, from the first page of the target to its answer.
type attempt struct {
	plan    *Plan
	browser *probe.Browser
	result  Result
	// next is the first step that is neither taken nor passed over.
	next int
	// countedPage is the latest page that needed the user. A press that is answered by no new page leaves the browser on pressedPage.
	countedPage, pressedPage *agent.Page
	usernameSent             bool
	// passwordPage is the page on which the password was typed, and codePage one on which a step then typed something else.
	passwordPage, codePage *agent.Page
	// totpPage is the one on which a one-time code was typed, and firstCode means that it was the run's first.
	totpPage                          *agent.Page
	firstCode, passkeyUsed, enrolling bool
	// pressed holds the presses so far, none of which is made twice.
	pressed map[string]bool
}

func (a *attempt) run(ctx context.Context) error {
	for waits := 0; a.browser.Received() == nil; {
		if a.result.Pages >= maxPages {
			return &StuckError{Page: a.browser.Page(), reason: fmt.Sprintf("it is still asking after %d pages", maxPages)}
		}
		stuck, err := a.advance(ctx, a.plan.viewOf(ctx, a.browser))
		if err != nil {
			return err
		}
		if stuck == nil {
			waits = 0
			continue
		}
		changed, err := a.wait(ctx, &waits, stuck)
		if changed && err == nil {
			continue
		}
		if stuck.mayRetryCode && err == nil {
			a.totpPage = nil
			continue
		}
		if stuck.Refused {
			a.plan.refused.Store(true)
		}
		if err != nil {
			return err
		}
		return stuck
	}
	return nil
}

// wait gives a script the time to build the next page. A page that never stops changing, such as a clock, is given up on.
func (a *attempt) wait(ctx context.Context, waits *int, stuck *StuckError) (bool, error) {
	*waits++
	if *waits > 10 {
		return false, nil
	}
	defer a.pageReread(a.browser.Page())
	if stuck.Refused { // that verdict lasts for the run, so it is given more time
		return a.browser.AwaitChange(ctx, 3*time.Second)
	}
	return a.browser.AwaitChange(ctx, time.Second)
}

// pageReread is for when a browser reads the page anew, but the user has not left it.
func (a *attempt) pageReread(before *agent.Page) {
	for _, mark := range []**agent.Page{&a.passwordPage, &a.codePage, &a.totpPage, &a.countedPage} {
		if *mark == before {
			*mark = a.browser.Page()
		}
	}
}

// advance does one thing on the page, or says why there is nothing to do.
func (a *attempt) advance(ctx context.Context, v pageView) (*StuckError, error) {
	if a.browser.Challenged() {
		return a.authenticate(ctx, v)
	}
	form, asked := v.passwordForm()
	a.result.Prompted = a.result.Prompted || asked
	index, found := a.nextStep(v)
	for found && a.plan.steps[index].OnlyReads() {
		a.next = index + 1
		index, found = a.nextStep(v)
	}
	if found && a.passwordPage != nil && v.page != a.passwordPage && a.plan.steps[index].fillsOtherField() {
		a.codePage = v.page
	}
	if stuck := cmp.Or(a.codeRefusal(ctx, v, asked), a.passwordRefusal(v, asked)); stuck != nil {
		return stuck, nil
	}
	if found {
		a.next = index + 1
		return nil, a.runStep(ctx, v, a.plan.steps[index])
	}
	if control := a.passkeyControl(v); control != nil {
		return nil, a.pressPasskey(ctx, v, control)
	}
	if asked && a.plan.password != "" && v.page != a.pressedPage && v.page != a.codePage {
		return nil, a.logIn(ctx, v, form, a.plan.user)
	}
	if form, asked := a.codeForm(v); asked && a.plan.TOTP != nil && a.totpPage == nil {
		return nil, a.sendCode(ctx, v, form)
	}
	if form, asked := v.usernameForm(); asked && a.plan.user != "" && !a.usernameSent && a.passwordPage == nil {
		a.usernameSent = true
		return nil, a.logIn(ctx, v, form, a.plan.user)
	}
	control := v.testIdP()
	if control == nil && !v.page.AsksForPassword() {
		control = cmp.Or(a.codeChoice(v), v.continueControl())
	}
	if control != nil {
		press := pressKey(v, control)
		if a.pressed[press] {
			return &StuckError{Page: v.page, reason: "the same page came again"}, nil
		}
		a.pressed[press] = true
		return nil, a.press(ctx, v, control)
	}
	return &StuckError{Page: v.page, reason: a.whyStuck(v, asked)}, nil
}

func pressKey(v pageView, control *html.Node) string {
	return fmt.Sprint(agent.WithoutQuery(v.page.URL), v.page.Text(), control.Data, v.page.Label(control), attr(control, "name"))
}

const passwordRefused = "the username and password were refused"

// passwordRefusal returns nil unless a later page asks for the password, or the username, again.
func (a *attempt) passwordRefusal(v pageView, asked bool) *StuckError {
	if a.passwordPage == nil || v.page == a.passwordPage || v.page == a.codePage {
		return nil
	}
	switch _, askedForName := v.usernameForm(); {
	case !asked && (!askedForName || !a.usernameSent):
		return nil
	case isOverloaded(v.page):
		return &StuckError{Page: v.page, reason: "the target failed, and asked for the password again"}
	}
	return &StuckError{Page: v.page, Refused: true, reason: passwordRefused}
}

// authenticate answers a challenge of HTTP Basic authentication.
func (a *attempt) authenticate(ctx context.Context, v pageView) (*StuckError, error) {
	a.result.Prompted = true
	switch {
	case a.plan.password == "":
		return &StuckError{Page: v.page, reason: noPassword}, nil
	case a.passwordPage != nil:
		return &StuckError{Page: v.page, Refused: true, reason: passwordRefused}, nil
	case a.plan.refused.Load():
		return nil, ErrWithheld
	}
	a.passwordPage = v.page
	a.result.Pages++
	return nil, a.browser.Authenticate(ctx, a.plan.user, a.plan.password)
}

const noPassword = "it asks for a password, and none was given"

func (a *attempt) whyStuck(v pageView, asked bool) string {
	for _, s := range a.plan.steps[a.next:] {
		if !s.Optional {
			return fmt.Sprintf("the step at %s:%d (%s) does not fit this page", s.At.File, s.At.Line, s)
		}
	}
	if asked && a.plan.password == "" {
		return noPassword
	}
	if _, asked := a.codeForm(v); asked && a.plan.TOTP == nil && v.page.Status < http.StatusBadRequest {
		return "it asks for a one-time code, and no secret for one was given"
	}
	if a.firstCode && a.totpPage != nil && a.totpPage == a.pressedPage { // some products answer a wrong code with no second form
		return "it is the answer to the first one-time code"
	}
	return ""
}

func (a *attempt) logIn(ctx context.Context, v pageView, form loginForm, user string) error {
	if form.username != nil {
		if err := a.browser.Type(ctx, form.username, user); err != nil {
			return err
		}
	}
	if form.password != nil {
		if err := a.typePassword(ctx, v, form.password, a.plan.password); err != nil {
			return err
		}
	}
	if code, asked := v.page.CodeForm(v.forms, false); asked && a.plan.TOTP != nil && slices.Contains(code.Passwords, form.password) {
		if err := a.typeCode(ctx, v, code); err != nil {
			return err
		}
	}
	return a.press(ctx, v, form.submit)
}

// typePassword is the one way in which a password reaches a page.
func (a *attempt) typePassword(ctx context.Context, v pageView, field *html.Node, text string) error {
	a.result.Prompted = true
	if text == "" {
		return &StuckError{Page: v.page, reason: noPassword}
	}
	if a.passwordPage != nil && (a.passwordPage != v.page || a.pressedPage == v.page) {
		return &StuckError{Page: v.page, reason: "the password is sent only once in a login"}
	}
	if a.plan.refused.Load() {
		return ErrWithheld
	}
	a.passwordPage = v.page
	return a.browser.Type(ctx, field, text)
}

func (a *attempt) press(ctx context.Context, v pageView, control *html.Node) error {
	if a.countedPage != v.page {
		a.result.Pages++
	}
	a.countedPage = v.page
	if agent.IsChoice(control) {
		defer a.pageReread(v.page)
	} else {
		a.pressedPage = v.page
	}
	return a.browser.Press(ctx, control)
}
