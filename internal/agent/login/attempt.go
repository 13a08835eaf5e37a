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

func (w *attempt) run(ctx context.Context) error {
	for waits := 0; w.browser.Received() == nil; {
		if w.result.Pages >= maxPages {
			return &StuckError{Page: w.browser.Page(), reason: fmt.Sprintf("it is still asking after %d pages", maxPages)}
		}
		stuck, err := w.advance(ctx, w.plan.viewOf(ctx, w.browser))
		if err != nil {
			return err
		}
		if stuck == nil {
			waits = 0
			continue
		}
		changed, err := w.wait(ctx, &waits, stuck)
		if changed && err == nil {
			continue
		}
		if stuck.mayRetryCode && err == nil {
			w.totpPage = nil
			continue
		}
		if stuck.Refused {
			w.plan.refused.Store(true)
		}
		if err != nil {
			return err
		}
		return stuck
	}
	return nil
}

// wait gives a script the time to build the next page. A page that never stops changing, such as a clock, is given up on.
func (w *attempt) wait(ctx context.Context, waits *int, stuck *StuckError) (bool, error) {
	*waits++
	if *waits > 10 {
		return false, nil
	}
	defer w.pageReread(w.browser.Page())
	if stuck.Refused { // that verdict lasts for the run, so it is given more time
		return w.browser.AwaitChange(ctx, 3*time.Second)
	}
	return w.browser.AwaitChange(ctx, time.Second)
}

// pageReread is for when a browser reads the page anew, but the user has not left it.
func (w *attempt) pageReread(before *agent.Page) {
	for _, mark := range []**agent.Page{&w.passwordPage, &w.codePage, &w.totpPage, &w.countedPage} {
		if *mark == before {
			*mark = w.browser.Page()
		}
	}
}

// advance does one thing on the page, or says why there is nothing to do.
func (w *attempt) advance(ctx context.Context, v pageView) (*StuckError, error) {
	if w.browser.Challenged() {
		return w.authenticate(ctx, v)
	}
	form, asked := v.passwordForm()
	w.result.Prompted = w.result.Prompted || asked
	index, found := w.nextStep(v)
	for found && w.plan.steps[index].Looks() {
		w.next = index + 1
		index, found = w.nextStep(v)
	}
	if found && w.passwordPage != nil && v.page != w.passwordPage && w.plan.steps[index].fillsOtherField() {
		w.codePage = v.page
	}
	if stuck := cmp.Or(w.codeRefusal(v, asked), w.passwordRefusal(v, asked)); stuck != nil {
		return stuck, nil
	}
	if found {
		w.next = index + 1
		return nil, w.runStep(ctx, v, w.plan.steps[index])
	}
	if control := w.passkeyControl(v); control != nil {
		return nil, w.pressPasskey(ctx, v, control)
	}
	if asked && w.plan.password != "" && v.page != w.pressedPage && v.page != w.codePage {
		return nil, w.logIn(ctx, v, form, w.plan.user)
	}
	if form, asked := w.codeForm(v); asked && w.plan.TOTP != nil && w.totpPage == nil {
		return nil, w.sendCode(ctx, v, form)
	}
	if form, asked := v.usernameForm(); asked && w.plan.user != "" && !w.usernameSent && w.passwordPage == nil {
		w.usernameSent = true
		return nil, w.logIn(ctx, v, form, w.plan.user)
	}
	control := v.testIdP()
	if control == nil && !v.page.AsksForPassword() {
		control = cmp.Or(w.codeChoice(v), v.continueControl())
	}
	if control != nil {
		press := pressKey(v, control)
		if w.pressed[press] {
			return &StuckError{Page: v.page, reason: "the same page came again"}, nil
		}
		w.pressed[press] = true
		return nil, w.press(ctx, v, control)
	}
	return &StuckError{Page: v.page, reason: w.whyStuck(v, asked)}, nil
}

