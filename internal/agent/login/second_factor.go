package login

import (
	"context"
	"net/http"
	"slices"
	"strings"
	"time"

	"golang.org/x/net/html"

	"github.com/fedrig/fedrig/internal/agent"
)

const codeRefused = "the one-time code was refused"

func (w *attempt) codeForm(v pageView) (agent.CodeForm, bool) {
	return v.page.CodeForm(v.forms, w.passwordPage != nil)
}

// typeCode is the one way in which a one-time code reaches a page.
func (w *attempt) typeCode(ctx context.Context, v pageView, form agent.CodeForm) error {
	w.result.Prompted = true
	if w.plan.refused.Load() {
		return ErrWithheld
	}
	code, err := w.plan.TOTP.Next(ctx)
	if err != nil {
		return err
	}
	w.browser.Conceal(code)
	w.totpPage, w.codePage, w.firstCode = v.page, v.page, !w.plan.codeTried.Swap(true)
	return form.Enter(ctx, w.browser, code)
}

func (w *attempt) sendCode(ctx context.Context, v pageView, form agent.CodeForm) error {
	if err := w.typeCode(ctx, v, form); err != nil {
		return err
	}
	submit := v.submit(form.Form)
	if !v.scripts && submit == nil {
		return agent.ErrNeedsScript
	}
	if v.scripts { // some pages send the code at its last digit
		const moment = 100 * time.Millisecond
		_, err := w.browser.AwaitChange(ctx, moment)
		again := w.plan.viewOf(ctx, w.browser)
		form, stillAsked := w.codeForm(again)
		if stillAsked && submit != nil {
			submit = again.submit(form.Form)
		}
		if err != nil || !stillAsked || submit == nil {
			w.result.Pages++
			w.pressedPage = v.page
			return err
		}
		w.pageReread(v.page)
		v = again
	}
	return w.press(ctx, v, submit)
}

// codeRefusal returns nil unless the page asks again for what came before it. The run's first code may have been
// used just before the run, so that one alone gets a second try.
func (w *attempt) codeRefusal(v pageView, askedForPassword bool) *StuckError {
	_, askedForCode := w.codeForm(v)
	switch {
	case w.totpPage == nil || w.totpPage == v.page && w.pressedPage != v.page || !askedForCode && !askedForPassword:
		return nil
	case isOverloaded(v.page):
		return &StuckError{Page: v.page, reason: "the target failed, and asked for the code again"}
	}
	return &StuckError{Page: v.page, Refused: true, reason: codeRefused, mayRetryCode: w.firstCode && !askedForPassword}
}

func isOverloaded(page *agent.Page) bool {
	return page.Status == http.StatusTooManyRequests || page.Status >= http.StatusInternalServerError
}

func (v pageView) controls() []*html.Node {
	all := v.page.Links()
	for _, form := range v.forms {
		all = append(all, v.buttons(form)...)
	}
	return all
}

// codeChoice is on a page that asks which second factor to use.
func (w *attempt) codeChoice(v pageView) *html.Node {
	if w.plan.TOTP == nil || w.totpPage != nil || w.passwordPage == nil {
		return nil
	}
	return first(v.controls(), func(n *html.Node) bool { return v.is(n, toUseCode) && !v.is(n, toCancel, toSignUp) })
}

// passkeyControl uses the site's passkey. It enrols one only if there is none, or if the site has just refused it.
func (w *attempt) passkeyControl(v pageView) *html.Node {
	if w.plan.passkeys == nil || !v.scripts {
		return nil
	}
	host := v.page.URL.Hostname()
	enrolled := slices.ContainsFunc(w.plan.passkeys.RelyingParties(), func(id string) bool { return strings.HasSuffix("."+host, "."+id) })
	w.enrolling = w.enrolling || !enrolled || w.passkeyUsed && v.page.Status >= http.StatusBadRequest
	has := func(n *html.Node, p purpose) bool { return v.is(n, p) || p.name.MatchString(attr(n, "id")) }
	return first(v.controls(), func(n *html.Node) bool {
		fits := has(n, toUsePasskey) && !has(n, toAddPasskey)
		if w.enrolling {
			fits = has(n, toAddPasskey)
		}
		return fits && !v.is(n, toCancel) && !w.pressed[pressKey(v, n)]
	})
}

func (w *attempt) pressPasskey(ctx context.Context, v pageView, control *html.Node) error {
	w.result.Prompted, w.passkeyUsed, w.pressed[pressKey(v, control)] = true, true, true
	if field := v.visibleUsername(); field != nil && w.plan.user != "" {
		if err := w.browser.Type(ctx, field, w.plan.user); err != nil {
			return err
		}
	}
	if err := w.press(ctx, v, control); err != nil || agent.WithoutQuery(w.browser.Page().URL) != agent.WithoutQuery(v.page.URL) {
		return err
	}
	// The authenticator answers in its own time, and until then the page may still offer a password.
	_, err := w.browser.AwaitChange(ctx, time.Second)
	return err
}