func pressKey(v pageView, control *html.Node) string {
	return fmt.Sprint(agent.WithoutQuery(v.page.URL), v.page.Text(), control.Data, v.page.Label(control), attr(control, "name"))
}

const passwordRefused = "the username and password were refused"

// passwordRefusal returns nil unless a later page asks for the password, or the username, again.
func (w *attempt) passwordRefusal(v pageView, asked bool) *StuckError {
	if w.passwordPage == nil || v.page == w.passwordPage || v.page == w.codePage {
		return nil
	}
	switch _, askedForName := v.usernameForm(); {
	case !asked && (!askedForName || !w.usernameSent):
		return nil
	case isOverloaded(v.page):
		return &StuckError{Page: v.page, reason: "the target failed, and asked for the password again"}
	}
	return &StuckError{Page: v.page, Refused: true, reason: passwordRefused}
}

// authenticate answers a challenge of HTTP Basic authentication.
func (w *attempt) authenticate(ctx context.Context, v pageView) (*StuckError, error) {
	w.result.Prompted = true
	switch {
	case w.plan.password == "":
		return &StuckError{Page: v.page, reason: noPassword}, nil
	case w.passwordPage != nil:
		return &StuckError{Page: v.page, Refused: true, reason: passwordRefused}, nil
	case w.plan.refused.Load():
		return nil, ErrWithheld
	}
	w.passwordPage = v.page
	w.result.Pages++
	return nil, w.browser.Authenticate(ctx, w.plan.user, w.plan.password)
}

const noPassword = "it asks for a password, and none was given"

func (w *attempt) whyStuck(v pageView, asked bool) string {
	for _, s := range w.plan.steps[w.next:] {
		if !s.Optional {
			return fmt.Sprintf("the step at %s:%d (%s) does not fit this page", s.At.File, s.At.Line, s)
		}
	}
	if asked && w.plan.password == "" {
		return noPassword
	}
	if _, asked := w.codeForm(v); asked && w.plan.TOTP == nil && v.page.Status < http.StatusBadRequest {
		return "it asks for a one-time code, and no secret for one was given"
	}
	if w.firstCode && w.totpPage != nil && w.totpPage == w.pressedPage { // some products answer a wrong code with no second form
		return "it is the answer to the first one-time code"
	}
	return ""
}

func (w *attempt) logIn(ctx context.Context, v pageView, form loginForm, user string) error {
	if form.username != nil {
		if err := w.browser.Type(ctx, form.username, user); err != nil {
			return err
		}
	}
	if form.password != nil {
		if err := w.typePassword(ctx, v, form.password, w.plan.password); err != nil {
			return err
		}
	}
	if code, asked := v.page.CodeForm(v.forms, false); asked && w.plan.TOTP != nil && slices.Contains(code.Passwords, form.password) {
		if err := w.typeCode(ctx, v, code); err != nil {
			return err
		}
	}
	return w.press(ctx, v, form.submit)
}

// typePassword is the one way in which a password reaches a page.
func (w *attempt) typePassword(ctx context.Context, v pageView, field *html.Node, text string) error {
	w.result.Prompted = true
	if text == "" {
		return &StuckError{Page: v.page, reason: noPassword}
	}
	if w.passwordPage != nil && (w.passwordPage != v.page || w.pressedPage == v.page) {
		return &StuckError{Page: v.page, reason: "the password is sent only once in a login"}
	}
	if w.plan.refused.Load() {
		return ErrWithheld
	}
	w.passwordPage = v.page
	return w.browser.Type(ctx, field, text)
}

func (w *attempt) press(ctx context.Context, v pageView, control *html.Node) error {
	if w.countedPage != v.page {
		w.result.Pages++
	}
	w.countedPage = v.page
	if agent.IsChoice(control) {
		defer w.pageReread(v.page)
	} else {
		w.pressedPage = v.page
	}
	return w.browser.Press(ctx, control)
}
